using System.Text;
using LeakLoc.Input;
using LeakLoc.Model;
using NodaTime;

namespace LeakLoc.Readings.Parsing;

/// <summary>A column that gives its rows' times, with perhaps a second one for the time of day.</summary>
/// <param name="Column">The date or the whole time; -1 in a file with no times, which is one instant.</param>
internal sealed record TimeColumn(int Column)
{
    // Milliseconds: about two centuries.
    private const long LongestCount = 6_000_000_000_000;

    private static readonly Stamp LatestDate = Stamp.Dated(new DateTime(2200, 1, 1));
    private static readonly Stamp RecentDate = Stamp.Dated(new DateTime(2024, 1, 1));
    private static readonly Stamp TicksEpoch = Stamp.Dated(DateTime.MinValue);
    private static readonly Stamp FileTimeEpoch = Stamp.Dated(new DateTime(1601, 1, 1), offset: 0);
    private static readonly Stamp UnixEpoch = Stamp.Dated(DateTime.UnixEpoch, offset: 0);

    private readonly CarriedCell _date = new();

    /// <summary>The time of day, where <see cref="Column"/> holds only the date; otherwise -1.</summary>
    public int Clock { get; private init; } = -1;

    /// <summary>The column after the time, where it holds AM or PM; otherwise -1.</summary>
    private int Half { get; init; } = -1;

    /// <summary>The milliseconds in one of the bare numbers that the last of the two columns may hold; 0 if it holds none.</summary>
    private double Scale { get; init; }

    /// <summary>What bare numbers count from.</summary>
    private Stamp Epoch { get; init; }

    /// <summary>The clock that the current row, the header or the title says the times follow; null if none says.</summary>
    public StatedClock? StatedClock { get => RowZone?.Named ?? field; private init; }

    /// <summary>The order of day and month that the header or the title states.</summary>
    public DateOrder StatedOrder { get; private init; }

    /// <summary>The start that the title gives to rows with no date of their own; null if it gives none or they need none.</summary>
    public TitleStart? Start { get; private init; }

    /// <summary>The column that gives each row's zone; null if there is none.</summary>
    private ZoneColumn? RowZone { get; init; }

    /// <summary>The network's zone, in whose light abbreviations are read; null if the user gave none.</summary>
    private DateTimeZone? Zone { get; init; }

    /// <summary>A file's time columns from left to right. There are several where each logger has its own.</summary>
    /// <param name="heading">The file's start.</param>
    /// <param name="roles">The columns' roles by their headers. Those that hold times are marked here.</param>
    /// <param name="isSensor">Whether a column's header names a sensor.</param>
    /// <param name="zone">The zone that the user gave; null if none.</param>
    /// <param name="warn">Takes what had to be assumed.</param>
    public static List<TimeColumn> Find(Heading heading, Role[] roles, Func<int, bool> isSensor, DateTimeZone? zone, Action<string> warn)
    {
        var found = new List<TimeColumn>();
        var rowZone = ZoneColumn.Find(heading, isSensor, zone);
        bool wide = Enumerable.Range(0, roles.Length).Any(isSensor);

        // Cases and tags may be named like dates.
        bool MayHoldTimes(Role role) => heading.Stated.Has("time") ? role == Role.Time : role != Role.Case && (role != Role.Tag || wide);
        bool[] stamped =
            [.. roles.Select((role, at) => MayHoldTimes(role) && at != rowZone?.Column && heading.Mostly(at, StampText.IsStamp))];
        for (int column = 0; column < roles.Length; column++)
        {
            if (stamped[column] && !found.Exists(time => time.Clock == column || time.Column == column))
            {
                var time = Pair(heading, column, stamped, roles);
                int next = Math.Max(time.Column, time.Clock) + 1;
                found.Add(time with { Half = heading.Mostly(next, cell => Vocabulary.Key(cell) is "am" or "pm") ? next : -1 });
            }
        }

        if (found.Count == 0 && !heading.IsCounted)
        {
            int[] named = [.. Enumerable.Range(0, roles.Length).Where(column => roles[column] == Role.Time && heading.Cells(column).Any())];
            int first = Array.FindIndex(roles, role => role != Role.Case);
            found.AddRange(named.Where(column => heading.Names[column] == heading.Names[named[0]])
                .Select(column => Numbered(heading, column, warn)));
            if (found.Count == 0 && first >= 0 && roles[first] is Role.None or Role.Index && !isSensor(first) && Counts(heading, first))
            {
                found.Add(Numbered(heading, first, warn, named: false));
            }
        }

        for (int column = 0; column < roles.Length; column++)
        {
            bool used = column == rowZone?.Column
                || found.Exists(time => time.Column == column || time.Clock == column || time.Half == column);
            roles[column] = used ? Role.Time : roles[column] != Role.Time ? roles[column] : heading.IsCounted ? Role.Index : Role.None;
        }

        found = found.Count == 0 ? [new TimeColumn(-1)] : Distinct(found, heading, isSensor);
        return found.ConvertAll(time => time.AsStated(heading) with { Zone = zone, RowZone = rowZone });
    }

