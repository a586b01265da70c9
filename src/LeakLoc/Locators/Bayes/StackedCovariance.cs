using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics.Lanes;

namespace LeakLoc.Locators.Bayes;

/// <summary>
/// Inner products of some columns under the inverse covariance: with themselves, with the residuals, and in chosen pairs.
/// </summary>
internal sealed record Products(double[] Self, double[] WithResidual, double[] Pairs);

/// <summary>
/// The covariance C of all residuals of a record: a block for each instant's passing errors, plus a low-rank part for the lasting
/// ones.
/// </summary>
/// <remarks>
/// C is never formed. With W whitening each block, U the whitened responses to the lasting errors and P their posterior precision,
/// Woodbury gives C⁻¹ = Wᵀ(I − U·P⁻¹·Uᵀ)W. A "vector" here is a matrix with a row for each instant.
/// </remarks>
internal sealed class StackedCovariance
{
    private readonly Matrix[] _whiteners;
    private readonly Matrix[] _lasting;
    private readonly Matrix _inverseFactor;
    private readonly int[] _first = new int[Enum.GetValues<Cause>().Length + 1];
    private readonly double[] _sizes;

    public StackedCovariance(LinearModel model, ErrorSizes sizes)
    {
        var allSizes = new List<double>();
        foreach (var cause in Enum.GetValues<Cause>())
        {
            // The causes that a misfit calls up cost nothing until it does.
            bool idle = (cause, sizes) is (Cause.LoggerDrift, { LoggerDrift: 0 }) or (Cause.OtherOutflow, { OtherOutflow: 0 })
                or (Cause.OtherLeaks, { OtherLeaks: null });
            allSizes.AddRange(
                Enumerable.Range(0, idle ? 0 : model.CountOf(cause)).Select(variable => model.SizeOf(cause, variable, sizes)));
            _first[(int)cause + 1] = allSizes.Count;
        }

        _sizes = [.. allSizes];
        _whiteners = [.. model.Instants.Select(sizes.Whitener)];
        _lasting = new Matrix[_whiteners.Length];
        var precision = PriorPrecision(model);
        var responses = new Matrix(model.Context.Layout.Count, _sizes.Length);
        for (int instant = 0; instant < _lasting.Length; instant++)
        {
            _lasting[instant] = _whiteners[instant] * Gather(model, instant, responses.Clear());
            precision.AddTransposedProduct(1, _lasting[instant], _lasting[instant]);
        }

        Factor = precision.Cholesky();
        _inverseFactor = Factor.InverseOfLower();
    }

    /// <summary>The Cholesky factor of the lasting errors' posterior precision, in the order of the causes.</summary>
    public Matrix Factor { get; }

    private int SensorCount => _whiteners[0].Rows;

    /// <summary>Where a cause's variables lie among all.</summary>
    public Range RangeOf(Cause cause) => _first[(int)cause].._first[(int)cause + 1];

    /// <summary>What is left of some residuals once the lasting errors have explained what they can, whitened.</summary>
    public Matrix Unexplained(Matrix vector)
    {
        var whitened = Whiten(vector);
        double[] errors = Solve(whitened);
        for (int instant = 0; instant < whitened.Rows; instant++)
        {
            Dense.AddScaled(whitened[instant], -1, _lasting[instant].Times(errors));
        }

        return whitened;
    }

    /// <summary>C⁻¹ times a vector.</summary>
    public Matrix Weigh(Matrix vector)
    {
        var left = Unexplained(vector);
        for (int instant = 0; instant < left.Rows; instant++)
        {
            _whiteners[instant].TransposedTimes(left[instant]).CopyTo(left[instant]);
        }

        return left;
    }

    /// <summary>The likeliest values of each cause's variables, given residuals that no leak is in.</summary>
    public Func<Cause, double[]> LikeliestErrors(Matrix residuals)
    {
        double[] errors = Solve(Whiten(residuals));
        Dense.Multiply(errors, _sizes);
        return cause => errors[RangeOf(cause)];
    }

    /// <summary>The share of each variable's prior variance that is left, where the prior was the error model alone.</summary>
    public double[] RemainingVariance()
    {
        double[] variances = new double[_sizes.Length];
        for (int row = 0; row < variances.Length; row++)
        {
            Dense.AddProduct(variances, 1, _inverseFactor[row], _inverseFactor[row]);
        }

        return variances;
    }

    /// <summary>One instant's diagonal block of C⁻¹.</summary>
    public Matrix PrecisionBlock(int instant)
    {
        var whitener = _whiteners[instant];
        var explained = _inverseFactor * new Matrix(_sizes.Length, SensorCount).AddTransposedProduct(1, _lasting[instant], whitener);
        return new Matrix(SensorCount, SensorCount).AddTransposedProduct(1, whitener, whitener)
            .AddTransposedProduct(-1, explained, explained);
    }

