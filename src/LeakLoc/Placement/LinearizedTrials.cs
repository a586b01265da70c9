using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>Names the likeliest place for many simulated leaks at a few places. For one thread.</summary>
/// <remarks>
/// A trial's readings y are a sum of three parts: the signatures at a pipe's two ends, each times a flow that is not negative, and the
/// errors. So only those parts' products with all signatures are needed.
/// A signature of direction u fits y by t·(2·uᵀy − t), where t is its flow times its length. That rises with uᵀy, which in a block
/// of places is at most the sum of each part's greatest. That bound rules out most blocks, and the answer is that of trying all.
/// </remarks>
internal sealed class LinearizedTrials
{
    private const int BlockSize = ForecastStage.BlockSize;

    // Fits closer than this share are tied, and a lot decides between them.
    private const double Tie = 1e-10;

    // Bounds are raised by this share, which covers the lot and round-off.
    private const double Margin = 10 * Tie;

    // A leak that fits this well has been seen, and the places that could hide one no longer compete.
    private const double DetectedFit = 20;

    // exp(fit/2) is 2 to the power of this times the fit.
    private const double ExponentPerFit = 0.7213475204444817;

    // A worse fit adds nothing to a likelihood, and would only underflow.
    private const double WorstFit = -60;

    // For each block, each part's products with its near points and its far points.
    private readonly Matrix[] _products;

    // For each part, its greatest uᵀy in each block.
    private readonly Matrix _projections;
    private readonly int _draws;
    private readonly int _width;
    private readonly double[] _tieBreakers;
    private readonly double[] _bounds;
    private readonly double[] _scores = new double[BlockSize];
    private int[] _places = [];
    private double _widest;
    private RandomStream _random;

    /// <param name="mostLeaks">The most places that will have leaks at once.</param>
    /// <param name="draws">The number of draws of the errors.</param>
    /// <param name="blocks">The number of blocks of all places.</param>
    /// <param name="width">The lanes to work in. The answers do not depend on it.</param>
    public LinearizedTrials(int mostLeaks, int draws, int blocks, int width)
    {
        int parts = draws + (2 * mostLeaks);
        (_draws, _width) = (draws, width);
        _products = [.. Enumerable.Range(0, blocks).Select(_ => new Matrix(parts, 2 * BlockSize))];
        _bounds = new double[ForecastStage.PaddedBlocks(blocks)];
        _projections = new Matrix(parts, _bounds.Length);
        _tieBreakers = new double[(blocks * BlockSize) + draws];
    }

    /// <summary>Starts again with no sensors.</summary>
    /// <param name="places">The places of the leaks. They share their errors.</param>
    /// <param name="seed">Picks the draws.</param>
    [MethodImpl(Kernel.Hot)]
    public void Begin(int[] places, int seed)
    {
        (_places, _random) = (places, new RandomStream(seed, trial: 0, purpose: 0));
        Array.ForEach(_products, products => products.Clear());
        for (int i = 0; i < _tieBreakers.Length; i++)
        {
            _tieBreakers[i] = Tie * new RandomStream(seed, i, purpose: 1).Uniform();
        }
    }

    /// <summary>Takes in the readings of a stage's sensors.</summary>
    /// <returns>For each of the stage's rows: the errors of each draw, and then each leak's signatures at its two ends.</returns>
    [MethodImpl(Kernel.Hot)]
    public Matrix Add(ForecastStage stage)
    {
        _widest = Math.Log(stage.Range.Max / stage.Range.Min);
        var parts = new Matrix(stage.Signatures.Rows, _draws + (2 * _places.Length));
        for (int row = 0; row < parts.Rows; row++)
        {
            _random.Fill(parts[row][.._draws], normal: true);
            for (int end = 0; end < 2 * _places.Length; end++)
            {
                parts[row, _draws + end] = stage.SignatureAt(row, _places[end / 2], position: end % 2);
            }
        }

        for (int block = 0; block < _products.Length; block++)
        {
            var signatures = stage.Signatures.Block(0, 2 * block * BlockSize, parts.Rows, 2 * BlockSize);
            var job = new Projection(this, stage, block, _products[block].Top(parts.Columns).AddTransposedProduct(1, parts, signatures));
            Kernel.Run(_width, ref job);
        }

        return parts;
    }

