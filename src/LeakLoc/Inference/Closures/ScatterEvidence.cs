using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>What the way in which the sensors scatter together says of the network's links. Safe to use from many threads.</summary>
/// <remarks>
/// Demand noise reaches the sensors through the pipes. Offsets and roughness can make up for what a closure does to the mean readings,
/// but hardly for what it does to their covariance. The departures are whitened by a network's covariance and summed as S = Σ w·wᵀ.
/// If that network is the true one, the Cholesky factor of S gives independent standard normals e (Bartlett's decomposition). Draws
/// of the errors that the mean readings leave open move e too, and add their covariance to it. With X the χ² of e beyond its
/// expectation, the log-likelihood is −ν/2 · ln(1 + X/ν), like a Student distribution's, since real noise is never quite the model's.
/// </remarks>
internal sealed class ScatterEvidence
{
    // Instants are pooled by their demand, and one of each pool is solved for the rest.
    private const int Pools = 3;
    private const int LeastPooled = 8;
    private const double LeastInstantsPerSensor = 2;

    // Where pumps keep switching, a group's instants differ by more than their noise, and no pools hold this share of them.
    private const double LeastPooledShare = 0.9;

    // ν for each sensor. From 6 to 12 did equally well on simulated networks.
    private const double FreedomPerSensor = 8;
    private const int Draws = 96;
    private const double Week = 168;

    private readonly Linearization _linearization;
    private readonly VarianceComponents _sizes;
    private readonly Pool[] _pools;
    private readonly double[] _atPoint;
    private readonly Lazy<Cholesky> _covariance;

    private ScatterEvidence(LinearModel model, ErrorPosterior errors, int[][] pools, FitSettings settings)
    {
        (_linearization, _sizes) = (model.Linearization, errors.Sizes);
        var groups = _linearization.Groups;
        var covariances = _linearization.ByRepresentative(instant => new Cholesky(Covariance(_linearization.Grams[instant], instant)));
        _pools = [.. pools.Select(PoolOf).OrderBy(pool => pool.Instant)];
        _atPoint = Residuals(_pools.Select(pool => pool.Scatter));
        _covariance = new(() => CovarianceOver(errors, settings));

        Pool PoolOf(int[] members)
        {
            int middle = groups.RepresentativeOf[members[members.Length / 2]];
            var whitened = Matrix.OfRows(
                [.. members.Select(instant => covariances[instant].Whiten(model.Departures.Values[instant]))], groups.Sensors);
            var scatter = new Matrix(groups.Sensors, groups.Sensors).AddTransposedProduct(1, whitened, whitened);
            return new Pool(middle, covariances[middle].Root(), scatter, Freedom(groups, members));
        }
    }

    /// <summary>The share by which the χ² of the scatter at the point exceeds its expectation, for at most a week of instants.</summary>
    public double Misfit => ((Dense.Dot(_atPoint, _atPoint) / _atPoint.Length) - 1) / Math.Max(_pools.Sum(pool => pool.Count) / Week, 1);

    /// <summary>Null where too few instants are alike to show a covariance.</summary>
    public static ScatterEvidence? Of(LinearModel model, ErrorPosterior errors, FitSettings settings)
    {
        var linearization = model.Linearization;
        var groups = linearization.Groups;
        var alike = Enumerable.Range(0, groups.Instants.Length)
            .Where(instant => !(linearization.Point.InstantScales?[instant] > 2) && Freedom(groups, [instant]) > 0)
            .Where(instant => groups.Records[groups.Instants[instant].Record].Timeline.IsMemoryless)
            .GroupBy(StateAt).Select(each => each.OrderBy(instant => linearization.DemandShares[instant]).ToArray()).ToList();
        double perPool = (double)alike.Sum(each => each.Length) / Pools;
        int[][] pools =
        [
            .. alike.SelectMany(each => each.Chunk((int)Math.Ceiling(each.Length / Math.Max(Math.Round(each.Length / perPool), 1))))
                .Where(members => members.Length >= LeastPooled).OrderByDescending(members => members.Length).Take(Pools + 1),
        ];
        bool areEnough = pools.Sum(members => Freedom(groups, members)) >= LeastInstantsPerSensor * groups.Sensors
            && pools.Sum(members => members.Length) >= LeastPooledShare * groups.Instants.Length;
        return areEnough ? new ScatterEvidence(model, errors, pools, settings) : null;

        (int Record, string Statuses, string Present) StateAt(int instant)
        {
            var (record, own) = groups.Instants[instant];
            var present = Enumerable.Range(0, groups.Sensors).Select(sensor => groups.Weight(sensor, instant) > 0 ? '1' : '0');
            return (record, groups.Records[record].Model.Statuses[own], string.Concat(present));
        }
    }

