using System.Runtime.CompilerServices;
using LeakLoc.Model;
using LeakLoc.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace LeakLoc.Hydraulics;

internal enum ProbeKind
{
    /// <summary>A node's head.</summary>
    Head,

    /// <summary>A link's flow.</summary>
    Flow,

    /// <summary>A tank's net inflow.</summary>
    Inflow,
}

/// <summary>One quantity of a solved network.</summary>
/// <remarks>A direction of -1 counts a flow from its link's end to its start.</remarks>
internal readonly record struct Probe(ProbeKind Kind, int Index, int Direction = 1);

/// <summary>How one quantity responds to everything else at a solved instant, from one sparse solve and with no inverse formed.</summary>
/// <remarks>
/// An active PRV or PSV draws what its held node needs from its other node. That makes the true Jacobian the factored symmetric
/// matrix plus one unsymmetric term for each such valve, which the Woodbury identity adds back.
/// </remarks>
internal sealed class Adjoint
{
    private readonly Simulator _simulator;
    private readonly PreparedNetwork _prepared;
    private readonly double[] _solution;
    private readonly List<(int HeldRow, int OtherRow)> _valves = [];
    private readonly List<double[]> _valveSolutions = [];
    private readonly List<(int Link, double Weight)> _probed = [];
    private LU<double>? _coupling;
    private Probe _probe;

