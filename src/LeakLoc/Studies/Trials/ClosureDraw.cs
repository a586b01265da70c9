using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Studies.Trials;

/// <summary>Gives each trial the pipes that are shut in its real network, from the seed and the trial's index alone.</summary>
/// <remarks>Only a pipe in a loop of plain pipes is shut, so that nobody is cut off, whatever the pumps, valves and tanks do.</remarks>
internal sealed class ClosureDraw
{
    // A random stream that neither the errors nor the leaks use.
    private const int Purpose = 96;

    private readonly Network _network;
    private readonly bool[] _isPlain;
    private readonly int _count;
    private readonly long _seed;

    /// <exception cref="InputException">The network has too few loops.</exception>
    public ClosureDraw(PreparedNetwork model, int count, long seed)
    {
        (_network, _count, _seed) = (model.Network, count, seed);
        _isPlain = [.. _network.Links.Select((link, i) => link is Pipe { HasCheckValve: false, StartsClosed: false }
            && !model.Operated.Contains(i) && Math.Max(_network.From[i], _network.To[i]) < _network.JunctionCount)];
        if (Of(trial: 0, spared: []).Count is var loops && loops < count)
        {
            throw new InputException(
                _network.Source, 0,
                $"The network's pipes form {Wording.Count(loops, "loop")}, so shutting {count} would cut customers off.",
                "Give a smaller LocatingStudy.ShutPipes.");
        }
    }

    /// <summary>The links' indices. There are fewer than were asked for only if some loop has no pipes but spared ones.</summary>
    public List<int> Of(long trial, IEnumerable<int> spared)
    {
        var random = new RandomStream(_seed, trial, Purpose);
        var shut = new List<int>();
        while (shut.Count < _count)
        {
            int[] inLoops = [.. Looped(shut).Except(spared)];
            if (inLoops.Length == 0)
            {
                break;
            }

            shut.Add(inLoops[random.Below(inLoops.Length)]);
        }

        return shut;
    }

    /// <summary>The pipes of which any one can be shut beside some that are.</summary>
    public IEnumerable<int> Looped(List<int> shut) => InLoops(link => _isPlain[link] && !shut.Contains(link));

    // Each link that a spanning forest leaves out closes a loop with the forest's path between its ends.
    private SortedSet<int> InLoops(Func<int, bool> isOpen)
    {
        int[] depth = new int[_network.JunctionCount], parentLink = new int[depth.Length];
        var inLoop = new SortedSet<int>();
        var queue = new Queue<int>();
        foreach (int root in Enumerable.Range(0, depth.Length).Where(junction => depth[junction] == 0))
        {
            (depth[root], parentLink[root]) = (1, -1);
            for (queue.Enqueue(root); queue.TryDequeue(out int node);)
            {
                foreach (int link in _network.Incidence[node].ToArray().Where(link => isOpen(link) && link != parentLink[node]))
                {
                    int other = _network.Across(link, node);
                    if (depth[other] == 0)
                    {
                        (depth[other], parentLink[other]) = (depth[node] + 1, link);
                        queue.Enqueue(other);
                    }
                    else if (inLoop.Add(link))
                    {
                        AddPath(node, other);
                    }
                }
            }
        }

        return inLoop;

        void AddPath(int one, int other)
        {
            while (one != other)
            {
                ref int deeper = ref depth[one] >= depth[other] ? ref one : ref other;
                inLoop.Add(parentLink[deeper]);
                deeper = _network.Across(parentLink[deeper], deeper);
            }
        }
    }
}
