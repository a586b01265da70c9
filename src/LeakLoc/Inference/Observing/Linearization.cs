using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>The model run along some records at one <see cref="FitPoint"/>, with its responses to every error and event there.</summary>
/// <remarks>
/// Where a zone's inflow is metered, its demands are scaled by the factor z that meets it, so that the flows are the real ones. That
/// factor is no part of any hypothesis, so its effect is taken off again: g = f − Σ J·(z − 1), with J the response to the zone's demand.
/// Water that no event accounts for then shows in the inflow's residual. The model is solved at every instant, but its responses are
/// taken only at the <see cref="Representatives"/>.
/// </remarks>
internal sealed class Linearization : IDisposable
{
    private readonly Scratch _storage = new();
    private readonly CancellationToken _cancellation;
    private readonly Scenario _calibrated;
    private readonly SweptRecord[] _records;
    private readonly Matrix[] _zoneResponses;
    private readonly Matrix _predicted;
    private readonly Matrix _zoneDemands;
    private readonly Matrix _unmodelled;
    private readonly Matrix _rootsByGroup;
    private readonly double[] _leakFlows;
    private readonly Event[] _holes;
    private readonly ImmutableArray<Withdrawal> _draws;

    public Linearization(SearchContext context, InstantGroups groups, FitPoint point, int threads, CancellationToken cancellation)
    {
        (Context, Groups, Point, Threads, _cancellation) = (context, groups, point, threads, cancellation);
        int instants = groups.Instants.Length;
        MeanRoots = new double[context.Columns.Count];
        _holes = context.Options.LeakType is null ? [.. point.Events.Where(each => each.RootPressure > 0)] : [];
        _draws = groups.Records[0].Timeline.Schedule?.Withdrawals ?? [];
        Responses = new ResponseSet(context, context.Layout.Sensors, groups.Count, ResponseSet.Causes.All, _storage)
        {
            Factors = point.Factors,
            Fitted = point.Errors.ToImmutableDictionary(each => each.Key.Shape, each => each.Value),
            MeanRoots = MeanRoots,
            LeakExponents = new Matrix(groups.Weights.Rows, _holes.Length),
            Withdrawals = new Matrix(groups.Weights.Rows, _draws.Length),
        };
        Residuals = new Matrix(instants, groups.Sensors);
        Grams = new Dictionary<ErrorShape, Matrix>[instants];
        Curvatures = new Matrix?[instants];
        DemandShares = new double[instants];
        _predicted = new Matrix(instants, groups.Sensors);
        _unmodelled = new Matrix(instants, groups.Sensors);
        _zoneDemands = new Matrix(instants, context.Zones.Count);
        _zoneResponses = new Matrix[instants];
        _calibrated = point.Calibrated(context);
        _leakFlows = new double[point.Events.Length];

        _records = [.. groups.Records.Select((_, record) => new SweptRecord(context, groups, record))];
        _rootsByGroup = new Matrix(groups.Count, MeanRoots.Length);
        Array.ForEach(_records, Linearize);
        _rootsByGroup.AddTransposedTimes([.. groups.Members.Select(_ => 1.0 / instants)], MeanRoots);
        double[] inverseRoots = [.. MeanRoots.Select(root => 1 / root)];
        for (int row = 0; row < Responses.Rows; row++)
        {
            Dense.Multiply(Responses.Leak[row], inverseRoots);
        }

        AddLeakExponents();
        Events = [.. point.Events.Select((each, i) =>
            each.Hypothesis.Kind.Cause == Cause.Leak && _leakFlows[i] > 0 ? each with { Size = _leakFlows[i] } : each)];
    }

    public SearchContext Context { get; }

    public InstantGroups Groups { get; }

    public FitPoint Point { get; }

    /// <summary>The most threads that work on it may use.</summary>
    public int Threads { get; }

    /// <summary>The point's events, each leak with the mean flow that it had in the run.</summary>
    public ImmutableArray<Event> Events { get; }

