using LeakLoc.Hydraulics.Lanes;

namespace LeakLoc.Placement;

/// <summary>Takes blocks out of matrices, and puts them in.</summary>
internal static class MatrixBlocks
{
    /// <summary>A copy of some rows, times a factor.</summary>
    public static Matrix RowsFrom(this Matrix matrix, int first, int count, double factor = 1)
    {
        var block = new Matrix(count, matrix.Columns);
        for (int row = 0; row < count; row++)
        {
            Dense.AddScaled(block[row], factor, matrix[first + row]);
        }

        return block;
    }

    public static void CopyInto(this Matrix block, Matrix target, int firstRow, int firstColumn = 0)
    {
        for (int row = 0; row < block.Rows; row++)
        {
            block[row].CopyTo(target[firstRow + row][firstColumn..]);
        }
    }
}
