using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>One run's flows and statuses along a timeline, which give runs that differ little from it their first guesses.</summary>
/// <remarks>Such a run is taken to differ from this one as it did at the instant before. That saves up to half of Newton's steps.</remarks>
internal sealed class FlowGuide
{
    // 32 MB.
    private const long MostValues = 4_000_000;

    // A pump or valve that passes less than this, in m³/s, may be shut here and open in another run.
    private const double LeastOpenFlow = 1e-5;

    // The first row has the flows after a reset, and each later one those of an instant.
    private readonly Matrix _flows;

    // For each instant, the status of each link that can switch.
    private readonly LinkStatus[][] _statuses;

    private FlowGuide(PreparedNetwork prepared, int instants)
    {
        _flows = new Matrix(instants + 1, prepared.LinkCount);
        prepared.FirstFlow.CopyTo(_flows[0]);
        _statuses = new LinkStatus[instants][];
    }

    /// <summary>One that is yet to be noted; null where the model takes steps of its own between instants, or it would be large.</summary>
    public static FlowGuide? For(PreparedNetwork prepared, Timeline timeline) =>
        timeline.IsMemoryless && (long)timeline.Count * prepared.LinkCount <= MostValues ? new FlowGuide(prepared, timeline.Count) : null;

    /// <summary>Takes the flows of a single lane that has been solved. Each instant must be noted before any run is led.</summary>
    public void Note(int instant, Simulator simulator)
    {
        simulator.State.Flow.Values[.._flows.Columns].CopyTo(_flows[instant + 1]);
        _statuses[instant] = Array.ConvertAll(simulator.Prepared.Switchable, link => simulator.State.Status(link, 0));
    }

    /// <summary>Moves every lane's flows, from those of the instant before, to a guess at an instant that is about to be solved.</summary>
    public void Lead(int instant, Simulator simulator)
    {
        var state = simulator.State;
        var blocked = simulator.Step.Friction.Blocked;
        double[] kept = [.. blocked.Select(each => state.Flow[each.Link, each.Lane])];
        double[] changes = ArrayPool<double>.Shared.Rent(_flows.Columns);
        TensorPrimitives.Subtract(_flows[instant + 1], _flows[instant], changes);
        foreach (var (i, link) in state.Prepared.Switchable.Index())
        {
            for (int lane = 0; lane < state.Width && instant > 0; lane++)
            {
                ref var status = ref state.Status(link, lane);
                bool follows = status == _statuses[instant - 1][i] && state.Overridden(link, lane) == Override.None;
                status = follows ? _statuses[instant][i] : status;
            }

            changes[link] = 0;
            double flow = _flows[instant + 1, link];
            for (int lane = 0; lane < state.Width && Math.Abs(flow) > LeastOpenFlow; lane++)
            {
                state.Flow[link, lane] = state.IsClosed(link, lane) ? state.Flow[link, lane] : flow;
            }
        }

        var job = new Move(state.Flow, changes, _flows.Columns);
        Kernel.Run(state.Width, ref job);
        foreach (var ((link, lane), flow) in blocked.Zip(kept))
        {
            state.Flow[link, lane] = flow;
        }

        for (int lane = 0; lane < state.Width; lane++)
        {
            foreach (var leak in simulator.Step.Leaks[lane])
            {
                leak.EndFlow += leak.OnPipe ? changes[leak.Spec.Index] : 0;
            }
        }

        ArrayPool<double>.Shared.Return(changes);
    }

    private readonly struct Move(LaneArray flows, double[] changes, int links) : ILaneJob
    {
        [MethodImpl(Kernel.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            var all = flows.As<T>();
            for (int link = 0; link < links; link++)
            {
                all[link] += T.Of(changes[link]);
            }
        }
    }
}
