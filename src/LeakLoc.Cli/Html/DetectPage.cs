using System.Text.Json;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Detectors;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Cli.Html;

/// <summary>The report of <c>detect</c>: what was watched, with its alarms, and where each leak is if it was located.</summary>
internal static class DetectPage
{
    public static void Write(Job job, WatchResult result, string path, Summary summary, UnitSystem units, Backdrop backdrop) =>
        job.Files.Write(Page.FileName, writer =>
        {
            var located = result.Answers;
            var map = new MapData(result.Network, result.Readings.Sensors) { Backdrop = backdrop };
            var answers = new AnswerData(located, result.Network, map, units);
            var page = new Page(writer, "Leak detection", Page.NameOf(result.Network, path), job.Terminal.Warnings.Count);
            answers.AddTemplates(page.Opening(LeadOf(result, units))).End(
                summary,
                job.Terminal.Warnings,
                json =>
                {
                    json.Frame(units, result.Readings.Start);
                    json.Objects("records", result.Detections, detection => WriteRecord(json, detection, result.Readings.Start, units));
                    if (located.Count > 0)
                    {
                        map.Write(json, units);
                        answers.Write(json);
                    }
                },
                [.. located.Count > 0 ? AnswerData.Scripts : [], "detect.js"]);
        });

    private static Lead LeadOf(WatchResult result, UnitSystem units)
    {
        var (alarms, readings) = (result.Alarms, result.Readings);
        string Time(TimeSpan time) => Format.Time(time, readings.Start);
        string cases = readings.Cases > 1 ? $" in {Wording.Count(readings.Cases, "case")}" : "";
        string watched =
            $"The {result.Detector.Name} method watched the readings from {Time(readings.From)} to {Time(readings.To)}{cases}.";
        if (alarms.Count == 0)
        {
            return new Lead("No alarm", [watched, "A leak that was already running, or is too small to stand out, raises none."], []);
        }

        int open = alarms.Count(alarm => alarm.End is null);
        List<Tile> tiles = [new("Alarms", $"{alarms.Count}", open == alarms.Count ? "" : $"{alarms.Count - open} of the leaks stopped")];
        if (alarms.Where(alarm => alarm.LeakFlow is not null).MaxBy(alarm => alarm.LeakFlow) is { LeakFlow: { } flow } largest)
        {
            tiles.Add(new("Largest leak", Format.In(units.Flow, flow), $"from {Time(largest.Onset)}"));
        }

        if (readings.Cases == 1 && alarms.Where(alarm => alarm.End is null).Sum(alarm => alarm.LeakFlow) is > 0 and { } running)
        {
            tiles.Add(new("Still leaking", Format.In(units.Flow, running), $"from {Wording.Count(open, "leak")}, when the record ends"));
        }

        var latest = alarms.MaxBy(alarm => alarm.Time) ?? alarms[^1];
        string size = latest.LeakFlow is { } last ? $" of {Format.In(units.Flow, last)}" : "";
        string told = $"The {(alarms.Count > 1 ? "latest " : "")}alarm came at {Time(latest.Time)}, "
            + $"for a leak{size} that began at about {Time(latest.Onset)}.";
        return new Lead($"{Wording.Count(alarms.Count, "leak")} detected", [watched, told], tiles);
    }

    private static void WriteRecord(Utf8JsonWriter json, Detection detection, DateTime? start, UnitSystem units)
    {
        json.Text("case", detection.Case);
        json.Objects("alarms", detection.Alarms, alarm =>
        {
            json.Text("name", alarm.Name);
            json.WriteNumber("time", alarm.Time.TotalSeconds);
            json.WriteNumber("onset", alarm.Onset.TotalSeconds);
            json.Optional("end", alarm.End?.TotalSeconds);
            json.Texts("cells", AlarmText.Row(alarm, start, units));
        });
        json.Objects("repairs", detection.Repairs, repair => json.WriteNumber("time", repair.TotalSeconds));
        json.Objects("series", detection.Series.Where(series => !series.Points.IsEmpty), series =>
        {
            var unit = series.Kind is { } kind ? Format.UnitOf(kind, units) : null;
            double size = unit?.ToSi(1) ?? 1;
            WatchedPoint[] points = [.. series.Points];
            json.Text("name", series.Name);
            json.WriteString("unit", unit?.Symbol ?? "");

            // The seconds of a year have more digits than a packed number, and the steps between them have not.
            json.WriteNumber("first", points[0].Time.TotalSeconds);
            json.Packed("steps", [.. points.Select((point, i) => (float)(point.Time - points[Math.Max(i - 1, 0)].Time).TotalSeconds)]);
            json.Packed("values", points, point => point.Value / size);
            json.Packed("expected", points.Any(point => double.IsFinite(point.Expected)) ? points : [], point => point.Expected / size);
            json.Packed("thresholds", points.Any(point => double.IsFinite(point.Threshold)) ? points : [], point => point.Threshold / size);
        });
    }
}