    /// <param name="simulator">One with a single lane.</param>
    public Adjoint(Simulator simulator)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(simulator.Width, 1);
        (_simulator, _prepared) = (simulator, simulator.Prepared);
        _solution = new double[_prepared.JunctionCount + 1];
    }

    /// <summary>Factors the Jacobian at the simulator's solution. Newton's last factorization is a step behind it.</summary>
    public void Linearize()
    {
        _simulator.Step.Take(lanes: 1);
        _valves.Clear();
        foreach (int link in _prepared.PressureValves)
        {
            if (_simulator.Step.Devices.HeldNode(link, 0) is >= 0 and int node)
            {
                _valves.Add((_prepared.Pattern.Row(node), _prepared.Pattern.Row(_prepared.Network.Across(link, node))));
            }
        }

        bool coupled = false;
        for (int valve = 0; valve < _valves.Count; valve++)
        {
            if (valve == _valveSolutions.Count)
            {
                _valveSolutions.Add(new double[_solution.Length]);
            }

            double[] solution = _valveSolutions[valve];
            Array.Clear(solution);
            solution[_valves[valve].HeldRow] = Conductance.Held;
            SolveSymmetric(solution);
            coupled |= _valves.Exists(other => solution[other.OtherRow] > 1e-6);
        }

        // The diagonal is nudged because a valve whose held node feeds its own other node would make this singular.
        _coupling = !coupled ? null : Matrix<double>.Build
            .Dense(_valves.Count, _valves.Count,
                (row, column) => (row == column ? 1 + 1e-12 : 0) - _valveSolutions[column][_valves[row].OtherRow])
            .LU();
    }

    /// <summary>Finds the responses of one quantity. The other members then read them.</summary>
    public void Solve(Probe probe)
    {
        _probe = probe;
        _probed.Clear();
        Array.Clear(_solution);
        if (probe.Kind == ProbeKind.Head)
        {
            _solution[_prepared.Pattern.Row(probe.Index)] = 1;
        }
        else if (probe.Kind == ProbeKind.Flow)
        {
            AddFlow(probe.Index, probe.Direction);
        }
        else
        {
            foreach (int link in _prepared.Network.Incidence[probe.Index])
            {
                AddFlow(link, _prepared.Places[link].To == probe.Index ? 1 : -1);
            }
        }

        SolveSymmetric(_solution);
        if (_valves.Count > 0)
        {
            AddValves();
        }
    }

    /// <summary>The quantity's change per m³/s drawn at each junction.</summary>
    [MethodImpl(Kernel.Hot)]
    public void PerOutflow(Span<double> junctions)
    {
        ReadOnlySpan<int> rowOf = _prepared.Pattern.RowOf;
        for (int junction = 0; junction < rowOf.Length; junction++)
        {
            junctions[junction] = -_solution[rowOf[junction]];
        }
    }

    /// <summary>The quantity's change per metre of head lost in each link, from its start to its end.</summary>
    [MethodImpl(Kernel.Hot)]
    public void PerLoss(Span<double> links)
    {
        ReadOnlySpan<LinkPlace> places = _prepared.Places;
        ReadOnlySpan<double> conductance = _simulator.State.Conductance.Values;
        for (int link = 0; link < places.Length; link++)
        {
            links[link] = conductance[link] * (_solution[places[link].FromRow] - _solution[places[link].ToRow]);
        }

        foreach (var (link, weight) in _probed)
        {
            links[link] -= weight * conductance[link];
        }
    }

    /// <summary>The quantity's change per metre that a tank's or reservoir's head rises.</summary>
    public double PerFixedHead(int node)
    {
        double response = _probe == new Probe(ProbeKind.Head, node) ? 1 : 0;
        foreach (int link in _prepared.Network.Incidence[node])
        {
            var place = _prepared.Places[link];
            double difference = _solution[place.FromRow] - _solution[place.ToRow];
            foreach (var (probed, weight) in _probed)
            {
                difference -= probed == link ? weight : 0;
            }

            response += (place.To == node ? 1 : -1) * _simulator.State.Conductance[link, 0] * difference;
        }

        return response;
    }

    /// <summary>The quantity's change per unit of a pump's speed or a valve's setting; zero where the setting has no hold.</summary>
    public double PerSetting(int link)
    {
        var state = _simulator.State;
        var place = _prepared.Places[link];
        double setting = state.SettingInForce(link, 0);
        if (double.IsNaN(setting) || state.IsClosed(link, 0) || state.TouchesIsolated(link, 0))
        {
            return 0;
        }

        if (_simulator.Step.Devices.HeldNode(link, 0) is >= 0 and int held)
        {
            return PerHeldHead(link, held);
        }

        // With the heads fixed, the setting changes the link's flow by some amount, which the network must then carry.
        double perFlow = _solution[place.ToRow] - _solution[place.FromRow] + _probed.Sum(each => each.Link == link ? each.Weight : 0);
        return _prepared.Network.Links[link] is Valve { Kind: ValveKind.FlowControl }
            ? (state.Status(link, 0) == LinkStatus.Active ? perFlow : 0)
            : -perFlow * state.Conductance[link, 0] * _simulator.Step.Devices.LossPerSetting(link, 0);
    }

    // Raising a held head pushes water into each link at that node. The tie to ground would give the same only by a difference of two
    // numbers near 1e16.
    private double PerHeldHead(int valve, int held)
    {
        double perSurplus = _solution[_prepared.Pattern.Row(held)];
        double response = _probe == new Probe(ProbeKind.Head, held) ? 1 : 0;
        foreach (int link in _prepared.Network.Incidence[held])
        {
            if (link != valve)
            {
                double direction = _prepared.Places[link].From == held ? 1 : -1;
                double perFlow = _solution[_prepared.Pattern.Row(_prepared.Network.Across(link, held))] - perSurplus
                    + (direction * _probed.Sum(each => each.Link == link ? each.Weight : 0));
                response += _simulator.State.Conductance[link, 0] * perFlow;
            }
        }

        return response;
    }

    private void AddFlow(int link, double weight)
    {
        var place = _prepared.Places[link];
        if (_simulator.Step.Devices.HeldNode(link, 0) is >= 0 and int held)
        {
            // The valve carries what the tie to ground appears to.
            _solution[_prepared.Pattern.Row(held)] += weight * (held == place.From ? Conductance.Held : -Conductance.Held);
        }
        else if (!_simulator.State.IsClosed(link, 0))
        {
            _solution[place.FromRow] += weight * _simulator.State.Conductance[link, 0];
            _solution[place.ToRow] -= weight * _simulator.State.Conductance[link, 0];
            _probed.Add((link, weight));
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void AddValves()
    {
        double[] weights = new double[_valves.Count];
        for (int valve = 0; valve < weights.Length; valve++)
        {
            weights[valve] = _solution[_valves[valve].OtherRow];
        }

        weights = _coupling?.Solve(Vector<double>.Build.Dense(weights)).ToArray() ?? weights;
        for (int valve = 0; valve < weights.Length; valve++)
        {
            Dense.AddScaled(_solution, weights[valve], _valveSolutions[valve]);
        }
    }

    private void SolveSymmetric(double[] right) => SparseFactor.Solve(_prepared.Pattern, _simulator.Step.Factor.Values, right);
}
