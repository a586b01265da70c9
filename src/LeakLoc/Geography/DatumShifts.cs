namespace LeakLoc.Geography;

/// <summary>The shifts of datums by their names. ArcGIS and QGIS save a datum's name in a .prj file, but not its shift.</summary>
/// <remarks>A datum whose shift differs much from place to place, such as NAD27 or ED50, is left out: its file must give one.</remarks>
internal static class DatumShifts
{
    // Each with the code of its transformation in the EPSG data set, and with the names that Esri, GDAL and EPSG give the datum.
    private static readonly (Helmert Shift, string[] Names)[] Shifted =
    [
        (Osgb36, ["osgb1936", "osgb36", "ordnancesurveyofgreatbritain1936"]),
        (new(482.5, -130.6, 564.6, -1.042, -0.214, -0.631, 8.15), ["tm65", "tm75", "geodeticdatumof1965"]), // 1641 and 1954
        (new(-106.8686, 52.2978, -103.7239, 0.3366, -0.457, 1.8422, -1.2747), ["belge1972", "reseaunationalbelge1972"]), // 15929
        (new(-189.6806, 18.3463, -42.7695, -0.33746, -3.09264, 2.53861, 0.4598), ["luxembourg1930", "luxembourgreferenceframe"]), // 5486
        (new(-168, -60, 320), ["ntf", "ntfparis", "nouvelletriangulationfrancaise", "nouvelletriangulationfrancaiseparis"]), // 1193
        (new(598.1, 73.7, 418.2, 0.202, 0.045, -2.455, 6.7), ["deutscheshauptdreiecksnetz"]), // 1777
        (new(-199.87, 74.79, 246.62), ["ggrs1987", "greekgeodeticreferencesystem1987"]), // 1272
        (new(23.772, 17.49, 17.859, -0.3132, -1.85274, 1.67299, -5.4262), // 9676
            ["israel", "israel1993", "ig05intermediatedatum", "ig0512intermediatedatum", "ig052012intermediatedatum"]),
        (new(-20.8, 11.3, 2.4), ["kuwaitutility"]), // 1061
        (new(-3.2, -5.7, 2.8), ["ngn", "nationalgeodeticnetwork"]), // 1060
        (new(8.846, -4.394, -1.122, -0.00237, -0.146528, 0.130428, 0.783926), ["cyprusgeodeticreferencesystem1993"]), // 7721
        (new(-162.619, -276.959, -161.764, 0.067753, -2.243648, -1.158828, -1.094246), ["hongkong1980"]), // 1825
        (new(-191.9044, -39.3032, -111.4503, 0.009288, -0.019755, 0.004274, 0.2529), ["vietnam2000"]), // 6960
        (new(-0.991, 1.9072, 0.5129, 0.02579, 0.00965, 0.01166), // 1901 and 1946
            ["northamerican1983harn", "nad83highaccuracyreferencenetwork", "northamerican1983csrs", "nad83canadianspatialreferencesystem"]),
    ];

    // How the names of the frames begin that lie within a metre or two of WGS 84.
    private static readonly string[] Unshifted =
    [
        "wgs84", "wgs1984", "worldgeodeticsystem1984", "itrf", "internationalterrestrialreference",
        "etrs", "etrf", "europeanterrestrialreference", "irenet95", "rgf1993", "reseaugeodesiquefrancais1993", "sweref99",
        "retedinamicanazionale2008", "northamerican1983", "northamericandatum1983", "nad83", "nad1983", "gda1994", "gda2020",
        "geocentricdatumofaustralia", "nzgd2000", "newzealandgeodeticdatum2000", "sirgas", "sistemadereferenciageocentrico",
        "hartebeesthoek", "china2000", "jgd20", "japanesegeodeticdatum20", "korea2000", "geocentricdatumofkorea", "twd1997",
        "taiwandatum1997", "svy21",
    ];

    /// <summary>EPSG's transformation 1314.</summary>
    public static Helmert Osgb36 => new(446.448, -125.157, 542.06, 0.15, 0.247, 0.842, -20.489);

    /// <summary>Null if the name is not known.</summary>
    public static Helmert? Of(string name)
    {
        string key = WktNode.Key(name.StartsWith("D_", StringComparison.OrdinalIgnoreCase) ? name[2..] : name);
        return Shifted.Where(datum => datum.Names.Contains(key)).Select(datum => datum.Shift).FirstOrDefault()
            ?? (Array.Exists(Unshifted, start => key.StartsWith(start, StringComparison.Ordinal)) ? Helmert.None : null);
    }
}
