using LeakLoc.Model;

namespace LeakLoc.Geography;

/// <summary>How the x and y of a map stand to latitude and longitude on its own datum.</summary>
/// <param name="Projection">Null where x and y are the longitude and latitude themselves.</param>
/// <param name="CentralMeridian">In radians east of Greenwich.</param>
/// <param name="Unit">The size of one unit of x and y: in m or, without a projection, in radians.</param>
/// <param name="FalseEasting">The x of the origin, in m.</param>
/// <param name="FalseNorthing">Its y.</param>
internal sealed record MapGrid(
    IProjection? Projection, double CentralMeridian, double Unit, double FalseEasting = 0, double FalseNorthing = 0)
{
    /// <summary>About how long one unit of y is on the ground, in m.</summary>
    public double Metres => Projection is null ? Unit * GeoPoint.MeanRadius : Unit;

    /// <summary>NaN for a point that the grid does not have.</summary>
    public Geodetic ToGeodetic(MapPoint point)
    {
        double east = (point.X * Unit) - FalseEasting, north = (point.Y * Unit) - FalseNorthing;
        var local = Projection?.Unproject(east, north)
            ?? (Math.Abs(north) <= Math.PI / 2 && Math.Abs(east) <= Math.Tau ? new(north, east) : new(double.NaN, double.NaN));
        return local with { Longitude = Math.IEEERemainder(local.Longitude + CentralMeridian, Math.Tau) };
    }

    public MapPoint ToMap(Geodetic point)
    {
        var local = point with { Longitude = Math.IEEERemainder(point.Longitude - CentralMeridian, Math.Tau) };
        var (east, north) = Projection?.Project(local) ?? (local.Longitude, local.Latitude);
        return new MapPoint((east + FalseEasting) / Unit, (north + FalseNorthing) / Unit);
    }
}
