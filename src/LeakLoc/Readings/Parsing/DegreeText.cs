using System.Text.RegularExpressions;

namespace LeakLoc.Readings.Parsing;

/// <summary>Reads a latitude or a longitude as phones and maps write it: <c>-1.2577</c>, <c>1.2577° W</c> or <c>1°15'27.7"W</c>.</summary>
internal static partial class DegreeText
{
    /// <summary>In degrees north; null if it is no latitude.</summary>
    public static double? Latitude(string text) => Parse(text, "N", "S", 90);

    /// <summary>In degrees east; null if it is no longitude. An O is refused, being east in German and west in French.</summary>
    public static double? Longitude(string text) => Parse(text, "E", "W", 180);

    private static double? Parse(string text, string positive, string negative, double most)
    {
        if (NumberText.TryParse(text, out double plain))
        {
            return Math.Abs(plain) <= most ? plain : null;
        }

        var match = Angle().Match(text.ToUpperInvariant());
        double[] parts = [.. match.Groups["part"].Captures.Select(part => NumberText.TryParse(part.Value, out double n) ? n : double.NaN)];
        string side = string.Concat(match.Groups["side"].Captures.Select(each => each.Value));
        int sign = side == "" || side == positive ? 1 : side == negative || side is "-" or "−" ? -1 : 0;
        double degrees = parts.Select((part, index) => part / Math.Pow(60, index)).Sum();
        bool isSound = parts.Length > 0 && parts.Skip(1).All(part => part < 60) && parts.SkipLast(1).All(double.IsInteger);
        return isSound && sign != 0 && degrees <= most ? sign * degrees : null;
    }

    [GeneratedRegex("""^(?<side>[NSEW−-])?\s*(?:(?<part>(?>\d+(?:[.,]\d+)?))[\s°º˚:'′’"″”]*){1,3}(?<side>[NSEW])?$""")]
    private static partial Regex Angle();
}
