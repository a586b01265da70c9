using System.Runtime.CompilerServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Hydraulics;

/// <summary>The part that junction outflows play in a Newton step.</summary>
/// <remarks>
/// A pressure-dependent outflow is an unknown of its own, like a link to a fixed head. Iterating on its head loss converges
/// where iterating on the square root of pressure would swing. Steep smooth barriers keep it within its bounds.
/// </remarks>
internal sealed class OutflowTerms
{
    private const double BarrierSlope = 1e9 * Epanet.Foot / Epanet.Cfs;
    private const double BarrierRounding = 1e-6 * Epanet.Foot * Epanet.Foot;

    // A step that moves the outflow's head by less than this leaves an error of about its square.
    private const double SettledHead = 1e-4;

    private readonly LaneState _state;
    private readonly Outflow[] _outflows;
    private readonly int[] _first;
    private readonly LaneArray _scale;
    private readonly LaneArray _flow;
    private readonly LaneArray _conductance;
    private readonly LaneArray _predicted;

    public OutflowTerms(LaneState state)
    {
        (_state, _outflows) = (state, state.Prepared.Outflows);
        (_scale, _flow) = (new LaneArray(_outflows.Length, state.Width), new LaneArray(_outflows.Length, state.Width));
        (_conductance, _predicted) = (new LaneArray(_outflows.Length, state.Width), new LaneArray(_outflows.Length, state.Width));
        _first = new int[state.Prepared.JunctionCount + 1];
        for (int junction = 0, next = 0; junction < _first.Length; junction++)
        {
            while (next < _outflows.Length && _outflows[next].Junction < junction)
            {
                next++;
            }

            _first[junction] = next;
        }
    }

    private bool PressureDriven => _state.Prepared.Network.Options.PressureDriven is not null;

    public void Restart(int lane)
    {
        for (int i = 0; i < _outflows.Length; i++)
        {
            _flow[i, lane] = _outflows[i].Kind == OutflowKind.Emitter ? Epanet.Cfs : 0.001 * Epanet.Cfs;
        }
    }

    /// <summary>Takes up a lane's present demands and isolated junctions.</summary>
    public void Refresh(int lane)
    {
        for (int i = 0; i < _outflows.Length; i++)
        {
            ref readonly var outflow = ref _outflows[i];
            bool isDemand = outflow.Kind == OutflowKind.Demand;
            double scale = isDemand ? Math.Max(_state.Demand[outflow.Junction, lane], 0) : outflow.Scale;
            scale = _state.Isolated(outflow.Junction, lane) ? 0 : scale;
            if (isDemand || scale == 0 || _flow[i, lane] == 0)
            {
                _flow[i, lane] = scale;
            }

            _scale[i, lane] = scale;
        }
    }

    /// <summary>The demand that a junction really gets.</summary>
    public double Delivered(int junction, int lane) => Sum(junction, lane, demandOnly: true);

    /// <summary>A junction's delivered demand, emitter flow and background leakage.</summary>
    public double Total(int junction, int lane) => Sum(junction, lane, demandOnly: false);

    /// <summary>Whether anything leaves or enters at a junction.</summary>
    public bool Draws(int junction, int lane) => _state.Demand[junction, lane] != 0 || _first[junction] < _first[junction + 1];

    /// <summary>Starts the right side with every outflow, and adds their conductances to ground.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Assemble<T>(Span<T> matrix, Span<T> right)
        where T : unmanaged, ILanes<T>
    {
        var pattern = _state.Prepared.Pattern;
        ReadOnlySpan<int> rowOf = pattern.RowOf;
        Span<T> demand = _state.Demand.As<T>()[..rowOf.Length];
        var byRow = new Unchecked<T>(right, rowOf.Length);
        T mostFixed = T.Of(PressureDriven ? 0 : double.MaxValue);
        for (int junction = 0; junction < rowOf.Length; junction++)
        {
            byRow[rowOf[junction]] = default(T) - T.Min(demand[junction], mostFixed);
        }

        if (_outflows.Length > 0)
        {
            AssembleDependent(matrix, right);
        }
    }

