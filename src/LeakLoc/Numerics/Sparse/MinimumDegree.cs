using System.Runtime.InteropServices;

namespace LeakLoc.Numerics;

/// <summary>Orders a symmetric matrix so that its factor stays sparse, by approximate minimum degree on the quotient graph.</summary>
/// <remarks>
/// An eliminated vertex becomes a clique, stored once as its member list instead of as edges. The work then grows with the
/// factor's size and not with its square.
/// </remarks>
internal sealed class MinimumDegree
{
    private readonly List<int>[] _neighbours;
    private readonly List<int>[] _cliques;
    private readonly int[][] _members;
    private readonly bool[] _absorbed;
    private readonly int[] _degree;
    private readonly int[] _mark;
    private readonly int[] _outside;
    private readonly int[] _outsideMark;
    private readonly List<Queue<int>> _byDegree = [];
    private int _lowest;

    private MinimumDegree(List<int>[] neighbours)
    {
        int count = neighbours.Length;
        _neighbours = neighbours;
        _cliques = new List<int>[count];
        _members = new int[count][];
        _absorbed = new bool[count];
        (_degree, _mark, _outside, _outsideMark) = (new int[count], new int[count], new int[count], new int[count]);
        for (int vertex = 0; vertex < count; vertex++)
        {
            _cliques[vertex] = [];
            File(vertex, neighbours[vertex].Count);
        }
    }

    /// <param name="neighbours">Each vertex's neighbours, without repeats. The lists are used up.</param>
    /// <returns>The vertices in elimination order, and for each vertex the later ones in its column of the factor.</returns>
    public static (int[] Order, int[][] Columns) Eliminate(List<int>[] neighbours)
    {
        var graph = new MinimumDegree(neighbours);
        int[] order = new int[neighbours.Length];
        var members = new List<int>();
        for (int step = 0; step < order.Length; step++)
        {
            order[step] = graph.TakeLowest();
            graph.Eliminate(order[step], step + 1, members);
        }

        return (order, graph._members);
    }

    // First in, first out: a chain is then halved round by round, which keeps the elimination tree shallow.
    private void File(int vertex, int degree)
    {
        while (_byDegree.Count <= degree)
        {
            _byDegree.Add(new Queue<int>());
        }

        _degree[vertex] = degree;
        _byDegree[degree].Enqueue(vertex);
        _lowest = Math.Min(_lowest, degree);
    }

    private int TakeLowest()
    {
        while (true)
        {
            if (!_byDegree[_lowest].TryDequeue(out int vertex))
            {
                _lowest++;
            }
            else if (_members[vertex] is null && _degree[vertex] == _lowest)
            {
                return vertex;
            }
        }
    }

    private void Eliminate(int pivot, int stamp, List<int> members)
    {
        members.Clear();
        _mark[pivot] = stamp;
        Gather(CollectionsMarshal.AsSpan(_neighbours[pivot]), stamp, members);
        foreach (int clique in _cliques[pivot])
        {
            Gather(_absorbed[clique] ? [] : _members[clique], stamp, members);
            _absorbed[clique] = true;
        }

        _members[pivot] = [.. members];
        foreach (int member in members)
        {
            foreach (int clique in _cliques[member])
            {
                _outside[clique] = (_outsideMark[clique] == stamp ? _outside[clique] : _members[clique].Length) - 1;
                _outsideMark[clique] = stamp;
            }
        }

        foreach (int member in members)
        {
            int degree = Math.Min(members.Count - 1 + Prune(member, stamp), _degree.Length - stamp);
            _cliques[member].Add(pivot);
            if (degree != _degree[member])
            {
                File(member, degree);
            }
        }
    }

    private void Gather(ReadOnlySpan<int> vertices, int stamp, List<int> members)
    {
        foreach (int vertex in vertices)
        {
            if (_mark[vertex] != stamp)
            {
                _mark[vertex] = stamp;
                members.Add(vertex);
            }
        }
    }

    // Drops what the new clique covers, and bounds the number of the member's neighbours outside it.
    private int Prune(int member, int stamp)
    {
        var (neighbours, cliques) = (_neighbours[member], _cliques[member]);
        int kept = 0;
        for (int i = 0; i < neighbours.Count; i++)
        {
            if (_mark[neighbours[i]] != stamp)
            {
                neighbours[kept++] = neighbours[i];
            }
        }

        CollectionsMarshal.SetCount(neighbours, kept);
        int outside = kept;
        kept = 0;
        for (int i = 0; i < cliques.Count; i++)
        {
            int clique = cliques[i];
            _absorbed[clique] |= _outside[clique] == 0;
            if (!_absorbed[clique])
            {
                cliques[kept++] = clique;
                outside += _outside[clique];
            }
        }

        CollectionsMarshal.SetCount(cliques, kept);
        return outside;
    }
}
