using System.Collections.Immutable;
using System.Text.Json;
using LeakLoc.Input;

namespace LeakLoc.Districts;

/// <summary>The districts, by the water that could be recovered in each. Immutable.</summary>
public sealed class DistrictRanking
{
    /// <summary>The name under which <see cref="Merge"/> seeks what <see cref="WriteShard"/> wrote.</summary>
    public const string ShardFile = "districts.json";

    internal const int Format = 1;

    private readonly StoredRanking _stored;

    /// <param name="stored">What was found.</param>
    /// <param name="folders">For each of its districts, the folder of its shard; null if they were not merged.</param>
    internal DistrictRanking(StoredRanking stored, string[]? folders = null)
    {
        (_stored, Time) = (stored, TimeOf(stored.Districts));
        var earlierRanks = stored.Districts.Where(record => record.Earlier?.Recoverable is not null)
            .OrderByDescending(record => record.Earlier!.Recoverable).Index().ToDictionary(each => each.Item.Name, each => each.Index + 1);
        Districts =
        [
            .. stored.Districts.Select((record, index) => new DistrictStatus(record, Time) { ShardFolder = folders?[index] })
                .OrderByDescending(status => status.Recoverable).Select((status, index) => status with
                {
                    Rank = status.Recoverable is null ? null : index + 1,
                    EarlierRank = earlierRanks.TryGetValue(status.Name, out int rank) ? rank : null,
                }),
        ];
    }

    /// <summary>The first to visit first. Those that could not be watched come last, and ties keep the list's order.</summary>
    public ImmutableArray<DistrictStatus> Districts { get; }

    /// <summary>The time up to which half of the districts or more have been read; null if none could be watched.</summary>
    public DateTime? Time { get; }

    /// <summary>The day that <see cref="DistrictStatus.Changes"/> mostly count from; null without an earlier one.</summary>
    public DateOnly? EarlierDate => _stored.Districts.Max(record => record.Earlier?.Date);

    /// <summary>What was irregular in the files that districts share. Each district's own are in its <c>WatchResult</c>.</summary>
    public ImmutableArray<Warning> Warnings => _stored.Warnings;

    /// <summary>Joins all the shards of a watch into the ranking that one run would have given.</summary>
    /// <param name="folders">One for each shard, holding its <see cref="ShardFile"/>.</param>
    /// <exception cref="InputException">A shard is missing, is there twice, or belongs to another list.</exception>
    public static DistrictRanking Merge(IReadOnlyList<string> folders)
    {
        ArgumentOutOfRangeException.ThrowIfZero(folders.Count, nameof(folders));
        var shards = folders.Select(folder => (Folder: folder, Stored: Load(folder))).OrderBy(each => each.Stored.Shard).ToList();
        var first = shards[0].Stored;
        if (shards.Find(each => (each.Stored.List, each.Stored.Shards) != (first.List, first.Shards)) is { Folder: { } other })
        {
            throw new InputException(
                other, 0, $"This shard has another list of districts, or another number of shards, than {shards[0].Folder}.",
                "Run all shards again with the same list.");
        }

        var counts = shards.CountBy(each => each.Stored.Shard).ToDictionary();
        if (Enumerable.Range(1, first.Shards).FirstOrDefault(shard => counts.GetValueOrDefault(shard) != 1) is > 0 and int odd)
        {
            throw new InputException(
                "", 0, $"Shard {odd}/{first.Shards} is {(counts.ContainsKey(odd) ? "given twice" : "missing")}.",
                "Name each shard's folder once.");
        }

        var all = first with
        {
            Shard = 1,
            Shards = 1,
            Districts = [.. shards.SelectMany(each => each.Stored.Districts)],
            Warnings = [.. shards.SelectMany(each => each.Stored.Warnings).Distinct()],
        };
        return new DistrictRanking(all, [.. shards.SelectMany(each => each.Stored.Districts.Select(_ => each.Folder))]);
    }

    /// <summary>Writes what <see cref="Merge"/> needs of a shard. The writer is left open.</summary>
    public void WriteShard(TextWriter writer)
    {
        ArgumentNullException.ThrowIfNull(writer);
        writer.Write(JsonSerializer.Serialize(_stored, DistrictJson.Default.StoredRanking));
    }

    // The median, since one logger's clock may be years ahead.
    internal static DateTime? TimeOf(IEnumerable<DistrictRecord> records) =>
        records.Select(record => record.LastReading).OfType<DateTime>().Order().ToList() is [_, ..] times ? times[times.Count / 2] : null;

    private static StoredRanking Load(string folder)
    {
        string path = Path.Combine(folder, ShardFile);
        try
        {
            return JsonSerializer.Deserialize(File.ReadAllBytes(path), DistrictJson.Default.StoredRanking) is { Format: Format } stored
                ? stored
                : throw new JsonException();
        }
        catch (Exception fault) when (fault is JsonException or IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                path, 0, File.Exists(path) ? "This is no shard of a watch that this release can read." : "The shard is not there.",
                "Run it again with DistrictWatch.Shard.");
        }
    }
}
