using System.Numerics;
using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Hydraulics;

/// <summary>One Newton-Raphson step on heads and flows together, in every lane at once. It allocates nothing.</summary>
/// <remarks>The linear system is for the change in each head, so round-off shrinks with the step.</remarks>
internal sealed class NewtonStep : ILaneJob
{
    private const double LeastConductance = 1e-5;
    private const double LeastFlow = 1e-6;

    // A larger change of head, in m, carries round-off that the next step must take out.
    private const double LargestFinalHeadChange = 10;

    private const int Unsettled = 0, FlowChange = 1, FlowTotal = 2;

    private readonly LaneState _state;
    private readonly LaneArray _right;
    private readonly LaneArray _progress;
    private int _lanes;

    public NewtonStep(LaneState state)
    {
        _state = state;
        Friction = new PipeFriction(state.Prepared, state);
        Outflows = new OutflowTerms(state);
        Leaks = new LeakTerms(state, Friction);
        Devices = new DeviceTerms(state, Outflows, Leaks);
        Factor = new LaneArray(state.Prepared.Pattern.SlotCount, state.Width);
        _right = new LaneArray(state.Prepared.JunctionCount + 1, state.Width);
        _progress = new LaneArray(3, state.Width);
        Share = new LaneArray(1, state.Width);
    }

    public PipeFriction Friction { get; }

    public OutflowTerms Outflows { get; }

    public LeakTerms Leaks { get; }

    public DeviceTerms Devices { get; }

    /// <summary>The factored matrix of the last step.</summary>
    public LaneArray Factor { get; }

    /// <summary>The share of the step that each lane takes: 1, less to damp it, or 0 to stay exactly as it is.</summary>
    public LaneArray Share { get; }

    /// <summary>Whether a full step of this size in a link's flow leaves no error that matters.</summary>
    /// <remarks>
    /// A step of d in a flow q leaves an error of about d²/q. Judging that, instead of d itself, saves the iteration that would only
    /// confirm it. The error must be within the tolerance both as a flow and as a head.
    /// </remarks>
    public static bool HasSettled(double change, double flow, double conductance, Tolerance tolerance) =>
        change * change <= Math.Min(tolerance.Head * Math.Max(conductance, LeastConductance), tolerance.Flow)
        * ((2 * Math.Abs(flow)) + LeastFlow);

    /// <summary>Whether the last step, if taken in full, solved a lane's equations for its present statuses.</summary>
    public bool HasSettled(int lane) => _progress[Unsettled, lane] <= 0;

    /// <summary>The sum of the last step's flow changes over the sum of the flows; not finite if the step blew up.</summary>
    public double RelativeChange(int lane) => _progress[FlowChange, lane] / Math.Max(_progress[FlowTotal, lane], LeastFlow);

    /// <param name="lanes">A bit for each lane to linearize. The others must have a share of zero.</param>
    public void Take(int lanes)
    {
        _lanes = lanes;
        Friction.Linearize();
        for (int rest = lanes; rest != 0; rest &= rest - 1)
        {
            int lane = BitOperations.TrailingZeroCount(rest);
            if (Share[0, lane] > 0)
            {
                Devices.BalanceHeldNodes(lane);
            }

            Devices.Linearize(lane);
            foreach (var leak in Leaks[lane])
            {
                if (leak.IsOpen)
                {
                    leak.Linearize(atItsFlow: Share[0, lane] == 0);
                }
            }
        }

        var job = this;
        Kernel.Run(_state.Width, ref job);
        for (int rest = lanes; rest != 0; rest &= rest - 1)
        {
            int lane = BitOperations.TrailingZeroCount(rest);
            if (Share[0, lane] > 0 && !UpdateScalarTerms(lane))
            {
                _progress[Unsettled, lane] = 1;
            }
        }
    }

    void ILaneJob.Run<T>()
    {
        Factor.Values.Clear();
        Outflows.Assemble(Factor.As<T>(), _right.As<T>());
        AssembleLinks<T>();
        for (int rest = _lanes; rest != 0; rest &= rest - 1)
        {
            int lane = BitOperations.TrailingZeroCount(rest);
            foreach (var leak in Leaks[lane])
            {
                if (leak.IsOpen)
                {
                    leak.Assemble(Factor, _right);
                }
            }

            Devices.Assemble(Factor, _right, lane);
        }

        SparseFactor.FactorAndSolve(_state.Prepared.Pattern, Factor.As<T>(), _right.As<T>());
        _progress.As<T>()[Unsettled] = Outflows.Update<T>(_right.As<T>(), Share.As<T>()[0]);
        UpdateHeads<T>();
        UpdateFlows<T>();
    }

