using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A size for each of <see cref="ErrorSources.All"/>, with what was believed of it beforehand. Immutable.</summary>
/// <remarks>The logarithm of a size has a Student prior, so that readings which insist can take it far from the usual.</remarks>
internal sealed class VarianceComponents
{
    // The scales of those priors: the errors that every model has differ less between networks than those that some lack.
    private const double CommonSpread = 0.7;
    private const double OccasionalSpread = 1.2;
    private const double Freedom = 3;

    // A source that follows another is left out, which saves its cost, until that one's mean value is this.
    private const double LeastFollowed = 0.02;

    // Where an option describes the errors of a kind, the others of that kind start from this share of their usual size.
    private const double DormantShare = 0.1;

    private static readonly Dictionary<ErrorSource, int> IndexOf = ErrorSources.All.Index()
        .ToDictionary(each => each.Item, each => each.Index);

    private readonly double[] _sizes;
    private readonly Prior[] _priors;

    private VarianceComponents(double[] sizes, Prior[] priors) => (_sizes, _priors) = (sizes, priors);

    /// <summary>The logarithm of the prior density of the sizes, but for a constant.</summary>
    public double LogPrior => Free.Sum(source => LogPriorOf(source, _sizes[source]));

    /// <summary>The indices of the sources whose sizes are estimated.</summary>
    public IEnumerable<int> Free => Enumerable.Range(0, _sizes.Length).Where(source => _priors[source].Spread > 0 && _sizes[source] > 0);

    public double this[int source] => _sizes[source];

    public double this[ErrorSource source] => _sizes[IndexOf[source]];

    /// <summary>The sizes that the options state, and the usual ones for the rest.</summary>
    public static VarianceComponents Initial(ErrorModel given, ModelParts mayBeWrong = ModelParts.All)
    {
        Prior[] priors = [.. ErrorSources.All.Select(source =>
            source.NeedsBaseline || (source.Persistence == Persistence.Permanent && !mayBeWrong.HasFlag(source.Shape.Part)) ? default
                : PriorOf(source, given))];
        return new VarianceComponents([.. priors.Select(prior => prior.Centre)], priors);
    }

    /// <summary>Whether a source is one that the options leave out, and that only readings could bring in.</summary>
    public static bool IsDormant(ErrorSource source, ErrorModel given) =>
        !source.IsKnown && source.Option?.Invoke(given) is null
            && (source.Option is not null || source.Akin is null || source.Akin(given) is not null);

    /// <summary>
    /// These sizes as what a case starts from. Its random errors may prove larger than the baseline's, and never smaller.
    /// </summary>
    public VarianceComponents ForCase(ErrorModel given)
    {
        Prior[] priors =
        [
            .. ErrorSources.All.Select((source, i) => source.NeedsBaseline ? PriorOf(source, given)
                : source.IsSystematic ? new Prior(_sizes[i], 0, 0)
                : new Prior(_sizes[i], _priors[i].Spread > 0 || source == ErrorSources.DemandNoise ? CommonSpread : 0, _sizes[i])),
        ];
        return new VarianceComponents([.. priors.Select(prior => prior.Centre)], priors);
    }

    /// <summary>These sizes, with those that follow another source moved to what its fitted values lead one to expect.</summary>
    /// <remarks>They are not estimated further, or background leakage would grow uneven enough to swallow the leak itself.</remarks>
    public VarianceComponents Following(IReadOnlyDictionary<ErrorSource, double[]> fitted)
    {
        double[] sizes = [.. _sizes];
        Prior[] priors = [.. _priors];
        for (int i = 0; i < sizes.Length; i++)
        {
            if (ErrorSources.All[i].Follows is var (source, multiple) && fitted.GetValueOrDefault(source) is [_, ..] values
                && values.Average() > LeastFollowed && multiple * values.Average() is var expected && expected > _priors[i].Centre)
            {
                (sizes[i], priors[i]) = (expected, new Prior(expected, 0, 0));
            }
        }

        return new VarianceComponents(sizes, priors);
    }

