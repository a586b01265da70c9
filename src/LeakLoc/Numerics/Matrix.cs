using System.Runtime.CompilerServices;

namespace LeakLoc.Numerics;

/// <summary>A dense row-major matrix with a vectorised product. Rows are padded with zeros to whole vectors.</summary>
/// <remarks>Locating is mostly these products, and Math.NET's managed ones are over ten times slower.</remarks>
internal sealed partial class Matrix
{
    /// <summary>The side of the blocks that larger algorithms work in. Three of them fit in a processor's second cache.</summary>
    public const int BlockSize = 64;

    private readonly double[] _data;
    private readonly int _stride;
    private readonly int _start;
    private readonly bool _isBlock;

    public Matrix(int rows, int columns)
    {
        (Rows, Columns, _stride) = (rows, columns, StrideOf(columns));

        // Memory that is fresh from the system costs two faults a page if it is read before it is written, as a sum's is.
        _data = GC.AllocateUninitializedArray<double>(checked(rows * _stride));
        Array.Clear(_data);
    }

    private Matrix(double[] data, int rows, int columns, int stride, int start = 0, bool isBlock = false) =>
        (_data, Rows, Columns, _stride, _start, _isBlock) = (data, rows, columns, stride, start, isBlock);

    public int Rows { get; }

    public int Columns { get; }

    // Every row with its padding, in a matrix that is no block.
    private Span<double> All => _data.AsSpan(0, Rows * _stride);

    public Span<double> this[int row]
    {
        [MethodImpl(Kernel.Inline)]
        get => _data.AsSpan(_start + (row * _stride), Columns);
    }

    public ref double this[int row, int column]
    {
        [MethodImpl(Kernel.Inline)]
        get => ref _data[_start + (row * _stride) + column];
    }

    public static Matrix operator *(Matrix a, Matrix b) => new Matrix(a.Rows, b.Columns).AddProduct(1, a, b);

    /// <summary>A matrix in an array that <paramref name="allocate"/> gives for a least length.</summary>
    /// <param name="allocate">Gives the array.</param>
    /// <param name="rows">The rows.</param>
    /// <param name="columns">The columns.</param>
    /// <param name="clears">Whether the entries are made zeros. Otherwise they are whatever the array held.</param>
    public static Matrix In(Func<int, double[]> allocate, int rows, int columns, bool clears)
    {
        int stride = StrideOf(columns);
        var matrix = new Matrix(allocate(checked(rows * stride)), rows, columns, stride);
        matrix.All[..(clears ? rows * stride : 0)].Clear();
        for (int row = 0; row < rows && !clears; row++)
        {
            matrix.All[((row * stride) + columns)..((row + 1) * stride)].Clear();
        }

        return matrix;
    }

    public static Matrix Identity(int size)
    {
        var identity = new Matrix(size, size);
        for (int i = 0; i < size; i++)
        {
            identity[i, i] = 1;
        }

        return identity;
    }

    public static Matrix OfRows(IReadOnlyList<double[]> rows, int columns)
    {
        var matrix = new Matrix(rows.Count, columns);
        for (int row = 0; row < rows.Count; row++)
        {
            rows[row].CopyTo(matrix[row]);
        }

        return matrix;
    }

    /// <summary>The first rows, sharing this matrix's storage.</summary>
    public Matrix Top(int rows) => Block(0, 0, rows, Columns);

    /// <summary>Part of this matrix, sharing its storage.</summary>
    /// <remarks>A product writes whole vectors, so a block that takes one must end on a multiple of 8 columns, or at the edge.</remarks>
    public Matrix Block(int row, int column, int rows, int columns)
    {
        CheckBlock(row, column, rows, columns);
        return new(_data, rows, columns, _stride, _start + (row * _stride) + column, isBlock: true);
    }

    /// <summary>A copy.</summary>
    /// <param name="into">A matrix of the same size to overwrite; null for a new one.</param>
    public Matrix Copy(Matrix? into = null)
    {
        var copy = into
            ?? (_isBlock ? new Matrix(Rows, Columns) : new(GC.AllocateUninitializedArray<double>(All.Length), Rows, Columns, _stride));
        if (IsLaidOutLike(copy))
        {
            All.CopyTo(copy.All);
        }
        else
        {
            CopyInto(copy, 0);
        }

        return copy;
    }

    public void CopyInto(Matrix target, int firstRow, int firstColumn = 0)
    {
        for (int row = 0; row < Rows; row++)
        {
            this[row].CopyTo(target[firstRow + row][firstColumn..]);
        }
    }

    /// <summary>A copy of some rows.</summary>
    public Matrix RowsAt(IReadOnlyList<int> rows)
    {
        var chosen = new Matrix(rows.Count, Columns);
        for (int i = 0; i < rows.Count; i++)
        {
            this[rows[i]].CopyTo(chosen[i]);
        }

        return chosen;
    }

    public double[] Column(int column)
    {
        double[] values = new double[Rows];
        for (int row = 0; row < Rows; row++)
        {
            values[row] = this[row, column];
        }

        return values;
    }

