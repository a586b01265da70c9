using System.Globalization;
using LeakLoc.Geography;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>Reads the rows of a sensor file.</summary>
internal sealed class SensorTable
{
    // In SI, far beyond any noise, offset or elevation.
    private const double LargestNumber = 1e6;

    // Of the map's diagonal. A point so far from every element is in other coordinates than the model's.
    private const double FarthestShare = 0.25;

    private const string DegreesFix = "Check that latitude and longitude are not swapped, that south and west are negative, "
        + "and that ReadingOptions.CoordinateSystem is the model's.";

    private readonly CsvInput _input;
    private readonly Network _network;
    private readonly UnitSystem _units;
    private readonly CoordinateSystem? _system;
    private readonly SensorNames _names;
    private readonly SensorColumns _columns;
    private readonly SpanCells _spans;
    private readonly NearestElement _nearest;
    private readonly List<Warning> _remarks = [];
    private readonly List<string> _idleElevations = [];
    private readonly Dictionary<string, string> _rulers = [];

    public SensorTable(CsvInput input, Network network, ReadingOptions options)
    {
        var (units, system) = (options.Units ?? network.Units, options.CoordinateSystem);
        (_input, _network, _units, _system, _spans) = (input, network, units, system, new SpanCells(input, options));
        _names = new SensorNames(network, [], units);
        _columns = new SensorColumns(input, _names);
        double latitude = system is { IsGeographic: true } ? network.Nodes.Max(node => Math.Abs(node.Position?.Y ?? 0)) : 0;
        _nearest = new NearestElement(network, double.CosPi(latitude / 180));
    }

    /// <summary>Says where each sensor was put that has coordinates in place of an element.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Whether the table has a header of a sensor file's.</summary>
    public bool HasHeader => _columns.Header.Cells.Length > 0;

    /// <summary>What was irregular in the rows so far.</summary>
    public IEnumerable<Warning> Warnings()
    {
        var idle = _idleElevations.Count == 0 ? null : new Warning(
            $"Only a pressure depends on its logger's elevation, so that of {Wording.List(_idleElevations)} was not used.", _input.Path);
        return _remarks.Prepend(_columns.Unused).Append(idle).OfType<Warning>();
    }

    /// <summary>The sensor in a row; null for a title, a comment or a header.</summary>
    /// <exception cref="InputException">The row is faulty.</exception>
    public Sensor? Read(TextRow row)
    {
        string element = _columns.Cell(row, "element");
        if (row.Line <= _columns.LastLine || row.Cells.Length == 0 || row.Cells.SequenceEqual(_columns.Header.Cells)
            || (row.IsComment && !_names.Knows(element)))
        {
            return null;
        }

        if (row.Cells.Length > Math.Max(1, _columns.Header.Cells.Length))
        {
            throw _input.Error(
                "This row has more cells than the header.",
                "Put quotation marks around text that holds the separator, and use a decimal point.");
        }

        if (element.Length == 0 && row.Cells.Length == 1 && row[0].Contains(' '))
        {
            _remarks.Add(new Warning($"{CsvInput.Quote(row[0])} names no element, and was taken for a note.", _input.Path, row.Line));
            return null;
        }

        var sensor = Place(row);
        sensor = _columns.Cell(row, "name") is { Length: > 0 } name ? sensor with { Name = name } : sensor;
        sensor = sensor with { Scale = ReadScale(row, sensor) };
        sensor = sensor with { Unit = ParseUnit(sensor, _columns.Cell(row, "unit")) ?? sensor.Unit };
        var (sampling, isSum) = ReadSampling(row, sensor);
        sensor = sensor with
        {
            Noise = ReadAmount(row, sensor, "noise"),
            Offset = ReadAmount(row, sensor, "offset") ?? 0,
            Elevation = ReadElevation(row, sensor),
            Sampling = sampling,
            IsSum = isSum,
            Sets = ReadSets(row, sensor),
        };

        // A GIS table of meters names the nodes at each link's ends under the same headings.
        var (fromText, toText) = (_columns.Cell(row, "from"), _columns.Cell(row, "to"));
        var (from, to) = _network.FindNode(fromText) is not null && _network.FindNode(toText) is not null
            ? default
            : _spans.Read(fromText, toText);
        return (from ?? to) is null ? sensor
            : sensor with { Stays = [new SensorStay(sensor.Element, from, to) { Elevation = sensor.Elevation }] };
    }

    /// <summary>One sensor from two rows with its name.</summary>
    /// <exception cref="InputException">They are not two places of one logger.</exception>
    public Sensor Join(Sensor earlier, int line, Sensor later)
    {
        if (earlier == later || (!later.Stays.IsEmpty && earlier.Stays.Contains(later.Stays[0])))
        {
            return earlier;
        }

        string problem = $"Sensor '{later.Name}' is already on line {line}";
        bool mayMove = later is { Kind: SensorKind.Pressure or SensorKind.Head, Sets: null }
            && _network.FindNode(earlier.Element) is Junction && _network.FindNode(later.Element) is Junction;
        return earlier.Stays.IsEmpty || later.Stays.IsEmpty
                ? throw _input.Error($"{problem}.", "Give each sensor a name of its own. If it moved, give each row a 'from' or a 'to'.")
            : !mayMove && earlier.Element != later.Element
                ? throw _input.Error($"{problem}, and only a logger of pressure at junctions can move.", "Give each place its own name.")
            : earlier with { Element = later.Element, Elevation = later.Elevation, Stays = later.Stays } != later
                ? throw _input.Error(
                    $"{problem}, with other details.", "Only its element, elevation and times may differ between its rows.")
            : later with { Stays = earlier.Stays.AddRange(later.Stays) };
    }

