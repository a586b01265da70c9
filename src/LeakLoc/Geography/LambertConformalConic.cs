namespace LeakLoc.Geography;

/// <summary>Lambert's conformal conic projection, with one standard parallel or two.</summary>
/// <remarks>
/// A parallel of isometric latitude ψ is an arc of radius ρ = C·exp(−nψ) around the cone's apex, and a meridian λ is the ray at the
/// angle nλ. The cone constant n gives both standard parallels one scale, and C sets that scale. In the south, n, C and ρ are negative.
/// </remarks>
internal sealed class LambertConformalConic : IProjection
{
    private readonly Ellipsoid _ellipsoid;
    private readonly double _cone;
    private readonly double _equatorRadius;
    private readonly double _originRadius;

    /// <param name="ellipsoid">What is projected.</param>
    /// <param name="originLatitude">In radians.</param>
    /// <param name="first">The latitude of one standard parallel.</param>
    /// <param name="second">That of the other; the same if there is only one.</param>
    /// <param name="scale">That on the standard parallels.</param>
    public LambertConformalConic(Ellipsoid ellipsoid, double originLatitude, double first, double second, double scale)
    {
        _ellipsoid = ellipsoid;
        double between = ellipsoid.IsometricLatitude(second) - ellipsoid.IsometricLatitude(first);
        _cone = Math.Abs(between) < 1e-9
            ? Math.Sin(first)
            : Math.Log(ellipsoid.ParallelRadius(first) / ellipsoid.ParallelRadius(second)) / between;
        _equatorRadius = scale * ellipsoid.ParallelRadius(first) / _cone * Math.Exp(_cone * ellipsoid.IsometricLatitude(first));
        _originRadius = RadiusAt(originLatitude);
    }

    public (double East, double North) Project(Geodetic point)
    {
        double radius = RadiusAt(point.Latitude), angle = _cone * point.Longitude;
        return (radius * Math.Sin(angle), _originRadius - (radius * Math.Cos(angle)));
    }

    public Geodetic Unproject(double east, double north)
    {
        double sign = double.CopySign(1, _cone), belowApex = _originRadius - north;
        double radius = sign * double.Hypot(east, belowApex);
        double longitude = Math.Atan2(sign * east, sign * belowApex) / _cone;

        // The unrolled cone leaves a wedge of the plane empty.
        return Math.Abs(longitude) <= Math.PI
            ? new Geodetic(_ellipsoid.LatitudeOfIsometric(Math.Log(_equatorRadius / radius) / _cone), longitude)
            : new Geodetic(double.NaN, double.NaN);
    }

    private double RadiusAt(double latitude) => _equatorRadius * Math.Exp(-_cone * _ellipsoid.IsometricLatitude(latitude));
}
