using System.Globalization;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Detectors;

/// <summary>
/// Finds when leaks begin in a long record of one network, and then where they are. It can be used often, and from many threads.
/// </summary>
public sealed class LeakWatch
{
    // Each hour of the week must have been seen twice.
    private const int ProfileDays = 14;

    // Seconds between readings. Over longer times demand moves as much as a burst does.
    private const int CusumInterval = 300;

    // Leaks and a model that is somewhat wrong may put the inflow this far above its peak demand, but not day and night.
    private const double PeakMargin = 1.2;

    private readonly PreparedNetwork _prepared;
    private readonly SearchOptions _options;

    private LeakWatch(Network network, SearchOptions options) => (_prepared, _options) = (new PreparedNetwork(network), options);

    /// <summary>Prepares a watch over a network.</summary>
    public static LeakWatch For(Network network, SearchOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(network);
        return new LeakWatch(network, options ?? new SearchOptions());
    }

    /// <summary>Goes through each case of the readings, and raises an alarm for each leak.</summary>
    /// <param name="readings">Measurements or residuals.</param>
    /// <param name="baseline">A leak-free record of the same kind from the same sensors.</param>
    /// <param name="detector">The method; null for the best that the readings allow.</param>
    /// <param name="inflow">The meters that give the inflow; null to work it out from the network.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The readings do not fit the network, or the method cannot work with them.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public WatchResult Detect(
        ReadingSet readings, ReadingSet? baseline = null, ILeakDetector? detector = null, Inflow? inflow = null,
        IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(readings);
        if (baseline is not null && baseline.AreResiduals != readings.AreResiduals)
        {
            throw new ArgumentException("The baseline and the readings must both be measurements, or both be residuals.", nameof(baseline));
        }

        var network = _prepared.Network;
        var context = new WatchContext(_prepared, readings.Sensors, readings.AreResiduals, _options) { Source = readings.Source };
        var screened = LiveScreen.Screen(readings, network);
        var before = baseline is null ? null : LiveScreen.Screen(Baseline.Align(baseline, readings.Sensors), network);
        var (summary, baselineSummary) = (Summarize(screened), before is null ? null : Summarize(before));
        inflow = readings.AreResiduals ? null : inflow ?? Inflow.Find(network, readings.Sensors);
        if (network.IsMetersOnly && network.Links.FirstOrDefault(link => readings.Sensors.All(each => each.Element != link.Id)) is { } lost)
        {
            throw new InputException(
                readings.Source, 0, $"The inflow's meter '{lost.Id}' has no readings.", "Name each meter as its column is named.");
        }

        var (method, reason) = detector is null ? Choose(context, inflow, summary, baselineSummary) : (detector, null);

        var (detections, warnings) = (new List<Detection>(), screened.Warnings.Concat(before?.Warnings ?? []).ToList());
        foreach (var record in screened.Cases)
        {
            var problem = new DetectionProblem(context, record, before?.Cases ?? [], inflow)
            {
                Progress = screened.Cases.Length == 1 ? progress : null,
            };
            var detection = method.Detect(problem, cancellation);
            string prefix = record.Name.Length > 0 ? $"{record.Name} alarm" : "alarm";
            detections.Add(detection with
            {
                Case = record.Name,
                Alarms = [.. detection.Alarms.Select(
                    (alarm, i) => alarm with { Name = string.Create(CultureInfo.InvariantCulture, $"{prefix} {i + 1}") })],
            });
            warnings.AddRange(detection.Warnings.Concat(InflowWarnings(inflow, screened, record)));
            progress?.Report((double)detections.Count / screened.Cases.Length);
        }

        return new WatchResult(network, method, readings, summary)
        {
            Reason = reason,
            Inflow = inflow,
            Baseline = baselineSummary,
            LeakFree = baseline,
            Detections = [.. detections],
            Warnings = [.. warnings.Distinct()],
        };
    }

    /// <summary>Locates each alarm from the readings after its onset, with the days before it as the baseline.</summary>
    /// <param name="result">What <see cref="Detect"/> gave.</param>
    /// <param name="locators">
    /// The methods; null for <see cref="BayesLocator"/>, after <see cref="RatioLocator"/> for the alarms of <c>cusum</c>. The alarms
    /// of <c>track</c> then keep the places that it found.
    /// </param>
    /// <param name="progress">Told the share of the alarms that are done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>The same result with each alarm's answers. An alarm that cannot be located has none, and a warning says why.</returns>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public WatchResult Locate(
        WatchResult result, IReadOnlyList<ILeakLocator>? locators = null, IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentOutOfRangeException.ThrowIfZero(locators?.Count ?? 1, nameof(locators));
        if (result.Network.IsMetersOnly)
        {
            throw new InputException("", 0, "An inflow alone cannot say where a leak is.", "Give the network's model and its pressures.");
        }

        return new AlarmSearch(result, _options, locators, cancellation).Run(progress);
    }

    private static (ILeakDetector Detector, string? Reason) Choose(
        WatchContext context, Inflow? inflow, ReadingsSummary readings, ReadingsSummary? baseline)
    {
        var span = readings.To - readings.From + readings.Step
            + (baseline is null ? TimeSpan.Zero : baseline.To - baseline.From + baseline.Step);
        bool canTrack = baseline is null ? span.TotalDays > TrackDetector.LearningDays + 1 : (baseline.To - baseline.From).TotalDays > 1;
        return (inflow, context.Loggers.Length) switch
        {
            (_, > 0) when canTrack =>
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

    // No simulation checks an inflow's signs and units, so it is held against the model's demand.
    private IEnumerable<Warning> InflowWarnings(Inflow? inflow, ReadingSet readings, ReadingCase record)
    {
        double[] flows = inflow?.Sum(readings.Sensors, record.Series).Values.ToArray() ?? [];
        double demand = _prepared.Demands.Sum(term => term.BaseFlow * (_prepared.DemandPatterns[term.Pattern]?.Factors.Max() ?? 1));
        if (flows.Median() < 0)
        {
            yield return new Warning(
                $"The inflow ({inflow}) is mostly negative, so a leak would pass for a repair. Check the signs in Inflow.Parse.",
                    readings.Source);
        }
        else if (demand > 0 && flows.Percentile(1) > PeakMargin * demand)
        {
            yield return new Warning(
                $"The inflow ({inflow}) is always above the model's peak demand. Check its meters and their units.", readings.Source);
        }
    }
}
