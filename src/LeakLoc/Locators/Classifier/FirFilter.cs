using LeakLoc.Numerics;

namespace LeakLoc.Locators.Classifier;

/// <summary>The filter of Ferrandez-Gamot et al. 2015, eqs. 13 and 14, which turns a record into one value for each sensor.</summary>
/// <remarks>A record longer than the filter gives the mean of all its outputs; for a shorter one the order is cut to fit.</remarks>
internal sealed class FirFilter
{
    /// <param name="instants">The length of the record.</param>
    /// <param name="sensors">The sensors to filter.</param>
    /// <param name="isRead">Whether a sensor has a reading at an instant. The weights of the others are shared out.</param>
    /// <param name="order">T.</param>
    /// <param name="ratio">S.</param>
    public FirFilter(int instants, int[] sensors, Func<int, int, bool> isRead, int order, double ratio)
    {
        order = Math.Min(order, instants - 1);
        (Sensors, Weights) = (sensors, new Matrix(sensors.Length, instants));
        for (int i = 0; i < sensors.Length; i++)
        {
            double sum = 0;
            for (int instant = 0; instant < instants; instant++)
            {
                int outputs = Math.Min(instant + order, instants - 1) - Math.Max(instant, order) + 1;
                double weight = (outputs * (ratio - 1) / ratio / (order + 1)) + (instant >= order ? 1 / ratio : 0);
                sum += Weights[i, instant] = isRead(instant, sensors[i]) ? weight : 0;
            }

            Dense.Scale(Weights[i], 1 / sum);
        }
    }

    public int[] Sensors { get; }

    /// <summary>By filtered sensor and instant. Each row adds up to 1.</summary>
    public Matrix Weights { get; }

    /// <summary>The paper's S for a leak in m³/s (its Table 2).</summary>
    public static double RatioFor(double flow) => Math.Round(flow, 9) switch
    {
        <= 0.025 => 100,
        <= 0.05 => 50,
        <= 0.1 => 20,
        <= 0.15 => 10,
        _ => 5,
    };

    /// <summary>Adds one instant's part to the filtered values. The residuals are by compared sensor, and NaN counts as zero.</summary>
    public void Add(Span<double> filtered, int instant, ReadOnlySpan<double> residuals)
    {
        for (int i = 0; i < Sensors.Length; i++)
        {
            filtered[i] += double.IsNaN(residuals[Sensors[i]]) ? 0 : Weights[i, instant] * residuals[Sensors[i]];
        }
    }
}
