using System.Globalization;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Fieldwork;
using LeakLoc.Geography;
using LeakLoc.Model;

namespace LeakLoc.Cli.Html;

/// <summary>The stops of a sheet as a table.</summary>
internal sealed class StopTable(Network network, Backdrop backdrop, UnitSystem units)
{
    // A map this narrow is in degrees or kilometres, and a metre needs more decimals.
    private const double NarrowMap = 30;

    private static readonly string[] Compass = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];

    private readonly string _coordinateFormat =
        network.Nodes.Select(node => node.Position?.X) is var xs && xs.Max() - xs.Min() < NarrowMap ? "0.000000" : "0.0";

    /// <summary>What the numbers under each end of a pipe are.</summary>
    public string Meaning => backdrop.Georeference?.System switch
    {
        null => $"Coordinates are x, y {(backdrop.Epsg is { } code ? $"in EPSG:{code}" : "as in the model")}.",
        { IsGeographic: true } => "Coordinates are latitude, longitude in WGS 84.",
        var system => $"Coordinates are x, y in {system.Name}, and then latitude, longitude in WGS 84.",
    };

    /// <summary>The headings, and a row for each stop. A column that would be empty is left out.</summary>
    public (string[] Headings, List<Cell[]> Rows) Of(Sheet sheet)
    {
        string[] headings =
        [
            ">Stop", sheet.IsWalk ? "Pipe" : "Place", "Street", ">Length", ">Diameter", ">Chance",
            sheet.IsWalk ? "From" : "At", "To", "Walk", "Map", "Done",
        ];
        List<Cell[]> rows = [.. sheet.Stops.Select((stop, index) => Row(sheet, stop, index + 1))];
        int[] shown = [.. Enumerable.Range(0, headings.Length).Where(column => rows.Exists(row => !row[column].IsEmpty))];
        return (Shown(headings), rows.ConvertAll(Shown));

        T[] Shown<T>(T[] cells) => Array.ConvertAll(shown, column => cells[column]);
    }

    public static Cell Lines(params string?[] lines) => new(string.Join('\n', lines.Where(line => !string.IsNullOrEmpty(line))));

    private static string Degrees(double angle) => angle.ToString("0.000000", CultureInfo.InvariantCulture);

    private static Anchor[] MapLinks(GeoPoint place)
    {
        var (north, east) = (Degrees(place.Latitude), Degrees(place.Longitude));
        return
        [
            new("Map", $"https://www.openstreetmap.org/?mlat={north}&mlon={east}#map=18/{north}/{east}"),
            new("Directions", $"https://www.google.com/maps/dir/?api=1&destination={north}%2C{east}"),
        ];
    }

    private static string? Bearing(GeoPoint from, GeoPoint to)
    {
        double east = Math.IEEERemainder(to.Longitude - from.Longitude, 360) * double.CosPi(from.Latitude / 180);
        return from == to ? null : Compass[((int)Math.Round(4 * double.Atan2Pi(east, to.Latitude - from.Latitude)) + 8) % 8];
    }

    private Cell[] Row(Sheet sheet, RouteStop stop, int number) =>
    [
        Lines($"{number}", stop.Approach >= 1 ? $"walk {Format.Distance(units, Math.Round(stop.Approach))}" : null),
        Lines(sheet.NameOf(stop), stop.Link?.Tag, stop.Link?.Description),
        Lines(backdrop.Streets?.Near(stop)),
        Lines(stop.Link is Pipe ? Format.Distance(units, stop.Length) : null),
        Lines(((stop.Link as Pipe)?.Diameter ?? (stop.Link as Valve)?.Diameter) is { } diameter ? Format.Diameter(units, diameter) : null),
        Lines(stop.Probability is { } chance ? Format.Chance(chance) : null),
        Place(stop.From),
        Place(stop.To),
        Lines(sheet.IsWalk && PositionOf(stop.From) is { } from && PositionOf(stop.To) is { } to ? Bearing(from, to) : null),
        Maps(PositionOf(stop.From) is null ? stop.To : stop.From),
        new("") { Box = $"Stop {number} is done" },
    ];

    /// <summary>Links to maps of a node, where its place on the Earth is known.</summary>
    public Cell Maps(string? node) => new("") { Links = PositionOf(node) is { } place ? MapLinks(place) : [] };

    private GeoPoint? PositionOf(string? node) => node is null ? null : backdrop.Georeference?.PositionOf(node);

    /// <summary>A node with its coordinates.</summary>
    public Cell Place(string? node) => Lines(
        node,
        node is not null && backdrop.Georeference is not { System.IsGeographic: true } && network.FindNode(node)?.Position is { } at
            ? $"{Text(at.X)}, {Text(at.Y)}"
            : null,
        PositionOf(node) is { } place ? $"{Degrees(place.Latitude)}, {Degrees(place.Longitude)}" : null);

    private string Text(double coordinate) => coordinate.ToString(_coordinateFormat, CultureInfo.InvariantCulture);
}
