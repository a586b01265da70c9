using System.Collections.Concurrent;
using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Trials;

/// <summary>
/// Sets a trial's readings against the model as a search does a user's, but for the screening. Safe to share between threads.
/// </summary>
/// <param name="context">What the methods are told.</param>
/// <param name="step">The time over which readings are averaged, in seconds.</param>
internal sealed class Observer(SearchContext context, long step)
{
    // Each shared timeline keeps its signatures. Beyond about 130 MB of them, further timelines are worked out for each trial.
    private const long MostSharedValues = 16_000_000;

    private readonly ConcurrentDictionary<(long First, long Last, int Count), Lazy<(NominalRun Model, Memo Memo)>> _shared = new();
    private readonly bool _imposes = context.Layout.Imposed.Length + context.Layout.Meters.Length > 0;

    public SearchContext Context => context;

    /// <summary>The record, and the results that it shares with other trials; null if no reading is left to compare.</summary>
    /// <param name="times">The times of the readings to use.</param>
    /// <param name="readings">By instant and sensor.</param>
    /// <param name="firstRow">The row of the first of those times.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="HydraulicException">The model does not converge with what the readings impose.</exception>
    public (Record Record, Memo Memo)? See(long[] times, Matrix readings, int firstRow, CancellationToken cancellation)
    {
        var (record, memo) = _imposes || (times.Length > 1 && times[1] - times[0] < step)
            ? Averaged(times, readings, firstRow, cancellation)
            : Direct(times, readings, firstRow, cancellation);
        for (int instant = 0; instant < record?.Counts.Rows; instant++)
        {
            if (record.Counts[instant].ContainsAnyExcept(0))
            {
                return (record, memo);
            }
        }

        return null;
    }

    private (Record?, Memo) Direct(long[] times, Matrix readings, int firstRow, CancellationToken cancellation)
    {
        var (model, memo) = Free(times, cancellation);
        Matrix residuals = new(times.Length, readings.Columns), counts = new(times.Length, readings.Columns);
        for (int instant = 0; instant < times.Length; instant++)
        {
            for (int sensor = 0; sensor < readings.Columns; sensor++)
            {
                residuals[instant, sensor] = readings[firstRow + instant, sensor] - model.Predicted[instant, sensor];
                counts[instant, sensor] = double.IsNaN(residuals[instant, sensor]) ? 0 : 1;
            }
        }

        return (new Record("", model, residuals, counts) { Step = step }, memo);
    }

    private (Record?, Memo) Averaged(long[] times, Matrix readings, int firstRow, CancellationToken cancellation)
    {
        var set = Experiment.ToReadings(context.Layout.All, times, readings, firstRow);
        var grid = new ReadingGrid(context, set.Cases[0]);
        if (grid.Times.Length == 0)
        {
            return (null, new Memo());
        }

        var raw = _imposes ? Own(grid.BuildTimeline(ReadingGrid.ShutFlows(context, set)), cancellation) : Free(grid.Times, cancellation);
        var averaging = new Averaging(context, grid, raw.Model, step);
        var (model, memo) = averaging.Instants.Length == grid.Times.Length ? raw
            : _imposes ? Own(raw.Model.Timeline.Select(averaging.Instants), cancellation)
            : Free(Array.ConvertAll(averaging.Instants, instant => grid.Times[instant]), cancellation);
        return (averaging.Average(set.Cases[0], areResiduals: false, model), memo);
    }

    private (NominalRun Model, Memo Memo) Own(Timeline timeline, CancellationToken cancellation) =>
        (NominalRun.Of(context, timeline, cancellation), new Memo());

    private (NominalRun Model, Memo Memo) Free(long[] times, CancellationToken cancellation)
    {
        var key = (times[0], times[^1], times.Length);
        if (!_shared.TryGetValue(key, out var shared))
        {
            shared = new(Run);
            bool hasRoom = _shared.Count < 4
                || (long)_shared.Count * times.Length * context.Layout.Count * context.Columns.Count < MostSharedValues;
            shared = hasRoom ? _shared.GetOrAdd(key, shared) : shared;
        }

        return shared.Value.Model.Timeline.Times.AsSpan().SequenceEqual(times) ? shared.Value : Run();

        (NominalRun, Memo) Run() => Own(Timeline.Free(context.Prepared, context.Layout, times), cancellation);
    }
}
