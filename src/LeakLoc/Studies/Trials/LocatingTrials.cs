using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;
using LeakLoc.Studies.Storage;

namespace LeakLoc.Studies.Trials;

/// <summary>
/// The trials of a locating study: each makes a real network, shows its readings to every method, and judges the answers.
/// </summary>
internal sealed class LocatingTrials
{
    private readonly LocatingStudy _study;
    private readonly CancellationToken _cancellation;
    private readonly NominalRun? _baseline;
    private readonly ResidualBuilder[] _observers;
    private readonly long _step;
    private readonly Ruler _ruler;

    /// <exception cref="InputException">The settings do not fit the network.</exception>
    /// <exception cref="HydraulicException">The model itself does not converge.</exception>
    public LocatingTrials(LocatingStudy study, CancellationToken cancellation)
    {
        (_study, _cancellation, _ruler) = (study, cancellation, new Ruler(study.Network));
        var prepared = LeakSearch.For(study.Network).Prepared;
        var options =
            study.Search with { Errors = study.Search.Errors.Or(ErrorModel.Default), LeakType = study.Search.LeakType ?? LeakType.Fixed, Threads = 1 };
        if (options.LeakFlow is null && study.Leaks.Flows is { Count: > 0 } flows)
        {
            options = options with { LeakFlow = Widened(new FlowRange(flows.Min(flow => flow.Min), flows.Max(flow => flow.Max)), 0) };
        }

        World = new SearchContext(prepared, study.Sensors, ruling: false, options);
        long[] times = [.. HydraulicSolver.ReportTimes(study.Network)];
        long[] before = study.Baseline is { } length
            ? [.. HydraulicSolver.ReportTimes(study.Network.WithPeriod(length - TimeSpan.FromSeconds(1)))]
            : [];
        Leaks = new LeakDraw(study.Leaks, World, times[^1], study.Seed);
        IEnumerable<FlowRange> told = study.KnownFlowOffset is { } offset
            ? Leaks.Flows.Select(flow => Widened(flow, offset))
            : [World.LeakFlow];
        SearchContext[] contexts =
            [.. told.Select(flow => new SearchContext(prepared, study.Sensors, ruling: true, options with { LeakFlow = flow }))];
        if (contexts[0].Layout.Count == 0)
        {
            throw new InputException("", 0, "No sensor can see a leak: tank levels and source heads only set the model's state.",
                "Add a pressure or flow sensor.");
        }

        _observers = [.. contexts.Select(context => new ResidualBuilder(context))];
        _step = options.Step is { } chosen
            ? (long)Math.Round(chosen.TotalSeconds)
            : _observers[0].UsualHours([times, before]) * TimeOptions.Hour;
        Signatures.CheckSize(contexts[0], times.Select(time => time / _step).Distinct().Count());

        Model = new NominalRun(World, Timeline.Simulation(World, times, solvesEveryStep: false), cancellation);
        _baseline = before.Length > 0 ? new NominalRun(World, Timeline.Simulation(World, before, solvesEveryStep: false), cancellation) : null;
    }

    /// <summary>The network with every sensor as a mere observer, and the options with their defaults filled in.</summary>
    public SearchContext World { get; }

    public NominalRun Model { get; }

    public LeakDraw Leaks { get; }

    public BlockWorker NewWorker() => TrialWorker.Of(TrialWorker.Networks(World, _study.Seed, _cancellation), (networks, first, count, writer) =>
        Array.ForEach(Run(networks, first, count, threads: 1, refusals: null), row => row.Write(writer)));

    /// <summary>
    /// Runs the first trial once ahead, so that what all trials share is computed on all threads, and a hopeless study ends at
    /// once.
    /// </summary>
    /// <exception cref="InputException">No method can work with these sensors.</exception>
    public void Rehearse(int threads)
    {
        var refusals = new List<InputError>();
        Run(TrialWorker.Networks(World, _study.Seed, _cancellation), 0, 1, threads, refusals);
        if (refusals.Count == _study.Locators.Count)
        {
            throw new InputException([.. refusals.Distinct()]);
        }
    }

    private FlowRange Widened(FlowRange flow, double offset) => flow.Min + offset > 0
        ? new FlowRange((flow.Min + offset) * (1 - _study.Leaks.FlowTolerance), (flow.Max + offset) * (1 + _study.Leaks.FlowTolerance))
        : throw new InputException(
            "", 0, "The methods would be told a leak flow that is not above zero.",
            "Give a smaller LocatingStudy.KnownFlowOffset, or larger leaks.");

