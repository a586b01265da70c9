using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>All that is inferred around one linearization: the events, and the sizes of the errors.</summary>
/// <remarks>
/// Larger errors and further events are rival accounts of one misfit. So the sizes are estimated beside the leading events, and beside
/// one fewer and one more. The events are searched under each estimate, and the results are averaged by their evidence.
/// </remarks>
internal sealed class FitPass
{
    private const int MostRounds = 5;
    private const int MostEstimates = 5;
    private const int EstimationSteps = 6;

    // An event that adds less log-likelihood than this may be no more than errors that are larger than was thought.
    private const double DoubtfulGain = 60;

    // Where one event's signature widens the covariance by more than this, errors of any size cost almost nothing. An account without
    // that event has no claim to the widening, and is no fair rival.
    private const double OverwhelmingDispersion = 100;

    // Linear signatures miss some hundredths of a large effect, and further events must not be found in that. So far from the readings,
    // the covariance is scaled up until their χ² is this.
    private const double LinearMisfit = 1000;

    // Events may stay where they are linearized while moving them changes the fit by less than this χ², or by this share of their effect.
    private const double SettledChange = 6;
    private const double SettledShare = 0.03;

    // With no baseline a closure is one of the model's faults, and the errors are fitted around it. They take up all but about this
    // share of what is wrong with its signature.
    private const double FittedClosureShare = 0.2;

    // With no baseline, a model may be far better or worse in every way than is usual. These factors on its errors are tried as well.
    private static readonly double[] CommonFactors = [0.05, 0.3, 2];

    // Demands that are off by day by the first of these shares, beyond twice the baseline's, may have another pattern and level
    // altogether. Those are then off by about the second.
    private const double UnusualDaytime = 0.1;
    private const double OtherDay = 0.27;

    private readonly List<EventSearch> _searches = [];
    private readonly List<Cause[]> _estimatedBeside = [];
    private readonly EventSimulation _simulation;
    private Posterior? _posterior;
    private double _dispersion = 1;

    public FitPass(Belief prior, FitSettings settings, Linearization linearization)
    {
        (Prior, Settings, Linearization) = (prior, settings, linearization);
        Signatures = new SignatureTable(linearization);
        Model = new LinearModel(linearization, Signatures, prior);
        _simulation = new EventSimulation(linearization, Signatures);
    }

    /// <summary>What was believed before these readings.</summary>
    public Belief Prior { get; }

    /// <summary>The mix-ups that the update has found and put right, beyond those that were believed.</summary>
    public ImmutableArray<Mixup> Mixups { get; init; } = [];

    public FitSettings Settings { get; }

    public Linearization Linearization { get; }

    public SignatureTable Signatures { get; }

    public LinearModel Model { get; }

    /// <summary>It is there once <see cref="FindEvents"/> has run.</summary>
    public Posterior Posterior => _posterior ??= new Posterior(_searches);

    public VarianceComponents Sizes => Posterior.Best.Evidence.Sizes;

    /// <summary>The χ² that the point's events leave, beyond that which is expected.</summary>
    public double Misfit { get; private set; }

    /// <summary>Whether the point is so far from the readings that this pass only finds a nearer one.</summary>
    public bool IsFar { get; private set; }

    /// <summary>The factor that the covariance has for the errors of the events' signatures.</summary>
    public double SignatureDispersion => _dispersion / Prior.Overdispersion;

    /// <summary>The events to go on with. A calibration writes only those likelier than not, and must do without the rest.</summary>
    public ImmutableArray<Event> Adopted =>
        Settings.Context.Calibrated is null ? Posterior.Events : [.. Posterior.Likely.Select(each => each.Anchor)];

    /// <summary>Whether those do nearly what the point's events do.</summary>
    public bool EventsStay => IsAt(Adopted);

    /// <summary>Whether the point's events, though others, explain the readings about as well as those, at the sizes that it has.</summary>
    /// <param name="slack">The factor on the usual tolerances.</param>
    public bool EventsSuffice(double slack) => !HasLostAll && FitOf(Linearization.Events) is var own
        && FitOf(Adopted).LogOdds - own.LogOdds < slack * SettledChange / 2 && IsAt(own.Events, slack);

    /// <summary>
    /// Around events that are far too large the errors seem large too, so such a pass is no evidence that nothing happened.
    /// </summary>
    public bool HasLostAll => !Settings.IsBaseline && Posterior.Events.IsEmpty && !Linearization.Events.IsEmpty;

