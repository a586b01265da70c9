using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Detectors;

/// <summary>The default detector where there are a model and pressures. It follows every leak from its onset to its repair.</summary>
/// <remarks>
/// It calibrates the model to the baseline, or else to the record's first three days, and then searches each day as
/// <see cref="BayesLocator"/> would. What it finds goes into the model, and is fitted again each day until it ends. Its alarms have a
/// cause, a place and a flow for each day.
/// </remarks>
public sealed record TrackDetector : ILeakDetector
{
    /// <summary>The days of a record that stand in for a baseline.</summary>
    internal const int LearningDays = 3;

    // Calibrating to more days of a baseline than these costs time and adds little.
    private const int CalibratedDays = 14;

    /// <inheritdoc/>
    public string Name => "track";

    /// <inheritdoc/>
    public Detection Detect(DetectionProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var (detection, kept) = Follow(problem, ledger: null, first: null, cancellation);
        return kept is not null ? detection : throw new InputException(
            problem.Context.Source, 0,
            $"The method '{Name}' learns the network from the first {LearningDays} days, and the readings do not go beyond them.",
            "Give a baseline or a longer record, or choose another method.");
    }

    /// <summary>The last days of a baseline's longest record; null if there is none.</summary>
    internal static ReadingSet? Calibrating(ReadingSet? baseline) => baseline?.Cases.Select(each => baseline.WithCases([each]))
        .Select(each => (Set: each, Times: Tracker.TimesOf(each))).Where(each => each.Times.Length > 0)
        .OrderBy(each => each.Times[^1] - each.Times[0])
        .Select(each => each.Set.Within(new Interval(each.Times[^1] - (CalibratedDays * TimeOptions.Day) + 1, Interval.Far)))
        .LastOrDefault();

    /// <summary>The whole history's alarms, and the ledger to go on from; null while the network is still being learnt.</summary>
    /// <param name="problem">The readings.</param>
    /// <param name="ledger">What is known so far; null for nothing.</param>
    /// <param name="first">The time of the first reading that there ever was; null if the readings still have it.</param>
    /// <param name="cancellation">Stops the work.</param>
    internal (Detection Detection, Ledger? Kept) Follow(
        DetectionProblem problem, Ledger? ledger, long? first, CancellationToken cancellation)
    {
        var (watch, readings, baseline) = (problem.Context, problem.Given, Calibrating(problem.GivenBaseline));
        watch.RequireLoggers(Name, 1);
        long[] times = Tracker.TimesOf(readings);
        long begins = first ?? times[0], learnt = begins + (LearningDays * TimeOptions.Day);
        ledger ??= baseline is not null ? Ledger.Begin(null, begins)
            : times[^1] >= learnt ? Ledger.Begin(new Interval(begins, learnt), learnt) : null;
        if (ledger is null)
        {
            string until = CsvOutput.TimeText(learnt, readings.Start);
            return (new Detection([])
            {
                Warnings =
                [new Warning($"The method '{Name}' learns the network until {until}, and raises no alarm before.")]
            }, null);
        }

        var tracker = new Tracker(watch, readings, begins, baseline, problem.IsOneWindow ? 1 : watch.Search.Threads, cancellation);
        var (latest, kept) = tracker.Follow(ledger, problem.Progress);
        var detection = new LedgerReport(watch.Search, readings.Start).Of(latest);
        return (detection with { Warnings = [.. detection.Warnings, .. tracker.Warnings.GroupBy(Gist).Select(Gathered)] }, kept);
    }

    // Warnings that differ only in their counts and times are said once.
    private static string Gist(Warning warning) =>
        string.Concat(warning.Message.Split(' ').Where(word => !char.IsAsciiDigit(word.FirstOrDefault())));

    private static Warning Gathered(IEnumerable<Warning> alike) => alike.Distinct().Count() - 1 is > 0 and int others
        ? alike.First() with { Message = $"{alike.First().Message} Likewise on {Wording.Count(others, "other day")}." }
        : alike.First();
}