    /// <summary>The observations' responses.</summary>
    public ResponseSet Responses { get; }

    /// <summary>Measured minus g, by instant and sensor; zero where there is no reading.</summary>
    public Matrix Residuals { get; }

    /// <summary>
    /// At each instant, F·Fᵀ for each shape that a random error has, or only its diagonal as a column if the shape is
    /// <see cref="ErrorShape.IsPerSensor"/>. Instants share their representative's.
    /// </summary>
    public Dictionary<ErrorShape, Matrix>[] Grams { get; }

    /// <summary>At each instant, the covariance of what is not linear in the demand noise; null without such noise.</summary>
    public Matrix?[] Curvatures { get; }

    /// <summary>At each instant, the network's demand over its mean.</summary>
    public double[] DemandShares { get; }

    /// <summary>At each leak column, the mean root of the pressure; 1 where leaks have a fixed flow.</summary>
    public double[] MeanRoots { get; }

    /// <summary>About how many solves one simulation of events takes.</summary>
    public long Solves => _records.Sum(record => record.Timeline.Solves);

    /// <summary>The first step that did not converge. The readings there count for nothing.</summary>
    public Unbalanced? Failure { get; private set; }

    /// <summary>One instant's residuals, with the covariance of all its random errors.</summary>
    public GaussianBlock RandomErrorsAt(int instant) =>
        new([.. Residuals[instant]], Curvatures[instant]
            ?? new Matrix(Groups.Sensors, Groups.Sensors), [.. Term.OfRandom(Grams[instant], _ => 1)]);

    /// <summary>At each instant, the covariance of all its random errors, factored.</summary>
    public Cholesky[] RandomCovariances(VarianceComponents sizes) => ByRepresentative(instant => RandomErrorsAt(instant).Factor(sizes));

    /// <summary>For each instant, something that depends only on its representative, and is worked out once for that.</summary>
    public T[] ByRepresentative<T>(Func<int, T> valueAt)
    {
        int[] distinct = [.. Groups.RepresentativeOf.Distinct().Order()];
        var values = ParallelLoop.Select(distinct.Length, Threads, i => valueAt(distinct[i]), _cancellation);
        return Array.ConvertAll(Groups.RepresentativeOf, representative => values[Array.BinarySearch(distinct, representative)]);
    }

    /// <summary>What g would be with other events than the point's, less what it is.</summary>
    /// <param name="sets">The events of each run.</param>
    /// <returns>
    /// For each set of events: the difference by instant and sensor, or null if the run failed; and its last leak's mean flow.
    /// </returns>
    public (Matrix? Difference, double LastFlow)[] Simulate(IReadOnlyList<ImmutableArray<Event>> sets) => Simulate(_calibrated, sets);

    /// <summary>What g would be without some of the known events, less what it is; null if the run failed.</summary>
    public Matrix? Without(IEnumerable<KnownEvent> known) =>
        Simulate((Point with { Known = Point.Known.RemoveRange(known) }).Calibrated(Context), [Point.Events])[0].Difference;

    private (Matrix? Difference, double LastFlow)[] Simulate(Scenario calibrated, IReadOnlyList<ImmutableArray<Event>> sets)
    {
        var results = sets.Select(_ => (Difference: (Matrix?)new Matrix(Residuals.Rows, Residuals.Columns), LastFlow: 0.0)).ToArray();
        foreach (var record in _records)
        {
            Scenario[] scenarios = [.. sets.Select(events => With(calibrated with { Inflows = record.Inflows }, events))];
            ScenarioRun.ForEach(Context, record.Timeline, scenarios, Threads, (set, run) =>
            {
                results[set].LastFlow += run.LeakFlows.LastOrDefault() / _records.Length;
                for (int swept = 0; swept < record.Timeline.Count; swept++)
                {
                    if (results[set].Difference is { } difference && !TryDifference(run, swept, record.Members[swept], difference))
                    {
                        results[set].Difference = null;
                    }
                }
            }, _cancellation, Failure is null ? record.Guide : null);
        }

        return results;
    }

