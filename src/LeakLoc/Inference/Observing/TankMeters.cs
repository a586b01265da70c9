using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Reads each logged tank as a flow meter on its pipe, since the change in its volume is what flowed in. Immutable.</summary>
/// <remarks>Without that, a zone with a tank has no water balance, and a leak's flow could come from anywhere unseen.</remarks>
internal sealed class TankMeters
{
    private const long IdleFor = 2 * TimeOptions.Hour;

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

        record = WithIdleTanks(record, cancellation);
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

    // A tank that stays full for hours gives no water, whatever the model's heads say. Left to them, it would open and shut with
    // every small change of the fit, and the loggers would jump by metres.
    private ResidualSeries WithIdleTanks(ResidualSeries record, CancellationToken cancellation)
    {
        var timeline = record.Timeline;
        ImmutableHashSet<(long, int)> idle =
        [
            .. from tank in _tanks
               from now in Enumerable.Range(0, timeline.Count)
               let spell = Enumerable.Range(now, timeline.Count - now).TakeWhile(later => IsFull(later, tank.Boundary))
               where spell.Any(later => timeline.Times[later] - timeline.Times[now] >= IdleFor)
               select (timeline.Times[now], tank.Boundary),
        ];
        if (idle.IsEmpty)
        {
            return record;
        }

        var model = new NominalRun(Context, timeline.With(idle), cancellation);
        var residuals = record.Residuals.Copy();
        for (int instant = 0; instant < residuals.Rows; instant++)
        {
            Dense.AddScaled(residuals[instant], 1, record.Model.Predicted[instant][..residuals.Columns]);
            Dense.AddScaled(residuals[instant], -1, model.Predicted[instant][..residuals.Columns]);
        }

        // A gauge may also be stuck there, while its tank is all that feeds some loggers.
        bool cutsOff = Enumerable.Range(0, residuals.Rows).Any(instant => Enumerable.Range(0, residuals.Columns)
            .Any(sensor => double.IsNaN(residuals[instant, sensor]) && record.Counts[instant, sensor] > 0));
        return cutsOff ? record : record with { Model = model, Residuals = residuals, Shared = null };

        bool IsFull(int instant, int index)
        {
            var boundary = Context.Layout.Boundaries[index];
            return Context.Network.Nodes[boundary.Index] is Tank tank && !(timeline.GapErrors?[instant, index] > 0)
                && timeline.Values(instant)[index] >= tank.Elevation + tank.MaxLevel - timeline.MarginOf(boundary);
        }
    }
}
