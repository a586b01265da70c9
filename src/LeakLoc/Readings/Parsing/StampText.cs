namespace LeakLoc.Readings.Parsing;

/// <summary>
/// Reads a date, a time or both, by its numbers and words instead of by a list of formats: exports mix separators, padding and order too
/// freely for a list, and the framework's own guess depends on the locale.
/// </summary>
internal ref struct StampText
{
    public const int Longest = 64;

    private const int MostNumbers = 8;

    private readonly Span<Number> _numbers;
    private int _count;
    private int _month;
    private int? _offset;
    private ZoneAbbreviation? _abbreviation;
    private char _half;
    private bool _hasDays;

    private StampText(Span<Number> numbers) => _numbers = numbers;

    /// <summary>Whether text is a date or a clock time, and could not be a mere number.</summary>
    public static bool IsStamp(string text) => !NumberText.IsNumber(text) && TryParse(text, DateOrder.Unknown, out _, out _);

    /// <param name="text">One cell.</param>
    /// <param name="order">The order to hold to. If unknown, whichever fits is taken, and the day first if both do.</param>
    /// <param name="stamp">The time.</param>
    /// <param name="shown">What this date shows about the order.</param>
    public static bool TryParse(ReadOnlySpan<char> text, DateOrder order, out Stamp stamp, out DateOrder shown) =>
        TryParse(text, order, out stamp, out shown, out _);

    /// <summary>The same, and gives the abbreviation of a zone whose usual offset the stamp has; null if the offset is certain.</summary>
    public static bool TryParse(
        ReadOnlySpan<char> text, DateOrder order, out Stamp stamp, out DateOrder shown, out ZoneAbbreviation? abbreviation)
    {
        (stamp, shown) = (default, DateOrder.Unknown);
        var parts = new StampText(stackalloc Number[MostNumbers]);
        bool read = text.Length is >= 4 and <= Longest && parts.Split(text) && parts.Join(order, ref stamp, ref shown);
        abbreviation = parts._abbreviation;
        return read;
    }

    /// <summary>A date without the midnight that a sheet gives it, so that a time of day can follow.</summary>
    public static string WithoutMidnight(string date) => date.Replace(" 00:00:00", "", StringComparison.Ordinal);

    /// <summary>Whether text is a date, with or without a time.</summary>
    public static bool IsDate(string text) => TryParse(text, DateOrder.Unknown, out var stamp, out _) && stamp.IsDated;

    /// <summary>Reads <c>+01:00</c>, <c>-0500</c> or <c>+1</c> as minutes.</summary>
    public static int? ParseOffset(ReadOnlySpan<char> text)
    {
        int value = 0, digits = 0;
        for (int i = 1; i < text.Length && (char.IsAsciiDigit(text[i]) || text[i] == ':'); i++)
        {
            (value, digits) = text[i] == ':' ? (value, digits) : ((value * 10) + text[i] - '0', digits + 1);
        }

        int minutes = digits <= 2 ? value * 60 : (value / 100 * 60) + (value % 100);
        return text is ['+' or '-' or '−', ..] && digits is > 0 and <= 4 && minutes <= 14 * 60 ? text[0] == '+' ? minutes : -minutes : null;
    }

    private bool Split(scoped ReadOnlySpan<char> text)
    {
        char before = ' ';
        bool zoned = false;
        for (int at = 0; at < text.Length;)
        {
            int from = at;
            if (char.IsAsciiDigit(text[at]))
            {
                long value = 0;
                for (; at < text.Length && char.IsAsciiDigit(text[at]); at++)
                {
                    value = (value * 10) + text[at] - '0';
                }

                if (_count == MostNumbers || at - from > 14)
                {
                    return false;
                }

                (_numbers[_count++], before, zoned) = (new Number(value, at - from, before), ' ', false);
            }
            else if (char.IsLetter(text[at]))
            {
                while (at < text.Length && char.IsLetter(text[at]))
                {
                    at++;
                }

                int? offset = _offset;
                if (!TakeWord(text[from..at]))
                {
                    return false;
                }

                (before, zoned) = (text[from..at] is "T" ? 'T' : ' ', offset != _offset);
            }
            else if (text[at] is '+' or '-' or '−' && (zoned || EndsTime() || _half != 0) && ParseOffset(text[at..]) is { } offset)
            {
                (_offset, _abbreviation) = (offset, null);
                at = text.Length - text[(at + 1)..].TrimStart("0123456789:").Length;
            }
            else if (text[at] is '[' or '(' && _offset is not null)
            {
                break;
            }
            else if (text[at] is '/' or '.' or ':' or ',' or '_' or '\'' || (text[at] == '-' && at > 0) || char.IsWhiteSpace(text[at]))
            {
                before = text[at++];
            }
            else
            {
                return false;
            }
        }

        return _count > 0;
    }

    // Whether the last number closes a time, so that a dash after it is a sign and not part of a date.
    private readonly bool EndsTime() => _count >= 2 && _numbers[_count - 1] switch
    {
        { Before: ':' } or { Before: 'T', Digits: >= 4 } => true,
        { Before: '.' or ',' } => _numbers[_count - 2] is { Before: ':' } or { Before: 'T', Digits: 6 },
        _ => false,
    };

    private bool TakeWord(scoped ReadOnlySpan<char> text)
    {
        Span<char> word = stackalloc char[Longest];
        word = word[..text.ToLowerInvariant(word)];
        if (word is "t" || (word is "m" && _half != 0))
        {
            return true;
        }

        if (word is "am" or "pm" or "a" or "p" && _count > 0)
        {
            _half = word[0];
        }
        else if (word is "d" or "day" or "days")
        {
            _hasDays = true;
        }
        else if (ZoneAbbreviation.Find(word) is { } zone)
        {
            _abbreviation = _offset is null && !zone.IsUtc ? zone : null;
            _offset ??= zone.UsualOffset;
        }
        else if (CalendarWords.Month(word) is > 0 and int month)
        {
            _month = month;
        }
        else
        {
            return CalendarWords.IsFiller(word);
        }

        return true;
    }

    private readonly bool Join(DateOrder order, ref Stamp stamp, ref DateOrder shown)
    {
        var all = _numbers[.._count];
        int dateLength = _month > 0 ? 2 : all[0].Digits >= 8 ? 1 : 3;
        int clock = 0;
        while (clock + 1 < all.Length && (all[clock + 1].Before != ':' || (all[clock].Digits == 4 && clock == dateLength - 1)))
        {
            clock++;
        }

        bool hasColon = clock + 1 < all.Length;
        if (hasColon && _month == 0 && ((clock == 0 && all.Length <= 4) || (clock == 1 && (_hasDays || all[1].Before == '.'))))
        {
            long undated = Clock(all[clock..], mostHours: 500_000) + (clock * Math.Min(all[0].Value, 100_000) * Stamp.Day);
            stamp = _half != 0 || _offset is not null ? Stamp.TimeOfDay(undated, _offset) : Stamp.Elapsed(undated);
            return undated >= 0;
        }

        if (all.Length < dateLength || _hasDays)
        {
            return false;
        }

        // The date stands before the time, after it, or around it as in "Mar 14 06:00:00 2024".
        Span<Number> date = stackalloc Number[dateLength];
        int ahead = hasColon ? Math.Min(clock, dateLength) : dateLength;
        all[..ahead].CopyTo(date);
        all[^(dateLength - ahead)..].CopyTo(date[ahead..]);
        scoped var time = all[ahead..^(dateLength - ahead)];
        if (date[0].Digits is 12 or 14 && all.Length == 1)
        {
            long scale = date[0].Digits == 12 ? 10_000 : 1_000_000;
            time = stackalloc Number[] { new(date[0].Value % scale, date[0].Digits - 8, 'T') };
            date[0] = new Number(date[0].Value / scale, 8, ' ');
        }

        long milliseconds = time.IsEmpty ? 0 : Clock(time, mostHours: 24);
        long day = DayNumber(date, order, ref shown);
        stamp = Stamp.Dated((day * Stamp.Day) + milliseconds, _offset);
        return day >= 0 && milliseconds is >= 0 and <= Stamp.Day;
    }

    // Milliseconds; far below zero if the numbers are no time.
    private readonly long Clock(scoped ReadOnlySpan<Number> time, int mostHours)
    {
        const long None = long.MinValue / 2;
        (long hours, long minutes, long seconds, int used) = time switch
        {
            [{ Digits: 6, Value: var packed }] => (packed / 10_000, packed / 100 % 100, packed % 100, 1),
            [{ Digits: 6, Value: var packed }, { Before: '.' or ',' }] => (packed / 10_000, packed / 100 % 100, packed % 100, 1),
            [{ Digits: 4, Value: var packed }] => (packed / 100, packed % 100, 0, 1),
            [{ Digits: <= 2 } hour] => (hour.Value, 0, 0, 1),
            [var hour, { Digits: <= 2 } minute] => (hour.Value, minute.Value, 0, 2),
            [var hour, { Digits: <= 2 } minute, { Digits: <= 2 } second, ..] when second.Before == minute.Before
                => (hour.Value, minute.Value, second.Value, 3),
            _ => (None, 0L, 0L, 0),
        };
        if (hours < 0 || hours > (_half == 0 ? mostHours : 12) || minutes > 59 || seconds > 60
            || time[used..] is not ([] or [{ Before: '.' or ',' or ':' }]))
        {
            return None;
        }

        hours = _half == 0 ? hours : (hours % 12) + (_half == 'p' ? 12 : 0);
        long fraction = time.Length > used ? (long)Math.Round(time[used].Value * 1000.0 / Math.Pow(10, time[used].Digits)) : 0;
        return (((((hours * 60) + minutes) * 60) + seconds) * 1000) + fraction;
    }

    // Days since the year 1; -1 if the numbers are no date.
    private readonly long DayNumber(scoped ReadOnlySpan<Number> date, DateOrder order, ref DateOrder shown)
    {
        if (date is [{ Value: var packed } whole])
        {
            return whole.Digits != 8 ? -1
                : order is DateOrder.DayFirst or DateOrder.MonthFirst && packed % 10_000 >= 1900
                    ? DayNumber([new(packed / 1_000_000, 2, ' '), new(packed / 10_000 % 100, 2, ' '), new(packed % 10_000, 4, ' ')],
                        order, ref shown)
                    : DayNumber(new Number(packed / 10_000, 4, ' '), packed / 100 % 100, packed % 100);
        }

        if (date[0].Digits == 4 || (order == DateOrder.YearFirst && date[^1].Digits <= 2))
        {
            return DayNumber(date[0], _month > 0 ? _month : date[1].Value, date[^1].Value);
        }

        if (_month > 0)
        {
            return DayNumber(date[1], _month, date[0].Value);
        }

        long dayFirst = order == DateOrder.MonthFirst ? -1 : DayNumber(date[2], date[1].Value, date[0].Value);
        long monthFirst = order == DateOrder.DayFirst ? -1 : DayNumber(date[2], date[0].Value, date[1].Value);
        shown = dayFirst == monthFirst ? DateOrder.Unknown
            : monthFirst < 0 ? DateOrder.DayFirst
            : dayFirst < 0 ? DateOrder.MonthFirst : DateOrder.Either;
        return dayFirst >= 0 ? dayFirst : monthFirst;
    }

    private static long DayNumber(Number year, long month, long day)
    {
        long full = year.Digits == 4 ? year.Value : year.Digits != 2 ? 0 : year.Value + (year.Value < 70 ? 2000 : 1900);
        return full is >= 1800 and <= 2200 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth((int)full, (int)month)
            ? new DateOnly((int)full, (int)month, (int)day).DayNumber
            : -1;
    }

    private readonly record struct Number(long Value, int Digits, char Before);
}
