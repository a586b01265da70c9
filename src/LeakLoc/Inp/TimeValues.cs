using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads times: decimal hours or <c>h:mm[:ss]</c>, then perhaps a unit, AM or PM.</summary>
internal static class TimeValues
{
    /// <summary>The time in seconds, not yet rounded; 0 after an error.</summary>
    /// <param name="row">The line.</param>
    /// <param name="token">Where the time begins.</param>
    /// <param name="end">The token after its last.</param>
    public static double Seconds(this Row row, int token, int end)
    {
        var number = row[token];
        var unit = token + 1 < end ? row[token + 1] : default;
        int joined = number.LastIndexOfAnyInRange('0', '9') + 1;
        if (unit.IsEmpty && joined > 0 && joined < number.Length && char.IsAsciiLetter(number[joined]))
        {
            row.Warn($"The time {row.Quote(token)} is read, although EPANET needs a space after the number.");
            unit = number[joined..];
            number = number[..joined];
        }

        // The sum is taken in hours, as EPANET takes it, because controls and rules truncate its round-off.
        double hours = token < end && end - token <= 2 ? InUnit(row, Hours(row, number), number.Contains(':'), unit) : double.NaN;
        if (hours is >= 0 and <= Limits.MaxSeconds / TimeOptions.Hour)
        {
            return TimeOptions.Hour * hours;
        }

        string written = string.Join(' ', Enumerable.Range(token, Math.Clamp(end - token, 0, 4)).Select(i => Row.Shorten(row[i])));
        row.Error(
            token >= end ? "The time is missing." : hours > 0 ? $"The time '{written}' is too long." : $"'{written}' is not a time.",
            "Write it like 1.5, 1:30, 90 MIN, 2 DAYS or 1:30 PM.");
        return 0;
    }

    private static double Hours(Row row, ReadOnlySpan<char> text)
    {
        double hours = 0, perHour = 1;
        foreach (var range in text.Split(':'))
        {
            // EPANET reads "24:" as 24 hours.
            var part = text[range];
            double value = 0;
            bool read = (part.IsEmpty && range.Start.Value == text.Length && perHour > 1)
                || Numbers.TryParse(part, out value)
                || row.TryDecimalComma(part, out value);
            if (!read || part.StartsWith('-') || perHour > TimeOptions.Hour)
            {
                return double.NaN;
            }

            hours += value / perHour;
            perHour *= 60;
        }

        return hours;
    }

    private static double InUnit(Row row, double value, bool hasColon, ReadOnlySpan<char> unit)
    {
        if (unit.IsEmpty)
        {
            return value;
        }

        string word = unit.ToString().ToUpperInvariant();
        string stem = word[..Math.Min(3, word.Length)];
        if (word.StartsWith("AM", StringComparison.Ordinal))
        {
            return value >= 13 ? double.NaN : value >= 12 ? value - 12 : value;
        }

        if (word.StartsWith("PM", StringComparison.Ordinal))
        {
            if (value is >= 13 and < 24)
            {
                row.Warn("A time on the 24-hour clock is followed by PM, which is ignored. EPANET 2.3 refuses it.");
            }

            return value >= 24 ? double.NaN : value >= 12 ? value : value + 12;
        }

        if (word is "H" or "HR" or "HRS" || (hasColon && stem == "HOU"))
        {
            row.Warn($"The time is read as hours, although EPANET refuses '{Row.Shorten(unit)}' after it.");
            return value;
        }

        return hasColon ? double.NaN : stem switch
        {
            "SEC" => value / TimeOptions.Hour,
            "MIN" => value / 60,
            "HOU" => value,
            "DAY" => value * 24,
            _ => double.NaN,
        };
    }
}
