using System.Collections.Immutable;
using System.Numerics;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>What the sensors read along a timeline in one scenario.</summary>
/// <param name="Readings">By instant and compared sensor; NaN where it is cut off or the step did not converge.</param>
/// <param name="ZoneFactors">By instant and zone: see <see cref="ScenarioLane.ZoneFactors"/>.</param>
/// <param name="LeakFlows">Each leak's mean flow while it ran.</param>
/// <param name="Failure">The first step that did not converge.</param>
internal sealed record ScenarioResult(Matrix Readings, Matrix ZoneFactors, double[] LeakFlows, Unbalanced? Failure);

/// <summary>The one way to run the model: along a timeline, with a scenario in each lane. One thread uses it.</summary>
/// <remarks>
/// A run is <see cref="Start"/>, and then for each instant <see cref="Reach"/>, any drawn errors, and <see cref="Solve"/>. It stops
/// when cancelled. A step that fails leaves NaN readings and a <see cref="Failure"/>, or is reported by <see cref="Monitor"/>.
/// </remarks>
internal sealed class ScenarioRun(InstrumentedNetwork context, int width, CancellationToken cancellation) : IDisposable
{
    private Timeline? _timeline;
    private ScenarioLane[] _lanes = [];
    private RunMonitor? _monitor;
    private ImmutableArray<Warning> _leadInWarnings = [];

    public Simulator Simulator { get; } = context.Simulators.Rent(width, cancellation);

    public IReadOnlyList<ScenarioLane> Lanes => _lanes;

    /// <summary>What gives each instant its first guess; null to start from the instant before.</summary>
    public FlowGuide? Guide { get; init; }

    /// <summary>The instant that is being reached or solved.</summary>
    public int Instant { get; private set; }

    /// <summary>Whether the lanes are at that instant, and not at one of their own steps on the way.</summary>
    public bool IsAtInstant { get; private set; }

    /// <summary>What the monitor saw, after what went wrong before the first instant.</summary>
    public ImmutableArray<Warning> Warnings => [.. _leadInWarnings, .. _monitor?.Warnings() ?? []];

    private Timeline Timeline => _timeline ?? throw new InvalidOperationException("The run has not been started.");

    /// <summary>Runs many scenarios, and hands over each one's index and result from whichever thread ran it.</summary>
    public static void ForEach(
        InstrumentedNetwork context, Timeline timeline, IReadOnlyList<Scenario> scenarios, int threads, Action<int, ScenarioResult> take,
        CancellationToken cancellation, FlowGuide? guide = null)
    {
        var batches = Batches(scenarios.Count, threads, context.Width);
        ParallelLoop.ForEach(batches.Count, threads, batch =>
        {
            var (first, width) = batches[batch];
            using var run = new ScenarioRun(context, width, cancellation) { Guide = guide };
            foreach (var (lane, result) in run.ToEnd(timeline, [.. scenarios.Skip(first).Take(width)]).Index())
            {
                take(first + lane, result);
            }
        }, cancellation);
    }

    /// <summary>The results of some scenarios, in their order.</summary>
    public static ScenarioResult[] All(
        InstrumentedNetwork context, Timeline timeline, IReadOnlyList<Scenario> scenarios, int threads, CancellationToken cancellation)
    {
        var results = new ScenarioResult[scenarios.Count];
        ForEach(context, timeline, scenarios, threads, (i, result) => results[i] = result, cancellation);
        return results;
    }

    /// <summary>Watches every solve of the first lane. A step that does not converge then throws, unless the model says to go on.</summary>
    public ScenarioRun Monitor()
    {
        _monitor = new RunMonitor(Simulator, context.Network.Options.ContinueUnbalanced)
        {
            Skeleton = context.IsFolded ? context.Skeleton : null,
        };
        return this;
    }

    /// <summary>Puts a scenario into each lane that is used, ready for the first instant. Drawn errors outlast this.</summary>
    /// <exception cref="HydraulicException">The model fails before the first instant, and does not say to continue.</exception>
    public void Start(Timeline timeline, params ReadOnlySpan<Scenario> scenarios)
    {
        _timeline = timeline;
        _monitor?.IsShutOff = timeline.Schedule?.Tests is [_, ..] tests ? time => tests.Any(test => test.Holds(time)) : null;
        Simulator.Reset(scenarios.Length);
        if (!timeline.IsSimulation && timeline.LeadIn?.Get(cancellation) is var (checkpoint, warnings))
        {
            Simulator.Resume(checkpoint);
            _leadInWarnings = warnings;
        }

        Simulator.State.Tolerance = scenarios[0].Tolerance;
        _lanes = new ScenarioLane[scenarios.Length];
        for (int lane = 0; lane < _lanes.Length; lane++)
        {
            long start = timeline.Count > 0 && !timeline.IsSimulation ? timeline.Times[0] : 0;
            var scenario = timeline.Schedule?.AddTo(scenarios[lane]) ?? scenarios[lane];
            _lanes[lane] = new ScenarioLane(context, Simulator, lane, scenario, start, lane > 0 ? _lanes[lane - 1] : null);
        }
    }

