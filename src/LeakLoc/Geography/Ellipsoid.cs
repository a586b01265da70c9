namespace LeakLoc.Geography;

/// <summary>A latitude and a longitude on some ellipsoid, in radians.</summary>
internal readonly record struct Geodetic(double Latitude, double Longitude);

/// <summary>A position from the Earth's centre, in m.</summary>
internal readonly record struct Geocentric(double X, double Y, double Z);

/// <summary>The figure of the Earth that a datum uses.</summary>
/// <param name="SemiMajorAxis">In m.</param>
/// <param name="InverseFlattening">Zero for a sphere, as files have it.</param>
internal sealed record Ellipsoid(double SemiMajorAxis, double InverseFlattening)
{
    // Each fixed-point iteration below shrinks its error about 150 times, so this many reach the last digit.
    private const int Iterations = 8;

    public static Ellipsoid Wgs84 { get; } = new(6_378_137, 298.257223563);

    public static Ellipsoid Grs80 { get; } = new(6_378_137, 298.257222101);

    public static Ellipsoid Airy1830 { get; } = new(6_377_563.396, 299.3249646);

    public double Flattening => InverseFlattening == 0 ? 0 : 1 / InverseFlattening;

    /// <summary>Whether it is that of WGS 84 or GRS 80, which differ by a tenth of a millimetre.</summary>
    public bool IsModern =>
        Math.Abs(SemiMajorAxis - Wgs84.SemiMajorAxis) < 0.5 && Math.Abs(InverseFlattening - Wgs84.InverseFlattening) < 1e-3;

    private double EccentricitySquared => Flattening * (2 - Flattening);

    /// <summary>ψ = artanh(sin φ) − e·artanh(e·sin φ): the northing of Mercator's map, from which every conformal map starts.</summary>
    /// <remarks>Belgium's and Argentina's grids start at a pole, and a file's rounded degree puts that just beyond it.</remarks>
    public double IsometricLatitude(double latitude) =>
        Math.Asinh(Math.Tan(Math.Clamp(latitude, -Math.PI / 2, Math.PI / 2))) - IsometricCorrection(latitude);

    public double LatitudeOfIsometric(double isometric)
    {
        double latitude = Math.Atan(Math.Sinh(isometric));
        for (int i = 0; i < Iterations; i++)
        {
            latitude = Math.Atan(Math.Sinh(isometric + IsometricCorrection(latitude)));
        }

        return latitude;
    }

    /// <summary>The distance from the axis, in m.</summary>
    public double ParallelRadius(double latitude) => PrimeVerticalRadius(latitude) * Math.Cos(latitude);

    /// <summary>The position of a point on the surface.</summary>
    public Geocentric ToGeocentric(Geodetic point) => new(
        ParallelRadius(point.Latitude) * Math.Cos(point.Longitude),
        ParallelRadius(point.Latitude) * Math.Sin(point.Longitude),
        PrimeVerticalRadius(point.Latitude) * (1 - EccentricitySquared) * Math.Sin(point.Latitude));

    /// <summary>The point of the surface that lies straight under or over a position.</summary>
    public Geodetic ToGeodetic(Geocentric position)
    {
        double fromAxis = double.Hypot(position.X, position.Y);
        double latitude = Math.Atan2(position.Z, fromAxis);
        for (int i = 0; i < Iterations; i++)
        {
            latitude = Math.Atan2(position.Z + (EccentricitySquared * PrimeVerticalRadius(latitude) * Math.Sin(latitude)), fromAxis);
        }

        return new Geodetic(latitude, Math.Atan2(position.Y, position.X));
    }

    private double PrimeVerticalRadius(double latitude) =>
        SemiMajorAxis / Math.Sqrt(1 - (EccentricitySquared * Math.Sin(latitude) * Math.Sin(latitude)));

    // What a sphere's isometric latitude has over the ellipsoid's.
    private double IsometricCorrection(double latitude)
    {
        double eccentricity = Math.Sqrt(EccentricitySquared);
        return eccentricity * Math.Atanh(eccentricity * Math.Sin(latitude));
    }
}
