using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Hydraulics;

/// <summary>A link's ends as nodes and as matrix rows, and the slot of its conductance.</summary>
internal readonly record struct LinkPlace(int From, int To, int FromRow, int ToRow, int Slot);

/// <summary>One category of one junction's demand, with the demand multiplier applied.</summary>
internal readonly record struct DemandTerm(int Junction, int Pattern, double BaseFlow);

/// <summary>All that solving needs and that no scenario changes. Built once; any number of threads share it.</summary>
internal sealed class PreparedNetwork
{
    /// <summary>A TCV with a lower loss coefficient than this is just an open valve.</summary>
    public const double LeastThrottle = 1;

    /// <param name="network">The model.</param>
    /// <param name="switched">Links that readings or operations may shut.</param>
    /// <param name="regulated">Valves whose settings readings give.</param>
    public PreparedNetwork(Network network, IEnumerable<int>? switched = null, IEnumerable<int>? regulated = null)
    {
        (Network, Switched) = (network, [.. switched ?? []]);
        Controls = new ControlPlan(network);
        Switchable = [.. Enumerable.Range(0, LinkCount).Where(IsSwitchable).Union(Switched).Union(regulated ?? []).Order()];
        Pattern = new SparsePattern(JunctionCount, network.From.AsSpan(), network.To.AsSpan());
        Elevation = new double[NodeCount];
        for (int node = 0; node < NodeCount; node++)
        {
            Elevation[node] = network.Nodes[node].Elevation;
        }

        IsPipe = [.. network.Links.Select(link => link is Pipe)];
        Places = new LinkPlace[LinkCount];
        (Resistance, MinorLoss, FirstFlow) = (new double[LinkCount], new double[LinkCount], new double[LinkCount]);
        for (int link = 0; link < LinkCount; link++)
        {
            int fromRow = Pattern.Row(network.From[link]), toRow = Pattern.Row(network.To[link]);
            Places[link] = new LinkPlace(network.From[link], network.To[link], fromRow, toRow, Pattern.Slot(fromRow, toRow));
            (Resistance[link], MinorLoss[link], FirstFlow[link]) = Coefficients(link);
            HasMinorLoss |= (network.Links[link] is Pipe || IsPassive(link)) && MinorLoss[link] > 0;
        }

        Tanks = [.. Enumerable.Range(JunctionCount, NodeCount - JunctionCount).Where(node => network.Nodes[node] is Tank)];
        (DemandPatterns, Demands) = ListDemands(network);
        Outflows = Outflow.ListFor(network);
        MeteredValves = [.. Switchable.Where(link => network.Links[link] is Valve { IsMetered: true })];
        Pumps = [.. Switchable.Where(link => network.Links[link] is Pump)];
        PressureValves =
            [.. Switchable.Where(
                link => network.Links[link] is Valve { Kind: ValveKind.PressureReducing or ValveKind.PressureSustaining })];
        Operated = [.. Switchable.Where(link => network.Links[link] is Pump || Controls.Acts(link)).Union(Switched)];
        Zones = new Zones(this);
    }

    public Network Network { get; }

    public int JunctionCount => Network.JunctionCount;

    public int NodeCount => Network.Nodes.Length;

    public int LinkCount => Network.Links.Length;

    public SparsePattern Pattern { get; }

    public LinkPlace[] Places { get; }

    /// <summary>Whether each link is a pipe. A loop over all links then need not fetch each one from memory.</summary>
    public bool[] IsPipe { get; }

    public double[] Elevation { get; }

    public double[] Resistance { get; }

    /// <summary>Each pipe's and valve's m in loss = m·q².</summary>
    public double[] MinorLoss { get; }

    /// <summary>Whether any pipe or passive valve has a minor loss.</summary>
    public bool HasMinorLoss { get; }

    /// <summary>The flow from which each open link starts iterating.</summary>
    public double[] FirstFlow { get; }

    /// <summary>The nodes that are tanks.</summary>
    public int[] Tanks { get; }

    /// <summary>The patterns that demands use. The first is null, for constant demands.</summary>
    public Pattern?[] DemandPatterns { get; }

    public DemandTerm[] Demands { get; }

    /// <summary>The pressure-dependent outflows, in the order of their junctions.</summary>
    public Outflow[] Outflows { get; }

