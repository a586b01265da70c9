using System.Globalization;
using System.Text.RegularExpressions;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Districts;

/// <summary>Reads a list of districts.</summary>
/// <remarks>
/// The columns are <c>name,inflow,model,sensors,measurements,operations,properties,mains,night_use</c>. Only <c>name</c> is required.
/// </remarks>
public static partial class DistrictsCsv
{
    private const long MostBytes = 64 << 20;

    // No district has fewer metres of mains than this, or as many km.
    private const double LeastMetres = 500;

    private static readonly string[] Columns =
        ["name", "inflow", "model", "sensors", "measurements", "operations", "properties", "mains", "night_use"];

    /// <summary>Reads a text file or a workbook. A faulty cell stops only its district, which is reported when it is watched.</summary>
    /// <param name="path">The file. The paths in it count from its folder.</param>
    /// <param name="options">Its <see cref="ReadingOptions.Encoding"/> applies.</param>
    /// <exception cref="InputException">The file cannot be used, or a district has no name of its own.</exception>
    public static DistrictList Read(string path, ReadingOptions? options = null)
    {
        using var input = TableSource.InFile(path, MostBytes, CancellationToken.None)[0].Open(options?.Encoding, MostBytes);
        var header = input.Sample.Where(row => !row.IsComment && row.Cells.Any(cell => ColumnOf(cell) == "name"))
            .MaxBy(row => row.Cells.Count(cell => ColumnOf(cell) is not null))
            ?? throw new InputException(path, 0, "This is no list of districts.", "Give it a header such as name,inflow,properties.");
        var table = new Table(input.Path, Path.GetDirectoryName(path) ?? "", header);
        var districts = new OrderedDictionary<string, (District District, int Line)>(StringComparer.OrdinalIgnoreCase);
        while (input.Read())
        {
            var row = input.Row();
            if (row.Line > header.Line && !row.IsComment && row.Cells.Length > 0 && !row.Cells.SequenceEqual(header.Cells)
                && table.Read(row) is var district && !districts.TryAdd(district.Name, (district, row.Line)))
            {
                throw input.Error(
                    $"District {CsvInput.Quote(district.Name)} is already on line {districts[district.Name].Line}.",
                    "Give each district one row, and join its meters with + and - under 'inflow'.");
            }
        }

        table.Warnings.AddRange(input.EncodingDoubt(options?.Encoding) is { } doubt ? [doubt] : []);
        return districts.Count > 0
            ? new DistrictList([.. districts.Values.Select(each => each.District)], [.. table.Warnings.Distinct()])
            : throw new InputException(path, header.Line, "The file lists no districts.", "Give a row for each, under the header.");
    }

    private static string? ColumnOf(string heading) => Vocabulary.Key(Vocabulary.SplitBracket(heading).Name) switch
    {
        "district" or "districtname" or "dma" or "dmaname" => "name",
        "connections" => "properties",
        "mainslength" => "mains",
        var key => Array.Find(Columns, column => Vocabulary.Key(column) == key),
    };

    [GeneratedRegex(@"^[1-9]\d{0,2}(?:[,.'’\s]\d{3})+$")]
    private static partial Regex Thousands();

    [GeneratedRegex(@"^[1-9]\d{0,2},\d{3}(?!\d)")]
    private static partial Regex EitherMark();

    private sealed class Table
    {
        private readonly string _path;
        private readonly string _folder;
        private readonly TextRow _header;
        private readonly string?[] _columns;

        public Table(string path, string folder, TextRow header)
        {
            (_path, _folder, _header, _columns) = (path, folder, header, Array.ConvertAll(header.Cells, ColumnOf));
            if (_columns.OfType<string>().CountBy(column => column).FirstOrDefault(each => each.Value > 1).Key is { } twice)
            {
                throw new InputException(path, header.Line, $"Two columns give '{twice}'.", "Remove or rename one.");
            }

            Warnings.AddRange(
                from heading in header.Cells
                where heading.Length > 0 && ColumnOf(heading) is null
                select new Warning(
                    $"Column {CsvInput.Quote(heading)} was not used. {Wording.Suggest(heading, Columns)}".TrimEnd(), path, header.Line));
        }

