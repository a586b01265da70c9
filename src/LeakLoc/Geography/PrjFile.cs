using System.Globalization;
using LeakLoc.Input;

namespace LeakLoc.Geography;

/// <summary>Reads a coordinate system from well-known text: version 1 as Esri and GDAL write it, or version 2.</summary>
internal sealed class PrjFile(string path)
{
    private const long MostBytes = 1 << 20;
    private const double Degree = Math.PI / 180;
    private const string SaveAgain = "Give the .prj file that your GIS saves beside a shapefile of the network.";
    private const string Reproject = "Give the model coordinates in a transverse Mercator or Lambert conformal conic grid, such as UTM.";

    private static readonly string[] Projected = ["PROJCS", "PROJCRS", "PROJECTEDCRS"];
    private static readonly string[] Geographic = ["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "BASEGEOGCRS", "BASEGEODCRS"];
    private static readonly string[] Wrappers = ["COMPD_CS", "COMPOUNDCRS", "BOUNDCRS", "SOURCECRS"];
    private static readonly string[] Units = ["UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"];

    private readonly List<Warning> _warnings = [];

    private enum Parameter
    {
        OriginLatitude,
        CentralMeridian,
        FirstParallel,
        SecondParallel,
        Scale,
        FalseEasting,
        FalseNorthing,
    }

    /// <exception cref="InputException">The file cannot be used.</exception>
    public CoordinateSystem Read()
    {
        using var reader = TextFile.Open(path, null, MostBytes);
        var root = WktNode.Parse(reader.ReadToEnd(), path) ?? throw new InputException(
            path, 1, "This is no coordinate system in well-known text, which begins with a word such as PROJCS or GEOGCS.", SaveAgain);
        var system = root;
        while (Wrappers.Contains(system.Keyword) && system.Children.Count > 0)
        {
            system = system.Children[0];
        }

        bool isProjected = Projected.Contains(system.Keyword);
        var geographic = (isProjected ? system.Child(Geographic) : Geographic.Contains(system.Keyword) ? system : null)
            ?? throw Error(system, $"{system.Keyword} '{system.Name}' does not say where on the Earth a map lies.", SaveAgain);
        CheckAxes(system);
        var ellipsoid = EllipsoidOf(geographic);
        double angle = UnitOf(geographic) ?? Degree;

        // Version 1 gives the prime meridian in degrees, whatever the unit of its other angles.
        double primeMeridian = geographic.Child("PRIMEM", "PRIMEMERIDIAN") is { } prime
            ? Number(prime) * (UnitOf(prime) ?? (geographic.Keyword == "GEOGCS" ? Degree : angle))
            : 0;
        var grid = isProjected ? GridOf(system, ellipsoid, angle, primeMeridian) : new MapGrid(null, primeMeridian, angle);
        var datum = new Datum(ellipsoid, ShiftOf(root, geographic, ellipsoid));
        return new CoordinateSystem(system.Name, EpsgOf(system), datum, grid) { Warnings = [.. _warnings] };
    }

    private static int? EpsgOf(WktNode system) =>
        system.Child("AUTHORITY", "ID") is { } id && WktNode.Key(id.Name) == "epsg"
        && int.TryParse(id.Words.ElementAtOrDefault(1) ?? id.Numbers.FirstOrDefault().ToString(CultureInfo.InvariantCulture), out int code)
        && code > 0 ? code : null;

    private static Parameter? ParameterOf(string name) => WktNode.Key(name) switch
    {
        "latitudeoforigin" or "latitudeofnaturalorigin" or "latitudeoffalseorigin" => Parameter.OriginLatitude,
        "centralmeridian" or "longitudeoforigin" or "longitudeofnaturalorigin" or "longitudeoffalseorigin" => Parameter.CentralMeridian,
        "standardparallel1" or "latitudeof1ststandardparallel" => Parameter.FirstParallel,
        "standardparallel2" or "latitudeof2ndstandardparallel" => Parameter.SecondParallel,
        "scalefactor" or "scalefactoratnaturalorigin" => Parameter.Scale,
        "falseeasting" or "eastingatfalseorigin" => Parameter.FalseEasting,
        "falsenorthing" or "northingatfalseorigin" => Parameter.FalseNorthing,
        _ => null,
    };

    private MapGrid GridOf(WktNode system, Ellipsoid ellipsoid, double angle, double primeMeridian)
    {
        var conversion = system.Child("CONVERSION") ?? system;
        var method = conversion.Child("PROJECTION", "METHOD") ?? throw Error(system, $"'{system.Name}' names no projection.", SaveAgain);
        bool isConic = WktNode.Key(method.Name) switch
        {
            "transversemercator" or "gausskruger" => false,
            "lambertconformalconic" or "lambertconformalconic1sp" or "lambertconformalconic2sp" or "lambertconicconformal1sp"
                or "lambertconicconformal2sp" => true,
            _ => throw Error(method, $"The projection '{method.Name}' of '{system.Name}' is not one that LeakLoc can convert.", Reproject),
        };
        double length = UnitOf(system) ?? throw Error(system, $"'{system.Name}' does not say whether it is in metres or feet.", SaveAgain);
        var values = Parameters(conversion, length, angle);
        double origin = values.GetValueOrDefault(Parameter.OriginLatitude), scale = values.GetValueOrDefault(Parameter.Scale, 1);
        double first = values.GetValueOrDefault(Parameter.FirstParallel, origin);
        double second = values.GetValueOrDefault(Parameter.SecondParallel, first);
        if (!values.TryGetValue(Parameter.CentralMeridian, out double meridian) || scale == 0 || (isConic && first + second == 0))
        {
            throw Error(method, $"'{system.Name}' lacks its central meridian, its scale or its standard parallels.", SaveAgain);
        }

        return new MapGrid(
            isConic ? new LambertConformalConic(ellipsoid, origin, first, second, scale) : new TransverseMercator(ellipsoid, origin, scale),
            primeMeridian + meridian,
            length,
            values.GetValueOrDefault(Parameter.FalseEasting),
            values.GetValueOrDefault(Parameter.FalseNorthing));
    }

    // In m and radians. Version 2 gives each its own unit.
    private Dictionary<Parameter, double> Parameters(WktNode conversion, double length, double angle)
    {
        var values = new Dictionary<Parameter, double>();
        foreach (var node in conversion.Children.Where(child => child.Keyword == "PARAMETER"))
        {
            var parameter = ParameterOf(node.Name)
                ?? throw Error(node, $"The parameter '{node.Name}' is not one that LeakLoc can apply.", Reproject);
            double usual = parameter is Parameter.Scale ? 1
                : parameter is Parameter.FalseEasting or Parameter.FalseNorthing ? length : angle;
            values[parameter] = Number(node) * (UnitOf(node) ?? usual);
            if (parameter is Parameter.OriginLatitude or Parameter.FirstParallel or Parameter.SecondParallel
                && Math.Abs(values[parameter]) > 90.000001 * Degree)
            {
                throw Error(node, $"The latitude '{node.Name}' lies beyond the pole.", SaveAgain);
            }
        }

        return values;
    }

    private void CheckAxes(WktNode system)
    {
        if (system.Children.Find(child => child.Keyword == "AXIS" && WktNode.Key(child.Words.LastOrDefault("")) is not
            ("east" or "north" or "up" or "other")) is { } axis)
        {
            throw Error(axis, $"The axis '{axis.Name}' of '{system.Name}' runs neither east nor north.", Reproject);
        }
    }

    private Ellipsoid EllipsoidOf(WktNode geographic) =>
        geographic.Find("SPHEROID", "ELLIPSOID") is { Numbers: [double axis, (0 or > 100) and double inverse] } node
        && axis * (UnitOf(node) ?? 1) is > 6e6 and < 7e6 and double metres
            ? new Ellipsoid(metres, inverse)
            : throw Error(geographic, $"'{geographic.Name}' gives no ellipsoid of the Earth's size and shape.", SaveAgain);

    private Helmert ShiftOf(WktNode root, WktNode geographic, Ellipsoid ellipsoid)
    {
        var datum = geographic.Child("DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE") ?? geographic;
        var (given, known) = (GivenShift(root), DatumShifts.Of(datum.Name));

        // Some programs write zeros where they have no shift. That cannot be true of an older ellipsoid.
        if (given is not null && (given != Helmert.None || (known is null && ellipsoid.IsModern)))
        {
            return given;
        }

        string problem = $"The file gives no shift from the datum '{datum.Name}' to WGS 84, and LeakLoc knows none.";
        const string Fix = "Add TOWGS84[dx,dy,dz,rx,ry,rz,ppm] after its SPHEROID[...], with your mapping agency's values for the area.";
        if (known is null && ellipsoid.IsModern)
        {
            _warnings.Add(new Warning(
                $"{problem} It is taken to need none, like nearly all on its ellipsoid. Check a known place on a map.", path, datum.Line));
        }

        return known ?? (ellipsoid.IsModern ? Helmert.None : throw Error(datum, problem, Fix));
    }

    private Helmert? GivenShift(WktNode root)
    {
        if (root.Find("TOWGS84") is { } listed)
        {
            return listed.Words.Count == 0 && ShiftFrom([.. listed.Numbers], turn: 1) is { } shift ? shift
                : throw Error(listed, "TOWGS84 must have three or seven numbers.", "Give dx,dy,dz or dx,dy,dz,rx,ry,rz,ppm.");
        }

        // Version 2 has the same numbers in the same units, but for the scale, which is a factor. A shift by a grid file has none.
        if (root.Find("ABRIDGEDTRANSFORMATION") is not { } abridged)
        {
            return null;
        }

        double[] numbers = [.. abridged.Children.Where(child => child.Keyword == "PARAMETER").Select(Number)];
        bool turnsFrame = WktNode.Key(abridged.Child("METHOD")?.Name ?? "").StartsWith("coordinateframe", StringComparison.Ordinal);
        return ShiftFrom(numbers.Length == 7 ? [.. numbers[..6], (numbers[6] - 1) * 1e6] : numbers, turnsFrame ? -1 : 1);

        static Helmert? ShiftFrom(double[] numbers, int turn) => numbers switch
        {
            [double x, double y, double z] => new(x, y, z),
            [double x, double y, double z, double rx, double ry, double rz, double ppm] =>
                new(x, y, z, turn * rx, turn * ry, turn * rz, ppm),
            _ => null,
        };
    }

    // In m or radians. Version 2 may give it with each axis.
    private double? UnitOf(WktNode node) => (node.Child(Units) ?? node.Child("AXIS")?.Child(Units)) is not { } unit ? null
        : Number(unit) is > 0 and double size ? size
        : throw Error(unit, $"The unit '{unit.Name}' has no size.", SaveAgain);

    private double Number(WktNode node) => node.Numbers is [double only] ? only
        : throw Error(node, $"{node.Keyword} '{node.Name}' must have one number.", "Write it with a decimal point, and nothing else.");

    private InputException Error(WktNode node, string problem, string fix) => new(path, node.Line, problem, fix);
}
