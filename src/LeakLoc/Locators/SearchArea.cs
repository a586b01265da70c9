using System.Collections;
using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>
/// The fewest candidates that hold the leak with the asked confidence, likeliest first. Empty for a method without probabilities.
/// </summary>
public sealed class SearchArea : IReadOnlyList<Candidate>
{
    // A crew walks through a gap this short, in m, without thinking of it as a second site.
    private const double BridgedGap = 200;

    private readonly Places _places;
    private readonly ImmutableArray<Candidate> _candidates;
    private ImmutableArray<SearchArea> _clusters;

    internal SearchArea(Places places, IEnumerable<Candidate> candidates) => (_places, _candidates) = (places, [.. candidates]);

    /// <summary>The number of candidates.</summary>
    public int Count => _candidates.Length;

    /// <summary>The probability that the leak is in the area, given that there is one.</summary>
    public double Probability => _candidates.Sum(candidate => candidate.Probability ?? 0);

    /// <summary>The length of pipe to search, in m. A junction stands for half of each pipe that meets there.</summary>
    public double Length => _candidates.Sum(candidate => _places.Length(candidate.Place));

    /// <summary>
    /// The area's separate parts, likeliest first. Candidates within 200 m of each other by one pipe are in the same part.
    /// </summary>
    public ImmutableArray<SearchArea> Clusters => _clusters.IsDefault ? _clusters = FindClusters() : _clusters;

    /// <summary>A candidate by its place in the order.</summary>
    public Candidate this[int index] => _candidates[index];

    /// <summary>The candidates, likeliest first.</summary>
    public IEnumerator<Candidate> GetEnumerator() => _candidates.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private ImmutableArray<SearchArea> FindClusters()
    {
        var network = _places.Network;
        bool areNodes = _places.Kind == PlaceKind.Node;
        var inside = _candidates.Select(candidate => _places.Indices[candidate.Place]).ToHashSet();
        var unvisited = areNodes ? [.. inside] : inside.SelectMany(link => new[] { network.From[link], network.To[link] }).ToHashSet();
        var clusterOf = new Dictionary<int, int>();
        foreach (int seed in _candidates.Select(NodeOf))
        {
            var pending = new Stack<int>(unvisited.Remove(seed) ? [seed] : []);
            while (pending.TryPop(out int node))
            {
                clusterOf[node] = seed;
                foreach (int link in network.Incidence[node])
                {
                    bool joins = areNodes || inside.Contains(link) || network.Links[link] is not Pipe { Length: > BridgedGap };
                    if (joins && unvisited.Remove(network.Across(link, node)))
                    {
                        pending.Push(network.Across(link, node));
                    }
                }
            }
        }

        return
        [
            .. _candidates.GroupBy(candidate => clusterOf[NodeOf(candidate)])
                .Select(members => new SearchArea(_places, members))
                .OrderByDescending(cluster => cluster.Probability),
        ];

        int NodeOf(Candidate candidate) => areNodes ? _places.Indices[candidate.Place] : network.From[_places.Indices[candidate.Place]];
    }
}
