namespace LeakLoc.Studies.Storage;

/// <summary>The results of some trials in a row, in the encoding of their kind of study.</summary>
internal sealed record Block(long First, int Count, byte[] Rows);

/// <summary>Puts blocks in the order of their trials. Threads finish them nearly in order, so few ever wait.</summary>
/// <param name="first">The first trial.</param>
internal sealed class BlockOrder(long first)
{
    private readonly Dictionary<long, Block> _early = [];

    /// <summary>The first trial that has not been handed on.</summary>
    public long Next { get; private set; } = first;

    /// <summary>The number of trials that have come, in turn or early.</summary>
    public long Count { get; private set; }

    public bool Has(long trial) => trial < Next || _early.ContainsKey(trial);

    /// <summary>Takes a block, and gives those whose turn has come.</summary>
    public List<Block> Add(Block block)
    {
        var ready = new List<Block>(1);
        Count += block.First >= Next && _early.TryAdd(block.First, block) ? block.Count : 0;
        while (_early.Remove(Next, out var next))
        {
            Next += next.Count;
            ready.Add(next);
        }

        return ready;
    }
}
