using LeakLoc.Numerics;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Inference;

/// <summary>
/// Learns from what a fit leaves over the random errors that no source foresaw: heavy tails, noisy sensors and latent factors.
/// </summary>
internal static class NoiseDiagnostics
{
    private const int LeastInstants = 12;
    private const int MostFactors = 16;

    // An instant is an outlier from this many standard deviations of its χ² above the median one.
    private const double OutlierDeviations = 4;

    // A direction's variance must exceed what chance gives the largest by this factor.
    private const double Margin = 1.4;

    /// <summary>A point with the instants' scales made anew, and with any new latent factors.</summary>
    public static FitPoint Update(FitPoint point, FitPass pass, double[] alpha)
    {
        var groups = pass.Linearization.Groups;
        var left = PostFitResiduals(pass, alpha, source => source.Persistence == Persistence.Instant);
        int[] instants = [.. Enumerable.Range(0, left.Rows)];
        var covariances = groups.ByRepresentative(i =>
            new Cholesky(pass.Linearization.RandomErrorsAt(i).Covariance(pass.Sizes).Scale(pass.SignatureDispersion), mayOverwrite: true));
        int[] counts = Array.ConvertAll(instants, i => Enumerable.Range(0, groups.Sensors).Count(sensor => groups.Weight(sensor, i) > 0));
        double[] squares = Array.ConvertAll(instants, i =>
            covariances[i].Whiten(left[i]).Sum(value => value * value) / counts[i]);

        // An outlier strays in few directions, so its variance must grow by more than its mean square has.
        double usual = Math.Max(1, squares.Median());
        double[] scales = Array.ConvertAll(instants, i =>
            squares[i] / usual is var ratio && ratio > 1 + (OutlierDeviations * Math.Sqrt(2.0 / counts[i])) + (8.0 / counts[i])
            ? 1 + ((ratio - 1) * Math.Sqrt(counts[i]))
            : 1);
        // A calibration must make the model itself follow the loggers, and a factor would excuse just what it misses most.
        bool learnsFactors = pass.Linearization.Context.Calibrated is null;
        var factors = learnsFactors && point.Factors.Length < MostFactors && instants.Length >= LeastInstants
            ? NewFactors(pass, left, covariances, scales).Take(MostFactors - point.Factors.Length).ToList()
            : [];

        // What a new factor explains is no longer an outlier, so the scales wait for the next pass.
        return factors.Count > 0
            ? point with { Factors = point.Factors.AddRange(factors) }
            : point with { InstantScales = instants.Length >= 3 && scales.Any(scale => scale > 1) ? scales : null };
    }

    /// <summary>By instant and sensor, each departure plus the posterior mean of what some sources add to its group.</summary>
    public static Matrix PostFitResiduals(FitPass pass, double[] alpha, Func<ErrorSource, bool> includes)
    {
        var groups = pass.Linearization.Groups;
        double[] shared = pass.Model.PosteriorEffect(pass.Sizes, alpha, includes);
        var left = pass.Model.Departures.Values.Copy();
        for (int instant = 0; instant < left.Rows; instant++)
        {
            for (int sensor = 0; sensor < left.Columns; sensor++)
            {
                left[instant, sensor] += groups.Weight(sensor, instant) > 0 ? shared[groups.Row(sensor, instant)] : 0;
            }
        }

        return left;
    }

    // With α = C⁻¹r at each instant, a direction d has more variance than C allows if Σ (dᵀα)² exceeds Σ dᵀC⁻¹d. The directions tried are
    // the eigenvectors of that ratio. Pure noise has a largest eigenvalue too, at the edge of the Marchenko-Pastur law.
    private static List<LatentFactor> NewFactors(FitPass pass, Matrix left, Cholesky[] covariances, double[] scales)
    {
        int sensors = left.Columns;
        Matrix[] precisions = pass.Linearization.Groups.ByRepresentative(instant => covariances[instant].Inverse());
        var expected = new Matrix(sensors, sensors);
        var alphas = new Matrix(left.Rows, sensors);
        for (int instant = 0; instant < left.Rows; instant++)
        {
            expected.AddScaled(1, precisions[instant]);
            Dense.AddScaled(alphas[instant], 1 / Math.Sqrt(scales[instant]), precisions[instant].Times(left[instant]));
        }

        var whitener = new Cholesky(expected).Whitener;
        var seen = (whitener * alphas.Transposed()).TimesOwnTranspose();
        double edge = Margin * Math.Pow(1 + Math.Sqrt((double)sensors / left.Rows), 2) + (8.0 / left.Rows);
        return
        [
            .. seen.Eigenvectors().TakeWhile(each => each.Value > edge).Select(each => Fit(whitener.TransposedTimes(each.Vector)))
            .OfType<LatentFactor>(),
        ];

        // The factor's score at each instant has the variance 1/w + v·share^(2·rhythm). The rhythm and v that fit best are taken.
        LatentFactor? Fit(double[] direction)
        {
            double[] weights = Array.ConvertAll(precisions, precision => Dense.Dot(direction, precision.Times(direction)));
            double[] scores = [.. alphas.Times(direction).Zip(weights, (along, weight) => weight > 0 ? along * along / weight : 1)];
            double typical = scores.Average() / weights.Average();
            var fits =
                from rhythm in Enumerable.Range(0, 3)
                from step in Enumerable.Range(-8, 12)
                let variance = typical * Math.Pow(2, step / 2.0)
                select (Rhythm: rhythm, Variance: variance, Cost: scores.Select((score, i) =>
                    1 + (variance * weights[i] * Math.Pow(pass.Linearization.DemandShares[i], 2 * rhythm)) is var factor
                        ? Math.Log(factor) + (score / factor) : 0).Sum());
            var best = fits.MinBy(fit => fit.Cost);

            // One or two wild instants are outliers, and no factor.
            Dense.Scale(direction, Math.Sqrt(best.Variance));
            return scores.Percentile(75) > 2 ? new LatentFactor(direction, best.Rhythm) : null;
        }
    }
}
