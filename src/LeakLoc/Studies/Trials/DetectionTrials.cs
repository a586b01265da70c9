using System.Collections.Immutable;
using LeakLoc.Detectors;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies.Field;
using LeakLoc.Studies.Storage;

namespace LeakLoc.Studies.Trials;

/// <summary>
/// The trials of a detection study: each runs a real network with and without a leak, and shows both records to every method.
/// </summary>
internal sealed class DetectionTrials
{
    private readonly DetectionStudy _study;
    private readonly CancellationToken _cancellation;
    private readonly WatchContext _watch;
    private readonly NominalRun _model;
    private readonly ILeakDetector[] _variants;
    private readonly FieldTrials? _field;

    /// <exception cref="InputException">The settings do not fit the network.</exception>
    /// <exception cref="HydraulicException">The model itself does not converge.</exception>
    public DetectionTrials(DetectionStudy study, CancellationToken cancellation)
    {
        (_study, _cancellation) = (study, cancellation);
        var (network, prepared) = (study.Network, LeakSearch.For(study.Network).Prepared);
        var flows = study.Leaks.Flows;
        var options = study.Search with
        {
            Errors = study.Search.Errors.Or(ErrorModel.Default),
            LeakType = study.Search.LeakType ?? (study.Field is null ? LeakType.Fixed : LeakType.Orifice),
            LeakFlow = study.Search.LeakFlow
                ?? (flows.Count > 0 ? new FlowRange(flows.Min(flow => flow.Min), flows.Max(flow => flow.Max)) : null),
            Step = network.ReportStep,
        };
        World = new SearchContext(prepared, study.Sensors, ruling: false, options);
        var told = study.Field is null ? options : study.Search with { Step = network.ReportStep };
        _watch = new WatchContext(prepared, study.Sensors, areResiduals: false, told);
        Inflow = study.Inflow ?? Inflow.Find(network, study.Sensors);
        Lead = (long?)study.Baseline?.TotalSeconds
            ?? study.Detectors.Max(detector => detector switch { ProfileDetector => 14L, TrackDetector => 4, CusumDetector => 1, _ => 0 })
                * TimeOptions.Day;

        var plan = study.Leaks.Starts.Count > 0
            ? study.Leaks
            : study.Leaks with { Starts = [new TimeRange(TimeSpan.Zero, TimeSpan.FromSeconds(TimeOptions.Day - 1))] };
        long step = network.Times.ReportStep;
        long end = Lead + (long)plan.Starts.Max(range => range.To).TotalSeconds + (study.Windows[^1] * step);
        HydraulicSolver.CheckLength(network, end);
        if (end > int.MaxValue)
        {
            throw new InputException("", 0, "Readings cannot span more than 68 years.", "Give a shorter baseline or window.");
        }

        Leaks = new LeakDraw(plan, World, end, study.Seed);
        long[] times = [.. Enumerable.Range(0, (int)(end / step) + 1).Select(i => i * step)];
        _model = new NominalRun(World, Timeline.Simulation(World, times, solvesEveryStep: false), cancellation);
        _field = study.Field is null ? null : new FieldTrials(study.Field, World, times, study.Seed, cancellation);
        _variants = [.. study.Detectors.SelectMany(_ => study.Windows, WithWindow)];
    }

    /// <summary>The network with every sensor as a mere observer, and the options with their defaults filled in.</summary>
    public SearchContext World { get; }

    public LeakDraw Leaks { get; }

    public Inflow? Inflow { get; }

    /// <summary>The length of the baseline, in seconds.</summary>
    public long Lead { get; }

    public BlockWorker NewWorker() => TrialWorker.Of(
        TrialWorker.Networks(World, _study.Seed, _cancellation),
        (networks, first, count, writer) => Array.ForEach(Run(networks, first, count, warnings: null), row => row.Write(writer)));

    /// <summary>
    /// Runs the first trial once ahead, so that a hopeless study ends at once, and gives what the methods have to say of the sensors.
    /// </summary>
    /// <exception cref="InputException">A method cannot work with these sensors.</exception>
    public List<Warning> RunPilot()
    {
        var warnings = new List<Warning>(_model.Warnings);
        Run(TrialWorker.Networks(World, _study.Seed, _cancellation), 0, 1, warnings);
        return [.. warnings.Distinct()];
    }

