using LeakLoc.Detectors.Profile;
using LeakLoc.Input;
using LeakLoc.Readings;

namespace LeakLoc.Detectors;

/// <summary>
/// The default detector for a long inflow record. It learns the weekly shape, the level and the scatter from the record's own past.
/// </summary>
/// <remarks>
/// It alarms at a lasting step in the hourly mean flow, and at a slow rise of the night flow. It allows for seasons, holidays, gaps and
/// repairs, and needs no simulation. Where draws that pass within hours are common, a step must outlast them. It watches from the third
/// day on, and is at its best from the third week.
/// </remarks>
public sealed record ProfileDetector : ILeakDetector
{
    // By then every hour of the week has come twice, so both the shape and the noise have been measured.
    private const int LearningHours = 2 * InflowFilter.Week;

    /// <inheritdoc/>
    public string Name => "profile";

    /// <summary>
    /// How many standard deviations a step must reach at first; after half a day, three quarters of this will do. A lower value finds
    /// smaller leaks sooner, and raises more false alarms.
    /// </summary>
    public double Threshold
    {
        get;
        init => field = value >= 3 && double.IsFinite(value)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must be 3 or more.");
    } = 4.5;

    /// <inheritdoc/>
    public Detection Detect(DetectionProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var (hours, first) = Hours(problem);
        var search = new StepSearch(hours, Threshold);
        var log = new EventLog();
        var growth = new SlowGrowth(log.Alarms);
        var flows = new List<WatchedPoint>();
        var scores = new List<WatchedPoint>();
        for (int index = 0; index < hours.Count; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            var time = TimeSpan.FromSeconds(hours[index].Known);
            var (forecast, score) = index < StepSearch.WarmUp ? (double.NaN, double.NaN) : search.Watch(index);
            if (index >= first)
            {
                flows.Add(new WatchedPoint(time, hours[index].Flow, forecast));
                scores.AddRange(double.IsNaN(score) ? [] : [new WatchedPoint(time, score, Threshold: Threshold)]);
                problem.Progress?.Report((index + 1.0) / hours.Count);
                if (index >= LearningHours && hours[index].Day != hours[index - 1].Day)
                {
                    growth.Add(time, search.Filter);
                }
            }
        }

        Log(search.Steps, hours, first, log);
        return log.ToDetection(new WatchedSeries("inflow", SensorKind.Flow, [.. flows]),
            new WatchedSeries("step in standard deviations", null, [.. scores])) with
        {
            Warnings = hours.Count >= LearningHours ? [] : [new Warning(
                $"The inflow covers only {Wording.Count(hours.Count, "hour")}. The method 'profile' raises no alarm in the first two days, "
                + "and sees only large bursts until it has learnt the first week.", problem.Context.Source)],
        };
    }

    // The baseline's hours and then the record's. A baseline from another time is moved by whole weeks to just before the record.
    private static (List<HourlyFlow> Hours, int First) Hours(DetectionProblem problem)
    {
        const int Week = InflowFilter.Week;
        long clock = problem.Network.Times.StartClock;
        var hours = new List<HourlyFlow>();
        int first = 0;
        foreach (var series in problem.GetBaselineInflow().Append(problem.GetInflow()))
        {
            var more = HourlyFlow.Of(series, clock);
            long weeks = hours.Count > 0 && more.Count > 0 ? Math.Max(hours[^1].Hour - more[0].Hour + Week, 0) / Week : 0;
            first = hours.Count;
            hours.AddRange(more.Select(hour => hour with { Hour = hour.Hour + (weeks * Week), Day = hour.Day + (weeks * 7) }));
        }

        return (hours, first);
    }

    private static void Log(List<FlowStep> steps, List<HourlyFlow> hours, int first, EventLog log)
    {
        foreach (var step in steps.Where(step => step.Found >= first && step.Continues is null))
        {
            var onset = TimeSpan.FromSeconds(hours[Math.Max(step.Onset, first)].First);
            if (step.Flow > 0)
            {
                log.Alarms.Add(new Alarm(TimeSpan.FromSeconds(hours[step.Found].Known), onset, step.Size > 0 ? step.Size : null)
                {
                    Opened = Start(steps.FindLast(later => later.Undone is null && ReferenceEquals(later.Continues, step))?.Onset),
                    End = Start(step.Undone),
                });
            }
            else if (step.Undone is null)
            {
                log.Repair(onset, -step.Size);
            }
        }

        TimeSpan? Start(int? hour) => hour is { } index ? TimeSpan.FromSeconds(hours[Math.Max(index, first)].First) : null;
    }
}
