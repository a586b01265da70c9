using System.Text.Json;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Html;

/// <summary>Measured beside modelled values, shortened for the charts of <c>compared.js</c>.</summary>
internal static class ComparedSeries
{
    // These keep a page of a long record, or of a logger at every junction, to some megabytes.
    public const int MostCharts = 120;
    private const int MostPoints = 500;
    private const int PointsInPage = 200_000;

    /// <summary>The points that each case of each of so many series may have.</summary>
    public static int Room(int cases, int series) => Math.Clamp(PointsInPage / cases / Math.Max(1, series), 6, MostPoints);

    /// <summary>What was inferred in the first case, for <c>inferred.js</c>.</summary>
    public static void Inferred(this Utf8JsonWriter json, ReadingsSummary readings, UnitSystem units)
    {
        var first = readings.Inferred?.Cases[0];
        var sensors = readings.Inferred?.Sensors.Zip(first!.Series).Where(each => each.Second.Count > 0).Take(MostCharts) ?? [];
        json.Objects("inferred", sensors, each =>
        {
            var (unit, series) = (each.First.UnitIn(units), each.Second);
            json.Text("name", each.First.Name);
            json.WriteString("unit", unit.Symbol);
            var values = Enumerable.Range(0, series.Count)
                .Select(i => new ComparedValue(first!.Name, TimeSpan.FromSeconds(series.Seconds[i]), double.NaN, series.Values[i]));
            json.Compared("series", values, unit, MostPoints);
        });
    }

    /// <summary>A series for each case.</summary>
    public static void Compared(this Utf8JsonWriter json, string name, IEnumerable<ComparedValue> values, Unit unit, int room) =>
        json.Objects(name, values.GroupBy(value => value.Case), same =>
        {
            ComparedValue[] all = [.. same];
            int stride = (all.Length + room - 1) / room;
            double first = all[0].Time.TotalSeconds;
            json.Text("case", same.Key);
            json.WriteNumber("stride", stride);
            json.WriteNumber("first", first);
            json.Packed("times", SeriesMeans.Of(Array.ConvertAll(all, value => value.Time.TotalSeconds - first), stride, 1));
            json.Packed("measured", SeriesMeans.Of(Array.ConvertAll(all, value => value.Measured), stride, unit.ToSi(1)));
            json.Packed("modelled", SeriesMeans.Of(Array.ConvertAll(all, value => value.Modelled), stride, unit.ToSi(1)));
        });
}