    /// <summary>Moves the outflows by a share of the step, and returns a value above zero in each lane where one has not settled.</summary>
    [MethodImpl(Kernel.Hot)]
    public T Update<T>(ReadOnlySpan<T> headChange, T share)
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<int> rowOf = _state.Prepared.Pattern.RowOf;
        Span<T> flow = _flow.As<T>(), conductance = _conductance.As<T>(), predicted = _predicted.As<T>(), scale = _scale.As<T>();
        T unsettled = default;
        for (int i = 0; i < _outflows.Length; i++)
        {
            T change = T.Fma(conductance[i], headChange[rowOf[_outflows[i].Junction]], predicted[i]) - flow[i];
            unsettled = T.Max(unsettled, T.Abs(change) - T.Fma(conductance[i], T.Of(SettledHead), T.Of(1e-15)));
            if (_outflows[i].Kind == OutflowKind.Demand)
            {
                change = T.Max(T.Min(change, T.Of(0.4) * scale[i]), T.Of(-0.4) * scale[i]);
            }

            flow[i] = T.IfLess(default, share, T.Fma(share, change, flow[i]), flow[i]);
        }

        return unsettled;
    }

    [MethodImpl(Kernel.Inline)]
    private static void AddBarrier<T>(T beyond, T sign, ref T loss, ref T gradient)
        where T : unmanaged, ILanes<T>
    {
        T a = T.Of(BarrierSlope) * beyond;
        T b = T.Sqrt(T.Fma(a, a, T.Of(BarrierRounding)));
        loss = T.Fma(sign, T.Of(0.5) * (a + b), loss);
        gradient = T.Fma(T.Of(BarrierSlope / 2), T.Of(1) + (a / b), gradient);
    }

    [MethodImpl(Kernel.Hot)]
    private void AssembleDependent<T>(Span<T> matrix, Span<T> right)
        where T : unmanaged, ILanes<T>
    {
        var pattern = _state.Prepared.Pattern;
        Span<T> head = _state.Head.As<T>(), flow = _flow.As<T>(), scale = _scale.As<T>();
        Span<T> conductance = _conductance.As<T>(), predicted = _predicted.As<T>();
        for (int i = 0; i < _outflows.Length; i++)
        {
            ref readonly var outflow = ref _outflows[i];
            T q = flow[i], full = T.Max(scale[i], T.Of(1e-30));
            T ratio = T.Max(T.Abs(q) / full, T.Of(1e-12));
            T chord = T.Of(outflow.Span) / full * (outflow.Exponent == 2 ? ratio : LaneMath.Pow(ratio, T.Of(outflow.Exponent - 1)));
            T loss = chord * q, gradient = T.Max(chord * T.Of(outflow.Exponent), T.Of(1 / Conductance.Stagnant));
            if (!outflow.Reversible)
            {
                AddBarrier(default(T) - q, T.Of(-1), ref loss, ref gradient);
            }

            if (outflow.Kind == OutflowKind.Demand)
            {
                AddBarrier(q - full, T.Of(1), ref loss, ref gradient);
            }

            T p = T.IfLess(default, scale[i], T.Of(1) / gradient, default);
            conductance[i] = p;
            predicted[i] = T.Fma(p, head[outflow.Junction] - T.Of(outflow.Datum) - loss, q);
            int row = pattern.RowOf[outflow.Junction];
            matrix[pattern.GroundSlot(row)] += p;
            right[row] -= predicted[i];
        }
    }

    private double Sum(int junction, int lane, bool demandOnly)
    {
        if (_state.Isolated(junction, lane))
        {
            return 0;
        }

        double sum = PressureDriven ? Math.Min(_state.Demand[junction, lane], 0) : _state.Demand[junction, lane];
        for (int i = _first[junction]; i < _first[junction + 1]; i++)
        {
            sum += !demandOnly || _outflows[i].Kind == OutflowKind.Demand ? _flow[i, lane] : 0;
        }

        return sum;
    }
}
