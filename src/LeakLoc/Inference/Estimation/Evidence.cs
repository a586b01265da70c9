using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>A hypothesis at one position, as the whitened observations see it.</summary>
/// <param name="Hypothesis">The hypothesis.</param>
/// <param name="Position">The share of the way along its place.</param>
/// <param name="Blend">Its signature there.</param>
/// <param name="Sizes">How large it may be.</param>
/// <param name="Precision">sᵀs, with s its whitened signature.</param>
/// <param name="Slope">sᵀr, with r the whitened observations.</param>
/// <param name="LogPrior">The logarithm of its odds beforehand.</param>
internal sealed record EventPoint(
    Hypothesis Hypothesis, double Position, Blend Blend, SizePrior Sizes, double Precision, double Slope, double LogPrior)
{
    // The cosine between two signatures.
    private const double SamePath = 0.9;

    /// <inheritdoc cref="Slot.Number"/>
    public int Slot { get; init; }

    /// <summary>The log-likelihood that it gains alone, at the size that fits best.</summary>
    public double BestGain => SizePrior.LogLikelihoodRatio(Sizes.Best(Precision, Slope), Precision, Slope);

    /// <summary>
    /// Whether the two are rivals for one slot, or closures that do the same. Those are in one path, and their effects do not add up.
    /// </summary>
    /// <param name="other">The other point.</param>
    /// <param name="product">The product of their whitened signatures.</param>
    public bool Excludes(EventPoint other, double product) => Hypothesis.Kind.NeedsSimulation && other.Hypothesis.Kind.NeedsSimulation
        && ((Slot > 0 && Slot == other.Slot) || product > SamePath * Math.Sqrt(Precision * other.Precision));

    public double At(double[] byColumn) => Blend.Of(byColumn[Blend.Start], byColumn[Blend.End]);
}

/// <summary>The observations and all signatures, whitened by the covariance that one set of error sizes gives.</summary>
/// <remarks>It remembers what it works out, so only <see cref="Whiten"/> may be called from several threads.</remarks>
internal sealed class Evidence
{
    /// <summary>The length of a sketch.</summary>
    public const int SketchLength = 24;

    // Positions half a standard deviation apart resolve the likelihood along a pipe. Many pipes get fewer each.
    private const double PositionsPerDeviation = 2;
    private const int MostPositions = 48;
    private const int LeastMostPositions = 5;
    private const int AffordablePoints = 8000;
    private const int PlacesAtOnce = 256;

    private readonly double _scale;
    private readonly int _mostPositions;

    // The columns of a random projection, and then the residuals.
    private readonly Matrix _directions;
    private readonly WhitenedSignatures _linear;
    private readonly List<(double[] Whitened, double[] Projection)> _simulated = [];
    private readonly EventPoint[]?[] _points;
    private readonly Dictionary<Blend, double[]> _signatures = [];
    private readonly Dictionary<Blend, double[]> _products = [];

    /// <param name="model">The observations.</param>
    /// <param name="signatures">The signatures. Those that are simulated later are taken up as they come.</param>
    /// <param name="sizes">The sizes of the errors.</param>
    /// <param name="overdispersion">The factor on the whole covariance that <see cref="Overdispersion"/> calls for.</param>
    /// <param name="threads">The most threads to use.</param>
    public Evidence(LinearModel model, SignatureTable signatures, VarianceComponents sizes, double overdispersion, int threads)
    {
        (Signatures, Sizes, Threads, _scale) = (signatures, sizes, threads, 1 / Math.Sqrt(overdispersion));
        Covariance = model.CovarianceAt(sizes);
        Residuals = Whiten(model.Observations.Values);
        _directions = Directions(Residuals);
        _linear = new WhitenedSignatures(signatures, Covariance, _scale, _directions, threads);
        _points = new EventPoint[signatures.Catalog.All.Length][];
        _mostPositions = Math.Clamp(AffordablePoints / Math.Max(_points.Length, 1), LeastMostPositions, MostPositions);
        LogLikelihood = sizes.LogPrior - (Dense.Dot(Residuals, Residuals) / 2)
            + ((model.Departures.LogLikelihood(sizes, threads) - (Covariance.LogDeterminant / 2)) / overdispersion);
    }

