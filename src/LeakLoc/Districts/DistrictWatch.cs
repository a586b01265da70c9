using System.Security.Cryptography;
using System.Text;
using LeakLoc.Detectors;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Districts;

/// <summary>Watches many districts, each with a <see cref="LeakWatch"/>, and ranks them by the water that could be recovered.</summary>
/// <remarks>A district with a model and pressure loggers is tracked. Any other gets <see cref="ProfileDetector"/>.</remarks>
public sealed record DistrictWatch
{
    /// <summary>The exports of the districts that have none of their own: files, workbooks or folders, wide or long.</summary>
    public IReadOnlyList<string> Measurements { get; init; } = [];

    /// <summary>What the files do not say for themselves. Its sensors play no part: each district has its own.</summary>
    public ReadingOptions Reading { get; init; } = new();

    /// <summary>Where each district's state is kept from one run to the next; null to take the readings as the whole history.</summary>
    /// <remarks>It need not exist. Shards may share it.</remarks>
    public string? StateFolder { get; init; }

    /// <summary>The part of the list to watch.</summary>
    public Shard Shard { get; init; } = Shard.Whole;

    /// <summary>The most threads to use; 0 for one on each core. Results do not depend on it.</summary>
    public int Threads { get; init => field = (int)Require.NotNegative(value); }

    /// <summary>Watches each district. One whose files are bad, or whose model does not converge, says so and stops no other.</summary>
    /// <param name="districts">The whole list.</param>
    /// <param name="watched">
    /// Given each district's own result, which is too large to keep, on any thread. An <see cref="InputException"/> from it is that
    /// district's fault.
    /// </param>
    /// <param name="progress">Told the share of the districts that are done.</param>
    /// <param name="cancellation">Stops the work. The districts that were done keep their new states.</param>
    public DistrictRanking Run(
        IReadOnlyList<District> districts, Action<District, WatchResult>? watched = null, IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(districts);
        if (districts.DistinctBy(district => district.Name, StringComparer.OrdinalIgnoreCase).Count() < districts.Count)
        {
            throw new ArgumentException("Each district needs a name of its own.", nameof(districts));
        }

        var (first, end) = Shard.Of(districts.Count);
        District[] own = [.. districts.Take((int)end).Skip((int)first)];
        var readings = new DistrictReadings(own, Measurements, Reading, cancellation);
        int threads = Threads > 0 ? Threads : Environment.ProcessorCount, done = 0;
        int threadsOfModel = Math.Max(threads / Math.Max(own.Count(district => district.Model is not null), 1), 1);

        // Those with a model take far longer, so they begin first.
        int[] order = [.. Enumerable.Range(0, own.Length).OrderBy(index => own[index].Model is null)];
        var found = new (DistrictRecord Record, DistrictMemory? Memory)[own.Length];
        var gate = new Lock();
        ParallelLoop.ForEach(own.Length, threads, turn =>
        {
            found[order[turn]] = Watch(own[order[turn]], readings, threadsOfModel, watched, cancellation);
            lock (gate)
            {
                progress?.Report((double)++done / own.Length);
            }
        }, cancellation);

        var today = DistrictRanking.TimeOf(found.Select(each => each.Record));
        var records = ParallelLoop.Select(found.Length, threads, i => Remember(found[i].Record, found[i].Memory, today), cancellation);
        byte[] names = Encoding.UTF8.GetBytes(string.Join('\n', districts.Select(district => district.Name)));
        string list = Convert.ToHexStringLower(SHA256.HashData(names));
        return new DistrictRanking(
            new StoredRanking(DistrictRanking.Format, Shard.Number, Shard.Count, list, [.. records], [.. readings.Warnings.Distinct()]));
    }

    private string? PathOf(string district, string extension) =>
        StateFolder is null ? null : Path.Combine(StateFolder, District.FileNameOf(district) + extension);

    private (DistrictRecord, DistrictMemory?) Watch(
        District district, DistrictReadings files, int threads, Action<District, WatchResult>? watched, CancellationToken cancellation)
    {
        DistrictMemory? memory = null;
        try
        {
            memory = PathOf(district.Name, ".json") is { } memoryPath ? DistrictMemory.Load(memoryPath) : null;
            string? statePath = PathOf(district.Name, ".state");
            var state = Path.Exists(statePath) ? WatchState.Load(statePath) : null;
            var (network, readings) = files.Of(district);
            var sensors = readings.Sensors.AddRange(readings.Unread);
            bool isTracked = sensors.Any(ErrorModel.IsLogger);
            ILeakDetector detector = isTracked ? new TrackDetector() : new ProfileDetector();
            var inflow = district is { Model: not null, Inflow: { } sum } ? Inflow.Parse(sum, sensors) : null;
            var watch = LeakWatch.For(network, new SearchOptions { Errors = ErrorModel.Default, Threads = threads });
            var result = statePath is null
                ? watch.Detect(readings, null, detector, inflow, null, cancellation)
                : watch.Update(state, readings, null, detector, inflow, null, cancellation);
            result = isTracked ? watch.Locate(result, null, null, cancellation) : result;
            watched?.Invoke(district, result);

            // The nights are saved first: the new state may have dropped their readings.
            var record = DistrictRecord.Of(district, result, state is null ? [] : memory!.Nights);
            if (isTracked && memory is not null)
            {
                (memory = memory with { Nights = record.Nights }).Save(PathOf(district.Name, ".json")!);
            }

            result.State?.Save(statePath!);
            return (record, memory);
        }
        catch (Exception fault) when (fault is InputException or HydraulicException)
        {
            string cause = fault is InputException { Errors: [var first, ..] } ? $"{first}" : fault.Message;
            return (DistrictRecord.Failed(district, cause), memory);
        }
    }

    private DistrictRecord Remember(DistrictRecord record, DistrictMemory? memory, DateTime? today)
    {
        if (memory is null || today is null)
        {
            return record;
        }

        var (status, date) = (new DistrictStatus(record, today), DateOnly.FromDateTime(today.Value));
        var earlier = memory.Before(date);
        var running = status.Running.Select(alarm => alarm.Name);

        // A morning on which it failed tells nothing new of its nights and alarms.
        var brief = record.Fault is null
            ? new DistrictBrief(date, status.LastNight?.Date, status.Recoverable, [.. running], status.Health)
            : new DistrictBrief(date, earlier?.Night, null, earlier?.Running ?? [], status.Health);
        try
        {
            (memory with { Latest = brief, Earlier = earlier }).Save(PathOf(record.Name, ".json")!);
            return record with { Earlier = earlier };
        }
        catch (InputException fault)
        {
            return record with { Fault = record.Fault ?? fault.Message };
        }
    }
}
