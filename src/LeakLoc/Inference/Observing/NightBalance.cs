using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Inference;

/// <summary>How far one zone's night flow has moved since the baseline. Flows are in m³/s.</summary>
/// <param name="Zone">Its number in its balance.</param>
/// <param name="Before">Its night flow in the baseline.</param>
/// <param name="Change">What that has risen by.</param>
/// <param name="Deviation">The scale of that figure's error, which has Student's distribution.</param>
/// <param name="Freedom">The degrees of freedom.</param>
internal sealed record NightChange(int Zone, double Before, double Change, double Deviation, double Freedom)
{
    /// <summary>The likelihood of a further loss that is known to some variance, against that of none.</summary>
    public double Ratio(double loss, double variance) =>
        StudentT.PDF(loss, Math.Sqrt((Deviation * Deviation) + variance), Freedom, Change) / StudentT.PDF(0, Deviation, Freedom, Change);
}

/// <summary>
/// The change in each metered zone's night flow, from its meters alone, with an error that is learnt from its own nights.
/// </summary>
/// <remarks>A meter that lacks those nights is passed over, and the zones on its two sides are then one.</remarks>
internal sealed class NightBalance
{
    private const int LeastBaselineNights = 2;

    // Before any is seen, night flows are taken to scatter by this share of themselves and of what passes the meters, and that counts
    // as so many nights.
    private const double UsualScatter = 0.04;
    private const double MeterScatter = 0.01;
    private const double PriorNights = 3;

    // Nights in a row are alike, so their mean is no surer than that of this many.
    private const double MostNights = 2;

    // A leak adds the same at every hour. If some share of the day's demand comes on top, the night's may have grown by this much of it.
    private const double NightShareOfDay = 0.5;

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

    private static bool IsNight(long time) => time % TimeOptions.Day is >= TimeOptions.Hour and < 5 * TimeOptions.Hour;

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
        double night = before.Average(), change = after.Average() - night;
        double metered = meters.Sum(meter => Math.Pow(MeterScatter * Nights(baseline, [meter]).Average(), 2));
        double freedom = before.Length - 1 + PriorNights;
        double variance = (before.Sum(flow => Math.Pow(flow - night, 2)) + (PriorNights * (Math.Pow(UsualScatter * night, 2) + metered)))
            / freedom;
        var usual = Inflows(baseline, meters).ToLookup(each => each.Time % TimeOptions.Day / TimeOptions.Hour, each => each.Flow);
        double extra = Inflows([record], meters).GroupBy(each => each.Time % TimeOptions.Day / TimeOptions.Hour, each => each.Flow)
            .Where(hour => usual.Contains(hour.Key)).Select(hour => hour.Average() - usual[hour.Key].Average() - change)
            .Select(beyond => Math.Max(Math.Sign(change) * beyond, 0)).DefaultIfEmpty().RootMeanSquare();
        double ofWeather = NightShareOfDay * night * extra / Math.Max(
            usual.Average(hour => hour.Average()) - night, extra + double.Epsilon);
        double ofNights = variance * ((1.0 / before.Length) + (1 / Math.Min(after.Length, MostNights)));
        return new NightChange(zone, night, change, Math.Max(Math.Sqrt(ofNights + (ofWeather * ofWeather)), 1e-6), freedom);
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
