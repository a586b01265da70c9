using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Finds the faults that lie in how elements are joined and not in any one line.</summary>
internal static class LayoutCheck
{
    /// <summary>Refuses a network that has no source or no link, and checks where the regulating valves stand.</summary>
    public static void CheckDraft(Draft draft)
    {
        if (draft.Text.CountRows(Section.Reservoirs, Section.Tanks) == 0)
        {
            draft.Findings.Error(0, "The network has no source: no reservoir and no tank.", "Add one under [RESERVOIRS] or [TANKS].");
        }

        if (draft.Text.CountRows(Section.Pipes, Section.Valves) == 0)
        {
            draft.Findings.Error(0, "The network has no pipes.", "Add them under [PIPES], or check that the file is whole.");
        }

        Dictionary<string, List<Valve>> valvesAt = [];
        var links = draft.Links;
        for (int index = 0; index < links.Items.Count; index++)
        {
            if (links.Items[index] is Valve { Kind: ValveKind.PressureReducing or ValveKind.PressureSustaining or ValveKind.FlowControl } valve)
            {
                CheckEnd(draft, valve, valve.From, links.LineOf(index), valvesAt);
                CheckEnd(draft, valve, valve.To, links.LineOf(index), valvesAt);
            }
        }
    }

    /// <summary>Warns of nodes that no link reaches.</summary>
    public static void CheckNodes(Draft draft, Network network)
    {
        for (int node = 0; node < network.Nodes.Length; node++)
        {
            if (network.Incidence[node].IsEmpty)
            {
                draft.Findings.Warn(draft.Nodes.LineOf(node), $"No link is joined to node '{network.Nodes[node].Id}'.");
            }
        }
    }

    private static void CheckEnd(Draft draft, Valve valve, string node, int line, Dictionary<string, List<Valve>> valvesAt)
    {
        const string Fix = "Put a junction and a short pipe between them.";
        if (draft.Nodes.Items[draft.Nodes.Index[node]] is not Junction)
        {
            draft.Findings.Error(line, $"Valve '{valve.Id}' cannot regulate if joined directly to the tank or reservoir '{node}'.", Fix);
            return;
        }

        if (!valvesAt.TryGetValue(node, out var others))
        {
            valvesAt[node] = others = [];
        }

        if (others.Find(other => Conflicts(valve, other, node) || Conflicts(other, valve, node)) is { } rival)
        {
            draft.Findings.Warn(
                line,
                $"Valves '{rival.Id}' and '{valve.Id}' may work against each other at node '{node}'. "
                + $"EPANET refuses such a pair with error 220, unless they stand on consecutive lines. {Fix}");
        }

        // One valve of each kind and direction is enough to find every conflict.
        if (!others.Exists(other => other.Kind == valve.Kind && (other.To == node) == (valve.To == node)))
        {
            others.Add(valve);
        }
    }

    // A node whose pressure one valve holds should not be an end that another needs free. The solver copes, so the file is read.
    private static bool Conflicts(Valve holder, Valve other, string node) => holder.Kind switch
    {
        ValveKind.PressureReducing => holder.To == node && (other.Kind == holder.Kind || other.From == node),
        ValveKind.PressureSustaining => holder.From == node && (other.Kind == holder.Kind || other.To == node),
        _ => false,
    };
}
