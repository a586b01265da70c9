using System.Globalization;
using Microsoft.VisualBasic.FileIO;

namespace LeakLoc.Testing;

/// <summary>A CSV file as a script would read it: by a stock parser, with no help from the project's own reader.</summary>
internal sealed class CsvTable
{
    private CsvTable(string[] header, List<string[]> rows) => (Header, Rows) = (header, rows);

    public string[] Header { get; }

    public IReadOnlyList<string[]> Rows { get; }

    /// <summary>A column's cells.</summary>
    public string[] this[string heading] => Array.IndexOf(Header, heading) is >= 0 and int column
        ? [.. Rows.Select(row => row[column])]
        : throw new KeyNotFoundException($"There is no column '{heading}' among: {string.Join(", ", Header)}.");

    public static CsvTable Read(string path) => Parse(File.ReadAllText(path));

    public static CsvTable Parse(string text)
    {
        using var parser = new TextFieldParser(new StringReader(text)) { Delimiters = [","], TrimWhiteSpace = false };
        var rows = new List<string[]>();
        while (parser.ReadFields() is { } row)
        {
            rows.Add(row);
        }

        return new CsvTable(rows[0], rows[1..]);
    }

    /// <summary>A column's numbers; NaN for an empty cell.</summary>
    public double[] Numbers(string heading) =>
        Array.ConvertAll(this[heading], cell => cell.Length == 0 ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture));
}
