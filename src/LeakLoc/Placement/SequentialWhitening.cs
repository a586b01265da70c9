using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>Leak signatures in units of the errors, for a layout that grows a sensor at a time.</summary>
/// <remarks>
/// It is a block Cholesky factorization. A sensor's rows hold only what the sensors before it do not tell already, so adding one
/// leaves their rows as they are. The errors of all rows are independent, with unit variance.
/// </remarks>
internal sealed class SequentialWhitening
{
    private readonly ErrorCovariance _covariance;
    private readonly Contrast[] _contrasts;
    private readonly Matrix[] _inverses;
    private readonly Matrix[] _signatures;
    private readonly List<int> _sensors = [];

    /// <param name="covariance">The observations and their errors.</param>
    /// <param name="baseline">The baseline's readings as a multiple of the record's.</param>
    /// <param name="capacity">The most sensors that will be added.</param>
    /// <param name="leak">Some columns of the observations' responses to leaks; null for all.</param>
    public SequentialWhitening(ErrorCovariance covariance, double baseline, int capacity, Matrix? leak = null)
    {
        (_covariance, _contrasts, Leak) = (covariance, Contrast.For(baseline), leak ?? covariance.Observations.Leak);
        _inverses = [.. _contrasts.Select(_ => new Matrix(0, 0))];
        _signatures = [.. _contrasts.Select(_ => new Matrix(capacity * Groups, Leak.Columns))];
    }

    private int Groups => _covariance.Observations.Groups;

    private Matrix Leak { get; }

    /// <summary>The rows that a sensor would add, with a column for each leak point. Many threads may ask at once.</summary>
    public Matrix Try(int sensor) => Rows(sensor, keep: false);

    /// <summary>Adds a sensor, and gives its rows.</summary>
    public Matrix Add(int sensor)
    {
        var rows = Rows(sensor, keep: true);
        _covariance.Prepare(sensor);
        _sensors.Add(sensor);
        return rows;
    }

    /// <summary>
    /// The rows that some sensors with no baseline would add together. All but the last must have been prepared. Many threads may ask.
    /// </summary>
    public Matrix TryWithoutBaseline(int[] sensors)
    {
        int size = sensors.Length * Groups, known = _sensors.Count * Groups;
        Matrix covariance = new(size, size), innovations = new(size, Leak.Columns);
        foreach (var (i, sensor) in sensors.Index())
        {
            _covariance.Between(sensors[..i], sensor, Contrast.Alone).Transposed().CopyInto(covariance, i * Groups);
            _covariance.Own(sensor, Contrast.Alone).CopyInto(covariance, i * Groups, i * Groups);
            Leak.Block(sensor * Groups, 0, Groups, Leak.Columns).CopyInto(innovations, i * Groups);
        }

        covariance.MirrorLower();
        foreach (var (c, contrast) in _contrasts.Index())
        {
            var between = new Matrix(known, size);
            foreach (var (i, sensor) in sensors.Index())
            {
                _covariance.Between(_sensors, sensor, contrast.WithRecord).CopyInto(between, 0, i * Groups);
            }

            var shared = _inverses[c] * between;
            covariance.AddTransposedProduct(-1, shared, shared);
            innovations.AddTransposedProduct(-1, shared, _signatures[c].Top(known));
        }

        return new Cholesky(covariance).Whitener * innovations;
    }

    /// <summary>The rows that an added sensor would have had if it had come last: what no other sensor tells.</summary>
    /// <remarks>Its readings move the whitened rows along its columns of the inverse factor, so these are the parts along those.</remarks>
    public Matrix OnlyFrom(int sensor)
    {
        int known = _sensors.Count * Groups;
        var rows = new Matrix(_contrasts.Length * Groups, Leak.Columns);
        for (int c = 0; c < _contrasts.Length; c++)
        {
            var directions = _inverses[c].Block(0, _sensors.IndexOf(sensor) * Groups, known, Groups).Transposed();
            var whitener = new Cholesky(directions.TimesOwnTranspose()).Whitener;
            (whitener * (directions * _signatures[c].Top(known))).CopyInto(rows, c * Groups);
        }

        return rows;
    }

    private Matrix Rows(int sensor, bool keep)
    {
        int known = _sensors.Count * Groups;
        var rows = new Matrix(_contrasts.Length * Groups, Leak.Columns);
        for (int i = 0; i < _contrasts.Length; i++)
        {
            var shared = _inverses[i] * _covariance.Between(_sensors, sensor, _contrasts[i]);
            var whitener = new Cholesky(_covariance.Own(sensor, _contrasts[i]).AddTransposedProduct(-1, shared, shared)).Whitener;
            var innovations = Leak.Block(sensor * Groups, 0, Groups, Leak.Columns).Copy().Scale(_contrasts[i].Leak)
                .AddTransposedProduct(-1, shared, _signatures[i].Top(known));
            var whitened = whitener * innovations;
            whitened.CopyInto(rows, i * Groups);
            if (keep)
            {
                whitened.CopyInto(_signatures[i], known);
                var inverse = new Matrix(known + Groups, known + Groups);
                _inverses[i].CopyInto(inverse, 0);
                (whitener * new Matrix(Groups, known).AddTransposedProduct(-1, shared, _inverses[i])).CopyInto(inverse, known);
                whitener.CopyInto(inverse, known, known);
                _inverses[i] = inverse;
            }
        }

        return rows;
    }
}