    /// <summary>The products that scoring needs, of columns that are given instant by instant.</summary>
    public Products Scan(IReadOnlyList<Matrix> columns, (int A, int B)[] pairs, Matrix residuals)
    {
        int count = columns[0].Columns;
        var products = new Products(new double[count], Correlate(columns, Weigh(residuals)), new double[pairs.Length]);
        Matrix whitened = new(SensorCount, count), projected = new(_sizes.Length, count);
        for (int instant = 0; instant < columns.Count; instant++)
        {
            whitened.Clear().AddProduct(1, _whiteners[instant], columns[instant]);
            projected.AddTransposedProduct(1, _lasting[instant], whitened);
            AddProducts(products, pairs, 1, whitened);
        }

        AddProducts(products, pairs, -1, _inverseFactor * projected);
        return products;
    }

    /// <summary>C⁻¹ times each of a few columns, instant by instant.</summary>
    public Matrix[] Weigh(IReadOnlyList<Matrix> columns)
    {
        int count = columns[^1].Columns;
        var whitened = new Matrix[columns.Count];
        var projected = new Matrix(_sizes.Length, count);
        for (int instant = 0; instant < whitened.Length; instant++)
        {
            whitened[instant] = _whiteners[instant] * columns[instant].Widened(count);
            projected.AddTransposedProduct(1, _lasting[instant], whitened[instant]);
        }

        var errors = new Matrix(_sizes.Length, count).AddTransposedProduct(1, _inverseFactor, _inverseFactor * projected);
        return
        [
            .. whitened.Select((block, instant) =>
                new Matrix(SensorCount, count)
                    .AddTransposedProduct(1, _whiteners[instant], block.AddProduct(-1, _lasting[instant], errors))),
        ];
    }

    /// <summary>The plain inner product of each column with a vector.</summary>
    public static double[] Correlate(IReadOnlyList<Matrix> columns, Matrix vector)
    {
        double[] sums = new double[columns[^1].Columns];
        for (int instant = 0; instant < columns.Count; instant++)
        {
            columns[instant].TransposedTimes(vector[instant], sums);
        }

        return sums;
    }

    /// <summary>The plain inner product of each of some columns with each of some others.</summary>
    public static Matrix Correlate(IReadOnlyList<Matrix> rows, IReadOnlyList<Matrix> columns)
    {
        var sums = new Matrix(rows[^1].Columns, columns[^1].Columns);
        for (int instant = 0; instant < rows.Count; instant++)
        {
            sums.AddTransposedProduct(1, rows[instant].Widened(sums.Rows), columns[instant].Widened(sums.Columns));
        }

        return sums;
    }

    [MethodImpl(Kernel.Hot)]
    private static void AddProducts(Products products, (int A, int B)[] pairs, double sign, Matrix rows)
    {
        for (int row = 0; row < rows.Rows; row++)
        {
            var values = rows[row];
            Dense.AddProduct(products.Self, sign, values, values);
            var sums = products.Pairs.AsSpan(0, pairs.Length);
            for (int pair = 0; pair < pairs.Length; pair++)
            {
                sums[pair] = Math.FusedMultiplyAdd(sign * values[pairs[pair].A], values[pairs[pair].B], sums[pair]);
            }
        }
    }

    private Matrix Whiten(Matrix vector)
    {
        var whitened = new Matrix(vector.Rows, vector.Columns);
        for (int instant = 0; instant < vector.Rows; instant++)
        {
            _whiteners[instant].Times(vector[instant]).CopyTo(whitened[instant]);
        }

        return whitened;
    }

    private double[] Solve(Matrix whitened) => _inverseFactor.TransposedTimes(_inverseFactor.Times(Correlate(_lasting, whitened)));

    private Matrix Gather(LinearModel model, int instant, Matrix responses)
    {
        for (int sensor = 0; sensor < responses.Rows; sensor++)
        {
            for (var cause = Cause.Drift; cause <= Cause.Roughness; cause++)
            {
                if (responses[sensor][RangeOf(cause)] is { Length: > 0 } target)
                {
                    model.Blocks(cause)[instant][sensor].CopyTo(target);
                }
            }

            Dense.Multiply(responses[sensor], _sizes);
        }

        return responses;
    }

    private Matrix PriorPrecision(LinearModel model)
    {
        var precision = Matrix.Identity(_sizes.Length);
        if (model.PriorPrecision is { } known)
        {
            int[] places =
                [.. Enum.GetValues<Cause>().SelectMany(cause => Enumerable.Range(_first[(int)cause], model.PriorCountOf(cause)))];
            for (int row = 0; row < places.Length; row++)
            {
                for (int column = 0; column < places.Length; column++)
                {
                    precision[places[row], places[column]] = known[row, column];
                }
            }
        }

        return precision;
    }
}
