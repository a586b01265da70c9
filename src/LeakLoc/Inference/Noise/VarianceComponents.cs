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
    private readonly Belief[] _beliefs;

    private VarianceComponents(double[] sizes, Belief[] beliefs) => (_sizes, _beliefs) = (sizes, beliefs);

    /// <summary>The logarithm of the prior density of the sizes, but for a constant.</summary>
    public double LogPrior => Free.Sum(source => LogPriorOf(source, _sizes[source]));

    /// <summary>The indices of the sources whose sizes are estimated.</summary>
    public IEnumerable<int> Free => Enumerable.Range(0, _sizes.Length).Where(source => _beliefs[source].Spread > 0 && _sizes[source] > 0);

    public double this[int source] => _sizes[source];

    public double this[ErrorSource source] => _sizes[IndexOf[source]];

    /// <summary>The sizes that the options state, and the usual ones for the rest.</summary>
    public static VarianceComponents Initial(ErrorModel given, ModelParts mayBeWrong = ModelParts.All)
    {
        Belief[] beliefs = [.. ErrorSources.All.Select(source =>
            source.NeedsBaseline || (source.Persistence == Persistence.Permanent && !mayBeWrong.HasFlag(source.Shape.Part)) ? default
                : BeliefIn(source, given))];
        return new VarianceComponents([.. beliefs.Select(belief => belief.Centre)], beliefs);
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
        Belief[] beliefs =
        [
            .. ErrorSources.All.Select((source, i) => source.NeedsBaseline ? BeliefIn(source, given)
                : source.IsSystematic ? new Belief(_sizes[i], 0, 0)
                : new Belief(_sizes[i], _beliefs[i].Spread > 0 || source == ErrorSources.DemandNoise ? CommonSpread : 0, _sizes[i])),
        ];
        return new VarianceComponents([.. beliefs.Select(belief => belief.Centre)], beliefs);
    }

    /// <summary>These sizes, with those that follow another source moved to what its fitted values lead one to expect.</summary>
    public VarianceComponents Following(IReadOnlyDictionary<ErrorSource, double[]> fitted)
    {
        double[] sizes = [.. _sizes];
        Belief[] beliefs = [.. _beliefs];
        for (int i = 0; i < sizes.Length; i++)
        {
            if (ErrorSources.All[i].Follows is var (source, multiple) && fitted.GetValueOrDefault(source) is [_, ..] values
                && values.Average() > LeastFollowed && multiple * values.Average() is var expected && expected > _beliefs[i].Centre)
            {
                sizes[i] = Math.Max(sizes[i], expected);
                beliefs[i] = new Belief(expected, CommonSpread, expected / 2);
            }
        }

        return new VarianceComponents(sizes, beliefs);
    }

    /// <summary>These sizes, with one of them no longer estimated.</summary>
    public VarianceComponents WithFixed(ErrorSource source) =>
        new(_sizes, [.. _beliefs.Select((belief, i) => i == IndexOf[source] ? new Belief(_sizes[i], 0, 0) : belief)]);

    /// <summary>The size that a source was believed to have before these readings.</summary>
    public double Expected(int source) => _beliefs[source].Centre;

    /// <summary>These sizes, with each estimated one multiplied by a factor as far as its limits allow.</summary>
    public VarianceComponents Scaled(Func<int, double> factor)
    {
        double[] sizes = [.. _sizes];
        foreach (int source in Free)
        {
            double least = _beliefs[source].Least;
            sizes[source] = Math.Clamp(sizes[source] * factor(source), least, Math.Max(ErrorSources.All[source].Most, least));
        }

        return new VarianceComponents(sizes, _beliefs);
    }

    /// <summary>
    /// These sizes and their priors, with all that are estimated and outlast a day multiplied alike. Itself if there are none.
    /// </summary>
    public VarianceComponents WithCommonFactor(double factor)
    {
        int[] scaled = [.. Free.Where(source => ErrorSources.All[source].Persistence >= Persistence.Day)];
        return !scaled.Any(source => ErrorSources.All[source].Option is not null) ? this : new VarianceComponents(
            [.. _sizes.Select((size, source) => scaled.Contains(source) ? size * factor : size)],
            [.. _beliefs.Select((belief, source) => scaled.Contains(source) ? belief with { Centre = belief.Centre * factor } : belief)]);
    }

    public double LogPriorOf(int source, double size)
    {
        double distance = Math.Log(size / _beliefs[source].Centre) / _beliefs[source].Spread;
        return -(Freedom + 1) / 2 * Math.Log(1 + (distance * distance / Freedom));
    }

    /// <summary>
    /// The slope of the log-prior against the logarithm of a source's size, and the curvature of the Gaussian that touches it there.
    /// </summary>
    public (double Slope, double Curvature) PriorDerivatives(int source)
    {
        double offset = Math.Log(_sizes[source] / _beliefs[source].Centre);
        double curvature = (Freedom + 1) / ((Freedom * Math.Pow(_beliefs[source].Spread, 2)) + (offset * offset));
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

    private static Belief BeliefIn(ErrorSource source, ErrorModel given) =>
        source.IsKnown ? new Belief(source.Usual, 0, 0)
        : source.Option?.Invoke(given) is { } stated ? new Belief(stated, 0, 0)
        : source.Akin?.Invoke(given) is { } akin
            ? new Belief(source.Usual * DormantShare * akin / (source.Akin(ErrorModel.Default) ?? 1), OccasionalSpread, 0)
        : new Belief(source.Usual, source.Option?.Invoke(ErrorModel.Default) > 0 ? CommonSpread : OccasionalSpread, source.Least);

    /// <summary>A prior for a size. A spread of zero fixes it.</summary>
    private readonly record struct Belief(double Centre, double Spread, double Least);
}
