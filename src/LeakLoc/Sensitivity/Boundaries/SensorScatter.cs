using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>How far each compared sensor has lately been from the model, and how much that has scattered.</summary>
/// <remarks>
/// It serves to choose between states of a model that has not been calibrated, so its errors are Student's and independent.
/// </remarks>
internal sealed class SensorScatter
{
    private const double Freedom = 4;

    // The instants that are remembered.
    private const int Memory = 24;

    // Standard deviations before any reading and at the least: for a logger in m, and for a meter as a share of its mean flow.
    private static readonly (double First, double Least) OfLogger = (1, 0.03), OfMeter = (0.2, 0.02);

    private readonly double[] _offsets;
    private readonly double[] _variances;
    private readonly double[] _least;
    private int _seen;

    /// <param name="layout">The sensors.</param>
    /// <param name="measured">By instant and compared sensor; NaN for no reading.</param>
    public SensorScatter(SensorLayout layout, Matrix measured)
    {
        (double First, double Least)[] deviations =
        [
            .. layout.Sensors.Select((sensor, i) => sensor.Kind != SensorKind.Flow ? OfLogger
                : double.MaxNumber(Dense.MeanOfNumbers([.. measured.Column(i).Select(Math.Abs)]), 0.001) is var flow
                    ? (OfMeter.First * flow, OfMeter.Least * flow) : default),
        ];
        _offsets = new double[layout.Count];
        _variances = Array.ConvertAll(deviations, each => each.First * each.First);
        _least = Array.ConvertAll(deviations, each => each.Least * each.Least);
    }

    /// <summary>Measured minus model, less the usual offset; NaN where either is.</summary>
    public double[] Residuals(ReadOnlySpan<double> measured, double[] predicted)
    {
        double[] residuals = [.. measured];
        Dense.AddScaled(residuals, -1, predicted);
        Dense.AddScaled(residuals, -1, _offsets);
        return residuals;
    }

    /// <summary>−2 times a residual's log-likelihood. One that the model has no answer to counts as twenty standard deviations.</summary>
    public double Cost(int sensor, double residual) =>
        (Freedom + 1) * Math.Log(1 + ((double.IsNaN(residual) ? 400 : residual * residual / _variances[sensor]) / Freedom));

    /// <summary>Its weight in least squares that go down the same slope.</summary>
    public double Weight(int sensor, double residual) => (Freedom + 1) / ((Freedom * _variances[sensor]) + (residual * residual));

    public void Learn(double[] residuals)
    {
        double rate = 1.0 / Math.Min(++_seen + 1, Memory);
        foreach (var (sensor, residual) in residuals.Index().Where(each => !double.IsNaN(each.Item)))
        {
            double reach = 3 * Math.Sqrt(_variances[sensor]), capped = Math.Clamp(residual, -reach, reach);
            _offsets[sensor] += rate * capped;
            _variances[sensor] = Math.Max(double.Lerp(_variances[sensor], capped * capped, rate), _least[sensor]);
        }
    }
}
