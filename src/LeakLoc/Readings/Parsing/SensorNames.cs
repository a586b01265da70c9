using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>What a column's header or a row's tag stands for.</summary>
/// <param name="Sensor">Null if it names none.</param>
/// <param name="Unit">The unit that it states, as written; empty if none.</param>
internal readonly record struct Label(Sensor? Sensor, string Unit = "");

/// <summary>Finds the sensor that a name stands for, among those of a sensor file and the network's elements.</summary>
internal sealed class SensorNames(Network network, IReadOnlyList<Sensor> listed, UnitSystem units)
{
    private const int LongestName = 200;

    private readonly ILookup<string, Sensor> _byName = listed.ToLookup(sensor => sensor.Name, StringComparer.OrdinalIgnoreCase);
    private readonly ILookup<string, Sensor> _byElement = listed.ToLookup(sensor => sensor.Element, StringComparer.Ordinal);
    private ILookup<string, string>? _idsInAnyCase;

    public bool Knows(string text) => Find(text).Sensor is not null;

    /// <summary>Whether there is a sensor file, and a header that is no name in it is as loggers label their channels: P1, T2, 1.</summary>
    public bool MayBeChannel(string header) => listed.Count > 0 && Vocabulary.SplitBracket(header).Name is [.., >= '0' and <= '9'] name
        && name[..^1].ToUpperInvariant() is "" or "P" or "T" or "F" or "Q" or "L" or "H" or "A" or "C" or "CH" or "AI" or "IN"
        && !_byName.Contains(name);

    /// <summary>Whether a name stands for a sensor of the sensor file that none of some others stands for.</summary>
    public bool IsListedApartFrom(string name, IEnumerable<string> others) =>
        Find(name).Sensor is { } sensor && _byName[sensor.Name].Contains(sensor) && others.All(other => Find(other).Sensor != sensor);

    /// <param name="text">A name, <c>kind:ID</c> or an ID, perhaps with a unit or the kind's word beside it.</param>
    /// <param name="kind">The kind, if something else states it.</param>
    /// <param name="unit">The unit, if something else states it. It tells a node from a link with the same ID.</param>
    public Label Find(string text, SensorKind? kind = null, string unit = "")
    {
        if (text.Length is 0 or > LongestName)
        {
            return default;
        }

        // An ID may itself end in brackets or in a unit's letters, so the whole text is tried first.
        if (Whole(text, kind, unit) is { } sensor)
        {
            return new Label(sensor, unit);
        }

        var (name, bracket) = Vocabulary.SplitBracket(text);
        if (name.Length < text.Length)
        {
            return Vocabulary.KindOf(bracket) is { } inBrackets ? Find(name, inBrackets, unit)
                : text[^1] == ']' || IsUnit(bracket) || bracket.Length == 0 ? Find(name, kind, bracket.Length > 0 ? bracket : unit)
                : default;
        }

        for (int at = text.Length - 2; at > 0; at--)
        {
            if (text[at] is ' ' or '_' or '.' or ',' or ':' or '/' or '\n' or '-'
                && Beside(text[..at].Trim(), text[(at + 1)..].Trim(), kind, unit) is { } label)
            {
                return label;
            }
        }

        return default;
    }

    /// <summary>The sensor that <c>kind:ID</c> or an ID stands for; null if the network has no element that could carry it.</summary>
    public Sensor? OnElement(string text, SensorKind? kind, string unit)
    {
        if (Place(text, kind, unit) is { } sensor)
        {
            return sensor;
        }

        int colon = text.IndexOf(':');
        return colon > 0 && Vocabulary.KindOf(text[..colon]) is { } stated ? Place(text[(colon + 1)..].Trim(), stated, unit) : null;
    }

    /// <summary>
    /// Why a name stands for no sensor, or what it may have meant, as a sentence and a space; empty if there is nothing to add.
    /// </summary>
    public string Hint(string text, SensorKind? kind = null)
    {
        var (name, bracket) = Vocabulary.SplitBracket(text);
        if (name.IndexOf(':') is > 0 and int colon && Vocabulary.KindOf(name[..colon]) is { } stated)
        {
            (kind, name) = (stated, name[(colon + 1)..].Trim());
        }

        if (name.Split(':', 2) is [var word, var id] && Knows(id.Trim())
            && Wording.Suggest(word, Enum.GetValues<SensorKind>().Select(known => known.Word())) is [_, ..] otherKind)
        {
            return otherKind;
        }

        bool isNode = network.FindNode(name) is not null, isLink = network.FindLink(name) is not null;
        return bracket.Length > 0 && !Unit.TryParse(bracket, out _) && Knows(name)
            ? $"{CsvInput.Quote(bracket)} is not a unit of {Find(name).Sensor!.Kind.Word()}. "
            : kind is SensorKind.Speed or SensorKind.Setting or SensorKind.Demand or SensorKind.Status && (isNode || isLink)
                ? $"'{name}' is not a {kind.Value.Carrier()}, so it has no {kind.Value.Word()}. "
            : isNode && kind == SensorKind.Level ? $"'{name}' is not a tank, so it has a pressure or a head but no level. "
            : isNode ? $"'{name}' is a node, and flows are measured on links. "
            : isLink ? $"'{name}' is a link, so it has a flow but no pressure. "
            : Wording.Suggest(name, listed.Select(sensor => sensor.Name).Concat(AllIds()));
    }

