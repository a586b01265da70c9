using System.Text;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>A column that gives its rows' times, with perhaps a second one for the time of day.</summary>
/// <param name="Column">The date or the whole time; -1 in a file with no times, which is one instant.</param>
internal sealed record TimeColumn(int Column)
{
    private static readonly Stamp UnixEpoch = Stamp.Dated(DateTime.UnixEpoch, offset: 0);
    private static readonly Stamp SpreadsheetEpoch = Stamp.Dated(new DateTime(1899, 12, 30));

    /// <summary>The time of day, where <see cref="Column"/> holds only the date; otherwise -1.</summary>
    public int Clock { get; private init; } = -1;

    /// <summary>The column after the time, where it holds AM or PM; otherwise -1.</summary>
    private int Half { get; init; } = -1;

    /// <summary>The milliseconds in one of the bare numbers that the last of the two columns may hold; 0 if it holds none.</summary>
    private double Scale { get; init; }

    /// <summary>What bare numbers count from.</summary>
    private Stamp Epoch { get; init; }

    /// <summary>The offset from UTC that the header states, in minutes.</summary>
    private int? Offset { get; init; }

    /// <summary>A file's time columns from left to right. There are several where each logger has its own.</summary>
    /// <param name="heading">The file's start.</param>
    /// <param name="roles">The columns' roles by their headers. Those that hold times are marked here.</param>
    /// <param name="isSensor">Whether a column's header names a sensor.</param>
    /// <param name="warn">Takes what had to be assumed.</param>
    public static List<TimeColumn> Find(Heading heading, Role[] roles, Func<int, bool> isSensor, Action<string> warn)
    {
        var found = new List<TimeColumn>();
        bool wide = Enumerable.Range(0, roles.Length).Any(isSensor);

        // Cases and tags may be named like dates.
        bool[] stamped =
            [.. roles.Select(
                (role, column) => role != Role.Case && (role != Role.Tag || wide) && heading.Mostly(column, StampText.IsStamp))];
        for (int column = 0; column < roles.Length; column++)
        {
            if (stamped[column] && !found.Exists(time => time.Clock == column || time.Column == column))
            {
                var time = Pair(heading, column, stamped, roles);
                int next = Math.Max(time.Column, time.Clock) + 1;
                found.Add(time with
                {
                    Offset = HeaderOffset(heading.Names[time.Column] + " " + heading.Names[time.Clock]),
                    Half = heading.Mostly(next, cell => Vocabulary.Key(cell) is "am" or "pm") ? next : -1,
                });
            }
        }

        if (found.Count == 0)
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
            bool used = found.Exists(time => time.Column == column || time.Clock == column || time.Half == column);
            roles[column] = used ? Role.Time : roles[column] == Role.Time ? Role.None : roles[column];
        }

