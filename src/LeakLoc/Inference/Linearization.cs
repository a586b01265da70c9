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
/// Water that no event accounts for then shows in the inflow's residual.
/// </remarks>
internal sealed class Linearization
{
    private readonly CancellationToken _cancellation;
    private readonly Scenario _calibrated;
    private readonly Matrix?[] _inflows;
    private readonly Matrix[] _zoneResponses;
    private readonly Matrix _predicted;
    private readonly double[] _leakFlows;
    private readonly Event[] _holes;

    public Linearization(SearchContext context, InstantGroups groups, FitPoint point, CancellationToken cancellation)
    {
        (Context, Groups, Point, _cancellation) = (context, groups, point, cancellation);
        int instants = groups.Instants.Length;
        MeanRoots = new double[context.Columns.Count];
        _holes = context.Options.LeakType is null ? [.. point.Events.Where(each => each.RootPressure > 0)] : [];
        Responses = new ResponseSet(context, context.Layout.Sensors, groups.Count)
        {
            Factors = point.Factors,
            MeanRoots = MeanRoots,
            LeakExponents = new Matrix(groups.Weights.Rows, _holes.Length),
        };
        Residuals = new Matrix(instants, groups.Sensors);
        Grams = new Dictionary<ErrorShape, Matrix>[instants];
        Curvatures = new Matrix?[instants];
        DemandShares = new double[instants];
        _predicted = new Matrix(instants, groups.Sensors);
        _zoneResponses = new Matrix[instants];
        _calibrated = point.Calibrated(context);
        _leakFlows = new double[point.Events.Length];

        // A zone that draws other than the model says would fill an unmeasured tank otherwise too, which cannot be taken off again.
        _inflows = [.. groups.Records.Select(record => record.Timeline.HasFreeTank ? null : record.Inflows(context))];
        var momentary = new ResponseSet(context, context.Layout.Sensors, 1, withLeaks: false) { Factors = point.Factors };
        for (int record = 0; record < groups.Records.Count; record++)
        {
            Sweep(record, momentary);
        }

        double[] inverseRoots = [.. MeanRoots.Select(root => 1 / root)];
        for (int row = 0; row < Responses.Rows; row++)
        {
            Dense.Multiply(Responses.Leak[row], inverseRoots);
        }

        Events = [.. point.Events.Select((each, i) =>
            each.Hypothesis.Kind.Cause == Cause.Leak && _leakFlows[i] > 0 ? each with { Size = _leakFlows[i] } : each)];
    }

    public SearchContext Context { get; }

    public InstantGroups Groups { get; }

    public FitPoint Point { get; }

    /// <summary>The point's events, each leak with the mean flow that it had in the run.</summary>
    public ImmutableArray<Event> Events { get; }

    /// <summary>The observations' responses.</summary>
    public ResponseSet Responses { get; }

    /// <summary>Measured minus g, by instant and sensor; zero where there is no reading.</summary>
    public Matrix Residuals { get; }

    /// <summary>At each instant, F·Fᵀ for each shape that a random error has.</summary>
    public Dictionary<ErrorShape, Matrix>[] Grams { get; }

    /// <summary>At each instant, the covariance of what is not linear in the demand noise; null without such noise.</summary>
    public Matrix?[] Curvatures { get; }

    /// <summary>At each instant, the network's demand over its mean.</summary>
    public double[] DemandShares { get; }

    /// <summary>At each leak column, the mean root of the pressure; 1 where leaks have a fixed flow.</summary>
    public double[] MeanRoots { get; }

    /// <summary>The first step that did not converge. The readings there count for nothing.</summary>
    public Unbalanced? Failure { get; private set; }

    /// <summary>One instant's residuals, with the covariance of all its random errors.</summary>
    public GaussianBlock RandomErrorsAt(int instant) =>
        new([.. Residuals[instant]], Curvatures[instant]
            ?? new Matrix(Groups.Sensors, Groups.Sensors), [.. Term.OfRandom(Grams[instant], _ => 1)]);

