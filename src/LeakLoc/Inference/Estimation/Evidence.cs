using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>A hypothesis at one position, as the whitened observations see it.</summary>
/// <param name="Hypothesis">The hypothesis.</param>
/// <param name="Position">The share of the way from its first column to its second.</param>
/// <param name="Ends">Those columns.</param>
/// <param name="Sizes">How large it may be.</param>
/// <param name="Precision">sᵀs, with s its whitened signature.</param>
/// <param name="Slope">sᵀr, with r the whitened observations.</param>
/// <param name="LogPrior">The logarithm of its odds beforehand.</param>
internal sealed record EventPoint(
    Hypothesis Hypothesis, double Position, (int Start, int End) Ends, SizePrior Sizes, double Precision, double Slope, double LogPrior)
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

    public double At(double[] byColumn) => double.Lerp(byColumn[Ends.Start], byColumn[Ends.End], Position);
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

    private readonly double _scale;
    private readonly int _mostPositions;

    // The columns of a random projection, and then the residuals.
    private readonly Matrix _directions;
    private readonly WhitenedSignatures _linear;
    private readonly List<(double[] Whitened, double[] Projection)> _simulated = [];
    private readonly EventPoint[]?[] _points;
    private readonly Dictionary<(int, int, double), double[]> _signatures = [];
    private readonly Dictionary<(int, int, double), double[]> _products = [];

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

    /// <summary>A whitened column in a random projection, which keeps the distances between columns about as they are.</summary>
    public ReadOnlySpan<double> Sketch(int column) => Projection(column)[..SketchLength];

    /// <summary>An event's whitened effect in the same projection.</summary>
    public double[] Sketch(Event happened)
    {
        var (start, end) = Signatures.EndsOf(happened.Hypothesis);
        double[] sketch = new double[SketchLength];
        Dense.AddScaled(sketch, happened.Size * (1 - happened.Position), Sketch(start));
        Dense.AddScaled(sketch, happened.Size * happened.Position, Sketch(end));
        return sketch;
    }

    /// <summary>A point's whitened signature. The caller does not change it.</summary>
    public double[] Signature(EventPoint point)
    {
        var key = (point.Ends.Start, point.Ends.End, point.Position);
        return _signatures.TryGetValue(key, out double[]? known) ? known
            : _signatures[key] = Whiten(Signatures.Blend(point.Ends, 1, point.Position));
    }

    /// <summary>The product of a point's whitened signature with every column.</summary>
    public double[] Products(EventPoint point)
    {
        var key = (point.Ends.Start, point.Ends.End, point.Position);
        double[] known = _products.GetValueOrDefault(key, []);
        return known.Length == LinearCount + Signatures.SimulatedColumns.Count ? known : _products[key] = Products(Signature(point), known);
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

    /// <summary>A hypothesis at positions close enough to integrate over.</summary>
    public EventPoint[] PointsOf(Hypothesis hypothesis)
    {
        ref var known = ref _points[Signatures.Catalog.IndexOf(hypothesis)];
        return known is not null && known[0].Ends == Signatures.EndsOf(hypothesis) ? known : known = PointsOf(hypothesis, null);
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

    private (double[] Whitened, double[] Projection) Simulated(int column)
    {
        while (LinearCount + _simulated.Count <= column)
        {
            double[] whitened = Whiten(Signatures.SimulatedColumns[_simulated.Count]);
            _simulated.Add((whitened, _directions.TransposedTimes(whitened)));
        }

        return _simulated[column - LinearCount];
    }

    private ReadOnlySpan<double> Projection(int column) =>
        column < LinearCount ? _linear.Projections[column] : Simulated(column).Projection;

    private double Product(int column, int other) => Dense.Dot(Simulated(column).Whitened, Simulated(other).Whitened);

    private EventPoint[] PointsOf(Hypothesis hypothesis, double? at)
    {
        int index = Signatures.Catalog.IndexOf(hypothesis);
        var ends = Signatures.EndsOf(hypothesis);
        var sizes = Signatures.SizesOf(hypothesis);
        bool isLinear = ends.Start < LinearCount;
        double startSquare = isLinear ? _linear.Squares[ends.Start] : Product(ends.Start, ends.Start);
        double endSquare = isLinear ? _linear.Squares[ends.End] : Product(ends.End, ends.End);
        double cross = ends.Start == ends.End ? startSquare : isLinear ? _linear.EndProducts[index] : Product(ends.Start, ends.End);
        double startSlope = Projection(ends.Start)[SketchLength];
        double endSlope = Projection(ends.End)[SketchLength];

        double apart = Math.Sqrt(Math.Max(startSquare + endSquare - (2 * cross), 0));
        double size = Math.Abs(Math.Min(sizes.Best(startSquare, startSlope), sizes.Best(endSquare, endSlope)));
        int count = at is null ? (int)Math.Clamp(Math.Ceiling(PositionsPerDeviation * size * apart), 1, _mostPositions) : 1;
        var slot = Signatures.SlotOf(hypothesis);
        double logPrior = Signatures.Catalog.LogPriors[index] + slot.LogEvidence - Math.Log(count);
        var points = new EventPoint[count];
        for (int i = 0; i < count; i++)
        {
            double x = at ?? ((i + 0.5) / count);
            double precision = ((1 - x) * (1 - x) * startSquare) + (2 * x * (1 - x) * cross) + (x * x * endSquare);
            points[i] = new EventPoint(hypothesis, x, ends, sizes, Math.Max(precision, 0), double.Lerp(startSlope, endSlope, x), logPrior)
            {
                Slot = slot.Number,
            };
        }

        return points;
    }
}
