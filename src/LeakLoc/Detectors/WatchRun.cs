using System.Globalization;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>One call of a <see cref="LeakWatch"/>: it screens the readings, chooses the method, and gathers what that finds.</summary>
internal sealed class WatchRun
{
    // Each hour of the week must have been seen twice.
    private const int ProfileDays = 14;

    // Seconds between readings. Over longer times demand moves as much as a burst does.
    private const int CusumInterval = 300;

    // Leaks and a model that is somewhat wrong may put the inflow this far above its peak demand, but not day and night.
    private const double PeakMargin = 1.2;

    private readonly WatchContext _context;
    private readonly ReadingSet _readings;
    private readonly ReadingSet? _baseline;
    private readonly Inflow? _inflow;

    /// <exception cref="InputException">The readings do not fit the network.</exception>
    public WatchRun(PreparedNetwork prepared, SearchOptions options, ReadingSet readings, ReadingSet? baseline, Inflow? inflow)
    {
        if (baseline is not null && baseline.AreResiduals != readings.AreResiduals)
        {
            throw new ArgumentException("The baseline and the readings must both be measurements, or both be residuals.", nameof(baseline));
        }

        var network = prepared.Network;
        if (network.IsMetersOnly && network.Links.FirstOrDefault(link => readings.Sensors.All(each => each.Element != link.Id)) is { } lost)
        {
            throw new InputException(
                readings.Source, 0, $"The inflow's meter '{lost.Id}' has no readings.", "Name each meter as its column is named.");
        }

        (_readings, _baseline) = (readings, baseline is null ? null : Logbook.Shared(baseline, readings));
        _inflow = readings.AreResiduals ? null : inflow ?? Inflow.Find(network, readings.Sensors);
        _context = new WatchContext(
            Schedule.Prepare(prepared, readings.Operations.Concat(baseline?.Operations ?? [])), readings.Sensors, readings.AreResiduals,
            options)
        {
            Source = readings.Source,
        };
    }

    private Network Network => _context.Search.Network;

    public WatchResult Detect(ILeakDetector? detector, IProgress<double>? progress, CancellationToken cancellation) =>
        Run(detector, goesOn: false, progress, (method, problem) => method.Detect(problem, cancellation));

    /// <summary>The same for a history, with the state to go on from.</summary>
    public WatchResult Update(
        History history, StateContent? before, ILeakDetector? detector, IProgress<double>? progress, CancellationToken cancellation)
    {
        Ledger? ledger = null;
        var result = Run(detector, goesOn: true, progress, (method, problem) => method is TrackDetector track
            ? ((_, ledger) = track.Follow(problem, before?.Ledger, history.First, cancellation)).Item1
            : method.Detect(problem, cancellation));
        var origin = StateOrigin.Of(Network, _context.Search.Options, result.Detector, isChosen: detector is null);
        return result with
        {
            State = history.ToState(origin, ledger),
            Readings = ledger is null ? result.Readings
                : result.Readings with { From = TimeSpan.FromSeconds(history.First), Used = history.Count },
            Warnings = before is null || before.Origin.Options == origin.Options ? result.Warnings
                : result.Warnings.Add(
                    new Warning("The state was made with another range or type of leak, or another step. Its earlier days keep those.")),
        };
    }

    private WatchResult Run(
        ILeakDetector? detector, bool goesOn, IProgress<double>? progress, Func<ILeakDetector, DetectionProblem, Detection> detect)
    {
        var before = _baseline is null ? null : Baseline.Align(_baseline, _readings.Sensors);
        var (method, reason) = detector is not null ? (detector, null)
            : Choose(_context, _inflow, Summarize(_readings), before is null ? null : Summarize(before), goesOn);

        // Tracking screens each day by itself, with the model.
        bool screens = method is not TrackDetector;
        var screened = screens ? Screen(_readings) : _readings;
        before = screens && before is not null ? Screen(before) : before;
        var summary = Summarize(screened);
        var (detections, warnings) = (new List<Detection>(), screened.Warnings.Concat(before?.Warnings ?? []).ToList());
        foreach (var (record, given) in screened.Cases.Zip(_readings.Cases))
        {
            var detection = detect(method, new DetectionProblem(_context, record, before?.Cases ?? [], _inflow)
            {
                Progress = screened.Cases.Length == 1 ? progress : null,
                Given = _readings.WithCases([given]),
                GivenBaseline = _baseline,
            });
            string prefix = record.Name.Length > 0 ? $"{record.Name} alarm" : "alarm";
            var named = detection.Alarms.Select(
                (alarm, i) => alarm with { Name = string.Create(CultureInfo.InvariantCulture, $"{prefix} {i + 1}") });
            detections.Add(detection with { Case = record.Name, Alarms = [.. screens ? named.Select(Closed) : named] });
            warnings.AddRange(detection.Warnings.Concat(InflowWarnings(_inflow, screened, record)));
            progress?.Report((double)detections.Count / screened.Cases.Length);
        }

        warnings.AddRange(
            from done in _readings.Operations
            where Operation.NamesAlarm(done.Id) && !detections.Exists(each => each.Alarms.Any(alarm => Names(done, alarm)))
            select new Warning($"There is no '{done.Id}', so this row does nothing.", done.Origin.File, done.Origin.Line));
        return new WatchResult(Network, method, _readings, summary)
        {
            Reason = reason,
            Inflow = _inflow,
            Baseline = before is null ? null : Summarize(before),
            LeakFree = _baseline,
            Screened = screens ? screened : null,
            Detections = [.. detections],
            Warnings = [.. warnings.Distinct()],
        };
    }