    /// <summary>Whether the rows have times, of their own or from the title.</summary>
    public bool HasTimes => Column >= 0 || Start is not null;

    /// <summary>Whether <see cref="Column"/> and <see cref="Clock"/> hold all there is to a time.</summary>
    public bool IsWhole => Half < 0 && RowZone is null;

    /// <summary>Reads the current row's time.</summary>
    public bool TryRead(CsvInput input, DateOrder order, out Stamp stamp, out DateOrder shown)
    {
        (stamp, shown) = (default, DateOrder.Unknown);
        if (Column < 0)
        {
            return Start is null || TryReadFromStart(input, Start.Elapsed(input.Line), order, out stamp, out shown);
        }

        if (!TryRead(input, Clock < 0 ? input[Column] : _date.Take(input[Column]), Clock < 0 ? Scale : 0, order, out stamp, out shown))
        {
            return false;
        }

        if (Clock >= 0)
        {
            if (!stamp.IsDated || !TryRead(input, input[Clock], Scale, order, out var clock, out _) || clock.IsDated
                || clock.Milliseconds > Stamp.Day)
            {
                return false;
            }

            stamp = Stamp.Dated(stamp.Milliseconds + clock.Milliseconds, clock.Offset);
        }

        if (Half >= 0)
        {
            const long Noon = Stamp.Day / 2;
            string half = Vocabulary.Key(input.Text(Half));
            long time = stamp.Milliseconds - (stamp.Milliseconds % Stamp.Day) + (stamp.Milliseconds % Noon) + (half == "pm" ? Noon : 0);
            stamp = stamp.IsDated ? Stamp.Dated(time, stamp.Offset) : Stamp.TimeOfDay(time, stamp.Offset);
            if (half is not ("am" or "pm"))
            {
                return false;
            }
        }

        stamp = RowZone is not null && stamp is { IsDated: true, Offset: null } ? RowZone.Place(input, stamp) : stamp;
        return Start is null || stamp.IsDated || TryReadFromStart(input, stamp.Milliseconds - Start.Lead, order, out stamp, out shown);
    }

    /// <summary>Its columns as a layout states them, with the unit of elapsed times that are bare numbers.</summary>
    public IEnumerable<Statement> Understood(Heading heading)
    {
        string unit = Clock >= 0 || Epoch.IsDated || !heading.Mostly(Column, NumberText.IsNumber) ? ""
            : Array.Find(["d", "h", "min", "s"], word => 1000.0 * Quantity.SecondsIn(word) == Scale) ?? "";
        return ((int[])[Column, Clock, Half]).Where(at => at >= 0).Select(at => new Statement("time", heading.NameOf(at), Unit: unit));
    }

    public string Text(CsvInput input) => $"{input.Text(Column)} {input.Text(Clock)}".Trim();

    /// <summary>The text that holds the current row's date.</summary>
    public string DateText(CsvInput input) => Start?.Text ?? Text(input);

    private TimeColumn AsStated(Heading heading)
    {
        string header = $"{heading.Names[Column]} {heading.Names[Clock]} {heading.UnitOf(Column)}".Trim();
        bool isDated = Epoch.IsDated || heading.Mostly(Column, StampText.IsDate);
        return this with
        {
            StatedClock = heading.Stated.Clock ?? StatedClock.Parse(header) ?? heading.Title.Clock,
            StatedOrder = DateFormats.Within(header) is not DateOrder.Unknown and var order ? order : heading.Title.Order,
            Start = heading.IsCounted ? TitleStart.ForLines(heading) : isDated || Column < 0 ? null : TitleStart.ForColumn(heading, Column),
        };
    }

