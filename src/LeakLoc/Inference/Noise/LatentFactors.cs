using LeakLoc.Numerics;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Inference;

/// <summary>Learns, from what a fit leaves over, the ways in which sensors stray that no error source foresaw.</summary>
internal static class LatentFactors
{
    private const int LeastInstants = 12;
    private const int MostFactors = 16;

    // A direction's variance must exceed what chance gives the largest by this factor.
    private const double Margin = 1.4;

    /// <summary>The factors that some residuals show beyond those of a linearization.</summary>
    /// <param name="linearization">The instants.</param>
    /// <param name="left">What is left at each that should be random, by instant and sensor.</param>
    /// <param name="covariances">The covariance of each one's random errors.</param>
    /// <param name="scales">The factor on that for each outlier; null for none.</param>
    public static List<LatentFactor> Further(Linearization linearization, Matrix left, Cholesky[] covariances, double[]? scales) =>
        MostFactors - linearization.Point.Factors.Length is > 0 and int room && left.Rows >= LeastInstants
            ? [.. All(linearization, left, covariances, scales).Take(room)]
            : [];

    // With α = C⁻¹r at each instant, a direction d has more variance than C allows if Σ (dᵀα)² exceeds Σ dᵀC⁻¹d. The directions tried are
    // the eigenvectors of that ratio. Pure noise has a largest eigenvalue too, at the edge of the Marchenko-Pastur law.
    private static List<LatentFactor> All(Linearization linearization, Matrix left, Cholesky[] covariances, double[]? scales)
    {
        int sensors = left.Columns;
        Matrix[] precisions = linearization.ByRepresentative(instant => covariances[instant].Inverse());
        var expected = new Matrix(sensors, sensors);
        var alphas = new Matrix(left.Rows, sensors);
        for (int instant = 0; instant < left.Rows; instant++)
        {
            expected.AddScaled(1, precisions[instant]);
            Dense.AddScaled(alphas[instant], 1 / Math.Sqrt(scales?[instant] ?? 1), precisions[instant].Times(left[instant]));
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
                    1 + (variance * weights[i] * Math.Pow(linearization.DemandShares[i], 2 * rhythm)) is var factor
                        ? Math.Log(factor) + (score / factor) : 0).Sum());
            var best = fits.MinBy(fit => fit.Cost);

            // One or two wild instants are outliers, and no factor.
            Dense.Scale(direction, Math.Sqrt(best.Variance));
            return scores.Percentile(75) > 2 ? new LatentFactor(direction, best.Rhythm) : null;
        }
    }
}
