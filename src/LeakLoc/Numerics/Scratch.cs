using System.Buffers;

namespace LeakLoc.Numerics;

/// <summary>Lends matrices until it is disposed, after which none of them may be used. One thread uses it.</summary>
/// <remarks>A fit needs the same few matrices thousands of times. Memory that is used again is still in the processor's cache.</remarks>
internal sealed class Scratch : IDisposable
{
    private readonly List<double[]> _lent = [];

    /// <summary>Zeros.</summary>
    public Matrix Matrix(int rows, int columns) => Numerics.Matrix.In(Rent, rows, columns);

    public void Dispose()
    {
        _lent.ForEach(array => ArrayPool<double>.Shared.Return(array));
        _lent.Clear();
    }

    private double[] Rent(int length)
    {
        _lent.Add(ArrayPool<double>.Shared.Rent(length));
        return _lent[^1];
    }
}
