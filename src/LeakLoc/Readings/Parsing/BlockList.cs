namespace LeakLoc.Readings.Parsing;

/// <summary>A list that grows by blocks. One that doubles would hold up to three times its content while it is copied.</summary>
internal sealed class BlockList<T>
    where T : struct
{
    private const int Shift = 12;
    private const int BlockSize = 1 << Shift;

    private T[][] _blocks = [new T[4]];

    public int Count { get; private set; }

    public ref T this[int index] => ref _blocks[index >> Shift][index & (BlockSize - 1)];

    public void Add(T item)
    {
        int block = Count >> Shift, at = Count & (BlockSize - 1);
        if (block == _blocks.Length)
        {
            Array.Resize(ref _blocks, 2 * block);
        }

        ref var items = ref _blocks[block];
        if (items is null || at == items.Length)
        {
            Array.Resize(ref items, block == 0 ? 2 * at : BlockSize);
        }

        items[at] = item;
        Count++;
    }
}
