using System.Buffers;
using System.Globalization;

namespace LeakLoc.Model;

/// <summary>Reads numbers that may carry their unit, such as <c>5L/s</c>, <c>0.1 m</c>, <c>20%</c> or <c>15min</c>.</summary>
/// <remarks>The decimal mark is a point in every locale. Results are finite; whether a sign makes sense is for the caller to say.</remarks>
public static class Quantity
{
    private static readonly SearchValues<char> NumberLetters = SearchValues.Create("0123456789.+-eE");

    /// <summary>Reads a flow, in m³/s. A bare number is in the flow unit of <paramref name="units"/>.</summary>
    public static bool TryParseFlow(string? text, UnitSystem units, out double si) => TryParse(text, units.Flow, units, out si, out _);

    /// <summary>Reads a pressure, in m of head. A bare number is in the pressure unit of <paramref name="units"/>.</summary>
    public static bool TryParsePressure(string? text, UnitSystem units, out double si) =>
        TryParse(text, units.Pressure, units, out si, out _);

    /// <summary>Reads a length, level or head, in m. A bare number is in the length unit of <paramref name="units"/>.</summary>
    public static bool TryParseLength(string? text, UnitSystem units, out double si) =>
        TryParse(text, units.Length, units, out si, out var unit) && unit.Dimension == Dimension.Length;

    /// <summary>Reads <c>2..8L/s</c>, <c>2L/s..30m3/h</c> or one flow. The first flow may not be above the second.</summary>
    public static bool TryParseFlowRange(string? text, UnitSystem units, out FlowRange range)
    {
        string[] ends = (text ?? "").Split("..");
        if (ends.Length <= 2 && !text.AsSpan().Contains("...", StringComparison.Ordinal)
            && TryParse(ends[^1], units.Flow, units, out double max, out var unit)
            && TryParse(ends[0], unit, units, out double min, out _) && min <= max)
        {
            range = new FlowRange(min, max);
            return true;
        }

        range = default;
        return false;
    }

    /// <summary>Reads <c>20%</c> or <c>0.2</c> as 0.2.</summary>
    public static bool TryParseShare(string? text, out double share)
    {
        bool read = TrySplit(text, out double number, out string suffix) && suffix is "" or "%";
        share = !read ? 0 : suffix == "%" ? number / 100 : number;
        return read;
    }

    /// <summary>
    /// Reads a length of time: <c>24:00</c>, <c>1:30:15</c>, <c>30s</c>, <c>15min</c>, <c>2h</c>, <c>7d</c>, <c>1h30min</c> or bare hours.
    /// It is rounded to whole seconds, and is neither negative nor above 68 years.
    /// </summary>
    public static bool TryParseTime(string? text, out TimeSpan time)
    {
        double seconds = text is null ? double.NaN : text.Contains(':') ? ClockSeconds(text.Trim()) : WordedSeconds(text.Trim());
        bool read = seconds is >= 0 and <= int.MaxValue;
        time = read ? TimeSpan.FromSeconds((long)Math.Round(seconds)) : default;
        return read;
    }

    /// <summary>The seconds in a unit of time such as <c>min</c> or <c>Hours</c>; 0 if the word is none.</summary>
    internal static int SecondsIn(string word) => word.ToLowerInvariant() switch
    {
        "s" or "sec" or "secs" or "second" or "seconds" => 1,
        "m" or "min" or "mins" or "minute" or "minutes" => 60,
        "h" or "hr" or "hrs" or "hour" or "hours" => TimeOptions.Hour,
        "d" or "day" or "days" => TimeOptions.Day,
        "w" or "week" or "weeks" => 7 * TimeOptions.Day,
        _ => 0,
    };

    /// <summary>Reads a number in <paramref name="bare"/> or in a stated unit that is, like it, a flow or not a flow.</summary>
    internal static bool TryParse(string? text, Unit bare, UnitSystem units, out double si, out Unit unit)
    {
        (si, unit) = (0, bare);
        if (!TrySplit(text, out double number, out string suffix))
        {
            return false;
        }

        if (suffix.Length > 0)
        {
            if (!Unit.TryParse(suffix, out var stated) || (stated.Dimension == Dimension.Flow) != (bare.Dimension == Dimension.Flow))
            {
                return false;
            }

            unit = stated.For(units.SpecificGravity);
        }

        si = unit.ToSi(number);
        return double.IsFinite(si);
    }

    private static bool TrySplit(string? text, out double number, out string suffix)
    {
        var all = text.AsSpan().Trim();
        int end = all.IndexOfAnyExcept(NumberLetters) is >= 0 and int letter ? letter : all.Length;
        suffix = all[end..].Trim().ToString();
        return double.TryParse(all[..end], NumberStyles.Float, CultureInfo.InvariantCulture, out number) && double.IsFinite(number);
    }

    private static double ClockSeconds(string text)
    {
        string[] parts = text.Split(':');
        double seconds = parts.Length <= 3 ? 0 : double.NaN;
        for (int i = 0, size = TimeOptions.Hour; i < parts.Length; i++, size /= 60)
        {
            var style = i == 2 ? NumberStyles.AllowDecimalPoint : NumberStyles.None;
            bool read = double.TryParse(parts[i], style, CultureInfo.InvariantCulture, out double part) && (i == 0 || part < 60);
            seconds += read ? part * size : double.NaN;
        }

        return seconds;
    }

    private static double WordedSeconds(string text)
    {
        if (!TrySplit(text, out double number, out string rest) || number < 0)
        {
            return double.NaN;
        }

        int next = rest.AsSpan().IndexOfAnyInRange('0', '9');
        int size = rest.Length == 0 ? TimeOptions.Hour : SecondsIn((next < 0 ? rest : rest[..next]).Trim());

        // In "1h30" the 30 could be anything, so every later part needs its unit.
        return size == 0 || text.Length > 64 ? double.NaN
            : next < 0 ? number * size
            : char.IsLetter(rest[^1]) ? (number * size) + WordedSeconds(rest[next..]) : double.NaN;
    }
}
