using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Serialization;
using LeakLoc.Input;

namespace LeakLoc.Districts;

/// <summary>How a district stood on one day.</summary>
/// <param name="Date">The day up to which most districts had been read.</param>
/// <param name="Night">That of its last reliable night; null for none.</param>
/// <param name="Recoverable">In m³/s; null if it could not be watched.</param>
/// <param name="Running">The names of its running alarms.</param>
/// <param name="Health">That of its readings.</param>
internal sealed record DistrictBrief(
    DateOnly Date, DateOnly? Night, double? Recoverable, ImmutableArray<string> Running, DataHealth Health);

/// <summary>What is kept of a district from one morning to the next, beside its detector's state. The names here are a format.</summary>
/// <param name="Latest">From the last run; null before the first.</param>
/// <param name="Earlier">From the last run of an earlier day, so that a second run on one morning marks the same changes.</param>
/// <param name="Nights">Its night line, if its state does not keep all its readings.</param>
internal sealed record DistrictMemory(DistrictBrief? Latest, DistrictBrief? Earlier, ImmutableArray<DistrictNight> Nights)
{
    /// <exception cref="InputException">The file is there, but cannot be read.</exception>
    public static DistrictMemory Load(string path)
    {
        try
        {
            return !File.Exists(path) ? new(null, null, [])
                : JsonSerializer.Deserialize(File.ReadAllBytes(path), DistrictJson.Default.DistrictMemory) ?? throw new JsonException();
        }
        catch (Exception fault) when (fault is JsonException or IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                path, 0, "The district's last morning cannot be read.", "Restore the file, or remove it to go on without it.");
        }
    }

    /// <summary>The last brief from before a day.</summary>
    public DistrictBrief? Before(DateOnly today) => Latest?.Date < today ? Latest : Earlier;

    /// <summary>Replaces the file in one step.</summary>
    /// <exception cref="InputException">It cannot be written.</exception>
    public void Save(string path)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            File.WriteAllBytes($"{path}.tmp", JsonSerializer.SerializeToUtf8Bytes(this, DistrictJson.Default.DistrictMemory));
            File.Move($"{path}.tmp", path, overwrite: true);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, 0, $"The state cannot be saved: {fault.Message}", "Make room, or correct the path.");
        }
    }
}

/// <summary>What one shard found. The names here are a format.</summary>
/// <param name="Format">Its version.</param>
/// <param name="Shard">Which one it is, from 1.</param>
/// <param name="Shards">How many there are.</param>
/// <param name="List">A hash of the names of all shards' districts.</param>
/// <param name="Districts">Its own.</param>
/// <param name="Warnings">Those of the run.</param>
internal sealed record StoredRanking(
    int Format, int Shard, int Shards, string List, ImmutableArray<DistrictRecord> Districts, ImmutableArray<Warning> Warnings);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, UseStringEnumConverter = true, RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(DistrictMemory))]
[JsonSerializable(typeof(StoredRanking))]
internal sealed partial class DistrictJson : JsonSerializerContext;
