using System.Text;
using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>
/// Reads one file of readings into tracks. The order of dates, the thousands mark and the quality codes are guessed at first and settled
/// from the whole file; where a guess proves wrong the file is read again, which costs less than keeping every cell's text.
/// </summary>
internal sealed class ReadingFile(TableSource source, ReadingContext context, Action<double> report)
{
    private readonly Dictionary<int, char> _grouping = [];
    private DateOrder _order = source.Stated.Order == DateOrder.Unknown ? context.Order : source.Stated.Order;
    private (int Line, string Text) _orderShownBy;
    private TableSource? _reshaped;

    // Null for a table that had to be turned round.
    private char? _separator;
    private List<Warning> _warnings = [];
    private long _values;
    private List<Statement>? _understood;

    public string Path => source.Name;

    public TableSource Source => source;

    public QualityCodes Quality { get; } = new([.. source.Stated.All("good").Select(good => good.Value)]);

    /// <summary>Whether its rows have times, instead of being one instant.</summary>
    public bool HasTimes { get; private set; }

    /// <inheritdoc cref="Layout.OwnLogger"/>
    public (string Column, string Sensor)? OwnLogger { get; private set; }

    public List<Track> Tracks { get; private set; } = [];

    /// <summary>The order of the file's dates, where they or the user show it.</summary>
    public DateOrder Order => _order;

    /// <summary>A date that fits either order, in a file where none shows which; otherwise null.</summary>
    public (int Line, string Text)? DoubtfulDate { get; private set; }

    /// <summary>The layout that would have it read the same way. There is none for a table that is not in rows and columns.</summary>
    public IEnumerable<Statement> Understood => _understood is null ? [] :
        [.. _understood, .. Order.Format() is { } dates ? [new Statement("dates", dates)] : (Statement[])[], .. Quality.Understood()];

    public void Read()
    {
        long others = context.Values - _values;
        for (bool settled = false; !settled;)
        {
            using var input = (_reshaped ?? source).Open(context.Options.Encoding, ReadingContext.MostBytes);
            if (_reshaped is null && Reshaped(input) is { } rows)
            {
                _reshaped = source.With(new TableText(Path, rows, TableText.MostBytes, context.Cancellation));
                continue;
            }

            (Tracks, DoubtfulDate, context.Values) = ([], null, others);
            var layout = new Layout(input, source, context);
            (HasTimes, OwnLogger) = (layout.Times[0].HasTimes, layout.OwnLogger);
            settled = Pass(input, layout) && !TakeStatedOrder(layout);
        }

        _values = context.Values - others;
    }

    /// <summary>Gives an order to dates that show none. They have been read with the day first.</summary>
    public void SettleOrder(DateOrder order)
    {
        _order = order;
        if (order == DateOrder.MonthFirst)
        {
            Read();
        }
    }

    /// <summary>Reads a sheet again, with what its workbook says of it elsewhere.</summary>
    public void ReadUnder(TitleBlock cover)
    {
        (source, _reshaped) = (source with { Cover = cover }, null);
        Read();
    }

    public IEnumerable<Warning> Warnings() => _warnings.Concat(Quality.Doubts().Select(doubt => new Warning(doubt, Path)));

    private IEnumerable<(int Line, string[] Cells)>? Reshaped(CsvInput input)
    {
        bool isStated = source.Stated.Has("header") || source.Stated.Has("readings");
        var rows = isStated ? null : TimesAcross.Unpivot(input, context.Sensors) ?? CalibrationFile.Rows(input, context.Sensors);
        bool hasBlanks = !source.IsSheet && (source.Stated.Separator is { } stated ? stated == ' ' : BlankParted.Fits(input));
        _separator = rows is not null ? null : hasBlanks ? ' ' : input.Separator;
        return rows ?? (hasBlanks ? BlankParted.Rows(input) : null);
    }

    // True if dates that fit either order must be read again in the one that the header or title states.
    private bool TakeStatedOrder(Layout layout)
    {
        bool settles = DoubtfulDate is not null && layout.Times[0].StatedOrder != DateOrder.Unknown;
        _order = settles ? layout.Times[0].StatedOrder : _order;
        return settles;
    }

    private bool Pass(CsvInput input, Layout layout)
    {
        var tracks = new TrackSet(input, layout, context);
        var odd = new OddRows(input, layout, context.Sensors);
        if (layout.TagColumn < 0)
        {
            tracks.RequireKnown();
        }
        else if (layout.Values.Count == 0)
        {
            throw new InputException(
                Path, layout.Header.Line, "It is not clear which column holds the values.",
                "Say which with ReadingOptions.ValueColumn, or name it 'value'.", isOtherContent: !HasTimes);
        }

        int width = layout.Width, start = layout.Preamble.Count > 0 ? layout.Preamble[^1].Line : 0;
        var marks = new Marks[Math.Max(width, layout.Values.Max(value => value.Column) + 1)];
        Array.Fill(marks, source.Stated.Marks);
        char[] grouping = [.. marks.Select((_, column) => _grouping.GetValueOrDefault(column))];
        var (rows, stamp, timed, lastDate, lastClock) = (0L, default(Stamp), false, new CarriedCell(), new CarriedCell());
        while (input.Read())
        {
            // A tag may stand in a row of its own above its readings.
            if (input.Line > layout.Header.Line && !input.IsComment && (input.Line > start || input[layout.Times[0].Column].IsEmpty))
            {
                tracks.KeepTag();
            }

            if (input.Line <= start || input.IsComment)
            {
                odd.WatchForTitle();
                continue;
            }

            if (rows++ % 4096 == 0)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                report(input.Progress);
            }

            for (int time = 0; time < (layout.TagColumn < 0 ? layout.Times.Count : 1); time++)
            {
                // A long file repeats each time for every tag.
                var column = layout.Times[time];
                var shown = DateOrder.Unknown;
                bool repeats = layout.TagColumn >= 0 && column is { Column: >= 0, IsWhole: true }
                    && !(lastDate.Changes(input[column.Column]) | lastClock.Changes(input[column.Clock])) && timed;
                timed = repeats || column.TryRead(input, _order, out stamp, out shown);
                if (!timed || (column.Column < 0 && odd.IsNoData()))
                {
                    odd.Untimed(time, _order, _orderShownBy);
                    continue;
                }

                if (_order == DateOrder.Unknown && shown != DateOrder.Unknown && !TakeOrder(shown, input, column))
                {
                    return false;
                }

                odd.CheckReadings(width);
                if (tracks.Channels(time) is [_, ..] channels)
                {
                    Add(tracks.TrackOf(channels, column), stamp, input, grouping, marks);
                }
            }
        }

