namespace LeakLoc.Hydraulics;

/// <summary>
/// The network with every run of always-open pipes drawn together, so that asking what is connected costs almost nothing.
/// </summary>
internal sealed class Zones
{
    public Zones(PreparedNetwork prepared)
    {
        var network = prepared.Network;
        bool[] switchable = new bool[prepared.LinkCount];
        foreach (int link in prepared.Switchable)
        {
            switchable[link] = true;
        }

        // Zone 0 holds every tank and reservoir, and all that is always joined to one.
        Of = new int[prepared.NodeCount];
        Array.Fill(Of, -1, 0, prepared.JunctionCount);
        var members =
            new List<int[]> { Grow([.. Enumerable.Range(prepared.JunctionCount, prepared.NodeCount - prepared.JunctionCount)], 0) };
        for (int node = 0; node < prepared.JunctionCount; node++)
        {
            if (Of[node] < 0)
            {
                Of[node] = members.Count;
                members.Add(Grow([node], members.Count));
            }
        }

        Members = [.. members];
        Yields = new bool[Members.Length];
        foreach (var outflow in prepared.Outflows)
        {
            Yields[Of[outflow.Junction]] |= outflow.Kind == OutflowKind.Demand || outflow.Reversible;
        }

        int[] Grow(List<int> nodes, int zone)
        {
            for (int i = 0; i < nodes.Count; i++)
            {
                foreach (int link in network.Incidence[nodes[i]])
                {
                    int other = network.Across(link, nodes[i]);
                    if (!switchable[link] && Of[other] < 0)
                    {
                        Of[other] = zone;
                        nodes.Add(other);
                    }
                }
            }

            return [.. nodes];
        }
    }

    /// <summary>Each node's zone.</summary>
    public int[] Of { get; }

    /// <summary>Each zone's nodes.</summary>
    public int[][] Members { get; }

    /// <summary>
    /// Whether a zone's outflow gives way to any supply, however small, so that its heads stay finite when it is throttled.
    /// </summary>
    public bool[] Yields { get; }
}
