using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>
/// All that is inferred around one linearization: the sizes of the errors, the events, and the next point to linearize at.
/// </summary>
/// <remarks>
/// Larger errors and further events are rival accounts of one misfit. So the sizes are estimated beside the leading events, and beside
/// one fewer, none and one more. The events are searched under each estimate, and the results are averaged by their evidence.
/// </remarks>
internal sealed class FitPass
{
    private const int MostRounds = 5;
    private const int MostEstimates = 5;
    private const int EstimationSteps = 6;

    // An event that adds less log-likelihood than this may be no more than errors that are larger than was thought.
    private const double DoubtfulGain = 60;

    // One that adds less than this is not worth estimating the errors afresh for.
    private const double PromisingGain = 1;

    // Linear signatures miss some hundredths of a large effect, and further events must not be found in that. So far from the readings,
    // the covariance is scaled up until their χ² is this.
    private const double LinearMisfit = 1000;

    // Events are all but linear if their linear effects miss less than this share of the simulated ones.
    private const double LinearShare = 0.3;

    // With no baseline, a model may be far better or worse in every way than is usual. These factors on its errors are tried as well.
    private static readonly double[] CommonFactors = [0.05, 0.3, 2];

    private readonly List<EventSearch> _searches = [];
    private readonly HashSet<string> _estimatedBeside = [];
    private readonly EventSimulation _simulation;
    private readonly ClosureScan _scan;
    private readonly FitSettings _settings;
    private readonly double _misfit;
    private readonly double _dispersion;

    /// <param name="settings">What is fitted.</param>
    /// <param name="point">Where the model is linearized.</param>
    /// <param name="before">What the pass that led to the point hands on; null for the first.</param>
    public FitPass(FitSettings settings, FitPoint point, Handover? before)
    {
        _settings = settings;
        var resolution = settings.Resolution;
        Linearization = LinearizeAt(point);
        if (before is null)
        {
            double[]? scales = Spikes.Scales(Linearization);
            var residuals = settings.Baseline?.Misfit.TakeOff(Linearization, areOwn: false) ?? Linearization.Residuals;
            long onset = settings.IsBaseline ? 0 : OnsetEstimate.Of(Linearization, residuals, scales);
            if (scales is not null || onset > 0)
            {
                Release();
                Linearization = LinearizeAt(point with { InstantScales = scales, Onset = onset });
            }
        }
        else if (before.IsCoarse && point.InstantScales is { } suspected && Spikes.Scales(Linearization) is var scales
            && suspected.Where((scale, i) => scale > 1 && !(scales?[i] > 1)).Any())
        {
            // Those spikes were the events' doing.
            Release();
            Linearization = LinearizeAt(point with { InstantScales = scales });
        }

        Signatures = new SignatureTable(Linearization, settings.Threads);
        Model = new LinearModel(Linearization, Signatures, settings.Baseline, settings.Threads);
        _simulation = new EventSimulation(Linearization, Signatures, settings.Threads);
        // The usual sizes may be far too small for a real network, and any five events would then seem to help.
        var sizes = settings.Baseline is null && (before is null || settings.IsBaseline) ? Estimate(point.Sizes, Linearization.Events)
            : point.Sizes;
        var covariance = Model.CovarianceAt(sizes);
        _misfit = settings.IsBaseline ? 0 : Misfit(covariance, Linearization.Events);
        IsCoarse = _misfit > 2 * LinearMisfit && (before is null || (before.IsCoarse && _misfit < before.Misfit / 2));
        _dispersion = DispersionWith(Linearization.Events);
        double dispersion = IsCoarse ? settings.Overdispersion * _misfit / LinearMisfit : _dispersion;
        var evidence = new Evidence(Model, Signatures, sizes, dispersion, settings.Threads);
        _scan = before?.Scan ?? new ClosureScan();
        if (settings.IsBaseline && ScatterEvidence.Of(Model, new ErrorPosterior(Model, sizes, covariance), settings) is { } scatter
            && _scan.IsCalledFor(scatter, settings.Context))
        {
            // Before any fit, only events that are exactly linear can be told. A sensor that is far off would mislead the scan.
            ImmutableArray<Event> held = before is not null ? Linearization.Events
                : [.. new Posterior([Search(evidence, [])]).Events.Where(each => each.Hypothesis.Kind.Linearity == Linearity.Exact)];
            _scan.Run(Model, evidence, scatter, held, settings);
        }

        _searches.Add(Search(evidence, Linearization.Events));
        Posterior = new Posterior(_searches);
        Simulate();

        // Events that simulation shows to be all but linear need no pass of their own. What the point lacked of them is put in here.
        IsLinear = before is null && settings.Baseline is not null && Posterior.Events is [{ Cause: Cause.Leak or Cause.Sensor }]
            && _simulation.LargestCorrection <= LinearShare * LinearShare * Square(Posterior.Events) / dispersion
            && Misfit(covariance, Posterior.Events) < Model.Observations.Values.Length / 2;
        if (IsLinear)
        {
            (IsCoarse, _dispersion) = (false, DispersionWith(Posterior.Events));
            _searches[0] = Search(new Evidence(Model, Signatures, sizes, _dispersion, settings.Threads), Posterior.Events);
            Posterior = new Posterior(_searches);
            Simulate();
        }

        double Square(ImmutableArray<Event> events) =>
            covariance.Whiten(Signatures.Effect(events.Where(each => each.Cause != Cause.Sensor))).Sum(value => value * value);

        double DispersionWith(ImmutableArray<Event> events) =>
            settings.Overdispersion
            + (settings.IsBaseline ? 0 : Trust.SignatureDispersion(sizes, Square(events), settings.Context.Prepared.LinkCount));

        Linearization LinearizeAt(FitPoint at) => new(settings.Context, GroupsAt(at), at, settings.Threads, settings.Cancellation);

        InstantGroups GroupsAt(FitPoint at) =>
            before is { } last && last.Point.Onset == at.Onset && last.Point.InstantScales.SequenceEqual(at.InstantScales)
                ? last.Groups
            : settings.Baseline?.Misfit.Grouping is { } grouping
                ? new InstantGroups(settings.Context, settings.Records, resolution, grouping, at.Onset, at.InstantScales)
            : new InstantGroups(settings.Context, settings.Records, resolution, at.Onset, at.InstantScales);
    }

