using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>A change to the error model, and the logarithm of the factor by which it makes the readings likelier, less a charge for its freedom.</summary>
internal sealed record Remedy(double Gain, Action Apply);

/// <summary>What the residuals say of one kind of error whose covariance is σ²·K. With α = C⁻¹r, the sums are over the instants.</summary>
/// <param name="Seen">αᵀKα.</param>
/// <param name="Expected">tr(C⁻¹K), which is what <paramref name="Seen"/> should come to.</param>
/// <param name="Information">tr((C⁻¹K)²), which is half its variance.</param>
internal readonly record struct Scatter(double Seen, double Expected, double Information)
{
    /// <summary>The variance to add, by a step of Fisher scoring.</summary>
    public double Shortfall => (Seen - Expected) / Information;

    /// <summary>The log-likelihood that adding it gains; zero if the error is no larger than stated.</summary>
    public double Gain => Seen > Expected && Information > 0
        ? Expected * Expected / Information / 2 * ((Seen / Expected) - 1 - Math.Log(Seen / Expected))
        : 0;

    public static Scatter operator +(Scatter a, Scatter b) => new(a.Seen + b.Seen, a.Expected + b.Expected, a.Information + b.Information);
}

/// <summary>Measures the errors that change from instant to instant in what a fit leaves over.</summary>
internal sealed class PassingErrors
{
    // By chance a gain of 7 comes once in ten thousand records.
    private const double Charge = 7;

    private readonly LinearModel _model;
    private readonly ErrorSizes _sizes;
    private readonly Scatter[] _sensors;
    private readonly (double Square, int Count)[] _instants;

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
            var product = precision * instant.DemandCovariance;
            Demand += new Scatter(Dense.Dot(alpha, instant.DemandCovariance.Times(alpha)), precision.Dot(instant.DemandCovariance), product.Dot(product.Transposed()));
            double along = Dense.Dot(alpha, instant.AllDemands), weight = Dense.Dot(instant.AllDemands, precision.Times(instant.AllDemands));
            Pattern += new Scatter(along * along, weight, weight * weight);
            Pressure += OfSensors(precision, alpha, used, sensor => Unstated(sensor, ErrorModel.IsLogger(layout.Sensors[sensor])) / instant.Count[sensor]);
            Flow += OfSensors(precision, alpha, used, sensor =>
                Unstated(sensor, layout.Sensors[sensor].Kind == SensorKind.Flow) * instant.Size[sensor] * instant.Size[sensor] / instant.Count[sensor]);
            AllLoggers += OfSensors(precision, alpha, used, sensor => ErrorModel.IsLogger(layout.Sensors[sensor]) ? 1 : 0);
            foreach (int sensor in used)
            {
                _sensors[sensor] += new Scatter(alpha[sensor] * alpha[sensor], precision[sensor, sensor], precision[sensor, sensor] * precision[sensor, sensor]);
            }
        }

        double Unstated(int sensor, bool ofKind) => ofKind && layout.Sensors[sensor].Noise is null ? 1 : 0;
    }

    /// <summary>Of each junction's demand.</summary>
    public Scatter Demand { get; }

    /// <summary>Of all demands together.</summary>
    public Scatter Pattern { get; }

    /// <summary>Of the loggers that have no noise of their own.</summary>
    public Scatter Pressure { get; }

    /// <summary>Of the flow meters that have no noise of their own, as a share of the reading.</summary>
    public Scatter Flow { get; }

    private Scatter AllLoggers { get; }

    /// <summary>The ways in which the passing errors could be larger than stated.</summary>
    public IEnumerable<Remedy> Remedies()
    {
        var sensors = _model.Context.Layout.Sensors;
        yield return new(Demand.Gain - Charge, () => _sizes.Model = _sizes.Model with { DemandNoise = Raised(_sizes.Model.DemandNoise, Demand) });
        yield return new(Pattern.Gain - Charge, () => _sizes.Model = _sizes.Model with { PatternNoise = Raised(_sizes.Model.PatternNoise, Pattern) });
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
    }

    private static double Raised(double? size, Scatter scatter) => Math.Sqrt((size * size ?? 0) + scatter.Shortfall);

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
            () => odd.ForEach(instant => _sizes.InstantScale[instant.Index] = _sizes.InstantScale.GetValueOrDefault(instant.Index, 1) * instant.Scale * usual));
    }
}
