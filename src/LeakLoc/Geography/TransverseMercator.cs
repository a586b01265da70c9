using System.Numerics;

namespace LeakLoc.Geography;

/// <summary>The transverse Mercator projection, by Krüger's series to the fourth power of the third flattening n.</summary>
/// <remarks>
/// The ellipsoid is mapped conformally onto a sphere, whose transverse Mercator is ζ′ = ξ′ + iη′. Then ζ = ζ′ + Σ αⱼ sin 2jζ′ makes the
/// central meridian true to scale, and ζ′ = ζ − Σ βⱼ sin 2jζ undoes that. Northing and easting are the parts of ζ times a radius.
/// </remarks>
internal sealed class TransverseMercator : IProjection
{
    // In radii from the central meridian, which is some 6,400 km. Beyond it the series soon fail.
    private const double Widest = 1;

    private readonly Ellipsoid _ellipsoid;
    private readonly double[] _alphas;
    private readonly double[] _betas;
    private readonly double _radius;
    private readonly double _originNorthing;

    /// <param name="ellipsoid">What is projected.</param>
    /// <param name="originLatitude">In radians.</param>
    /// <param name="scale">That on the central meridian.</param>
    public TransverseMercator(Ellipsoid ellipsoid, double originLatitude, double scale)
    {
        double n = ellipsoid.Flattening / (2 - ellipsoid.Flattening), n2 = n * n, n3 = n2 * n, n4 = n3 * n;
        _ellipsoid = ellipsoid;
        _radius = scale * ellipsoid.SemiMajorAxis / (1 + n) * (1 + (n2 / 4) + (n4 / 64));
        _alphas =
        [
            (n / 2) - (2 * n2 / 3) + (5 * n3 / 16) + (41 * n4 / 180),
            (13 * n2 / 48) - (3 * n3 / 5) + (557 * n4 / 1440),
            (61 * n3 / 240) - (103 * n4 / 140),
            49561 * n4 / 161280,
        ];
        _betas =
        [
            (n / 2) - (2 * n2 / 3) + (37 * n3 / 96) - (n4 / 360),
            (n2 / 48) + (n3 / 15) - (437 * n4 / 1440),
            (17 * n3 / 480) - (37 * n4 / 840),
            4397 * n4 / 161280,
        ];
        _originNorthing = _radius * Zeta(new Geodetic(originLatitude, 0)).Real;
    }

    public (double East, double North) Project(Geodetic point) => Zeta(point) is var zeta && IsOnMap(zeta)
        ? (_radius * zeta.Imaginary, (_radius * zeta.Real) - _originNorthing)
        : (double.NaN, double.NaN);

    public Geodetic Unproject(double east, double north)
    {
        var zeta = new Complex(north + _originNorthing, east) / _radius;
        var onSphere = zeta - Series(_betas, zeta);
        double xi = onSphere.Real, sinhEta = Math.Sinh(onSphere.Imaginary);
        double isometric = Math.Asinh(Math.Sin(xi) / double.Hypot(sinhEta, Math.Cos(xi)));
        return IsOnMap(zeta)
            ? new Geodetic(_ellipsoid.LatitudeOfIsometric(isometric), Math.Atan2(sinhEta, Math.Cos(xi)))
            : new Geodetic(double.NaN, double.NaN);
    }

    // A northing past the pole would come down the far side of the Earth.
    private static bool IsOnMap(Complex zeta) => Math.Abs(zeta.Real) <= Math.PI / 2 && Math.Abs(zeta.Imaginary) <= Widest;

    private static Complex Series(double[] coefficients, Complex zeta)
    {
        var sum = Complex.Zero;
        for (int j = 1; j <= coefficients.Length; j++)
        {
            sum += coefficients[j - 1] * Complex.Sin(2 * j * zeta);
        }

        return sum;
    }

    private Complex Zeta(Geodetic point)
    {
        double isometric = _ellipsoid.IsometricLatitude(point.Latitude);
        double xi = Math.Atan2(Math.Sinh(isometric), Math.Cos(point.Longitude));
        double eta = Math.Atanh(Math.Sin(point.Longitude) / Math.Cosh(isometric));
        var onSphere = new Complex(xi, eta);
        return onSphere + Series(_alphas, onSphere);
    }
}
