using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>What a further sensor adds to a layout's whitened signatures, with each place's values side by side. It is reused.</summary>
internal sealed class FurtherRows
{
    /// <summary>The field with the squared length of a place's whole signature.</summary>
    public const int Square = 0;

    /// <summary>The field with one over that; 0 for no signature.</summary>
    public const int Inverse = 1;

    /// <summary>The field with the first of the further rows.</summary>
    public const int FirstRow = 2;

    /// <summary>A logger mostly adds four rows, so the kernel is written out for those. Missing ones are zero.</summary>
    public const int LeastFields = FirstRow + 4;

    public FurtherRows(int places, int rows)
    {
        Fields = Math.Max(FirstRow + rows, LeastFields);
        Values = new double[places * Fields];
    }

    public int Fields { get; }

    /// <summary>By place, and then by field.</summary>
    public double[] Values { get; }

    [MethodImpl(Kernel.Inline)]
    public Span<double> Of(int place) => Values.AsSpan(place * Fields, Fields);

    /// <summary>Takes one sensor's rows.</summary>
    /// <param name="squares">The squared lengths of the layout's signatures without them.</param>
    /// <param name="parts">Matrices with a column for each place.</param>
    /// <param name="first">The sensor's first row in each.</param>
    /// <param name="count">The number of its rows in each.</param>
    [MethodImpl(Kernel.Hot)]
    public void Set(double[] squares, Matrix[] parts, int first, int count)
    {
        for (int place = 0; place < squares.Length; place++)
        {
            var values = Of(place);
            double square = squares[place];
            int field = FirstRow;
            foreach (var part in parts)
            {
                for (int row = first; row < first + count; row++)
                {
                    double value = values[field++] = part[row, place];
                    square += value * value;
                }
            }

            (values[Square], values[Inverse]) = (square, Dense.InverseOrZero(square));
        }
    }
}
