using LeakLoc.Input;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>Finds flow meters that plainly count against their links, and leaves their readings out.</summary>
internal static class ReversedMeters
{
    // Turned round, the readings must leave less than this share of the squared misfit.
    private const double ClearShare = 0.1;

    // A flow that the model puts at this share of the demand or less may well run the other way in a real loop.
    private const double LeastShareOfDemand = 0.01;

    /// <param name="context">The network and sensors.</param>
    /// <param name="readings">Measurements.</param>
    /// <param name="modelled">For a case and a sensor, the model's value at each reading.</param>
    public static ReadingSet LeaveOut(InstrumentedNetwork context, ReadingSet readings, Func<int, int, double[]> modelled)
    {
        double least = LeastShareOfDemand * context.Prepared.MeanDemands().Sum();
        int[] reversed =
            [.. context.Layout.Compared.Where(sensor => readings.Sensors[sensor].Kind == SensorKind.Flow && IsReversed(sensor))];
        if (reversed.Length == 0)
        {
            return readings;
        }


        var warning = new Warning(
            $"The readings of {Wording.List([.. reversed.Select(sensor => readings.Sensors[sensor].Name)])} run against the model's flow, "
            + "and are left out. If the meter counts from its link's end to its start, give it a scale of -1 in the sensor file.",
            readings.Source)
        { Weight = WarningWeight.Sensor };
        return readings.Without(reversed, Fault.Reversed, warning);

        bool IsReversed(int sensor)
        {
            var pairs = readings.Cases.SelectMany((each, index) => each.Series[sensor].Values.ToArray().Zip(modelled(index, sensor)))
                .Where(pair => double.IsFinite(pair.Second)).ToList();
            return pairs.Count > 0 && pairs.Average(pair => Math.Abs(pair.Second)) > least
                && pairs.Sum(pair => Math.Pow(pair.First + pair.Second, 2))
                    < ClearShare * pairs.Sum(pair => Math.Pow(pair.First - pair.Second, 2));
        }
    }
}
