using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>Tells what was inferred for the boundaries of some cases.</summary>
internal static class InferredBoundaries
{
    /// <summary>The tanks and ruled links that have no readings, and the sensors that were not followed.</summary>
    public static IEnumerable<Warning> Warnings(InstrumentedNetwork context, ReadingSet readings, SimulatedCase[] cases)
    {
        var all = context.Layout.All;
        var silent = Sensors(cases).Where(sensor => readings.Cases.All(each => each.Series[sensor].Count == 0))
            .Select(sensor => all[sensor]).ToList();
        if (silent.FindAll(
            sensor => sensor.Kind != SensorKind.Status && context.Network.FindNode(sensor.Element) is Tank) is [_, ..] levels)
        {
            yield return new Warning(
                $"There are no level readings of tank {Wording.List([.. levels.Select(sensor => sensor.Element)])}, so the level is "
                + "inferred from the other readings. Logging it, and the flow of its pump, would shorten the search.",
                readings.Source)
            { Weight = WarningWeight.Model };
        }

        if (silent.FindAll(sensor => sensor.Sets is not null) is [_, ..] ruling)
        {
            yield return new Warning(
                $"There are no readings of {Wording.List([.. ruling.Select(sensor => sensor.Name)])}, so what link "
                + $"{Wording.List([.. ruling.Select(sensor => sensor.Sets ?? "")])} holds is inferred from the other readings.",
                readings.Source)
            { Weight = WarningWeight.Model };
        }

        if (silent.Count > context.Layout.Count)
        {
            yield return new Warning(
                $"{Wording.Count(context.Layout.Count, "sensor")} cannot tell the {silent.Count} levels, states and settings that nobody "
                + "logged. A pump that is taken to be in the wrong state looks like a shut pipe or a leak, so no chance here can be "
                + "trusted. Add the tanks' levels and the pumps' flows to the readings.",
                readings.Source)
            { Weight = WarningWeight.Answer };
        }

        foreach (var times in cases.SelectMany(each => each.Conditions.Overruled).GroupBy(each => each.Sensor, each => each.Time))
        {
            yield return new Warning(
                $"The other sensors contradict '{all[times.Key].Name}' at {Wording.Count(times.Count(), "reading")}, first at "
                + $"{CsvOutput.TimeText((int)times.First(), readings.Start)}. It is not followed there.",
                readings.Source)
            { Weight = WarningWeight.Sensor };
        }
    }

    /// <summary>The inferred values as readings; null if there are none.</summary>
    public static ReadingSet? Series(InstrumentedNetwork context, ReadingSet readings, SimulatedCase[] cases)
    {
        int[] sensors = Sensors(cases);
        var series = readings.Cases.Zip(
            cases, (given, simulated) => new ReadingCase(given.Name, [.. sensors.Select(sensor => Of(simulated, sensor))]));
        return sensors.Length == 0 ? null
            : new ReadingSet(sensors.Select(sensor => context.Layout.All[sensor]), series) { Start = readings.Start };

        static TimeSeries Of(SimulatedCase simulated, int sensor) => new(
            simulated.Conditions.Inferred.Where(each => each.Sensor == sensor)
                .Select(each => (TimeSpan.FromSeconds(each.Time), each.Value)));
    }

    private static int[] Sensors(SimulatedCase[] cases) =>
        [.. cases.SelectMany(each => each.Conditions.Inferred).Select(each => each.Sensor).Distinct().Order()];
}
