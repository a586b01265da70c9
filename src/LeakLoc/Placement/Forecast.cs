using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>The distance by which a search will miss, from simulated searches in the linear model, after each logger of a layout.</summary>
/// <remarks>
/// Each trial draws a flow, a position and all errors, and names the likeliest place. All steps see the same trials, so their
/// differences are far more exact than the steps themselves. It owes nothing to the measure by which a method chose the loggers.
/// </remarks>
internal sealed class Forecast
{
    private const int Groups = 8;
    private const int MostPlacesTried = 4096;
    private const int Trials = 64_000;
    private const int Batch = 32;
    private const double ClearOfErrors = 3;

    // Fits closer than this share are tied, and a lot decides between them.
    private const double Tie = 1e-10;

    // A search tries a pipe at a sixth, a half and five sixths of its length.
    private const double Near = 1.0 / 6;
    private const double Far = 5.0 / 6;

    private readonly Watch _watch;
    private readonly FlowRange _range;
    private readonly List<Step> _steps = [];
    private readonly int _draws;
    private readonly double[] _lots;

    /// <param name="watch">The network, its period and the kept sensors.</param>
    /// <param name="added">The loggers to add, in turn.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Forecast(Watch watch, IReadOnlyList<Sensor> added, IProgress<double>? progress, CancellationToken cancellation)
    {
        (_watch, _range) = (watch, watch.Context.LeakFlow);
        Whiten(added, cancellation);
        int[] tried = watch.Geography.Sample(MostPlacesTried);
        _draws = Math.Clamp(Trials / tried.Length, 16, 256);
        _lots = [.. Enumerable.Range(0, _steps[0].Near.Columns + _draws + (2 * Batch)).Select(i => Tie * new RandomStream(seed: 0, trial: i, purpose: 1).Uniform())];

        // The places of a batch share their errors, so they are taken from all over the network.
        int batches = (tried.Length + Batch - 1) / Batch, done = 0;
        var misses = new Matrix(_steps.Count, watch.Places.Count);
        SearchContext.ForEach(batches, watch.Context.Threads, batch =>
        {
            Search([.. tried.Where((_, i) => i % batches == batch)], batch, misses, cancellation);
            progress?.Report((double)Interlocked.Increment(ref done) / batches);
        }, cancellation);

        MeanDistances = [.. _steps.Select((_, step) => tried.Average(place => misses[step, place]))];
        Distances = [.. watch.Geography.StandIns(tried).Select(place => misses[_steps.Count - 1, place])];
        SmallestLeaks = [.. Distances.Select((_, place) => ClearOfErrors / Math.Sqrt(_steps[^1].Squares[1, place]))];
    }

    /// <summary>The mean over all places with the kept sensors, and then after each added logger, in m.</summary>
    public double[] MeanDistances { get; }

    /// <summary>For a leak at each place, with all sensors, in m.</summary>
    public double[] Distances { get; }

    /// <summary>The flow at each place that stands clear of the errors, in m³/s.</summary>
    public double[] SmallestLeaks { get; }

    private void Whiten(IReadOnlyList<Sensor> added, CancellationToken cancellation)
    {
        var kept = _watch.Context.Layout.Sensors;
        int count = _watch.Places.Count, padded = (count + Kernel.MaxWidth - 1) / Kernel.MaxWidth * Kernel.MaxWidth;
        double[] positions = _watch.Places.Kind == PlaceKind.Pipe ? [Near, Far] : [Near];
        LeakPoint[] points = [.. positions.SelectMany(position => Enumerable.Range(0, count).Select(place => new LeakPoint(place, position)))];
        var observations = new Observations(_watch, [.. kept, .. added], points, Groups, withErrors: true, cancellation);
        var whitening = new Whitening(new ErrorCovariance(observations), _watch.BaselineShare, observations.Sensors.Length);

        // Places that only pad the vectors get a signature too large to fit anything.
        var squares = new Matrix(3, padded);
        for (int position = 0; position < squares.Rows; position++)
        {
            squares[position][count..].Fill(1e200);
        }

        foreach (int[] sensors in added.Select((_, i) => new[] { kept.Length + i }).Prepend([.. Enumerable.Range(0, kept.Length)]))
        {
            cancellation.ThrowIfCancellationRequested();
            double[][] rows = [.. sensors.Select(whitening.Add).SelectMany(block => Enumerable.Range(0, block.Rows).Select(row => block[row].ToArray()))];
            var step = new Step(new Matrix(rows.Length, padded), new Matrix(rows.Length, padded), squares = squares.Copy(), new Matrix(3, padded));
            foreach (var (row, values) in rows.Index())
            {
                values.AsSpan(..count).CopyTo(step.Near[row]);
                values.AsSpan(^count..).CopyTo(step.Far[row]);
                for (int place = 0; place < count; place++)
                {
                    double near = step.Near[row, place], far = step.Far[row, place];
                    squares[0, place] += near * near;
                    squares[1, place] += (near + far) * (near + far) / 4;
                    squares[2, place] += far * far;
                }
            }

            for (int position = 0; position < squares.Rows; position++)
            {
                Array.ConvertAll(squares[position].ToArray(), square => square > 1e-200 ? 1 / square : 0).CopyTo(step.Inverses[position]);
            }

            _steps.Add(step);
        }
    }

