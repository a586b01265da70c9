using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>One source's covariance at unit size. Most are nearly all zeros or of low rank, and are kept in that form.</summary>
/// <param name="Values">A row for each observation, laid out as the form says.</param>
/// <param name="Form">The form.</param>
internal readonly record struct TermKernel(Matrix Values, KernelForm Form = KernelForm.Full)
{
    private readonly Matrix? _transposed = Form == KernelForm.Factor ? Values.Transposed() : null;

    /// <summary>What a full kernel is multiplied by, entry by entry; null for nothing. Kernels share both, so no product is kept.</summary>
    public Matrix? Correlation { get; init; }

    public static implicit operator TermKernel(Matrix full) => new(full);

    // Between the columns that a row has, where it has only some.
    private int Stride => Form == KernelForm.WithinGroups ? Values.Rows / Values.Columns : 1;

    /// <summary>Whether the two are made of the same matrices.</summary>
    public bool Is(TermKernel other) => Values == other.Values && Correlation == other.Correlation && Form == other.Form;

    /// <summary>Adds a multiple of it to a matrix.</summary>
    public void AddTo(Matrix sum, double factor) => AddTo(sum, factor, 0, Values.Rows, 0);

    /// <summary>The same for some rows. What lies left of a column, which must be a multiple of 8, may be left out.</summary>
    [MethodImpl(Kernel.Hot)]
    public void AddTo(Matrix sum, double factor, int first, int count, int column)
    {
        if (Form == KernelForm.Factor)
        {
            int width = Values.Rows - column;
            sum.Block(first, column, count, width)
                .AddProduct(factor, Values.Block(first, 0, count, Values.Columns), _transposed!.Block(0, column, Values.Columns, width));
        }
        else if (Form == KernelForm.Full && Correlation is null && count == Values.Rows)
        {
            sum.AddScaled(factor, Values);
        }
        else
        {
            for (int row = first; row < first + count; row++)
            {
                AddRow(sum[row], factor, row, column);
            }
        }
    }

    public double[] Times(double[] vector)
    {
        if (Correlation is null && Form is KernelForm.Full or KernelForm.Factor)
        {
            return Values.Times(Form == KernelForm.Full ? vector : Values.TransposedTimes(vector));
        }

        double[] product = new double[Values.Rows];
        for (int row = 0; row < product.Length; row++)
        {
            product[row] = RowDot(row, vector);
        }

        return product;
    }

    /// <summary>The trace of its product with a symmetric matrix.</summary>
    public double Trace(Matrix other)
    {
        if (Correlation is null && Form is KernelForm.Full or KernelForm.Factor)
        {
            return Values.Dot(Form == KernelForm.Full ? other : other * Values);
        }

        double trace = 0;
        for (int row = 0; row < Values.Rows; row++)
        {
            trace += RowDot(row, other[row]);
        }

        return trace;
    }

    [MethodImpl(Kernel.Inline)]
    private void AddRow(Span<double> sum, double factor, int row, int column)
    {
        if (Correlation is not null)
        {
            Dense.AddProduct(sum[column..], factor, Values[row][column..], Correlation[row][column..]);
        }
        else if (Form == KernelForm.Full)
        {
            Dense.AddScaled(sum[column..], factor, Values[row][column..]);
        }
        else
        {
            Span<double> from = Values[row], to = sum[First(row)..];
            for (int i = 0, stride = Stride; i < from.Length; i++)
            {
                to[i * stride] += factor * from[i];
            }
        }
    }

    private int First(int row) => Form == KernelForm.WithinGroups ? row % Stride : row - (row % Values.Columns);

    [MethodImpl(Kernel.Hot)]
    private double RowDot(int row, ReadOnlySpan<double> vector)
    {
        var values = Values[row];
        if (Correlation is not null)
        {
            return Dense.Dot(values, Correlation[row], vector);
        }

        vector = vector[First(row)..];
        double sum = 0;
        for (int i = 0, stride = Stride; i < values.Length; i++)
        {
            sum += values[i] * vector[i * stride];
        }

        return sum;
    }
}

/// <summary>What a row of a <see cref="TermKernel"/> holds.</summary>
internal enum KernelForm
{
    /// <summary>Its covariance with every observation.</summary>
    Full,

    /// <summary>Its row of F, where the covariance is F·Fᵀ.</summary>
    Factor,

    /// <summary>Its covariance with each sensor in its own group. The rest is zero.</summary>
    WithinGroups,

    /// <summary>Its covariance with its own sensor in each group. The rest is zero.</summary>
    WithinSensors,
}