    /// <summary>The log-likelihood of the scatter in some network, but for a constant; −∞ if that cannot be solved.</summary>
    public double LogLikelihood(FitPoint point)
    {
        double freedom = FreedomPerSensor * _linearization.Groups.Sensors;
        double excess = Residuals(point) is { } residuals ? Excess(residuals) / freedom : double.PositiveInfinity;

        // Where the fit is better than chance, the curve goes on along its tangent.
        return -freedom / 2 * (excess > 0 ? Math.Log(1 + excess) : excess);
    }

    // A group of n instants has only n − 1 departures of its own.
    private static double Freedom(InstantGroups groups, int[] instants) =>
        instants.Sum(instant => 1 - (1.0 / groups.Members[groups.GroupOf[instant]].Length));

    private double Excess(double[] residuals) => _covariance.Value.Whiten(residuals).Sum(value => value * value) - residuals.Length;

    private Cholesky CovarianceOver(ErrorPosterior errors, FitSettings settings)
    {
        var point = _linearization.Point with { Events = _linearization.Events };
        var draws = errors.Deviations(Draws);
        var changes = new Matrix(Draws, _atPoint.Length);
        ParallelLoop.ForEach(Draws, settings.Threads, i =>
        {
            (Residuals(point.Plus(draws[i])) ?? _atPoint).CopyTo(changes[i]);
            Dense.AddScaled(changes[i], -1, _atPoint);
        }, settings.Cancellation);
        return new Cholesky(Matrix.Identity(_atPoint.Length).AddTransposedProduct(1.0 / Draws, changes, changes), mayOverwrite: true);
    }

    // Each pool's scatter is whitened further by how the network's covariance differs from the point's, at the pool's own instant.
    private double[]? Residuals(FitPoint point)
    {
        var scatters = new List<Matrix>();
        foreach (var pools in _pools.GroupBy(pool => _linearization.Groups.Instants[pool.Instant].Record))
        {
            if (_linearization.GramsIn(point, [.. pools.Select(pool => pool.Instant)]) is not { } grams)
            {
                return null;
            }

            foreach (var (pool, own) in pools.Zip(grams))
            {
                var further = new Cholesky(Covariance(own, pool.Instant)).Whitener * pool.Root;
                scatters.Add(further * pool.Scatter * further.Transposed());
            }
        }

        return Residuals(scatters);
    }

    // Below the diagonal the factor is standard normal as it is. The square on its diagonal is a χ², which its signed deviance turns
    // into one. One instant of unit scatter is added, for the sensors that have no readings.
    private double[] Residuals(IEnumerable<Matrix> scatters)
    {
        int sensors = _linearization.Groups.Sensors;
        double count = _pools.Sum(pool => pool.Count) + 1;
        var sum = scatters.Aggregate(Matrix.Identity(sensors), (all, each) => all.AddScaled(1, each));
        var factor = new Cholesky(sum).Root();
        var residuals = new List<double>();
        for (int row = 0; row < sensors; row++)
        {
            residuals.AddRange(factor[row][..row]);
            double ratio = factor[row, row] * factor[row, row] / (count - row);
            residuals.Add(Math.CopySign(Math.Sqrt((count - row) * Math.Max(ratio - 1 - Math.Log(ratio), 0)), ratio - 1));
        }

        return [.. residuals];
    }

    // The latent factors are left out, since they may have been learnt from a closure.
    private Matrix Covariance(Dictionary<ErrorShape, Matrix> grams, int instant) =>
        (_linearization.RandomErrorsAt(instant) with { Terms = [.. Term.OfRandom(grams, _ => 1)] })
            .Covariance(_sizes, term => ErrorSources.All[term.Source].Shape is not LatentFactorShape);

    /// <summary>
    /// The instant that is solved for some others, the Cholesky factor of its covariance at the point,
    /// their S, and their degrees of freedom.
    /// </summary>
    private sealed record Pool(int Instant, Matrix Root, Matrix Scatter, double Count);
}
