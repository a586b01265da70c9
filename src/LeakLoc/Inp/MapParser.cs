using System.Collections.Immutable;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads [COORDINATES] and [VERTICES]. The map does not bear on hydraulics, so a bad line is skipped with a warning.</summary>
internal static class MapParser
{
    public static void Read(Draft draft)
    {
        var nodes = draft.Nodes.Items;
        for (var row = draft.Text.Rows(Section.Coordinates); row.Next();)
        {
            if (TryRead(row, draft.Nodes, "node", out int node, out var point))
            {
                nodes[node] = nodes[node] with { Position = point };
            }
        }

        // A link's vertices nearly always follow one another, but they need not.
        var links = draft.Links.Items;
        var bends = new ImmutableArray<MapPoint>.Builder?[draft.Text.CountRows(Section.Vertices, Section.Vertices) > 0 ? links.Count : 0];
        for (var row = draft.Text.Rows(Section.Vertices); row.Next();)
        {
            if (TryRead(row, draft.Links, "link", out int link, out var point))
            {
                (bends[link] ??= ImmutableArray.CreateBuilder<MapPoint>(2)).Add(point);
            }
        }

        for (int link = 0; link < bends.Length; link++)
        {
            if (bends[link] is { } points)
            {
                links[link] = links[link] with { Vertices = points.DrainToImmutable() };
            }
        }
    }

    private static bool TryRead<T>(Row row, Catalog<T> catalog, string noun, out int index, out MapPoint point)
        where T : class
    {
        point = default;
        if (!catalog.TryFind(row[0], out index))
        {
            row.Warn($"The map position of unknown {noun} {row.Quote(0)} is skipped.");
            return false;
        }

        if (!Numbers.TryParse(row[1], out double x) || !Numbers.TryParse(row[2], out double y))
        {
            row.Warn($"The map position of {row.Quote(0)} is not two numbers with decimal points, and is skipped.");
            return false;
        }

        point = new MapPoint(x, y);
        return index >= 0;
    }
}
