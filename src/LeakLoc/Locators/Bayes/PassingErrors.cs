using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>Measures the errors that change from instant to instant in what a fit leaves over.</summary>
internal sealed class PassingErrors
{
    // By chance a gain of 7 comes once in ten thousand records.
    private const double Charge = 7;

    private const double MostDemandNoise = 0.8;
    private const int MostSwings = 4;
    private const int LeastInstantsForSwing = 8;

    private readonly LinearModel _model;
    private readonly ErrorSizes _sizes;
    private readonly Scatter[] _sensors;
    private readonly (double Square, int Count)[] _instants;
    private readonly List<(double[] Alpha, Matrix Precision)> _ordinary = [];

    /// <param name="model">The records.</param>
    /// <param name="sizes">The sizes that <paramref name="covariance"/> was built with.</param>
    /// <param name="covariance">The covariance.</param>
    /// <param name="residuals">The residuals less any leak.</param>
    public PassingErrors(LinearModel model, ErrorSizes sizes, StackedCovariance covariance, Matrix residuals)
    {
        (_model, _sizes) = (model, sizes);
        var layout = model.Context.Layout;
        Matrix weighed = covariance.Weigh(residuals), left = covariance.Unexplained(residuals);
        (_sensors, _instants) = (new Scatter[layout.Count], new (double, int)[residuals.Rows]);
        for (int index = 0; index < residuals.Rows; index++)
        {
            var instant = model.Instants[index];
            int[] used = [.. Enumerable.Range(0, layout.Count).Where(sensor => sizes.Uses(instant, sensor))];
            _instants[index] = (Dense.Dot(left[index], left[index]), used.Length);
            if (sizes.InstantScale.ContainsKey(index))
            {
                continue;
            }

            var precision = covariance.PrecisionBlock(index);
            double[] alpha = [.. weighed[index]];
            _ordinary.Add((alpha, precision));
            var product = precision * instant.DemandCovariance;
            Demand += new Scatter(Dense.Dot(alpha, instant.DemandCovariance.Times(alpha)), precision.Dot(instant.DemandCovariance),
                product.Dot(product.Transposed()));
            Pattern += Along(instant.AllDemands, alpha, precision);
            Pressure += OfSensors(
                precision, alpha, used, sensor => Unstated(sensor, ErrorModel.IsLogger(layout.Sensors[sensor])) / instant.Count[sensor]);
            Flow += OfSensors(precision, alpha, used, sensor =>
                Unstated(sensor, layout.Sensors[sensor].Kind == SensorKind.Flow) * instant.Size[sensor] * instant.Size[sensor]
                    / instant.Count[sensor]);
            AllLoggers += OfSensors(precision, alpha, used, sensor => ErrorModel.IsLogger(layout.Sensors[sensor]) ? 1 : 0);
            foreach (int sensor in used)
            {
                _sensors[sensor] += new Scatter(
                    alpha[sensor] * alpha[sensor], precision[sensor, sensor], precision[sensor, sensor] * precision[sensor, sensor]);
            }
        }

        double Unstated(int sensor, bool ofKind) => ofKind && layout.Sensors[sensor].Noise is null ? 1 : 0;
    }

    /// <summary>Of each junction's demand.</summary>
    private Scatter Demand { get; }

    /// <summary>Of all demands together.</summary>
    private Scatter Pattern { get; }

    /// <summary>Of the loggers that have no noise of their own.</summary>
    private Scatter Pressure { get; }

    /// <summary>Of the flow meters that have no noise of their own, as a share of the reading.</summary>
    private Scatter Flow { get; }

    private Scatter AllLoggers { get; }

    /// <summary>The ways in which the passing errors could be larger than stated.</summary>
    public IEnumerable<Remedy> Remedies()
    {
        var sensors = _model.Context.Layout.Sensors;
        yield return Raised(_sizes.Model.DemandNoise, Demand) > MostDemandNoise ? Remedy.None
            : new(Demand.Gain - Charge, () => _sizes.Model = _sizes.Model with { DemandNoise = Raised(_sizes.Model.DemandNoise, Demand) });
        yield return new(
            Pattern.Gain - Charge, () => _sizes.Model = _sizes.Model with { PatternNoise = Raised(_sizes.Model.PatternNoise, Pattern) });
        yield return new(AllLoggers.Gain - Charge, () =>
        {
            for (int sensor = 0; sensor < sensors.Length; sensor++)
            {
                _sizes.ExtraVariance[sensor] += ErrorModel.IsLogger(sensors[sensor]) ? AllLoggers.Shortfall : 0;
            }
        });
        foreach (var (sensor, scatter) in _sensors.Index())
        {
            yield return new(scatter.Gain - Charge - Math.Log(sensors.Length), () => _sizes.ExtraVariance[sensor] += scatter.Shortfall);
        }

        yield return OddInstants();
        yield return Swing();
    }

