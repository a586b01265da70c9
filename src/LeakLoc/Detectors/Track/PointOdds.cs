using LeakLoc.Inference;
using LeakLoc.Model;

namespace LeakLoc.Detectors.Track;

/// <summary>By point, the slope of the log-likelihood against the size of an event there, and the precision of that size.</summary>
/// <remarks>The signature error is <see cref="DayModel.SignatureError"/>.</remarks>
internal sealed record PointScan(double[] Slopes, double[] Precisions, double SignatureError)
{
    /// <summary>The χ² that anything at all could take off, beyond what chance gives.</summary>
    public double Misfit { get; init; }

    /// <summary>The number of events that were fitted beside it.</summary>
    public int Others { get; init; }

    /// <summary>The most χ² that one event of any size takes off.</summary>
    public double MostExplained()
    {
        double most = 0;
        for (int point = 0; point < Slopes.Length; point++)
        {
            double explained = Precisions[point] > 0 ? Slopes[point] * Slopes[point] / Precisions[point] : 0;
            most = explained > most ? explained : most;
        }

        return most;
    }
}

/// <summary>The posterior of one event over all points, from each one's slope and precision.</summary>
internal sealed class PointOdds
{
    // A point that gains this much less log-likelihood than the best is not worth integrating over.
    private const double Hopeless = 25;

    // What an event leaves of a misfit is taken to lie in this many directions, of which it may be one more.
    private const double MisfitDirections = 60;

    // A signature's error grows with the event, and lies in the directions that tell places apart. So do those of the events beside it.
    // The days of a window share that error, so it weighs this many times what it does in one case, for each of up to some events.
    // With that, areas held about as often as they claimed in simulated years.
    private const double SharedByDays = 5;
    private const int MostDispersing = 4;

    private readonly EventPoints _points;
    private readonly int _events;
    private readonly double _signatureError;
    private readonly SizePosterior[] _sizes;
    private readonly double[] _logOdds;

    /// <param name="points">What may happen.</param>
    /// <param name="scan">The slope and precision of the size at each point.</param>
    /// <param name="allows">The causes that count.</param>
    /// <param name="sign">-1 for a leak that stops, and otherwise 1.</param>
    public PointOdds(EventPoints points, PointScan scan, Func<Cause, bool> allows, int sign = 1)
    {
        _points = points;
        (_events, _signatureError) = (scan.Others + 1, scan.SignatureError);
        _sizes = new SizePosterior[points.Count];
        _logOdds = new double[points.Count];
        double top = double.NegativeInfinity;
        Dispersion = 1 + (Math.Max(scan.Misfit - scan.MostExplained(), 0) / MisfitDirections);
        bool[] isAllowed = Array.ConvertAll(Enum.GetValues<Cause>(), allows.Invoke);
        for (int point = 0; point < points.Count; point++)
        {
            var (slope, precision) = (sign * scan.Slopes[point] / Dispersion, Math.Max(scan.Precisions[point], 0) / Dispersion);
            double best = points.Hypotheses[point].Sizes.Best(precision, slope);
            _sizes[point] = new SizePosterior(SizePrior.LogLikelihoodRatio(best, precision, slope), best, 0);
            _logOdds[point] =
                isAllowed[(int)points.CauseOf(point)] ? points.LogPriors[point] + _sizes[point].LogEvidence : double.NegativeInfinity;
            top = _logOdds[point] > top ? _logOdds[point] : top;
        }

        for (int point = 0; point < points.Count && top > 0; point++)
        {
            if (_logOdds[point] > top - Hopeless)
            {
                _sizes[point] = points.Hypotheses[point].Sizes.Marginalize(
                    Math.Max(scan.Precisions[point], 0) / Dispersion, sign * scan.Slopes[point] / Dispersion);
                _logOdds[point] = points.LogPriors[point] + _sizes[point].LogEvidence;
            }
        }

        double[] byCause = new double[isAllowed.Length];
        for (int point = 0; point < points.Count; point++)
        {
            byCause[(int)points.CauseOf(point)] += _logOdds[point] > top - (2 * Hopeless) ? Math.Exp(_logOdds[point] - top) : 0;
        }

        var cause = (Cause)Array.IndexOf(byCause, byCause.Max());
        LogOdds = top > 0 ? top + Math.Log(byCause.Sum()) : top;
        Chance = byCause.Max() / byCause.Sum();
        double most = double.NegativeInfinity;
        for (int point = 0; point < points.Count; point++)
        {
            if (points.CauseOf(point) == cause && _logOdds[point] > most)
            {
                (Best, most) = (point, _logOdds[point]);
            }
        }

        Size = sign * _sizes[Best].Mean;
    }

    /// <summary>The logarithm of the odds of the event, anywhere, against none. Where that is below zero, only roughly.</summary>
    public double LogOdds { get; }

    /// <summary>The likeliest point of the likeliest cause.</summary>
    public int Best { get; }

    public double Size { get; }

    /// <summary>The factor that the covariance was given for what even the best point leaves.</summary>
    public double Dispersion { get; }

    /// <summary>The probability of that cause, given the event.</summary>
    public double Chance { get; }

    /// <summary>A fit for each hypothesis of that cause. The weights are probabilities.</summary>
    public PlaceFit[] Places()
    {
        double effect = 2 * Math.Max(LogOdds, 0);
        double dispersion = 1 + (SharedByDays * Math.Clamp(_events, 1, MostDispersing) * _signatureError * effect);
        PlaceFit[] fits =
        [
            .. Enumerable.Range(0, _points.Count).Where(point => _points.CauseOf(point) == _points.CauseOf(Best))
                .GroupBy(point => _points.Hypotheses[point], point => new PlaceFit(
                    _points.Hypotheses[point], _points.LogPriors[point] + ((_logOdds[point] - _points.LogPriors[point]) / dispersion),
                    _sizes[point].Mean, _sizes[point].Variance, _points.Positions[point]))
                .Select(along => along.Aggregate((sum, each) => sum.Plus(each))),
        ];
        double total = fits.LogTotal();
        return Array.ConvertAll(fits, fit => fit with { LogWeight = fit.LogWeight - total });
    }
}
