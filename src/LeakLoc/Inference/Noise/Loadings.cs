using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>One shape's matrix F for some responses, with the products that a covariance is made of.</summary>
internal sealed class Loadings
{
    private const int NarrowRatio = 8;

    private readonly ErrorShape _shape;
    private readonly Matrix _matrix;
    private readonly int _groups;

    public Loadings(ErrorShape shape, ResponseSet responses)
        : this(shape, shape.Loadings(responses), responses.Groups)
    {
    }

    private Loadings(ErrorShape shape, Matrix matrix, int groups) => (_shape, _matrix, _groups) = (shape, matrix, groups);

    /// <summary>Whether the error reaches no sensor at all.</summary>
    public bool IsZero => !Enumerable.Range(0, _matrix.Rows).Any(row => _matrix[row].ContainsAnyExcept(0));

    /// <summary>F, if it has so few columns that F·Fᵀ is better not formed; otherwise null.</summary>
    public Matrix? Narrow => !_shape.IsPerSensor && _matrix.Columns * NarrowRatio <= _matrix.Rows ? _matrix : null;

    /// <summary>For a shape in which each sensor has its own unknown: each row of F·Fᵀ, at that sensor's own groups.</summary>
    public Matrix WithinSensors(Matrix? correlation)
    {
        var values = new Matrix(_matrix.Rows, _groups);
        for (int row = 0; row < values.Rows; row++)
        {
            for (int group = 0, other = row - (row % _groups); group < _groups; group++, other++)
            {
                values[row, group] = _matrix[row, 0] * _matrix[other, 0] * (correlation?[row, other] ?? 1);
            }
        }

        return values;
    }

    /// <summary>Adds a multiple of F·Gᵀ to a matrix, where G is the same shape's for other instants of the same sensors.</summary>
    public void AddGram(Matrix sum, double factor, Loadings other) =>
        _ = _shape.IsPerSensor || other._matrix.Columns != _matrix.Columns
            ? sum.AddScaled(factor, Gram(other))
            : sum.AddRowProducts(factor, _matrix, other._matrix);

    /// <summary>F·Fᵀ.</summary>
    /// <param name="zeros">A matrix that it may be put in; null for a new one.</param>
    public Matrix Gram(Matrix? zeros = null) => _shape.IsPerSensor ? Gram(this) : _matrix.TimesOwnTranspose(zeros);

    /// <summary>F·Gᵀ, where G is the same shape's matrix for other instants of the same sensors.</summary>
    public Matrix Gram(Loadings other)
    {
        var gram = new Matrix(_matrix.Rows, other._matrix.Rows);
        if (!_shape.IsPerSensor)
        {
            // A case may have more latent factors than its baseline, which are its own.
            int shared = Math.Min(_matrix.Columns, other._matrix.Columns);
            return gram.AddRowProducts(1, _matrix.Block(0, 0, gram.Rows, shared), other._matrix.Block(0, 0, gram.Columns, shared));
        }

        for (int row = 0; row < gram.Rows; row++)
        {
            for (int group = 0, column = row / _groups * other._groups; group < other._groups; group++, column++)
            {
                gram[row, column] = _matrix[row, 0] * other._matrix[column, 0];
            }
        }

        return gram;
    }

    /// <summary>The same in memory of its own, which outlasts the responses.</summary>
    public Loadings Copy() => new(_shape, _matrix.Copy(), _groups);

    /// <summary>F·θ.</summary>
    public double[] Times(double[] values) =>
        _shape.IsPerSensor ? [.. _matrix.Column(0).Select((loading, row) => loading * values[row / _groups])] : _matrix.Times(values);

    /// <summary>F, with a column for each unknown.</summary>
    public Matrix AsMatrix()
    {
        if (!_shape.IsPerSensor)
        {
            return _matrix;
        }

        var full = new Matrix(_matrix.Rows, _matrix.Rows / _groups);
        for (int row = 0; row < full.Rows; row++)
        {
            full[row, row / _groups] = _matrix[row, 0];
        }

        return full;
    }
}
