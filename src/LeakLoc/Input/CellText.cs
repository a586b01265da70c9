using System.Globalization;
using System.Text.RegularExpressions;

namespace LeakLoc.Input;

/// <summary>Writes the cells of a sheet as text, the same in every locale.</summary>
/// <param name="isUnit">Tells a unit from other text that a cell's format shows after its number.</param>
internal sealed partial class CellText(Predicate<string> isUnit)
{
    // A time of day or a duration is stored as days since one of these, and comes back as a date.
    private static readonly DateTime[] Epochs = [new(1899, 12, 31), new(1904, 1, 1)];
    private static readonly TimeSpan LongestDuration = TimeSpan.FromDays(366);

    private readonly Dictionary<string, (double Factor, string Suffix)> _formats = [];

    /// <summary>A cell's value, with the percent sign or the unit that its number format shows.</summary>
    public string Of(object? value, string? format) => value switch
    {
        null => "",
        double number => Text(number, format ?? ""),
        DateTime date => Text(date),
        TimeSpan duration => Text(duration),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    // Excel shows 15 digits, and what lies beyond them is the noise of binary fractions.
    private string Text(double number, string format)
    {
        if (!_formats.TryGetValue(format, out var shown))
        {
            _formats[format] = shown = Shown(format.Split(';')[0]);
        }

        return (shown.Factor * number).ToString("G15", CultureInfo.InvariantCulture) + shown.Suffix;
    }

    // A percent sign among the literals is only shown, and does not multiply.
    private (double Factor, string Suffix) Shown(string format) => Literals().Replace(format, "").Contains('%') ? (100, "%")
        : Literals().Matches(format).LastOrDefault() is { } last && last.Index + last.Length == format.Length
            && string.Concat(last.Groups["text"].Captures).Trim() is var unit && isUnit(unit) ? (1, $" {unit}")
        : (1, "");

    // Text that a format shows as it is: in quotes, or letter by letter after backslashes. An underscore pads by its letter's width.
    [GeneratedRegex("""(?:"(?<text>[^"]*)"|\\(?<text>.)|(?<text>[ /³])|_.)+""")]
    private static partial Regex Literals();

    private static string Text(DateTime date)
    {
        var sinceEpoch = Epochs.Select(epoch => date - epoch).Where(time => time >= TimeSpan.Zero && time < LongestDuration).ToList();
        if (sinceEpoch is [var duration])
        {
            return Text(duration);
        }

        // Times that were filled down by adding a fraction of a day drift by some milliseconds.
        const long Grain = 100 * TimeSpan.TicksPerMillisecond;
        return new DateTime((date.Ticks + (Grain / 2)) / Grain * Grain).ToString("yyyy-MM-dd HH:mm:ss.F", CultureInfo.InvariantCulture);
    }

    private static string Text(TimeSpan duration) => Wording.Time((long)Math.Round(duration.TotalSeconds));
}