    /// <summary>What <see cref="Grams"/> would be in another network, with no latent factors. Safe to call from many threads.</summary>
    /// <param name="point">That network.</param>
    /// <param name="instants">Rising, and all of one record that remembers nothing.</param>
    /// <returns>Null if the run failed.</returns>
    public Dictionary<ErrorShape, Matrix>[]? GramsIn(FitPoint point, int[] instants)
    {
        var record = _records[Groups.Instants[instants[0]].Record];
        var (timeline, inflows) = record.At(instants);
        var scenario = With(point.Calibrated(Context) with { Inflows = inflows }, point.Events);
        using var scratch = new Scratch();
        var momentary = new ResponseSet(Context, Context.Layout.Sensors, 1, ResponseSet.Causes.Momentary, scratch);
        var grams = new Dictionary<ErrorShape, Matrix>[instants.Length];
        var run = ResponseSweep.Run(Context, timeline, scenario, withErrors: true, sweep =>
        {
            int instant = instants[sweep.Instant];
            grams[sweep.Instant] = GramsAt(record.InstantOf(sweep, instant), PresentAt(instant, sweep), momentary);
        }, _cancellation);
        return run.Failure is null ? grams : null;
    }

    /// <summary>Lets the next one have this one's memory. That only saves time, and may be left out.</summary>
    /// <remarks>Its responses, and the signatures, loadings and covariances that were built on it, must not be used afterwards.</remarks>
    public void Dispose() => _storage.Dispose();

    private bool TryDifference(ScenarioResult run, int swept, int[] members, Matrix differences)
    {
        if (members.Length == 0)
        {
            return true;
        }

        int instant = Groups.RepresentativeOf[members[0]];
        double[] followed = Followed(instant, run.ZoneFactors[swept]);
        var difference = differences[instant];
        for (int sensor = 0; sensor < difference.Length; sensor++)
        {
            bool counts = Groups.Weight(sensor, instant) > 0 && !double.IsNaN(_predicted[instant, sensor]);
            difference[sensor] = counts ? run.Readings[swept, sensor] - followed[sensor] - _predicted[instant, sensor] : 0;
        }

        foreach (int member in members)
        {
            difference.CopyTo(differences[member]);
        }

        return double.IsFinite(Dense.Sum(difference));
    }

    // Σ J·(z − 1). Where J is another instant's, z − 1 becomes the share of that one's demand which is as much water.
    private double[] Followed(int instant, ReadOnlySpan<double> factors)
    {
        int representative = Groups.RepresentativeOf[instant];
        double[] excess = new double[factors.Length];
        for (int zone = 0; zone < excess.Length; zone++)
        {
            double demand = _zoneDemands[representative, zone];
            excess[zone] = (factors[zone] - 1) * (demand > 0 ? _zoneDemands[instant, zone] / demand : 1);
        }

        return _zoneResponses[representative].Times(excess);
    }

    private Scenario With(Scenario scenario, ImmutableArray<Event> events) =>
        events.Aggregate(scenario, (sum, each) => each.AddTo(Context, sum));