    /// <summary>The place that a search would name.</summary>
    /// <param name="stage">The last one added.</param>
    /// <param name="leak">The index of the leak's place among this search's.</param>
    /// <param name="flow">Its flow.</param>
    /// <param name="position">The share of the way along its pipe, from 0 to 1.</param>
    /// <param name="draw">Which errors the readings have.</param>
    [MethodImpl(Kernel.Hot)]
    public int MostProbablePlace(ForecastStage stage, int leak, double flow, double position, int draw)
    {
        var job = new Search(this, stage, new Trial(_draws + (2 * leak), flow * (1 - position), flow * position, draw));
        Kernel.Run(_width, ref job);
        return job.Place;
    }

    [MethodImpl(Kernel.Inline)]
    private static Span<T> Lanes<T>(Span<double> values)
        where T : unmanaged => MemoryMarshal.Cast<double, T>(values);

    // Twice the log-likelihood against no leak, at the best flow in the range.
    [MethodImpl(Kernel.Inline)]
    private static T Fit<T>(T product, T square, T inverse, T least, T most)
        where T : unmanaged, ILanes<T>
    {
        T flow = T.Min(T.Max(product * inverse, least), most);
        return flow * (product + product - (flow * square));
    }

    // Turns a fit into a likelihood summed over the flows: the span that the errors hide, plus Laplace's estimate of the peak.
    // So a search that sees nothing names the place where most could be hidden. It rises with both, so bounds carry over.
    [MethodImpl(Kernel.Inline)]
    private static T MarginalizeFlows<T>(T fit, T hidden, double widest)
        where T : unmanaged, ILanes<T>
    {
        fit = T.Min(T.Max(fit, T.Of(WorstFit)), T.Of(DetectedFit));
        T width = T.Min(T.Sqrt(T.Of(Math.Tau) / T.Max(fit, T.Of(1))), T.Of(widest));
        return hidden + (width * (LaneMath.Exp2(T.Of(ExponentPerFit) * fit) - T.Of(1)));
    }

    [MethodImpl(Kernel.Inline)]
    private static double Largest<T>(T lanes)
        where T : unmanaged => Unsafe.SizeOf<T>() switch
        {
            64 => Largest(Unsafe.BitCast<T, Vector512<double>>(lanes)),
            32 => Largest(Unsafe.BitCast<T, Vector256<double>>(lanes)),
            16 => Largest(Unsafe.BitCast<T, Vector128<double>>(lanes)),
            _ => Unsafe.BitCast<T, double>(lanes),
        };

    [MethodImpl(Kernel.Inline)]
    private static double Largest(Vector512<double> lanes) => Largest(Vector256.MaxNative(lanes.GetLower(), lanes.GetUpper()));

    [MethodImpl(Kernel.Inline)]
    private static double Largest(Vector256<double> lanes) => Largest(Vector128.MaxNative(lanes.GetLower(), lanes.GetUpper()));

    [MethodImpl(Kernel.Inline)]
    private static double Largest(Vector128<double> lanes) => double.MaxNative(lanes[0], lanes[1]);

    [MethodImpl(Kernel.Hot)]
    private double BoundFits<T>(ForecastStage stage, in Trial trial)
        where T : unmanaged, ILanes<T>
    {
        Span<T> start = Lanes<T>(_projections[trial.Start]), end = Lanes<T>(_projections[trial.Start + 1]);
        Span<T> errors = Lanes<T>(_projections[trial.Draw]), bounds = Lanes<T>(_bounds);
        Span<T> least = Lanes<T>(stage.LeastEffect), most = Lanes<T>(stage.MostEffect);
        T startFlow = T.Of(trial.StartFlow), endFlow = T.Of(trial.EndFlow), highest = T.Of(double.NegativeInfinity), one = T.Of(1);
        for (int i = 0; i < bounds.Length; i++)
        {
            T fit = Fit(T.Fma(startFlow, start[i], T.Fma(endFlow, end[i], errors[i])), one, one, least[i], most[i]);
            highest = T.Max(bounds[i] = T.Fma(T.Of(Margin), one + T.Abs(fit), fit), highest);
        }

        return Largest(highest);
    }

    [MethodImpl(Kernel.Hot)]
    private double BoundLikelihoods<T>(ForecastStage stage)
        where T : unmanaged, ILanes<T>
    {
        Span<T> bounds = Lanes<T>(_bounds), hidden = Lanes<T>(stage.MostHidden);
        T highest = T.Of(double.NegativeInfinity);
        for (int i = 0; i < bounds.Length; i++)
        {
            highest = T.Max(bounds[i] = MarginalizeFlows(bounds[i], hidden[i], _widest), highest);
        }

        return Largest(highest);
    }

