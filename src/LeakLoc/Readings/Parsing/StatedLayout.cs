using System.Collections.Immutable;
using System.Globalization;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>A row of a layout file. Only a column has more than an item and its value.</summary>
internal sealed record Statement(string Item, string Value, string Sensor = "", string Unit = "", string Quality = "");

/// <summary>What a layout file says of one table. Whatever it leaves unsaid is told from the table.</summary>
internal sealed class StatedLayout(IEnumerable<Statement> statements)
{
    /// <summary>The items that name a column.</summary>
    public static readonly ImmutableArray<(string Item, Role Role)> Columns =
        [("time", Role.Time), ("case", Role.Case), ("tag", Role.Tag), ("kind", Role.Kind), ("readings", Role.Value)];

    public static readonly ImmutableArray<(string Word, char? Letter)> Separators =
        [("comma", ','), ("semicolon", ';'), ("tab", '\t'), ("bar", '|'), ("blanks", ' ')];

    public ImmutableArray<Statement> Statements { get; } = [.. statements];

    public char? Separator => Separators.FirstOrDefault(each => each.Word == Word("separator")).Letter;

    /// <summary>What numbers would show that have the stated decimal mark, and the other one between thousands.</summary>
    public Marks Marks => Word("decimal") == "point" ? Marks.DecimalPoint | Marks.GroupingComma
        : Word("decimal") == "comma" ? Marks.DecimalComma | Marks.GroupingPoint
        : Marks.None;

    public DateOrder Order => DateFormats.TryParse(Word("dates"), out var order) ? order : DateOrder.Unknown;

    public StatedClock? Clock => All("zone").Select(zone => StatedClock.Parse("", zone.Value)).LastOrDefault();

    /// <summary>What the value of a layout's only statement should have been; null if it is sound.</summary>
    public string? Expected => Statements[0].Item switch
    {
        "separator" => Separator is null ? "comma, semicolon, tab, bar or blanks" : null,
        "decimal" => Marks == Marks.None ? "point or comma" : null,
        "header" or "data" => Line(Statements[0].Item) is null ? "the number of a line" : null,
        "dates" => Order == DateOrder.Unknown ? "dd/MM/yyyy, MM/dd/yyyy or yy-MM-dd" : null,
        "zone" => Clock is null ? "a zone or an offset, such as Europe/Rome or UTC+1" : null,
        "time" when Statements[0].Unit is [_, ..] unit && Quantity.SecondsIn(unit) == 0 => "a column, with no unit or with d, h, min or s",
        _ => Statements[0].Value.Length == 0 ? "a column's header, its number as #3, or for 'good' a code" : null,
    };

    public IEnumerable<Statement> All(string item) => Statements.Where(statement => statement.Item == item);

    public bool Has(string item) => All(item).Any();

    /// <summary>The line of the <c>header</c>, 0 for none, or of the first <c>data</c>; null if it is not stated.</summary>
    public int? Line(string item) => int.TryParse(Word(item), NumberStyles.None, CultureInfo.InvariantCulture, out int line) ? line : null;

    private string? Word(string item) => All(item).LastOrDefault()?.Value.ToLowerInvariant();
}
