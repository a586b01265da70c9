using System.Globalization;
using LeakLoc.Cli.Maps;
using LeakLoc.Cli.Output;
using LeakLoc.Model;

namespace LeakLoc.Cli.Html;

/// <summary>The stops of a sheet as a table. A line break in a cell starts its small print.</summary>
internal sealed class StopTable(Network network, Streets? streets, UnitSystem units)
{
    // A map this narrow is in degrees or kilometres, and a metre needs more decimals.
    private const double NarrowMap = 30;

    private readonly string _coordinateFormat =
        network.Nodes.Select(node => node.Position?.X) is var xs && xs.Max() - xs.Min() < NarrowMap ? "0.000000" : "0.0";

    /// <summary>The headings, and a row for each stop. A column that would be empty is left out, but for the one to tick.</summary>
    public (string[] Headings, List<string[]> Rows) Of(Sheet sheet)
    {
        string[] headings =
        [
            ">Stop", sheet.IsWalk ? "Pipe" : "Place", "Street", ">Length", ">Diameter", ">Chance",
            sheet.IsWalk ? "From" : "At", "To", "Done",
        ];
        List<string[]> rows = [.. sheet.Stops.Select(Row)];
        int[] shown = [.. Enumerable.Range(0, headings.Length).Where(column => rows.Exists(row => row[column].Length > 0))];
        return (Shown(headings), rows.ConvertAll(Shown));

        string[] Shown(string[] cells) => Array.ConvertAll(shown, column => cells[column]);
    }

    private static string Lines(params string?[] lines) => string.Join('\n', lines.Where(line => !string.IsNullOrEmpty(line)));

    private string[] Row(Stop stop, int index) =>
    [
        Lines($"{index + 1}", stop.Approach >= 1 ? $"walk {Format.Distance(units, Math.Round(stop.Approach))}" : null),
        Lines(stop.Name, stop.Link?.Tag, stop.Link?.Description),
        (stop.Link is { } link ? streets?.Near(link) : streets?.Near(network.FindNode(stop.From)!)) ?? "",
        stop.Link is Pipe ? Format.Distance(units, stop.Length) : "",
        ((stop.Link as Pipe)?.Diameter ?? (stop.Link as Valve)?.Diameter) is { } diameter ? Format.Diameter(units, diameter) : "",
        stop.Probability is { } chance ? Format.Chance(chance) : "",
        End(stop.From),
        stop.To is { } to ? End(to) : "",
        "☐",
    ];

    private string End(string node) => Lines(node, network.FindNode(node)?.Position is { } at ? $"{Text(at.X)}, {Text(at.Y)}" : null);

    private string Text(double coordinate) => coordinate.ToString(_coordinateFormat, CultureInfo.InvariantCulture);
}
