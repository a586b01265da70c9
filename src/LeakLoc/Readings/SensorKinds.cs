using LeakLoc.Model;

namespace LeakLoc.Readings;

/// <summary>What the kinds of sensor have in common, and how each is written in files.</summary>
internal static class SensorKinds
{
    /// <summary>The kind as files spell it, such as <c>pressure</c>.</summary>
    public static string Word(this SensorKind kind) => kind switch
    {
        SensorKind.Pressure => "pressure",
        SensorKind.Head => "head",
        SensorKind.Flow => "flow",
        SensorKind.Level => "level",
        SensorKind.Status => "status",
        SensorKind.Speed => "speed",
        SensorKind.Setting => "setting",
        _ => "demand",
    };

    /// <summary>What this kind is measured on, as messages name it.</summary>
    public static string Carrier(this SensorKind kind) => kind switch
    {
        SensorKind.Flow or SensorKind.Status => "link",
        SensorKind.Level => "tank",
        SensorKind.Speed => "pump",
        SensorKind.Setting => "control valve",
        SensorKind.Demand => "junction",
        _ => "node",
    };

    /// <summary>Whether the network has an element with an ID that could carry this kind.</summary>
    public static bool Fits(this SensorKind kind, Network network, string id) => kind switch
    {
        SensorKind.Flow or SensorKind.Status => network.FindLink(id) is not null,
        SensorKind.Level => network.FindNode(id) is Tank,
        SensorKind.Speed => network.FindLink(id) is Pump,
        SensorKind.Setting => network.FindLink(id) is Valve { Kind: not ValveKind.GeneralPurpose },
        SensorKind.Demand => network.FindNode(id) is Junction,
        _ => network.FindNode(id) is not null,
    };

    /// <summary>Whether this kind tells how a link is operated. Such a value stays as it is until it is changed.</summary>
    public static bool IsControl(this SensorKind kind) => kind is SensorKind.Status or SensorKind.Speed or SensorKind.Setting;

    /// <summary>Whether this kind is read in a link, and not at a node.</summary>
    public static bool IsOnLink(this SensorKind kind) => kind == SensorKind.Flow || kind.IsControl();

    /// <summary>Whether this kind is a volume for each unit of time.</summary>
    public static bool IsRate(this SensorKind kind) => kind is SensorKind.Flow or SensorKind.Demand;

    /// <summary>A sensor with the name that needs no sensor file, such as <c>pressure:J12</c>.</summary>
    public static Sensor At(this SensorKind kind, string element) => new($"{kind.Word()}:{element}", kind, element);

    /// <summary>The unit of this kind's bare numbers. A setting's depends on its valve: see <see cref="Sensor.UnitIn"/>.</summary>
    public static Unit UnitIn(this SensorKind kind, UnitSystem units) => kind switch
    {
        SensorKind.Pressure => units.Pressure,
        SensorKind.Flow or SensorKind.Demand => units.Flow,
        SensorKind.Head or SensorKind.Level => units.Length,
        _ => Unit.One,
    };
}
