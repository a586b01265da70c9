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
    /// <inheritdoc cref="Slot.Number"/>
    public int Slot { get; init; }

    /// <summary>Whether the two are rivals for one slot.</summary>
    public bool Excludes(EventPoint other) => Slot > 0 && Slot == other.Slot;

    public double At(double[] byColumn) => double.Lerp(byColumn[Ends.Start], byColumn[Ends.End], Position);
}

/// <summary>
/// The observations and all signatures, whitened by the covariance that one set of error sizes gives. One thread uses it.
/// </summary>
internal sealed class Evidence
{
    /// <summary>The length of a sketch.</summary>
    public const int SketchLength = 24;

    // Positions half a standard deviation apart resolve the likelihood along a pipe. Many pipes get fewer each.
    private const double PositionsPerDeviation = 2;
    private const int MostPositions = 48;
    private const int LeastMostPositions = 5;
    private const int AffordablePoints = 8000;

    private const int ColumnsAtOnce = 384;

    private readonly Matrix _linear;
    private readonly List<double[]> _simulated = [];
    private readonly double _scale;
    private readonly Lazy<(Matrix Projection, Matrix OfLinear)> _sketches;
    private readonly Dictionary<(Hypothesis, (int, int)), EventPoint[]> _points = [];
    private readonly Dictionary<(int, int, double), double[]> _products = [];

    /// <param name="model">The observations.</param>
    /// <param name="signatures">The signatures. Those that are simulated later are taken up as they come.</param>
    /// <param name="sizes">The sizes of the errors.</param>
    /// <param name="overdispersion">The factor on the whole covariance that <see cref="Trust"/> calls for.</param>
    /// <param name="threads">The most threads to use.</param>
    public Evidence(LinearModel model, SignatureTable signatures, VarianceComponents sizes, double overdispersion, int threads)
    {
        (Signatures, Sizes, Threads, _scale) = (signatures, sizes, threads, 1 / Math.Sqrt(overdispersion));
        Covariance = model.CovarianceAt(sizes);
        _linear = Covariance.WhitenRows(signatures.Linear, _scale, threads);
        _sketches = new(Project, isThreadSafe: false);
        Residuals = Whiten(model.Observations.Values);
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

    public int ColumnCount => _linear.Rows + Signatures.SimulatedColumns.Count;

    public double[] Whiten(double[] observations)
    {
        double[] whitened = Covariance.Whiten(observations);
        Dense.Scale(whitened, _scale);
        return whitened;
    }

    /// <summary>C⁻¹·r for each of some rows r that are given whitened.</summary>
    public Matrix Alphas(Matrix whitened) =>
        new Matrix(whitened.Rows, whitened.Columns).AddProduct(1 / _scale, whitened, Covariance.Whitener);

    public ReadOnlySpan<double> Column(int column)
    {
        while (_linear.Rows + _simulated.Count <= column)
        {
            _simulated.Add(Whiten(Signatures.SimulatedColumns[_simulated.Count]));
        }

        return column < _linear.Rows ? _linear[column] : _simulated[column - _linear.Rows];
    }

    /// <summary>A column in a random projection, which keeps the distances between columns about as they are.</summary>
    public ReadOnlySpan<double> Sketch(int column) =>
        column < _linear.Rows ? _sketches.Value.OfLinear[column] : _sketches.Value.Projection.TransposedTimes(Column(column));

    /// <summary>A point's whitened signature.</summary>
    public double[] Signature(EventPoint point)
    {
        double[] signature = new double[Residuals.Length];
        Dense.AddScaled(signature, 1 - point.Position, Column(point.Ends.Start));
        Dense.AddScaled(signature, point.Position, Column(point.Ends.End));
        return signature;
    }

    /// <summary>The product of a point's whitened signature with every column.</summary>
    public double[] Products(EventPoint point)
    {
        var key = (point.Ends.Start, point.Ends.End, point.Position);
        double[] known = _products.GetValueOrDefault(key, []);
        if (known.Length < ColumnCount)
        {
            double[] signature = Signature(point);
            int first = known.Length;
            Array.Resize(ref known, ColumnCount);
            if (first == 0)
            {
                double[] products = known;
                ForLinear((row, columns) => columns.Times(signature, products.AsSpan(row)));
            }

            for (int column = Math.Max(first, _linear.Rows); column < known.Length; column++)
            {
                known[column] = Dense.Dot(signature, Column(column));
            }

            _products[key] = known;
        }

        return known;
    }

    /// <summary>The point of an event, at its own position.</summary>
    public EventPoint PointOf(Event happened) =>
        PointsOf(happened.Hypothesis, Signatures.EndsOf(happened.Hypothesis), happened.Position)[0];

    /// <summary>A hypothesis at positions close enough to integrate over.</summary>
    public EventPoint[] PointsOf(Hypothesis hypothesis)
    {
        var key = (hypothesis, Signatures.EndsOf(hypothesis));
        return _points.TryGetValue(key, out var known) ? known : _points[key] = PointsOf(hypothesis, key.Item2, null);
    }

    private (Matrix Projection, Matrix OfLinear) Project()
    {
        var projection = new Matrix(Residuals.Length, SketchLength);
        var random = new RandomStream(seed: 0, trial: 0, purpose: 0);
        for (int row = 0; row < projection.Rows; row++)
        {
            random.Fill(projection[row], normal: true);
        }

        projection.Scale(1 / Math.Sqrt(SketchLength));
        var sketches = new Matrix(_linear.Rows, SketchLength);
        ForLinear((row, columns) => sketches.Block(row, 0, columns.Rows, SketchLength).AddProduct(1, columns, projection));
        return (projection, sketches);
    }

    // Shares the linear signatures between the threads, in blocks that are given with their first column's number.
    private void ForLinear(Action<int, Matrix> body) => ParallelLoop.ForParts(
        _linear.Rows, ColumnsAtOnce, Threads, (first, count) => body(first, _linear.Block(first, 0, count, _linear.Columns)));

    private EventPoint[] PointsOf(Hypothesis hypothesis, (int Start, int End) ends, double? at)
    {
        var sizes = Signatures.SizesOf(hypothesis);
        ReadOnlySpan<double> start = Column(ends.Start), end = Column(ends.End);
        double startSquare = Dense.Dot(start, start);
        double startSlope = Dense.Dot(start, Residuals);
        bool isPoint = ends.Start == ends.End;
        double endSquare = isPoint ? startSquare : Dense.Dot(end, end);
        double endSlope = isPoint ? startSlope : Dense.Dot(end, Residuals);
        double cross = isPoint ? startSquare : Dense.Dot(start, end);

        double apart = Math.Sqrt(Math.Max(startSquare + endSquare - (2 * cross), 0));
        double size = Math.Abs(Math.Min(sizes.Best(startSquare, startSlope), sizes.Best(endSquare, endSlope)));
        int most = Math.Clamp(AffordablePoints / Math.Max(Signatures.Catalog.All.Length, 1), LeastMostPositions, MostPositions);
        int count = at is null ? (int)Math.Clamp(Math.Ceiling(PositionsPerDeviation * size * apart), 1, most) : 1;
        var slot = Signatures.SlotOf(hypothesis);
        double logPrior = Signatures.Catalog.LogPriors[Signatures.Catalog.IndexOf(hypothesis)] + slot.LogEvidence - Math.Log(count);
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
