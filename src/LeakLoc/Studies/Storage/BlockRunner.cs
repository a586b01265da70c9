using LeakLoc.Input;
using LeakLoc.Numerics;

namespace LeakLoc.Studies.Storage;

/// <summary>Runs some trials in a row, and encodes their results. One thread uses it.</summary>
internal delegate byte[] BlockWorker(long first, int count);

/// <summary>Runs the trials of any kind of study, block by block, on several threads.</summary>
/// <param name="Threads">How many.</param>
/// <param name="NewWorker">Called once for each thread that gets work.</param>
/// <param name="Progress">Told the share that is done of the trials that were left to do.</param>
/// <param name="Cancellation">Stops the run. Finished blocks are kept.</param>
internal sealed record BlockRunner(int Threads, Func<BlockWorker> NewWorker, IProgress<double>? Progress, CancellationToken Cancellation)
{
    // One run of the widest lanes: a kill then loses little even of a slow study, and storing a block costs far less than solving it.
    private const int BlockSize = Kernel.MaxWidth;

    // Every trial ends in a fitted flow or a time, so a few of them show all but a slight change in the model or the methods.
    private const int BlocksRepeated = 2;

    /// <summary>Whether two runs of the same trials came out alike.</summary>
    public Func<Block, Block, bool> Agree { get; init; } = (one, other) => one.Rows.SequenceEqual(other.Rows);

    /// <summary>Runs all trials and stores nothing. The blocks are handed over in order, one at a time.</summary>
    public void Run(long trials, Action<Block> take)
    {
        var order = new BlockOrder(0);
        Run(new BlockOrder(0), trials, trials, block => order.Add(block).ForEach(take));
    }

    /// <summary>Runs those of a shard's trials that its folder lacks.</summary>
    /// <exception cref="InputException">The folder cannot take this study.</exception>
    public StoredStudy Run(StudyFile study, StudyStorage storage)
    {
        study = study with { Shard = storage.Shard, Inputs = StudyFile.Hashes(storage.Inputs) };
        study = storage.Existing == StoredTrials.Resume ? Continued(study, storage.Folder) : study;
        var (log, done) = StudyFolder.Claim(storage, study, Cancellation);
        using (log)
        {
            var (first, end) = study.Shard.Of(study.Trials);
            Run(done, end, end - first - done.Count, log.Append);
        }

        return new StoredStudy(study, [(storage.Folder, study.Shard)]);
    }

    // What another release began goes on under that release's name, if the first trials come out here as they did there.
    private StudyFile Continued(StudyFile study, string folder)
    {
        string path = Path.Combine(folder, BlockLog.Name);
        if (!File.Exists(path))
        {
            return study;
        }

        using var log = BlockLog.Open(path, forWriting: false);
        Block[] blocks = [.. log.Read(Cancellation).Take(BlocksRepeated)];
        var stored = blocks.Length > 0 ? StudyFile.Read(folder) : study;
        if (stored.Release == study.Release)
        {
            return study;
        }

        study = study.AsStoredBy(stored);
        var work = NewWorker();
        return stored.DifferenceFrom(study) is not null
            || blocks.All(block => Agree(block, block with { Rows = work(block.First, block.Count) }))
            ? study
            : throw new InputException(
                folder, 0, $"Release {stored.Release} began this study, and its trials come out differently now.",
                "Finish it with that release, or add StoredTrials.Overwrite to start again.");
    }

    private void Run(BlockOrder done, long end, long left, Action<Block> finish)
    {
        var gate = new Lock();
        long next = done.Next, finished = 0;
        int threads = (int)Math.Min(Threads, (left + BlockSize - 1) / BlockSize);
        ParallelLoop.ForEach(threads, threads, _ =>
        {
            try
            {
                BlockWorker? work = null;
                for (long first; (first = Interlocked.Add(ref next, BlockSize) - BlockSize) < end;)
                {
                    Cancellation.ThrowIfCancellationRequested();
                    int count = (int)Math.Min(BlockSize, end - first);
                    if (!done.Has(first))
                    {
                        Finish(new Block(first, count, (work ??= NewWorker())(first, count)));
                    }
                }
            }
            catch
            {
                // The other threads would otherwise run the whole study before the fault is told.
                Interlocked.Exchange(ref next, end);
                throw;
            }
        }, Cancellation);

        void Finish(Block block)
        {
            const int Ticks = 10_000;
            lock (gate)
            {
                finish(block);
                finished += block.Count;
                if (finished * Ticks / left != (finished - block.Count) * Ticks / left)
                {
                    Progress?.Report((double)finished / left);
                }
            }
        }
    }
}