    private bool TryReadFromStart(CsvInput input, long elapsed, DateOrder order, out Stamp stamp, out DateOrder shown)
    {
        if (!TryParse(input, Start!.Text, order, out var start, out shown))
        {
            throw new InputException(
                input.Path, 0, $"The title's start, {CsvInput.Quote(Start.Text)}, is not a date in the order given.", DateFormats.Remedy);
        }

        if (elapsed is < 0 or > LongestCount)
        {
            throw input.Error(
                $"This row does not follow the title's start, {CsvInput.Quote(Start.Text)}.", "Give each row its date and time.");
        }

        // A logger counts real time, so it runs on evenly through a change of the clocks.
        int? offset = start.Offset
            ?? (StatedClock is null ? Zone?.MapLocal(LocalDateTime.FromDateTime(start.Date)).EarlyInterval.Minutes() : null);
        stamp = Stamp.Dated(start.Milliseconds + elapsed, Column < 0 ? offset : start.Offset);
        return true;
    }

    private bool TryParse(CsvInput input, ReadOnlySpan<char> text, DateOrder order, out Stamp stamp, out DateOrder shown)
    {
        bool read = StampText.TryParse(text, order, out stamp, out shown, out var abbreviation);
        if (read && abbreviation is not null && Zone is not null)
        {
            // A time of day by itself has no year to look the abbreviation up in.
            int offset = abbreviation.Resolve(Zone, stamp.IsDated ? stamp : RecentDate, input);
            stamp = stamp.IsDated ? Stamp.Dated(stamp.Milliseconds, offset) : Stamp.TimeOfDay(stamp.Milliseconds, offset);
        }

        return read;
    }

    private bool TryRead(CsvInput input, ReadOnlySpan<byte> cell, double scale, DateOrder order, out Stamp stamp, out DateOrder shown)
    {
        (stamp, shown) = (default, DateOrder.Unknown);
        var marks = Marks.None;
        if (scale > 0
            && (NumberText.TryParsePlain(cell, '\0', ref marks, out double number) || NumberText.TryParse(CsvInput.Text(cell), out number)))
        {
            // Whole seconds, since 0.0833 h and 45365.041667 days are rounded.
            double milliseconds = scale > 1000 ? Math.Round(number * scale / 1000) * 1000 : Math.Round(number * scale);
            stamp = Epoch.IsDated ? Stamp.Dated(Epoch.Milliseconds + (long)milliseconds, Epoch.Offset) : Stamp.Elapsed((long)milliseconds);
            return milliseconds >= 0 && milliseconds < (Epoch.IsDated ? LatestDate.Milliseconds - Epoch.Milliseconds : LongestCount);
        }

        Span<char> letters = stackalloc char[StampText.Longest];
        if (Encoding.UTF8.TryGetChars(cell, letters, out int length) && TryParse(input, letters[..length], order, out stamp, out shown))
        {
            return true;
        }

        string text = CsvInput.Text(cell);
        if (scale > 0 && Quantity.TryParseTime(text, out var elapsed))
        {
            stamp = Stamp.Elapsed((long)elapsed.TotalMilliseconds);
            return true;
        }

        return TryParse(input, text, order, out stamp, out shown);
    }

    private static Stamp? Parse(string cell) => StampText.TryParse(cell, DateOrder.Unknown, out var stamp, out _) ? stamp : null;

    private static TimeColumn Pair(Heading heading, int column, bool[] stamped, Role[] roles)
    {
        bool IsDate(int at) => roles.ElementAtOrDefault(at) != Role.Case && heading.Mostly(at, StampText.IsDate)
            && heading.Cells(at).All(cell => Parse(cell) is not { } stamp || stamp.Milliseconds % Stamp.Day == 0);
        bool IsClock(int at) => stamped.ElementAtOrDefault(at) && heading.Mostly(at, cell => Parse(cell) is { IsDated: false });

        if (IsClock(column))
        {
            int date = IsDate(column - 1) ? column - 1 : IsDate(column + 1) ? column + 1 : -1;
            return date < 0 ? new TimeColumn(column) { Scale = 3_600_000 } : new TimeColumn(date) { Clock = column };
        }

        if (!IsDate(column))
        {
            return new TimeColumn(column);
        }

        // A weekday may stand between the two.
        int clock = IsClock(column + 1) ? column + 1 : IsClock(column + 2) ? column + 2 : -1;
        if (clock < 0 && roles.ElementAtOrDefault(column + 1) == Role.Time && heading.Mostly(column + 1, NumberText.IsNumber))
        {
            double[] numbers = Numbers(heading, column + 1);
            return new TimeColumn(column) { Clock = column + 1, Scale = numbers.Max() < 1 ? Stamp.Day : 3_600_000 };
        }

        return new TimeColumn(column) { Clock = clock };
    }

