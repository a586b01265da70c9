using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>Decides what a row that does not fit its file is: something to pass over, to warn of, or to refuse.</summary>
internal sealed class OddRows(CsvInput input, Layout layout, SensorNames sensors)
{
    private const string SplitRemedy = "Save each table as a file of its own, and give them all.";
    private const int MostTitleCells = 4;

    private (int Count, int Line, string Text) _untimed;
    private (int Count, int Line) _short;
    private TextRow? _laterTitle;
    private int _widest;
    private long _rows;

    /// <summary>Whether any row had a time.</summary>
    public bool SawData => _widest > 0;

    /// <summary>The last cell so far, if its row is the only one with too few; otherwise line 0.</summary>
    public (int Line, int Column) CutCell { get; private set; }

    /// <summary>In a file with no times, whether the row is a footer or a repeated header.</summary>
    public bool IsNoData()
    {
        var row = input.Row();
        if (layout.Times[0].Start is not null && !NumberText.IsNumber(row[0]) && new TitleBlock([row]) is { Start.Length: > 0 })
        {
            throw input.Error("A second title begins here, with a start of its own.", SplitRemedy);
        }

        return row.Cells.SequenceEqual(layout.Header.Cells) || (row.Cells.Length == 1 && layout.Width > 1 && !NumberText.IsNumber(row[0]));
    }

    /// <summary>Notes a row below the header that names another logger, unit or clock than the title did.</summary>
    public void WatchForTitle()
    {
        if (_laterTitle is not null || !SawData || input[0] is [] or [>= (byte)'0' and <= (byte)'9', ..])
        {
            return;
        }

        var row = input.Row();
        if (row.Cells.Length > MostTitleCells || layout.Preamble.Any(above => above.Cells.SequenceEqual(row.Cells)))
        {
            return;
        }

        var title = new TitleBlock([row]);
        bool namesOther = layout.OwnLogger is var (_, own)
            && (title.Names.Except(layout.Title.Names).Any() || title.Mentions.Any(name => name != own && sensors.Knows(name)));
        _laterTitle = namesOther || (title.Departs(layout.Title) && !row.Cells.Any(NumberText.IsNumber)) ? row : null;
    }

    /// <summary>Refuses readings under a second title, and numbers beyond the header, which mean that the cells have shifted.</summary>
    public void CheckReadings(int width)
    {
        if (_laterTitle is not null)
        {
            throw new InputException(
                input.Path, _laterTitle.Line, "A second title begins here, with a logger, a unit or a clock of its own.", SplitRemedy);
        }

        for (int column = width; column < input.Width; column++)
        {
            if (!input[column].IsEmpty && NumberText.IsNumber(input.Text(column)))
            {
                throw input.Error(
                    $"This row has {Wording.Count(input.Row().Cells.Length, "cell")} but the header has {width}.",
                    input.Separator == ','
                        ? "If the commas are decimal marks, separate the cells with semicolons."
                        : "Give every column a header.");
            }
        }

        _rows++;
        _widest = Math.Max(_widest, Math.Min(width, input.Width));
        CutCell = default;
        if (input.Width < _widest && layout.TagColumn < 0 && layout.Times.Count == 1)
        {
            CutCell = _short.Count == 0 ? (input.Line, input.Width - 1) : default;
            _short = (_short.Count + 1, _short.Count == 0 ? input.Line : _short.Line);
        }
    }

