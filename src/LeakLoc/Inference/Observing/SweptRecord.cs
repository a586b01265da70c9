using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>The part of one record along which the model is linearized and events are simulated: its representative instants.</summary>
internal sealed class SweptRecord
{
    private readonly InstantGroups _groups;
    private readonly Matrix? _allInflows;
    private readonly InstrumentedNetwork _context;
    private readonly double[] _daytime;
    private readonly double _meanDemand;

    public SweptRecord(InstrumentedNetwork context, InstantGroups groups, int record)
    {
        (_context, _groups, Series) = (context, groups, groups.Records[record]);
        _daytime = DaytimeShape.AboveNightFlow(context, Series);
        _meanDemand = context.Prepared.MeanDemands().Sum();
        int[] instants = [.. Enumerable.Range(0, groups.Instants.Length).Where(i => groups.Instants[i].Record == record)];
        int[] representatives = Array.FindAll(instants, i => groups.RepresentativeOf[i] == i);
        Others = Array.FindAll(instants, i => groups.RepresentativeOf[i] != i);
        int[][] members = Array.ConvertAll(representatives, one => Array.FindAll(instants, i => groups.RepresentativeOf[i] == one));

        // A zone that draws other than the model says would fill an unmeasured tank otherwise too, which cannot be taken off again.
        _allInflows = Series.Timeline.HasFreeTank ? null : Series.Inflows(context);
        bool skips = Series.Timeline.IsMemoryless && representatives.Length > 0;
        (Timeline, Inflows) = skips ? At(representatives, Array.ConvertAll(members, alike => alike.Length))
            : (Series.Timeline, _allInflows);
        Guide = skips ? FlowGuide.For(context.Prepared, Timeline) : null;
        Members = new int[Timeline.Count][];
        Array.Fill(Members, []);
        for (int i = 0; i < representatives.Length; i++)
        {
            Members[skips ? i : groups.Instants[representatives[i]].Instant] = members[i];
        }
    }

    public ResidualSeries Series { get; }

    public Timeline Timeline { get; }

    /// <summary>What the zones' demands follow along that timeline; null for nothing.</summary>
    public Matrix? Inflows { get; }

    /// <summary>For the flows at the point of linearization, where they help to simulate events.</summary>
    public FlowGuide? Guide { get; }

    /// <summary>For each instant of that timeline, the groups' instants that it stands for. There may be none.</summary>
    public int[][] Members { get; }

    /// <summary>The record's instants that another stands for.</summary>
    public int[] Others { get; }

    /// <summary>
    /// Deals the instants of <see cref="Timeline"/> that stand for any into at most some shares, as evenly as whole groups allow. Each
    /// share says whether it has an instant.
    /// </summary>
    public IEnumerable<Func<int, bool>> Shares(int most)
    {
        int[] groupAt = Array.ConvertAll(Members, members => members is [int first, ..] ? _groups.GroupOf[first] : -1);
        var groups = groupAt.Where(group => group >= 0).CountBy(group => group).OrderByDescending(each => each.Value).ToList();
        int[] loads = new int[Math.Clamp(groups.Count, 1, most)];
        int[] shareOf = new int[_groups.Count];
        foreach (var (group, instants) in groups)
        {
            loads[shareOf[group] = Array.IndexOf(loads, loads.Min())] += instants;
        }

        return loads.Select((_, share) => (Func<int, bool>)(instant => groupAt[instant] >= 0 && shareOf[groupAt[instant]] == share));
    }

    /// <summary>A sweep that has reached one of the groups' instants.</summary>
    public SweptInstant InstantOf(ResponseSweep sweep, int instant)
    {
        int own = _groups.Instants[instant].Instant;
        return new SweptInstant(sweep, _context, Series.Model, own, [.. Series.Counts[own]], _meanDemand)
        {
            Daytime = sweep.UnscaledDemand > 0 ? _daytime[own] / sweep.UnscaledDemand : 0,
        };
    }

    /// <summary>The timeline and inflows of some of the groups' instants.</summary>
    public (Timeline Timeline, Matrix? Inflows) At(int[] instants, int[]? multiplicities = null)
    {
        int[] own = Array.ConvertAll(instants, i => _groups.Instants[i].Instant);
        return (Series.Timeline.Select(own, multiplicities), _allInflows?.RowsAt(own));
    }
}
