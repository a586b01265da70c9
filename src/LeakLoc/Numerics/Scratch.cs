using System.Buffers;

namespace LeakLoc.Numerics;

/// <summary>Lends matrices until it is disposed, after which none of them may be used. Any thread may borrow.</summary>
/// <remarks>
/// A fit needs the same few matrices thousands of times. Memory that is used again is still in the processor's cache, and need not be
/// got from the system. If it is never disposed, its matrices stay valid and are collected like any others.
/// </remarks>
internal sealed class Scratch : IDisposable
{
    private readonly List<double[]> _lent = [];

    /// <summary>Zeros.</summary>
    public Matrix Matrix(int rows, int columns) => Numerics.Matrix.In(Rent, rows, columns, clears: true);

    /// <summary>Anything at all, for a caller that writes each entry before it reads it.</summary>
    public Matrix Uncleared(int rows, int columns) => Numerics.Matrix.In(Rent, rows, columns, clears: false);

    public void Dispose()
    {
        _lent.ForEach(array => ArrayPool<double>.Shared.Return(array));
        _lent.Clear();
    }

    private double[] Rent(int length)
    {
        double[] array = ArrayPool<double>.Shared.Rent(length);
        lock (_lent)
        {
            _lent.Add(array);
        }

        return array;
    }
}
