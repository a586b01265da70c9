namespace LeakLoc.Numerics;

/// <summary>Where the factor of a network's matrix has entries. Built once, then shared by every thread and lane.</summary>
/// <remarks>
/// A column holds the conductances from its row to later rows, in rising order. Its last entry is the conductance to
/// <see cref="Ground"/>, one extra row that stands for all fixed heads. No diagonal is stored: it is the column's sum.
/// </remarks>
internal sealed class SparsePattern
{
    /// <summary>Columns up to this long have their updates listed. For longer ones the list would outgrow the factor.</summary>
    public const int ListedLength = 24;

    /// <param name="size">The number of unknowns.</param>
    /// <param name="from">One end of each edge. A vertex of <paramref name="size"/> or more is ground.</param>
    /// <param name="to">The other end.</param>
    public SparsePattern(int size, ReadOnlySpan<int> from, ReadOnlySpan<int> to)
    {
        Ground = size;
        var (order, columns) = MinimumDegree.Eliminate(Neighbours(size, from, to));
        SortByLevel(order, columns);
        RowOf = new int[size];
        Start = new int[size + 1];
        for (int row = 0; row < size; row++)
        {
            RowOf[order[row]] = row;
            Start[row + 1] = checked(Start[row] + columns[order[row]].Length + 1);
        }

        Rows = new int[Start[size]];
        for (int row = 0; row < size; row++)
        {
            var rows = Rows.AsSpan(Start[row]..Start[row + 1]);
            for (int i = 0; i < rows.Length - 1; i++)
            {
                rows[i] = RowOf[columns[order[row]][i]];
            }

            rows[^1] = Ground;
            rows.Sort();
        }

        Targets = ListUpdates();
        Runs = ListRuns();
    }

    /// <summary>The row of all fixed heads, which is also the number of unknowns.</summary>
    public int Ground { get; }

    /// <summary>Each vertex's row.</summary>
    public int[] RowOf { get; }

    /// <summary>Each column's first slot, and at the end the number of slots.</summary>
    public int[] Start { get; }

    /// <summary>Each slot's row.</summary>
    public int[] Rows { get; }

    /// <summary>For each listed column in turn, the slot that each pair of its entries adds to.</summary>
    public int[] Targets { get; }

    /// <summary>The columns in turn, as runs of those that have the same number of entries beside the one to ground.</summary>
    public (int Length, int Columns)[] Runs { get; }

    /// <summary>The length of a matrix. Its last slot takes the edges from ground to ground, and is never read.</summary>
    public int SlotCount => Rows.Length + 1;

    public int Row(int vertex) => vertex < Ground ? RowOf[vertex] : Ground;

    /// <summary>The slot of the edge between two rows.</summary>
    public int Slot(int rowA, int rowB)
    {
        int column = Math.Min(rowA, rowB);
        return column == Ground
            ? Rows.Length
            : Array.BinarySearch(Rows, Start[column], Start[column + 1] - Start[column], Math.Max(rowA, rowB));
    }

    public int GroundSlot(int row) => row == Ground ? Rows.Length : Start[row + 1] - 1;

    private static List<int>[] Neighbours(int size, ReadOnlySpan<int> from, ReadOnlySpan<int> to)
    {
        var neighbours = new List<int>[size];
        for (int vertex = 0; vertex < size; vertex++)
        {
            neighbours[vertex] = [];
        }

        for (int edge = 0; edge < from.Length; edge++)
        {
            var (a, b) = (from[edge], to[edge]);
            if (a < size && b < size
                && !(neighbours[a].Count < neighbours[b].Count ? neighbours[a].Contains(b) : neighbours[b].Contains(a)))
            {
                neighbours[a].Add(b);
                neighbours[b].Add(a);
            }
        }

        return neighbours;
    }

    // Columns on one level of the elimination tree do not wait for each other's divisions, and columns of equal length make
    // the loops predictable. Any order that keeps children before parents has the same fill. Long columns and those above them
    // come last and stay in elimination order, which gives them long runs of rows in common.
    private static void SortByLevel(int[] order, int[][] columns)
    {
        const int Top = 1 << 22;
        int[] level = new int[order.Length];
        long[] keys = new long[order.Length];
        for (int step = 0; step < order.Length; step++)
        {
            int vertex = order[step];
            level[vertex] = columns[vertex].Length >= ListedLength ? Top : Math.Min(level[vertex], Top);
            keys[step] = level[vertex] == Top ? ((long)Top << 40) | (uint)step
                : ((long)level[vertex] << 40) | ((long)Math.Min(columns[vertex].Length, 255) << 32) | (uint)vertex;
            foreach (int later in columns[vertex])
            {
                level[later] = Math.Max(level[later], level[vertex] + 1);
            }
        }

        Array.Sort(keys, order);
    }

    private (int Length, int Columns)[] ListRuns()
    {
        var runs = new List<(int Length, int Columns)>();
        for (int column = 0; column < Ground; column++)
        {
            int length = Start[column + 1] - Start[column] - 1;
            if (runs is [.., var last] && last.Length == length)
            {
                runs[^1] = (length, last.Columns + 1);
            }
            else
            {
                runs.Add((length, 1));
            }
        }

        return [.. runs];
    }

    private int[] ListUpdates()
    {
        var targets = new List<int>();
        for (int column = 0; column < Ground; column++)
        {
            var rows = Rows.AsSpan(Start[column]..Start[column + 1]);
            for (int i = 0; rows.Length <= ListedLength && i < rows.Length; i++)
            {
                for (int j = i + 1; j < rows.Length; j++)
                {
                    targets.Add(Slot(rows[i], rows[j]));
                }
            }
        }

        return [.. targets];
    }
}