    private static TimeColumn Numbered(Heading heading, int column, Action<string> warn, bool named = true)
    {
        string header = heading.Names[column];
        double[] numbers = Numbers(heading, column);
        double least = numbers.DefaultIfEmpty().Min();
        double step = numbers.Zip(numbers.Skip(1), (one, next) => Math.Abs(next - one)).Where(size => size > 0).DefaultIfEmpty().Min();
        string? unit = heading.Stated.All("time").FirstOrDefault(row => heading.ColumnsCalled(row.Value).Contains(column))?.Unit;
        int stated = Vocabulary.Words($"{header} {heading.UnitOf(column)} {unit}")
            .Select(Quantity.SecondsIn).LastOrDefault(size => size > 0);
        var time = new TimeColumn(column);
        if (least > 1e7 && heading.Mostly(column, cell => Parse(cell) is not null))
        {
            return time;
        }

        // Tenths of a microsecond. As Unix nanoseconds these would be before 1993.
        if (least is (> 1.2e17 and < 1.5e17) or (> 6.2e17 and < 7e17))
        {
            return time with { Epoch = least < 2e17 ? FileTimeEpoch : TicksEpoch, Scale = 1e-4 };
        }

        if (least > 5e8)
        {
            return time with { Epoch = UnixEpoch, Scale = least > 5e17 ? 1e-6 : least > 5e14 ? 1e-3 : least > 5e11 ? 1 : 1000 };
        }

        if (least is > 30_000 and < 70_000 && step <= 1 && stated is 0 or TimeOptions.Day)
        {
            return time with { Epoch = Stamp.Dated(heading.DayZero), Scale = Stamp.Day };
        }

        // No logger reads once in 300 hours, and simulators count in seconds. Nor does one read every 150 s, as a data frame's
        // hourly fractions of a day would have it.
        double asHours = Math.Round(step * TimeOptions.Hour, 1), asDays = Math.Round(step * TimeOptions.Day);
        var (size, word) = stated > 0 ? (stated, "")
            : step >= 300 && numbers.All(number => number % 60 == 0) ? (1, "seconds")
            : asDays >= 60 && TimeOptions.Hour % asDays == 0 && 60 % asHours > 0 ? (TimeOptions.Day, "days")
            : (TimeOptions.Hour, "hours");
        if (stated == 0 && (size != TimeOptions.Hour || !named || step is 5 or 10 or 15 or 30 or 60 or (> 0 and < 0.25)))
        {
            warn($"Column {CsvInput.Quote(header)} was read as elapsed {word}. "
                + "If it is not, name it 'time [d]', 'time [h]', 'time [min]' or 'time [s]'.");
        }

        return time with { Scale = 1000.0 * size };
    }

    private static double[] Numbers(Heading heading, int column) =>
        [.. heading.Cells(column).Select(cell => NumberText.TryParse(cell, out double number) ? number : double.NaN)
            .Where(double.IsFinite)];

    // Times come in even steps, but for gaps and a new start with each case; readings do not.
    private static bool Counts(Heading heading, int column)
    {
        double[] numbers = Numbers(heading, column);
        double[] steps = [.. numbers.Zip(numbers.Skip(1), (one, next) => next - one).Where(step => step != 0).Order()];
        return steps.Length > 0 && numbers.Min() >= 0 && (numbers.Min() == 0 || steps.Length >= 3)
            && 2 * steps.Count(step => Math.Abs((step / steps[steps.Length / 2]) - 1) < 0.05) > steps.Length;
    }

    // Of time columns side by side, such as UTC and local time, one is enough. A column that never changes is no logger's clock.
    private static List<TimeColumn> Distinct(List<TimeColumn> found, Heading heading, Func<int, bool> isSensor)
    {
        bool IsDated(TimeColumn time) => heading.Mostly(time.Column, StampText.IsDate);
        bool Moves(TimeColumn time) => heading.Cells(time.Clock < 0 ? time.Column : time.Clock).Distinct().Skip(1).Any();

        found = found.Exists(Moves) ? found.FindAll(Moves) : found;
        found = found.Exists(IsDated) ? found.FindAll(IsDated) : found;
        var kept = new List<TimeColumn> { found[0] };
        foreach (var time in found.Skip(1))
        {
            if (Enumerable.Range(kept[^1].Column, time.Column - kept[^1].Column).Any(isSensor))
            {
                kept.Add(time);
            }
            else if (Vocabulary.Key(heading.Names[time.Column]).Contains("local", StringComparison.Ordinal))
            {
                kept[^1] = time;
            }
        }

        return kept;
    }
}
