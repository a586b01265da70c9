using LeakLoc.Model;

namespace LeakLoc.Cli.Html;

/// <summary>One thing for a crew to look at: a link, or else a node.</summary>
/// <param name="Name">What the sheet calls it.</param>
/// <param name="Link">The link; null for a node.</param>
/// <param name="From">The ID of the node, or of the link's end at which the walk enters it.</param>
/// <param name="Probability">That the finding is here; null for a method that gives none.</param>
/// <param name="Approach">The way to it from the stop before, in m; NaN if that is not known.</param>
internal sealed record Stop(string Name, Link? Link, string From, double? Probability, double Approach = 0)
{
    public string? To => Link?.From == From ? Link.To : Link?.From;

    /// <summary>The pipe to search, in m.</summary>
    public double Length => (Link as Pipe)?.Length ?? 0;
}

/// <summary>What a crew is given for one finding.</summary>
/// <param name="Lead">What to look for.</param>
/// <param name="Stops">Where, in the order in which to go.</param>
/// <param name="IsWalk">Whether they are pipes in walking order. If not, the likeliest is first.</param>
internal sealed record Sheet(Lead Lead, IReadOnlyList<Stop> Stops, bool IsWalk)
{
    // A map that shows more than this, in stops or in metres walked, has no room for every number and street name.
    private const int MostStopsInLeg = 25;
    private const double LongestLeg = 1500;

    // A few long mains still share a map.
    private const int LeastStopsInLeg = 4;

    /// <summary>The stops, in runs that each fit a map.</summary>
    public IEnumerable<(int First, int Count)> Legs()
    {
        for (int first = 0, end; first < Stops.Count; first = end)
        {
            double walked = Stops[first].Length;
            for (end = first + 1; end < Stops.Count; end++)
            {
                walked += Stops[end].Approach + Stops[end].Length;
                if (IsWalk && (end - first == MostStopsInLeg || (end - first >= LeastStopsInLeg && !(walked <= LongestLeg))))
                {
                    break;
                }
            }

            yield return (first, end - first);
        }
    }
}
