using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Trials;

/// <summary>One of a trial's leaks.</summary>
/// <param name="Spec">As the solver takes it.</param>
/// <param name="Place">Its index among the places.</param>
/// <param name="Choice">Which of the plan's flows it has.</param>
/// <param name="Band">Which of the study's bands of size it is counted in.</param>
internal readonly record struct DrawnLeak(LeakSpec Spec, int Place, int Choice, int Band);

/// <summary>Gives each trial its leaks, from the seed and the trial's index alone.</summary>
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

    /// <summary>A trial's first leak.</summary>
    public DrawnLeak Of(long trial)
    {
        var random = new RandomStream(_seed, trial, Purpose);
        int place = random.Below(Places.Count);
        int choice = random.Below(Flows.Length);
        int when = random.Below(_starts.Length);
        if (_plan.Exhaustive)
        {
            long round = trial / Places.Count;
            place = (int)(trial % Places.Count);
            choice = (int)(round % Flows.Length);
            when = (int)(round / Flows.Length % _starts.Length);
        }

        var leak = At(place, choice, ref random);
        var (from, to) = _starts[when];
        long start = (long)from.TotalSeconds + random.Below((int)(to - from).TotalSeconds + 1);
        return leak with { Spec = leak.Spec with { Start = start } };
    }

    /// <summary>A trial's leaks, the largest first. They start together, and each has a place of its own.</summary>
    public DrawnLeak[] Of(long trial, int least, int most)
    {
        List<DrawnLeak> leaks = [Of(trial)];
        var random = new RandomStream(_seed, trial, Purpose + 2);
        for (int count = least + random.Below(most - least + 1); leaks.Count < count;)
        {
            var leak = At(random.Below(Places.Count), random.Below(Flows.Length), ref random);
            if (!leaks.Exists(other => other.Place == leak.Place))
            {
                leaks.Add(leak with { Spec = leak.Spec with { Start = leaks[0].Spec.Start } });
            }
        }

        return leaks.Count == 1 ? [leaks[0]] : [.. leaks.OrderByDescending(leak => leak.Spec.Flow)];
    }

    /// <summary>
    /// Which of some places that are tied for first a trial takes. Always taking the first would favour the network's order.
    /// </summary>
    public int BreakTie(long trial, int count) => new RandomStream(_seed, trial, Purpose + 1).Below(count);

    private DrawnLeak At(int place, int choice, ref RandomStream random)
    {
        double position = random.Uniform();
        double share = random.Uniform();
        double flow = Flows[choice].At(share) * (1 + (_plan.FlowTolerance * ((2 * random.Uniform()) - 1)));
        var spec = new LeakSpec(Places.Kind, Places.Indices[place], flow, _plan.Position ?? position, _type);
        return new DrawnLeak(spec, place, choice, Flows.Length > 1 ? choice : (int)(share * Bands.Length));
    }

    // Rounded, since the last bit of a power may differ between machines, and shards compare these.
    private static double Edge(FlowRange range, int band) => (double)(decimal)(float)range.At((double)band / BandsOfOneRange);
}