        if (tracks.Tracks.Count == 0 && (layout.TagColumn < 0 || !odd.SawData))
        {
            throw new InputException(
                Path, layout.Header.Line, "The file has a header but no readings.", "Export it again with its rows, each with a time.",
                isOtherContent: true);
        }

        tracks.RequireKnown();
        DropCutCell(tracks.Tracks, odd.CutCell);
        (Tracks, _warnings) = (tracks.Tracks, [.. layout.Warnings, .. tracks.Warnings(), .. odd.Warnings()]);
        _warnings.AddRange(input.EncodingDoubt(context.Options.Encoding) is { } doubt ? [doubt] : []);
        bool revised = Quality.Revise() | ReviseGrouping(input, layout, marks);
        _understood = _separator is not { } separator ? null
            : [.. layout.Understood(source, separator, NumberText.DecimalMark(marks, _grouping.Values), Tracks)];
        return !revised;
    }

    // A file that was copied while the logger wrote it ends in the middle of a number: 3 for 34.7.
    private static void DropCutCell(List<Track> tracks, (int Line, int Column) cell)
    {
        foreach (var track in tracks.Where(track => track.Lines[track.Lines.Count - 1] == cell.Line))
        {
            if (Array.FindIndex(track.Channels, channel => channel.Column.Column == cell.Column) is >= 0 and int index)
            {
                track.Values[index][track.Lines.Count - 1] = Track.Mark(Gap.Blank);
            }
        }
    }

    // False if earlier dates were read the other way round.
    private bool TakeOrder(DateOrder shown, CsvInput input, TimeColumn time)
    {
        if (shown == DateOrder.Either)
        {
            DoubtfulDate ??= (input.Line, time.DateText(input));
            return true;
        }

        bool misread = shown == DateOrder.MonthFirst && DoubtfulDate is not null;
        (_order, _orderShownBy, DoubtfulDate) = (shown, (input.Line, time.DateText(input)), null);
        return !misread;
    }

    private void Add(Track track, Stamp stamp, CsvInput input, char[] grouping, Marks[] marks)
    {
        if ((context.Values += track.Channels.Length) > ReadingContext.MostValues)
        {
            throw input.Error(
                $"The readings pass the limit of {Wording.Count(ReadingContext.MostValues, "value")}.",
                "Export a shorter period or a longer step.");
        }

        track.Stamps.Add(stamp);
        track.Lines.Add(input.Line);
        for (int i = 0; i < track.Channels.Length; i++)
        {
            var channel = track.Channels[i];
            int column = channel.Column.Column, quality = channel.Column.QualityColumn;
            track.Values[i].Add(quality >= 0 && !input[column].IsEmpty && !IsGood(input, channel)
                ? channel.Leave(Gap.Quality, input, quality)
                : channel.Read(input, grouping[column], ref marks[column]));
        }
    }

    private bool IsGood(CsvInput input, Channel channel)
    {
        var column = channel.Column;
        if (column.GoodFlag is { } good && QualityWords.Flag(input.Text(column.QualityColumn)) is { } flag)
        {
            return flag == good;
        }

        var cell = input[column.QualityColumn];
        Span<char> text = stackalloc char[80];
        return Quality.IsGood(text[..Encoding.UTF8.GetChars(cell[..Math.Min(cell.Length, text.Length)], text)], channel.Sensor);
    }

    private bool ReviseGrouping(CsvInput input, Layout layout, Marks[] marks)
    {
        var all = marks.Aggregate((some, more) => some | more);
        bool revised = false;
        foreach (var value in layout.Values)
        {
            string column = CsvInput.Quote(layout.Header[value.Column]);

            // A sheet's own numbers are written with a point, whatever its cells of text have.
            var shown = source.IsSheet ? marks[value.Column] : all;
            char mark = NumberText.Grouping(marks[value.Column], shown, input.Separator) ?? throw new InputException(
                Path, layout.Header.Line,
                $"In column {column} it is not clear whether numbers such as 1,234 or 1.234 have decimals or thousands: "
                + "the file uses both marks.",
                "Export it with one decimal mark and without a thousands separator, or state the mark with ReadingOptions.Layout.");
            if (mark != 0)
            {
                revised |= _grouping.TryAdd(value.Column, mark);
                if ((all & (Marks.GroupingComma | Marks.GroupingPoint)) == 0)
                {
                    _warnings.Add(new Warning($"In column {column}, 1{mark}234 was read as 1234.", Path, layout.Header.Line));
                }
            }
        }

        return revised;
    }
}
