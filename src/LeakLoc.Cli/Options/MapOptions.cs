using System.CommandLine;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Maps;
using LeakLoc.Model;

namespace LeakLoc.Cli.Options;

/// <summary>What is known of the land that a model's map lies on.</summary>
/// <param name="Epsg">The EPSG code of the coordinates, if given.</param>
/// <param name="Streets">The user's streets, if given.</param>
internal sealed record Backdrop(int? Epsg, Streets? Streets);

/// <summary>The coordinate system of the model's map, and the streets to draw behind it.</summary>
internal sealed class MapOptions
{
    private readonly Option<string> _streets = new("--streets")
    {
        HelpName = "F.geojson",
        Description = "Street centre lines in the model's coordinates, to draw behind the pipes and to name on the crew's sheet.",
    };

    public IEnumerable<Symbol> Symbols => [_streets];

    public Backdrop Read(Job job, Network network)
    {
        int? epsg = CrsOption.Code(job.Arguments);
        var streets = job.Arguments.Text(_streets) is { } path ? Streets.Read(path, network) : null;
        job.Terminal.Warn(streets?.Warnings ?? []);
        return new Backdrop(epsg, streets);
    }
}
