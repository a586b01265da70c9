using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>The part of <see cref="ConfusionCost"/> that comes from leaks at a few neighbouring places, one in each lane.</summary>
/// <remarks>
/// A further sensor can only make two places less alike. So the places that a layout already tells from all of the strip's are left
/// out, for each size of leak, when further sensors are tried.
/// </remarks>
internal sealed class ConfusionStrip
{
    /// <summary>The places in a strip.</summary>
    public const int Size = Kernel.MaxWidth;

    /// <summary>Each place is tried with a small, a middling and a large leak. The kernel is written out for three.</summary>
    public const int Flows = 3;

    // The weight is (1 + Δ²/16)⁻⁸, which near zero is the likelihood exp(-Δ²/2). It is cheaper, and its longer tail rewards
    // a margin, which the linear model's own error will eat into.
    private const double Falloff = 1.0 / 16;

    // A place is left out if its weight, at the mean distance, makes less than this share of the layout's cost.
    private const double NegligibleShare = 1e-4;

    private readonly int _first;
    private readonly int _leaks;
    private readonly FlowRange _range;
    private readonly double _meanDistance;
    private readonly double[] _flows = new double[Flows * Size];

    // By other place, and then by lane.
    private readonly double[] _distances;
    private readonly double[] _products;

    // The places that count, those for the most flows first; and how many of them count for each flow.
    private readonly int[] _rivals;
    private readonly int[] _counts = new int[Flows];

    /// <param name="distances">From each place to each.</param>
    /// <param name="first">The strip's first place.</param>
    /// <param name="range">The flows that a leak may have.</param>
    [MethodImpl(Kernel.Hot)]
    public ConfusionStrip(Matrix distances, int first, FlowRange range)
    {
        int places = distances.Rows;
        (_first, _leaks, _range) = (first, Math.Min(Size, places - first), range);
        (_distances, _products, _rivals) = (new double[places * Size], new double[places * Size], new int[places]);
        for (int other = 0; other < places; other++)
        {
            distances[other].Slice(first, _leaks).CopyTo(_distances.AsSpan(other * Size));
        }

        _meanDistance = Dense.Sum(_distances) / (places * _leaks);
        for (int i = 0; i < _flows.Length; i++)
        {
            _flows[i] = range.At(((i / Size) + LowDiscrepancySequence.Offset(first + (i % Size))) / Flows);
        }
    }

    /// <summary>Takes a layout to which further sensors will be added.</summary>
    /// <param name="known">Its rows of whitened signatures.</param>
    /// <param name="alone">Its signatures' lengths, with no further rows.</param>
    /// <param name="scratch">A row of <see cref="Size"/> for each place.</param>
    [MethodImpl(Kernel.Hot)]
    public void Prepare(Matrix[] known, FurtherRows alone, Matrix scratch)
    {
        var products = scratch.Clear().Block(0, 0, _rivals.Length, _leaks);
        foreach (var rows in known)
        {
            products.AddTransposedProduct(1, rows, rows.Block(0, _first, rows.Rows, _leaks));
        }

        for (int other = 0; other < _rivals.Length; other++)
        {
            scratch[other].CopyTo(_products.AsSpan(other * Size));
            _rivals[other] = other;
        }

        Array.Fill(_counts, _rivals.Length);
        double shareLeft = Math.Min(Sum(alone) / (Flows * _leaks) * Dense.InverseOrZero(_meanDistance), 1);
        var job = new FlowsConfused(this, alone, NegligibleShare * shareLeft, scratch);
        Kernel.Run(Kernel.BestWidth, ref job);
        SortRivals(scratch);
    }

    /// <summary>The expected distances of the strip's leaks with some further rows, summed. Many threads may ask at once.</summary>
    [MethodImpl(Kernel.Hot)]
    public double Sum(FurtherRows further)
    {
        Span<double> sums = stackalloc double[Size];
        var job = new ExpectedDistances(this, further, sums);
        Kernel.Run(Kernel.BestWidth, ref job);
        return Dense.Sum(sums[.._leaks]);
    }

    [MethodImpl(Kernel.Inline)]
    private static Span<T> Lanes<T>(Span<double> values)
        where T : unmanaged => MemoryMarshal.Cast<double, T>(values);

    // Δ² is the part across the other's signature, plus the part along it that the range of flows cannot reach.
    [MethodImpl(Kernel.Inline)]
    private static T Weight<T>(T flow, T ratio, T across, T otherSquare, T least, T most)
        where T : unmanaged, ILanes<T>
    {
        T fitted = flow * ratio, beyond = fitted - T.Min(T.Max(fitted, least), most);
        T root = T.Of(1 / Falloff) / T.Fma(beyond * beyond, otherSquare, T.Fma(flow * flow, across, T.Of(1 / Falloff)));
        root *= root;
        root *= root;
        return root * root;
    }

