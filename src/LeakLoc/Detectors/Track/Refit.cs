using LeakLoc.Inference;
using LeakLoc.Numerics;

namespace LeakLoc.Detectors;

/// <summary>What one pass says of the events that are known already: whether they have ended, and their sizes and places.</summary>
/// <param name="pass">A pass whose point holds them.</param>
/// <param name="beside">The new events that are taken off first.</param>
internal sealed class Refit(FitPass pass, IReadOnlyList<Event> beside)
{
    private readonly Evidence _evidence = pass.Posterior.Best.Evidence;
    private readonly double[] _left = Left(pass, beside);

    /// <summary>The likeliest time at which an event stopped, and the logarithm of the odds that it has.</summary>
    /// <param name="parts">What the point has of it.</param>
    /// <param name="age">For how many seconds it has run.</param>
    /// <param name="dispersion">A further factor on the covariance.</param>
    public (long Time, double LogOdds) Ending(KnownEvent[] parts, long age, double dispersion)
    {
        var groups = pass.Linearization.Groups;
        var change = new Matrix(groups.Instants.Length, groups.Sensors);
        if (parts[0].Event.Hypothesis.Kind.NeedsSimulation)
        {
            change = pass.Linearization.Without(parts) ?? change;
        }
        else
        {
            foreach (double[] effect in parts.Select(part => pass.Signatures.LinearEffect(part.Event)))
            {
                for (int instant = 0; instant < change.Rows; instant++)
                {
                    Dense.AddScaled(change[instant], -1,
                        [.. Enumerable.Range(0, change.Columns).Select(sensor => effect[groups.Row(sensor, instant)])]);
                }
            }
        }

        // An end at the first instant stands for any earlier one too.
        double[] logOdds = new double[change.Rows], left = _evidence.Whiten(_left);
        for (int first = 0; first < change.Rows; first++)
        {
            double[] whitened = _evidence.Whiten(groups.Mean(change));
            double precision = Dense.Dot(whitened, whitened) / dispersion, slope = Dense.Dot(whitened, left) / dispersion;

            // A change that is far greater than the event speaks against its end as much as one that is far smaller.
            logOdds[first] = SizePrior.LogLikelihoodRatio(
                1, precision, Math.Min(slope, (2 * precision) - slope + (2 * Math.Sqrt(precision))))
                + Math.Log(EventRates.DailyEnding(age) / (first == 0 ? 2 : 24));
            change[first].Clear();
        }

        return (groups.TimeOf(Array.IndexOf(logOdds, logOdds.Max())), Dense.LogSumExp(logOdds));
    }

    /// <summary>What the readings say of a change in an event's size: sᵀC⁻¹s and sᵀC⁻¹r, where C has the doubt of that size.</summary>
    public (double Precision, double Slope) Size(KnownEvent known)
    {
        double[] signature = _evidence.Covariance.Whiten(pass.Signatures.LinearEffect(known.Event with { Size = 1 }));
        return (Dense.Dot(signature, signature), Dense.Dot(signature, _evidence.Covariance.Whiten(_left)));
    }

    /// <summary>Where the part of a leak that the belief has not seen would be, if it were sought afresh.</summary>
    /// <remarks>
    /// Its effect is put back into the residuals, and its own doubts U are taken out of the covariance. In whitened terms the precision
    /// then is I + U·(I − UᵀU)⁻¹·Uᵀ, by the Woodbury identity, which is I + V·Vᵀ.
    /// </remarks>
    public PlaceFit[] Places(KnownEvent leak)
    {
        double[] residuals = pass.Signatures.LinearEffect(leak.Event with { Size = leak.Unseen });
        Dense.AddScaled(residuals, 1, _left);
        residuals = _evidence.Whiten(residuals);
        var doubts = Matrix.OfRows(
            [.. leak.Errors(pass.Signatures).Select(column => _evidence.Covariance.Whiten(column))], residuals.Length);
        var rest = doubts.TimesOwnTranspose().Scale(-1);
        for (int i = 0; i < rest.Rows; i++)
        {
            rest[i, i] += 1;
        }

        var freed = new Cholesky(rest).Whiten(doubts);
        double[][] products = [.. Enumerable.Range(0, freed.Rows).Select(row => _evidence.Products([.. freed[row]]))];
        freed.AddTransposedTimes(freed.Times(residuals), residuals);
        double[] slopes = _evidence.Products(residuals);
        var sizes = new SizePrior(leak.Unseen / 4, leak.Unseen * 4);
        return Array.ConvertAll(pass.Signatures.Catalog.OfKind(EventRates.Leaks), place => _evidence.PointsOf(place).Select(point =>
        {
            var size = sizes.Marginalize(point.Precision + products.Sum(row => point.At(row) * point.At(row)), point.At(slopes));
            return new PlaceFit(place, point.LogPrior + size.LogEvidence, size.Mean, size.Variance, point.Position);
        }).Aggregate((sum, each) => sum.Plus(each)));
    }

    private static double[] Left(FitPass pass, IReadOnlyList<Event> beside)
    {
        double[] left = [.. pass.Model.Observations.Values];
        Dense.AddScaled(left, -1, pass.Signatures.Effect(beside));
        return left;
    }
}