    // Only tracking has a model of what a flush or a step test does to the flows.
    private ReadingSet Screen(ReadingSet readings)
    {
        var tests = Schedule.Of(_context.Search.Layout, readings)?.Tests ?? [];
        return LiveScreen.Screen(Logbook.Without(readings, _ => tests), Network);
    }

    private static bool Names(Operation done, Alarm alarm) => done.Id.Equals(alarm.Name, StringComparison.OrdinalIgnoreCase);

    private Alarm Closed(Alarm alarm) => _readings.Operations.LastOrDefault(done => Names(done, alarm)) is { } closing
        ? alarm with { End = TimeSpan.FromSeconds(Math.Max(closing.During(_readings.Start).From, (long)alarm.Time.TotalSeconds)) }
        : alarm;

    private static (ILeakDetector Detector, string? Reason) Choose(
        WatchContext context, Inflow? inflow, ReadingsSummary readings, ReadingsSummary? baseline, bool goesOn)
    {
        var span = readings.To - readings.From + readings.Step
            + (baseline is null ? TimeSpan.Zero : baseline.To - baseline.From + baseline.Step);
        bool canTrack = baseline is null ? span.TotalDays > TrackDetector.LearningDays + 1 : (baseline.To - baseline.From).TotalDays > 1;
        return (inflow, context.Loggers.Length) switch
        {
            (_, > 0) when canTrack || goesOn =>
                (new TrackDetector(), "there are pressures, and days to calibrate the model to"),
            (not null, _) when span.TotalDays >= ProfileDays =>
                (new ProfileDetector(), "there is an inflow with two weeks of readings or more"),
            (not null, _) when readings.Step.TotalSeconds <= CusumInterval =>
                (new CusumDetector(), "the inflow is read often, but for less than two weeks"),
            (not null, 0) => (new ProfileDetector(), "there is only an inflow, and it is read too seldom for cusum"),
            (not null, _) => (new ThresholdDetector(), "the inflow is too short for profile and read too seldom for cusum"),
            (null, > 0) => (new ThresholdDetector(), "there are pressures, but no inflow"),
            _ => throw new InputException(
                context.Source, 0,
                    "There is nothing to watch: the readings have no pressures, and their flow meters do not make the inflow plain.",
                "Name the inflow's meters with Inflow.Parse, such as \"P1 + P2 - Pump\", or give pressures."),
        };
    }

    private static ReadingsSummary Summarize(ReadingSet readings)
    {
        var series = readings.Cases.SelectMany(each => each.Series).Where(each => each.Count > 0).ToList();
        if (series.Count == 0)
        {
            throw new InputException(readings.Source, 0, "No usable reading is left.", "Check the sensors' kinds and units.");
        }

        var longest = series.MaxBy(each => each.Count)!;
        int interval = longest.Count > 1 ? ReadingGrid.TypicalInterval(longest) : 0;
        return new ReadingsSummary(
            readings.Sensors, [], readings.Cases.Length, readings.Start, TimeSpan.FromSeconds(series.Min(each => each.Seconds[0])),
            TimeSpan.FromSeconds(series.Max(each => each.Seconds[^1])), TimeSpan.FromSeconds(interval),
            series.Sum(each => (long)each.Count), readings.Dropped);
    }

    private static double ShareBelow(ReadOnlySpan<double> values, double limit)
    {
        int count = 0;
        foreach (double value in values)
        {
            count += value < limit ? 1 : 0;
        }

        return (double)count / values.Length;
    }

    // No simulation checks an inflow's signs and units, so it is held against the model's demand.
    private IEnumerable<Warning> InflowWarnings(Inflow? inflow, ReadingSet readings, ReadingCase record)
    {
        var flows = inflow?.Sum(readings.Sensors, record.Series) ?? TimeSeries.Empty;
        double demand = _context.Search.Model.Demands.Sum(
            term => term.BaseFlow * (_context.Search.Model.DemandPatterns[term.Pattern]?.Factors.Max() ?? 1));
        if (ShareBelow(flows.Values, 0) > 0.5)
        {
            yield return new Warning(
                $"The inflow ({inflow}) is mostly negative, so a leak would pass for a repair. Check the signs in Inflow.Parse.",
                    readings.Source);
        }
        else if (demand > 0 && ShareBelow(flows.Values, PeakMargin * demand) < 0.01)
        {
            yield return new Warning(
                $"The inflow ({inflow}) is always above the model's peak demand. Check its meters and their units.", readings.Source);
        }
    }
}
