using System.Collections.Immutable;
using LeakLoc.Detectors.Profile;
using LeakLoc.Input;
using LeakLoc.Readings;

namespace LeakLoc.Detectors;

/// <summary>
/// The default detector for a long inflow record. It learns the weekly shape, the level and the scatter from the record's own past.
/// </summary>
/// <remarks>
/// It alarms at a lasting step in the hourly mean flow, and at a slow rise of the night flow. It allows for seasons, holidays, gaps and
/// repairs, and needs no simulation. Where draws that pass within hours are common, a step must outlast them. A leak ends when the night
/// flow no longer shows it. It watches from the third day on, and is at its best from the third week.
/// </remarks>
public sealed record ProfileDetector : ILeakDetector
{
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
        var (hours, nights, first) = Hours(problem);
        var search = hours.Count > StepSearch.WarmUp ? new StepSearch(hours, Threshold) : null;
        var ledger = new NightLedger(Threshold);
        var flows = ImmutableArray.CreateBuilder<WatchedPoint>(hours.Count - first);
        var scores = ImmutableArray.CreateBuilder<WatchedPoint>(hours.Count - Math.Min(Math.Max(first, StepSearch.WarmUp), hours.Count));
        for (int index = 0; index < hours.Count; index++)
        {
            var (forecast, score, step) = index < StepSearch.WarmUp ? (double.NaN, double.NaN, null) : search!.Watch(index);
            if (step is not null)
            {
                ledger.Add(step);
            }

            while (nights.TryPeek(out var night) && hours[index].Hour >= (24 * night.Day) + NightFlow.EndHour)
            {
                cancellation.ThrowIfCancellationRequested();
                problem.Progress?.Report((index + 1.0) / hours.Count);
                AddNight(ledger, nights.Dequeue(), hours, index);
            }

            if (index >= first)
            {
                var time = TimeSpan.FromSeconds(hours[index].Known);
                flows.Add(new WatchedPoint(time, hours[index].Flow, forecast));
                if (index >= StepSearch.WarmUp)
                {
                    scores.Add(new WatchedPoint(time, score, Threshold: Threshold));
                }
            }
        }

        TimeSpan Start(int hour) => TimeSpan.FromSeconds(hours[Math.Max(hour, first)].First);
        return new Detection([.. ledger.Leaks.Where(leak => leak.Step.Found >= first).Select(ToAlarm)])
        {
            Repairs = [.. ledger.Repairs.Where(hour => hour >= first).Select(Start)],
            Series =
            [
                new WatchedSeries("inflow", SensorKind.Flow, flows.DrainToImmutable()),
                new WatchedSeries("step in standard deviations", null, scores.DrainToImmutable()),
            ],
            Warnings = hours.Count >= StepSearch.Learning ? [] : [new Warning(
                $"The inflow covers only {Wording.Count(hours.Count, "hour")}. The method 'profile' raises no alarm in the first two days, "
                + "and sees only large bursts until it has learnt the first week.", problem.Context.Source)],
        };

        Alarm ToAlarm(LedgerLeak leak)
        {
            var (step, raised) = (leak.Step, TimeSpan.FromSeconds(hours[leak.Step.Found].Known));
            return new Alarm(raised, Start(step.Onset), step.Flow > 0 ? step.Flow : null)
            {
                Opened = step.Opened is { } opened ? Start(opened) : null,
                End = leak.End is not { } end ? null : Start(end) > raised ? Start(end) : raised,
                IsGradual = leak.IsGradual,
            };
        }
    }

    // The baseline's hours and nights and then the record's. A baseline from another time is moved by whole weeks to just before it.
    private static (List<HourlyFlow> Hours, Queue<NightFlow> Nights, int First) Hours(DetectionProblem problem)
    {
        const int Week = WeeklyProfile.Week;
        long clock = problem.Network.Times.StartClock;
        var (hours, nights, first) = (new List<HourlyFlow>(), new List<NightFlow>(), 0);
        foreach (var series in problem.GetBaselineInflow().Append(problem.GetInflow()))
        {
            var more = HourlyFlow.Of(series, clock);
            long weeks = hours.Count > 0 && more.Count > 0 ? Math.Max(hours[^1].Hour - more[0].Hour + Week, 0) / Week : 0;
            first = hours.Count;
            hours = first == 0 ? more
                : [.. hours, .. more.Select(hour => hour with { Hour = hour.Hour + (weeks * Week), Day = hour.Day + (weeks * 7) })];
            nights.AddRange(
                NightFlow.Of(series, clock).Where(night => night.IsReliable).Select(night => night with { Day = night.Day + (weeks * 7) }));
        }

        return (hours, new Queue<NightFlow>(nights), first);
    }

    private static void AddNight(NightLedger ledger, NightFlow night, List<HourlyFlow> hours, int now)
    {
        int middle = now, from = Math.Max(now - 23, 0);
        while (middle > 0 && hours[middle].Hour > (24 * night.Day) + (NightFlow.EndHour / 2))
        {
            middle--;
        }

        double sum = 0;
        for (int index = from; index <= now; index++)
        {
            sum += hours[index].Flow;
        }

        ledger.Add(middle, now, night.Flow, sum / (now + 1 - from));
    }
}
