using LeakLoc.Model;

namespace LeakLoc.Placement;

/// <summary>A part of the network that some valves shut off.</summary>
/// <param name="Valves">Those links, rising.</param>
/// <param name="Dry">For each node, whether it is then without water.</param>
internal sealed record Section(int[] Valves, bool[] Dry);

/// <summary>Finds the sections that a crew may shut off. It needs no hydraulics, only which way water can pass.</summary>
internal sealed class ValveMap
{
    // A section is grown by at most this many segments. Larger ones use too much at night for a leak to show in them.
    private const int MostSegments = 300;

    private readonly Network _network;
    private readonly Predicate<int> _isShut;
    private readonly bool[] _wet;
    private readonly int[] _filled;
    private readonly int[] _protected;
    private readonly int[] _segmentOf;
    private readonly ILookup<int, (int Valve, int Beyond)> _valvesOf;
    private readonly HashSet<int> _untouchable;

    /// <param name="network">The model.</param>
    /// <param name="isShut">Whether a link is shut already.</param>
    /// <param name="valves">The links that the crew can shut.</param>
    /// <param name="keptWet">The junctions that the user protects.</param>
    public ValveMap(Network network, Predicate<int> isShut, IEnumerable<int> valves, IEnumerable<int> keptWet)
    {
        (_network, _isShut) = (network, isShut);
        _wet = Reached([], node => node is not Junction);
        _filled = [.. Reached([], node => node is Reservoir).Index().Where(each => each.Item && network.Nodes[each.Index] is Tank)
            .Select(each => each.Index)];
        int[] tanks = [.. Enumerable.Range(0, network.Nodes.Length).Where(node => network.Nodes[node] is Tank)];
        var suctions = Enumerable.Range(0, network.Links.Length).Where(link => network.Links[link] is Pump)
            .Select(link => network.From[link]);
        _protected = [.. keptWet.Concat(suctions).Distinct()];
        var usable = valves.Where(link =>
            !isShut(link) && network.Links[link] is not Pump && !tanks.Contains(network.From[link]) && !tanks.Contains(network.To[link]))
            .ToHashSet();
        _segmentOf = network.Components(link => !usable.Contains(link) && !isShut(link));
        _valvesOf = usable.Order()
            .SelectMany(link => new[] { (network.From[link], network.To[link]), (network.To[link], network.From[link]) },
                (link, ends) => (Segment: _segmentOf[ends.Item1], Valve: link, Beyond: _segmentOf[ends.Item2]))
            .Where(each => each.Segment != each.Beyond).ToLookup(each => each.Segment, each => (each.Valve, each.Beyond));
        _untouchable = [.. _segmentOf[network.JunctionCount..], .. _protected.Select(node => _segmentOf[node])];
    }

    /// <summary>The sets of at most some valves that enclose a junction, from the smallest section outwards.</summary>
    /// <remarks>The section takes in whichever neighbouring segment leaves the fewest valves around it.</remarks>
    public IEnumerable<int[]> Around(int junction, int most)
    {
        var (inside, border) = (new HashSet<int>(), new List<(int Valve, int Beyond)>());
        for (int next = _segmentOf[junction]; next >= 0 && !_untouchable.Contains(next) && inside.Count < MostSegments;)
        {
            inside.Add(next);
            border.RemoveAll(each => inside.Contains(each.Beyond));
            border.AddRange(_valvesOf[next].Where(each => !inside.Contains(each.Beyond)));
            (next, int more) = border.Select(each => each.Beyond).Where(segment => !_untouchable.Contains(segment)).Distinct()
                .Select(segment => (segment, _valvesOf[segment].Sum(each => inside.Contains(each.Beyond) ? -1 : 1)))
                .DefaultIfEmpty((-1, 0)).MinBy(each => each.Item2);
            if (more >= 0 && border.Count is > 0 and var count && count <= most)
            {
                yield return [.. border.Select(each => each.Valve).Order()];
            }
        }
    }

    /// <summary>What some valves shut off, without those that are not needed for it; null if that would harm what is protected.</summary>
    public Section? SectionOf(int[] valves)
    {
        bool[] dry = [.. Reached(valves, node => node is not Junction).Zip(_wet, (now, before) => before && !now)];
        int[] needed = Array.FindAll(valves, link => !(dry[_network.From[link]] && dry[_network.To[link]]));
        bool[] fed = _filled.Length == 0 ? [] : Reached(needed, node => node is Reservoir);
        return needed.Length > 0 && !_protected.Any(node => dry[node]) && _filled.All(tank => fed[tank]) ? new Section(needed, dry) : null;
    }

    private bool[] Reached(int[] shut, Func<Node, bool> isSource)
    {
        bool[] reached = [.. _network.Nodes.Select(isSource)];
        var pending = new Stack<int>(Enumerable.Range(0, reached.Length).Where(node => reached[node]));
        while (pending.TryPop(out int node))
        {
            foreach (int link in _network.Incidence[node])
            {
                int other = _network.Across(link, node);
                bool isOneWay = _network.Links[link]
                    is Pump or Pipe { HasCheckValve: true }
                    or Valve { Kind: ValveKind.PressureReducing or ValveKind.PressureSustaining, Setting: not null };
                if (!reached[other] && !(isOneWay && _network.To[link] == node) && !shut.Contains(link) && !_isShut(link))
                {
                    reached[other] = true;
                    pending.Push(other);
                }
            }
        }

        return reached;
    }
}
