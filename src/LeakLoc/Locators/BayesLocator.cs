using System.Collections.Immutable;
using LeakLoc.Inference;
using LeakLoc.Input;
using LeakLoc.Locators.Bayes;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Locators;

/// <summary>The default locator. It says what has changed, and gives each place a probability.</summary>
/// <remarks>
/// Most of a residual is model error, and that error has a shape which the model itself predicts. The locator calibrates to any
/// baseline, and weighs sets of leaks, shut and opened links, changed settings and shifted sensors against each other and against
/// larger errors. The ranking is that of the largest leak, and its score is the probability.
/// </remarks>
public sealed class BayesLocator : ILeakLocator
{
    // A leak whose effect is this many standard deviations of the errors is reported about nine times in ten.
    private const double DetectableDeviations = 5;

    /// <inheritdoc/>
    public string Name => "bayes";

    /// <summary>Given each fit before it is let go; null for nobody. Such a fit is of the whole network, and not of its skeleton.</summary>
    internal Action<BayesFit>? Keep { get; init; }

    /// <inheritdoc/>
    public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        long step = problem.Record.Step;
        var searched = Keep is null ? problem.Context.Folded : problem.Context;
        var tanks = searched.Memo.Get((typeof(TankMeters), step), () => new TankMeters(searched, step));
        var context = tanks.Context;
        var baseline = problem.Baseline?.Memo.Get(
            tanks, () => Learn(context, [.. problem.Baseline.Records.Select(record => tanks.Read(record, cancellation))], cancellation));
        var estimate = Estimator.Update(
            baseline?.Belief ?? Belief.Prior(context),
            new FitSettings(context, [tanks.Read(problem.Record, cancellation)], problem.Threads, cancellation) { SeeksMixups = true });
        var pass = estimate.Pass;
        var posterior = pass.Posterior;

        var findings = new CaseFindings(pass, baseline?.Records ?? []);
        var ranking = new LeakRanking(findings.Largest)
        {
            NoLeakProbability = findings.NoLeakChance,
            Findings = [.. findings.All.Where(finding => finding.Chance > 0.5 && !FitDiagnostics.IsSlight(finding, pass))],
            DetectableFlow = DetectableFlow(posterior.Best.Evidence),
            Onset = (posterior.Events.Where(each => each.Cause == Cause.Leak).MaxBy(each => each.Size)
                ?? posterior.Events.FirstOrDefault())?.Hypothesis.Kind.Course is { IsLasting: true, Spells: [( > 0 and var onset, _)] }
                ? TimeSpan.FromSeconds(onset) : null,
            Mixups = pass.Prior.Mixups.AddRange(estimate.Pass.Mixups),
            Errors = pass.Sizes.ToErrorModel(context.Errors),
            Warnings = [.. baseline?.Warnings ?? [], .. FitDiagnostics.OfCase(problem, estimate, findings.All)],
            Fit = SeenAndExplained(problem.Record, pass),
        };
        (Keep ?? (fit => fit.Pass.Release()))(new BayesFit(pass, baseline?.Pass));
        return ranking;
    }

    private Learnt Learn(SearchContext context, IReadOnlyList<ResidualSeries> baseline, CancellationToken cancellation)
    {
        var estimate = Estimator.Update(Belief.Prior(context), new FitSettings(context, baseline, context.Threads, cancellation)
        {
            Resolution = Resolution.Baseline,
            IsBaseline = true,
            SeeksMixups = true,
        });
        var belief = estimate.ToBelief();
        belief = belief with { Overdispersion = belief.Overdispersion * Overdispersion.OfUnforeseen(estimate.Pass.Linearization) };
        var learnt = new Learnt(belief, estimate.Pass.Linearization.Groups.Records, [.. FitDiagnostics.OfBaseline(estimate)]);
        if (Keep is not null)
        {
            return learnt with { Pass = estimate.Pass };
        }

        estimate.Pass.Release();
        return learnt;
    }

    // The posterior mean of what the demands of whole zones add to one instant's residuals. On a holiday that is metres.
    private static double[] OfZoneDemands(FitPass pass, int instant, ReadOnlySpan<double> residuals)
    {
        var errors = pass.Linearization.RandomErrorsAt(instant);
        double[] alpha = errors.Factor(pass.Sizes).Solve(residuals);
        double[] effect = new double[alpha.Length];
        foreach (var (source, kernel, _) in errors.Terms)
        {
            var shape = ErrorSources.All[source].Shape;
            bool isOfZones = shape is DaytimeShape || shape == DemandShape.Zones || shape == DemandShape.All;
            Dense.AddScaled(effect, isOfZones ? pass.Sizes[source] * pass.Sizes[source] : 0, kernel.Times(alpha));
        }

        return effect;
    }

    private static FlowRange DetectableFlow(Evidence evidence)
    {
        double[] flows =
            [.. evidence.Signatures.Catalog.OfKind(EventRates.Leaks).Where(hypothesis => hypothesis.Weight > 0)
            .Select(hypothesis => DetectableDeviations / Math.Sqrt(evidence.PointsOf(hypothesis).Average(point => point.Precision)))];
        return new FlowRange(
            flows.QuantileCustom(0.5, QuantileDefinition.EmpiricalInvCDF), flows.QuantileCustom(0.9, QuantileDefinition.EmpiricalInvCDF));
    }

    // The residuals without the model's fitted errors and the swings of whole zones' demands, and the leading events' part in them.
    private static (Matrix Seen, Matrix Explained) SeenAndExplained(ResidualSeries record, FitPass pass)
    {
        var left = pass.PostFitResiduals(
            pass.Alpha(), source =>
                source.Persistence == Persistence.Instant || (!source.IsSystematic && source.Shape is SensorShape or LatentFactorShape));
        ImmutableArray<Event> events = [.. pass.Posterior.Events.Select(pass.Signatures.Realized)];
        var effect = !events.IsEmpty && pass.Linearization.Simulate([[], events]) is [({ } without, _), ({ } with, _)]
            ? with.AddScaled(-1, without)
            : new Matrix(left.Rows, left.Columns);
        var seen = new Matrix(record.Timeline.Count, left.Columns).Fill(double.NaN);
        var explained = new Matrix(record.Timeline.Count, left.Columns);
        foreach (var (i, (_, instant)) in pass.Linearization.Groups.Instants.Index())
        {
            effect[i].CopyTo(explained[instant]);
            Dense.AddScaled(left[i], -1, OfZoneDemands(pass, i, left[i]));
            for (int sensor = 0; sensor < record.Counts.Columns; sensor++)
            {
                seen[instant, sensor] = record.Counts[instant, sensor] > 0 ? left[i, sensor] + effect[i, sensor] : double.NaN;
            }
        }

        return (seen, explained);
    }

    private sealed record Learnt(Belief Belief, IReadOnlyList<ResidualSeries> Records, Warning[] Warnings, FitPass? Pass = null);
}

/// <summary>The last passes of a case's update and of its baseline's, which is null if there is none.</summary>
internal sealed record BayesFit(FitPass Pass, FitPass? Calibration);
