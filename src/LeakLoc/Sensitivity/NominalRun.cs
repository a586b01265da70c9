using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Input;

namespace LeakLoc.Sensitivity;

/// <summary>The model as written, run without a leak along a timeline.</summary>
/// <param name="Timeline">The instants.</param>
/// <param name="Predicted">Each compared sensor's reading at each instant; NaN where it is cut off or the step did not converge.</param>
/// <param name="Demand">The whole demand at each instant, in m³/s.</param>
/// <param name="Warnings">What went wrong on the way.</param>
internal sealed record NominalRun(Timeline Timeline, Matrix Predicted, double[] Demand, ImmutableArray<Warning> Warnings)
{
    private double[]? _meanSizes;

    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public static NominalRun Of(SearchContext context, Timeline timeline, CancellationToken cancellation) =>
        context.WithSimulator(1, simulator =>
    {
        timeline.Begin(simulator, 1);
        Tuning.None.ApplyTo(simulator);
        var monitor = new RunMonitor(simulator, context.Network.Options.ContinueUnbalanced);
        var predicted = new Matrix(timeline.Count, context.Layout.Count);
        double[] demand = new double[timeline.Count];
        for (int instant = 0; instant < timeline.Count; instant++)
        {
            timeline.Reach(simulator, instant);
            simulator.Solve();
            context.Layout.ReadCompared(simulator, 0, predicted[instant]);
            foreach (double value in simulator.State.Demand.Values)
            {
                demand[instant] += value;
            }
        }

        return new NominalRun(timeline, predicted, demand, [.. monitor.Warnings()]);
    }, cancellation);

    /// <summary>
    /// The size of reading of which a flow meter's noise is a share. A meter is not exact at no flow, so it is at least half the
    /// mean.
    /// </summary>
    public double SizeOf(int instant, int sensor)
    {
        _meanSizes ??= [.. Enumerable.Range(0, Predicted.Columns)
            .Select(column => Enumerable.Range(0, Predicted.Rows).Average(row => Size(row, column)))];
        return Math.Max(Size(instant, sensor), _meanSizes[sensor] / 2);
    }

    private double Size(int instant, int sensor) => double.IsNaN(Predicted[instant, sensor]) ? 0 : Math.Abs(Predicted[instant, sensor]);
}
