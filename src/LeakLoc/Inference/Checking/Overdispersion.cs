using LeakLoc.Numerics;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Inference;

/// <summary>Measures on a baseline's own days how far the error model can be trusted.</summary>
/// <remarks>
/// Each day and each quarter of a day is treated as a case, against the rest of the baseline. Nothing happened on it, so a leak's fitted
/// flow should be within its standard deviation of zero, wherever it is put.
/// </remarks>
internal static class Overdispersion
{
    private const int MostPlaces = 200;

    // Where a share of the sensors' directions strays as no error source foresaw, later days will bring more such ways than the baseline
    // has shown. This many hours are taken to show half of them, with which 90% areas come true on real records.
    private const double HoursToKnow = 30 * 24;

    // Even in a perfect model, a signature is only a chord or a tangent.
    private const double LeastSignatureError = 0.002;
    private const double PlaceDirections = 3;

    // Beyond this the days hold events, and not errors.
    private const double MostFactor = 10;

    /// <summary>The factor on the covariance that allows for signatures which are no truer than the model.</summary>
    /// <remarks>
    /// A signature is in proportion to the resistances and flows along its path, and a few sensors leave each of those about as uncertain
    /// as it was. Its error is then a share ε of its length. That lies in the few directions in which places differ, and adds ε² times
    /// the effect's χ² to them.
    /// </remarks>
    /// <param name="sizes">The sizes of the model's errors.</param>
    /// <param name="effect">The χ² of the events' effect.</param>
    public static double OfSignatures(VarianceComponents sizes, double effect)
    {
        double squares = ErrorSources.All.Sum(source => Math.Pow(source.SignatureShare * sizes[source], 2));
        return 1 + (effect * (squares + (LeastSignatureError * LeastSignatureError)) / PlaceDirections);
    }

    /// <summary>The factor on the covariance, at least 1, with which that comes true.</summary>
    public static double OfBaseline(FitPass baseline, int threads)
    {
        var groups = baseline.Linearization.Groups;
        var leaks = baseline.Linearization.Responses.Leak;
        int[] places = LowDiscrepancySequence.Sample(baseline.Linearization.Context.Prepared.JunctionCount, MostPlaces);
        var byRow = new Matrix(leaks.Rows, places.Length);
        for (int row = 0; row < byRow.Rows; row++)
        {
            Array.ConvertAll(places, place => leaks[row, place]).CopyTo(byRow[row]);
        }

        Window[] windows = [.. baseline.Model.Departures.Days, .. baseline.Model.Departures.Spells];
        double[] quiet = ParallelLoop.Select(
            windows.Length, threads, i => MeanSquare(windows[i], groups, byRow, baseline.Sizes), CancellationToken.None);

        // An estimate from few days is lowered by its standard error.
        return quiet.Length < 2 ? 1 : Math.Clamp(quiet.Average() - (quiet.StandardDeviation() / Math.Sqrt(quiet.Length)), 1, MostFactor);
    }

    /// <summary>The further factor with which search areas come true although later days stray in ways of their own.</summary>
    /// <remarks>It would hide real bursts from a watch, which therefore applies it only to the evidence that an event has ended.</remarks>
    public static double OfUnforeseen(Linearization baseline)
    {
        double share = (double)baseline.Point.Factors.Length / Math.Max(baseline.Responses.IsRead.Count(read => read), 1);
        return 1 + (share * HoursToKnow / baseline.Groups.Instants.Length);
    }

    // One window as a case: the mean square of the places' standardized flows.
    private static double MeanSquare(Window window, InstantGroups groups, Matrix leaks, VarianceComponents sizes)
    {
        using var scratch = new Scratch();
        var signatures = scratch.Matrix(groups.Sensors, leaks.Columns);
        for (int sensor = 0; sensor < groups.Sensors; sensor++)
        {
            foreach (int instant in window.Instants.Where(instant => groups.Weight(sensor, instant) > 0))
            {
                Dense.AddScaled(signatures[sensor], 1.0 / window.Instants.Length, leaks[groups.Row(sensor, instant)]);
            }
        }

        var covariance = window.Block.Factor(sizes);
        var directions = covariance.Whiten(signatures).Transposed(into: scratch.Matrix(leaks.Columns, groups.Sensors));
        for (int place = 0; place < directions.Rows; place++)
        {
            Dense.Scale(directions[place], 1 / Math.Sqrt(Dense.Dot(directions[place], directions[place]) + double.Epsilon));
        }

        return directions.Times(covariance.Whiten(window.Block.Values)).Average(score => score * score);
    }
}
