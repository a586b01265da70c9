using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Reads each logged tank as a flow meter on its pipe, since the change in its volume is what flowed in. Immutable.</summary>
/// <remarks>Without that, a zone with a tank has no water balance, and a leak's flow could come from anywhere unseen.</remarks>
internal sealed class TankMeters
{
    private readonly SearchContext _given;
    private readonly (int Boundary, int Sign)[] _tanks;

    /// <param name="given">The network and its own sensors.</param>
    /// <param name="step">The time between instants, in seconds.</param>
    public TankMeters(SearchContext given, long step)
    {
        var (network, layout) = (given.Network, given.Layout);
        var metered = layout.All.Where(sensor => sensor.Kind == SensorKind.Flow).Select(sensor => sensor.Element).ToList();
        var meters = (
            from each in layout.Boundaries.Index().DistinctBy(each => (each.Item.Kind, each.Item.Index))
            let gauge = layout.All[each.Item.Sensor]
            where each.Item.Kind == InputKind.Head && !gauge.IsInferred && network.Incidence[each.Item.Index].Length == 1
            let tank = network.Nodes[each.Item.Index] as Tank
            let link = network.Incidence[each.Item.Index][0]
            let id = network.Links[link].Id
            where tank is not null && given.Prepared.IsPipe[link] && !given.Prepared.Controls.Acts(link) && !metered.Contains(id)
            let noise = Math.Sqrt(2 * given.Errors.VarianceOf(gauge, 0)) * tank.AreaAt((tank.MinLevel + tank.MaxLevel) / 2) / step
            select (
                Sensor: new Sensor(gauge.Name, SensorKind.Flow, id) { Noise = noise, IsInferred = true },
                Tank: (each.Index, network.To[link] == each.Item.Index ? 1 : -1))).ToList();
        (_given, _tanks) = (given, [.. meters.Select(meter => meter.Tank)]);
        Context = meters.Count == 0 ? given : given.With([.. layout.All, .. meters.Select(meter => meter.Sensor)]);
    }

    /// <summary>The network with those meters after its own sensors. Each has the name of its tank's gauge.</summary>
    public SearchContext Context { get; }

    /// <summary>A record with their readings. A step in which a link switches, or a tank fills or empties, has none.</summary>
    public ResidualSeries Read(ResidualSeries record, CancellationToken cancellation)
    {
        record = record.In(Context, cancellation);
        if (Context == _given)
        {
            return record;
        }

        var (timeline, model) = (record.Timeline, record.Model);
        var residuals = new Matrix(timeline.Count, Context.Layout.Count).Fill(double.NaN);
        var counts = new Matrix(timeline.Count, Context.Layout.Count);
        record.Residuals.CopyInto(residuals, 0);
        record.Counts.CopyInto(counts, 0);
        for (int now = 0, next = 1; next < timeline.Count; now++, next++)
        {
            long seconds = timeline.Times[next] - timeline.Times[now];
            bool isSteady = seconds >= record.Step / 2 && seconds <= 2 * record.Step && model.Statuses[now] == model.Statuses[next]
                && model.TankInflows[now].ToArray().Zip(model.TankInflows[next].ToArray())
                .All(pair => pair.First == 0 == (pair.Second == 0));

            // The model keeps its flows through each of its own steps.
            double lateShare = (1 - Math.Min((double)Context.Network.Times.HydraulicStep / seconds, 1)) / 2;
            foreach (var (i, (boundary, sign)) in isSteady ? _tanks.Index() : [])
            {
                int column = _given.Layout.Count + i;
                double flow = sign * (Volume(next, boundary) - Volume(now, boundary)) / seconds;
                residuals[now, column] = flow - double.Lerp(model.Predicted[now, column], model.Predicted[next, column], lateShare);
                counts[now, column] = double.IsNaN(residuals[now, column]) ? 0 : 1;
            }
        }

        return record with { Residuals = residuals, Counts = counts };

        // NaN for a level that was not read, and for a tank that may be spilling.
        double Volume(int instant, int boundary)
        {
            var tank = (Tank)Context.Network.Nodes[Context.Layout.Boundaries[boundary].Index];
            double level = timeline.Values(instant)[boundary] - tank.Elevation;
            bool spills = tank.CanOverflow && level > tank.MaxLevel - timeline.MarginOf(Context.Layout.Boundaries[boundary]);
            return spills || timeline.GapErrors?[instant, boundary] > 0 || double.IsNaN(level) ? double.NaN : tank.VolumeAt(level);
        }
    }
}