        public List<Warning> Warnings { get; } = [];

        public District Read(TextRow row)
        {
            var district = new District(CsvOutput.Unescape(row[Array.IndexOf(_columns, "name")]) is { Length: > 0 } name ? name
                : throw new InputException(_path, row.Line, "This district has no name.", "Give it one, or remove the row."));
            try
            {
                return Filled(district, row);
            }
            catch (InputException fault)
            {
                return district with { Fault = fault.Errors[0] };
            }
        }

        private District Filled(District district, TextRow row)
        {
            if (row.Cells.Length > _columns.Length)
            {
                throw new InputException(
                    _path, row.Line, "This row has more cells than the header.",
                    "Put quotation marks around text that holds the separator, and use a decimal point.");
            }

            return district with
            {
                Inflow = Cell(row, "inflow"),
                Model = PathIn(row, "model"),
                Sensors = PathIn(row, "sensors"),
                Measurements = PathIn(row, "measurements"),
                Operations = PathIn(row, "operations"),
                Properties = Count(row, "properties"),
                Mains = Amount(row, "mains", Dimension.Length, "a length above zero with its unit, such as 12.5 km"),
                NightUse = Amount(row, "night_use", Dimension.Flow, "a flow with its unit, such as 0.8 L/s"),
            };
        }

        private string? Cell(TextRow row, string column) =>
            row[Array.IndexOf(_columns, column)] is var cell && Vocabulary.IsMissing(cell) ? null : CsvOutput.Unescape(cell);

        // A list that was made on Windows is run on a cluster.
        private string? PathIn(TextRow row, string column) =>
            Cell(row, column) is { } path ? Path.Combine(_folder, path.Replace('\\', Path.DirectorySeparatorChar)) : null;

        private int? Count(TextRow row, string column) => Cell(row, column) is not { } text ? null
            : NumberText.TryParse(Thousands().IsMatch(text) ? string.Concat(text.Where(char.IsAsciiDigit)) : text, out double count)
                && count is >= 1 and <= int.MaxValue && double.IsInteger(count) ? (int)count
            : throw Faulty(row, column, "a whole number above zero");

        private double? Amount(TextRow row, string column, Dimension dimension, string expected)
        {
            if (Cell(row, column) is not { } text)
            {
                return null;
            }

            string stated = Vocabulary.SplitBracket(_header[Array.IndexOf(_columns, column)]).Bracket;
            var bare = dimension == Dimension.Flow ? UnitSystem.Si.Flow : UnitSystem.Si.Length;
            if (EitherMark().IsMatch(text))
            {
                throw Faulty(row, column, "it with a decimal point and no mark between thousands");
            }

            if ((stated.Length > 0 && !Unit.TryParse(stated, out bare)) || bare.Dimension != dimension)
            {
                throw new InputException(_path, _header.Line, $"'{column}' cannot be in {CsvInput.Quote(stated)}.", $"Give {expected}.");
            }

            if (!Quantity.TryParse(text.Replace(',', '.'), bare, UnitSystem.Si, out double si, out var unit) || unit.Dimension != dimension
                || si < 0 || (si == 0 && dimension == Dimension.Length))
            {
                throw Faulty(row, column, expected);
            }

            if (dimension == Dimension.Length && stated.Length == 0 && NumberText.IsNumber(text) && si < LeastMetres)
            {
                Warnings.Add(new Warning(
                    string.Create(CultureInfo.InvariantCulture, $"Lengths under {LeastMetres} with no unit were read as km. ")
                    + "State the unit in the header, as in 'mains [km]'.", _path, _header.Line));
                return 1000 * si;
            }

            return si;
        }

        private InputException Faulty(TextRow row, string column, string expected) =>
            new(_path, row.Line, $"'{column}' cannot be {CsvInput.Quote(Cell(row, column) ?? "")}.", $"Give {expected}.");
    }
}