    /// <summary>These sizes, with one of them no longer estimated.</summary>
    public VarianceComponents WithFixed(ErrorSource source) =>
        new(_sizes, [.. _priors.Select((prior, i) => i == IndexOf[source] ? new Prior(_sizes[i], 0, 0) : prior)]);

    /// <summary>The size that a source was believed to have before these readings.</summary>
    public double Expected(int source) => _priors[source].Centre;

    /// <summary>These sizes, with each estimated one multiplied by a factor as far as its limits allow.</summary>
    public VarianceComponents Scaled(Func<int, double> factor)
    {
        double[] sizes = [.. _sizes];
        foreach (int source in Free)
        {
            double least = _priors[source].Least;
            sizes[source] = Math.Clamp(sizes[source] * factor(source), least, Math.Max(ErrorSources.All[source].Most, least));
        }

        return new VarianceComponents(sizes, _priors);
    }

    /// <summary>
    /// These sizes and their priors, with all that are estimated and outlast a day multiplied alike. Itself if there are none.
    /// </summary>
    public VarianceComponents WithCommonFactor(double factor)
    {
        int[] scaled = [.. Free.Where(source => ErrorSources.All[source].Persistence >= Persistence.Day)];
        return !scaled.Any(source => ErrorSources.All[source].Option is not null) ? this : new VarianceComponents(
            [.. _sizes.Select((size, source) => scaled.Contains(source) ? size * factor : size)],
            [.. _priors.Select((prior, source) => scaled.Contains(source) ? prior with { Centre = prior.Centre * factor } : prior)]);
    }

    public double LogPriorOf(int source, double size)
    {
        double distance = Math.Log(size / _priors[source].Centre) / _priors[source].Spread;
        return -(Freedom + 1) / 2 * Math.Log(1 + (distance * distance / Freedom));
    }

    /// <summary>
    /// The slope of the log-prior against the logarithm of a source's size, and the curvature of the Gaussian that touches it there.
    /// </summary>
    public (double Slope, double Curvature) PriorDerivatives(int source)
    {
        double offset = Math.Log(_sizes[source] / _priors[source].Centre);
        double curvature = (Freedom + 1) / ((Freedom * Math.Pow(_priors[source].Spread, 2)) + (offset * offset));
        return (-curvature * offset, curvature);
    }

    /// <summary>The sizes that have options, over an error model that gives the rest.</summary>
    public ErrorModel ToErrorModel(ErrorModel rest) => rest with
    {
        SensorNoise = this[ErrorSources.SensorNoise],
        FlowNoise = this[ErrorSources.FlowNoise],
        DemandNoise = this[ErrorSources.DemandNoise],
        PatternNoise = this[ErrorSources.PatternNoise],
        DemandDrift = this[ErrorSources.DemandDrift],
        SensorOffset = this[ErrorSources.SensorOffset],
        DemandBias = this[ErrorSources.DemandBias],
        RoughnessBias = this[ErrorSources.RoughnessBias],
    };

    private static Prior PriorOf(ErrorSource source, ErrorModel given) =>
        source.IsKnown ? new Prior(source.Usual, 0, 0)
        : source.Option?.Invoke(given) is { } stated ? new Prior(stated, 0, 0)
        : source.Akin?.Invoke(given) is { } akin
            ? new Prior(source.Usual * DormantShare * akin / (source.Akin(ErrorModel.Default) ?? 1), OccasionalSpread, 0)
        : new Prior(source.Usual, source.Option?.Invoke(ErrorModel.Default) > 0 ? CommonSpread : OccasionalSpread, source.Least);

    /// <summary>A prior for a size. A spread of zero fixes it.</summary>
    private readonly record struct Prior(double Centre, double Spread, double Least);
}
