using LeakLoc.Hydraulics;
using LeakLoc.Model;

namespace LeakLoc.Sensitivity;

/// <summary>What kind of number the model is given.</summary>
internal enum InputKind
{
    /// <summary>A tank's or reservoir's head.</summary>
    Head,

    /// <summary>A pump's speed or a valve's setting.</summary>
    Setting,

    /// <summary>A junction's demand.</summary>
    Demand,
}

/// <summary>A sensor whose readings are given to the model.</summary>
/// <param name="Sensor">Its index among all sensors.</param>
/// <param name="Kind">What its readings replace.</param>
/// <param name="Index">The node or link.</param>
/// <param name="Datum">What is added to a reading to give the head or the setting.</param>
internal sealed record Boundary(int Sensor, InputKind Kind, int Index, double Datum = 0);

/// <summary>A head, setting or demand that the model is given, by a sensor or by its file, and that may be wrong.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Index">The node or link.</param>
/// <param name="Scale">A change that anyone would call a change, in its own unit: a metre of head, or about as much in its effect.</param>
internal sealed record ModelInput(InputKind Kind, int Index, double Scale)
{
    // A pump's head goes with the square of its speed, so this share moves a 25 m pump by a metre.
    private const double SpeedScale = 0.02;
    private const double FlowShare = 0.1;
    private const double LeastFlowScale = 2e-4;

    public static ModelInput[] ListFor(PreparedNetwork prepared, Boundary[] boundaries)
    {
        var network = prepared.Network;
        var measured = boundaries.Select(boundary => (boundary.Kind, boundary.Index)).ToList();
        var heads = Enumerable.Range(prepared.JunctionCount, prepared.NodeCount - prepared.JunctionCount).Except(prepared.Tanks)
            .Select(node => (Kind: InputKind.Head, Index: node));
        var settings =
            prepared.Switchable.Where(link => Regulates(network.Links[link])).Select(link => (Kind: InputKind.Setting, Index: link));
        return [.. measured.Concat(heads.Concat(settings).Except(measured))
            .Select(input => new ModelInput(input.Kind, input.Index, ScaleOf(input)))];

        double ScaleOf((InputKind Kind, int Index) input) => input.Kind switch
        {
            InputKind.Head => 1,
            InputKind.Demand => Math.Max(FlowShare * Math.Abs(((Junction)network.Nodes[input.Index]).BaseDemand), LeastFlowScale),
            _ => network.Links[input.Index] switch
            {
                Valve { IsMetered: true } => Math.Max(FlowShare * prepared.FirstFlow[input.Index], LeastFlowScale),
                Valve { Kind: ValveKind.FlowControl } valve => Math.Max(FlowShare * valve.Setting ?? 0, LeastFlowScale),
                Valve { Kind: ValveKind.ThrottleControl or ValveKind.PositionalControl } valve =>
                    Math.Max(FlowShare * valve.Setting ?? 0, 1),
                Valve => 1,
                _ => SpeedScale,
            },
        };
    }

    private static bool Regulates(Link link) => link switch
    {
        Valve { Kind: ValveKind.ThrottleControl } valve => valve.Setting >= PreparedNetwork.LeastThrottle,
        Valve valve => valve.Setting > 0,
        _ => link is Pump,
    };
}