    /// <summary>Takes a row whose time cannot be read.</summary>
    /// <param name="time">Which of the file's time columns.</param>
    /// <param name="order">The order that dates are held to.</param>
    /// <param name="shownBy">The date that showed this order; line 0 if the user gave it.</param>
    public void Untimed(int time, DateOrder order, (int Line, string Text) shownBy)
    {
        WatchForTitle();
        var row = input.Row();
        var column = layout.Times[time];
        string text = column.Text(input);
        string[] cells = [.. layout.Values.Where(value => layout.TimeOf(value.Column) == time).Select(value => row[value.Column])];
        if (layout.Preamble.Any(above => above.Cells.SequenceEqual(row.Cells)) || cells.All(cell => cell.Length == 0))
        {
            return;
        }

        bool sameTitle = text.Length > 0 && row[column.Column] == layout.Header[column.Column];
        if (sameTitle
            || (layout.TagColumn < 0
                && cells.Any(cell => !NumberText.IsNumber(cell) && (sensors.Knows(cell) || Unit.TryParse(cell, out _)))))
        {
            throw input.Error("A second header begins here that differs from the first.", SplitRemedy);
        }

        if (!cells.Any(NumberText.IsNumber))
        {
            return;
        }

        if (column.TryRead(input, DateOrder.Unknown, out _, out _))
        {
            string first = order == DateOrder.DayFirst ? "day" : order == DateOrder.MonthFirst ? "month" : "year";
            throw shownBy.Line > 0
                ? input.Error(
                    $"{CsvInput.Quote(text)} does not have the {first} first, as '{shownBy.Text}' on line {shownBy.Line} does.",
                    "Write all dates one way.")
                : input.Error(
                    $"{CsvInput.Quote(text)} is not a date with the {first} first.",
                    "Correct it, or give another ReadingOptions.DateFormat.");
        }

        // "Average" and the like are a footer; what begins with a digit was meant as a time.
        if (text.TrimStart('-', '+') is [>= '0' and <= '9', ..])
        {
            throw input.Error(
                $"{CsvInput.Quote(text)} is not a date or a time.",
                "Write it as 2024-03-14 06:00 or, if elapsed, as 6:00. For other orders give ReadingOptions.DateFormat.");
        }

        _untimed = _untimed.Count == 0 ? (1, input.Line, text) : _untimed with { Count = _untimed.Count + 1 };
    }

    public IEnumerable<Warning> Warnings()
    {
        if (_laterTitle is { } footer)
        {
            yield return new Warning(
                $"{CsvInput.Quote(string.Join(' ', footer.Cells))} stands below the readings, and was not used. "
                + "If it speaks of them, move it above the header.",
                input.Path,
                footer.Line);
        }

        if (_untimed.Count > 0)
        {
            string example = _untimed.Text.Length > 0 ? $", such as {CsvInput.Quote(_untimed.Text)}" : "";
            yield return new Warning($"Left out {Wording.Count(_untimed.Count, "row")} with no time{example}.", input.Path, _untimed.Line);
        }

        if (layout.Times[0] is { Column: < 0, Start: not null } && Promised(layout.Title) is { } count && count != _rows)
        {
            yield return new Warning(
                $"The title promises {Wording.Count((long)count, "reading")} and there are {_rows}. "
                + "Times were counted by the line, so they are wrong after any line that was taken out.",
                input.Path);
        }

        if (_short.Count > 0)
        {
            yield return new Warning(
                $"Found {Wording.Count(_short.Count, "row")} with too few cells. The last columns were taken to be the missing ones.",
                input.Path,
                _short.Line);
        }
    }

    // The last reading may be at the title's end or a step before it, and the dates may fit in either order.
    private double? Promised(TitleBlock title)
    {
        double? Steps(DateOrder order) => StampText.TryParse(title.Start, order, out var start, out _)
            && StampText.TryParse(title.End, order, out var end, out _) && end.IsDated && end.Milliseconds > start.Milliseconds
                ? Math.Round((end.Milliseconds - start.Milliseconds) / title.Interval.GetValueOrDefault().TotalMilliseconds)
                : null;

        var counts = new[] { Steps(DateOrder.DayFirst), Steps(DateOrder.MonthFirst) }.OfType<double>().SelectMany(n => new[] { n + 1, n });
        return title.Count ?? counts.Select(count => (double?)count).MinBy(count => Math.Abs(count.GetValueOrDefault() - _rows));
    }
}
