using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>Leaves out the readings of a dead or frozen logger, judging each by earlier ones alone.</summary>
/// <remarks>A spike shows only with the reading after it, so spikes are left to the detectors, which wait for a change to last.</remarks>
internal static class LiveScreen
{
    // Fewer readings say nothing of a sensor's habits.
    private const int LeastHistory = 12;

    // A run of one value is a fault once the sensor's own habit of repeating makes it this unlikely. A pair never is.
    private const double FrozenChance = 1e-6;
    private const int LeastFrozenRepeats = 2;

    // A meter that has read zero more often than this stands on a link that does shut.
    private const double RareZeros = 0.01;

    public static ReadingSet Screen(ReadingSet readings, Network network)
    {
        if (readings.AreResiduals)
        {
            return readings;
        }

        var faults =
            readings.Cases.Select(each => each.Series.Select((series, i) => Faults(readings.Sensors[i], series, network)).ToArray());
        return ReadingScreen.Without(readings, [.. faults], []);
    }

    private static SeriesFaults Faults(Sensor sensor, TimeSeries series, Network network)
    {
        var faults = new SeriesFaults(sensor, series, model: null);
        var node = ErrorModel.IsLogger(sensor) || sensor.Kind == SensorKind.Level ? network.FindNode(sensor.Element) : null;
        var (low, high) = ReadingScreen.Range(sensor, node);
        faults.MarkOutside(low, high);

        // A level, a status, a setting or a customer's meter may well rest at one value, zero included.
        if (sensor.Kind != SensorKind.Flow && node is not Junction)
        {
            return faults;
        }

        bool mayShut = sensor.Kind == SensorKind.Flow && ReadingScreen.CanShut(sensor, network);
        int earlierRepeats = 0, earlierZeros = 0;
        var values = series.Values;
        for (int start = 0, end; start < values.Length; start = end)
        {
            // A stretch of equal readings.
            for (end = start + 1; end < values.Length && values[end] == values[start];)
            {
                end++;
            }

            bool hasHistory = start >= LeastHistory;
            if (values[start] != 0)
            {
                double repeatChance = (earlierRepeats + 1.0) / start;
                int frozen = start + LeastFrozenRepeats;
                while (frozen < end && !(hasHistory && Math.Pow(repeatChance, frozen - start) < FrozenChance))
                {
                    frozen++;
                }

                Mark(frozen, end, Fault.Frozen);
            }
            else if (node is Junction || (!mayShut && hasHistory && earlierZeros < RareZeros * start))
            {
                Mark(start, end, Fault.Dead);
            }
            else
            {
                earlierZeros += end - start;
            }

            earlierRepeats += end - start - 1;
        }

        return faults;

        void Mark(int start, int end, Fault fault)
        {
            if (start < end)
            {
                faults.Mark(start, end, fault);
            }
        }
    }
}
