using LeakLoc.Geography;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Tests.Geography;

// Every latitude and longitude here is from PROJ 9.1, as in: echo 451300 206200 | cs2cs -f %.8f EPSG:27700 OGC:CRS84
// NAD83 is taken for WGS 84, as in EPSG's transformation 1188, so its points were converted to EPSG:4269.
public sealed class CoordinateSystemTests : IDisposable
{
    private const string Degrees = """PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]""";

    private const string BritishGrid = $"""
        PROJCS["British_National_Grid",GEOGCS["GCS_OSGB_1936",DATUM["D_OSGB_1936",SPHEROID["Airy_1830",6377563.396,299.3249646]],{Degrees}],
        PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",400000.0],PARAMETER["False_Northing",-100000.0],
        PARAMETER["Central_Meridian",-2.0],PARAMETER["Scale_Factor",0.9996012717],PARAMETER["Latitude_Of_Origin",49.0],UNIT["Meter",1.0]]
        """;

    private const string LongIslandInFeet = $"""
        PROJCS["Long Island",GEOGCS["NAD83",DATUM["D_North_American_1983",SPHEROID["GRS_1980",6378137.0,298.257222101]],{Degrees}],
        PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",984250.0],PARAMETER["False_Northing",0.0],
        PARAMETER["Central_Meridian",-74.0],PARAMETER["Standard_Parallel_1",41.0333333333333],
        PARAMETER["Standard_Parallel_2",40.6666666666667],PARAMETER["Latitude_Of_Origin",40.1666666666667],
        UNIT["Foot_US",0.304800609601219]],VERTCS["Heights",VDATUM["NAVD88"],PARAMETER["Direction",1.0],UNIT["Meter",1.0]]
        """;

    private const string BelgiumFromThePole = $"""
        PROJCS["Lambert 72",GEOGCS["BD72",DATUM["D_Belge_1972",SPHEROID["International_1924",6378388.0,297.0]],{Degrees}],
        PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",150000.013],PARAMETER["False_Northing",5400088.438],
        PARAMETER["Central_Meridian",4.36748666666667],PARAMETER["Standard_Parallel_1",51.1666672333333],
        PARAMETER["Standard_Parallel_2",49.8333339],PARAMETER["Latitude_Of_Origin",90.0],UNIT["Meter",1.0]]
        """;

    private const string ParisInGrads = """
        PROJCS["Lambert II",GEOGCS["NTF",DATUM["Old French",SPHEROID["Clarke",6378249.2,293.466021293627],TOWGS84[-168,-60,320]],
        PRIMEM["Paris",2.33722917],UNIT["grad",0.0157079632679489]],PROJECTION["Lambert_Conformal_Conic_1SP"],
        PARAMETER["latitude_of_origin",52],PARAMETER["central_meridian",0],PARAMETER["scale_factor",0.99987742],
        PARAMETER["false_easting",600000],PARAMETER["false_northing",2200000],UNIT["metre",1],AUTHORITY["EPSG","27572"]]
        """;

    private const string SouthernCone = $"""
        COMPD_CS["Heights",PROJCS["Australia",GEOGCS["GDA94",DATUM["D_GDA_1994",SPHEROID["GRS80",6378137,298.257222101]],{Degrees}],
        PROJECTION["Lambert_Conformal_Conic_2SP"],PARAMETER["central_meridian",134],PARAMETER["standard_parallel_1",-18],
        PARAMETER["standard_parallel_2",-36],UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]],VERT_CS["AHD",UNIT["ft",0.3048]]]
        """;

    private const string ArgentinaFromThePole = $"""
        PROJCS["Faja 5",GEOGCS["POSGAR",DATUM["POSGAR",SPHEROID["WGS 84",6378137,298.257223563],TOWGS84[0,0,0,0,0,0,0]],{Degrees}],
        PROJECTION["Gauss_Kruger"],PARAMETER["latitude_of_origin",-90],PARAMETER["central_meridian",-60],
        PARAMETER["false_easting",5500000],UNIT["metre",1]]
        """;

    // PROJ was given +proj=utm +zone=30 +ellps=intl +towgs84=-131,-100.3,-163.4,-1.244,-0.02,-1.144,9.39
    private const string MadridInVersion2 = """
        BOUNDCRS[SOURCECRS[PROJCRS["The ""Madrid"" grid",
          BASEGEOGCRS["ED50",DATUM["European Datum 1950",ELLIPSOID["International",6378388,297,LENGTHUNIT["metre",1]]]],
          CONVERSION["Zone 30",METHOD["Transverse Mercator"],
            PARAMETER["Longitude of natural origin",-3,ANGLEUNIT["degree",0.0174532925199433]],
            PARAMETER["Scale factor at natural origin",0.9996,SCALEUNIT["unity",1]],PARAMETER["False easting",500,LENGTHUNIT["km",1000]]],
          CS[Cartesian,2],AXIS["(N)",north,LENGTHUNIT["metre",1]],AXIS["(E)",east,LENGTHUNIT["metre",1]]]],
        TARGETCRS[GEOGCRS["WGS 84"]],
        ABRIDGEDTRANSFORMATION["Spain",METHOD["Coordinate Frame rotation"],PARAMETER["X",-131],PARAMETER["Y",-100.3],PARAMETER["Z",-163.4],
          PARAMETER["RX",1.244],PARAMETER["RY",0.02],PARAMETER["RZ",1.144],PARAMETER["Scale",1.00000939]]]
        """;

