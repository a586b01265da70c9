using System.Collections.Immutable;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>All that is known of a network and its sensors before some further readings. Immutable, and nothing but numbers.</summary>
/// <remarks>
/// The model is calibrated at the point. What is known beyond that, of how the systematic errors may still differ from the point's,
/// is kept as the observations that showed it.
/// </remarks>
/// <param name="Point">Where a fit starts.</param>
internal sealed record Belief(FitPoint Point)
{
    /// <summary>What each update has seen, in turn.</summary>
    public ImmutableArray<Innovation> Seen { get; init; } = [];

    /// <summary>The loggers that were mixed up, and are taken to be so still.</summary>
    public ImmutableArray<Mixup> Mixups { get; init; } = [];

    /// <summary>What the model misses at each time of day; null before any readings.</summary>
    public DailyMisfit? Misfit { get; init; }

    /// <inheritdoc cref="Inference.Overdispersion.OfBaseline"/>
    public double Overdispersion { get; init; } = 1;

    /// <summary>Whether any update has had readings of a compared sensor.</summary>
    public bool HasSeen(int sensor) => Seen.Any(innovation => innovation.IsRead[sensor]);

    /// <summary>The model as written, with the sizes of errors that the options state and the usual ones for the rest.</summary>
    public static Belief Prior(SearchContext context) =>
        new(new FitPoint(VarianceComponents.Initial(context.Options.Errors, context.Calibrated ?? ModelParts.All)));
}

/// <summary>One update's observations, less what the earlier ones foretold of them. Immutable.</summary>
/// <remarks>Together they are the Cholesky factor of all observations' covariance, a row of blocks each.</remarks>
/// <param name="Weights">By observation and instant, the instant's share in it.</param>
/// <param name="Clock">Those instants.</param>
/// <param name="Loadings">F for each shape of a systematic source.</param>
/// <param name="StandingEffects">What each standing event does to them; null for none.</param>
/// <param name="Overlaps">Their covariance with each earlier innovation, once that is whitened.</param>
/// <param name="Covariance">Their own, given those.</param>
/// <param name="Whitened">Their values, whitened by that.</param>
/// <param name="IsRead">For each compared sensor, whether it had readings.</param>
internal sealed record Innovation(
    Matrix Weights, Clock Clock, IReadOnlyDictionary<ErrorShape, Loadings> Loadings, Matrix? StandingEffects, Matrix[] Overlaps,
    Cholesky Covariance, double[] Whitened, bool[] IsRead);
