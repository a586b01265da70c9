using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>What the kept sensors, or one more logger, add to the whitened signatures of two points of each place.</summary>
/// <param name="Near">The new rows for the point near a pipe's start.</param>
/// <param name="Far">The same for the point near its end.</param>
/// <param name="Squares">The squared lengths of all rows so far: of the near point, the middle and the far point.</param>
/// <param name="Range">The flows that a leak may have.</param>
internal sealed record Stage(Matrix Near, Matrix Far, Matrix Squares, FlowRange Range)
{
    /// <summary>One over each of the squares; 0 for no signature.</summary>
    public double[][] Inverses { get; } =
        [.. Enumerable.Range(0, Squares.Rows)
            .Select(row => Array.ConvertAll(Squares[row].ToArray(), Dense.InverseOrZero))];

    /// <summary>The span, in the logarithm of flow, of the leaks at each place that the errors hide.</summary>
    public double[] Hidden { get; } = Array.ConvertAll(
        Squares[1].ToArray(), square => Math.Log((square + (1 / (Range.Min * Range.Min))) / (square + (1 / (Range.Max * Range.Max)))) / 2);
}

/// <summary>Names the likeliest place for many simulated leaks at a few places. For one thread.</summary>
/// <remarks>
/// A trial's readings are a blend of two signatures plus errors, so only those three's products with all signatures are needed.
/// </remarks>
internal sealed class LinearizedTrials
{
    // Fits closer than this share are tied, and a lot decides between them.
    private const double Tie = 1e-10;

    // A leak that fits this well has been seen, and the places that could hide one no longer compete.
    private const double DetectedFit = 20;

    // A worse fit adds nothing to a likelihood, and would only underflow.
    private const double WorstFit = -60;

    private readonly int[] _places;
    private readonly Matrix _near;
    private readonly Matrix _far;
    private readonly double[] _tieBreakers;
    private readonly double[] _scores;
    private RandomStream _random;

    /// <param name="places">The places of the leaks. They share their errors.</param>
    /// <param name="draws">The number of draws of the errors.</param>
    /// <param name="columns">The number of all places, padded to whole vectors.</param>
    /// <param name="seed">Picks the draws.</param>
    public LinearizedTrials(int[] places, int draws, int columns, int seed)
    {
        (_places, _random, _scores) = (places, new RandomStream(seed, trial: 0, purpose: 0), new double[columns]);
        (_near, _far) = (new Matrix(FirstDraw + draws, columns), new Matrix(FirstDraw + draws, columns));
        _tieBreakers = [.. Enumerable.Range(0, columns + draws).Select(i => Tie * new RandomStream(seed, i, purpose: 1).Uniform())];
    }

    private int FirstDraw => 2 * _places.Length;

    /// <summary>Takes in the readings of a stage's sensors.</summary>
    public void Add(Stage stage)
    {
        var parts = new Matrix(stage.Near.Rows, _near.Rows);
        for (int row = 0; row < parts.Rows; row++)
        {
            for (int part = 0; part < parts.Columns; part++)
            {
                parts[row, part] = part >= FirstDraw ? _random.Normal() : (part % 2 == 0 ? stage.Near : stage.Far)[row, _places[part / 2]];
            }
        }

        _near.AddTransposedProduct(1, parts, stage.Near);
        _far.AddTransposedProduct(1, parts, stage.Far);
    }

    /// <summary>The place that a search would name.</summary>
    /// <param name="stage">The last one added.</param>
    /// <param name="leak">The index of the leak's place among this search's.</param>
    /// <param name="nearFlow">The part of its flow that acts at the near point.</param>
    /// <param name="farFlow">The rest.</param>
    /// <param name="draw">Which errors the readings have.</param>
    [MethodImpl(Kernel.Hot)]
    public int MostProbablePlace(Stage stage, int leak, double nearFlow, double farFlow, int draw)
    {
        Span<Vector<double>> nearA = Vectors(_near[2 * leak]), nearB = Vectors(_near[(2 * leak) + 1]),
            nearErrors = Vectors(_near[FirstDraw + draw]);
        Span<Vector<double>> farA = Vectors(_far[2 * leak]), farB = Vectors(_far[(2 * leak) + 1]),
            farErrors = Vectors(_far[FirstDraw + draw]);
        Span<Vector<double>> squares0 = Vectors(stage.Squares[0]), squares1 = Vectors(stage.Squares[1]),
            squares2 = Vectors(stage.Squares[2]);
        Span<Vector<double>> inverses0 = Vectors(stage.Inverses[0]), inverses1 = Vectors(stage.Inverses[1]),
            inverses2 = Vectors(stage.Inverses[2]);
        Span<Vector<double>> tieBreakers = Vectors(_tieBreakers.AsSpan(draw)), scores = Vectors(_scores);
        Vector<double> least = new(stage.Range.Min), most = new(stage.Range.Max), best = new(double.NegativeInfinity);
        for (int i = 0; i < scores.Length; i++)
        {
            var near = (nearFlow * nearA[i]) + (farFlow * nearB[i]) + nearErrors[i];
            var far = (nearFlow * farA[i]) + (farFlow * farB[i]) + farErrors[i];
            var fit = Vector.MaxNative(Fit(near, squares0[i], inverses0[i], least, most), Fit(far, squares2[i], inverses2[i], least, most));
            fit = Vector.MaxNative(fit, Fit(0.5 * (near + far), squares1[i], inverses1[i], least, most));
            scores[i] = fit + (tieBreakers[i] * (Vector<double>.One + Vector.Abs(fit)));
            best = Vector.MaxNative(scores[i], best);
        }

        double top = Largest(best);
        return _scores.AsSpan().IndexOf(top > DetectedFit || stage.Range.Min == stage.Range.Max ? top : MarginalizeFlows(stage));
    }

    [MethodImpl(Kernel.Inline)]
    private static Span<Vector<double>> Vectors(Span<double> values) => MemoryMarshal.Cast<double, Vector<double>>(values);

    // Twice the log-likelihood against no leak, at the best flow in the range.
    [MethodImpl(Kernel.Inline)]
    private static Vector<double> Fit(
        Vector<double> product, Vector<double> square, Vector<double> inverse, Vector<double> least, Vector<double> most)
    {
        var flow = Vector.ClampNative(product * inverse, least, most);
        return flow * (product + product - (flow * square));
    }

    [MethodImpl(Kernel.Inline)]
    private static double Largest(Vector<double> values)
    {
        double largest = values[0];
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            largest = Math.Max(largest, values[lane]);
        }

        return largest;
    }

    // Turns fits into likelihoods summed over the flows: the span that the errors hide, plus Laplace's estimate of the peak.
    // So a search that sees nothing names the place where most could be hidden.
    [MethodImpl(Kernel.Hot)]
    private double MarginalizeFlows(Stage stage)
    {
        Span<Vector<double>> scores = Vectors(_scores), hidden = Vectors(stage.Hidden);
        Vector<double> widest = new(Math.Log(stage.Range.Max / stage.Range.Min)), best = new(double.NegativeInfinity);
        for (int i = 0; i < scores.Length; i++)
        {
            var fit = Vector.MaxNative(scores[i], new Vector<double>(WorstFit));
            var width = Vector.MinNative(
                Vector.SquareRoot(new Vector<double>(Math.Tau) / Vector.MaxNative(fit, Vector<double>.One)), widest);
            scores[i] = hidden[i] + (width * (Vector.Exp(0.5 * fit) - Vector<double>.One));
            best = Vector.MaxNative(scores[i], best);
        }

        return Largest(best);
    }
}
