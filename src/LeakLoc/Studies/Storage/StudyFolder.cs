using LeakLoc.Input;

namespace LeakLoc.Studies.Storage;

/// <summary>Readies a folder to take a study's blocks, without losing trials that are there.</summary>
internal static class StudyFolder
{
    /// <summary>Gives the folder's log, to append to, and the blocks that it has already.</summary>
    /// <exception cref="InputException">The folder is in use, or holds trials that may be neither kept nor thrown away.</exception>
    public static (BlockLog Log, BlockOrder Done) Claim(StudyStorage storage, StudyFile study, CancellationToken cancellation)
    {
        string folder = storage.Folder;
        Directory.CreateDirectory(folder);
        var log = BlockLog.Open(Path.Combine(folder, BlockLog.Name), forWriting: true);
        try
        {
            var (first, end) = study.Shard.Of(study.Trials);
            var kept = storage.Existing == StoredTrials.Overwrite ? null : Kept(storage, study, log, cancellation);
            log.Truncate(all: kept is null);
            if (kept?.Next != end)
            {
                foreach (string report in storage.Reports)
                {
                    File.Delete(Path.Combine(folder, report));
                }
            }

            study.Write(folder);
            return (log, kept ?? new BlockOrder(first));
        }
        catch
        {
            log.Dispose();
            throw;
        }
    }

    private static BlockOrder? Kept(StudyStorage storage, StudyFile study, BlockLog log, CancellationToken cancellation)
    {
        if (!log.Read(cancellation).Any())
        {
            return null;
        }

        var stored = StudyFile.Read(storage.Folder);
        string? otherShard = stored.Shard == study.Shard ? null : $"it is shard {stored.Shard}, not {study.Shard}";
        if ((stored.DifferenceFrom(study) ?? otherShard) is { } difference)
        {
            throw new InputException(
                storage.Folder, 0, $"This folder holds the trials of another study: {difference}.",
                storage.Existing == StoredTrials.Resume
                    ? "Resume with the settings that it had, or give StudyStorage.Folder another folder."
                    : "Give StudyStorage.Folder another folder, or add StoredTrials.Overwrite to replace them.");
        }

        var (first, end) = study.Shard.Of(study.Trials);
        var done = new BlockOrder(first);
        foreach (var block in log.Read(cancellation))
        {
            done.Add(block);
        }

        return storage.Existing == StoredTrials.Resume ? done
            : done.Next == end ? null
            : throw new InputException(
                storage.Folder, 0, $"This study was stopped here after {Wording.Count(done.Count, "trial")}.",
                "Add StoredTrials.Resume to go on with it, or StoredTrials.Overwrite to start again.");
    }
}
