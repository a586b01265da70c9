using LeakLoc.Hydraulics.Lanes;

namespace LeakLoc.Locators.Bayes;

/// <summary>The few combinations of thousands of model errors that the sensors can see, as orthonormal vectors.</summary>
/// <remarks>
/// It grows as instants are shown to it, by Gram-Schmidt on whatever part of their responses is both new and large against the noise.
/// Later instants mostly repeat earlier ones, so the cost grows in proportion to the record.
/// </remarks>
internal sealed class ErrorBasis
{
    private const int MostVectors = 512;

    private Matrix _vectors;
    private Matrix? _transposed;
    private Matrix? _rest;
    private Matrix? _whitened;

    public ErrorBasis(int length) => _vectors = new Matrix(0, length);

    private ErrorBasis(Matrix vectors) => (_vectors, Count) = (vectors, vectors.Rows);

    public int Count { get; private set; }

    /// <summary>A basis that starts with these vectors and grows by itself. The storage is shared until it does.</summary>
    public ErrorBasis Branch() => new(_vectors.Top(Count));

    /// <summary>The errors that some weights on the vectors stand for.</summary>
    public double[] Expand(ReadOnlySpan<double> weights) => _vectors.Top(weights.Length).TransposedTimes(weights);

    /// <summary>Each sensor's response to each vector, after adding the vectors that this instant needs.</summary>
    /// <param name="responses">Each sensor's response to each error.</param>
    /// <param name="whitener">What turns the instant's readings into independent ones of unit variance.</param>
    /// <param name="negligible">The whitened length of a response that may be left out.</param>
    public Matrix Reduce(Matrix responses, Matrix whitener, double negligible)
    {
        int sensors = responses.Rows, known = Count;
        var basis = _vectors.Top(known);
        var weights = basis * responses.Transposed(_transposed ??= new Matrix(responses.Columns, sensors));
        _rest ??= new Matrix(sensors, responses.Columns);
        for (int sensor = 0; sensor < sensors; sensor++)
        {
            responses[sensor].CopyTo(_rest[sensor]);
        }

        _rest.AddTransposedProduct(-1, weights, basis);
        Grow((_whitened ??= new Matrix(sensors, responses.Columns)).Clear().AddProduct(1, whitener, _rest), negligible * negligible);
        var reduced = weights.Transposed(new Matrix(sensors, Count));
        for (int sensor = 0; sensor < sensors; sensor++)
        {
            for (int vector = known; vector < Count; vector++)
            {
                reduced[sensor, vector] = Dense.Dot(_rest[sensor], _vectors[vector]);
            }
        }

        return reduced;
    }

    private void Grow(Matrix rest, double negligibleSquare)
    {
        double[] squares = new double[rest.Rows];
        for (int row = 0; row < squares.Length; row++)
        {
            squares[row] = Dense.Dot(rest[row], rest[row]);
        }

        // Below this a remainder is round-off, and no longer orthogonal to the vectors.
        negligibleSquare = Math.Max(negligibleSquare, 1e-18 * squares.Max());
        while (Count < Math.Min(MostVectors, rest.Columns) && squares.Max() is var largest && largest > negligibleSquare)
        {
            var vector = Append(rest[Array.IndexOf(squares, largest)]);
            Dense.Scale(vector, 1 / Math.Sqrt(largest));
            for (int row = 0; row < squares.Length; row++)
            {
                if (squares[row] > negligibleSquare)
                {
                    Dense.AddScaled(rest[row], -Dense.Dot(rest[row], vector), vector);
                    squares[row] = Dense.Dot(rest[row], rest[row]);
                }
            }
        }
    }

    private Span<double> Append(ReadOnlySpan<double> vector)
    {
        if (Count == _vectors.Rows)
        {
            var larger = new Matrix(Count + Math.Max(32, Count / 2), _vectors.Columns);
            for (int row = 0; row < Count; row++)
            {
                _vectors[row].CopyTo(larger[row]);
            }

            _vectors = larger;
        }

        vector.CopyTo(_vectors[Count]);
        return _vectors[Count++];
    }
}
