using System.Collections.Concurrent;
using LeakLoc.Model;

namespace LeakLoc.Sensitivity;

/// <summary>A baseline's mean residuals for each part of the day and each set of running pumps. Safe to use from many threads.</summary>
internal sealed class UsualDay
{
    private readonly long _width;
    private readonly int _sensors;
    private readonly Dictionary<Slot, (double Sum, double Count)[]> _slots = [];
    private readonly ConcurrentDictionary<Slot, double[]> _means = new();

    /// <param name="records">The baseline.</param>
    /// <param name="width">The length of a part of the day, in seconds.</param>
    public UsualDay(IReadOnlyList<ResidualSeries> records, long width)
    {
        (_width, _sensors) = (width, records.Count > 0 ? records[0].Residuals.Columns : 0);
        foreach (var record in records)
        {
            for (int instant = 0; instant < record.Timeline.Count; instant++)
            {
                var slot = SlotOf(record.Timeline, instant);
                var totals = _slots.GetValueOrDefault(slot) ?? (_slots[slot] = new (double, double)[_sensors]);
                for (int sensor = 0; sensor < _sensors; sensor++)
                {
                    if (record.Counts[instant, sensor] is > 0 and double count)
                    {
                        totals[sensor] = (totals[sensor].Sum + (count * record.Residuals[instant, sensor]), totals[sensor].Count + count);
                    }
                }
            }
        }
    }

    /// <summary>Each sensor's mean residual in the nearest slots that have any of its readings; zero if none has.</summary>
    public double[] At(Timeline timeline, int instant) => _means.GetOrAdd(SlotOf(timeline, instant), Means);

    private double[] Means(Slot wanted)
    {
        long parts = (TimeOptions.Day + _width - 1) / _width;
        var rings = _slots.GroupBy(pair => Distance(pair.Key), pair => pair.Value).OrderBy(ring => ring.Key).ToList();
        return [.. Enumerable.Range(0, _sensors).Select(sensor => rings
            .Select(ring => ring.Sum(totals => totals[sensor].Sum) / ring.Sum(totals => totals[sensor].Count))
            .FirstOrDefault(double.IsFinite))];

        // Other pumps running change the residuals more than any other time of day does.
        long Distance(Slot slot) => Math.Min(Math.Abs(slot.Part - wanted.Part), parts - Math.Abs(slot.Part - wanted.Part))
            + (slot.States == wanted.States ? 0 : parts);
    }

    private Slot SlotOf(Timeline timeline, int instant) =>
        new(timeline.Times[instant] % TimeOptions.Day / _width, string.Join(',', timeline.States(instant).ToArray()));

    private readonly record struct Slot(long Part, string States);
}