    private static bool IsUnit(string text) => SensorUnits.IsUnit(text) || Vocabulary.IsOtherUnit(text);

    // "In" and "L" more often tell a valve's inlet or a left-hand meter from the other.
    private static bool IsUnitSuffix(string text) => SensorUnits.IsUnit(text) && text.ToLowerInvariant() is not ("in" or "l");

    // "J12 bar", "Pressure J12", "Node J12", "J12.Pressure" and "PT-01.PV".
    private Label? Beside(string left, string right, SensorKind? kind, string unit)
    {
        left = left.TrimEnd(',', '-', ' ');
        var label = unit.Length == 0 && IsUnitSuffix(right)
            ? Find(left, kind, right)
            : kind is null && Vocabulary.KindOf(right) is { } after ? new Label(Whole(left, after, unit), unit)
            : kind is null && Vocabulary.KindOf(left) is { } before ? new Label(Whole(right, before, unit), unit)
            : left.ToLowerInvariant() is "link" or "pipe" ? new Label(Whole(right, SensorKind.Flow, unit), unit)
            : left.ToLowerInvariant() is "node" or "junction" or "junc" && network.FindNode(right) is not null
                ? new Label(Whole(right, kind, unit), unit)
            : Vocabulary.RoleOf(right) == Role.Value ? new Label(Whole(left, kind, unit), unit)
            : default;
        return label.Sensor is null ? null : label;
    }

    private Sensor? Whole(string text, SensorKind? kind, string unit)
    {
        var named = _byName[text].Where(sensor => kind is null || sensor.Kind == kind).ToList();
        if (named.Find(sensor => sensor.Name == text) is { } exact)
        {
            return exact;
        }

        bool Matches(Sensor sensor) => SensorUnits.IsUnit(unit)
            ? (kind is null || sensor.Kind == kind) && SensorUnits.Parse(sensor, unit, network) is not null
            : kind is null || sensor.Kind == kind;
        if (_byElement[text].Where(Matches).ToList() is [var only])
        {
            return only;
        }

        // A listed sensor on the same element lends its name, unit and noise.
        return named is [var alike] && network.FindNode(text) is null && network.FindLink(text) is null ? alike
            : OnElement(text, kind, unit) is not { } placed ? null
            : _byElement[placed.Element].Where(sensor => sensor.Kind == placed.Kind).ToList() is [var same] ? same : placed;
    }

    private Sensor? Place(string id, SensorKind? kind, string unit)
    {
        if (network.FindNode(id) is null && network.FindLink(id) is null)
        {
            _idsInAnyCase ??= AllIds().Distinct().ToLookup(known => known, StringComparer.OrdinalIgnoreCase);

            // A data frame that took the IDs for numbers writes 24 as 24.0.
            string written = id.EndsWith(".0", StringComparison.Ordinal) && id[..^2].All(char.IsAsciiDigit) ? id[..^2] : id;
            if (_idsInAnyCase[written].ToList() is not [var recased])
            {
                return null;
            }

            id = recased;
        }

        var node = network.FindNode(id);
        bool stated = Unit.TryParseLogged(unit, out var parsed);
        bool aboveDatum = stated && Vocabulary.Key(unit) is [.., 'a', 'o' or 'h', 'd'] or [.., 'a', 's', 'l'];
        bool isFlow = parsed?.Dimension switch
        {
            null => node is null,
            Dimension.Volume => network.FindLink(id) is not null,
            var dimension => dimension == Dimension.Flow,
        };
        kind ??= isFlow ? SensorKind.Flow
            : node is Reservoir || aboveDatum ? SensorKind.Head
            : node is Tank ? SensorKind.Level : SensorKind.Pressure;
        var sensor = kind.Value.Fits(network, id) ? kind.Value.At(id) : null;
        return sensor?.Kind == SensorKind.Setting ? sensor with { Unit = SensorUnits.Default(sensor, network, units) } : sensor;
    }

    private IEnumerable<string> AllIds() => network.Nodes.Select(node => node.Id).Concat(network.Links.Select(link => link.Id));
}
