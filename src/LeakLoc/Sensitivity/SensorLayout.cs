using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>Sensors tied to a network's elements, each in its role: compared with the model, or imposed on it.</summary>
internal sealed class SensorLayout
{
    private readonly double[] _datum;

    /// <param name="prepared">The network.</param>
    /// <param name="sensors">All sensors, in the order of the readings.</param>
    /// <param name="ruling">Whether measured levels, source heads and pump states become boundary conditions.</param>
    /// <exception cref="InputException">A sensor is on an element that the network lacks.</exception>
    public SensorLayout(PreparedNetwork prepared, IEnumerable<Sensor> sensors, bool ruling)
    {
        var network = prepared.Network;
        All = [.. sensors];
        AllProbes = [.. All.Select(sensor => ProbeOf(network, sensor))];
        _datum = [.. All.Select(
            (sensor, i) => sensor.Kind is SensorKind.Pressure or SensorKind.Level ? prepared.Elevation[AllProbes[i].Index] : 0)];
        int[] indices = [.. Enumerable.Range(0, All.Length)];
        Imposed = [.. indices.Where(i => ruling && AllProbes[i].Kind == ProbeKind.Head && AllProbes[i].Index >= network.JunctionCount)];
        Compared = [.. indices.Except(Imposed)];
        Meters = [.. indices.Where(
            i => ruling && AllProbes[i] is (ProbeKind.Flow, int link) && (network.Links[link] is Pump || prepared.Controls.Acts(link)))];
        Sensors = [.. Compared.Select(i => All[i])];
        Probes = [.. Compared.Select(i => AllProbes[i])];
    }

    public ImmutableArray<Sensor> All { get; }

    public Probe[] AllProbes { get; }

    /// <summary>The indices of the sensors that give residuals.</summary>
    public int[] Compared { get; }

    /// <summary>The indices of the sensors whose readings replace a tank's or reservoir's head.</summary>
    public int[] Imposed { get; }

    /// <summary>The indices of the flow meters that say whether their link is open. They are compared too while it is.</summary>
    public int[] Meters { get; }

    /// <summary>The compared sensors. Residuals and signatures are in this order.</summary>
    public ImmutableArray<Sensor> Sensors { get; }

    public Probe[] Probes { get; }

    public int Count => Compared.Length;

    /// <summary>What turns a sensor's reading into a head.</summary>
    public double Datum(int sensor) => _datum[sensor];

    /// <summary>What a perfect sensor, by its index among all, reads in a lane. NaN if it is cut off or the solve failed.</summary>
    public double Read(Simulator simulator, int lane, int sensor) =>
        !simulator.IsBalanced(lane) ? double.NaN
        : AllProbes[sensor].Kind == ProbeKind.Flow ? simulator.Flow(AllProbes[sensor].Index, lane)
        : simulator.Head(AllProbes[sensor].Index, lane) - _datum[sensor];

    public void ReadCompared(Simulator simulator, int lane, Span<double> values)
    {
        for (int i = 0; i < Compared.Length; i++)
        {
            values[i] = Read(simulator, lane, Compared[i]);
        }
    }

    private static Probe ProbeOf(Network network, Sensor sensor)
    {
        bool isFlow = sensor.Kind == SensorKind.Flow;
        int index = isFlow ? network.LinkIndex(sensor.Element) : network.NodeIndex(sensor.Element);
        string noun = isFlow ? "link" : "node";
        return index >= 0 ? new Probe(isFlow ? ProbeKind.Flow : ProbeKind.Head, index) : throw new InputException(
            network.Source, 0, $"Sensor '{sensor.Name}' is on {noun} '{sensor.Element}', which the network does not have.",
                $"Name one of its {noun}s.");
    }
}
