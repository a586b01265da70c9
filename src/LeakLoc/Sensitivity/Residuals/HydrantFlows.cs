using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Sensitivity;

/// <summary>Fits the flow of each draw that nobody measured, by how far the readings during it differ from those around it.</summary>
internal static class HydrantFlows
{
    private const long Around = 3 * TimeOptions.Hour;
    private const int NewtonSteps = 4;

    // In m³/s: the change of flow over which a slope is taken.
    private const double Nudge = 5e-4;

    /// <summary>A schedule with those flows filled in. A draw with no readings during it and around it keeps a flow of zero.</summary>
    public static Schedule? Fit(SearchContext context, ReadingSet readings, Schedule? schedule, CancellationToken cancellation)
    {
        for (int index = 0; index < schedule?.Withdrawals.Length; index++)
        {
            var draw = schedule.Withdrawals[index];
            var near = readings.Within(new Interval(draw.During.From - Around, draw.During.To + Around)).Cases[0];
            for (int step = 0; step < NewtonSteps && !draw.IsMeasured && !readings.AreResiduals
                && near.Series.Any(each => each.Count > 0); step++)
            {
                double[] jumps = Jumps(context, near, With(draw.Flow), draw, cancellation, out double[] weights);
                double[] slopes = [.. Jumps(context, near, With(draw.Flow + Nudge), draw, cancellation, out _)
                    .Zip(jumps, (nudged, jump) => (jump - nudged) / Nudge)];
                Dense.Multiply(weights, slopes);
                draw = draw with
                {
                    Flow = Math.Max(
                    draw.Flow + (Dense.Dot(weights, jumps) * Dense.InverseOrZero(Dense.Dot(weights, slopes))), 0)
                };
            }

            schedule = With(draw.Flow);

            Schedule With(double flow) => schedule with { Withdrawals = schedule.Withdrawals.SetItem(index, draw with { Flow = flow }) };
        }

        return schedule;
    }

    // Each sensor's mean residual during the draw less that around it, and the inverse of its variance around it.
    private static double[] Jumps(
        SearchContext context, ReadingCase near, Schedule schedule, Withdrawal draw, CancellationToken cancellation, out double[] weights)
    {
        var builder = new ResidualBuilder(context, areResiduals: false, schedule);
        var simulated = builder.SimulateAtReadings(near.Series, BoundaryConditions.UsualPeaks(context, [near]), cancellation);
        var record = builder.Average("", simulated, step: 1, cancellation);
        double[] jumps = new double[context.Layout.Count];
        weights = new double[jumps.Length];
        for (int sensor = 0; sensor < jumps.Length; sensor++)
        {
            var sides = record.Residuals.Column(sensor).Zip(record.Timeline.Times).Where(each => double.IsFinite(each.First))
                .ToLookup(each => draw.During.Holds(each.Second), each => each.First);
            if (sides.Count == 2)
            {
                jumps[sensor] = sides[true].Average() - sides[false].Average();
                weights[sensor] = 1 / (sides[false].PopulationVariance()
                    + context.Errors.VarianceOf(context.Layout.Sensors[sensor], record.Model.SizeOf(0, sensor)));
            }
        }

        return jumps;
    }
}