    // The place with the best score above a floor, or -1. The block with the highest bound goes first, since it rules out most others.
    [MethodImpl(Kernel.Hot)]
    private int Best<T>(ForecastStage stage, in Trial trial, double highest, double floor, bool overFlows)
        where T : unmanaged, ILanes<T>
    {
        int first = Next(0, Math.BitDecrement(highest));
        var best = (Place: -1, Score: floor);
        Try<T>(stage, trial, first, overFlows, ref best);
        for (int block = Next(0, best.Score); block < _products.Length; block = Next(block + 1, best.Score))
        {
            if (block != first)
            {
                Try<T>(stage, trial, block, overFlows, ref best);
            }
        }

        return best.Place;
    }

    // The first block from one on whose bound is above a score; past the last if there is none.
    [MethodImpl(Kernel.Inline)]
    private int Next(int block, double score)
    {
        double[] bounds = _bounds;
        while (block < bounds.Length && bounds[block] <= score)
        {
            block++;
        }

        return block;
    }

    [MethodImpl(Kernel.Hot)]
    private void Try<T>(ForecastStage stage, in Trial trial, int block, bool overFlows, ref (int Place, double Score) best)
        where T : unmanaged, ILanes<T>
    {
        int length = BlockSize / T.Width;
        var products = _products[block];
        Span<T> start = Lanes<T>(products[trial.Start]), end = Lanes<T>(products[trial.Start + 1]), errors = Lanes<T>(products[trial.Draw]);
        Span<T> squares = Lanes<T>(stage.Squares[block]), inverses = Lanes<T>(stage.Inverses[block]);
        Span<T> hidden = Lanes<T>(stage.Hidden[block]), scores = Lanes<T>(_scores);
        Span<T> tieBreakers = Lanes<T>(_tieBreakers.AsSpan((block * BlockSize) + trial.Draw, BlockSize));
        T startFlow = T.Of(trial.StartFlow), endFlow = T.Of(trial.EndFlow);
        T least = T.Of(stage.Range.Min), most = T.Of(stage.Range.Max), highest = T.Of(double.NegativeInfinity);
        for (int i = 0, second = length, third = 2 * length; i < length; i++, second++, third++)
        {
            T near = T.Fma(startFlow, start[i], T.Fma(endFlow, end[i], errors[i]));
            T far = T.Fma(startFlow, start[second], T.Fma(endFlow, end[second], errors[second]));
            T fit = T.Max(Fit(near, squares[i], inverses[i], least, most), Fit(far, squares[third], inverses[third], least, most));
            fit = T.Max(fit, Fit(T.Of(0.5) * (near + far), squares[second], inverses[second], least, most));
            fit = T.Fma(tieBreakers[i], T.Of(1) + T.Abs(fit), fit);
            highest = T.Max(scores[i] = overFlows ? MarginalizeFlows(fit, hidden[i], _widest) : fit, highest);
        }

        double top = Largest(highest);
        if (top > best.Score)
        {
            int slot = 0;
            while (_scores[slot] != top)
            {
                slot++;
            }

            best = ((block * BlockSize) + slot, top);
        }
    }

    // Start is the part for the leak's pipe's start, and the next is that for its end.
    private readonly record struct Trial(int Start, double StartFlow, double EndFlow, int Draw);

    private readonly struct Projection(LinearizedTrials owner, ForecastStage stage, int block, Matrix products) : ILaneJob
    {
        [MethodImpl(Kernel.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int length = BlockSize / T.Width;
            var scales = Lanes<T>(stage.InverseNorms[block])[..(ForecastStage.Points * length)];
            for (int part = 0; part < products.Rows; part++)
            {
                var own = Lanes<T>(products[part])[..(2 * length)];
                T highest = T.Of(double.NegativeInfinity);
                for (int i = 0; i < length; i++)
                {
                    T near = own[i], far = own[length + i], middle = T.Of(0.5) * (near + far);
                    highest = T.Max(T.Max(highest, middle * scales[length + i]), T.Max(near * scales[i], far * scales[(2 * length) + i]));
                }

                owner._projections[part, block] = Largest(highest);
            }
        }
    }

    private struct Search(LinearizedTrials owner, ForecastStage stage, Trial trial) : ILaneJob
    {
        public int Place { get; private set; }

        [MethodImpl(Kernel.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            double highest = owner.BoundFits<T>(stage, trial);
            double floor = stage.Range.Min == stage.Range.Max ? double.NegativeInfinity : DetectedFit;
            int seen = highest > floor ? owner.Best<T>(stage, trial, highest, floor, overFlows: false) : -1;
            Place = seen >= 0
                ? seen
                : owner.Best<T>(stage, trial, owner.BoundLikelihoods<T>(stage), double.NegativeInfinity, overFlows: true);
        }
    }
}
