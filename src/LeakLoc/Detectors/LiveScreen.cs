using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Detectors;

/// <summary>Leaves out the readings of a dead or frozen logger, judging each by earlier ones alone.</summary>
/// <remarks>A spike shows only with the reading after it, so spikes are left to the detectors, which wait for a change to last.</remarks>
internal static class LiveScreen
{
    private const int LeastHistory = 12;

    // A run of one value is a fault once the sensor's own habit of repeating makes it this unlikely.
    private const double FrozenChance = 1e-6;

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
        bool isFlow = sensor.Kind == SensorKind.Flow;
        var node = isFlow ? null : network.FindNode(sensor.Element);
        var (low, high) = ReadingScreen.Range(sensor, node);
        faults.MarkOutside(low, high);

        bool mayRestAtZero = isFlow && ReadingScreen.CanShut(sensor, network);
        var values = series.Values;
        for (int i = 0, run = 0, repeats = 0, zeros = 0; i < values.Length; i++)
        {
            (run, repeats, zeros) = i > 0 && values[i] == values[i - 1] ? (run + 1, repeats, zeros)
                : (0, repeats + run, zeros + (i > 0 && values[i - 1] == 0 ? run + 1 : 0));
            int history = i - run;
            if (values[i] == 0)
            {
                bool isDead = isFlow ? !mayRestAtZero && history >= LeastHistory && zeros < RareZeros * history : node is Junction;
                if (isDead)
                {
                    faults.Mark(i, i + 1, Fault.Dead);

                    // A dead stretch must not teach that zeros are usual.
                    zeros -= i + 1 < values.Length && values[i + 1] != 0 ? run + 1 : 0;
                }
            }
            else if (run > 1 && node is null or Junction && history >= LeastHistory
                && Math.Pow((repeats + 1.0) / history, run) < FrozenChance)
            {
                faults.Mark(i, i + 1, Fault.Frozen);
            }
        }

        return faults;
    }
}