    private void Linearize(SweptRecord record)
    {
        var scenario = With(_calibrated with { Inflows = record.Inflows }, Point.Events);
        double noise = Point.Sizes[ErrorSources.DemandNoise];
        DemandCurvature? curvature = null;
        ScenarioResult? sweep = null;
        ScenarioResult? others = null;

        // On a large network the curvature takes longest, so it goes first.
        Action[] runs =
        [
            () => curvature = noise > 0 ? new DemandCurvature(Context, record.Timeline, scenario, noise, _cancellation) : null,
            .. record.Shares(Threads).Select(wants => (Action)(() => sweep = Sweep(record, scenario, wants))),
            () => others = record.Others.Length > 0 ? SolveOthers(record, scenario) : null,
        ];
        ParallelLoop.ForEach(runs.Length, Threads, i => runs[i](), _cancellation);
        foreach (var (swept, members) in record.Members.Index().Where(each => each.Item.Length > 0))
        {
            int instant = Groups.RepresentativeOf[members[0]];
            if (curvature is not null)
            {
                AddCurvature(members, curvature.Missed(swept, [.. sweep!.Readings[swept]]), sweep.Readings[swept]);
            }

            AddResiduals(record.Series, instant, sweep!, swept);
        }

        foreach (var (row, instant) in record.Others.Index())
        {
            AddResiduals(record.Series, instant, others!, row);
        }

        Failure ??= sweep!.Failure ?? others?.Failure;
        int leak = _calibrated.Leaks.Length;
        foreach (var (i, _) in Point.Events.Index().Where(each => each.Item.Hypothesis.Kind.Cause == Cause.Leak))
        {
            _leakFlows[i] += sweep!.LeakFlows[leak++] / _records.Length;
        }
    }

    private ScenarioResult SolveOthers(SweptRecord record, Scenario scenario)
    {
        var (timeline, inflows) = record.At(record.Others);
        using var run = new ScenarioRun(Context, 1, _cancellation);
        return run.ToEnd(
            timeline, [scenario with { Inflows = inflows }], row => run.Lanes[0].ZoneDemands.CopyTo(_zoneDemands[record.Others[row]]))[0];
    }

    // Each share of the instants writes to rows of its own, and all give the same result.
    private ScenarioResult Sweep(SweptRecord record, Scenario scenario, Func<int, bool> wants)
    {
        using var scratch = new Scratch();
        var momentary = new ResponseSet(Context, Context.Layout.Sensors, 1, ResponseSet.Causes.Momentary, scratch)
        {
            Factors = Point.Factors,
        };
        return ResponseSweep.Run(Context, record.Timeline, scenario, withErrors: true, sweep =>
        {
            int[] members = record.Members[sweep.Instant];
            int instant = Groups.RepresentativeOf[members[0]];
            var at = record.InstantOf(sweep, instant);
            double[] roots = OrificeShape.Roots(Context, sweep.Simulator, Context.Options.LeakType ?? LeakType.Orifice);
            double[] swing = BackgroundLeakageShape.Swing(Context, _calibrated.Outflow, roots);
            AddResponses(members, at, roots, momentary);
            record.Guide?.Note(sweep.Instant, sweep.Simulator);
            sweep.ZoneDemands.CopyTo(_zoneDemands[instant]);
            sweep.Persistent.Leak.Block(0, 0, Groups.Sensors, swing.Length).Times(swing).CopyTo(_unmodelled[instant]);
        }, _cancellation, wants);
    }

    private int[] PresentAt(int instant, ResponseSweep sweep) =>
        [.. Enumerable.Range(0, Groups.Sensors)
            .Where(sensor => Groups.Weight(sensor, instant) > 0 && !double.IsNaN(sweep.Predicted[sensor]))];

    private Dictionary<ErrorShape, Matrix> GramsAt(SweptInstant at, int[] present, ResponseSet momentary)
    {
        momentary.ClearMomentary();
        Array.ForEach(present, sensor => momentary.Add(sensor, 1, at, sensor));
        return ErrorSources.All.Where(source => source.Persistence <= Persistence.Day && Point.Sizes[source] > 0)
            .Select(source => source.Shape).Distinct().Select(shape => (Shape: shape, Loadings: new Loadings(shape, momentary)))
            .Where(each => !each.Loadings.IsZero)
            .ToDictionary(each => each.Shape, each => each.Shape.IsPerSensor ? each.Loadings.WithinSensors(null) : each.Loadings.Gram());
    }

