using System.Text.Json;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Detectors;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Cli.Html;

/// <summary>The report of <c>detect</c>: the losses, what was watched, its alarms, and where each leak is if it was located.</summary>
internal static class DetectPage
{
    public static void Write(Job job, WatchResult result, string name, Summary summary, UnitSystem units, Backdrop backdrop) =>
        job.Files.Write(Page.FileName, writer =>
        {
            var (located, losses) = (result.Answers, new LossText(result, units));
            var map = new MapData(result.Network, result.Readings.Sensors) { Backdrop = backdrop };
            var answers = new AnswerData(located, result.Network, map, units);
            bool hasMap = located.Count > 0 || losses.Running.Count > 0;
            string[] mapScripts = located.Count > 0 ? AnswerData.Scripts : [.. hasMap ? MapData.Scripts : [], "picker.js"];
            var page = new Page(writer, "Leak detection", name, job.Terminal.Warnings.Count);
            page.Opening(DetectLead.Of(result, losses, units)).Unscripted(() =>
            {
                if (result.Alarms.Count > 0)
                {
                    page.Heading("Alarms");
                    page.Table(AlarmText.Headings("Alarm", units), result.Alarms.Select(alarm => AlarmText.Row(alarm, result, units)));
                }

                answers.WriteLeads(page, answer => Stopped(answer, result));
            });
            page.End(
                summary,
                job.Terminal.Warnings,
                json =>
                {
                    json.Frame(units, result.Readings.Start);
                    json.Texts("alarmHeadings", AlarmText.Headings("Alarm", units));
                    json.Objects("records", result.Detections, detection => WriteRecord(json, detection, result, losses, units));
                    json.Objects("running", losses.Running, loss => WriteRunning(json, loss, result, losses, map, units));
                    if (hasMap)
                    {
                        map.Write(json, units);
                    }

                    if (located.Count > 0)
                    {
                        answers.Write(json);
                    }
                },
                [.. mapScripts, "losses.js", "detect.js"]);
        });

    /// <summary>Says so if an answer's leak no longer runs.</summary>
    public static string? Stopped(Answer answer, WatchResult result) =>
        result.Alarms.FirstOrDefault(alarm => alarm.Name == answer.Case)?.End is { } end
            ? $"This leak seems to have stopped at {Format.Time(end, result.Readings.Start)}. What follows is where it was."
            : null;

    private static void WriteRunning(Utf8JsonWriter json, Loss loss, WatchResult result, LossText text, MapData map, UnitSystem units)
    {
        var ranking = loss.Alarm.Ranking!;
        Candidate[] area = ranking.SearchArea.Count > 0 ? [.. ranking.SearchArea] : [ranking.Best];
        json.Text("name", loss.Alarm.Name);
        json.WriteNumber("flow", units.Flow.FromSi(loss.Flow));
        json.Text("place", Format.Capitalized(LeakText.Name(ranking.Best)));
        json.WriteString("area", LeakText.Area(ranking, units));
        json.WriteString("since", Format.Time(loss.Alarm.Onset, result.Readings.Start));
        json.WriteString("volume", text.Volume(loss.Volume));
        json.Packed("places", area, candidate => map.PlaceOf(candidate.Kind, candidate.Id));
    }

    private static void WriteRecord(Utf8JsonWriter json, Detection detection, WatchResult result, LossText losses, UnitSystem units)
    {
        json.Text("case", detection.Case);
        json.Objects("alarms", detection.Alarms, alarm =>
        {
            json.Text("name", alarm.Name);
            json.WriteBoolean("isLeak", alarm.Cause == Cause.Leak);
            json.WriteNumber("time", alarm.Time.TotalSeconds);
            json.WriteNumber("onset", alarm.Onset.TotalSeconds);
            json.Optional("end", alarm.End?.TotalSeconds);
            json.Texts("cells", AlarmText.Row(alarm, result, units));
        });
        json.Objects("losses", losses.Losses.Where(loss => detection.Alarms.Any(alarm => alarm.Name == loss.Alarm.Name)), loss =>
        {
            json.Text("name", loss.Alarm.Name);
            json.Text("label", $"{loss.Alarm.Name}, {LeakText.Name(loss.Alarm.Ranking!.Best)}: {losses.Volume(loss.Volume)}");
            json.WriteNumber("volume", loss.Volume);
            json.WriteNumber("first", loss.Alarm.Losses[0].Time.TotalSeconds);
            json.Packed("flows", loss.Alarm.Losses, day => units.Flow.FromSi(day.Value));
        });
        json.Objects("repairs", detection.Repairs, repair => json.WriteNumber("time", repair.TotalSeconds));
        json.Objects("series", detection.Series.Where(series => !series.Points.IsEmpty), series =>
        {
            var unit = series.Kind is { } kind ? Format.UnitOf(kind, units) : null;
            double size = unit?.ToSi(1) ?? 1;
            var points = DailyFigures.WhenKnown(series, detection, result);
            json.Text("name", series.Name);
            json.WriteBoolean("isReading", series == detection.Series[0] || (result.Detector is TrackDetector && unit is not null));
            json.WriteString("unit", unit?.Symbol ?? "");
            json.WriteBoolean("isHeld", result.Detector is TrackDetector);

            // The seconds of a year have more digits than a packed number, and the steps between them have not.
            json.WriteNumber("first", points[0].Time.TotalSeconds);
            json.Packed("steps", [.. points.Select((point, i) => (float)(point.Time - points[Math.Max(i - 1, 0)].Time).TotalSeconds)]);
            json.Packed("values", points, point => point.Value / size);
            json.Packed("expected", points.Any(point => double.IsFinite(point.Expected)) ? points : [], point => point.Expected / size);
            json.Packed("thresholds", points.Any(point => double.IsFinite(point.Threshold)) ? points : [], point => point.Threshold / size);
        });
    }
}