    public SignatureTable Signatures { get; }

    public VarianceComponents Sizes { get; }

    /// <summary>The most threads that work on it may use.</summary>
    public int Threads { get; }

    public Cholesky Covariance { get; }

    public double[] Residuals { get; }

    /// <summary>The logarithm of the density of the observations and the sizes, if nothing has happened.</summary>
    public double LogLikelihood { get; }

    private int LinearCount => Signatures.Linear.Count;

    public double[] Whiten(double[] observations)
    {
        double[] whitened = Covariance.Whiten(observations);
        Dense.Scale(whitened, _scale);
        return whitened;
    }

    /// <summary>C⁻¹·r for each of some rows r that are given whitened.</summary>
    public Matrix Alphas(Matrix whitened) =>
        new Matrix(whitened.Rows, whitened.Columns).AddProduct(1 / _scale, whitened, Covariance.Whitener);

    /// <summary>An event's whitened effect in a random projection, which keeps the distances between effects about as they are.</summary>
    public double[] Sketch(Event happened) =>
        Sketch(Signatures.SpanOf(happened.Hypothesis).At(happened.Position), happened.Size, new double[SketchLength]);

    /// <summary>Writes the same of a multiple of any signature.</summary>
    public double[] Sketch(Blend signature, double size, double[] sketch)
    {
        Array.Clear(sketch);
        Dense.AddScaled(sketch, size * signature.OfStart, Projection(signature.Start));
        Dense.AddScaled(sketch, size * signature.OfEnd, Projection(signature.End));
        return sketch;
    }

    /// <summary>A point's whitened signature. The caller does not change it.</summary>
    public double[] Signature(EventPoint point) => _signatures.TryGetValue(point.Blend, out double[]? known)
        ? known
        : _signatures[point.Blend] = Whiten(Signatures.Effect(point.Blend, 1));

    /// <summary>The product of a point's whitened signature with every column.</summary>
    public double[] Products(EventPoint point)
    {
        double[] known = _products.GetValueOrDefault(point.Blend, []);
        return known.Length == LinearCount + Signatures.SimulatedColumns.Count
            ? known
            : _products[point.Blend] = Products(Signature(point), known);
    }

    /// <summary>The same of any whitened vector, given its products with the first columns.</summary>
    public double[] Products(double[] whitened, params double[] known)
    {
        int first = known.Length;
        Array.Resize(ref known, LinearCount + Signatures.SimulatedColumns.Count);
        if (first == 0)
        {
            // (W·s)ᵀ·w = sᵀ·(Wᵀ·w), so no other signature need be whitened.
            double[] alpha = Covariance.SolveWhitened(whitened);
            Dense.Scale(alpha, _scale);
            Signatures.Linear.AddProducts(alpha, known, Threads);
        }

        for (int column = Math.Max(first, LinearCount); column < known.Length; column++)
        {
            known[column] = Dense.Dot(whitened, Simulated(column).Whitened);
        }

        return known;
    }

    /// <summary>The point of an event, at its own position.</summary>
    public EventPoint PointOf(Event happened) => PointsOf(happened.Hypothesis, happened.Position)[0];

    /// <summary>The points of each of some hypotheses. Sketches may then be taken from several threads.</summary>
    public EventPoint[][] PointsOf(Hypothesis[] hypotheses)
    {
        var points = new EventPoint[hypotheses.Length][];
        TakeUpSimulated();
        ParallelLoop.ForParts(points.Length, PlacesAtOnce, Threads, (first, count) =>
        {
            for (int i = first; i < first + count; i++)
            {
                points[i] = PointsOf(hypotheses[i]);
            }
        });
        return points;
    }

