using System.CommandLine;
using System.Globalization;

namespace LeakLoc.Cli.Options;

/// <summary>The coordinate system of the model's map.</summary>
internal sealed class CrsOption
{
    private const string Prefix = "EPSG:";

    public Option<string> Option { get; } = new("--crs")
    {
        HelpName = "EPSG:N",
        Description = "The coordinate system of the model's map, which the GeoJSON files then name. [default: none]",
    };

    /// <summary>The EPSG code; null if none was given.</summary>
    public int? Read(Arguments arguments) => arguments.Value<int>(Option, TryParse, "an EPSG code, such as EPSG:27700");

    private static bool TryParse(string text, out int code)
    {
        text = text.Trim();
        string digits = text.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase) ? text[Prefix.Length..] : text;
        return int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out code) && code > 0;
    }
}
