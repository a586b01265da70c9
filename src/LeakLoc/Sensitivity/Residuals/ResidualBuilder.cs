using System.Collections.Concurrent;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>One case's readings beside the model at every one of their times.</summary>
internal sealed record SimulatedCase(ReadingGrid Grid, BoundaryConditions Conditions, NominalRun Model)
{
    /// <summary>The run with the model's own demands. It stays so in a copy whose zones follow their inflows.</summary>
    public NominalRun AsWritten { get; } = Model;
}

/// <summary>The one way from readings to residuals, for searches, detectors and studies. Safe to use from many threads.</summary>
internal sealed class ResidualBuilder(SearchContext context, bool areResiduals = false, Schedule? schedule = null)
{
    // Each shared timeline keeps its signatures. Beyond about 130 MB of them, further timelines are worked out for each case.
    private const long MostSharedValues = 16_000_000;
    private const int AlwaysShared = 4;

    // Where the user names no step, a long record is averaged until its signatures take about 100 MB, but never below a week of hours.
    private const long ComfortableValues = 12_000_000;
    private const int AlwaysAffordableInstants = (7 * 24) + 1;

    private readonly ConcurrentDictionary<(long First, long Last, int Count), (NominalRun Model, Memo Memo)> _freeRuns = new();
    private readonly bool _imposes = context.Layout.Ruling.Any() || schedule is not null;

    public SearchContext Context => context;

    /// <summary>The hours over which records with these times are averaged, where the user names no step.</summary>
    public long UsualHours(IEnumerable<long[]> records)
    {
        // A long step is split by pump state, so with a pump's meter it has two instants or more.
        long perStep = (long)context.Layout.Count * Math.Max(context.Columns.Count, context.Prepared.LinkCount)
            * (1 + Math.Min(context.Layout.SwitchedLinks.Length, 1));
        long affordable = Math.Max(AlwaysAffordableInstants, ComfortableValues / Math.Max(1, perStep));
        long hours = 1;
        while (records.Any(times => times.Select(time => time / (hours * TimeOptions.Hour)).Distinct().Count() > affordable))
        {
            hours = hours switch { < 4 => hours + 1, 4 => 6, < 24 => hours * 2, _ => hours + (24 * Math.Max(1, hours / 96)) };
        }

        return hours;
    }

