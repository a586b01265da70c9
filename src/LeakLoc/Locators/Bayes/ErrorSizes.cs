using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>The error model in force, with whatever the readings have shown it to lack. It changes as a fit goes on.</summary>
internal sealed class ErrorSizes(ErrorModel model, SensorLayout layout)
{
    /// <summary>Up to this excess a swing is no more than the curvature of the hydraulics can cause.</summary>
    public const double NotableSwing = 16;

    /// <summary>No size is null.</summary>
    public ErrorModel Model { get; set; } = model;

    /// <summary>Noise that a compared sensor has beyond its stated one, as a variance.</summary>
    public double[] ExtraVariance { get; private init; } = new double[layout.Count];

    /// <summary>The size of an offset that proved to be far outside the usual, in m; otherwise 0.</summary>
    public double[] OwnOffset { get; private init; } = new double[layout.All.Length];

    /// <summary>The compared sensors that are left out.</summary>
    public HashSet<int> Dropped { get; } = [];

    /// <summary>The factor on the variance of each instant that fits far worse than the rest.</summary>
    public Dictionary<int, double> InstantScale { get; } = [];

    /// <summary>Of every logger's zero since the baseline, in m.</summary>
    public double LoggerDrift { get; set; }

    /// <summary>Of a steady outflow at every node that is not the leak, in m³/s.</summary>
    public double OtherOutflow { get; set; }

    /// <summary>The leaks that run beside the largest one, if the readings call for any.</summary>
    public OtherLeaks? OtherLeaks { get; set; }

    /// <summary>The least flow that the largest leak can have, once other outflows are allowed; otherwise 0.</summary>
    public double LeastFlow { get; set; }

    /// <summary>Whether anything has been allowed for that lasts all through the case.</summary>
    public bool HasLastingRemedy => Dropped.Count > 0 || LoggerDrift > 0 || OtherOutflow > 0 || OtherLeaks is not null;

    /// <summary>
    /// Ways in which the sensors stray together from instant to instant for no modelled reason, each scaled to one standard
    /// deviation.
    /// </summary>
    public List<double[]> Swings { get; private init; } = [];

    /// <summary>The largest factor by which a swing's variance exceeded what the error model allowed in its direction.</summary>
    public double SwingExcess { get; set; } = 1;

    /// <summary>
    /// How many of the swings, from the first, are slow enough to leave a mean over a record. A baseline's are taken to be.
    /// </summary>
    public int SlowSwings { get; set; }

    /// <summary>The sizes that carry over to another record.</summary>
    public ErrorSizes Branch() => new(Model, layout)
    {
        ExtraVariance = [.. ExtraVariance],
        OwnOffset = [.. OwnOffset],
        Swings = [.. Swings],
        SwingExcess = SwingExcess,
        SlowSwings = SlowSwings,
    };

    public void ClearLastingRemedies()
    {
        Dropped.Clear();
        (LoggerDrift, OtherOutflow, OtherLeaks, LeastFlow) = (0, 0, null, 0);
    }

    public bool Uses(InstantModel instant, int sensor) => !double.IsNaN(instant.Residual[sensor]) && !Dropped.Contains(sensor);

    /// <summary>The variance of one sensor's own error in an averaged reading.</summary>
    public double OwnVariance(InstantModel instant, int sensor) =>
        (Model.VarianceOf(layout.Sensors[sensor], instant.Size[sensor]) / instant.Count[sensor]) + ExtraVariance[sensor];

    /// <summary>
    /// W such that W·r has unit covariance under an instant's passing errors. Rows and columns of unused sensors are zero.
    /// </summary>
    public Matrix Whitener(InstantModel instant, int index)
    {
        int count = layout.Count;
        var covariance = new Matrix(count, count);
        double demand = Square(Model.DemandNoise), pattern = Square(Model.PatternNoise), scale = InstantScale.GetValueOrDefault(index, 1);
        double[] headVariance = [.. layout.Imposed.Select(sensor => Model.VarianceOf(layout.All[sensor], 0))];
        bool[] used = [.. Enumerable.Range(0, count).Select(sensor => Uses(instant, sensor))];
        for (int row = 0; row < count; row++)
        {
            for (int column = 0; column <= row && used[row]; column++)
            {
                double sum =
                    (demand * instant.DemandCovariance[row, column]) + (pattern * instant.AllDemands[row] * instant.AllDemands[column]);
                for (int head = 0; head < headVariance.Length; head++)
                {
                    sum += headVariance[head] * instant.ImposedHead[row, head] * instant.ImposedHead[column, head];
                }

                sum += demand * demand * instant.UsualCurvature?[row, column] ?? 0;
                foreach (double[] swing in Swings)
                {
                    sum += swing[row] * swing[column];
                }

                covariance[row, column] = used[column] ? scale * sum : 0;
            }

            double bend = demand * demand * instant.Curvature[row];
            covariance[row, row] += used[row] ? scale * (OwnVariance(instant, row) + bend) : 1;
        }

        var whitener = covariance.Cholesky().InverseOfLower();
        for (int row = 0; row < count; row++)
        {
            whitener[row, row] = used[row] ? whitener[row, row] : 0;
        }

        return whitener;
    }

    private static double Square(double? size) => size * size ?? 0;
}