    public ControlPlan Controls { get; }

    /// <summary>The links that are ever anything but an open pipe or a passive valve, rising.</summary>
    public int[] Switchable { get; }

    /// <summary>The links that readings or operations may shut.</summary>
    public int[] Switched { get; }

    /// <summary>The junctions at which operations draw water.</summary>
    public int[] Drawn { get; init; } = [];

    public int[] Pumps { get; }

    /// <summary>The PRVs and PSVs.</summary>
    public int[] PressureValves { get; }

    /// <summary>The valves that pass a measured flow.</summary>
    public int[] MeteredValves { get; }

    /// <summary>The pumps, and the links that controls or readings open and shut.</summary>
    public int[] Operated { get; }

    public Zones Zones { get; }

    /// <summary>
    /// Whether a link is an open valve that nothing operates. It is solved among the pipes, in lanes, since a model that was drawn from
    /// GIS has such valves by the hundred.
    /// </summary>
    public bool IsPassive(int link) => Network.Links[link] is Valve && Array.BinarySearch(Switchable, link) < 0;

    /// <summary>Whether a link is shut or throttled by a loss in it, and not by its status.</summary>
    public bool CanBlock(int link) => IsPipe[link] || IsPassive(link);

    /// <summary>Whether a link is shut and nothing ever opens it.</summary>
    public bool IsAlwaysShut(int link) => Network.Links[link].StartsClosed && !Operated.Contains(link);

    /// <summary>Each junction's demand over the cycles of its patterns, inflows apart, in m³/s.</summary>
    public double[] MeanDemands()
    {
        double[] factors = [.. DemandPatterns.Select(pattern => pattern?.Factors.Average() ?? 1)];
        double[] means = new double[JunctionCount];
        Array.ForEach(Demands, term => means[term.Junction] += Math.Max(term.BaseFlow * factors[term.Pattern], 0));
        return means;
    }

    private static (Pattern?[] Patterns, DemandTerm[] Terms) ListDemands(Network network)
    {
        var patterns = new List<Pattern?> { null };
        var indices = new Dictionary<Pattern, int>();
        var terms = new List<DemandTerm>();
        for (int junction = 0; junction < network.JunctionCount; junction++)
        {
            foreach (var (baseFlow, pattern) in ((Junction)network.Nodes[junction]).Demands)
            {
                if (baseFlow == 0)
                {
                    continue;
                }

                if (pattern is not null && indices.TryAdd(pattern, patterns.Count))
                {
                    patterns.Add(pattern);
                }

                terms.Add(new DemandTerm(junction, pattern is null ? 0 : indices[pattern], baseFlow * network.Options.DemandMultiplier));
            }
        }

        return ([.. patterns], [.. terms]);
    }

    private static double AtOneFootPerSecond(double diameter) => Math.PI * diameter * diameter / 4 * Epanet.Foot;

    private (double Resistance, double MinorLoss, double FirstFlow) Coefficients(int link) => Network.Links[link] switch
    {
        Pipe pipe => (PipeFriction.Resistance(pipe, Network.HeadLoss), PipeFriction.MinorLoss(pipe.MinorLoss, pipe.Diameter),
            AtOneFootPerSecond(pipe.Diameter)),
        Valve valve when IsPassive(link) => (PipeFriction.Frictionless(Network.HeadLoss),
            PipeFriction.MinorLoss(valve.Setting ?? valve.MinorLoss, valve.Diameter), AtOneFootPerSecond(valve.Diameter)),
        Valve valve => (1, PipeFriction.MinorLoss(valve.MinorLoss, valve.Diameter), AtOneFootPerSecond(valve.Diameter)),
        var pump => (1, 0, ((Pump)pump).Speed * ((Pump)pump).Curve.DesignFlow),
    };

    private bool IsSwitchable(int link) =>
        Network.Links[link]
            is not (Pipe { HasCheckValve: false } or Valve { Kind: ValveKind.ThrottleControl, Setting: null or < LeastThrottle })
        || Network.Links[link].StartsClosed || Controls.Acts(link)
        || Network.Nodes[Network.From[link]] is Tank || Network.Nodes[Network.To[link]] is Tank;
}
