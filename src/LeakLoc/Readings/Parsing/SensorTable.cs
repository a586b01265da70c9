using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>Finds the columns of a sensor file and reads its rows.</summary>
internal sealed class SensorTable
{
    private static readonly string[] Standard = ["name", "kind", "element", "unit", "noise"];

    private readonly CsvInput _input;
    private readonly Network _network;
    private readonly UnitSystem _units;
    private readonly SensorNames _names;
    private readonly TextRow _header;
    private readonly Dictionary<string, int> _columns = [];

    public SensorTable(CsvInput input, Network network, UnitSystem units)
    {
        (_input, _network, _units, _names) = (input, network, units, new SensorNames(network, []));
        var firstKnown =
            input.Sample.FirstOrDefault(row => !row.IsComment && row.Cells.Any(cell => Column(cell) is null && _names.Knows(cell)));
        var headers = input.Sample.Where(row => row.Cells.Any(cell => Column(cell) is "element" or "id" or "name")).ToList();
        _header = headers.Find(row => row.Cells.Count(cell => Column(cell) is not null) >= Math.Min(2, firstKnown?.Cells.Length ?? 1))
            ?? headers.FirstOrDefault() ?? new TextRow(0, [], false);

        // The standard names win over their synonyms.
        foreach (var (index, cell) in _header.Cells.Index().OrderBy(cell => !Standard.Contains(Vocabulary.Key(cell.Item))))
        {
            _columns.TryAdd(Column(cell) ?? cell, index);
        }

        if (_columns.Remove("id", out int id))
        {
            _ = _columns.TryAdd("element", id) || _columns.TryAdd("name", id);
        }

        if (_header.Cells.Length <= 1 && input.Sample.All(row => row.IsComment || row.Cells.Length <= 1))
        {
            _columns["element"] = 0;
        }

        if (!_columns.ContainsKey("element") && input.Sample.Count > 0)
        {
            throw new InputException(
                input.Path, _header.Line, "The file has no column 'element'.", "Give it the header name,kind,element,unit,noise.");
        }

        foreach (string other in _header.Cells.Where(
            cell => cell.Length > 0 && Column(cell) is null && !Standard.All(_columns.ContainsKey)))
        {
            string hint = Wording.Suggest(other, Standard.Where(column => !_columns.ContainsKey(column)));
            Warnings.Add(new Warning($"The column {CsvInput.Quote(other)} was not used. {hint}".TrimEnd(), input.Path, _header.Line));
        }
    }

    public List<Warning> Warnings { get; } = [];

    /// <summary>The sensor in a row; null for a title, a comment or a header.</summary>
    /// <exception cref="InputException">The row is faulty.</exception>
    public Sensor? Read(TextRow row)
    {
        string Cell(string column) => row[_columns.GetValueOrDefault(column, -1)];
        string element = Cell("element"), kindText = Cell("kind"), unitText = Cell("unit");
        if (row.Line <= _header.Line || row.Cells.Length == 0 || row.Cells.SequenceEqual(_header.Cells)
            || (row.IsComment && !_names.Knows(element)))
        {
            return null;
        }

        if (row.Cells.Length > Math.Max(1, _header.Cells.Length))
        {
            throw _input.Error(
                "This row has more cells than the header.",
                "Put quotation marks around text that holds the separator, and use a decimal point.");
        }

        if (element.Length == 0 && row.Cells.Length == 1 && row[0].Contains(' '))
        {
            Warnings.Add(new Warning($"{CsvInput.Quote(row[0])} names no element, and was taken for a note.", _input.Path, row.Line));
            return null;
        }

        var kind = kindText.Length == 0 ? (SensorKind?)null : Vocabulary.KindOf(kindText) ?? throw _input.Error(
            $"{CsvInput.Quote(kindText)} is not a kind of sensor.",
            $"{Wording.Suggest(kindText, Enum.GetValues<SensorKind>().Select(known => known.Word()))}Use pressure, head, flow or level.");
        string place = kind switch { SensorKind.Flow => "link", SensorKind.Level => "tank", null => "element", _ => "node" };
        var sensor = _names.OnElement(element, kind, unitText) ?? throw (element.Length == 0
            ? _input.Error("This sensor has no element.", "Give the ID of its node or link.")
            : _input.Error(
                $"The network has no {place} {CsvInput.Quote(element)}.",
                $"{_names.Hint(element, kind)}Correct the ID or the kind."));
        sensor = Cell("name") is { Length: > 0 } name ? sensor with { Name = name } : sensor;
        sensor = sensor with { Unit = ParseUnit(sensor, unitText) };
        return sensor with { Noise = ParseNoise(sensor, Cell("noise")) };
    }

    private static string? Column(string header) => Vocabulary.Key(Vocabulary.SplitBracket(header).Name) switch
    {
        "name" or "sensor" or "sensorname" or "sensorid" or "tag" or "tagname" or "logger" or "label" => "name",
        "element" or "elementid" or "node" or "nodeid" or "junction" or "junctionid" => "element",
        "noise" or "sigma" or "std" or "stddev" or "standarddeviation" => "noise",
        "id" => "id",
        _ => Vocabulary.RoleOf(header) switch
        {
            Role.Kind => "kind",
            Role.Unit => "unit",
            _ => null,
        },
    };

    private Unit? ParseUnit(Sensor sensor, string text) => text is "" or "-" ? null
        : sensor.Kind.ParseUnit(text, _network.Units.SpecificGravity) ?? throw new InputException(
            sensor.Kind.UnitError(sensor.Name, text, _input.Path, _input.Line));

    private double? ParseNoise(Sensor sensor, string text)
    {
        if (text.ToUpperInvariant() is "" or "-" or "NA" or "N/A" or "#N/A" or "NAN" or "NULL" or "NONE")
        {
            return null;
        }

        var unit = ParseUnit(sensor, Vocabulary.SplitBracket(_header[_columns["noise"]]).Bracket) ?? sensor.Unit
            ?? sensor.Kind.UnitIn(_units);
        bool read = NumberText.TryParse(text, out double noise);
        noise = unit.ToSi(noise);
        return (read || Quantity.TryParse(text.Replace(',', '.'), unit, _network.Units, out noise, out _)) && noise is >= 0 and < 1e6
            ? noise
            : throw _input.Error(
                $"The noise of sensor '{sensor.Name}' is {CsvInput.Quote(text)}.",
                $"Give a standard deviation in {unit.Symbol} that is not negative, or leave it empty.");
    }
}