    private TrialRow[] Run(RealNetworks networks, long first, int count, int threads, List<InputError>? refusals)
    {
        var leaks = new DrawnLeak[count];
        for (int lane = 0; lane < count; lane++)
        {
            leaks[lane] = Leaks.Of(first + lane);
        }

        networks.Begin(first, count);
        var during = networks.Run(Model.Timeline, Model.Predicted, Array.ConvertAll(leaks, leak => Scenario.AsWritten.With(leak.Spec)), run: 0);
        var before = _baseline is null ? null : networks.Run(_baseline.Timeline, _baseline.Predicted, Array.ConvertAll(leaks, _ => Scenario.AsWritten), run: 1);
        var rows = new TrialRow[count];
        for (int lane = 0; lane < count; lane++)
        {
            var (spec, place, _, band) = leaks[lane];
            var (opened, seen) = Instants(spec.Start);
            double flow = MeanFlow(during[lane].LeakFlows[0][opened..seen.End]);
            var (problem, failure) = Pose(leaks[lane], flow, seen, during[lane], before?[lane], threads);
            rows[lane] = new TrialRow(first + lane, place, band, spec.Position, flow, spec.Start, new Verdict[_study.Locators.Count]);
            for (int method = 0; method < _study.Locators.Count; method++)
            {
                rows[lane].Verdicts[method] = problem is null
                    ? failure
                    : Ask(_study.Locators[method], problem, first + lane, spec, refusals);
            }
        }

        return rows;
    }

    // The first reading with the leak running, and the readings that the methods get.
    private (int Opened, Range Seen) Instants(long start)
    {
        long[] times = Model.Timeline.Times;
        int opened = Array.BinarySearch(times, start) is var at && at < 0 ? ~at : at;
        return _study.Window is { } window
            ? (opened, opened..(int)Math.Min(times.Length, opened + 1 + ((long)window.TotalSeconds / _study.Network.Times.ReportStep)))
            : (opened, 0..times.Length);
    }

    private static double MeanFlow(ReadOnlySpan<double> flows)
    {
        double sum = 0, count = 0;
        foreach (double flow in flows)
        {
            (sum, count) = double.IsNaN(flow) ? (sum, count) : (sum + flow, count + 1);
        }

        return sum / count;
    }

    private (LeakProblem? Problem, Verdict Failure) Pose(
        DrawnLeak leak, double flow, Range seen, RealRun during, RealRun? before, int threads)
    {
        if ((during.Failure ?? before?.Failure) is { } step)
        {
            return (null, new Verdict(Outcome.Unsolved, HydraulicException.Describe(_study.Network, step)));
        }

        if (flow < 1e-6 * leak.Spec.Flow)
        {
            return (null, new Verdict(Outcome.Dry, "No water reaches the leak."));
        }

        try
        {
            var observer = _observers[_observers.Length > 1 ? leak.Choice : 0];
            long[] times = Model.Timeline.Times[seen];
            var readings = during.Readings.Block(seen.Start.Value, 0, times.Length, during.Readings.Columns);
            if (double.IsNaN(flow) || observer.OfTable(times, readings, _step, _cancellation) is not { } record)
            {
                return (null, new Verdict(Outcome.Unsolved, "No reading is left to compare with the model."));
            }

            var earlier = before is null || _baseline is null
                ? null
                : observer.OfTable(_baseline.Timeline.Times, before.Readings, _step, _cancellation);
            return (new LeakProblem(
                observer.Context, record, earlier is { } kept ? new Baseline([kept]) : null, record.Shared ?? new Memo())
            { Threads = threads }, default);
        }
        catch (HydraulicException error)
        {
            return (null, new Verdict(Outcome.Unanswered, Reason(error)));
        }
    }

    private Verdict Ask(ILeakLocator locator, LeakProblem problem, long trial, LeakSpec leak, List<InputError>? refusals)
    {
        try
        {
            return Judge(locator.Locate(problem, _cancellation), trial, (leak.Kind, leak.Index));
        }
        catch (InputException refusal)
        {
            refusals?.Add(refusal.Errors[0]);
            return new Verdict(Outcome.Unanswered, refusal.Errors[0].Problem);
        }
        catch (Exception error) when (error is HydraulicException or ArithmeticException)
        {
            // One odd trial in a million must not make a study impossible to finish.
            return new Verdict(Outcome.Unanswered, Reason(error));
        }
    }

    // Without the model's path, which may differ between shards.
    private string Reason(Exception error) => error is HydraulicException step
        ? HydraulicException.Describe(_study.Network, new Unbalanced((long)step.Time.TotalSeconds, _study.Network.LinkIndex(step.Link)))
        : error.Message;

    private Verdict Judge(LeakRanking ranking, long trial, (PlaceKind, int) leak)
    {
        var places = ranking.Places;
        var leaders = ranking.Leaders();
        var (place, flow) = leaders[Leaks.BreakTie(trial, leaders.Count)];
        var (metres, hops) = _ruler.Between(leak, (places.Kind, places.Indices[place]));
        var area = ranking.HasProbabilities ? ranking.SearchArea : null;
        return new Verdict(Outcome.Answered)
        {
            Kind = places.Kind,
            Place = place,
            Ties = leaders.Count - 1,
            AmongTied = leaders.Exists(leader => IsHit(leader.Place)),
            Warned = !ranking.Warnings.IsDefaultOrEmpty,
            Distance = metres,
            Hops = hops,
            Flow = flow,
            AreaCount = area?.Count ?? 0,
            InArea = area?.Any(candidate => IsHit(candidate.Place)) ?? false,
            AreaLength = area?.Length ?? 0,
        };

        bool IsHit(int candidate) => _ruler.IsHit(leak, (places.Kind, places.Indices[candidate]));
    }
}
