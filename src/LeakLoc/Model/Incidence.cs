using System.Collections.Immutable;

namespace LeakLoc.Model;

/// <summary>The links that meet at each node.</summary>
internal sealed class Incidence
{
    private readonly int[] _start;
    private readonly int[] _links;

    public Incidence(int nodeCount, ImmutableArray<int> from, ImmutableArray<int> to)
    {
        _start = new int[nodeCount + 1];
        _links = new int[2 * from.Length];
        for (int link = 0; link < from.Length; link++)
        {
            _start[from[link] + 1]++;
            _start[to[link] + 1]++;
        }

        for (int node = 0; node < nodeCount; node++)
        {
            _start[node + 1] += _start[node];
        }

        int[] next = [.. _start];
        for (int link = 0; link < from.Length; link++)
        {
            _links[next[from[link]]++] = link;
            _links[next[to[link]]++] = link;
        }
    }

    /// <summary>The indices of the links at a node, in the network's order.</summary>
    public ReadOnlySpan<int> this[int node] => _links.AsSpan(_start[node].._start[node + 1]);
}