    /// <summary>Takes every lane to an instant and imposes its readings, ready to be solved.</summary>
    public void Reach(int instant)
    {
        (Instant, IsAtInstant) = (instant, false);
        long time = Timeline.Times[instant];
        Timeline.MoveTo(Simulator, instant);
        Array.ForEach(_lanes, lane => lane.MakeChanges(time));
        Timeline.Impose(Simulator, instant);
        Array.ForEach(_lanes, lane => lane.SetDemands(instant, time));
        Guide?.Lead(instant, Simulator);
        IsAtInstant = true;
    }

    public void Solve()
    {
        bool isGuess = _lanes[0].NeedsFirstSolve;
        Simulator.Solve();
        NoteSolved();
        if (isGuess)
        {
            Array.ForEach(_lanes, lane => lane.SetDemands(Instant, Timeline.Times[Instant]));
            Simulator.Solve();
        }
    }

    /// <summary>Tells the lanes that the simulator was solved directly, with demands that must not be set again.</summary>
    public void NoteSolved() => Array.ForEach(_lanes, lane => lane.NoteSolved());

    /// <summary>Where a sensor stands now, by its index among all and the site's; -1 if it is not portable.</summary>
    public int SiteOf(int sensor) => Timeline.Schedule?.SiteAt(Simulator.State.Time[0], sensor) ?? -1;

    /// <summary>What each compared sensor reports in a lane; NaN where it is cut off or the step did not converge.</summary>
    public void Read(int lane, Span<double> values)
    {
        var layout = context.Layout;
        for (int sensor = 0; sensor < layout.Count; sensor++)
        {
            int site = SiteOf(layout.Compared[sensor]);
            values[sensor] = _lanes[lane].Report(sensor, site, layout.Read(Simulator, lane, layout.Compared[sensor], site));
        }
    }

    /// <summary>A lane's first step that did not converge.</summary>
    public Unbalanced? Failure(int lane) => Simulator.FirstUnbalanced(lane);

    /// <summary>Runs some scenarios through a whole timeline.</summary>
    /// <param name="timeline">The instants.</param>
    /// <param name="scenarios">At most one for each lane.</param>
    /// <param name="solved">Called with each instant once it is solved.</param>
    public ScenarioResult[] ToEnd(Timeline timeline, Scenario[] scenarios, Action<int>? solved = null)
    {
        Start(timeline, scenarios);
        var results = Array.ConvertAll(scenarios, scenario => new ScenarioResult(
            new Matrix(timeline.Count, context.Layout.Count), new Matrix(timeline.Count, context.Zones.Count),
            new double[scenario.Leaks.Length], null));
        int[][] running = Array.ConvertAll(scenarios, scenario => new int[scenario.Leaks.Length]);
        for (int instant = 0; instant < timeline.Count; instant++)
        {
            Reach(instant);
            Solve();
            foreach (var (lane, result) in results.Index())
            {
                Read(lane, result.Readings[instant]);
                _lanes[lane].ZoneFactors.CopyTo(result.ZoneFactors[instant]);
                var leaks = Simulator.Step.Leaks[lane];
                for (int leak = 0; leak < leaks.Length; leak++)
                {
                    if (leaks[leak].IsOpen && Simulator.IsBalanced(lane))
                    {
                        int times = timeline.Multiplicities?[instant] ?? 1;
                        running[lane][leak] += times;
                        result.LeakFlows[leak] += times * (leaks[leak].Flow - result.LeakFlows[leak]) / running[lane][leak];
                    }
                }
            }

            solved?.Invoke(instant);
        }

        return [.. results.Select((result, lane) => result with { Failure = Failure(lane) })];
    }

    public void Dispose() => context.Simulators.Return(Simulator);

    // The last few scenarios go to all threads in narrower vectors, which are solved sooner and give the same bits.
    private static List<(int First, int Width)> Batches(int count, int threads, int widest)
    {
        List<(int First, int Width)> batches = [];
        for (int first = 0; first < count; first += batches[^1].Width)
        {
            int left = threads - (batches.Count % threads);
            batches.Add((first, Math.Min((int)BitOperations.RoundUpToPowerOf2((uint)((count - first - 1) / left) + 1), widest)));
        }

        return batches;
    }
}
