using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>
/// Gives each boundary that nobody logs a sensor with no readings, whose values <see cref="BoundaryFilter"/> then infers.
/// </summary>
internal static class Unlogged
{
    /// <summary>The readings' sensors, and then one for each tank, pump, controlled link and ruled link that has none.</summary>
    public static IEnumerable<Sensor> With(ReadingSet readings, PreparedNetwork model)
    {
        var ruling = readings.Unread.Where(
            sensor => sensor.Sets is not null || (ErrorModel.IsLogger(sensor) && model.Network.FindNode(sensor.Element) is Reservoir));
        return readings.AreResiduals ? readings.Sensors : With([.. readings.Sensors, .. ruling.Select(Inferred)], model);
    }

    /// <summary>The same for some sensors that all have readings.</summary>
    public static IEnumerable<Sensor> With(IReadOnlyList<Sensor> sensors, PreparedNetwork model)
    {
        var (network, layout) = (model.Network, new SensorLayout(model, sensors, observers: 0));
        var levels = layout.UnmeasuredTanks.Select(tank => network.Nodes[tank].Id)
            .Select(id => new Sensor($"level of {id}", SensorKind.Level, id));
        var states = layout.Prepared.Pumps.Union(layout.Prepared.Controls.Reactive).Except(layout.SwitchedLinks)
            .Select(link => network.Links[link].Id).Select(id => new Sensor($"state of {id}", SensorKind.Status, id));
        return [.. sensors, .. levels.Concat(states).Select(Inferred)];
    }

    /// <summary>Some readings with an empty series for each further sensor of a layout.</summary>
    public static ReadingSet Padded(ReadingSet readings, SensorLayout layout) =>
        readings.WithSensors(
            [.. readings.Sensors, .. layout.All.Skip(readings.Sensors.Length)],
            each => [.. each.Series, .. layout.All.Skip(each.Series.Length).Select(_ => TimeSeries.Empty)]);

    private static Sensor Inferred(Sensor sensor) => sensor with { IsInferred = true };
}
