using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A sweep at one instant, with what decides the noise of that instant's readings.</summary>
internal sealed class SweptInstant
{
    /// <param name="sweep">The sweep.</param>
    /// <param name="context">Its network and sensors.</param>
    /// <param name="model">The model as written.</param>
    /// <param name="instant">The sweep's instant among the model's.</param>
    /// <param name="counts">How many readings each compared sensor's residual averages.</param>
    /// <param name="meanDemand">The network's mean demand, in m³/s.</param>
    public SweptInstant(ResponseSweep sweep, InstrumentedNetwork context, NominalRun model, int instant, double[] counts, double meanDemand)
    {
        (Sweep, Counts) = (sweep, counts);
        Sizes = [.. counts.Select((_, sensor) => model.SizeOf(instant, sensor))];
        DemandShare = meanDemand > 0 ? Math.Max(Dense.Sum(sweep.Simulator.State.Demand.Values), 0) / meanDemand : 1;
        InputNoise = new double[context.Layout.Boundaries.Length];
        double usualCount = Math.Max(counts.DefaultIfEmpty().Max(), 1);
        foreach (var (i, boundary) in context.Layout.Boundaries.Index())
        {
            double value = model.Timeline.Values(instant)[i];
            double variance = context.Errors.VarianceOf(context.Layout.All[boundary.Sensor], value - boundary.Datum) / usualCount;
            InputNoise[i] = double.IsNaN(value) ? 0 : double.Hypot(Math.Sqrt(variance), model.Timeline.GapErrors?[instant, i] ?? 0);
        }
    }

    public ResponseSweep Sweep { get; }

    public double[] Counts { get; }

    /// <inheritdoc cref="ResponseSet.Size"/>
    public double[] Sizes { get; }

    /// <inheritdoc cref="ResponseSet.DemandShare"/>
    public double DemandShare { get; }

    /// <inheritdoc cref="ResponseSet.Daytime"/>
    public double Daytime { get; set; }

    /// <summary>The standard deviation of each boundary's value.</summary>
    public double[] InputNoise { get; }
}
