namespace LeakLoc.Geography;

/// <summary>A place on the Earth in WGS 84, as a phone gives it.</summary>
/// <param name="Latitude">In degrees north.</param>
/// <param name="Longitude">In degrees east of Greenwich.</param>
public readonly record struct GeoPoint(double Latitude, double Longitude)
{
    internal const double MeanRadius = 6_371_000;

    internal bool IsValid => Math.Abs(Latitude) <= 90 && Math.Abs(Longitude) <= 180;

    /// <summary>The great-circle distance in m, which is within 0.6% of that on the ellipsoid.</summary>
    internal double DistanceTo(GeoPoint other)
    {
        double north = double.SinPi((other.Latitude - Latitude) / 360);
        double east = double.SinPi((other.Longitude - Longitude) / 360);
        double haversine = (north * north) + (double.CosPi(Latitude / 180) * double.CosPi(other.Latitude / 180) * east * east);
        return 2 * MeanRadius * Math.Asin(Math.Sqrt(Math.Min(haversine, 1)));
    }
}
