using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Trials;

/// <summary>One trial's leak.</summary>
/// <param name="Spec">As the solver takes it.</param>
/// <param name="Place">Its index among the places.</param>
/// <param name="Choice">Which of the plan's flows it has.</param>
/// <param name="Band">Which of the study's bands of size it is counted in.</param>
internal readonly record struct DrawnLeak(LeakSpec Spec, int Place, int Choice, int Band);

/// <summary>Gives each trial its leak, from the seed and the trial's index alone.</summary>
internal sealed class LeakDraw
{
    // Streams below this are those of the errors.
    private const int Purpose = 64;
    private const int BandsOfOneRange = 5;

    private readonly LeakPlan _plan;
    private readonly LeakType _type;
    private readonly long _seed;
    private readonly TimeRange[] _starts;

    /// <exception cref="InputException">A leak could start after the last reading.</exception>
    public LeakDraw(LeakPlan plan, SearchContext context, long lastReading, long seed)
    {
        (_plan, _seed, _type) = (plan, seed, context.Options.LeakType ?? LeakType.Fixed);
        Places = context.PlacesOf(plan.Places ?? context.Options.Candidates);
        Flows = plan.Flows.Count > 0 ? [.. plan.Flows] : [context.LeakFlow];
        _starts = plan.Starts.Count > 0 ? [.. plan.Starts] : [default];
        Bands = Flows is [var only] && only.Max > only.Min
            ? [.. Enumerable.Range(0, BandsOfOneRange).Select(band => new FlowRange(Edge(only, band), Edge(only, band + 1)))]
            : Flows;
        if ((long)_starts.Max(range => range.To).TotalSeconds is var latest && latest > lastReading)
        {
            throw new InputException(
                "", 0, $"A leak may start at {Wording.Time(latest)}, after the last reading at {Wording.Time(lastReading)}.",
                "Give an earlier LeakPlan.Starts or a longer Network.Duration.");
        }
    }

    public Places Places { get; }

    public FlowRange[] Flows { get; }

    /// <summary>The sizes by which results are broken down: each listed flow, or equal parts of a single range.</summary>
    public FlowRange[] Bands { get; }

    /// <summary>The number of combinations of place, flow and start.</summary>
    public long Round => (long)Places.Count * Flows.Length * _starts.Length;

    public DrawnLeak Of(long trial)
    {
        var random = new RandomStream(_seed, trial, Purpose);
        var (place, choice, when) = (random.Below(Places.Count), random.Below(Flows.Length), random.Below(_starts.Length));
        if (_plan.Exhaustive)
        {
            long round = trial / Places.Count;
            (place, choice, when) =
                ((int)(trial % Places.Count), (int)(round % Flows.Length), (int)(round / Flows.Length % _starts.Length));
        }

        double position = random.Uniform(), share = random.Uniform(), off = _plan.FlowTolerance * ((2 * random.Uniform()) - 1);
        var (from, to) = _starts[when];
        var spec = new LeakSpec(Places.Kind, Places.Indices[place], Flows[choice].At(share) * (1 + off), _plan.Position ?? position, _type)
        {
            Start = (long)from.TotalSeconds + random.Below((int)(to - from).TotalSeconds + 1),
        };
        return new DrawnLeak(spec, place, choice, Flows.Length > 1 ? choice : (int)(share * Bands.Length));
    }

    /// <summary>
    /// Which of some places that are tied for first a trial takes. Always taking the first would favour the network's order.
    /// </summary>
    public int BreakTie(long trial, int count) => new RandomStream(_seed, trial, Purpose + 1).Below(count);

    // Rounded, since the last bit of a power may differ between machines, and shards compare these.
    private static double Edge(FlowRange range, int band) => (double)(decimal)(float)range.At((double)band / BandsOfOneRange);
}
