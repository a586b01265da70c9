using LeakLoc.Numerics;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Inference;

/// <summary>Measures on a baseline's own days how far the error model can be trusted.</summary>
/// <remarks>
/// Each day and each quarter of a day is treated as a case, against the rest of the baseline. Nothing happened on it, so a leak's fitted
/// flow should be within its standard deviation of zero, wherever it is put. And if a leak's signature is added, the evidence should point
/// back to its place as surely as it claims.
/// </remarks>
internal static class Overdispersion
{
    private const int MostPlaces = 200;
    private const int AddedLeaks = 40;

    // Where a share of the sensors' directions strays as no error source foresaw, later days will bring more such ways than the baseline
    // has shown. This many hours are taken to show half of them, with which 90% areas come true on real records.
    private const double HoursToKnow = 30 * 24;

    // Even in a perfect model, a signature is only a chord or a tangent.
    private const double LeastSignatureError = 0.002;
    private const double PlaceDirections = 3;

    // The leaks that are added stand this many standard deviations clear of the errors.
    private const double Clearance = 12;

    // An estimate from few days is lowered by this many of its standard errors.
    private const double Caution = 1;

    private static readonly double[] Factors = [1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8, 10];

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

    /// <summary>The factor on the covariance, at least 1, with which both come true.</summary>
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
        var trials = ParallelLoop.Select(
            windows.Length, threads, i => Try(windows[i], groups, byRow, baseline.Sizes), CancellationToken.None);
        List<double> quiet = [.. trials.Select(trial => trial.MeanSquare)];
        double[] logScores = [.. Factors.Select((_, i) => trials.Sum(trial => trial.LogScores[i]))];

        return quiet.Count < 2 ? 1 : Math.Max(
            Math.Min(quiet.Average() - (Caution * quiet.StandardDeviation() / Math.Sqrt(quiet.Count)), Factors[^1]),
            Factors[Array.IndexOf(logScores, logScores.Max())]);
    }

    /// <summary>The further factor with which search areas come true although later days stray in ways of their own.</summary>
    /// <remarks>It would hide real bursts from a watch, which therefore applies it only to the evidence that an event has ended.</remarks>
    public static double OfUnforeseen(Linearization baseline)
    {
        double share = (double)baseline.Point.Factors.Length / Math.Max(baseline.Responses.IsRead.Count(read => read), 1);
        return 1 + (share * HoursToKnow / baseline.Groups.Instants.Length);
    }

    // One window as a case: the mean square of the places' standardized flows, and how well each factor points to added leaks.
    private static (double MeanSquare, double[] LogScores) Try(Window window, InstantGroups groups, Matrix leaks, VarianceComponents sizes)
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

        double[] scores = directions.Times(covariance.Whiten(window.Block.Values));
        return (scores.Average(score => score * score), LogScores(directions, scores));
    }

    // The logarithm of the probability that each factor gives the true place of each added leak.
    private static double[] LogScores(Matrix directions, double[] scores)
    {
        double[] logScores = new double[Factors.Length];
        double[] gains = new double[scores.Length];
        for (int truth = 0; truth < directions.Rows; truth += Math.Max(1, directions.Rows / AddedLeaks))
        {
            directions.Times(directions[truth], gains);
            for (int place = 0; place < gains.Length; place++)
            {
                double deviations = Math.Max((Clearance * gains[place]) + scores[place], 0);
                gains[place] = deviations * deviations / 2;
            }

            for (int i = 0; i < Factors.Length; i++)
            {
                logScores[i] += (gains[truth] / Factors[i]) - Dense.LogSumExp(gains, 1 / Factors[i]);
            }
        }

        return logScores;
    }
}
