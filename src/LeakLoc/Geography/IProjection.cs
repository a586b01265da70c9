namespace LeakLoc.Geography;

/// <summary>Lays an ellipsoid flat. Longitudes count from the central meridian, and distances from the origin, in m.</summary>
internal interface IProjection
{
    /// <summary>The image of a point; NaN if it has none.</summary>
    (double East, double North) Project(Geodetic point);

    /// <summary>The point of an image; NaN if it is that of none.</summary>
    Geodetic Unproject(double east, double north);
}