    /// <summary>The sizes of the passing errors that the user left open, a step nearer to those that fit best.</summary>
    public ErrorModel Reestimate()
    {
        var (given, now, usual) = (_model.Context.Options.Errors, _sizes.Model, ErrorModel.Default);
        return now with
        {
            SensorNoise = given.SensorNoise is null
                ? Math.Max(Next(now.SensorNoise, usual.SensorNoise, Pressure), SizeEstimates.LeastSensorNoise)
                : now.SensorNoise,
            FlowNoise = given.FlowNoise is null ? Math.Max(SizeEstimates.Capped(
                Next(now.FlowNoise, usual.FlowNoise, Flow), usual.FlowNoise), SizeEstimates.LeastFlowNoise) : now.FlowNoise,
            DemandNoise = given.DemandNoise is null
                ? SizeEstimates.Capped(Next(now.DemandNoise, usual.DemandNoise, Demand), usual.DemandNoise)
                : now.DemandNoise,
            PatternNoise = given.PatternNoise is null && now.PatternNoise > 0
                ? Next(now.PatternNoise, now.PatternNoise, Pattern)
                : now.PatternNoise,
        };

        static double Next(double? size, double? usual, Scatter scatter)
        {
            double variance = size * size ?? 0;
            return SizeEstimates.Blend(variance * variance * scatter.Seen, variance * scatter.Expected, usual);
        }
    }

    private static double Raised(double? size, Scatter scatter) => Math.Sqrt((size * size ?? 0) + scatter.Shortfall);

    private static Scatter Along(double[] direction, double[] alpha, Matrix precision)
    {
        double along = Dense.Dot(alpha, direction), weight = Dense.Dot(direction, precision.Times(direction));
        return new Scatter(along * along, weight, weight * weight);
    }

    private static Scatter OfSensors(Matrix precision, double[] alpha, int[] used, Func<int, double> shape)
    {
        double[] shapes = Array.ConvertAll(used, sensor => shape(sensor));
        double seen = 0, expected = 0, information = 0;
        for (int i = 0; i < used.Length; i++)
        {
            seen += shapes[i] * alpha[used[i]] * alpha[used[i]];
            expected += shapes[i] * precision[used[i], used[i]];
            for (int j = 0; j < used.Length && shapes[i] > 0; j++)
            {
                information += shapes[i] * shapes[j] * precision[used[i], used[j]] * precision[used[i], used[j]];
            }
        }

        return new Scatter(seen, expected, information);
    }

    // The direction in which the sensors stray together most, against what is expected: the leading eigenvector, by power iteration.
    private Remedy Swing()
    {
        int count = _sensors.Length, used = _sensors.Count(sensor => sensor.Expected > 0), instants = _ordinary.Count;
        if (used < 2 || instants < LeastInstantsForSwing || _sizes.Swings.Count >= Math.Min(MostSwings, used / 2))
        {
            return Remedy.None;
        }

        Matrix expected = new(count, count), seen = new(instants, count);
        _ordinary.ForEach(instant => expected.AddScaled(1, instant.Precision));
        for (int sensor = 0; sensor < count; sensor++)
        {
            expected[sensor, sensor] += _sensors[sensor].Expected > 0 ? 0 : 1;
        }

        var whitener = expected.Cholesky().InverseOfLower();
        for (int instant = 0; instant < instants; instant++)
        {
            whitener.Times(_ordinary[instant].Alpha).CopyTo(seen[instant]);
        }

        double[] direction = [.. seen[Enumerable.Range(0, instants).MaxBy(instant => Dense.Dot(seen[instant], seen[instant]))]];
        for (int iteration = 0; iteration < 30; iteration++)
        {
            direction = seen.TransposedTimes(seen.Times(direction));
            Dense.Scale(direction, 1 / Math.Sqrt(Dense.Dot(direction, direction) + 1e-300));
        }

        direction = whitener.TransposedTimes(direction);
        var scatter = _ordinary.Aggregate(default(Scatter), (sum, instant) => sum + Along(direction, instant.Alpha, instant.Precision));
        Dense.Scale(direction, Math.Sqrt(Math.Max(scatter.Shortfall, 0)));

        // Pure noise has a leading eigenvalue too, near the edge of the Marchenko-Pastur law.
        double byChance = 1.3 * Math.Pow(1 + Math.Sqrt((double)used / instants), 2);
        return new Remedy(scatter.Gain - new Scatter(byChance * instants, instants, instants).Gain - Charge, () =>
        {
            _sizes.Swings.Add(direction);
            _sizes.SwingExcess = Math.Max(_sizes.SwingExcess, scatter.Seen / scatter.Expected);
        });
    }

    // A pump that the model starts at the wrong time, or a hydrant opened for an hour, spoils a few instants and leaves the rest.
    // A gross one drags the fit with it, so each is judged against the median.
    private Remedy OddInstants()
    {
        double[] means = [.. _instants.Where(instant => instant.Count > 0).Select(instant => instant.Square / instant.Count).Order()];
        double usual = Math.Max(1, means.Length > 0 ? means[means.Length / 2] : 1), charge = Charge + Math.Log(_instants.Length);
        var odd = _instants
            .Select((instant, index) => (Index: index, Scale: instant.Square / instant.Count / usual, instant.Count))
            .Where(instant => means.Length >= 3 && new Scatter(instant.Scale * instant.Count, instant.Count, instant.Count).Gain > charge)
            .ToList();
        return new Remedy(
            odd.Sum(instant => new Scatter(instant.Scale * usual * instant.Count, instant.Count, instant.Count).Gain - charge),
            () => odd.ForEach(instant => _sizes.InstantScale[instant.Index] = _sizes.InstantScale.GetValueOrDefault(
                instant.Index, 1) * instant.Scale * usual));
    }
}