    private string? Filled(TextRow row, string column) =>
        Vocabulary.IsMissing(_columns.Cell(row, column)) ? null : _columns.Cell(row, column);

    private Sensor Place(TextRow row)
    {
        string element = _columns.Cell(row, "element");
        string kindText = _columns.Cell(row, "kind");
        string unitText = _columns.Cell(row, "unit");
        string[] kinds = [.. Enum.GetValues<SensorKind>().Select(known => known.Word())];
        var kind = kindText.Length == 0 ? (SensorKind?)null : Vocabulary.KindOf(kindText) ?? throw _input.Error(
            $"{CsvInput.Quote(kindText)} is not a kind of sensor.",
            $"{Wording.Suggest(kindText, kinds)}Use one of {string.Join(", ", kinds)}.");
        if (element.Length == 0)
        {
            bool isFlow = Unit.TryParseLogged(unitText, out var unit) && unit.Dimension is Dimension.Flow or Dimension.Volume;
            return PlaceOnMap(row, kind ?? (isFlow ? SensorKind.Flow : SensorKind.Pressure));
        }

        return _names.OnElement(element, kind, unitText) ?? throw _input.Error(
            $"The network has no {kind?.Carrier() ?? "element"} {CsvInput.Quote(element)}.",
            $"{_names.Hint(element, kind)}Correct the ID or the kind.");
    }

    private Sensor PlaceOnMap(TextRow row, SensorKind kind)
    {
        var (point, given) =
            NumberText.TryParse(_columns.Cell(row, "x"), out double x) && NumberText.TryParse(_columns.Cell(row, "y"), out double y)
                ? (new MapPoint(x, y), "x and y")
                : (FromDegrees(row), "latitude and longitude");
        var (id, distance) = _nearest.Find(kind, point) ?? throw _input.Error(
            $"The model has no {kind.Carrier()} with coordinates, so {given} cannot place this sensor.", "Give the ID of its element.");

        // A map in degrees needs the decimals that one in metres does not.
        string away = _system is null
            ? $"{distance.ToString(distance < 1 ? "0.#####" : "0.#", CultureInfo.InvariantCulture)} map units"
            : string.Create(CultureInfo.InvariantCulture, $"{_units.Length.FromSi(distance * _system.Grid.Metres):#,0.#} {_units.Length}");
        if (distance > FarthestShare * _nearest.MapSize)
        {
            throw _input.Error(
                $"This sensor lies {away} from '{id}', the nearest element.",
                given != "x and y" ? DegreesFix
                    : "Give x and y in the coordinates of the model's map, and check that they are not swapped.");
        }

        var sensor = _names.OnElement(id, kind, "")!;
        Notes.Add($"Sensor {Filled(row, "name") ?? sensor.Name} is put on {id}, {away} from its {given}");
        return sensor;
    }

    private MapPoint FromDegrees(TextRow row)
    {
        if (Filled(row, "latitude") is not { } north || Filled(row, "longitude") is not { } east)
        {
            throw _input.Error(
                "This sensor has no element.", "Give the ID of its node or link, or numbers for both x and y, or latitude and longitude.");
        }

        var place = new GeoPoint(
            DegreeText.Latitude(north) ?? throw _input.Error($"{CsvInput.Quote(north)} is no latitude.", "Give degrees, as in 51.7520."),
            DegreeText.Longitude(east) ?? throw _input.Error($"{CsvInput.Quote(east)} is no longitude.", "Give degrees, as in -1.2577."));
        return _system is null
            ? throw _input.Error(
                "This sensor has a latitude and longitude, but the model's coordinates are in no known system.",
                "Name one with ReadingOptions.CoordinateSystem, or give the ID of the sensor's element.")
            : _system.FromWgs84(place) ?? throw _input.Error($"This sensor lies outside '{_system.Name}'.", DegreesFix);
    }

    private Unit? ParseUnit(Sensor sensor, string text) => text is "" or "-" ? null
        : SensorUnits.Parse(sensor, text, _network) ?? throw SensorUnits.Error(sensor, text, _input.Path, _input.Line);

    private double ReadScale(TextRow row, Sensor sensor) => Filled(row, "scale") is not { } text ? 1
        : NumberText.TryParse(text, out double scale) && Math.Abs(scale) is > 1 / LargestNumber / LargestNumber and < LargestNumber ? scale
        : throw Faulty(sensor, "scale", text, "Give a number other than zero, such as -1, or leave it empty.");

