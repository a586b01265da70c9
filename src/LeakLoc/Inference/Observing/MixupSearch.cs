using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Finds loggers whose clocks are off, or that have changed places.</summary>
/// <remarks>
/// Loggers swing together as demand and pumps do, and no leak changes that. So only each residual's departure from its mean is used.
/// With d(t) the χ² of those of an instant and S the number of sensors, the log-likelihood is −S/2 · Σ ln(S + d(t)), which is a Student
/// distribution's. A mix-up has no size to be fitted: putting it right either takes most of the loggers' misfit away, or adds to it.
/// </remarks>
internal sealed class MixupSearch
{
    // The logarithm of the odds against any one mix-up, of which there are hundreds.
    private const double LogOddsAgainst = 15;

    // It must also leave its loggers this many times less misfit, since a misfit that returns each day is no independent evidence.
    private const double LeastRatio = 3;

    // And it must fit: it gains these shares of what a fault of any kind would, in one of them and in all.
    private const double LeastShareOfOne = 0.9;
    private const double LeastShareOfAll = 0.3;

    // In m. Elevations in a sensor file are seldom wrong by half as much.
    private const double Astray = 8;

    private static readonly long[] Leads = [TimeOptions.Hour, -TimeOptions.Hour, 2 * TimeOptions.Hour, -2 * TimeOptions.Hour];

    private readonly InstantGroups _groups;
    private readonly Matrix[] _precisions;
    private readonly int[] _loggers;
    private readonly bool _hasOtherSensors;
    private readonly Matrix _raw;
    private readonly Matrix _alphas;
    private readonly double[] _squares;

    /// <param name="linearization">One with no events.</param>
    /// <param name="residuals">Its residuals, less any daily misfit.</param>
    public MixupSearch(Linearization linearization, Matrix residuals)
    {
        _groups = linearization.Groups;
        var layout = linearization.Context.Layout;
        var covariances = linearization.RandomCovariances(linearization.Point.Sizes);
        _precisions = linearization.ByRepresentative(instant => covariances[instant].Inverse());
        _loggers = [.. Enumerable.Range(0, layout.Count).Where(sensor => ErrorModel.IsLogger(layout.Sensors[sensor]))];
        _hasOtherSensors = layout.Count > _loggers.Length;
        _raw = residuals;
        var centred = _groups.Centred(residuals.Copy());
        _alphas = Matrix.OfRows([.. _precisions.Select((precision, instant) => precision.Times(centred[instant]))], layout.Count);
        _squares = [.. _precisions.Select((_, instant) => Dense.Dot(_alphas[instant], centred[instant]))];
    }

    /// <summary>The likeliest mix-up; null if none is likelier than not.</summary>
    public Mixup? Best() => Leads.Select(Clocks).Concat(Swaps()).Where(mixup => mixup.LogOdds > 0).MaxBy(mixup => mixup.LogOdds);

    /// <summary>The loggers that stay far from the model even at its quietest, and as far from most of the others.</summary>
    public static IEnumerable<Mixup> Strays(InstrumentedNetwork context, IReadOnlyList<ResidualSeries> records)
    {
        var loggers = (
            from sensor in context.Layout.Sensors.Index()
            let residuals = records.SelectMany(record => record.Residuals.Column(sensor.Index)).Where(double.IsFinite).ToArray()
            where ErrorModel.IsLogger(sensor.Item) && residuals.Length > 0
            select (sensor.Index, Offset: residuals.OrderBy(Math.Abs).ElementAt(residuals.Length / 10))).ToList();
        double shared = loggers.Select(logger => logger.Offset).Order().ElementAtOrDefault(loggers.Count / 2);
        return loggers.Where(logger => Math.Min(Math.Abs(logger.Offset), Math.Abs(logger.Offset - shared)) > Astray)
            .Select(logger => new Mixup([logger.Index], 0));
    }

    // Several clocks are often off together, and one alone then fits no better. So each logger's share of the move is fitted by least
    // squares. From those that want most of it, loggers are taken in or out one at a time while that gains.
    private Mixup Clocks(long lead)
    {
        var moves = Moves(new Mixup(_loggers, lead));
        var normal = new Matrix(_groups.Sensors, _groups.Sensors);
        double[] slopes = new double[normal.Rows];
        for (int instant = 0; instant < moves.Rows; instant++)
        {
            double weight = 1 / (_groups.Sensors + _squares.Skip(instant - 2).Take(5).Max());
            Dense.AddProduct(slopes, -weight, moves[instant], _alphas[instant]);
            Array.ForEach(_loggers, logger =>
                Dense.AddProduct(normal[logger], weight * moves[instant, logger], moves[instant], _precisions[instant][logger]));
        }

        for (int sensor = 0; sensor < normal.Rows; sensor++)
        {
            normal[sensor, sensor] = (normal[sensor, sensor] * (1 + 1e-6)) + 1e-12;
        }

        double[] shares = new Cholesky(normal).Solve(slopes);
        int[] moved = Array.FindAll(_loggers, logger => shares[logger] > 0.5);
        double gain = Gain(moved, moves);
        while (moved.Length > 0 && _loggers.Select(Toggled).MaxBy(trial => Gain(trial, moves)) is { } best && Gain(best, moves) > gain)
        {
            (moved, gain) = (best, Gain(best, moves));
        }

        // If all sensors are off together, it is the model's pattern that is late.
        return Weighed(new Mixup(moved, lead), moved.Length < _loggers.Length || _hasOtherSensors ? gain : 0);

        int[] Toggled(int logger) => moved.Contains(logger) ? [.. moved.Except([logger])] : [.. moved.Append(logger).Order()];
    }

