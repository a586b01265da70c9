using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakLoc.Hydraulics.Lanes;

/// <summary>A dense row-major matrix with a vectorised product. Rows are padded with zeros to whole vectors.</summary>
/// <remarks>Locating is mostly these products, and Math.NET's managed ones are over ten times slower.</remarks>
internal sealed class Matrix
{
    private readonly double[] _data;
    private readonly int _stride;

    public Matrix(int rows, int columns)
    {
        (Rows, Columns, _stride) = (rows, columns, (columns + Kernel.MaxWidth - 1) / Kernel.MaxWidth * Kernel.MaxWidth);
        _data = new double[checked(rows * _stride)];
    }

    private Matrix(double[] data, int rows, int columns, int stride) => (_data, Rows, Columns, _stride) = (data, rows, columns, stride);

    public int Rows { get; }

    public int Columns { get; }

    public Span<double> this[int row]
    {
        [MethodImpl(Kernel.Inline)]
        get => _data.AsSpan(row * _stride, Columns);
    }

    public ref double this[int row, int column]
    {
        [MethodImpl(Kernel.Inline)]
        get => ref _data[(row * _stride) + column];
    }

    public static Matrix operator *(Matrix a, Matrix b) => new Matrix(a.Rows, b.Columns).AddProduct(1, a, b);

    public static Matrix Identity(int size)
    {
        var identity = new Matrix(size, size);
        for (int i = 0; i < size; i++)
        {
            identity[i, i] = 1;
        }

        return identity;
    }

    /// <summary>The first rows, sharing this matrix's storage.</summary>
    public Matrix Top(int rows) => new(_data, rows, Columns, _stride);

    public Matrix Copy() => new(_data[..(Rows * _stride)], Rows, Columns, _stride);

    /// <summary>This matrix with zeros around it up to a number of columns, starting at one of them; itself if it fills them.</summary>
    public Matrix Widened(int columns, int first = 0)
    {
        var wider = columns == Columns ? this : new Matrix(Rows, columns);
        for (int row = 0; row < Rows && wider != this; row++)
        {
            this[row].CopyTo(wider[row][first..]);
        }

        return wider;
    }

    public Matrix Clear()
    {
        Array.Clear(_data, 0, Rows * _stride);
        return this;
    }

    [MethodImpl(Kernel.Hot)]
    public Matrix Transposed(Matrix? into = null)
    {
        var result = into ?? new Matrix(Columns, Rows);
        for (int row = 0; row < Rows; row++)
        {
            var values = this[row];
            for (int column = 0; column < values.Length; column++)
            {
                result[column, row] = values[column];
            }
        }

        return result;
    }

    /// <summary>Adds factor · a · b.</summary>
    public Matrix AddProduct(double factor, Matrix a, Matrix b) => Add(new Product(this, factor, a, a._stride, 1, b), a.Rows, a.Columns, b);

    /// <summary>Adds factor · aᵀ · b.</summary>
    public Matrix AddTransposedProduct(double factor, Matrix a, Matrix b) =>
        Add(new Product(this, factor, a, 1, a._stride, b), a.Columns, a.Rows, b);

    /// <summary>The inner products of the rows with each other.</summary>
    public Matrix TimesOwnTranspose()
    {
        var products = new Matrix(Rows, Rows);
        for (int row = 0; row < Rows; row++)
        {
            for (int other = 0; other <= row; other++)
            {
                products[row, other] = products[other, row] = Dense.Dot(this[row], this[other]);
            }
        }

        return products;
    }

    /// <summary>Adds factor · other, which must be at least as large.</summary>
    public Matrix AddScaled(double factor, Matrix other)
    {
        for (int row = 0; row < Rows; row++)
        {
            Dense.AddScaled(this[row], factor, other[row]);
        }

        return this;
    }

    /// <summary>The sum of the products of all entries with another matrix's.</summary>
    public double Dot(Matrix other)
    {
        double sum = 0;
        for (int row = 0; row < Rows; row++)
        {
            sum += Dense.Dot(this[row], other[row]);
        }

        return sum;
    }

    /// <summary>This matrix times a vector.</summary>
    public double[] Times(ReadOnlySpan<double> vector)
    {
        double[] result = new double[Rows];
        for (int row = 0; row < Rows; row++)
        {
            result[row] = Dense.Dot(this[row], vector);
        }

        return result;
    }

    /// <summary>Adds this matrix's transpose times a vector to the start of <paramref name="sum"/>, and returns that.</summary>
    public double[] TransposedTimes(ReadOnlySpan<double> vector, double[]? sum = null)
    {
        sum ??= new double[Columns];
        for (int row = 0; row < Rows; row++)
        {
            Dense.AddScaled(sum.AsSpan(0, Columns), vector[row], this[row]);
        }

        return sum;
    }