    public Linearization Linearization { get; }

    public SignatureTable Signatures { get; }

    public LinearModel Model { get; }

    public Posterior Posterior { get; private set; }

    /// <summary>Whether the point is so far from the readings that this pass only finds a nearer one.</summary>
    public bool IsCoarse { get; }

    /// <summary>The factor that the covariance has for the errors of the events' signatures.</summary>
    public double SignatureDispersion => _dispersion / _settings.Overdispersion;

    /// <summary>Whether linearizing with the events that were found would change next to nothing.</summary>
    public bool IsLinear { get; }

    /// <summary>How many of the latent factors were known from the baseline.</summary>
    public int BaselineFactors => _settings.Baseline?.Point.Factors.Length ?? 0;

    public VarianceComponents Sizes => Posterior.Best.Evidence.Sizes;

    /// <summary>The events to go on with. A calibration writes only those likelier than not, and must do without the rest.</summary>
    public ImmutableArray<Event> Adopted => IsCoarse && Posterior.Events is [{ Cause: Cause.Leak } lone] ? [BestFitting(lone)]
        : _settings.Context.Calibrated is null ? Posterior.Events
        : [.. Posterior.Attributions.Where(role => role.Chance > 0.5).Select(role => role.Anchor)];

    /// <summary>All that the next pass needs of this one, whose matrices can then go.</summary>
    public Handover HandOn() => new(Linearization.Point, Linearization.Groups, IsCoarse, _misfit, _scan);

    /// <summary>Lets a later pass have this one's largest matrices. Only what <see cref="HandOn"/> gives may be used afterwards.</summary>
    public void Release() => Linearization.Dispose();

    /// <summary>C⁻¹ times what those events leave of the observations.</summary>
    public double[] Alpha()
    {
        double[] left = [.. Model.Observations.Values];
        Dense.AddScaled(left, -1, Signatures.Effect(Adopted));
        return Posterior.Best.Evidence.Covariance.Solve(left);
    }

