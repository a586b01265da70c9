namespace LeakLoc.Studies;

/// <summary>One of several equal runs of trials into which a study is cut, to be run apart and merged.</summary>
public sealed record Shard
{
    /// <summary>Names a shard.</summary>
    /// <param name="number">Which one, from 1.</param>
    /// <param name="count">How many there are.</param>
    public Shard(int number, int count)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(number, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(number, count);
        (Number, Count) = (number, count);
    }

    /// <summary>The only shard of a study that is not cut.</summary>
    public static Shard Whole { get; } = new(1, 1);

    /// <summary>Which one it is, from 1.</summary>
    public int Number { get; }

    /// <summary>How many there are.</summary>
    public int Count { get; }

    /// <summary>As in <c>2/8</c>.</summary>
    public override string ToString() => $"{Number}/{Count}";

    /// <summary>Its first trial, counted from 0, and the one after its last.</summary>
    internal (long First, long End) Of(long trials) =>
        ((long)((Int128)trials * (Number - 1) / Count), (long)((Int128)trials * Number / Count));
}

/// <summary>What to do with a folder that holds trials already.</summary>
public enum StoredTrials
{
    /// <summary>Refuse to run, unless they are this very study and it is finished.</summary>
    Protect,

    /// <summary>Keep them and run the rest. They must be of this study.</summary>
    Resume,

    /// <summary>Throw them away.</summary>
    Overwrite,
}

/// <summary>Where a study keeps each block of trials as soon as it is finished.</summary>
/// <param name="Folder">It need not exist. It gets <c>study.json</c> and <c>trials.bin</c>.</param>
public sealed record StudyStorage(string Folder)
{
    /// <summary>The trials to run.</summary>
    public Shard Shard { get; init; } = Shard.Whole;

    /// <summary>What to do with trials that are there already.</summary>
    public StoredTrials Existing { get; init; }

    /// <summary>The files that the study was read from. Their names and SHA-256 hashes are put on record.</summary>
    public IReadOnlyList<string> Inputs { get; init; } = [];

    /// <summary>
    /// The names of files that the caller makes from the trials. They are deleted when the trials change, so none is ever stale.
    /// </summary>
    public IReadOnlyList<string> Reports { get; init; } = [];
}
