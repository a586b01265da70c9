using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Studies.Trials;

/// <summary>How one answer's findings compare with all that is wrong in a trial's real network.</summary>
/// <param name="Found">The leaks that have a finding of their own whose first place is near.</param>
/// <param name="InArea">The leaks that lie in the search area of some finding.</param>
/// <param name="False">The findings that point to nothing real.</param>
internal readonly record struct FindingScore(int Found, int InArea, int False)
{
    /// <param name="ranking">The answer. Where it lists no findings and does not deny a leak, it is itself the one finding.</param>
    /// <param name="first">The place that is taken as its first.</param>
    /// <param name="leaks">The real leaks.</param>
    /// <param name="isReal">Whether a finding of another cause than a leak names something that is so.</param>
    /// <param name="distances">Measures between places.</param>
    /// <param name="near">How far off a first place may be, in m.</param>
    public static FindingScore Of(
        LeakRanking ranking, int first, IReadOnlyList<LeakSpec> leaks, Func<Finding, bool> isReal, PlaceDistances distances, double near)
    {
        var claims = ranking.Findings.Select(finding => finding.Ranking).OfType<LeakRanking>()
            .Select(leak => (Ranking: leak, First: leak.Best.Place)).ToList();
        if (ranking.Findings.IsEmpty && !(ranking.NoLeakProbability > 0.5))
        {
            claims.Add((ranking, first));
        }

        // Both tables are by claim and leak.
        bool[][] isNear = [.. claims.Select(claim => leaks.Select(leak => IsNear(leak, At(claim.Ranking, claim.First))).ToArray())];
        bool[][] holds = [.. claims.Select(claim => leaks.Select(leak => Holds(claim.Ranking, leak)).ToArray())];
        int falseLeaks = isNear.Zip(holds).Count(claim => !claim.First.Contains(true) && !claim.Second.Contains(true));
        int falseOthers = ranking.Findings.Count(finding => finding.Cause != Cause.Leak && !isReal(finding));
        int inArea = Enumerable.Range(0, leaks.Count).Count(leak => holds.Any(claim => claim[leak]));
        return new FindingScore(MaximumMatching(isNear, leaks.Count), inArea, falseLeaks + falseOthers);

        bool IsNear(LeakSpec leak, (PlaceKind, int) place) =>
            distances.Between((leak.Kind, leak.Index), place).Metres <= near + PlaceDistances.RoundOff;

        bool Holds(LeakRanking claim, LeakSpec leak) => claim.HasProbabilities
            && claim.SearchArea.Any(candidate => distances.IsHit((leak.Kind, leak.Index), At(claim, candidate.Place)));

        static (PlaceKind, int) At(LeakRanking ranking, int place) => (ranking.Places.Kind, ranking.Places.Indices[place]);
    }

    /// <summary>The most pairs of a row and a column that are joined, with none in two pairs. By augmenting paths.</summary>
    public static int MaximumMatching(bool[][] joined, int columns)
    {
        int?[] rowOf = new int?[columns];
        return Enumerable.Range(0, joined.Length).Count(row => Augment(row, visited: []));

        bool Augment(int row, HashSet<int> visited)
        {
            for (int column = 0; column < columns; column++)
            {
                if (joined[row][column] && visited.Add(column) && (rowOf[column] is not { } other || Augment(other, visited)))
                {
                    rowOf[column] = row;
                    return true;
                }
            }

            return false;
        }
    }
}
