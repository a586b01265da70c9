using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>
/// A smooth, cheap stand-in for the distance by which a search misses: how far away the places are that look like the leak's.
/// </summary>
/// <remarks>
/// A leak of flow q at place p is mistaken for place r with a weight that falls with Δ², the least squared distance between q times p's
/// whitened signature and r's at any flow that is sought. The cost is the weighted mean distance from p, averaged over places and
/// flows.
/// </remarks>
internal sealed class ConfusionCost
{
    private const int Strip = Kernel.MaxWidth;

    // Each place is tried with a small, a middling and a large leak. The kernel is written out for three.
    private const int Flows = 3;

    // The weight is (1 + Δ²/16)⁻⁸, which near zero is the likelihood exp(-Δ²/2). It is cheaper, and its longer tail rewards
    // a margin, which the linear model's own error will eat into.
    private const double Falloff = 1.0 / 16;

    private readonly int _count;
    private readonly FlowRange _range;
    private readonly Matrix _flows;
    private readonly double[] _distances;

    /// <param name="distances">From each place to each.</param>
    /// <param name="range">The flows that a leak may have.</param>
    public ConfusionCost(Matrix distances, FlowRange range)
    {
        (_count, _range, _distances) = (distances.Rows, range, InStrips(distances));
        _flows = new Matrix(Flows, Padded(_count));
        for (int flow = 0; flow < Flows; flow++)
        {
            for (int place = 0; place < _flows.Columns; place++)
            {
                _flows[flow, place] = range.At((flow + LowDiscrepancySequence.Offset(place)) / Flows);
            }
        }
    }

    /// <summary>
    /// The cost, in m, of a layout with some rows of whitened signatures and any further rows. Many threads may ask at once.
    /// </summary>
    public Func<Matrix, double> Given(IEnumerable<Matrix> known)
    {
        var products = new Matrix(_count, _count);
        foreach (var rows in known)
        {
            products.AddTransposedProduct(1, rows, rows);
        }

        double[] strips = InStrips(products),
            squares = [.. Enumerable.Range(0, Padded(_count)).Select(place => place < _count ? products[place, place] : 0)];
        return further =>
        {
            var padded = new Matrix(further.Rows, squares.Length);
            further.CopyInto(padded, 0);
            var job = new ExpectedDistances(this, strips, [.. squares], padded, new double[squares.Length]);
            Kernel.Run(Kernel.BestWidth, ref job);
            return job.Sums.Take(_count).Sum() / (Flows * _count);
        };
    }

    private static int Padded(int count) => (count + Strip - 1) / Strip * Strip;

    // Each strip of columns is made contiguous, since the kernel keeps a leak in each lane and runs down the rows.
    private static double[] InStrips(Matrix square)
    {
        double[] strips = new double[square.Rows * Padded(square.Rows)];
        for (int row = 0; row < square.Rows; row++)
        {
            for (int first = 0; first < square.Columns; first += Strip)
            {
                square[row][first..Math.Min(first + Strip, square.Columns)].CopyTo(strips.AsSpan((first * square.Rows) + (row * Strip)));
            }
        }

        return strips;
    }

    private readonly record struct ExpectedDistances(
        ConfusionCost Owner, double[] Products, double[] Squares, Matrix Further, double[] Sums) : ILaneJob
    {
        [MethodImpl(Kernel.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (int row = 0; row < Further.Rows; row++)
            {
                Dense.AddProduct(Squares, 1, Further[row], Further[row]);
            }

            double[] inverses = Array.ConvertAll(Squares, Dense.InverseOrZero);
            int count = Owner._count;
            int step = Strip / T.Width;
            double[] squares = Squares;
            var byPlace = Further.Transposed();
            Span<T> own = stackalloc T[Further.Rows];
            T least = T.Of(Owner._range.Min), most = T.Of(Owner._range.Max);
            for (int first = 0; first < count; first += T.Width)
            {
                for (int row = 0; row < own.Length; row++)
                {
                    own[row] = Lanes<T>(Further[row][first..])[0];
                }

                int start = (first / Strip * Strip * count) + (first % Strip);
                Span<T> products = Lanes<T>(Products.AsSpan(start)), distances = Lanes<T>(Owner._distances.AsSpan(start));
                T square = Lanes<T>(squares.AsSpan(first))[0];
                T q0 = Lanes<T>(Owner._flows[0][first..])[0], q1 = Lanes<T>(Owner._flows[1][first..])[0],
                    q2 = Lanes<T>(Owner._flows[2][first..])[0];
                T weights0 = default, weights1 = default, weights2 = default, miss0 = default, miss1 = default, miss2 = default;
                for (int other = 0; other < count; other++)
                {
                    T product = products[other * step], distance = distances[other * step];
                    var values = byPlace[other];
                    for (int row = 0; row < own.Length; row++)
                    {
                        product = T.Fma(T.Of(values[row]), own[row], product);
                    }

                    // Δ² is the part across the other's signature, plus the part along it that the range of flows cannot reach.
                    T ratio = product * T.Of(inverses[other]), along = T.Of(Falloff * squares[other]);
                    T across = T.Of(Falloff) * T.Max(square - (ratio * product), default);
                    T w0 = Weight(q0, ratio, across, along, least, most), w1 = Weight(q1, ratio, across, along, least, most);
                    T w2 = Weight(q2, ratio, across, along, least, most);
                    weights0 += w0;
                    weights1 += w1;
                    weights2 += w2;
                    miss0 = T.Fma(w0, distance, miss0);
                    miss1 = T.Fma(w1, distance, miss1);
                    miss2 = T.Fma(w2, distance, miss2);
                }

                Lanes<T>(Sums.AsSpan(first))[0] = (miss0 / weights0) + (miss1 / weights1) + (miss2 / weights2);
            }
        }

        [MethodImpl(Kernel.Inline)]
        private static Span<T> Lanes<T>(Span<double> values)
            where T : unmanaged => MemoryMarshal.Cast<double, T>(values);

        [MethodImpl(Kernel.Inline)]
        private static T Weight<T>(T flow, T ratio, T across, T along, T least, T most)
            where T : unmanaged, ILanes<T>
        {
            T fitted = flow * ratio, beyond = fitted - T.Min(T.Max(fitted, least), most);
            T root = T.Of(1) / T.Fma(beyond * beyond, along, T.Fma(flow * flow, across, T.Of(1)));
            root *= root;
            root *= root;
            return root * root;
        }
    }
}
