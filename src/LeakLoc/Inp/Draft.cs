using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>The network while it is being read, in SI. Each parser adds its part.</summary>
internal sealed class Draft
{
    public Draft(InpText text, Findings findings)
    {
        (Text, Findings) = (text, findings);
        int nodes = WithinLimit(text.CountRows(Section.Junctions, Section.Tanks), Limits.MaxNodes, "node");
        int links = WithinLimit(text.CountRows(Section.Pipes, Section.Valves), Limits.MaxLinks, "link");
        Nodes = new("node", "[JUNCTIONS], [RESERVOIRS] or [TANKS]", nodes, findings);
        Links = new("link", "[PIPES], [PUMPS] or [VALVES]", links, findings);
        Options = new OptionsParser(text, findings);
        Units = Options.Units;
        Tables = new Tables(text, findings);
    }

    public InpText Text { get; }

    public Findings Findings { get; }

    public OptionsParser Options { get; }

    public FileUnits Units { get; }

    public Tables Tables { get; }

    /// <summary>Junctions first, as in the finished network.</summary>
    public Catalog<Node> Nodes { get; }

    public Catalog<Link> Links { get; }

    private int WithinLimit(int count, int limit, string noun) =>
        count <= limit
            ? count
            : throw Findings.Fatal(
                0,
                $"The network has {Wording.Count(count, noun)}, and the limit is {Wording.Count(limit, noun)}.",
                "Split it into zones, or skeletonize it.");
}
