namespace LeakLoc.Geography;

/// <summary>Helmert's seven parameters from a datum to WGS 84, as <c>TOWGS84</c> lists them: the position vector is turned.</summary>
/// <param name="X">A shift in m, as are Y and Z.</param>
/// <param name="Y">The second shift.</param>
/// <param name="Z">The third.</param>
/// <param name="AboutX">A rotation in seconds of arc.</param>
/// <param name="AboutY">The second rotation.</param>
/// <param name="AboutZ">The third.</param>
/// <param name="Stretch">The change of scale, in parts per million.</param>
internal sealed record Helmert(double X, double Y, double Z, double AboutX = 0, double AboutY = 0, double AboutZ = 0, double Stretch = 0)
{
    private const double ArcSecond = Math.PI / 180 / 3600;

    public static Helmert None { get; } = new(0, 0, 0);

    public Geocentric Apply(Geocentric point)
    {
        double scale = 1 + (Stretch * 1e-6);
        double rx = AboutX * ArcSecond, ry = AboutY * ArcSecond, rz = AboutZ * ArcSecond;
        return new Geocentric(
            X + (scale * (point.X - (rz * point.Y) + (ry * point.Z))),
            Y + (scale * (point.Y + (rz * point.X) - (rx * point.Z))),
            Z + (scale * (point.Z - (ry * point.X) + (rx * point.Y))));
    }
}

/// <summary>An ellipsoid, and where it lies in the Earth.</summary>
internal sealed record Datum(Ellipsoid Ellipsoid, Helmert Shift)
{
    public Geodetic ToWgs84(Geodetic point) =>
        Shift == Helmert.None ? point : Ellipsoid.Wgs84.ToGeodetic(Shift.Apply(Ellipsoid.ToGeocentric(point)));

    /// <summary>A shift hardly changes over its own length, so taking off what is left over soon finds the point.</summary>
    public Geodetic FromWgs84(Geodetic target)
    {
        var point = target;
        for (int i = 0; i < 3; i++)
        {
            var reached = ToWgs84(point);
            point = new Geodetic(
                point.Latitude + (target.Latitude - reached.Latitude), point.Longitude + (target.Longitude - reached.Longitude));
        }

        return point;
    }
}