    private void AddResponses(int[] members, SweptInstant at, double[] roots, ResponseSet momentary)
    {
        var sweep = at.Sweep;
        int instant = Groups.RepresentativeOf[members[0]];
        Dense.AddScaled(_rootsByGroup[Groups.GroupOf[instant]], members.Length, roots);
        int[] present = PresentAt(instant, sweep);
        Grams[instant] = GramsAt(at, present, momentary);

        var zones = DemandShape.Zones.Loadings(momentary);
        _zoneResponses[instant] = sweep.MomentaryDemand == sweep.Persistent.Demand ? zones
            : Context.Zones.Partition.Sum(sweep.Persistent.Demand);
        double[] harmonics = new double[DailyHarmonics.Count];
        foreach (int member in members)
        {
            (Grams[member], DemandShares[member]) = (Grams[instant], at.DemandShare);
            int hour = (int)(Groups.Clock.Times[member] % TimeOptions.Day / TimeOptions.Hour);
            Dense.AddScaled(harmonics, 1.0 / members.Length, DailyHarmonics.InHour(hour));
        }

        foreach (int sensor in present)
        {
            int row = Groups.Row(sensor, instant);
            double weight = members.Sum(member => Groups.Weight(sensor, member));
            Responses.Add(row, weight, at, sensor);
            Dense.AddProduct(Responses.Leak[row], weight, roots, sweep.Persistent.Leak[sensor]);
            foreach (var (i, draw) in _draws.Index().Where(each => sweep.IsRunning(each.Item)))
            {
                Responses.Withdrawals[row, i] += weight * WithdrawalShape.ErrorOf(draw) * sweep.Persistent.Leak[sensor, draw.Junction];
            }

            for (int zone = 0; zone < zones.Columns; zone++)
            {
                Dense.AddScaled(
                    Responses.Pattern[row].Slice(zone * harmonics.Length, harmonics.Length), weight * zones[sensor, zone], harmonics);
            }
        }
    }

    // With q = size·(p/p̄)^n, the derivative by n is q·ln(p/p̄).
    private void AddLeakExponents()
    {
        foreach (var (i, hole) in _holes.Index())
        {
            for (int row = 0; row < Responses.Rows; row++)
            {
                int group = row % Groups.Count;
                bool runs = Groups.IsInCourse[Groups.Members[group][0]] || !hole.Hypothesis.Kind.IsTimed;
                foreach (var (junction, flow) in runs ? hole.Outflows(Context.Columns) : [])
                {
                    double ratio = _rootsByGroup[group, junction] / Groups.Members[group].Length / MeanRoots[junction];
                    Responses.LeakExponents[row, i] += flow * Responses.Leak[row, junction] * 2 * Math.Log(ratio);
                }
            }
        }
    }

    private void AddCurvature(int[] members, Matrix missed, ReadOnlySpan<double> predicted)
    {
        int instant = Groups.RepresentativeOf[members[0]];
        for (int sensor = 0; sensor < Groups.Sensors; sensor++)
        {
            bool isPresent = Groups.Weight(sensor, instant) > 0 && !double.IsNaN(predicted[sensor]);
            for (int pair = 0; pair < missed.Rows; pair++)
            {
                missed[pair, sensor] = isPresent ? missed[pair, sensor] : 0;
                _unmodelled[instant, sensor] += missed[pair, sensor] / missed.Rows;
            }
        }

        var covariance = DemandCurvature.Covariance(missed);
        Array.ForEach(members, member => Curvatures[member] = covariance);
    }

    private void AddResiduals(ResidualSeries series, int instant, ScenarioResult run, int row)
    {
        int representative = Groups.RepresentativeOf[instant];
        run.Readings[row].CopyTo(_predicted[instant]);
        Dense.AddScaled(_predicted[instant], -1, Followed(instant, run.ZoneFactors[row]));
        for (int sensor = 0; sensor < Groups.Sensors; sensor++)
        {
            bool isPresent = Groups.Weight(sensor, instant) > 0
                && !double.IsNaN(_predicted[instant, sensor] + _predicted[representative, sensor]);
            double expected = _predicted[instant, sensor] + _unmodelled[representative, sensor];
            Residuals[instant, sensor] = isPresent ? series.Measured(Groups.Instants[instant].Instant, sensor) - expected : 0;
        }
    }
}
