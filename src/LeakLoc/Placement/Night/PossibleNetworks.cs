using System.Collections.Immutable;
using System.Numerics.Tensors;
using LeakLoc.Inference;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>Networks that all fit the readings so far, as scenarios to run. The same readings always give the same ones.</summary>
internal sealed class PossibleNetworks
{
    // Enough draws to span the few dozen directions in which a night's readings can be off.
    private const int ErrorDraws = 96;
    private const int NoiseDraws = 32;

    private readonly FitPass _pass;

    /// <param name="fit">The search.</param>
    /// <param name="places">Where its largest leak may be.</param>
    public PossibleNetworks(BayesFit fit, PosteriorSample places)
    {
        var pass = _pass = fit.Pass;
        var (context, hypotheses) = (pass.Linearization.Context, pass.Signatures.Catalog.OfKind(EventRates.Leaks));
        var found = pass.Posterior.Events;
        var others = found.Remove(found.Where(each => each.Cause == Cause.Leak).MaxBy(each => each.Size)!);
        Leaks = [.. places.Points.Zip(places.Flows, (point, flow) => new Event(hypotheses[point.Place], flow, point.Position))];

        // Each place of the leak leaves other errors of the model to explain the rest. A baseline has settled those already.
        var point = pass.Linearization.Point with { DemandLevel = 1 };
        double[][] alphas = [.. Leaks.Select(leak => others.Add(leak)).Append(others).Select(Alpha)];
        var errors = point.HasBaseline ? Array.ConvertAll(alphas, _ => point.Errors)
            : pass.Model.PosteriorMeans(pass.Sizes, Matrix.OfRows(alphas, alphas[0].Length));
        Event[] lasting = [.. others.Where(each => !each.Hypothesis.Kind.IsTimed).Select(pass.Signatures.Realized)];
        WithLeaks = [.. Leaks.Select((leak, i) => ScenarioOf(point with { Errors = errors[i] }, leak))];
        WithoutLeak = ScenarioOf(point with { Errors = errors[^1] }, null);

        int best = Array.IndexOf(places.Probabilities, places.Probabilities.Max());
        Likeliest = WithLeaks[best];
        var calibration = fit.Calibration ?? pass;
        var deviations = new ErrorPosterior(calibration.Model, calibration.Sizes, calibration.Posterior.Best.Evidence.Covariance)
            .Deviations(ErrorDraws);
        var random = new RandomStream(seed: 0, trial: 0, purpose: 1);
        WithErrors = Array.ConvertAll(deviations, deviation => ScenarioOf(
            (point with { Errors = errors[best], DemandLevel = Math.Exp(pass.Sizes[ErrorSources.DemandDrift] * random.Normal()) })
                .Plus(deviation), Leaks[best]));
        WithNoise = [.. Enumerable.Range(0, NoiseDraws).Select(_ => Likeliest with
        {
            LogDemand = Array.ConvertAll(Likeliest.LogDemand, log => log + (pass.Sizes[ErrorSources.DemandNoise] * random.Normal())),
            DemandLevel = Math.Exp(pass.Sizes[ErrorSources.PatternNoise] * random.Normal()),
        })];

        Scenario ScenarioOf(FitPoint at, Event? leak)
        {
            var scenario = at.Calibrated(context);
            Array.ForEach([scenario.LogDemand, scenario.LogRoughness], logs =>
                TensorPrimitives.Clamp(logs, -ErrorShape.LargestLogFactor, ErrorShape.LargestLogFactor, logs));
            return lasting.Concat(leak is null ? [] : [pass.Signatures.ForSolver(leak)])
                .Aggregate(scenario, (sum, each) => each.AddTo(context, sum));
        }
    }

    public Event[] Leaks { get; }

    /// <summary>One for each of <see cref="Leaks"/>.</summary>
    public Scenario[] WithLeaks { get; }

    /// <summary>The one that fits best with no such leak.</summary>
    public Scenario WithoutLeak { get; }

    public Scenario Likeliest { get; }

    /// <summary>The likeliest, with draws of the errors that last all day.</summary>
    public Scenario[] WithErrors { get; }

    /// <summary>The likeliest, with draws of the errors of one reading.</summary>
    public Scenario[] WithNoise { get; }

    private double[] Alpha(ImmutableArray<Event> events)
    {
        double[] left = [.. _pass.Model.Observations.Values];
        Dense.AddScaled(left, -1, _pass.Signatures.Effect(events));
        return _pass.Posterior.Best.Evidence.Covariance.Solve(left);
    }
}
