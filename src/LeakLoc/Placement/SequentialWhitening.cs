using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>Leak signatures in units of the errors, for a layout that grows a sensor at a time.</summary>
/// <remarks>
/// It is a block Cholesky factorization. A sensor's rows hold only what the sensors before it do not tell already, so adding one
/// leaves their rows as they are. The errors of all rows are independent, with unit variance.
/// </remarks>
internal sealed class SequentialWhitening
{
    /// <summary>The most sensors that can be tried at once. Their rows fill a matrix product's vectors, as one's would not.</summary>
    public const int MostTried = 4;

    private readonly ErrorCovariance _covariance;
    private readonly Contrast[] _contrasts;
    private readonly Matrix[] _inverses;
    private readonly Matrix[] _signatures;
    private readonly List<int> _sensors = [];
    private readonly ScratchPool<Workspace> _scratch;

    /// <param name="covariance">The observations and their errors.</param>
    /// <param name="baseline">The baseline's readings as a multiple of the record's.</param>
    /// <param name="capacity">The most sensors that will be added.</param>
    /// <param name="leak">Some columns of the observations' responses to leaks; null for all.</param>
    public SequentialWhitening(ErrorCovariance covariance, double baseline, int capacity, Matrix? leak = null)
    {
        (_covariance, _contrasts, Leak) = (covariance, Contrast.For(baseline), leak ?? covariance.Observations.Leak);
        int rows = capacity * Groups, tried = MostTried * Groups;
        _inverses = [.. _contrasts.Select(_ => new Matrix(rows, rows))];
        _signatures = [.. _contrasts.Select(_ => new Matrix(rows, Leak.Columns))];
        _scratch = new(() => new Workspace(new Matrix(rows, tried), new Matrix(rows, tried), new Matrix(tried, tried)));
    }

    /// <summary>The rows that a sensor has for each contrast.</summary>
    public int Groups => _covariance.Groups;

    public int RowsPerSensor => _contrasts.Length * Groups;

    private Matrix Leak { get; }

    private int Known => _sensors.Count * Groups;

    /// <summary>Room for the results of <see cref="Try"/>.</summary>
    public Matrix[] NewRows() => [.. _contrasts.Select(_ => new Matrix(MostTried * Groups, Leak.Columns))];

    /// <summary>The rows that each of a few sensors would add by itself. Many threads may ask at once.</summary>
    /// <param name="sensors">At most <see cref="MostTried"/>, none of which has been added.</param>
    /// <param name="rows">For each contrast, gets each sensor's rows in turn, with a column for each leak point.</param>
    public void Try(ReadOnlySpan<int> sensors, Matrix[] rows)
    {
        var scratch = _scratch.Rent();
        for (int c = 0; c < _contrasts.Length; c++)
        {
            Whiten(c, sensors, rows[c].Top(sensors.Length * Groups), scratch);
        }

        _scratch.Return(scratch);
    }

    /// <summary>Adds some sensors, and gives their rows.</summary>
    public Matrix Add(params ReadOnlySpan<int> sensors)
    {
        var rows = new Matrix(sensors.Length * RowsPerSensor, Leak.Columns);
        for (int i = 0; i < sensors.Length; i++)
        {
            Append(sensors[i]);
            for (int c = 0; c < _contrasts.Length; c++)
            {
                _signatures[c].Block(Known - Groups, 0, Groups, Leak.Columns).CopyInto(rows, (i * RowsPerSensor) + (c * Groups));
            }
        }

        return rows;
    }

    /// <summary>Makes the layout just these sensors, and gives all its rows for each contrast. The next change overwrites them.</summary>
    public Matrix[] Hold(int[] sensors)
    {
        int same = sensors.AsSpan().CommonPrefixLength(CollectionsMarshal.AsSpan(_sensors));
        _sensors.RemoveRange(same, _sensors.Count - same);
        Array.ForEach(sensors[same..], Append);
        return Array.ConvertAll(_signatures, signatures => signatures.Top(Known));
    }

    /// <summary>
    /// The rows that some sensors with no baseline would add together. All but the last must have been prepared. Many threads may ask.
    /// </summary>
    public Matrix TryWithoutBaseline(int[] sensors)
    {
        int size = sensors.Length * Groups, known = Known;
        Matrix covariance = new(size, size), innovations = new(size, Leak.Columns);
        foreach (var (i, sensor) in sensors.Index())
        {
            _covariance.Between(sensors.AsSpan(0, i), [sensor], Contrast.Alone, covariance.Block(0, i * Groups, i * Groups, Groups));
            _covariance.AddOwn(sensor, Contrast.Alone, covariance, i * Groups);
            Leak.Block(sensor * Groups, 0, Groups, Leak.Columns).CopyInto(innovations, i * Groups);
        }

        covariance = covariance.Transposed().MirrorLower();
        foreach (var (c, contrast) in _contrasts.Index())
        {
            var between = new Matrix(known, size);
            _covariance.Between(CollectionsMarshal.AsSpan(_sensors), sensors, contrast.WithRecord, between);
            var shared = Inverse(c) * between;
            covariance.AddTransposedProduct(-1, shared, shared);
            innovations.AddTransposedProduct(-1, shared, _signatures[c].Top(known));
        }

        return new Cholesky(covariance).Whitener * innovations;
    }