    private static ILeakDetector WithWindow(ILeakDetector detector, int window) => detector switch
    {
        ScanDetector scan => scan with { Window = window },
        ThresholdDetector threshold => threshold with { Window = window },
        _ => detector,
    };

    private DetectionRow[] Run(RealNetworks networks, long first, int count, List<Warning>? warnings)
    {
        DrawnLeak[] drawn = [.. Enumerable.Range(0, count).Select(lane => Leaks.Of(first + lane))];
        LeakSpec[] leaks = Array.ConvertAll(drawn, leak => leak.Spec with { Start = Lead + leak.Spec.Start });
        var (with, without) = _field is null ? RunInLanes(networks, first, leaks) : RunInField(_field, first, leaks);
        return [.. drawn.Select(
            (leak, lane) => new DetectionRow(first + lane, leak.Place, leak.Band, leak.Spec.Flow, leaks[lane].Start, Outcomes(lane)))];

        (int?, bool)[] Outcomes(int lane)
        {
            try
            {
                long start = leaks[lane].Start;
                return with[lane].Failure is null && without[lane].Failure is null
                    ? [.. Delays(with[lane], start, warnings)
                        .Zip(Delays(without[lane], start, warnings), (delay, falseDelay) => (delay, falseDelay is not null))]
                    : [];
            }
            catch (HydraulicException)
            {
                return [];
            }
        }
    }

    private (RealRun[] With, RealRun[] Without) RunInLanes(RealNetworks networks, long first, LeakSpec[] leaks)
    {
        networks.Begin(first, leaks.Length);
        return (
            networks.Run(_model.Timeline, _model.Predicted, Array.ConvertAll(leaks, Scenario.AsWritten.With), run: 0),
            networks.Run(_model.Timeline, _model.Predicted, Array.ConvertAll(leaks, _ => Scenario.AsWritten), run: 1));
    }

    private (RealRun[] With, RealRun[] Without) RunInField(FieldTrials field, long first, LeakSpec[] leaks)
    {
        long window = (long)_study.Windows[^1] * _study.Network.Times.ReportStep;
        FieldWorld[] worlds = [.. leaks.Select((leak, i) => field.WorldOf(first + i, [leak], (leak.Start, leak.Start + window), []))];
        return (
            [.. worlds.Zip(leaks, (world, leak) => world.Run([leak], run: 0, _cancellation))],
            Array.ConvertAll(worlds, world => world.Run([], run: 1, _cancellation)));
    }

    // For each variant, the time from the start to the first alarm within its window. Alarms are causal, so all can share one record.
    private int?[] Delays(RealRun run, long start, List<Warning>? warnings)
    {
        long[] times = _model.Timeline.Times;
        long step = _study.Network.Times.ReportStep;
        int opened = (int)((start + step - 1) / step);
        int from = Math.Max(0, opened - (int)((Lead + step - 1) / step));
        ReadingCase Between(int first, int end) =>
            RealNetworks.ToCase(times[first..end], run.Readings.Block(first, 0, end - first, run.Readings.Columns));
        ImmutableArray<ReadingCase> baseline = from < opened ? [Between(from, opened)] : [];
        var problem = new DetectionProblem(_watch, Between(opened, opened + _study.Windows[^1]), baseline, Inflow) { IsOneWindow = true };

        int?[] delays = new int?[_variants.Length];
        Detection? detection = null;
        for (int i = 0; i < delays.Length; i++)
        {
            detection = detection is not null && ReferenceEquals(_variants[i], _variants[i - 1])
                ? detection
                : _variants[i].Detect(problem, _cancellation);
            warnings?.AddRange(detection.Warnings);
            long last = times[opened + _study.Windows[i % _study.Windows.Count] - 1];
            delays[i] = detection.Alarms.Where(alarm => alarm.Time.TotalSeconds <= last && (_field is null || alarm.Cause == Cause.Leak))
                .Min(alarm => (int?)Math.Max(alarm.Time.TotalSeconds - start, 0));
        }

        return delays;
    }
}
