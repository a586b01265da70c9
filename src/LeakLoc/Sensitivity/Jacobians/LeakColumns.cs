using LeakLoc.Hydraulics;
using LeakLoc.Model;

namespace LeakLoc.Sensitivity;

/// <summary>The points whose responses give every leak's. A leak along a pipe is a blend of the points at its two ends.</summary>
/// <remarks>
/// There is a column for each node. A pipe gets one more for its start where a leak just inside it is not a leak at the start
/// node: because a meter there counts the water, or because the pipe can be shut there. A pipe that ends at a tank gets one for
/// its end too, since it is shut there while the tank is full or empty.
/// </remarks>
internal sealed class LeakColumns
{
    private readonly PreparedNetwork _prepared;
    private readonly int[] _ownStarts;
    private readonly int[] _ownEnds;
    private readonly int[] _start;
    private readonly int[] _end;

    public LeakColumns(PreparedNetwork prepared, SensorLayout layout)
    {
        _prepared = prepared;
        _ownStarts =
        [
            .. prepared.Switchable.Union(layout.Probes.Where(probe => probe.Kind == ProbeKind.Flow).Select(probe => probe.Index))
                .Where(link => prepared.Network.Links[link] is Pipe),
        ];
        _ownEnds = Array.FindAll(_ownStarts, link => prepared.Network.Nodes[prepared.Places[link].To] is Tank);
        (_start, _end) = ([.. prepared.Network.From], [.. prepared.Network.To]);
        for (int i = 0; i < _ownStarts.Length; i++)
        {
            _start[_ownStarts[i]] = prepared.NodeCount + i;
        }

        for (int i = 0; i < _ownEnds.Length; i++)
        {
            _end[_ownEnds[i]] = prepared.NodeCount + _ownStarts.Length + i;
        }
    }

    public int Count => _prepared.NodeCount + _ownStarts.Length + _ownEnds.Length;

    /// <summary>The columns at a place's two ends. They are the same for a junction.</summary>
    public (int Start, int End) Of(Places places, int place) => Of(places.Kind, places.Indices[place]);

    /// <summary>The same for a junction or a link, by its index in the network.</summary>
    public (int Start, int End) Of(PlaceKind kind, int index) => kind == PlaceKind.Node ? (index, index) : (_start[index], _end[index]);

    /// <summary>The junction whose pressure drives a leak at a column; -1 if there is none.</summary>
    public int Junction(int column)
    {
        int node = column;
        if (column >= _prepared.NodeCount)
        {
            int own = column - _prepared.NodeCount;
            var place = _prepared.Places[own < _ownStarts.Length ? _ownStarts[own] : _ownEnds[own - _ownStarts.Length]];
            node = place.From < _prepared.JunctionCount ? place.From : place.To;
        }

        return node < _prepared.JunctionCount ? node : -1;
    }

    /// <summary>Fills in a probe's response at every column, given that at the junctions.</summary>
    public void Complete(Span<double> response, Probe probe, Simulator simulator)
    {
        response[_prepared.JunctionCount.._prepared.NodeCount].Clear();
        if (probe.Kind == ProbeKind.Inflow)
        {
            response[probe.Index] = -1;
        }

        foreach (int link in _ownStarts)
        {
            var place = _prepared.Places[link];
            double fedFromStart = response[place.From] + (probe == new Probe(ProbeKind.Flow, link) ? 1 : 0);
            response[_end[link]] = simulator.State.IsShutAtEnd(link, 0) ? fedFromStart : response[place.To];
            response[_start[link]] = simulator.State.IsClosed(link, 0) ? response[_end[link]] : fedFromStart;
        }
    }
}
