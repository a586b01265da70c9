using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Sensitivity;

/// <summary>Sets each metered zone's inflow against what the model draws there.</summary>
internal static class ZoneBalances
{
    /// <summary>The zones that have a meter on their boundary, the one with most junctions first.</summary>
    /// <param name="context">The network and sensors.</param>
    /// <param name="cases">The readings beside the model, with the name of each case.</param>
    /// <param name="clock">The time of day at the model's time zero, in seconds.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static ImmutableArray<ZoneBalance> Of(
        SearchContext context, IReadOnlyList<(string Name, SimulatedCase Case)> cases, long clock, CancellationToken cancellation)
    {
        var byCase = ParallelLoop.Select(
            cases.Count, context.Threads, i => Compare(context, cases[i].Name, cases[i].Case, cancellation), cancellation);
        return
        [
            .. context.Zones.InNumberedOrder().Where(zone => context.Zones.Meters[zone].Length > 0)
                .Select(zone => Balance(context, zone, [.. byCase.SelectMany(values => values[zone])], clock)),
        ];
    }

    private static ILookup<int, ComparedValue> Compare(
        SearchContext context, string name, SimulatedCase simulated, CancellationToken cancellation)
    {
        var timeline = simulated.Conditions.Timeline;
        var inflows = simulated.Conditions.Inflows() ?? new Matrix(0, 0);

        // A run adds up each zone's outflows when it is given inflows, and keeps the model's own demands where those are unknown.
        var demands = inflows.Rows == 0
            ? inflows
            : new NominalRun(context, timeline, cancellation, new Matrix(inflows.Rows, inflows.Columns).Fill(double.NaN)).ZoneDemands;
        return (from zone in Enumerable.Range(0, inflows.Columns)
                from instant in Enumerable.Range(0, inflows.Rows)
                let time = TimeSpan.FromSeconds(timeline.Times[instant])
                where double.IsFinite(inflows[instant, zone] + demands[instant, zone])
                select (zone, value: new ComparedValue(name, time, inflows[instant, zone], demands[instant, zone])))
            .ToLookup(each => each.zone, each => each.value);
    }

    private static ZoneBalance Balance(SearchContext context, int zone, ImmutableArray<ComparedValue> values, long clock)
    {
        var (network, layout, meters) = (context.Prepared.Network, context.Layout, context.Zones.Meters[zone]);
        int[] zoneOf = context.Zones.Of;
        var byEndsInside = Enumerable.Range(0, network.Links.Length)
            .ToLookup(link => (zoneOf[network.From[link]] == zone ? 1 : 0) + (zoneOf[network.To[link]] == zone ? 1 : 0));
        var unmetered = byEndsInside[1].Except(meters.Select(meter => layout.Elements[meter.Sensor]))
            .Where(link => !context.Prepared.IsAlwaysShut(link));
        return new ZoneBalance
        {
            Junctions = [.. network.Nodes.Where((_, node) => zoneOf[node] == zone).Select(node => node.Id)],
            PipeLength = byEndsInside[2].Sum(link => (context.Network.Links[link] as Pipe)?.Length ?? 0),
            MetersIn = [.. meters.Where(meter => meter.Sign > 0).Select(meter => layout.All[meter.Sensor])],
            MetersOut = [.. meters.Where(meter => meter.Sign < 0).Select(meter => layout.All[meter.Sensor])],
            UnmeteredLinks = [.. unmetered.Select(link => network.Links[link].Id)],
            Values = values,
            NightInflow = UsualNight(values, clock, value => value.Measured),
            NightDemand = UsualNight(values, clock, value => value.Modelled),
        };
    }

    private static double UsualNight(IEnumerable<ComparedValue> values, long clock, Func<ComparedValue, double> flow) =>
        (from record in values.GroupBy(value => value.Case)
         from night in NightFlow.Of(new TimeSeries(record.Select(value => (value.Time, flow(value)))), clock)
         select night.Flow).Median();
}
