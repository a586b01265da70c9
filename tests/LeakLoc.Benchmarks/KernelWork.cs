using System.Numerics.Tensors;
using LeakLoc.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Matrix = LeakLoc.Numerics.Matrix;

namespace LeakLoc.Benchmarks;

/// <summary>Times each dense kernel of our own against what a package offers, on one core.</summary>
internal static class KernelWork
{
    // A vector kernel is too quick to time, so it is called this often.
    private const int Calls = 10_000;

    public static IEnumerable<Result> All()
    {
        MathNet.Numerics.Control.UseSingleThread();

        // A dozen loggers, and a day of them; the junctions of a district.
        int[] sides = [12, 288], lengths = [12, 1000];
        return
        [
            .. sides.Select(Product), .. sides.Select(Whitener), .. lengths.Select(Dot), .. lengths.Select(AddScaled),
            .. lengths.Select(AddProduct),
        ];
    }

    private static int CallsFor(int side) => Math.Max(1, Calls / (side * side));

    private static Result Product(int side)
    {
        var theirs = Matrix<double>.Build.Random(side, side, seed: 1);
        var ours = Ours(theirs);
        return Time(
            $"{CallsFor(side)} x product, {side} by {side}", "Math.NET", CallsFor(side), () => _ = ours * ours, () => _ = theirs * theirs);
    }

    private static Result Whitener(int side)
    {
        var theirs = Matrix<double>.Build.RandomPositiveDefinite(side, seed: 1) + Matrix<double>.Build.DenseIdentity(side);
        var ours = Ours(theirs);
        return Time(
            $"{CallsFor(side)} x Cholesky, {side} by {side}", "Math.NET's factor and its inverse", CallsFor(side),
            () => _ = new Cholesky(ours), () => theirs.Cholesky().Factor.Inverse());
    }

    private static Result Dot(int length)
    {
        double[] values = Vector<double>.Build.Random(length, seed: 1).ToArray(), sum = [0];
        return Time(
            $"{Calls} x dot product of {length}", "Tensors, whose last bits depend on the vector width", Calls,
            () => sum[0] += Dense.Dot(values, values), () => sum[0] += TensorPrimitives.Dot<double>(values, values));
    }

    private static Result AddScaled(int length)
    {
        double[] values = Vector<double>.Build.Random(length, seed: 1).ToArray(), sum = new double[length];
        return Time(
            $"{Calls} x scaled sum of {length}", "Tensors", Calls, () => Dense.AddScaled(sum, 0.5, values),
            () => TensorPrimitives.FusedMultiplyAdd<double>(values, 0.5, sum, sum));
    }

    private static Result AddProduct(int length)
    {
        double[] values = Vector<double>.Build.Random(length, seed: 1).ToArray(), scaled = new double[length], sum = new double[length];
        return Time(
            $"{Calls} x scaled product of {length}", "Tensors, in two passes", Calls, () => Dense.AddProduct(sum, 0.5, values, values),
            InTwoPasses);

        void InTwoPasses()
        {
            TensorPrimitives.Multiply<double>(values, 0.5, scaled);
            TensorPrimitives.FusedMultiplyAdd<double>(scaled, values, sum, sum);
        }
    }

    private static Result Time(string work, string note, int calls, Action ours, Action theirs)
    {
        double[] seconds = Timing.Best(() => Repeat(ours), () => Repeat(theirs));
        return new Result(work, seconds[0], seconds[1], note);

        void Repeat(Action action)
        {
            for (int call = 0; call < calls; call++)
            {
                action();
            }
        }
    }

    private static Matrix Ours(Matrix<double> theirs)
    {
        var ours = new Matrix(theirs.RowCount, theirs.ColumnCount);
        for (int row = 0; row < ours.Rows; row++)
        {
            theirs.Row(row).ToArray().CopyTo(ours[row]);
        }

        return ours;
    }
}