    private bool UpdateScalarTerms(int lane)
    {
        bool settled = true;
        foreach (var leak in Leaks[lane])
        {
            settled &= !leak.IsOpen || leak.Update(_right, Share[0, lane]);
        }

        return Devices.Update(lane) && settled;
    }

    [MethodImpl(Kernel.Hot)]
    private void AssembleLinks<T>()
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<LinkPlace> places = _state.Prepared.Places;
        var pattern = _state.Prepared.Pattern;
        Unchecked<T> matrix = new(Factor.As<T>(), pattern.SlotCount), right = new(_right.As<T>(), pattern.Ground + 1);
        Unchecked<T> head = new(_state.Head.As<T>(), _state.Prepared.NodeCount), flow = new(_state.Flow.As<T>(), places.Length);
        var conductance = new Unchecked<T>(_state.Conductance.As<T>(), places.Length);
        var correction = new Unchecked<T>(_state.Correction.As<T>(), places.Length);
        nint link = 0;
        foreach (ref readonly var place in places)
        {
            T p = conductance[link];
            T predicted = T.Fma(p, head[place.From] - head[place.To], flow[link] - correction[link]);
            correction[link++] = predicted;
            right[place.FromRow] -= predicted;
            right[place.ToRow] += predicted;
            matrix[place.Slot] += p;
        }
    }

    // Idle lanes hold whatever their stale terms gave, NaN included, so they are kept by selection and not by a factor of zero.
    [MethodImpl(Kernel.Leaf)]
    private void UpdateHeads<T>()
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<int> rowOf = _state.Prepared.Pattern.RowOf;
        Unchecked<T> headChange = new(_right.As<T>(), rowOf.Length), head = new(_state.Head.As<T>(), rowOf.Length);
        ref T unsettled = ref _progress.As<T>()[Unsettled];
        T share = Share.As<T>()[0], largest = default;
        nint junction = 0;
        foreach (int row in rowOf)
        {
            T change = headChange[row], before = head[junction];
            largest = T.Max(largest, T.Abs(change));
            head[junction++] = T.IfLess(default, share, before + change, before);
        }

        unsettled = T.Max(unsettled, largest - T.Of(LargestFinalHeadChange));
    }

    [MethodImpl(Kernel.Leaf)]
    private void UpdateFlows<T>()
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<LinkPlace> places = _state.Prepared.Places;
        int count = places.Length;
        Unchecked<T> headChange = new(_right.As<T>(), _state.Prepared.JunctionCount + 1), flow = new(_state.Flow.As<T>(), count);
        Unchecked<T> conductance = new(_state.Conductance.As<T>(), count), predicted = new(_state.Correction.As<T>(), count);
        var progress = new Unchecked<T>(_progress.As<T>(), FlowTotal + 1);
        T share = Share.As<T>()[0], unsettled = progress[Unsettled], changes = default, total = default;
        var tolerance = _state.Tolerance;
        T mostConductance = T.Of(tolerance.Flow / tolerance.Head);
        T perFlow = T.Of(-2 * tolerance.Head), atNoFlow = T.Of(-tolerance.Head * LeastFlow);
        nint link = 0;
        foreach (ref readonly var place in places)
        {
            T p = conductance[link], before = flow[link];
            T change = T.Fma(p, headChange[place.FromRow] - headChange[place.ToRow], predicted[link]) - before;
            T after = T.Fma(share, change, before), size = T.Abs(after);
            flow[link++] = T.IfLess(default, share, after, before);
            T allowed = T.Min(T.Max(p, T.Of(LeastConductance)), mostConductance) * T.Fma(size, perFlow, atNoFlow);
            unsettled = T.Max(unsettled, T.Fma(change, change, allowed));
            changes += T.Abs(change);
            total += size;
        }

        progress[Unsettled] = unsettled;
        progress[FlowChange] = changes;
        progress[FlowTotal] = total;
    }
}