    // One of each of the strip's places' values, in lanes.
    [MethodImpl(Kernel.Hot)]
    private void Gather(FurtherRows further, int field, Span<double> lanes)
    {
        for (int leak = 0; leak < _leaks; leak++)
        {
            lanes[leak] = further.Of(_first + leak)[field];
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void SortRivals(Matrix flowsConfused)
    {
        for (int other = 0; other < _rivals.Length; other++)
        {
            double most = 0;
            foreach (double flows in flowsConfused[other][.._leaks])
            {
                most = double.MaxNative(most, flows);
            }

            flowsConfused[other, 0] = most;
        }

        for (int flow = Flows - 1, count = 0; flow >= 0; flow--)
        {
            for (int other = 0; other < _rivals.Length; other++)
            {
                if (flowsConfused[other, 0] == flow + 1)
                {
                    _rivals[count++] = other;
                }
            }

            _counts[flow] = count;
        }
    }

    // For each other place and each leak, the number of flows up to the largest at which the two are still confused.
    private readonly struct FlowsConfused(ConfusionStrip strip, FurtherRows alone, double negligible, Matrix into) : ILaneJob
    {
        [MethodImpl(Kernel.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int step = Size / T.Width;
            Span<double> squares = stackalloc double[Size];
            strip.Gather(alone, FurtherRows.Square, squares);
            Span<T> products = Lanes<T>(strip._products), flows = Lanes<T>(strip._flows);
            T least = T.Of(strip._range.Min), most = T.Of(strip._range.Max);
            for (int other = 0; other < into.Rows; other++)
            {
                var values = alone.Of(other);
                for (int lane = 0; lane < step; lane++)
                {
                    T product = products[(other * step) + lane], ratio = product * T.Of(values[FurtherRows.Inverse]);
                    T across = T.Max(Lanes<T>(squares)[lane] - (ratio * product), default), count = default;
                    for (int flow = 0; flow < Flows; flow++)
                    {
                        T weight = Weight(flows[(flow * step) + lane], ratio, across, T.Of(values[FurtherRows.Square]), least, most);
                        count = T.IfLess(weight, T.Of(negligible), count, T.Of(flow + 1));
                    }

                    Lanes<T>(into[other])[lane] = count;
                }
            }
        }
    }

    private readonly ref struct ExpectedDistances(ConfusionStrip strip, FurtherRows further, Span<double> sums) : ILaneJob
    {
        private readonly Span<double> _sums = sums;

        [MethodImpl(Kernel.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            Span<double> own = stackalloc double[further.Fields * Size];
            for (int field = 0; field < further.Fields; field++)
            {
                strip.Gather(further, field, own[(field * Size)..]);
            }

            for (int lane = 0; lane < Size / T.Width; lane++)
            {
                Lanes<T>(_sums)[lane] = Sum(Lanes<T>(own)[lane..], lane);
            }
        }

        [MethodImpl(Kernel.Hot)]
        private T Sum<T>(Span<T> own, int lane)
            where T : unmanaged, ILanes<T>
        {
            const int Row = FurtherRows.FirstRow;
            int step = Size / T.Width, fields = further.Fields, middling = strip._counts[1], large = strip._counts[2];
            Span<T> products = Lanes<T>(strip._products)[lane..], distances = Lanes<T>(strip._distances)[lane..];
            Span<T> flows = Lanes<T>(strip._flows)[lane..];
            ReadOnlySpan<int> rivals = strip._rivals.AsSpan(0, strip._counts[0]);
            ReadOnlySpan<double> all = further.Values;
            T least = T.Of(strip._range.Min), most = T.Of(strip._range.Max), square = own[FurtherRows.Square * step];
            T own0 = own[Row * step], own1 = own[(Row + 1) * step], own2 = own[(Row + 2) * step], own3 = own[(Row + 3) * step];
            T q0 = flows[0], q1 = flows[step], q2 = flows[2 * step];
            T weights0 = default, weights1 = default, weights2 = default, miss0 = default, miss1 = default, miss2 = default;
            for (int i = 0; i < rivals.Length; i++)
            {
                int other = rivals[i];
                var values = all.Slice(other * fields, FurtherRows.LeastFields);
                T product = T.Fma(T.Of(values[Row + 1]), own1, T.Fma(T.Of(values[Row]), own0, products[other * step]));
                product = T.Fma(T.Of(values[Row + 3]), own3, T.Fma(T.Of(values[Row + 2]), own2, product));
                for (int field = FurtherRows.LeastFields; field < fields; field++)
                {
                    product = T.Fma(T.Of(all[(other * fields) + field]), own[field * step], product);
                }

                T ratio = product * T.Of(values[FurtherRows.Inverse]), otherSquare = T.Of(values[FurtherRows.Square]);
                T across = T.Max(square - (ratio * product), default), distance = distances[other * step];
                T weight = Weight(q0, ratio, across, otherSquare, least, most);
                weights0 += weight;
                miss0 = T.Fma(weight, distance, miss0);
                if (i < middling)
                {
                    weight = Weight(q1, ratio, across, otherSquare, least, most);
                    weights1 += weight;
                    miss1 = T.Fma(weight, distance, miss1);
                }

                if (i < large)
                {
                    weight = Weight(q2, ratio, across, otherSquare, least, most);
                    weights2 += weight;
                    miss2 = T.Fma(weight, distance, miss2);
                }
            }

            return (miss0 / weights0) + (miss1 / weights1) + (miss2 / weights2);
        }
    }
}
