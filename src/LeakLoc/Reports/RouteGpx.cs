using System.Globalization;
using System.Xml;
using LeakLoc.Fieldwork;
using LeakLoc.Geography;
using LeakLoc.Model;

namespace LeakLoc.Reports;

/// <summary>Writes a crew's routes as GPX 1.1, for a phone or a GPS receiver.</summary>
public static class RouteGpx
{
    private const string Namespace = "http://www.topografix.com/GPX/1/1";

    /// <summary>
    /// A numbered waypoint at the middle of each stop. Each walk also gets a route through its pipes' ends, and a track that follows the
    /// mains. What has no coordinates is left out, and breaks the track.
    /// </summary>
    /// <param name="writer">Takes the text, which must be saved as UTF-8. It is left open.</param>
    /// <param name="georeference">The network that was searched, and where it lies.</param>
    /// <param name="routes">Each with its name. With several, a waypoint's name begins with its route's.</param>
    /// <param name="streets">Names each stop's street, if given.</param>
    public static void Write(
        TextWriter writer, Georeference georeference, IReadOnlyList<(string Name, SearchRoute Route)> routes, StreetMap? streets = null)
    {
        ArgumentNullException.ThrowIfNull(writer);
        ArgumentNullException.ThrowIfNull(georeference);
        ArgumentNullException.ThrowIfNull(routes);
        writer.Write("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        using var xml = XmlWriter.Create(writer, new XmlWriterSettings { Indent = true, NewLineChars = "\n", OmitXmlDeclaration = true });
        xml.WriteStartElement("gpx", Namespace);
        xml.WriteAttributeString("version", "1.1");
        xml.WriteAttributeString("creator", "LeakLoc");
        foreach (var (name, route) in routes)
        {
            WriteWaypoints(xml, georeference, route, routes.Count > 1 ? $"{name}: " : "", streets);
        }

        // The format wants all waypoints before any route, and all routes before any track.
        var walks = routes.Where(each => each.Route.IsWalk && !each.Route.Stops.IsEmpty).ToList();
        walks.ForEach(walk => WriteRoute(xml, georeference, walk.Name, walk.Route));
        walks.ForEach(walk => WriteTrack(xml, georeference, walk.Name, walk.Route));
        xml.WriteEndElement();
        xml.WriteWhitespace("\n");
    }

    private static void WriteWaypoints(XmlWriter xml, Georeference georeference, SearchRoute route, string prefix, StreetMap? streets)
    {
        foreach (var (index, stop) in route.Stops.Index())
        {
            string?[] facts =
            [
                streets?.Near(stop),
                stop.To is null ? null : $"{stop.From} to {stop.To}",
                stop.Probability is { } chance ? string.Create(CultureInfo.InvariantCulture, $"chance {100 * chance:0.0}%") : null,
            ];
            WritePoint(
                xml,
                "wpt",
                stop.Link is { } link ? georeference.MiddleOf(link) : georeference.PositionOf(stop.From),
                string.Create(CultureInfo.InvariantCulture, $"{prefix}{index + 1} {stop.Id}"),
                string.Join(", ", facts.Where(fact => !string.IsNullOrEmpty(fact))));
        }
    }

    private static void WriteRoute(XmlWriter xml, Georeference georeference, string name, SearchRoute route)
    {
        xml.WriteStartElement("rte", Namespace);
        WriteText(xml, "name", name);
        string? last = null;
        foreach (string node in route.Stops.SelectMany(stop => new[] { stop.From, stop.To! }))
        {
            WritePoint(xml, "rtept", node == last ? null : georeference.PositionOf(node), node);
            last = node;
        }

        xml.WriteEndElement();
    }

    private static void WriteTrack(XmlWriter xml, Georeference georeference, string name, SearchRoute route)
    {
        var segments = new List<List<GeoPoint>>();
        foreach (var (link, from) in LinksOf(route))
        {
            var drawn = georeference.CourseOf(link);
            List<GeoPoint> course = [.. link.From == from ? drawn : drawn.Reverse()];
            if (course.Count > 0 && segments.LastOrDefault()?[^1] == course[0])
            {
                segments[^1].AddRange(course.Skip(1));
            }
            else if (course.Count > 0)
            {
                segments.Add(course);
            }
        }

        xml.WriteStartElement("trk", Namespace);
        WriteText(xml, "name", name);
        foreach (var segment in segments)
        {
            xml.WriteStartElement("trkseg", Namespace);
            segment.ForEach(point => WritePoint(xml, "trkpt", point));
            xml.WriteEndElement();
        }

        xml.WriteEndElement();
    }

    // Every link that is walked, between the stops too, with the end at which it is entered.
    private static IEnumerable<(Link Link, string From)> LinksOf(SearchRoute route)
    {
        string here = route.Stops[0].From;
        foreach (var stop in route.Stops)
        {
            foreach (var link in stop.Way ?? [])
            {
                yield return (link, here);
                here = WalkingOrder.Across(link, here);
            }

            yield return (stop.Link!, stop.From);
            here = stop.To!;
        }
    }

    private static void WritePoint(XmlWriter xml, string element, GeoPoint? point, string name = "", string description = "")
    {
        if (point is var (latitude, longitude))
        {
            xml.WriteStartElement(element, Namespace);
            xml.WriteAttributeString("lat", latitude.ToString("0.0000000", CultureInfo.InvariantCulture));
            xml.WriteAttributeString("lon", longitude.ToString("0.0000000", CultureInfo.InvariantCulture));
            WriteText(xml, "name", name);
            WriteText(xml, "desc", description);
            xml.WriteEndElement();
        }
    }

    // XML has no way to write most control characters, or half of a surrogate pair.
    private static void WriteText(XmlWriter xml, string element, string text)
    {
        if (text.Length > 0)
        {
            var kept = text.EnumerateRunes().Select(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? $"{rune}" : "\uFFFD");
            xml.WriteElementString(element, Namespace, string.Concat(kept));
        }
    }
}
