using Spectre.Console;

namespace LeakLoc.Cli.Output;

/// <summary>Lays out a table as lines of text.</summary>
/// <param name="headings">One that starts with '>' is that of a column of numbers, which is set to the right.</param>
/// <param name="rows">The cells, one for each heading.</param>
internal sealed class TextTable(string[] headings, IReadOnlyList<string[]> rows)
{
    private const string Gap = "  ";

    /// <summary>Writes the table for a pipe or a file: a line for each row however long, so that it can be searched.</summary>
    public void WritePlain(TextWriter writer)
    {
        var columns = Columns(text => text.Length, stackHeadings: false);
        foreach (string line in HeadingLines(columns).Concat(RowLines(columns)))
        {
            writer.WriteLine(line);
        }
    }

    /// <summary>Writes the table so that no cell is broken across lines.</summary>
    /// <remarks>
    /// If it is wider than the screen, the headings are stacked over several lines. Columns that still do not fit go to a further table
    /// below, which repeats the first column.
    /// </remarks>
    public void WriteToFit(IAnsiConsole screen)
    {
        int room = screen.Profile.Width;
        var columns = Columns(text => text.GetCellWidth(), stackHeadings: false);
        if (WidthOf(columns) > room)
        {
            columns = Columns(text => text.GetCellWidth(), stackHeadings: true);
        }

        screen.WriteLine();
        foreach (var part in Fold(columns, room))
        {
            Write(HeadingLines(part), new Style(decoration: Decoration.Bold));
            Write([Gap + new string('─', WidthOf(part) - Gap.Length)], new Style(Color.Grey));
            Write(RowLines(part), Style.Plain);
            screen.WriteLine();
        }

        void Write(IEnumerable<string> lines, Style style)
        {
            foreach (string line in lines)
            {
                screen.WriteLine(line, style);
            }
        }
    }

    private static int WidthOf(IEnumerable<Column> columns) => columns.Sum(column => Gap.Length + column.Width);

    private static IEnumerable<List<Column>> Fold(List<Column> columns, int room)
    {
        List<Column> part = [columns[0]];
        foreach (var column in columns.Skip(1))
        {
            if (part.Count > 1 && WidthOf([.. part, column]) > room)
            {
                yield return part;
                part = [columns[0]];
            }

            part.Add(column);
        }

        yield return part;
    }

    // Breaks at the space nearest the middle, so that "Within 2 hops" keeps its number and unit together.
    private static string[] Stack(string heading, int width)
    {
        if (heading.Length <= width || !heading.Contains(' ', StringComparison.Ordinal))
        {
            return [heading];
        }

        int space = Enumerable.Range(0, heading.Length).Where(at => heading[at] == ' ').MinBy(at => Math.Max(at, heading.Length - 1 - at));
        return [.. Stack(heading[..space], width), .. Stack(heading[(space + 1)..], width)];
    }

    private static IEnumerable<string> HeadingLines(List<Column> columns)
    {
        int height = columns.Max(column => column.Heading.Length);
        return Enumerable.Range(0, height)
            .Select(line => Line(columns, column => column.Heading.ElementAtOrDefault(line - height + column.Heading.Length) ?? ""));
    }

    private static string Line(List<Column> columns, Func<Column, string> text) =>
        string.Concat(columns.Select(column => Gap + column.Pad(text(column)))).TrimEnd();

    private IEnumerable<string> RowLines(List<Column> columns) => rows.Select(row => Line(columns, column => row[column.Index]));

    private List<Column> Columns(Func<string, int> measure, bool stackHeadings) =>
    [
        .. headings.Select((marked, index) =>
        {
            int widestCell = rows.Select(row => measure(row[index])).DefaultIfEmpty().Max();
            string[] heading = Stack(marked.TrimStart('>'), stackHeadings ? widestCell : int.MaxValue);
            return new Column(index, heading, Math.Max(widestCell, heading.Max(measure)), marked.StartsWith('>'), measure);
        }),
    ];

    private sealed record Column(int Index, string[] Heading, int Width, bool IsNumbers, Func<string, int> Measure)
    {
        public string Pad(string text)
        {
            string padding = new(' ', Width - Measure(text));
            return IsNumbers ? padding + text : text + padding;
        }
    }
}