    /// <summary>
    /// The lower triangle L with L·Lᵀ equal to this symmetric matrix. A pivot that round-off takes below zero is kept just above.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public Matrix Cholesky()
    {
        var lower = new Matrix(Rows, Rows);
        for (int row = 0; row < Rows; row++)
        {
            var values = lower[row];
            for (int column = 0; column < row; column++)
            {
                values[column] = (this[row, column] - Dense.Dot(values[..column], lower[column])) / lower[column, column];
            }

            values[row] = Math.Sqrt(Math.Max(this[row, row] - Dense.Dot(values[..row], values), (1e-14 * this[row, row]) + 1e-300));
        }

        return lower;
    }

    /// <summary>The inverse of this lower triangle.</summary>
    [MethodImpl(Kernel.Hot)]
    public Matrix InverseOfLower()
    {
        var inverse = Identity(Rows);
        for (int row = 0; row < Rows; row++)
        {
            for (int earlier = 0; earlier < row; earlier++)
            {
                Dense.AddScaled(inverse[row][..(earlier + 1)], -this[row, earlier], inverse[earlier]);
            }

            Dense.Scale(inverse[row][..(row + 1)], 1 / this[row, row]);
        }

        return inverse;
    }

    // These checks stand in for the bounds checks that the kernel leaves out.
    private Matrix Add(Product product, int rows, int depth, Matrix b)
    {
        if (rows != Rows || depth != b.Rows || b.Columns != Columns || Rows * _stride > _data.Length)
        {
            throw new ArgumentException("The sizes of the matrices do not agree.", nameof(b));
        }

        if (Rows > 0 && depth > 0)
        {
            Kernel.Run(Kernel.BestWidth, ref product);
        }

        return this;
    }

    // Eight rows by one vector stay in registers along the whole inner dimension. Each sum runs in the same order at every width.
    private readonly struct Product(Matrix c, double factor, Matrix a, int rowStep, int depthStep, Matrix b) : ILaneJob
    {
        [MethodImpl(Kernel.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int last = c.Rows - 1, depth = b.Rows;
            nint step = depthStep, stride = b._stride;
            for (int column = 0; column < c.Columns; column += T.Width)
            {
                ref double panel = ref b._data[column];
                for (int row = 0; row <= last; row += 8)
                {
                    ref double a0 = ref a._data[row * rowStep];
                    ref double a1 = ref a._data[Math.Min(row + 1, last) * rowStep];
                    ref double a2 = ref a._data[Math.Min(row + 2, last) * rowStep];
                    ref double a3 = ref a._data[Math.Min(row + 3, last) * rowStep];
                    ref double a4 = ref a._data[Math.Min(row + 4, last) * rowStep];
                    ref double a5 = ref a._data[Math.Min(row + 5, last) * rowStep];
                    ref double a6 = ref a._data[Math.Min(row + 6, last) * rowStep];
                    ref double a7 = ref a._data[Math.Min(row + 7, last) * rowStep];
                    T s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default, s7 = default;
                    for (nint k = 0; k < depth; k++)
                    {
                        T x = Unsafe.As<double, T>(ref Unsafe.Add(ref panel, k * stride));
                        nint at = k * step;
                        s0 = T.Fma(T.Of(Unsafe.Add(ref a0, at)), x, s0);
                        s1 = T.Fma(T.Of(Unsafe.Add(ref a1, at)), x, s1);
                        s2 = T.Fma(T.Of(Unsafe.Add(ref a2, at)), x, s2);
                        s3 = T.Fma(T.Of(Unsafe.Add(ref a3, at)), x, s3);
                        s4 = T.Fma(T.Of(Unsafe.Add(ref a4, at)), x, s4);
                        s5 = T.Fma(T.Of(Unsafe.Add(ref a5, at)), x, s5);
                        s6 = T.Fma(T.Of(Unsafe.Add(ref a6, at)), x, s6);
                        s7 = T.Fma(T.Of(Unsafe.Add(ref a7, at)), x, s7);
                    }

                    Store(row, column, s0);
                    Store(row + 1, column, s1);
                    Store(row + 2, column, s2);
                    Store(row + 3, column, s3);
                    Store(row + 4, column, s4);
                    Store(row + 5, column, s5);
                    Store(row + 6, column, s6);
                    Store(row + 7, column, s7);
                }
            }
        }

        [MethodImpl(Kernel.Inline)]
        private void Store<T>(int row, int column, T sum)
            where T : unmanaged, ILanes<T>
        {
            if (row < c.Rows)
            {
                ref T target = ref MemoryMarshal.Cast<double, T>(c._data.AsSpan((row * c._stride) + column, T.Width))[0];
                target = T.Fma(T.Of(factor), sum, target);
            }
        }
    }
}