    /// <summary>A hypothesis at positions close enough to integrate over.</summary>
    public EventPoint[] PointsOf(Hypothesis hypothesis)
    {
        ref var known = ref _points[Signatures.Catalog.IndexOf(hypothesis)];
        return known?[0].Blend.Start == Signatures.SpanOf(hypothesis).Start ? known : known = PointsOf(hypothesis, null);
    }

    private static Matrix Directions(double[] residuals)
    {
        var directions = new Matrix(residuals.Length, SketchLength + 1);
        var random = new RandomStream(seed: 0, trial: 0, purpose: 0);
        for (int row = 0; row < directions.Rows; row++)
        {
            random.Fill(directions[row][..SketchLength], normal: true);
            Dense.Scale(directions[row], 1 / Math.Sqrt(SketchLength));
            directions[row, SketchLength] = residuals[row];
        }

        return directions;
    }

    private void TakeUpSimulated()
    {
        while (_simulated.Count < Signatures.SimulatedColumns.Count)
        {
            double[] whitened = Whiten(Signatures.SimulatedColumns[_simulated.Count]);
            _simulated.Add((whitened, _directions.TransposedTimes(whitened)));
        }
    }

    private (double[] Whitened, double[] Projection) Simulated(int column)
    {
        TakeUpSimulated();
        return _simulated[column - LinearCount];
    }

    private ReadOnlySpan<double> Projection(int column) =>
        column < LinearCount ? _linear.Projections[column] : Simulated(column).Projection;

    private double Product(int column, int other) => Dense.Dot(Simulated(column).Whitened, Simulated(other).Whitened);

    private EventPoint[] PointsOf(Hypothesis hypothesis, double? at)
    {
        int index = Signatures.Catalog.IndexOf(hypothesis);
        var ends = Signatures.SpanOf(hypothesis);
        var sizes = Signatures.SizesOf(hypothesis);
        bool isLinear = ends.Start < LinearCount;
        double startSquare = isLinear ? _linear.Squares[ends.Start] : Product(ends.Start, ends.Start);
        double endSquare = isLinear ? _linear.Squares[ends.End] : Product(ends.End, ends.End);
        double cross = ends.Start == ends.End ? startSquare
            : isLinear ? _linear.EndProducts[Signatures.Catalog.PairOf[index]] : Product(ends.Start, ends.End);
        double startSlope = Projection(ends.Start)[SketchLength];
        double endSlope = Projection(ends.End)[SketchLength];

        int count = at is not null || ends.IsPoint ? 1
            : (int)Math.Clamp(Math.Ceiling(PositionsPerDeviation * Reach()), 1, _mostPositions);
        var slot = Signatures.SlotOf(hypothesis);
        double logPrior = Signatures.Catalog.LogPriors[index] + slot.LogEvidence - (count == 1 ? 0 : Math.Log(count));
        var points = new EventPoint[count];
        for (int i = 0; i < count; i++)
        {
            double x = at ?? ((i + 0.5) / count);
            var blend = ends.At(x);
            points[i] = new EventPoint(hypothesis, x, blend, sizes, Precision(blend), blend.Of(startSlope, endSlope), logPrior)
            {
                Slot = slot.Number,
            };
        }

        return points;

        double Precision(Blend blend) => Math.Max(blend.Of(blend.Of(startSquare, cross), blend.Of(cross, endSquare)), 0);

        double Best(Blend blend) => sizes.Best(Precision(blend), blend.Of(startSlope, endSlope));

        // How many standard deviations apart the effects at the place's two ends are.
        double Reach() => Math.Abs(Math.Min(Best(ends.At(0)), Best(ends.At(1))) * (ends.To - ends.From))
            * Math.Sqrt(Math.Max(startSquare + endSquare - (2 * cross), 0));
    }
}
