using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Input;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>A point where a leak may be: a place by its index, and for a pipe the share of the way along it.</summary>
internal readonly record struct LeakPoint(int Place, double Position = 0.5);

/// <summary>
/// How some sensors' mean readings over groups of instants respond to leaks and to errors. Sensor s has the rows from s · Groups on.
/// </summary>
internal sealed class Observations
{
    // A sweep holds each of its sensors' responses to the whole network, which this bounds.
    private const int MostSensorsPerSweep = 512;

    // With fewer, a thread would spend its time on the simulation that each sweep repeats.
    private const int LeastSensorsPerSweep = 64;

    private readonly DesignPeriod _period;
    private readonly LeakPoint[] _points;
    private readonly int[] _groupOf;
    private readonly Matrix _weights;

    /// <param name="period">The network and its period.</param>
    /// <param name="sensors">Sensors that give residuals.</param>
    /// <param name="points">The leaks.</param>
    /// <param name="mostGroups">How finely the period is resolved.</param>
    /// <param name="withErrors">Whether the responses to errors are wanted too.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <param name="storage">What lends the wide matrices; null for new ones.</param>
    public Observations(
        DesignPeriod period, Sensor[] sensors, LeakPoint[] points, int mostGroups, bool withErrors, CancellationToken cancellation,
        Scratch? storage = null)
    {
        (_period, Sensors, _points) = (period, sensors, points);
        int[][] groups = period.Groups(mostGroups);
        _groupOf = [.. period.Times.Select((_, instant) => Array.FindIndex(groups, group => group.Contains(instant)))];
        _weights = new Matrix(groups.Length, period.Times.Length);
        foreach (var (instant, group) in _groupOf.Index())
        {
            _weights[group, instant] = 1.0 / groups[group].Length;
        }

        Leak = new Matrix(sensors.Length * Groups, points.Length);
        Responses = withErrors
            ? new ResponseSet(period.With([]).Context, [.. sensors], Groups, ResponseSet.Causes.OtherErrors, storage)
            : null;
        bool simulated = period.Context.Options.Signatures == SignatureMethod.Perturbation;
        int threads = period.Context.Threads;
        int size =
            Math.Clamp((sensors.Length + threads - 1) / threads, Math.Min(LeastSensorsPerSweep, sensors.Length + 1), MostSensorsPerSweep);
        var parts = withErrors || !simulated ? sensors.Chunk(size).ToList() : [];
        ParallelLoop.ForEach(
            parts.Count, threads, part => Sweep(parts[part], part * size, withLeaks: !simulated, cancellation), cancellation);
        if (simulated && sensors.Length > 0)
        {
            Simulate(cancellation);
        }
    }

    public Sensor[] Sensors { get; }

    public int Groups => _weights.Rows;

    /// <summary>The response per m³/s of mean flow lost at each point.</summary>
    public Matrix Leak { get; }

    /// <summary>The responses to errors, if they were wanted.</summary>
    public ResponseSet? Responses { get; }

    /// <summary>Which simulated leaks did not converge.</summary>
    public ImmutableArray<Warning> Warnings { get; private set; } = [];

    private LeakType LeakType => _period.Context.Options.LeakType ?? LeakType.Orifice;

    /// <summary>The correlation that a source has between each two groups.</summary>
    public Matrix Correlation(ErrorSource source)
    {
        var clock =
            new Clock([.. _period.Times.Select(time => time + _period.Context.Network.Times.StartClock)], new int[_period.Times.Length]);
        var correlation = _weights * clock.Correlation(source.Persistence) * _weights.Transposed();

        // An instant that stands for several steps has that many draws of the demands' noise. The sensors' is in their responses.
        return source is { Persistence: Persistence.Instant, Shape: DemandShape }
            ? correlation.Scale(1 / _period.StepsPerInstant)
            : correlation;
    }

    private int Row(int sensor, int instant) => (sensor * Groups) + _groupOf[instant];

    private double Share(int instant) => _weights[_groupOf[instant], instant];

    private void Sweep(Sensor[] sensors, int first, bool withLeaks, CancellationToken cancellation)
    {
        var (context, timeline) = _period.With(sensors);
        var nominal = Responses is null ? null : new NominalRun(context, timeline, cancellation);
        Blend[] ends = withLeaks ? [.. _points.Select(BlendOf)] : [];
        double[] drive = new double[ends.Length], meanDrive = new double[ends.Length];
        double[] counts = [.. sensors.Select(_ => _period.ReadingsPerInstant)];
        double meanDemand = context.Prepared.MeanDemands().Sum();
        ResponseSweep.Run(context, timeline, Scenario.AsWritten, Responses is not null, sweep =>
        {
            double[] roots = OrificeShape.Roots(context, sweep.Simulator, LeakType);
            for (int point = 0; point < ends.Length; point++)
            {
                drive[point] = ends[point].Of(roots[ends[point].Start], roots[ends[point].End]);
            }

            Dense.AddScaled(meanDrive, 1.0 / timeline.Count, drive);
            Dense.Scale(drive, Share(sweep.Instant));
            var at = nominal is null ? null : new SweptInstant(sweep, context, nominal, sweep.Instant, counts, meanDemand);
            for (int sensor = 0; sensor < sensors.Length; sensor++)
            {
                int row = Row(first + sensor, sweep.Instant);
                AddLeaks(sweep.Persistent.Leak[sensor], ends, drive, Leak[row]);
                if (at is not null && !double.IsNaN(sweep.Predicted[sensor]))
                {
                    Responses?.Add(row, Share(sweep.Instant), at, sensor);
                }
            }
        }, cancellation);
        double[] inverse = [.. meanDrive.Select(mean => 1 / mean)];
        for (int row = first * Groups; row < (first + sensors.Length) * Groups && withLeaks; row++)
        {
            Dense.Multiply(Leak[row], inverse);
        }

        Blend BlendOf(LeakPoint point)
        {
            var (start, end, at) = context.ColumnsOf(point.Place);
            return new ColumnSpan(start, end, at.From, at.To).At(point.Position);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static void AddLeaks(ReadOnlySpan<double> responses, Blend[] ends, double[] drive, Span<double> sum)
    {
        for (int point = 0; point < ends.Length; point++)
        {
            sum[point] += drive[point] * ends[point].Of(responses[ends[point].Start], responses[ends[point].End]);
        }
    }

    // A leak with which the model cannot be solved shows nowhere, so its place counts as blind.
    private void Simulate(CancellationToken cancellation)
    {
        var (context, timeline) = _period.With(Sensors);
        var without = ScenarioRun.All(context, timeline, [Scenario.AsWritten], 1, cancellation)[0].Readings;
        var places = _period.Places;
        Scenario[] leaks = [.. _points.Select(point =>
            Scenario.AsWritten.With(
                new LeakSpec(places.Kind, places.Indices[point.Place], context.NominalFlow, point.Position, LeakType)))];
        bool[] failed = new bool[leaks.Length];
        ScenarioRun.ForEach(context, timeline, leaks, context.Threads, (point, run) =>
        {
            failed[point] = run.Failure is not null;
            for (int instant = 0; instant < timeline.Count; instant++)
            {
                for (int sensor = 0; sensor < Sensors.Length; sensor++)
                {
                    double change = (run.Readings[instant, sensor] - without[instant, sensor]) / run.LeakFlows[0];
                    Leak[Row(sensor, instant), point] += double.IsFinite(change) ? Share(instant) * change : 0;
                }
            }
        }, cancellation);
        Warnings = Signatures.UnsolvedWarning(places, _points.Where((_, point) => failed[point]).Select(point => point.Place));
    }
}
