using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LeakLoc.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace LeakLoc.Tests.Hydraulics;

public class NumericsTests
{
    [Fact]
    public void Powers_and_logarithms_agree_with_the_runtime()
    {
        var random = new Random(1);
        double worst = 0;
        for (int i = 0; i < 20_000; i++)
        {
            // Whole powers of two are where the polynomials' intervals meet.
            double log = i < 200 ? i - 100 : (200 * random.NextDouble()) - 100, x = Math.Pow(2, log),
                exponent = (8 * random.NextDouble()) - 5;
            worst = new[]
            {
                worst,
                Math.Abs(Scalar(LaneMath.Log2(Lanes1.Of(x))) - log),
                Math.Abs((Scalar(LaneMath.Exp2(Lanes1.Of(log))) / x) - 1),
                Math.Abs((Scalar(LaneMath.Exp(Lanes1.Of(log))) / Math.Exp(log)) - 1),
                Math.Abs((Scalar(LaneMath.Pow0852(Lanes1.Of(x), LaneMath.Powers0852.Entries)) / Math.Pow(x, 0.852)) - 1),
                Math.Abs((Scalar(LaneMath.Pow(Lanes1.Of(x), Lanes1.Of(exponent))) / Math.Pow(x, exponent)) - 1),
            }.Max();
        }

        worst.Should().BeLessThan(5e-11);
    }

    [Fact]
    public void The_table_of_powers_gives_every_exponent_the_same_bits_at_every_width()
    {
        double[] numbers = [.. Enumerable.Range(-127, 256).Select(exponent => Math.ScaleB(1.3, exponent))];

        double[] powers = Powers<Lanes1>();

        powers.Should().Equal(numbers, (power, x) => Math.Abs((power / Math.Pow(x, 0.852)) - 1) < 5e-11);
        Powers<Lanes2>().Should().Equal(powers);
        Powers<Lanes4>().Should().Equal(powers);
        Powers<Lanes8>().Should().Equal(powers);

        double[] Powers<T>()
            where T : unmanaged, ILanes<T>
        {
            double[] values = [.. numbers];
            foreach (ref T lanes in MemoryMarshal.Cast<double, T>(values.AsSpan()))
            {
                lanes = LaneMath.Pow0852(lanes, LaneMath.Powers0852.Entries);
            }

            return values;
        }
    }

    [Theory]
    [InlineData(1, 0, false)]
    [InlineData(60, 0, false)]
    [InlineData(150, 60, false)]
    [InlineData(200, 900, true)]
    [InlineData(40, 3000, true)]
    public void The_sparse_factor_solves_as_a_dense_one_does_and_alike_in_every_lane(int size, int extraEdges, bool hasLongColumns)
    {
        var random = new Random(size);
        var edges = Enumerable.Range(0, size).Select(vertex => (From: vertex, To: random.Next(vertex + 1, size + 1)))
            .Concat(Enumerable.Range(0, extraEdges).Select(_ => (From: random.Next(size), To: random.Next(size + 1))))
            .Where(edge => edge.From != edge.To).ToList();
        var pattern = new SparsePattern(size, [.. edges.Select(edge => edge.From)], [.. edges.Select(edge => edge.To)]);
        var (dense, slots) = (Matrix<double>.Build.Dense(size + 1, size + 1), new double[pattern.SlotCount]);
        foreach (var (from, to) in edges)
        {
            var (a, b, conductance) = (pattern.Row(from), pattern.Row(to), Math.Pow(10, (4 * random.NextDouble()) - 2));
            slots[pattern.Slot(a, b)] += conductance;
            (dense[a, a], dense[b, b]) = (dense[a, a] + conductance, dense[b, b] + conductance);
            dense[a, b] = dense[b, a] -= conductance;
        }

        double[] right = [.. Enumerable.Range(0, size + 1).Select(_ => random.NextDouble() - 0.5)];
        var expected = dense.SubMatrix(0, size, 0, size).Cholesky().Solve(Vector<double>.Build.Dense(right[..size]));

        double[] solution = Solve<Lanes1>(pattern, slots, right);

        (pattern.Start.Zip(pattern.Start.Skip(1), (a, b) => b - a).Max() > SparsePattern.ListedLength).Should().Be(hasLongColumns);
        solution[..size].Should().Equal(expected, (a, b) => Math.Abs(a - b) <= 1e-9 * expected.AbsoluteMaximum());
        Solve<Lanes2>(pattern, slots, right).Should().Equal(solution);
        Solve<Lanes4>(pattern, slots, right).Should().Equal(solution);
        Solve<Lanes8>(pattern, slots, right).Should().Equal(solution);
    }

    // Cholesky's second pivot here is 1e9 + 1e-9 − 1e9, which rounds to zero.
    [Fact]
    public void A_stiff_link_behind_a_shut_one_costs_no_digits()
    {
        var pattern = new SparsePattern(2, [0, 1], [1, 2]);
        double[] slots = new double[pattern.SlotCount];
        (slots[pattern.Slot(0, 1)], slots[pattern.GroundSlot(1)]) = (1e9, 1e-9);

        Solve<Lanes1>(pattern, slots, [3e-9, 0, 0])[..2].Should().OnlyContain(head => Math.Abs(head - 3) < 1e-14);
    }

    private static double Scalar(Lanes1 value) => Unsafe.BitCast<Lanes1, double>(value);

    private static double[] Solve<T>(SparsePattern pattern, double[] slots, double[] right)
        where T : unmanaged, ILanes<T>
    {
        LaneArray matrix = new(slots.Length, T.Width), x = new(right.Length, T.Width);
        matrix.Spread(slots);
        x.Spread(right);
        double[] again = [.. right];

        SparseFactor.FactorAndSolve(pattern, matrix.As<T>(), x.As<T>());
        SparseFactor.Solve(pattern, [.. slots.Select((_, slot) => matrix[slot, 0])], again);

        double[] solution = [.. Enumerable.Range(0, right.Length).Select(row => x[row, T.Width - 1])];
        again.Should().Equal(solution, "a second solve reuses the factor");
        return solution;
    }
}
