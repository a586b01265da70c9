using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Sensitivity;

/// <summary>Finds gauges of a source's head that the model and the other loggers both contradict, and leaves their readings out.</summary>
internal static class FalseSources
{
    /// <param name="builder">What runs the model.</param>
    /// <param name="readings">Measurements.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static ReadingSet LeaveOut(ResidualBuilder builder, ReadingSet readings, CancellationToken cancellation)
    {
        var context = builder.Context;
        foreach (var gauge in context.Layout.Boundaries.Where(each => each.Kind == InputKind.Head && !readings.AreResiduals))
        {
            if (context.Network.Nodes[gauge.Index] is not Reservoir source
                || readings.Cases.FirstOrDefault(each => each.Series[gauge.Sensor].Count > 0) is not { } sample)
            {
                continue;
            }

            double written = source.Head * (source.HeadPattern?.Factors.Average() ?? 1);
            double off = sample.Series[gauge.Sensor].Values.ToArray().Median() + gauge.Datum - written;
            ReadingCase[] rivals = [sample, sample with { Series = sample.Series.SetItem(gauge.Sensor, TimeSeries.Empty) }];
            if (Math.Abs(off) < ScaleCheck.Near
                || (ParallelLoop.Select(2, context.Threads, i => Misfit(rivals[i]), cancellation) is [var with, var without]
                    && without + (Cost(ScaleCheck.Near) / 2) >= with))
            {
                continue;
            }

            var warning = new Warning(
                $"Sensor '{readings.Sensors[gauge.Sensor].Name}' puts the head of source '{source.Id}' "
                + $"{Math.Round(Math.Abs(off))} m {(off > 0 ? "above" : "below")} the model's, and the other loggers agree with the model. "
                + "It is left out. Check its place, its elevation and its unit.",
                readings.Source)
            { Weight = WarningWeight.Sensor };
            readings = readings.Without([gauge.Sensor], Fault.Contradicted, warning);
        }

        return readings;

        double Misfit(ReadingCase each)
        {
            var simulated = builder.SimulateAtReadings(each.Series, BoundaryConditions.UsualPeaks(context, [each]), cancellation);
            var residuals = builder.Average(each.Name, simulated, TimeOptions.Hour, cancellation).Residuals;

            // A valve that cannot give what its outlet reads speaks as a logger that is far off does.
            return (Cost(ScaleCheck.Near) * simulated.Model.Disobeyed.Sum() / simulated.Model.Timeline.Count)
                + context.Layout.Sensors.Index().Where(sensor => ErrorModel.IsLogger(sensor.Item))
                    .Select(sensor => Cost(residuals.Column(sensor.Index).Where(double.IsFinite).Median())).Where(double.IsFinite).Sum();
        }
    }

    // Cauchy's, for a misfit in m. All that are far off count alike, so one wrong sensor is likelier than two.
    private static double Cost(double misfit) => Math.Log(1 + Math.Pow(Math.Min(Math.Abs(misfit), ScaleCheck.Near), 2));
}
