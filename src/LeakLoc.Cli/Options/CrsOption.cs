using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using System.Text.RegularExpressions;
using LeakLoc.Cli.Commands;
using LeakLoc.Geography;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Cli.Options;

/// <summary>The coordinate system of the model's map. Sensor files, outlines and results all go by it.</summary>
internal static partial class CrsOption
{
    public const string Name = "--crs";

    private const string Known = "a UTM zone on WGS 84, ETRS89 or NAD83, EPSG:27700, EPSG:4326, or the .prj file of a transverse Mercator "
        + "or Lambert conformal grid";

    public static Option<string> Create() => new(Name)
    {
        HelpName = "EPSG:N|F.prj",
        Description = $"The system of the model's coordinates, for latitude and longitude: {Known}.",
    };

    /// <summary>The EPSG code that was typed, whether or not it can be converted.</summary>
    public static int? Code(Arguments arguments) =>
        EpsgCode().Match(Text(arguments) ?? "") is { Success: true } match
            ? int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
            : null;

    /// <summary>The system that was named; null if none was, or if it cannot be converted.</summary>
    public static CoordinateSystem? SystemOf(Arguments arguments) => Text(arguments) is not { } text ? null
        : Code(arguments) is { } code ? CoordinateSystem.FromEpsg(code)
        : Path.Exists(text) || text.EndsWith(".prj", StringComparison.OrdinalIgnoreCase) ? CoordinateSystem.Read(text)
        : throw new UsageException($"'{text}' is not a value for {Name}. Give an EPSG code, such as EPSG:27700, or a .prj file.");

    /// <summary>Where the network lies, with its warnings passed on; null if that cannot be told.</summary>
    public static Georeference? Read(Job job, Network network)
    {
        if (Text(job.Arguments) is null)
        {
            return null;
        }

        var (code, system) = (Code(job.Arguments), SystemOf(job.Arguments));

        // Any code can still label the GeoJSON files, for a GIS that knows it.
        if (system is null || network.Nodes.All(node => node.Position.GetValueOrDefault() == default))
        {
            job.Terminal.Warn([new Warning(system is null
                ? $"LeakLoc cannot convert EPSG:{code}, so there is no latitude and longitude, GPX file or map link. {Name} takes {Known}."
                : $"The model has no coordinates, so {Name} cannot give it a latitude and longitude.")]);
            return null;
        }

        var georeference = new Georeference(network, system);
        job.Terminal.Warn(georeference.Warnings);
        return georeference;
    }

    private static string? Text(Arguments arguments) => (arguments.Parsed.GetResult(Name) as OptionResult)?.GetValueOrDefault<string>();

    [GeneratedRegex(@"^\s*(?:EPSG:\s*)?0*([1-9][0-9]{0,8})\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex EpsgCode();
}