    /// <summary>What g would be with other events than the point's, less what it is.</summary>
    /// <param name="sets">The events of each run.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <returns>
    /// For each set of events: the difference by instant and sensor, or null if the run failed; and its last leak's mean flow.
    /// </returns>
    public (Matrix? Difference, double LastFlow)[] Simulate(IReadOnlyList<ImmutableArray<Event>> sets, int threads)
    {
        var results = sets.Select(_ => (Difference: (Matrix?)new Matrix(Residuals.Rows, Residuals.Columns), LastFlow: 0.0)).ToArray();
        foreach (var (record, series) in Groups.Records.Index())
        {
            int[] instants = InstantsOf(record);
            ScenarioRun.ForEach(
                Context, series.Timeline, [.. sets.Select(events => ScenarioOf(record, events, Point.Onset))], threads, (set, run) =>
            {
                results[set].LastFlow += run.LeakFlows.LastOrDefault() / Groups.Records.Count;
                foreach (int instant in instants)
                {
                    if (results[set].Difference is { } difference && !TryDifference(run, instant, difference[instant]))
                    {
                        results[set].Difference = null;
                    }
                }
            }, _cancellation);
        }

        return results;
    }

    private bool TryDifference(ScenarioResult run, int instant, Span<double> difference)
    {
        int own = Groups.Instants[instant].Instant;
        double[] followed = Followed(instant, run.ZoneFactors[own]);
        for (int sensor = 0; sensor < difference.Length; sensor++)
        {
            bool counts = Groups.Weight(sensor, instant) > 0 && !double.IsNaN(_predicted[instant, sensor]);
            difference[sensor] = counts ? run.Readings[own, sensor] - followed[sensor] - _predicted[instant, sensor] : 0;
        }

        return double.IsFinite(Dense.Sum(difference));
    }

    // Σ J·(z − 1).
    private double[] Followed(int instant, ReadOnlySpan<double> factors) =>
        _zoneResponses[instant].Times([.. factors.ToArray().Select(z => z - 1)]);

    private int[] InstantsOf(int record) =>
        [.. Enumerable.Range(0, Groups.Instants.Length).Where(i => Groups.Instants[i].Record == record)];

    private Scenario ScenarioOf(int record, ImmutableArray<Event> events, long onset) =>
        events.Aggregate(_calibrated with { Inflows = _inflows[record] }, (sum, each) => each.AddTo(Context, sum, onset));

    private void Sweep(int record, ResponseSet momentary)
    {
        var series = Groups.Records[record];
        var scenario = ScenarioOf(record, Point.Events, Point.Onset);
        var indexOf = InstantsOf(record).ToDictionary(i => Groups.Instants[i].Instant);
        double noise = Point.Sizes[ErrorSources.DemandNoise];
        var curvature = noise > 0 ? new DemandCurvature(Context, series.Timeline, scenario, noise, _cancellation) : null;
        double meanDemand = Context.Prepared.MeanDemands().Sum();
        double[] daytime = DaytimeShape.AboveNightFlow(Context, series);
        var run = ResponseSweep.Run(Context, series.Timeline, scenario, withErrors: true, sweep =>
        {
            if (indexOf.TryGetValue(sweep.Instant, out int instant))
            {
                var at = new SweptInstant(sweep, Context, series.Model, [.. series.Counts[sweep.Instant]], meanDemand);
                at.Daytime = sweep.UnscaledDemand > 0 ? daytime[sweep.Instant] / sweep.UnscaledDemand : 0;
                double[] roots = OrificeShape.Roots(Context, sweep.Simulator, Context.Options.LeakType ?? LeakType.Orifice);
                double[] swing = BackgroundLeakageShape.Swing(Context, _calibrated.Outflow, roots);
                AddResponses(instant, at, roots, momentary);
                AddResiduals(instant, at, series, curvature?.Missed(sweep.Instant, sweep.Predicted), momentary.Present);
                for (int sensor = 0; sensor < Groups.Sensors; sensor++)
                {
                    Residuals[instant, sensor] -= momentary.Present[sensor] * Dense.Dot(swing, sweep.Persistent.Leak[sensor]);
                }
            }
        }, _cancellation);
        Failure ??= run.Failure;
        int leak = _calibrated.Leaks.Length;
        foreach (var (i, _) in Point.Events.Index().Where(each => each.Item.Hypothesis.Kind.Cause == Cause.Leak))
        {
            _leakFlows[i] += run.LeakFlows[leak++] / Groups.Records.Count;
        }
    }