    /// <summary>The rows that an added sensor would have had if it had come last: what no other sensor tells.</summary>
    /// <remarks>Its readings move the whitened rows along its columns of the inverse factor, so these are the parts along those.</remarks>
    public Matrix OnlyFrom(int sensor)
    {
        int known = Known;
        var rows = new Matrix(_contrasts.Length * Groups, Leak.Columns);
        for (int c = 0; c < _contrasts.Length; c++)
        {
            var directions = _inverses[c].Block(0, _sensors.IndexOf(sensor) * Groups, known, Groups).Transposed();
            var whitener = new Cholesky(directions.TimesOwnTranspose()).Whitener;
            (whitener * (directions * _signatures[c].Top(known))).CopyInto(rows, c * Groups);
        }

        return rows;
    }

    private Matrix Inverse(int contrast) => _inverses[contrast].Block(0, 0, Known, Known);

    // With S = W·Cₖₛ and L·Lᵀ = Cₛₛ − Sᵀ·S, the inverse factor W gains the rows L⁻¹·[−Sᵀ·W, I].
    private void Append(int sensor)
    {
        var scratch = _scratch.Rent();
        for (int c = 0; c < _contrasts.Length; c++)
        {
            Whiten(c, [sensor], _signatures[c].Block(Known, 0, Groups, Leak.Columns), scratch);
            var rows = _inverses[c].Block(Known, 0, Groups, Known + Groups).Clear();
            rows.Block(0, 0, Groups, Known).AddTransposedProduct(-1, scratch.Shared.Block(0, 0, Known, Groups), Inverse(c));
            for (int group = 0; group < Groups; group++)
            {
                rows[group, Known + group] = 1;
            }

            Substitute(scratch.Factors, 0, rows);
        }

        _scratch.Return(scratch);
        _covariance.Prepare(sensor);
        _sensors.Add(sensor);
    }

    // Each sensor's rows are L⁻¹·(its responses − Sᵀ·the rows so far).
    [MethodImpl(Kernel.Hot)]
    private void Whiten(int contrast, ReadOnlySpan<int> sensors, Matrix rows, Workspace scratch)
    {
        int known = Known, groups = Groups;
        var between = scratch.Between.Block(0, 0, known, rows.Rows);
        _covariance.Between(CollectionsMarshal.AsSpan(_sensors), sensors, _contrasts[contrast], between);
        var shared = scratch.Shared.Top(known).Clear().Block(0, 0, known, rows.Rows).AddProduct(1, Inverse(contrast), between);
        var factors = scratch.Factors.Clear().Block(0, 0, rows.Rows, rows.Rows).AddTransposedProduct(-1, shared, shared);
        for (int row = 0; row < rows.Rows; row++)
        {
            TensorPrimitives.Multiply(Leak[(sensors[row / groups] * groups) + (row % groups)], _contrasts[contrast].Leak, rows[row]);
        }

        rows.AddTransposedProduct(-1, shared, _signatures[contrast].Top(known));
        for (int i = 0; i < sensors.Length; i++)
        {
            _covariance.AddOwn(sensors[i], _contrasts[contrast], factors, i * groups);
            Factor(factors, i * groups);
            Substitute(factors, i * groups, rows);
        }
    }

    // Turns one sensor's block on the diagonal into its Cholesky factor L.
    [MethodImpl(Kernel.Hot)]
    private void Factor(Matrix blocks, int first)
    {
        for (int row = first; row < first + Groups; row++)
        {
            for (int column = first; column <= row; column++)
            {
                double rest = blocks[row, column];
                for (int earlier = first; earlier < column; earlier++)
                {
                    rest -= blocks[row, earlier] * blocks[column, earlier];
                }

                blocks[row, column] = column < row ? rest / blocks[column, column]
                    : rest > 0 ? Math.Sqrt(rest)
                    : throw new ArithmeticException("A covariance is not positive definite.");
            }
        }
    }

    // Multiplies one sensor's rows by its L⁻¹.
    [MethodImpl(Kernel.Hot)]
    private void Substitute(Matrix factors, int first, Matrix rows)
    {
        for (int row = first; row < first + Groups; row++)
        {
            for (int earlier = first; earlier < row; earlier++)
            {
                Dense.AddScaled(rows[row], -factors[row, earlier], rows[earlier]);
            }

            Dense.Scale(rows[row], 1 / factors[row, row]);
        }
    }

    private sealed record Workspace(Matrix Between, Matrix Shared, Matrix Factors);
}