    /// <summary>Searches for events under the point's error sizes, by their linear signatures.</summary>
    /// <param name="isFirst">Whether nothing has been fitted to these readings yet.</param>
    /// <param name="lastMisfit">The point is far only while its <see cref="Misfit"/> is less than half of this.</param>
    /// <param name="closures">What seeks a model's closures by the scatter; null for nothing.</param>
    public void FindEvents(bool isFirst, double lastMisfit, ClosureScan? closures)
    {
        // The usual sizes may be far too small for a real network, and any five events would then seem to help.
        var (point, events) = (Linearization.Point, Linearization.Events);
        var sizes = !point.HasBaseline && (isFirst || Settings.IsBaseline) ? Estimate(point.Sizes, events) : point.Sizes;
        var covariance = Model.CovarianceAt(sizes);
        _dispersion = Prior.Overdispersion;
        if (!Settings.IsBaseline)
        {
            Misfit = (Square(Left(events)) / Prior.Overdispersion) - Model.Observations.Values.Length;
            IsFar = Misfit > 2 * LinearMisfit && Misfit < lastMisfit / 2;

            _dispersion *= Overdispersion.OfSignatures(sizes, Square(Signatures.Effect(Inexact(events))));
        }

        var evidence = new Evidence(
            Model, Signatures, sizes, IsFar ? Prior.Overdispersion * Misfit / LinearMisfit : _dispersion, Settings.Threads);
        if (closures is not null && ScatterEvidence.Of(Model, new ErrorPosterior(Model, sizes, covariance), Settings) is { } scatter
            && closures.IsCalledFor(scatter))
        {
            // Before any fit, only events that are exactly linear can be told. A sensor that is far off would mislead the scan.
            var held = !isFirst ? events
                : new Posterior([new EventSearch(evidence, [])])
                .Events.RemoveAll(each => each.Hypothesis.Kind.Linearity != Linearity.Exact);
            closures.Run(Model, evidence, scatter, held, Settings);
        }

        Search(events, evidence);

        double Square(double[] values) => covariance.Whiten(values).Sum(value => value * value);
    }

    /// <summary>Simulates the likely events, and searches again with what that shows.</summary>
    public void Simulate()
    {
        const double Irrelevant = 10;
        for (int round = 0; round < MostRounds && _simulation.Refine(Posterior.Best.Evidence, Posterior.Events); round++)
        {
            var seeds = Posterior.Events;
            var kept = _searches.FindAll(search => search.LogEvidence >= Posterior.Best.LogEvidence - Irrelevant);
            _searches.Clear();
            Search(seeds, [.. kept.Select(search => search.Evidence)]);
        }
    }

    /// <summary>Weighs other sizes of the errors against other events.</summary>
    public void WeighErrorSizes()
    {
        // No estimate reaches such a day from the usual sizes, and what it takes by night would pass for a leak.
        if (Linearization.Point.HasBaseline && Sizes.Free.Any(i => IsOfDay(i) && Sizes[i] > UnusualDaytime + (2 * Sizes.Expected(i))))
        {
            var usual = Prior.Point.Sizes;
            var other = usual.Scaled(i =>
                ErrorSources.All[i].Shape is PatternShape || ErrorSources.All[i] == ErrorSources.DemandDrift ? OtherDay / usual[i] : 1);
            Search([], Under(Estimate(other, [])));
        }

        for (int tried = 0; tried < MostEstimates && Alternatives().FirstOrDefault(IsNew) is { IsDefault: false } beside; tried++)
        {
            if (Estimate(Sizes, beside) is var sizes && sizes != Sizes)
            {
                Search(beside, Under(sizes));
            }
        }

        Simulate();

        static bool IsOfDay(int i) => ErrorSources.All[i].Shape is DaytimeShape || ErrorSources.All[i] == ErrorSources.PatternNoise;

        bool IsNew(ImmutableArray<Event> events) => !_estimatedBeside.Exists(causes => causes.SequenceEqual(CausesOf(events)));
    }

    /// <summary>Searches again with a further factor on the covariance.</summary>
    public void Widen(double factor)
    {
        var (sizes, events) = (Sizes, Posterior.Events);
        _dispersion *= factor;
        _searches.Clear();
        Search(events, Under(sizes));
    }

    /// <summary>Allows for a model that is better or worse all round than the readings of one record could show.</summary>
    public void WeighCommonFactors()
    {
        Search(Posterior.Events, [.. CommonFactors.Select(Sizes.WithCommonFactor).Where(scaled => scaled != Sizes).Select(Under)]);
        Simulate();
    }

