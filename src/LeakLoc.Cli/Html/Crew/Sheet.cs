using LeakLoc.Fieldwork;

namespace LeakLoc.Cli.Html;

/// <summary>What a crew is given for one finding.</summary>
/// <param name="Lead">What to look for.</param>
/// <param name="Route">Where, in the order in which to go; null if there is nothing to search.</param>
/// <param name="NameOf">What the sheet calls a stop.</param>
internal sealed record Sheet(Lead Lead, SearchRoute? Route, Func<RouteStop, string> NameOf)
{
    // A map that shows more than this, in stops or in metres walked, has no room for every number and street name.
    private const int MostStopsInLeg = 25;
    private const double LongestLeg = 1500;

    // A few long mains still share a map.
    private const int LeastStopsInLeg = 4;

    public IReadOnlyList<RouteStop> Stops { get; } = Route?.Stops ?? [];

    public bool IsWalk => Route is { IsWalk: true };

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