    private void AddResponses(int instant, SweptInstant at, double[] roots, ResponseSet momentary)
    {
        var sweep = at.Sweep;
        Dense.AddScaled(MeanRoots, 1.0 / Groups.Instants.Length, roots);
        DemandShares[instant] = at.DemandShare;
        momentary.ClearMomentary();
        int[] present = [.. Enumerable.Range(0, Groups.Sensors)
            .Where(sensor => Groups.Weight(sensor, instant) > 0 && !double.IsNaN(sweep.Predicted[sensor]))];
        Array.ForEach(present, sensor => momentary.Add(sensor, 1, at, sensor, momentary: true));
        Grams[instant] = ErrorSources.All.Where(source => source.Persistence <= Persistence.Day && Point.Sizes[source] > 0)
            .Select(source => source.Shape).Distinct().Select(shape => (Shape: shape, Loadings: new Loadings(shape, momentary)))
            .Where(each => !each.Loadings.IsZero).ToDictionary(each => each.Shape, each => each.Loadings.Gram());

        var zones = DemandShape.Zones.Loadings(momentary);
        _zoneResponses[instant] = sweep.MomentaryDemand == sweep.Persistent.Demand ? zones
            : new Partition(Context.Zones.Of).Sum(sweep.Persistent.Demand);
        var harmonics = DailyHarmonics.InHour(Context.Network.Times.HourOf(sweep.Simulator.State.Time[0]));
        foreach (int sensor in present)
        {
            int row = Groups.Row(sensor, instant);
            double weight = Groups.Weight(sensor, instant);
            Responses.Add(row, weight, at, sensor);
            Dense.AddProduct(Responses.Leak[row], weight, roots, sweep.Persistent.Leak[sensor]);
            for (int hole = 0; hole < _holes.Length; hole++)
            {
                // With q = size·(p/p̄)^n, the derivative by n is q·ln(p/p̄).
                bool runs = Groups.IsAfterOnset[instant] || !_holes[hole].Hypothesis.Kind.IsLate;
                foreach (var (junction, flow) in runs ? _holes[hole].Outflows(Context.Columns) : [])
                {
                    double ratio = roots[junction] / _holes[hole].RootPressure;
                    Responses.LeakExponents[row, hole] += weight * sweep.Persistent.Leak[sensor, junction] * flow * ratio * 2 * Math.Log(
                        ratio);
                }
            }

            for (int zone = 0; zone < zones.Columns; zone++)
            {
                Dense.AddScaled(
                    Responses.Pattern[row].Slice(zone * harmonics.Length, harmonics.Length), weight * zones[sensor, zone], harmonics);
            }
        }
    }

    private void AddResiduals(int instant, SweptInstant at, ResidualSeries series, Matrix? missed, double[] present)
    {
        at.Sweep.Predicted.CopyTo(_predicted[instant]);
        Dense.AddScaled(_predicted[instant], -1, Followed(instant, at.Sweep.ZoneFactors));
        for (int pair = 0; pair < missed?.Rows; pair++)
        {
            Dense.Multiply(missed[pair], present);
        }

        Curvatures[instant] = missed is null ? null : DemandCurvature.Covariance(missed);
        for (int sensor = 0; sensor < Groups.Sensors; sensor++)
        {
            double bend = missed?.Column(sensor).Average() ?? 0;
            Residuals[instant, sensor] = present[sensor] > 0
                ? series.Measured(at.Sweep.Instant, sensor) - _predicted[instant, sensor] - bend : 0;
        }
    }
}