    // The readings of a trial are a blend of two signatures plus errors, so only those three's products with all signatures are needed.
    private void Search(int[] places, int batch, Matrix misses, CancellationToken cancellation)
    {
        double[][] distances = [.. places.Select(_watch.Geography.From)];
        int firstDraw = 2 * places.Length, columns = _steps[0].Near.Columns;
        Matrix near = new(firstDraw + _draws, columns), far = new(firstDraw + _draws, columns);
        var random = new RandomStream(seed: 0, trial: batch, purpose: 0);
        foreach (var (index, step) in _steps.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            var parts = new Matrix(step.Near.Rows, near.Rows);
            for (int row = 0; row < parts.Rows; row++)
            {
                for (int part = 0; part < parts.Columns; part++)
                {
                    parts[row, part] = part >= firstDraw ? random.Normal() : (part % 2 == 0 ? step.Near : step.Far)[row, places[part / 2]];
                }
            }

            near.AddTransposedProduct(1, parts, step.Near);
            far.AddTransposedProduct(1, parts, step.Far);
            for (int i = 0; i < places.Length; i++)
            {
                double sum = 0;
                for (int draw = 0; draw < _draws && parts.Rows > 0; draw++)
                {
                    double flow = Strata.Flow(_range, ((draw / (double)_draws) + Strata.Offset(places[i])) % 1);
                    double share = (Strata.Offset(draw + batch) - Near) / (Far - Near);
                    sum += distances[i][Likeliest(step, near, far, 2 * i, flow * (1 - share), flow * share, firstDraw + draw)];
                }

                misses[index, places[i]] = parts.Rows > 0 ? sum / _draws : distances[i].Average();
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private int Likeliest(Step step, Matrix near, Matrix far, int leak, double nearFlow, double farFlow, int draw)
    {
        Span<Vector<double>> nearA = Vectors(near[leak]), nearB = Vectors(near[leak + 1]), nearErrors = Vectors(near[draw]);
        Span<Vector<double>> farA = Vectors(far[leak]), farB = Vectors(far[leak + 1]), farErrors = Vectors(far[draw]);
        Span<Vector<double>> squares0 = Vectors(step.Squares[0]), squares1 = Vectors(step.Squares[1]), squares2 = Vectors(step.Squares[2]);
        Span<Vector<double>> inverses0 = Vectors(step.Inverses[0]), inverses1 = Vectors(step.Inverses[1]), inverses2 = Vectors(step.Inverses[2]);
        var lots = Vectors(_lots.AsSpan(draw));
        Vector<double> least = new(_range.Min), most = new(_range.Max), best = new(double.NegativeInfinity);
        Vector<long> places = Vector<long>.Indices, bestPlaces = default;
        for (int i = 0; i < nearA.Length; i++)
        {
            var atNear = (nearFlow * nearA[i]) + (farFlow * nearB[i]) + nearErrors[i];
            var atFar = (nearFlow * farA[i]) + (farFlow * farB[i]) + farErrors[i];
            var fit = Vector.MaxNative(Fit(atNear, squares0[i], inverses0[i], least, most), Fit(atFar, squares2[i], inverses2[i], least, most));
            fit = Vector.MaxNative(fit, Fit(0.5 * (atNear + atFar), squares1[i], inverses1[i], least, most));
            fit += lots[i] * (Vector<double>.One + Vector.Abs(fit));
            bestPlaces = Vector.ConditionalSelect(Vector.GreaterThan(fit, best), places, bestPlaces);
            best = Vector.MaxNative(fit, best);
            places += new Vector<long>(Vector<long>.Count);
        }

        int winner = 0;
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            winner = best[lane] > best[winner] || (best[lane] == best[winner] && bestPlaces[lane] < bestPlaces[winner]) ? lane : winner;
        }

        return (int)bestPlaces[winner];
    }

    [MethodImpl(Kernel.Inline)]
    private static Span<Vector<double>> Vectors(Span<double> values) => MemoryMarshal.Cast<double, Vector<double>>(values);

    // Twice the log-likelihood against no leak, at the best flow in the range.
    [MethodImpl(Kernel.Inline)]
    private static Vector<double> Fit(Vector<double> product, Vector<double> square, Vector<double> inverse, Vector<double> least, Vector<double> most)
    {
        var flow = Vector.ClampNative(product * inverse, least, most);
        return flow * (product + product - (flow * square));
    }

    /// <summary>What the kept sensors, or one more logger, add to the whitened signatures of each place's two points.</summary>
    /// <param name="Near">The new rows for the point near a pipe's start.</param>
    /// <param name="Far">The same for the point near its end.</param>
    /// <param name="Squares">The squared lengths of all rows so far: of the near point, the middle and the far point.</param>
    /// <param name="Inverses">One over each of those; 0 for no signature.</param>
    private sealed record Step(Matrix Near, Matrix Far, Matrix Squares, Matrix Inverses);
}