    public Matrix Fill(double value)
    {
        for (int row = 0; row < Rows; row++)
        {
            this[row].Fill(value);
        }

        return this;
    }

    public Matrix Scale(double factor)
    {
        for (int row = 0; row < Rows; row++)
        {
            Dense.Scale(this[row], factor);
        }

        return this;
    }

    /// <summary>Multiplies each entry by another matrix's.</summary>
    public Matrix Multiply(Matrix other)
    {
        for (int row = 0; row < Rows; row++)
        {
            Dense.Multiply(this[row], other[row]);
        }

        return this;
    }

    public Matrix Clear() => Fill(0);

    [MethodImpl(Kernel.Hot)]
    public Matrix Transposed(Matrix? into = null)
    {
        var result = into ?? new Matrix(Columns, Rows);
        // A strip of rows at a time, so that each cache line of the result is filled at one visit.
        for (int first = 0; first < Rows; first += Kernel.MaxWidth)
        {
            int count = Math.Min(Kernel.MaxWidth, Rows - first);
            ReadOnlySpan<double> from = _data.AsSpan(_start + (first * _stride));
            for (int column = 0, stride = _stride; column < Columns; column++)
            {
                var strip = result[column].Slice(first, count);
                for (int i = 0, at = column; i < strip.Length; i++, at += stride)
                {
                    strip[i] = from[at];
                }
            }
        }

        return result;
    }

    /// <summary>Adds factor · a · b.</summary>
    public Matrix AddProduct(double factor, Matrix a, Matrix b) => Add(new Product(this, factor, a, a._stride, 1, b), a.Rows, a.Columns, b);

    /// <summary>The same where a has only zeros above its diagonal, in half the time.</summary>
    public Matrix AddLowerProduct(double factor, Matrix a, Matrix b) =>
        Add(new Product(this, factor, a, a._stride, 1, b, Triangle.OfLeft), a.Rows, a.Columns, b);

    /// <summary>Adds factor · aᵀ · b.</summary>
    public Matrix AddTransposedProduct(double factor, Matrix a, Matrix b) =>
        Add(new Product(this, factor, a, 1, a._stride, b), a.Columns, a.Rows, b);

    /// <summary>Adds factor · a · bᵀ, with no copy of all of b.</summary>
    public Matrix AddRowProducts(double factor, Matrix a, Matrix b) => AddRowProducts(factor, a, b, Triangle.None);

    /// <summary>The inner products of the rows with each other.</summary>
    /// <param name="products">Zeros to put them in; null for a new matrix.</param>
    public Matrix TimesOwnTranspose(Matrix? products = null) =>
        (products ?? new Matrix(Rows, Rows)).AddRowProducts(1, this, this, Triangle.OfResult).MirrorLower();

    /// <summary>Copies the part below the diagonal to that above it.</summary>
    [MethodImpl(Kernel.Hot)]
    public Matrix MirrorLower()
    {
        for (int row = 0; row < Rows; row++)
        {
            for (int column = 0; column < row; column++)
            {
                this[column, row] = this[row, column];
            }
        }

        return this;
    }

    /// <summary>Adds factor · other, which must be at least as large.</summary>
    public Matrix AddScaled(double factor, Matrix other)
    {
        if (IsLaidOutLike(other))
        {
            Dense.AddScaled(All, factor, other.All);
            return this;
        }

        for (int row = 0; row < Rows; row++)
        {
            Dense.AddScaled(this[row], factor, other[row]);
        }

        return this;
    }

    /// <summary>Adds factor · v · vᵀ.</summary>
    public Matrix AddOuterProduct(double factor, ReadOnlySpan<double> vector)
    {
        for (int row = 0; row < Rows; row++)
        {
            Dense.AddScaled(this[row], factor * vector[row], vector);
        }

        return this;
    }

    /// <summary>The eigenvalues of a symmetric matrix with their eigenvectors, the largest first.</summary>
    public IEnumerable<(double Value, double[] Vector)> Eigenvectors()
    {
        var eigen = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(Rows, Columns, (row, column) => this[row, column])
            .Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Symmetric);
        return Enumerable.Range(0, Rows).Reverse().Select(k => (eigen.EigenValues[k].Real, eigen.EigenVectors.Column(k).ToArray()));
    }

    private static int StrideOf(int columns) => (columns + Kernel.MaxWidth - 1) / Kernel.MaxWidth * Kernel.MaxWidth;

    private bool IsLaidOutLike(Matrix other) => !_isBlock && !other._isBlock && Rows == other.Rows && Columns == other.Columns;

    [MethodImpl(Kernel.Inline)]
    private void CheckBlock(int row, int column, int rows, int columns)
    {
        if (row < 0 || column < 0 || row + rows > Rows || column + columns > Columns)
        {
            throw new ArgumentOutOfRangeException(nameof(rows), "The block reaches outside the matrix.");
        }
    }
}
