using System.Reflection;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using LeakLoc.Input;

namespace LeakLoc.Studies.Storage;

/// <summary>A folder's <c>study.json</c>: which study its trials belong to, and what is needed to read them without the model.</summary>
/// <param name="Kind">What a trial is, such as <c>locate</c>. It fixes the encoding of the rows.</param>
/// <param name="Trials">The number of trials in all shards together.</param>
/// <param name="Settings">All that the results depend on.</param>
/// <param name="Legend">What the rows refer to, such as the IDs of the places.</param>
internal sealed record StudyFile(string Kind, long Trials, JsonObject Settings, JsonObject Legend)
{
    public const string Name = "study.json";

    private const int FormatVersion = 1;

    // A message quotes two values that differ if they fit on a line.
    private const int LongestQuotation = 100;

    public Shard Shard { get; init; } = Shard.Whole;

    /// <summary>The release that ran the trials. Another one may give other numbers, so their shards are never merged.</summary>
    public string Release { get; init; } = typeof(StudyFile).Assembly.GetCustomAttribute<AssemblyFileVersionAttribute>()?.Version ?? "";

    /// <summary>The names and hashes of the input files. They may differ between shards, as their paths and line ends do.</summary>
    public JsonArray Inputs { get; init; } = [];

    public static JsonArray Hashes(IEnumerable<string> paths) =>
    [
        .. paths.Where(File.Exists).Select(path => new JsonObject
        {
            ["file"] = Path.GetFileName(path),
            ["sha256"] = Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(path))),
        }),
    ];

    /// <exception cref="InputException">The folder has no study, or one that cannot be read.</exception>
    public static StudyFile Read(string folder)
    {
        string path = Path.Combine(folder, Name);
        if (!File.Exists(path))
        {
            throw new InputException(
                folder, 0, Directory.Exists(folder) ? $"This folder has no {Name}." : "There is no such folder.",
                "Name the folder that the study was given as StudyStorage.Folder.");
        }

        return Understand(folder, () =>
        {
            var root = JsonNode.Parse(File.ReadAllBytes(path));
            int version = (int)Member(root, "format_version");
            return version != FormatVersion
                ? throw new InputException(
                    path, 0, $"The study is stored in format {version}, which this release does not know.", "Update LeakLoc.")
                : new StudyFile((string)Member(root, "kind")!, (long)Member(root, "trials"), Member(root, "settings").AsObject(),
                    Member(root, "legend").AsObject())
                {
                    Shard = new Shard((int)Member(root, "shard"), (int)Member(root, "shards")),
                    Release = (string)Member(root, "release")!,
                    Inputs = Member(root, "inputs").AsArray(),
                };
        });
    }

    /// <summary>Runs something that interprets a folder's files, and turns what damage to them causes into a message.</summary>
    public static TResult Understand<TResult>(string folder, Func<TResult> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException or ArgumentException
            or IndexOutOfRangeException or IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                Path.Combine(folder, Name), 0, $"The stored study cannot be read: {error.Message}",
                "Restore its files, or run it again with StoredTrials.Overwrite.");
        }
    }

    public static JsonNode Member(JsonNode? parent, string name) => parent?[name] ?? throw new JsonException($"It has no '{name}'.");

    /// <summary>Writes the file whole or not at all.</summary>
    public void Write(string folder)
    {
        var root = new JsonObject
        {
            ["format_version"] = FormatVersion,
            ["kind"] = Kind,
            ["release"] = Release,
            ["trials"] = Trials,
            ["shard"] = Shard.Number,
            ["shards"] = Shard.Count,
            ["inputs"] = Inputs.DeepClone(),
            ["settings"] = Settings.DeepClone(),
            ["legend"] = Legend.DeepClone(),
        };
        string temporary = Path.Combine(folder, $".{Name}.tmp");
        try
        {
            using (var file = File.Create(temporary))
            {
                using (var writer = new Utf8JsonWriter(file, new JsonWriterOptions { Indented = true, NewLine = "\n" }))
                {
                    root.WriteTo(writer);
                }

                file.WriteByte((byte)'\n');
                file.Flush(flushToDisk: true);
            }

            File.Move(temporary, Path.Combine(folder, Name), overwrite: true);
        }
        finally
        {
            File.Delete(temporary);
        }
    }

    /// <summary>
    /// The first way in which this is another study than the other, in words; null if they differ at most in their shard.
    /// </summary>
    public string? DifferenceFrom(StudyFile other) =>
        Differ("kind", Kind, other.Kind) ?? Differ("release", Release, other.Release) ?? Differ("trials", Trials, other.Trials)
        ?? Differ("", Settings, other.Settings) ?? Differ("legend", Legend, other.Legend);

    /// <summary>This study as an earlier release would have put it on record: without the settings that it did not know.</summary>
    /// <remarks>
    /// The model's hash changes with what a release understands, so the caller must check that the trials come out alike.
    /// </remarks>
    public StudyFile AsStoredBy(StudyFile earlier)
    {
        var settings = Settings.DeepClone().AsObject();
        Prune(settings, earlier.Settings);
        settings["model"]?["hash"] = earlier.Settings["model"]?["hash"]?.DeepClone();
        return this with { Release = earlier.Release, Settings = settings };
    }

    private static void Prune(JsonNode? own, JsonNode? known)
    {
        if (own is JsonObject members && known is JsonObject knownMembers)
        {
            members.Select(member => member.Key).Where(key => !knownMembers.ContainsKey(key)).ToList().ForEach(key => members.Remove(key));
            members.ToList().ForEach(member => Prune(member.Value, knownMembers[member.Key]));
        }
        else if (own is JsonArray items && known is JsonArray knownItems)
        {
            items.Zip(knownItems).ToList().ForEach(pair => Prune(pair.First, pair.Second));
        }
    }

    private static string? Differ(string name, JsonNode? own, JsonNode? other) => (own, other) switch
    {
        (JsonObject a, JsonObject b) => a.Select(member => member.Key).Union(b.Select(member => member.Key))
            .Select(key => Differ($"{name}.{key}".TrimStart('.'), a[key], b[key])).FirstOrDefault(difference => difference is not null),
        _ when own?.ToJsonString() == other?.ToJsonString() => null,
        _ when Text(own).Length + Text(other).Length > LongestQuotation => $"'{name}' differs",
        _ => $"'{name}' is {Text(own)}, not {Text(other)}",
    };

    private static string Text(JsonNode? value) => value?.ToJsonString() ?? "unset";
}
