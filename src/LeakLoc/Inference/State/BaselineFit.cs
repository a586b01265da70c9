using System.Collections.Immutable;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>
/// What a baseline has shown: the calibrated model, the sizes of its errors, and all that a case is conditioned on. Immutable.
/// </summary>
internal sealed class BaselineFit
{
    public BaselineFit(
        SearchContext context, IReadOnlyList<ResidualSeries> records, Resolution resolution, int threads, CancellationToken cancellation)
    {
        var (pass, point) = ModelFit.Run(
            new FitSettings(context, records, null, threads, cancellation) { Resolution = resolution, IsBaseline = true });
        Groups = pass.Linearization.Groups;
        Misfit = pass.Model.Misfit;
        Findings = [.. pass.Posterior.Attributions.Select((role, i) => (role, pass.Posterior.Places(i)))];
        Loadings = ErrorSources.All.Where(source => source.IsSystematic).Select(source => source.Shape).Distinct()
            .ToDictionary(shape => shape, pass.Model.LoadingsOf);

        // The baseline's events stay in the model. Their sizes become systematic errors like any other.
        StandingEffects = pass.Signatures.StandingEffects(point.Events);
        var covariance = pass.Model.Observations.Covariance(pass.Sizes);
        if (StandingEffects is not null)
        {
            covariance.AddProduct(1, StandingEffects, StandingEffects.Transposed());
        }

        double[] residuals = [.. pass.Model.Observations.Values];
        Dense.AddScaled(residuals, -1, pass.Signatures.Effect(point.Events));
        Covariance = new Cholesky(covariance);
        WhitenedResiduals = Covariance.Whiten(residuals);
        Overdispersion = Trust.Overdispersion(pass, threads);
        Point = point with
        {
            Sizes = pass.Sizes.ForCase(context.Options.Errors),
            Standing = point.Events,
            Events = [],
            Factors = pass.Linearization.Point.Factors,
            PriorMeans = pass.Linearization.Point.PriorMeans,

            DemandLevel = 1,
            InstantScales = null,
        };
    }

    /// <summary>Where a case's fit starts.</summary>
    public FitPoint Point { get; }

    /// <summary>The events that the baseline seems to hold, each with its places.</summary>
    public ImmutableArray<(Attribution Attribution, PlaceFit[] Places)> Findings { get; }

    public InstantGroups Groups { get; }

    public DailyMisfit Misfit { get; }

    /// <summary>F_b for each shape of a systematic source.</summary>
    public IReadOnlyDictionary<ErrorShape, Loadings> Loadings { get; }

    /// <inheritdoc cref="ResponseSet.StandingEffects"/>
    public Matrix? StandingEffects { get; }

    /// <summary>C_bb.</summary>
    public Cholesky Covariance { get; }

    /// <summary>W_b·r_b.</summary>
    public double[] WhitenedResiduals { get; }

    /// <inheritdoc cref="Trust.Overdispersion"/>
    public double Overdispersion { get; }
}