    /// <summary>Some events, each at its own place, with the sizes that fit best.</summary>
    public EventFit FitOf(ImmutableArray<Event> events) =>
        EventFit.Of(Posterior.Best.Evidence, events.Select(Posterior.Best.Evidence.PointOf));

    /// <summary>Lets a later fit have this one's largest matrices. Nothing of it may be used afterwards.</summary>
    public void Release() => Linearization.Dispose();

    /// <summary>C⁻¹ times what the adopted events leave of the observations.</summary>
    public double[] Alpha() => Posterior.Best.Evidence.Covariance.Solve(Left(Adopted));

    /// <summary>By instant and sensor, each departure plus the posterior mean of what some sources add to its group.</summary>
    public Matrix PostFitResiduals(double[] alpha, Func<ErrorSource, bool> includes)
    {
        var groups = Linearization.Groups;
        double[] shared = Model.PosteriorEffect(Sizes, alpha, includes);
        var left = Model.Departures.Values.Copy();
        for (int instant = 0; instant < left.Rows; instant++)
        {
            for (int sensor = 0; sensor < left.Columns; sensor++)
            {
                left[instant, sensor] += groups.Weight(sensor, instant) > 0 ? shared[groups.Row(sensor, instant)] : 0;
            }
        }

        return left;
    }

    private static Cause[] CausesOf(ImmutableArray<Event> events) => [.. events.Select(each => each.Cause).Order()];

    // The events whose signatures may be wrong. That of a draw spoils only its own hours, and the others still place a leak.
    private IEnumerable<Event> Inexact(ImmutableArray<Event> events)
    {
        bool hasLeak = events.Any(each => each is { Cause: Cause.Leak, Hypothesis.Kind.IsTimed: false });
        double closureShare = Linearization.Point.HasBaseline ? 1 : FittedClosureShare;
        return events.Where(each => each.Cause is not (Cause.Sensor or Cause.Setting) && !(hasLeak && each.Cause == Cause.Draw))
            .Select(each => each.Cause == Cause.ShutLink ? each with { Size = closureShare * each.Size } : each);
    }

    private double[] Left(ImmutableArray<Event> events)
    {
        double[] left = [.. Model.Observations.Values];
        Dense.AddScaled(left, -1, Signatures.Effect(events));
        return left;
    }

    private bool IsAt(ImmutableArray<Event> events, double slack = 1)
    {
        double[] found = Nonlinear(events), change = Nonlinear(Linearization.Events);
        Dense.AddScaled(change, -1, found);
        return Dense.Dot(change, change) < slack * Math.Max(SettledChange, SettledShare * SettledShare * Dense.Dot(found, found));

        double[] Nonlinear(ImmutableArray<Event> some) =>
            Posterior.Best.Evidence.Whiten(Signatures.Effect(some.Where(each => each.Hypothesis.Kind.Linearity != Linearity.Exact)));
    }

    private IEnumerable<ImmutableArray<Event>> Alternatives()
    {
        var events = Posterior.Events;
        yield return events;
        bool errorsGrew = !Linearization.Point.HasBaseline || Sizes.Free.Any(source => Sizes[source] > 2 * Sizes.Expected(source));
        bool ownsDispersion = Linearization.Point.HasBaseline && events.Length == 1 && SignatureDispersion > OverwhelmingDispersion;
        if (events.Length > 0 && ((errorsGrew && !ownsDispersion) || Posterior.Gains[^1] < DoubtfulGain))
        {
            yield return events.RemoveAt(events.Length - 1);
        }

        if (errorsGrew && Posterior.Best.RunnerUp is { } more && more.Gains.Min() > 1)
        {
            yield return more.Events;
        }
    }

    private VarianceComponents Estimate(VarianceComponents start, ImmutableArray<Event> beside)
    {
        _estimatedBeside.Add(CausesOf(beside));
        return VarianceEstimator.Fit(
            [Model.Observations.Allowing(beside.Select(Signatures.Effect)), .. Model.Departures.Blocks], start, EstimationSteps,
            Settings.Threads,
            Settings.Cancellation);
    }

    private Evidence Under(VarianceComponents sizes) => new(Model, Signatures, sizes, _dispersion, Settings.Threads);

    private void Search(ImmutableArray<Event> seeds, params Evidence[] each)
    {
        _searches.AddRange(ParallelLoop.Select(each.Length, Settings.Threads, i => new EventSearch(each[i], seeds), Settings.Cancellation));
        _posterior = null;
    }
}
