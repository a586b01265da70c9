using System.Collections.Immutable;
using System.Globalization;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Geography;

/// <summary>What the x and y of a map mean on the Earth. Immutable; safe to share between threads.</summary>
/// <remarks>X is always the easting or the longitude, whichever axis the system's own definition puts first.</remarks>
public sealed class CoordinateSystem
{
    private const double Degree = Math.PI / 180;

    private readonly Datum _datum;

    internal CoordinateSystem(string name, int? epsg, Datum datum, MapGrid grid) => (Name, Epsg, _datum, Grid) = (name, epsg, datum, grid);

    /// <summary>Its name, such as <c>ETRS89 / UTM zone 32N</c>.</summary>
    public string Name { get; }

    /// <summary>Its EPSG code; null if its file gives none.</summary>
    public int? Epsg { get; }

    /// <summary>Whether x and y are longitude and latitude.</summary>
    public bool IsGeographic => Grid.Projection is null;

    /// <summary>What had to be assumed in reading its file.</summary>
    public ImmutableArray<Warning> Warnings { get; internal init; } = [];

    internal MapGrid Grid { get; }

    /// <summary>A UTM zone on WGS 84, ETRS89 or NAD83, the British National Grid (27700) or WGS 84 (4326); null for any other.</summary>
    public static CoordinateSystem? FromEpsg(int code) => code switch
    {
        4326 => new("WGS 84", code, new Datum(Ellipsoid.Wgs84, Helmert.None), new MapGrid(null, 0, Degree)),
        27700 => new(
            "OSGB36 / British National Grid",
            code,
            new Datum(Ellipsoid.Airy1830, DatumShifts.Osgb36),
            new MapGrid(new TransverseMercator(Ellipsoid.Airy1830, 49 * Degree, 0.9996012717), -2 * Degree, 1, 400_000, -100_000)),
        >= 32601 and <= 32660 => Utm(code, "WGS 84", Ellipsoid.Wgs84, code - 32600),
        >= 32701 and <= 32760 => Utm(code, "WGS 84", Ellipsoid.Wgs84, code - 32700, isSouth: true),
        >= 25828 and <= 25838 => Utm(code, "ETRS89", Ellipsoid.Grs80, code - 25800),
        >= 3040 and <= 3049 => Utm(code, "ETRS89", Ellipsoid.Grs80, code - 3040 + 28),
        >= 26901 and <= 26923 => Utm(code, "NAD83", Ellipsoid.Grs80, code - 26900),
        9712 => Utm(code, "NAD83", Ellipsoid.Grs80, 24),
        3372 or 3373 => Utm(code, "NAD83", Ellipsoid.Grs80, code - 3372 + 59),
        _ => null,
    };

    /// <summary>Reads a <c>.prj</c> file: a transverse Mercator or Lambert conformal conic grid, or longitude and latitude.</summary>
    /// <param name="path">The file, in any version of well-known text, as ArcGIS, QGIS or GDAL saves it.</param>
    /// <exception cref="InputException">It has another projection, or a datum whose shift is neither given nor known.</exception>
    public static CoordinateSystem Read(string path) => new PrjFile(path).Read();

    /// <summary>Where a point of the map lies; null if the system has no such point.</summary>
    public GeoPoint? ToWgs84(MapPoint point)
    {
        var (latitude, longitude) = _datum.ToWgs84(Grid.ToGeodetic(point));
        return new GeoPoint(latitude / Degree, longitude / Degree) is { IsValid: true } place ? place : null;
    }

    /// <summary>Where a place lies on the map; null if the map does not reach it.</summary>
    public MapPoint? FromWgs84(GeoPoint place)
    {
        var point = Grid.ToMap(_datum.FromWgs84(new Geodetic(place.Latitude * Degree, place.Longitude * Degree)));
        return place.IsValid && double.IsFinite(point.X + point.Y) ? point : null;
    }

    private static CoordinateSystem Utm(int code, string datum, Ellipsoid ellipsoid, int zone, bool isSouth = false) => new(
        string.Create(CultureInfo.InvariantCulture, $"{datum} / UTM zone {zone}{(isSouth ? 'S' : 'N')}"),
        code,
        new Datum(ellipsoid, Helmert.None),
        new MapGrid(new TransverseMercator(ellipsoid, 0, 0.9996), ((6 * zone) - 183) * Degree, 1, 500_000, isSouth ? 10_000_000 : 0));
}
