using System.CommandLine;
using LeakLoc.Cli.Commands;
using LeakLoc.Fieldwork;
using LeakLoc.Geography;
using LeakLoc.Model;

namespace LeakLoc.Cli.Options;

/// <summary>What is known of the land that a model's map lies on.</summary>
/// <param name="Epsg">The EPSG code of the coordinates, if known.</param>
/// <param name="Georeference">Where on the Earth they lie, if they can be converted.</param>
/// <param name="Streets">The user's streets, if given.</param>
internal sealed record Backdrop(int? Epsg, Georeference? Georeference, StreetMap? Streets)
{
    // ETRS89, NAD83, GDA94, CGCS2000, SIRGAS 2000 and GDA2020 are not converted, but their maps are still drawn in proportion.
    public bool IsInDegrees => Georeference?.System.IsGeographic ?? Epsg is 4258 or 4269 or 4283 or 4490 or 4674 or 7844;
}

/// <summary>The coordinate system of the model's map, and the streets to draw behind it.</summary>
internal sealed class MapOptions
{
    private readonly Option<string> _streets = new("--streets")
    {
        HelpName = "F.geojson",
        Description = "Street centre lines to draw and to name on the crew's sheet: in the model's coordinates or, with --crs, in WGS 84.",
    };

    public IEnumerable<Symbol> Symbols => [_streets];

    public Backdrop Read(Job job, Network network)
    {
        var georeference = CrsOption.Read(job, network);
        var streets = job.Arguments.Text(_streets) is { } path ? StreetMap.Read(path, network, georeference) : null;
        job.Terminal.Warn(streets?.Warnings ?? []);
        return new Backdrop(CrsOption.Code(job.Arguments) ?? georeference?.System.Epsg, georeference, streets);
    }
}
