using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Inference;

/// <summary>
/// The change in each metered zone's night flow, from its meters alone, with an error that is learnt from its own nights.
/// </summary>
/// <remarks>A meter that lacks those nights is passed over, and the zones on its two sides are then one.</remarks>
internal sealed class NightBalance
{
    private const int LeastBaselineNights = 2;

    private readonly InstrumentedNetwork _context;

    /// <param name="context">The network and sensors.</param>
    /// <param name="baseline">The records from before.</param>
    /// <param name="record">The later one.</param>
    public NightBalance(InstrumentedNetwork context, IReadOnlyList<ResidualSeries> baseline, ResidualSeries record)
    {
        _context = context;
        Zones = new MeteredZones(context.Layout, meter =>
            Nights([record], [(meter, 1)]).Length > 0 && Nights(baseline, [(meter, 1)]).Length >= LeastBaselineNights);
        Changes =
        [
            .. from zone in Enumerable.Range(0, Zones.Count)
               where Zones.IsClosed[zone]
               let meters = Zones.Meters[zone].Concat(Customers(zone, [.. baseline, record])).ToArray()
               let before = Nights(baseline, meters)
               let after = Nights([record], meters)
               where before.Length >= LeastBaselineNights && after.Length > 0
               select Compare(zone, meters, (before, after), baseline, record),
        ];
    }

    public MeteredZones Zones { get; }

    /// <summary>One for each zone that has a balance.</summary>
    public ImmutableArray<NightChange> Changes { get; }

    /// <summary>The zone that water at a place is drawn from; -1 for none.</summary>
    public int ZoneOf(Hypothesis place, SearchContext context) =>
        new Event(place, 1).Outflows(context.Columns).Select(end => Zones.Of[end.Junction]).DefaultIfEmpty(-1).Max();

    /// <summary>The meters that count water into a zone.</summary>
    public IEnumerable<Sensor> Inlets(int zone) =>
        Zones.Meters[zone].Where(meter => meter.Sign > 0).Select(meter => _context.Layout.All[meter.Sensor]);

    private static bool IsNight(long time) => NightFlow.SmallHours.Holds(time % TimeOptions.Day);

    // A customer whose demand is logged in every record counts as a meter out of the zone.
    private IEnumerable<(int Sensor, int Sign)> Customers(int zone, ResidualSeries[] records) =>
        from boundary in _context.Layout.Boundaries
        where boundary.Kind == InputKind.Demand && Zones.Of[boundary.Index] == zone
        where Array.TrueForAll(records, record => Nights([record], [(boundary.Sensor, -1)]).Length > 0)
        select (boundary.Sensor, -1);

    private NightChange Compare(
        int zone, (int Sensor, int Sign)[] meters, (double[] Before, double[] After) nights, IReadOnlyList<ResidualSeries> baseline,
        ResidualSeries record)
    {
        var (before, after) = nights;
        double change = after.Average() - before.Average();
        var usual = Inflows(baseline, meters).ToLookup(each => each.Time % TimeOptions.Day / TimeOptions.Hour, each => each.Flow);
        double extra = Inflows([record], meters).GroupBy(each => each.Time % TimeOptions.Day / TimeOptions.Hour, each => each.Flow)
            .Where(hour => usual.Contains(hour.Key)).Select(hour => hour.Average() - usual[hour.Key].Average() - change)
            .Select(beyond => Math.Max(Math.Sign(change) * beyond, 0)).DefaultIfEmpty().RootMeanSquare();
        var metered = meters.Select(meter => Nights(baseline, [meter]).Average());
        return NightChange.Between(before, after, metered, usual.Average(hour => hour.Average()), extra) with { Zone = zone };
    }

    private double[] Nights(IReadOnlyList<ResidualSeries> records, (int Sensor, int Sign)[] meters) =>
    [
        .. Inflows(records, meters).Where(each => IsNight(each.Time))
            .GroupBy(each => (each.Record, each.Time / TimeOptions.Day), each => each.Flow).Select(night => night.Average()),
    ];

    // Times count from the midnight before the model's start.
    private IEnumerable<(int Record, long Time, double Flow)> Inflows(
        IReadOnlyList<ResidualSeries> records, (int Sensor, int Sign)[] meters) =>
        from record in records.Index()
        from time in record.Item.Timeline.Times.Index()
        let flow = meters.Sum(meter => meter.Sign * record.Item.Flow(_context.Layout, time.Index, meter.Sensor))
        where double.IsFinite(flow)
        select (record.Index, time.Item + _context.Network.Times.StartClock, flow);
}
