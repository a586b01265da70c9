using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Benchmarks;

/// <summary>Times the solver alone, in this process and on one core.</summary>
internal sealed class SolverWork(Network network, EpanetPeer? epanet)
{
    private readonly PreparedNetwork _prepared = new(network);
    private readonly long[] _times = [.. HydraulicSolver.ReportTimes(network)];

    /// <summary>One day, warm.</summary>
    public Result Day()
    {
        var simulator = new Simulator(_prepared);
        double[] seconds = Timing.Best(() => Run(simulator), epanet is null ? null : () => epanet.Run());
        long before = simulator.NewtonSteps;
        Run(simulator);
        return new Result("one day", seconds[0], seconds[1], $"{simulator.NewtonSteps - before} Newton steps{Agreement(simulator)}");
    }

    /// <summary>Days that each have their own demands and their own leak. EPANET is spared setting those.</summary>
    public Result Scenarios()
    {
        const int Batches = 4;
        var simulator = new Simulator(_prepared, Kernel.BestWidth);
        int count = Batches * simulator.Width;
        var range = SearchContext.UsualLeakFlow(_prepared);
        double flow = Math.Sqrt(range.Min * range.Max);
        double[] seconds = Timing.Best(RunAll, epanet is null ? null : () => epanet.Run());
        return new Result("a day, of many", seconds[0] / count, seconds[1], $"{simulator.Width} lanes");

        void RunAll()
        {
            var random = new RandomStream(seed: 1, trial: 0, purpose: 0);
            for (int batch = 0; batch < Batches; batch++)
            {
                foreach (ref double factor in simulator.DemandFactor.Values)
                {
                    factor = 0.8 + (0.4 * random.Uniform());
                }

                simulator.Reset();
                for (int lane = 0; lane < simulator.Width; lane++)
                {
                    simulator.AddLeak(lane, new LeakSpec(PlaceKind.Node, random.Below(_prepared.JunctionCount), flow));
                }

                RunThrough(simulator, null);
            }
        }
    }

    private void Run(Simulator simulator, Action<long>? reached = null)
    {
        simulator.Reset();
        RunThrough(simulator, reached);
    }

    private void RunThrough(Simulator simulator, Action<long>? reached)
    {
        foreach (long time in _times)
        {
            simulator.MoveTo(time);
            simulator.Solve();
            reached?.Invoke(time);
        }
    }

    // A node between a stopped pump and a check valve has no head of its own, so nearly all heads are compared, as well as all.
    private string Agreement(Simulator simulator)
    {
        if (epanet is null)
        {
            return "";
        }

        var theirs = new Dictionary<long, double[]>();
        epanet.Run(time => theirs[time] = epanet.Heads());
        var gaps = new List<double>();
        Run(simulator, time => gaps.AddRange(
            theirs.GetValueOrDefault(time, []).Select((head, node) => Math.Abs(head - simulator.Head(node, 0))).Where(double.IsFinite)));
        gaps.Sort();
        return $"; heads differ by {1000 * gaps[(int)(0.999 * (gaps.Count - 1))]:0.###} mm or less at 99.9% of nodes, "
            + $"{1000 * gaps[^1]:0.###} mm at most";
    }
}
