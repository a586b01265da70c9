using System.Text.Json;
using LeakLoc.Calibration;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Html;

/// <summary>The report of <c>calibrate</c>: how the model does now, the faults to check, the changes on a map, and each series.</summary>
internal sealed class CalibratePage(CalibrationResult result, UnitSystem units)
{
    private readonly ValidationText _validation = new(result, units);
    private readonly ChangeText _changes = new(result);
    private readonly MapData _map = new(result.Network, result.Sensors);

    public static void Write(Job job, CalibrationResult result, string path, Summary summary, UnitSystem units) =>
        job.Files.Write(Page.FileName, writer =>
        {
            var page = new CalibratePage(result, units);
            new Page(writer, "Calibration", Page.NameOf(result.Network, path), job.Terminal.Warnings.Count)
                .Opening(page.LeadOf())
                .End(summary, job.Terminal.Warnings, page.WriteData, [.. MapData.Scripts, "compared.js", "changes.js", "calibrate.js"]);
        });

    private Lead LeadOf()
    {
        var text = _validation;
        (string Label, Gain? Gain)[] gains =
            [("On days left out", text.LeftOutDays), ($"At a {text.Noun} left out", text.LeftOutSensors), ("Where fitted", text.Fitted)];
        List<Tile> tiles =
        [
            .. from each in gains
               where each.Gain is not null
               select new Tile(each.Label, text.Amount(each.Gain!.After), $"off, against {text.Amount(each.Gain.Before)} before"),
            new("Values changed", $"{result.Changes.Length:N0}", $"with {Wording.Count(_changes.Faults.Count, "fault")} to check"),
        ];
        string headline = text.LeftOutDays is { } days ? $"On days left out of the fit, a typical {text.Noun} {Told(days)}"
            : text.LeftOutSensors is { } sensors ? $"A typical {text.Noun} that is left out of the fit {Told(sensors)}"
            : "The calibrated model";
        string faults = _changes.Faults.Count == 0 ? "No single fault, such as a shut pipe, is proposed."
            : "Check each numbered fault in the street: the calibrated model has it already.";
        return new Lead(headline, text.Sentences().Append(faults), tiles)
        {
            Cards = _changes.Faults.Select(
                fault => new Card(fault.Title, $"{Format.Chance(fault.Chance)} chance", fault.Sentences(), fault.Doubt())),
        };

        string Told(Gain gain) => $"is {text.Amount(gain.After)} off, and was {text.Amount(gain.Before)}";
    }

    private void WriteData(Utf8JsonWriter json)
    {
        json.Frame(units, result.Before.Readings.Start);
        _map.Write(json, units);
        json.Objects("faults", _changes.Faults, fault =>
        {
            json.Text("title", fault.Title);
            json.Packed("places", [.. fault.Changes.Select(PlaceOf).Concat(fault.First.LookAlikes.Select(id => LookAlike(fault, id)))]);
        });
        json.Objects("changes", _changes.Spread, same =>
        {
            json.WriteString("property", CalibrationCsv.Word(same[0].Property));
            json.Texts("ids", same.Select(change => change.Id));
            json.Texts("units", same.Select(result.UnitOf));
            json.Packed("places", same, change => PlaceOf(change));
            json.Packed("sizes", same, ChangeText.Size);
            json.Packed("before", same, change => change.Before);
            json.Packed("after", same, change => change.After);
            json.Packed("doubts", same, change => change.Uncertainty ?? double.NaN);
        });
        json.Packed("unseen", result.UnseenPipes, id => _map.PlaceOf(PlaceKind.Pipe, id));
        json.WriteString("unseenMeaning", _changes.Unseen);
        WriteSensors(json);
    }

    private void WriteSensors(Utf8JsonWriter json)
    {
        var charted = _validation.ByKind.SelectMany(kind => kind.Take(ComparedSeries.MostCharts)).ToHashSet();
        int room = ComparedSeries.Room(result.Before.Readings.Cases, 2 * charted.Count);
        json.Texts("sensorHeadings", _validation.Headings);
        json.WriteString("sensorMeaning", _validation.Meaning);
        json.Objects("sensors", _validation.ByKind.SelectMany(kind => kind), each =>
        {
            var (index, unit) = (result.Validation.IndexOf(each), each.Sensor.UnitIn(units));
            json.Text("name", each.Sensor.Name);
            json.WriteString("unit", unit.Symbol);
            json.Texts("cells", _validation.Row(each));
            json.Compared("series", charted.Contains(each) ? result.Before.Sensors[index].Values : [], unit, room);
            json.Compared("after", charted.Contains(each) ? AsRead(result.After.Sensors[index], each.Sensor) : [], unit, room);
        });
    }

    // The calibrated model as the uncorrected sensor would read it, so that one measured line serves for both models.
    private IEnumerable<ComparedValue> AsRead(SensorMisfit after, Sensor given)
    {
        var fitted = result.Sensors.First(sensor => sensor.Name == given.Name);
        return after.Values.Select(value => value with { Measured = Uncorrected(value.Measured), Modelled = Uncorrected(value.Modelled) });

        double Uncorrected(double value) => ((value - fitted.Offset) / fitted.Scale * given.Scale) + given.Offset;
    }

    // NaN for what has no one place on the map.
    private float PlaceOf(ModelChange change) => change.Property switch
    {
        ChangedProperty.Pattern => float.NaN,
        ChangedProperty.Offset or ChangedProperty.Scale => SensorPlace(change.Id),
        ChangedProperty.Demand or ChangedProperty.Emitter => _map.PlaceOf(PlaceKind.Node, change.Id),
        ChangedProperty.Setting when result.Network.FindLink(change.Id) is not Valve => _map.PlaceOf(PlaceKind.Node, change.Id),
        _ => _map.PlaceOf(PlaceKind.Pipe, change.Id),
    };

    private float LookAlike(ProposedFault fault, string id) =>
        fault.First.Property == ChangedProperty.Offset ? SensorPlace(id)
        : result.Network.FindLink(id) is { } link && (link is not Pipe || fault.First.Property is not ChangedProperty.Setting)
            ? _map.PlaceOf(PlaceKind.Pipe, id)
        : result.Network.FindNode(id) is not null ? _map.PlaceOf(PlaceKind.Node, id)
        : float.NaN;

    private float SensorPlace(string name) =>
        result.Sensors.FirstOrDefault(sensor => sensor.Name == name) is { } named ? _map.PlaceOf(named) : float.NaN;
}