    /// <summary>Weighs other sizes of the errors against other events.</summary>
    public void WeighErrorSizes()
    {
        for (int estimates = 0; estimates < MostEstimates
            && Alternatives().FirstOrDefault(events => _estimatedBeside.Add(KeyOf(events))) is { IsDefault: false } beside; estimates++)
        {
            if (Estimate(Sizes, beside) is var sizes && sizes != Sizes)
            {
                Add(sizes, beside);
            }
        }

        Simulate();
    }

    /// <summary>Allows for a model that is better or worse all round than the readings of one record could show.</summary>
    public void WeighCommonFactors()
    {
        var sizes = Sizes;
        var events = Posterior.Events;
        foreach (double factor in CommonFactors)
        {
            var scaled = sizes.WithCommonFactor(factor);
            if (scaled != sizes)
            {
                Add(scaled, events);
            }
        }

        Simulate();
    }

    private static string KeyOf(ImmutableArray<Event> events) => string.Join(' ', events.Select(each => each.Cause).Order());

    // A coarse pass scales the covariance up, so its priors decide between places that the readings tell well apart. Linearized at the
    // wrong one, the next pass would take what the signatures miss for a second leak. So it starts from the simulated one that fits best.
    private Event BestFitting(Event lone)
    {
        var evidence = Posterior.Best.Evidence;
        var best = Signatures.Catalog.OfKind(lone.Hypothesis.Kind).Where(Signatures.WasSimulated).SelectMany(evidence.PointsOf)
            .MaxBy(point => point.BestGain);
        return best is null ? lone : EventFit.Of(evidence, [best]).Events[0];
    }

    // The χ² of what some events leave, beyond that which is expected.
    private double Misfit(Cholesky covariance, ImmutableArray<Event> events)
    {
        double[] left = [.. Model.Observations.Values];
        Dense.AddScaled(left, -1, Signatures.Effect(events));
        double[] whitened = covariance.Whiten(left);
        return (Dense.Dot(whitened, whitened) / _settings.Overdispersion) - left.Length;
    }

    private IEnumerable<ImmutableArray<Event>> Alternatives()
    {
        var events = Posterior.Events;
        yield return events;
        bool errorsGrew = _settings.Baseline is null || Sizes.Free.Any(source => Sizes[source] > 2 * Sizes.Expected(source));
        if (events.Length > 0 && (errorsGrew || Posterior.Gains[^1] < DoubtfulGain))
        {
            yield return events.RemoveAt(events.Length - 1);
        }

        if (errorsGrew && Posterior.Best.RunnerUp is { } more && more.Gains.Min() > PromisingGain)
        {
            yield return more.Events;
        }

        if (events.Length > 1 && Posterior.Gains[0] < DoubtfulGain)
        {
            yield return [];
        }
    }

    private VarianceComponents Estimate(VarianceComponents start, ImmutableArray<Event> beside)
    {
        _estimatedBeside.Add(KeyOf(beside));
        return VarianceEstimator.Fit(
            [Model.Observations.Allowing(beside.Select(Signatures.Effect)), .. Model.Departures.Blocks], start, EstimationSteps,
            _settings.Threads,
            _settings.Cancellation);
    }

    private void Add(VarianceComponents sizes, ImmutableArray<Event> seeds)
    {
        _searches.Add(Search(new Evidence(Model, Signatures, sizes, _dispersion, _settings.Threads), seeds));
        Posterior = new Posterior(_searches);
    }

    private EventSearch Search(Evidence evidence, IEnumerable<Event> seeds)
    {
        _settings.Cancellation.ThrowIfCancellationRequested();
        return new EventSearch(evidence, seeds);
    }

    private void Simulate()
    {
        const double Irrelevant = 10;
        for (int round = 0; round < MostRounds && _simulation.Refine(Posterior.Best.Evidence, Posterior.Events); round++)
        {
            _searches.RemoveAll(search => search.LogEvidence < Posterior.Best.LogEvidence - Irrelevant);
            for (int i = 0; i < _searches.Count; i++)
            {
                _searches[i] = Search(_searches[i].Evidence, Posterior.Events);
            }

            Posterior = new Posterior(_searches);
        }
    }

    /// <inheritdoc cref="HandOn"/>
    internal sealed record Handover(FitPoint Point, InstantGroups Groups, bool IsCoarse, double Misfit, ClosureScan Scan);
}
