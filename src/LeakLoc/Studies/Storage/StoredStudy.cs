using LeakLoc.Input;

namespace LeakLoc.Studies.Storage;

/// <summary>The folders that together hold a study, or one shard of it, of any kind.</summary>
/// <param name="File">What they hold.</param>
/// <param name="Parts">Each folder with its shard, in the order of the trials.</param>
internal sealed record StoredStudy(StudyFile File, IReadOnlyList<(string Folder, Shard Shard)> Parts)
{
    /// <summary>Takes folders, in any order, as one whole study.</summary>
    /// <exception cref="InputException">They are of different studies, or a shard is missing or repeated.</exception>
    public static StoredStudy Gather(IEnumerable<string> folders)
    {
        var parts = new SortedDictionary<int, (string Folder, Shard Shard)>();
        (string Folder, StudyFile File)? first = null;
        foreach (string folder in folders)
        {
            var file = StudyFile.Read(folder);
            var (other, study) = first ??= (folder, file);
            string? cut = file.Shard.Count == study.Shard.Count
                ? null
                : $"it is cut into {Wording.Count(file.Shard.Count, "shard")}, not {study.Shard.Count}";
            if ((file.DifferenceFrom(study) ?? cut) is { } difference)
            {
                throw new InputException(
                    folder, 0, $"This is a different study from the one in '{other}': {difference}.",
                    "Merge only shards that were run with the same settings.");
            }

            if (!parts.TryAdd(file.Shard.Number, (folder, file.Shard)))
            {
                throw new InputException(
                    folder, 0, $"Shard {file.Shard} is repeated: it is also in '{parts[file.Shard.Number].Folder}'.",
                        "Name each shard once.");
            }
        }

        var whole = first?.File ?? throw new ArgumentException("There must be a folder.", nameof(folders));
        int count = whole.Shard.Count, lacking = count - parts.Count;
        if (lacking > 0)
        {
            const int MostNamed = 10;
            string named = string.Join(", ", Enumerable.Range(1, count).Where(number => !parts.ContainsKey(number)).Take(MostNamed)
                .Select(number => $"{number}/{count}"));
            throw new InputException(
                "", 0,
                lacking == 1
                    ? $"Shard {named} is missing."
                    : $"{lacking} shards are missing: {named}{(lacking > MostNamed ? " and more" : "")}.",
                "Run what is missing, and name the folders of all shards.");
        }

        return new StoredStudy(whole with { Shard = Shard.Whole }, [.. parts.Values]);
    }

    /// <summary>Every block, in the order of the trials.</summary>
    /// <exception cref="InputException">A shard is not finished.</exception>
    public IEnumerable<Block> Blocks(CancellationToken cancellation)
    {
        foreach (var (folder, shard) in Parts)
        {
            var (first, end) = shard.Of(File.Trials);
            var order = new BlockOrder(first);
            using var log = BlockLog.Open(Path.Combine(folder, BlockLog.Name), forWriting: false);
            foreach (var block in log.Read(cancellation).Where(block => block.First + block.Count <= end).SelectMany(order.Add))
            {
                yield return block;
            }

            if (order.Next != end)
            {
                string which = shard.Count > 1 ? $"Shard {shard}" : "The study";
                throw new InputException(
                    folder, 0, $"{which} is not finished: it lacks {Wording.Count(end - first - order.Count, "trial")}.",
                    "Run the same study again with StoredTrials.Resume.");
            }
        }
    }

    /// <summary>Hands over every block, in the order of the trials.</summary>
    public void Replay(Action<Block> take, IProgress<double>? progress, CancellationToken cancellation)
    {
        const int TrialsBetweenReports = 4096;
        foreach (var block in Blocks(cancellation))
        {
            take(block);
            if (block.First % TrialsBetweenReports < block.Count)
            {
                progress?.Report((double)block.First / File.Trials);
            }
        }

        progress?.Report(1);
    }

    /// <summary>Stores all the trials in one folder, as if they had been run there.</summary>
    /// <exception cref="InputException">The folder cannot take this study.</exception>
    public StoredStudy CopyTo(StudyStorage storage, CancellationToken cancellation)
    {
        if (Parts.Any(part => FullPath(part.Folder) == FullPath(storage.Folder)))
        {
            return Parts.Count == 1 ? this
                : throw new InputException(
                    storage.Folder, 0, "The merged study would replace one of its shards.", "Give StudyStorage.Folder another folder.");
        }

        // Part of this same study, as an interrupted merge leaves it, is replaced without being asked, since nothing is lost by that.
        bool replaces = storage.Existing == StoredTrials.Overwrite || HoldsThis(storage.Folder);
        var (log, _) = StudyFolder.Claim(replaces ? storage with { Existing = StoredTrials.Overwrite } : storage, File, cancellation);
        using (log)
        {
            foreach (var block in Blocks(cancellation))
            {
                log.Append(block);
            }
        }

        return this with { Parts = [(storage.Folder, File.Shard)] };
    }

    private static string FullPath(string folder) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));

    private bool HoldsThis(string folder) =>
        Path.Exists(Path.Combine(folder, StudyFile.Name)) && StudyFile.Read(folder) is var there && there.Shard == File.Shard
            && there.DifferenceFrom(File) is null;
}