    /// <summary>Runs the model as written, ruled by the readings, at the time of each.</summary>
    /// <param name="readings">A series for each sensor.</param>
    /// <param name="peaks">From <see cref="BoundaryConditions.UsualPeaks"/>; null where nothing may depend on a later reading.</param>
    /// <param name="cancellation">Stops the run.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public SimulatedCase SimulateAtReadings(
        IReadOnlyList<TimeSeries> readings, double[]? peaks, CancellationToken cancellation, IProgress<double>? progress = null)
    {
        var grid = new ReadingGrid(context, readings, isLive: peaks is null);
        var conditions = new BoundaryConditions(context, grid, peaks, schedule);
        return new SimulatedCase(grid, conditions, Run(conditions.Timeline, cancellation, progress).Model);
    }

    /// <summary>The same for a whole record, with the boundaries that nobody logged inferred from it.</summary>
    public SimulatedCase InferAndSimulate(IReadOnlyList<TimeSeries> readings, double[] peaks, CancellationToken cancellation)
    {
        var grid = new ReadingGrid(context, readings);
        var conditions = new BoundaryConditions(context, grid, peaks, schedule);
        if (!areResiduals)
        {
            conditions.Infer(cancellation);
        }

        return new SimulatedCase(grid, conditions, Run(conditions.Timeline, cancellation).Model);
    }

    /// <summary>The same case with each closed zone's demand following its inflow.</summary>
    public SimulatedCase Follow(SimulatedCase simulated, CancellationToken cancellation) =>
        !areResiduals && simulated.Conditions.Inflows() is { } inflows
            ? simulated with { Model = new NominalRun(context, simulated.Conditions.Timeline, cancellation, inflows) }
            : simulated;

    /// <summary>Averages a case's residuals over steps of some seconds.</summary>
    /// <param name="name">The case's name.</param>
    /// <param name="simulated">
    /// The case, whether or not its demands follow the inflows. The residuals are from the model as written.
    /// </param>
    /// <param name="step">In seconds.</param>
    /// <param name="cancellation">Stops the work.</param>
    public ResidualSeries Average(string name, SimulatedCase simulated, long step, CancellationToken cancellation)
    {
        var (grid, _, raw) = simulated;
        var averaging = new Averaging(context, simulated, step);
        Signatures.CheckSize(context, grid.IsLive ? 1 : averaging.Instants.Length);
        var (residuals, counts, unmet) = averaging.Average(areResiduals);
        bool isWhole = averaging.Instants.Length == grid.Times.Length;
        var timeline = isWhole ? raw.Timeline : raw.Timeline.Select(averaging.Instants);
        var (model, shared) = isWhole && _imposes ? (simulated.AsWritten, null) : Run(timeline, cancellation);
        if (raw.FollowsInflows)
        {
            var followed = isWhole ? raw : new NominalRun(context, timeline, cancellation, MeanInflows(raw, averaging));
            residuals.AddScaled(1, followed.Predicted).AddScaled(-1, model.Predicted);
        }

        for (int instant = 0; instant < residuals.Rows; instant++)
        {
            for (int sensor = 0; sensor < residuals.Columns; sensor++)
            {
                if (counts[instant, sensor] > 0 && double.IsNaN(residuals[instant, sensor] + model.Predicted[instant, sensor]))
                {
                    unmet[sensor] += (int)Math.Ceiling(counts[instant, sensor]);
                    (residuals[instant, sensor], counts[instant, sensor]) = (double.NaN, 0);
                }
            }
        }

        return new ResidualSeries(
            name, model, residuals, counts)
        { Step = step, Shared = shared, Unmet = unmet, Vented = averaging.Vented };
    }

    /// <summary>The residuals of simulated readings, which need no screening; null if none is left to compare.</summary>
    /// <param name="times">The times of the readings.</param>
    /// <param name="readings">By instant and sensor; NaN for none.</param>
    /// <param name="step">The time over which they are averaged, in seconds.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="HydraulicException">The model does not converge with what the readings impose.</exception>
    public ResidualSeries? OfTable(long[] times, Matrix readings, long step, CancellationToken cancellation)
    {
        ResidualSeries series;
        bool isAveraged = (times.Length > 1 && times[1] - times[0] < step)
            || context.Layout.All.Any(sensor => sensor.Sampling != Sampling.Spot);
        if (_imposes || isAveraged)
        {
            var whole = RealNetworks.ToCase(times, readings);
            var simulated = SimulateAtReadings(whole.Series, BoundaryConditions.UsualPeaks(context, [whole]), cancellation);

            // Where each reading is its own step and no flow is imposed, following the inflows would leave the same residuals.
            bool follows = isAveraged || context.Prepared.MeteredValves.Length > 0;
            series = Average("", follows ? Follow(simulated, cancellation) : simulated, step, cancellation);
        }
        else
        {
            // Most studies come this way a million times, and each reading is its own step.
            var (model, shared) = Shared(times, cancellation);
            Matrix residuals = readings.Copy().AddScaled(-1, model.Predicted), counts = new(times.Length, readings.Columns);
            for (int instant = 0; instant < times.Length; instant++)
            {
                for (int sensor = 0; sensor < readings.Columns; sensor++)
                {
                    counts[instant, sensor] = double.IsNaN(residuals[instant, sensor]) ? 0 : 1;
                }
            }

            series = new ResidualSeries("", model, residuals, counts) { Step = step, Shared = shared };
        }

        return series.HasReadings ? series : null;
    }

    // What each step's own instant would take in if its zone had the step's mean factor.
    private Matrix MeanInflows(NominalRun followed, Averaging averaging)
    {
        var inflows = followed.ZoneDemands.RowsAt(averaging.Instants);
        foreach (var (step, members) in averaging.Members.Index())
        {
            for (int zone = 0; zone < inflows.Columns; zone++)
            {
                double factor =
                    members.Average(member => followed.ZoneFactors[member, zone]) / followed.ZoneFactors[averaging.Instants[step], zone];
                inflows[step, zone] *= context.Zones.IsClosed[zone] ? factor : double.NaN;
            }
        }

        return inflows;
    }

    private (NominalRun Model, Memo? Shared) Run(Timeline timeline, CancellationToken cancellation, IProgress<double>? progress = null) =>
        _imposes || progress is not null || timeline.Count == 0
            ? (new NominalRun(context, timeline, cancellation, progress: progress), null)
            : Shared(timeline.Times, cancellation);

    // Cases that impose nothing and have the same times share one run, and later its signatures.
    private (NominalRun Model, Memo? Shared) Shared(long[] times, CancellationToken cancellation)
    {
        var key = (times[0], times[^1], times.Length);
        if (_freeRuns.TryGetValue(key, out var known) && known.Model.Timeline.Times.AsSpan().SequenceEqual(times))
        {
            return known;
        }

        var model = new NominalRun(context, Timeline.Free(context, times), cancellation);
        bool hasRoom = _freeRuns.Count < AlwaysShared
            || (long)_freeRuns.Count * times.Length * context.Layout.Count * context.Columns.Count < MostSharedValues;
        return hasRoom && _freeRuns.GetOrAdd(key, (model, new Memo())) is var kept
            && kept.Model.Timeline.Times.AsSpan().SequenceEqual(times)
            ? kept
            : (model, null);
    }
}
