namespace LeakLoc.Readings.Parsing;

/// <summary>The date and time at which a title says its rows begin, and how the rows count on from it.</summary>
/// <param name="Text">The start, as written.</param>
internal sealed record TitleStart(string Text)
{
    /// <summary>What a column of elapsed or clock times reads at the start, in milliseconds.</summary>
    public long Lead { get; private init; }

    private int FirstLine { get; init; }

    private double MillisecondsPerLine { get; init; }

    /// <summary>For rows with no times. An empty line among them is a reading that is missing, unless every other line is empty.</summary>
    public static TitleStart ForLines(Heading heading)
    {
        var rows = heading.Data;
        bool isDoubleSpaced = rows.Count > 2 && rows.Zip(rows.Skip(1)).All(pair => (pair.Second.Line - pair.First.Line) % 2 == 0);
        return new TitleStart(heading.Title.Start)
        {
            FirstLine = rows.Count > 0 ? rows[0].Line : 0,
            MillisecondsPerLine = heading.Title.Interval.GetValueOrDefault().TotalMilliseconds / (isDoubleSpaced ? 2 : 1),
        };
    }

    /// <summary>For a column of times of day, or of times since the start; null if it holds neither, or there is no start.</summary>
    public static TitleStart? ForColumn(Heading heading, int column)
    {
        string[] cells = [.. heading.Cells(column).Distinct().Take(2)];
        double[] times = Array.ConvertAll(cells, Size);
        if (times.Length == 0 || !StampText.TryParse(heading.Title.Start, DateOrder.Unknown, out var start, out _))
        {
            return null;
        }

        if (heading.Title.StartIsDay && heading.Cells(column).Any(cell => NumberText.IsNumber(cell) || Size(cell) > Stamp.Day))
        {
            return null;
        }

        // The first reading may come one step after the start.
        long clock = start.Milliseconds % Stamp.Day;
        bool isElapsed = Vocabulary.Words(heading.Names[column]).Contains("elapsed");
        bool isClock = !isElapsed && !NumberText.IsNumber(cells[0]) && times[0] >= clock;
        return isClock ? new TitleStart(heading.Title.Start) { Lead = clock }
            : isElapsed || 2 * times[0] <= times[^1] ? new TitleStart(heading.Title.Start)
            : null;

        static double Size(string cell) => NumberText.TryParse(cell, out double number) ? number
            : StampText.TryParse(cell, DateOrder.Unknown, out var stamp, out _) ? stamp.Milliseconds
            : double.NaN;
    }

    /// <summary>The milliseconds from the start to the row on a line.</summary>
    public long Elapsed(int line) => (long)Math.Round((line - FirstLine) * MillisecondsPerLine);
}