        return found.Count == 0 ? [new TimeColumn(-1)] : Distinct(found, heading, isSensor);
    }

    /// <summary>Whether <see cref="Column"/> and <see cref="Clock"/> hold all there is to a time.</summary>
    public bool IsWhole => Half < 0;

    /// <summary>Reads the current row's time.</summary>
    public bool TryRead(CsvInput input, DateOrder order, out Stamp stamp, out DateOrder shown)
    {
        (stamp, shown) = (default, DateOrder.Unknown);
        if (Column < 0)
        {
            return true;
        }

        if (!TryRead(input, Column, Clock < 0 ? Scale : 0, order, out stamp, out shown))
        {
            return false;
        }

        if (Clock >= 0)
        {
            if (!stamp.IsDated || !TryRead(input, Clock, Scale, order, out var clock, out _) || clock.IsDated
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

        stamp = stamp.IsDated && Offset is not null ? Stamp.Dated(stamp.Milliseconds, stamp.Offset ?? Offset) : stamp;
        return true;
    }

    public string Text(CsvInput input) => $"{input.Text(Column)} {input.Text(Clock)}".Trim();

    private bool TryRead(CsvInput input, int column, double scale, DateOrder order, out Stamp stamp, out DateOrder shown)
    {
        (stamp, shown) = (default, DateOrder.Unknown);
        var cell = input[column];
        var marks = Marks.None;
        if (scale > 0
            && (NumberText.TryParsePlain(cell, '\0', ref marks, out double number) || NumberText.TryParse(input.Text(column), out number)))
        {
            // Whole seconds, since 0.0833 h and 45365.041667 days are rounded.
            double milliseconds = scale > 1000 ? Math.Round(number * scale / 1000) * 1000 : Math.Round(number * scale);
            stamp = Epoch.IsDated ? Stamp.Dated(Epoch.Milliseconds + (long)milliseconds, Epoch.Offset) : Stamp.Elapsed((long)milliseconds);
            return milliseconds is >= 0 and < 6e12;
        }

        Span<char> letters = stackalloc char[StampText.Longest];
        if (Encoding.UTF8.TryGetChars(cell, letters, out int length) && StampText.TryParse(letters[..length], order, out stamp, out shown))
        {
            return true;
        }

        string text = input.Text(column);
        if (scale > 0 && Quantity.TryParseTime(text, out var elapsed))
        {
            stamp = Stamp.Elapsed((long)elapsed.TotalMilliseconds);
            return true;
        }

        return StampText.TryParse(text, order, out stamp, out shown);
    }

    private static Stamp? Parse(string cell) => StampText.TryParse(cell, DateOrder.Unknown, out var stamp, out _) ? stamp : null;

    private static TimeColumn Pair(Heading heading, int column, bool[] stamped, Role[] roles)
    {
        bool IsDate(int at) => roles.ElementAtOrDefault(at) != Role.Case && heading.Mostly(at, cell => Parse(cell) is { IsDated: true })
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
        int stated = Vocabulary.Words($"{header} {heading.UnitOf(column)}").Select(Quantity.SecondsIn).LastOrDefault(size => size > 0);
        var time = new TimeColumn(column) { Offset = HeaderOffset(header) };
        if (least > 1e7 && heading.Mostly(column, cell => Parse(cell) is not null))
        {
            return time;
        }

        if (least > 5e8)
        {
            return time with { Epoch = UnixEpoch, Scale = least > 5e17 ? 1e-6 : least > 5e14 ? 1e-3 : least > 5e11 ? 1 : 1000 };
        }

        if (least is > 30_000 and < 70_000 && step <= 1 && stated is 0 or TimeOptions.Day)
        {
            return time with { Epoch = SpreadsheetEpoch, Scale = Stamp.Day };
        }

        // No logger reads once in 300 hours, and simulators count in seconds.
        bool seconds = stated == 0 && step >= 300 && numbers.All(number => number % 60 == 0);
        if (stated == 0 && (seconds || !named || step is 5 or 10 or 15 or 30 or 60))
        {
            warn($"Column {CsvInput.Quote(header)} was read as elapsed {(seconds ? "seconds" : "hours")}. "
                + "If it is not, name it 'time [h]', 'time [min]' or 'time [s]'.");
        }

        return time with { Scale = 1000.0 * (stated > 0 ? stated : seconds ? 1 : TimeOptions.Hour) };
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

    private static int? HeaderOffset(string header)
    {
        int at =
            Math.Max(header.IndexOf("UTC", StringComparison.OrdinalIgnoreCase), header.IndexOf("GMT", StringComparison.OrdinalIgnoreCase));
        return at < 0 ? null : StampText.ParseOffset(header.AsSpan(at + 3).TrimStart()) ?? 0;
    }

    // Of time columns side by side, such as UTC and local time, one is enough. A column that never changes is no logger's clock.
    private static List<TimeColumn> Distinct(List<TimeColumn> found, Heading heading, Func<int, bool> isSensor)
    {
        bool IsDated(TimeColumn time) => heading.Mostly(time.Column, cell => Parse(cell) is { IsDated: true });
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