    // The noise or the offset, in SI.
    private double? ReadAmount(TextRow row, Sensor sensor, string column)
    {
        if (Filled(row, column) is not { } text)
        {
            return null;
        }

        var unit = ParseUnit(sensor, _columns.UnitOf(column)) ?? sensor.Unit ?? sensor.UnitIn(_units);
        if (unit.Dimension == Dimension.Volume)
        {
            bool isBare = NumberText.TryParse(text, out double bare);
            unit = !isBare || bare == 0 ? _units.Flow : throw Faulty(
                sensor, column, text, "Its running total is read as a flow, so give this with a flow's unit, such as 0.1 L/s.");
        }

        bool isNoise = column == "noise";
        return Number(text, unit) is { } amount && (amount >= 0 || !isNoise) ? amount : throw Faulty(
            sensor,
            column,
            text,
            $"Give {(isNoise ? $"a standard deviation in {unit} that is not negative" : $"a number in {unit}")}, or leave it empty.");
    }

    private double? ReadElevation(TextRow row, Sensor sensor)
    {
        if (Filled(row, "elevation") is not { } text)
        {
            return null;
        }

        if (sensor.Kind != SensorKind.Pressure)
        {
            _idleElevations.Add(sensor.Name);
            return null;
        }

        var unit = _units.Length;
        string stated = _columns.UnitOf("elevation");
        if (stated.Length > 0 && (!Unit.TryParse(stated, out unit) || unit.Dimension != Dimension.Length))
        {
            throw _input.Error($"The elevations are given in {CsvInput.Quote(stated)}, which is not a length.", "Use m or ft.");
        }

        return Number(text, unit) ?? throw Faulty(sensor, "elevation", text, $"Give its height above the model's datum in {unit}.");
    }

    private (Sampling Sampling, bool? IsSum) ReadSampling(TextRow row, Sensor sensor)
    {
        string text = Filled(row, "sampling") ?? "";
        bool isVolume = sensor.Unit?.Dimension == Dimension.Volume;
        return Vocabulary.Key(text) switch
        {
            "" or "spot" or "instant" or "instantaneous" => (isVolume ? Sampling.MeanBefore : Sampling.Spot, null),
            "meanbefore" => (Sampling.MeanBefore, null),
            "meanafter" => (isVolume ? Sampling.MeanBefore : Sampling.MeanAfter, null),
            "sumbefore" or "total" when sensor.Kind.IsRate() => (Sampling.MeanBefore, Vocabulary.Key(text) != "total"),
            "sumafter" when sensor.Kind.IsRate() => (Sampling.MeanAfter, true),
            _ => throw Faulty(sensor, "sampling", text, "Use spot, or mean-before or mean-after for the mean over the step that ends or "
                + "starts at its time. For a meter's volumes use sum-before, sum-after or total."),
        };
    }

    private string? ReadSets(TextRow row, Sensor sensor)
    {
        if (Filled(row, "sets") is not { } text)
        {
            return null;
        }

        string id = _names.OnElement(text, SensorKind.Flow, "")?.Element ?? throw _input.Error(
            $"Sensor '{sensor.Name}' sets {CsvInput.Quote(text)}, which is no link of the network.",
            $"{Wording.Suggest(text, _network.Links.Select(link => link.Id))}Give the ID of a valve, pump or pipe.");
        var link = _network.FindLink(id)!;
        bool isPressure = sensor.Kind is SensorKind.Pressure or SensorKind.Head;
        if (isPressure && sensor.Element != link.From && sensor.Element != link.To)
        {
            throw _input.Error(
                $"Sensor '{sensor.Name}' is at '{sensor.Element}', so it cannot set '{id}', which joins '{link.From}' and '{link.To}'.",
                "Put the sensor at the link's outlet, or leave 'sets' empty.");
        }

        if (!isPressure && sensor.Kind != SensorKind.Flow)
        {
            // A status, speed or setting rules its own link without being asked.
            return sensor.Kind.IsControl() && sensor.Element == id ? null : throw _input.Error(
                $"Sensor '{sensor.Name}' is a {sensor.Kind.Word()}, so it cannot set '{id}'.",
                "Give 'sets' only for a pressure, a head or a flow.");
        }

        return _rulers.TryAdd(id, sensor.Name) || _rulers[id] == sensor.Name ? id : throw _input.Error(
            $"Link '{id}' is set by both '{_rulers[id]}' and '{sensor.Name}'.", "Keep one: a link holds a pressure or a flow, not both.");
    }

    // In SI, from a bare number in a unit or from one that carries its own.
    private double? Number(string text, Unit unit)
    {
        bool isPercent = unit.Symbol == "%";
        bool read = NumberText.TryParse(isPercent ? text.TrimEnd('%', ' ') : text, out double number);
        number = unit.ToSi(number);
        read = read
            || (unit.Dimension != Dimension.Ratio && Quantity.TryParse(text.Replace(',', '.'), unit, _network.Units, out number, out _));
        return read && Math.Abs(number) < LargestNumber ? number : null;
    }

    private InputException Faulty(Sensor sensor, string column, string text, string fix) =>
        _input.Error($"The {column} of sensor '{sensor.Name}' is {CsvInput.Quote(text)}.", fix);
}
