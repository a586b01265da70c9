using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>The heads and flows of a network at one instant. Immutable.</summary>
public sealed class Snapshot
{
    private readonly Network _network;
    private readonly double[] _heads;
    private readonly double[] _flows;
    private readonly double[] _leakFlows;

    internal Snapshot(Simulator simulator, int lane, long time)
    {
        _network = simulator.Prepared.Network;
        Time = TimeSpan.FromSeconds(time);
        (_heads, _flows) = (new double[_network.Nodes.Length], new double[_network.Links.Length]);
        for (int node = 0; node < _heads.Length; node++)
        {
            _heads[node] = simulator.Head(node, lane);
        }

        for (int link = 0; link < _flows.Length; link++)
        {
            _flows[link] = simulator.Flow(link, lane);
        }

        var leaks = simulator.Step.Leaks[lane];
        _leakFlows = new double[leaks.Length];
        for (int leak = 0; leak < leaks.Length; leak++)
        {
            _leakFlows[leak] = leaks[leak].Flow;
        }
    }

    /// <summary>The time since the model's start.</summary>
    public TimeSpan Time { get; }

    /// <summary>The head in m at each of the network's nodes; NaN at one that is cut off from every source.</summary>
    public ReadOnlySpan<double> Heads => _heads;

    /// <summary>The flow in m³/s in each of the network's links, at its start node.</summary>
    public ReadOnlySpan<double> Flows => _flows;

    /// <summary>The flow in m³/s of each simulated leak, in the order in which they were given.</summary>
    public ReadOnlySpan<double> LeakFlows => _leakFlows;

    /// <summary>A node's head, in m.</summary>
    /// <exception cref="KeyNotFoundException">The network has no such node.</exception>
    public double Head(string node) => _heads[Found(_network.NodeIndex(node), "node", node)];

    /// <summary>A node's head above its elevation, in m: a junction's pressure or a tank's level.</summary>
    /// <exception cref="KeyNotFoundException">The network has no such node.</exception>
    public double Pressure(string node) => Head(node) - _network.Nodes[_network.NodeIndex(node)].Elevation;

    /// <summary>A link's flow, in m³/s.</summary>
    /// <exception cref="KeyNotFoundException">The network has no such link.</exception>
    public double Flow(string link) => _flows[Found(_network.LinkIndex(link), "link", link)];

    private static int Found(int index, string noun, string id) =>
        index >= 0 ? index : throw new KeyNotFoundException($"The network has no {noun} '{id}'.");
}

/// <summary>The result of a simulation.</summary>
/// <param name="Snapshots">The network at each report time.</param>
/// <param name="Warnings">What went wrong on the way, such as zones without water.</param>
public sealed record SimulationResult(ImmutableArray<Snapshot> Snapshots, ImmutableArray<Warning> Warnings);
