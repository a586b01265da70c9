using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>Which column of a sensor file is which. Columns are asked for by their standard names.</summary>
internal sealed class SensorColumns
{
    private static readonly string[] Standard =
        ["name", "kind", "element", "unit", "noise", "elevation", "scale", "offset", "sets", "sampling", "from", "to", "x", "y",
            "latitude", "longitude"];

    private static readonly string[] ForPeople =
    [
        "comment", "comments", "description", "desc", "note", "notes", "remark", "remarks", "address", "street",
        "bemerkung", "kommentar", "beschreibung", "commentaire", "remarque", "comentario", "descripción", "descrizione", "opmerking",
    ];

    private readonly Dictionary<string, int> _columns = [];
    private readonly TextRow? _unitRow;

    /// <exception cref="InputException">No column places the sensors.</exception>
    public SensorColumns(CsvInput input, SensorNames names)
    {
        var firstKnown =
            input.Sample.FirstOrDefault(row => !row.IsComment && row.Cells.Any(cell => Column(cell) is null && names.Knows(cell)));
        var headers =
            input.Sample.Where(row => row.Cells.Any(cell => Column(cell) is "element" or "id" or "name") || HasXAndY(row)).ToList();
        Header = headers.Find(row => row.Cells.Count(cell => Column(cell) is not null) >= Math.Min(2, firstKnown?.Cells.Length ?? 1))
            ?? headers.FirstOrDefault() ?? new TextRow(0, [], false);

        // The standard names win over their synonyms.
        foreach (var (index, cell) in Header.Cells.Index().OrderBy(cell => !Standard.Contains(Vocabulary.Key(cell.Item))))
        {
            if (Column(cell) is { } column)
            {
                _columns.TryAdd(column, index);
            }
        }

        if (_columns.Remove("id", out int id))
        {
            // Beside coordinates, an ID is the logger's own unless the network knows it.
            bool isName = HasXAndY(Header) && !input.Sample.Any(row => row.Line > Header.Line && names.Knows(row[id]));
            _ = (!isName && _columns.TryAdd("element", id)) || _columns.TryAdd("name", id);
        }

        if (Header.Cells.Length <= 1 && input.Sample.All(row => row.IsComment || row.Cells.Length <= 1))
        {
            _columns["element"] = 0;
        }

        if (!_columns.ContainsKey("element") && !HasXAndY(Header) && input.Sample.Count > 0)
        {
            throw new InputException(
                input.Path,
                Header.Line,
                "The file has no column 'element'.",
                "Give it the header name,kind,element,unit,noise, or place the sensors by x and y, or latitude and longitude.",
                isOtherContent: true);
        }

        var second = input.Sample.FirstOrDefault(row => row.Line > Header.Line);
        _unitRow = second is not null && Header.Cells.Length > 1 && IsUnitRow(second, names) ? second : null;
        Unused = UnusedColumns(input.Path);
    }

    /// <summary>It has no cells if the file is a plain list.</summary>
    public TextRow Header { get; }

    /// <summary>The last line before the sensors.</summary>
    public int LastLine => (_unitRow ?? Header).Line;

    /// <summary>The warning about the columns that are not read; null if there are none.</summary>
    public Warning? Unused { get; }

    /// <summary>A row's cell in a column; empty if the file has no such column.</summary>
    public string Cell(TextRow row, string column) => row[_columns.GetValueOrDefault(column, -1)];

    /// <summary>The unit that the header or a row of units gives a column, as written; empty if none.</summary>
    public string UnitOf(string column) => Vocabulary.SplitBracket(Cell(Header, column)).Bracket is { Length: > 0 } unit ? unit
        : _unitRow is null ? ""
        : Cell(_unitRow, column).Trim('[', ']', '(', ')', '-');

    private static bool HasXAndY(TextRow row) => HasBoth(row, "x", "y") || HasBoth(row, "longitude", "latitude");

    private static bool HasBoth(TextRow row, string one, string other) =>
        row.Cells.Any(cell => Column(cell) == one) && row.Cells.Any(cell => Column(cell) == other);

    private static string? Column(string header) => Vocabulary.Key(Vocabulary.SplitBracket(header).Name) switch
    {
        "name" or "sensor" or "sensorname" or "sensorid" or "tag" or "tagname" or "logger" or "label" => "name",
        "element" or "elementid" or "node" or "nodeid" or "junction" or "junctionid" => "element",
        "noise" or "sigma" or "std" or "stddev" or "standarddeviation" => "noise",
        "elevation" or "elev" or "loggerelevation" or "sensorelevation" => "elevation",
        "scale" or "scalefactor" => "scale",
        "x" or "easting" or "xcoord" or "xcoordinate" => "x",
        "y" or "northing" or "ycoord" or "ycoordinate" => "y",
        "latitude" or "lat" or "gpslatitude" or "breitengrad" or "latitud" or "latitudine" => "latitude",
        "longitude" or "lon" or "long" or "lng" or "gpslongitude" or "längengrad" or "longitud" or "longitudine" => "longitude",
        ("id" or "offset" or "sets" or "sampling" or "from" or "to") and var key => key,
        _ => Vocabulary.RoleOf(header) switch
        {
            Role.Kind => "kind",
            Role.Unit => "unit",
            _ => null,
        },
    };

    private bool IsUnitRow(TextRow row, SensorNames names)
    {
        string[] bare = Array.ConvertAll(row.Cells, cell => cell.Trim('[', ']', '(', ')', '-'));
        return !names.Knows(Cell(row, "element")) && !bare.Any(NumberText.IsNumber)
            && Cell(row, "kind") is var kind && Vocabulary.KindOf(kind) is null
            && bare.All(cell => cell.Length == 0 || SensorUnits.IsUnit(cell) || Vocabulary.RoleOf(cell) == Role.Unit);
    }

    private Warning? UnusedColumns(string path)
    {
        string[] unused =
        [
            .. Header.Cells.Where((cell, index) =>
                cell.Length > 0 && !_columns.ContainsValue(index) && !ForPeople.Contains(Vocabulary.Key(cell))),
        ];
        string[] missing = [.. Standard.Where(column => !_columns.ContainsKey(column))];
        string hint = unused.Select(cell => Wording.Suggest(cell, missing)).FirstOrDefault(text => text.Length > 0, "");
        string subject = unused.Length == 1 ? $"column {CsvInput.Quote(unused[0])} was" : $"columns {Wording.List(unused, 20)} were";
        return unused.Length == 0 ? null : new Warning($"The {subject} not used. {hint}".TrimEnd(), path, Header.Line);
    }
}