    private IEnumerable<Mixup> Swaps()
    {
        var readings = _groups.Centred(Readings(_groups.Records));
        var moves = new Matrix(readings.Rows, readings.Columns);
        double[] offsets = MeansOf(_raw), levels = MeansOf(Readings(_groups.Records));
        foreach (var (one, other) in _loggers.SelectMany(one => _loggers.Where(other => other > one), (one, other) => (one, other)))
        {
            // A swap does not take the two much further from the model on average.
            double apart = levels[other] - levels[one];
            if (Math.Abs(offsets[one] + apart) + Math.Abs(offsets[other] - apart) > Math.Abs(offsets[one]) + Math.Abs(
                offsets[other]) + Astray)
            {
                continue;
            }
            for (int instant = 0; instant < moves.Rows; instant++)
            {
                bool hasBoth = _groups.Weight(one, instant) * _groups.Weight(other, instant) > 0;
                moves[instant, other] = -(moves[instant, one] = hasBoth ? readings[instant, other] - readings[instant, one] : 0);
            }

            yield return Weighed(new Mixup([one, other], 0), Gain([one, other], moves));
        }
    }

    private double[] MeansOf(Matrix values) =>
    [
        .. Enumerable.Range(0, values.Columns).Select(sensor =>
            values.Column(sensor).Where((_, instant) => _groups.Weight(sensor, instant) > 0).DefaultIfEmpty().Average()),
    ];

    private Mixup Weighed(Mixup mixup, double gain)
    {
        double least = _groups.Sensors / 2.0 * _squares.Length * Math.Log(
            1 + ((LeastRatio - 1) * mixup.Sensors.Length / 2 / _groups.Sensors));
        bool fits = gain > Math.Max(least, LogOddsAgainst) && gain > LeastShareOfAll * GainWithout(mixup.Sensors)
            && gain > LeastShareOfOne * mixup.Sensors.Max(sensor => GainWithout([sensor]));
        return mixup with { LogOdds = fits ? gain - LogOddsAgainst : double.NegativeInfinity };
    }

    // The log-likelihood that is gained if some sensors' misfit, given the others, were no more than theirs.
    private double GainWithout(int[] sensors) => _squares.Index().Sum(each =>
    {
        var precision = Matrix.OfRows(
            [.. sensors.Select(one => Array.ConvertAll(sensors, other => _precisions[each.Index][one, other]))], sensors.Length);
        double[] own = new Cholesky(precision).Whiten(Array.ConvertAll(sensors, sensor => _alphas[each.Index, sensor]));
        return Gain(each.Index, (each.Item - Dense.Dot(own, own)) * _groups.Sensors / Math.Max(_groups.Sensors - sensors.Length, 1));
    });

    private double Gain(int instant, double square) =>
        _groups.Sensors / 2.0 * Math.Log((_groups.Sensors + _squares[instant]) / (_groups.Sensors + Math.Max(square, 0)));

    // What putting it right adds to each reading; nothing to one that it loses.
    private Matrix Moves(Mixup mixup)
    {
        var moves = Readings([.. _groups.Records.Select(mixup.Undo)], double.NaN).AddScaled(-1, Readings(_groups.Records, double.NaN));
        for (int instant = 0; instant < moves.Rows; instant++)
        {
            foreach (ref double move in moves[instant])
            {
                move = double.IsNaN(move) ? 0 : move;
            }
        }

        return moves;
    }

    private Matrix Readings(IReadOnlyList<ResidualSeries> records, double gap = 0) => Matrix.OfRows(
        [.. _groups.Instants.Select(at => Enumerable.Range(0, _groups.Sensors)
            .Select(sensor => records[at.Record].Counts[at.Instant, sensor] > 0 ? records[at.Record].Measured(at.Instant, sensor) : gap)
            .ToArray())],
        _groups.Sensors);

    // The log-likelihood that is gained by making the moves of some sensors.
    private double Gain(int[] sensors, Matrix moves)
    {
        double gain = 0;
        for (int instant = 0; instant < moves.Rows; instant++)
        {
            double square = _squares[instant];
            foreach (int one in sensors)
            {
                double pull = 2 * _alphas[instant, one];
                foreach (int other in sensors)
                {
                    pull += _precisions[instant][one, other] * moves[instant, other];
                }

                square += moves[instant, one] * pull;
            }

            gain += Gain(instant, square);
        }

        return gain;
    }
}