    private const string Wgs84 = $"""GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],{Degrees}]""";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(27700, 451300, 206200, 51.75215203, -1.25825262)]
    [InlineData(27700, 651409.903, 313177.27, 52.65797860, 1.71605199)]
    [InlineData(32633, 291000, 4641000, 41.89331043, 12.48067587)]
    [InlineData(32756, 334900, 6252300, -33.85669852, 151.21529595)]
    [InlineData(32601, 200000, 100000, 0.90372312, -179.69535651)]
    [InlineData(25832, 920000, 5670000, 51.02764954, 14.99134638)]
    [InlineData(3044, 565000, 5935000, 53.55985015, 9.98130825)]
    [InlineData(26918, 585000, 4511000, 40.74556081, -73.99318645)]
    [InlineData(4326, -1.25, 51.75, 51.75, -1.25)]
    public void A_point_lands_where_Proj_puts_it(int code, double x, double y, double latitude, double longitude) =>
        ShouldJoin(CoordinateSystem.FromEpsg(code)!, new MapPoint(x, y), new GeoPoint(latitude, longitude));

    [Theory]
    [InlineData(BritishGrid, 451300, 206200, 51.75215203, -1.25825262)]
    [InlineData(LongIslandInFeet, 988000, 215000, 40.75680100, -73.98646427)]
    [InlineData(BelgiumFromThePole, 149000, 170000, 50.84041051, 4.35455471)]
    [InlineData(ParisInGrads, 600990, 2429000, 48.85933336, 2.34999014)]
    [InlineData(SouthernCone, 1550000, -3900000, -33.69837507, 150.86376520)]
    [InlineData(ArgentinaFromThePole, 5645000, 6170000, -34.60551184, -58.41924437)]
    [InlineData(MadridInVersion2, 440000, 4474000, 40.41258428, -3.70846524)]
    [InlineData(Wgs84, -1.25, 51.75, 51.75, -1.25)]
    public void So_does_one_in_the_system_of_a_file(string text, double x, double y, double latitude, double longitude)
    {
        var system = Read(text);

        ShouldJoin(system, new MapPoint(x, y), new GeoPoint(latitude, longitude));
        system.Warnings.Should().BeEmpty();
        system.Epsg.Should().Be(text == ParisInGrads ? 27572 : null);
    }

    [Fact]
    public void Zeros_are_no_shift_for_an_old_datum()
    {
        var system = Read(BritishGrid.Replace("646]]", "646],TOWGS84[0,0,0,0,0,0,0]]", StringComparison.Ordinal));

        ShouldJoin(system, new MapPoint(451300, 206200), new GeoPoint(51.75215203, -1.25825262));
    }

    [Fact]
    public void An_unknown_datum_on_the_modern_ellipsoid_is_taken_with_a_warning() =>
        Read(LongIslandInFeet.Replace("North_American_1983", "Atlantis", StringComparison.Ordinal)).Warnings
            .Should().ContainSingle().Which.Message.Should().Contain("'D_Atlantis'");

    [Theory]
    [InlineData("Transverse_Mercator", "Double_Stereographic", 2, "projection 'Double_Stereographic' of 'British_National_Grid'")]
    [InlineData("D_OSGB_1936", "D_North_American_1927", 1, "no shift from the datum 'D_North_American_1927'")]
    [InlineData("Scale_Factor", "XY_Plane_Rotation", 3, "parameter 'XY_Plane_Rotation'")]
    [InlineData("0.9996012717", "0,9996012717", 3, "'Scale_Factor' must have one number")]
    [InlineData("49.0", "149.0", 3, "beyond the pole")]
    [InlineData("646]]", "646],TOWGS84[1,2,3,4]]", 1, "three or seven")]
    [InlineData("6377563.396", "6377.563", 1, "no ellipsoid")]
    [InlineData(",UNIT[\"Meter\",1.0]", "", 1, "metres or feet")]
    [InlineData("PARAMETER[\"Central_Meridian\",-2.0],", "", 2, "central meridian")]
    [InlineData("1.0]]", "1.0],AXIS[\"Y\",WEST]]", 3, "axis 'Y'")]
    [InlineData("1.0]]", "1.0]", 1, "PROJCS is never closed")]
    [InlineData("PROJCS", "LOCAL_CS", 1, "LOCAL_CS 'British_National_Grid' does not say where")]
    [InlineData(BritishGrid, "+proj=utm +zone=30", 1, "well-known text")]
    [InlineData(BritishGrid, "", 1, "well-known text")]
    public void Anything_else_is_refused_by_name(string good, string bad, int line, string cause)
    {
        var error = FluentActions.Invoking(() => Read(BritishGrid.Replace(good, bad, StringComparison.Ordinal)))
            .Should().Throw<InputException>().Which.Errors.Single();

        error.Problem.Should().Contain(cause);
        error.Line.Should().Be(line);
    }

    [Theory]
    [InlineData(4326, 2900, 800)]
    [InlineData(4326, 51, 120)]
    [InlineData(25832, 32_565_000, 5_935_000)]
    [InlineData(32633, 291_000, 15_226_000)]
    public void A_point_that_a_system_does_not_have_is_put_nowhere(int code, double x, double y) =>
        CoordinateSystem.FromEpsg(code)!.ToWgs84(new MapPoint(x, y)).Should().BeNull();

    // Within a centimetre or so, both ways.
    private static void ShouldJoin(CoordinateSystem system, MapPoint point, GeoPoint place)
    {
        var (found, back) = (system.ToWgs84(point)!.Value, system.FromWgs84(place)!.Value);
        found.Latitude.Should().BeApproximately(place.Latitude, 1e-7);
        found.Longitude.Should().BeApproximately(place.Longitude, 1e-7);
        double.Hypot(back.X - point.X, back.Y - point.Y).Should().BeLessThan(system.IsGeographic ? 1e-7 : 0.02);
    }

    private CoordinateSystem Read(string text) => CoordinateSystem.Read(_folder.Write("grid.prj", text));
}
