using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Studies.Field;

namespace LeakLoc.Studies.Trials;

/// <summary>One finding of one answer, beside the truth.</summary>
/// <param name="Cause">What it was said to be.</param>
/// <param name="Chance">The chance that it was given; NaN for a method that gives none.</param>
/// <param name="IsReal">Whether the network has such a thing, other than those that earlier findings stand for.</param>
/// <param name="Ahead">
/// For a new leak that is real, the probability of all places that were ranked before its own. An area holds the leak if its confidence
/// is above that. Otherwise NaN.
/// </param>
internal readonly record struct Claim(Cause Cause, float Chance, bool IsReal, float Ahead = float.NaN)
{
    /// <summary>An answer's claims. Where it lists no findings and does not deny a leak, it is itself the one finding.</summary>
    public static Claim[] All(LeakRanking answer, IEnumerable<LeakSpec> leaks, Happening[] happenings, PlaceDistances distances)
    {
        List<(double Chance, LeakRanking Ranking)> said = answer.Findings.IsEmpty && !(answer.NoLeakProbability > 0.5)
            ? [(1 - answer.NoLeakProbability ?? double.NaN, answer)]
            : [.. answer.Findings.Where(each => each.Cause == Cause.Leak).Select(each => (each.Chance, each.Ranking ?? answer))];
        float[] ahead = [.. said.Select(_ => float.NaN)];
        HashSet<int> matched = [];
        List<LeakSpec> left = [.. leaks];

        // Each leak goes to the finding that comes nearest to holding it, the best pairs first.
        var pairs = said.Index().SelectMany(_ => left, (claim, leak) => (claim.Index, Leak: leak, Ahead: AheadOf(claim.Item.Ranking, leak)));
        foreach (var pair in pairs.OrderBy(pair => pair.Ahead).ToList())
        {
            if (!matched.Contains(pair.Index) && left.Remove(pair.Leak))
            {
                matched.Add(pair.Index);
                ahead[pair.Index] = (float)pair.Ahead;
            }
        }

        int oldLeaks = happenings.Count(each => each.Cause == Cause.Leak);
        bool anything = happenings.Length > 0 || leaks.Any();
        return
        [
            .. said.Select((claim, i) => new Claim(Cause.Leak, (float)claim.Chance, matched.Contains(i) || oldLeaks-- > 0, ahead[i])),
            .. answer.Findings.Where(each => each.Cause != Cause.Leak).Select(each =>
                new Claim(each.Cause, (float)each.Chance, each.Cause == Cause.Unexplained ? anything : IsOneOf(each, happenings))),
        ];

        double AheadOf(LeakRanking ranking, LeakSpec leak)
        {
            var own = ranking.Candidates.FirstOrDefault(
                each => distances.IsHit((leak.Kind, leak.Index), (ranking.Places.Kind, ranking.Places.Indices[each.Place])));
            return !ranking.HasProbabilities ? double.NaN
                : ranking.Candidates.TakeWhile(each => own is null || each.Rank < own.Rank).Sum(each => each.Probability ?? 0);
        }
    }

    /// <summary>Whether a finding has the cause of something that happened and, for a sensor's fault, holds that sensor.</summary>
    public static bool IsOneOf(Finding finding, Happening[] happenings) => finding.Cause == Cause.Unexplained || happenings.Any(
        each => each.Cause == finding.Cause && (each.Sensor is null || finding.Places.Any(place => place.Id == each.Sensor)));

    public static Claim Read(BinaryReader reader) =>
        new((Cause)reader.ReadByte(), reader.ReadSingle(), reader.ReadBoolean(), reader.ReadSingle());

    public void Write(BinaryWriter writer)
    {
        writer.Write((byte)Cause);
        writer.Write(Chance);
        writer.Write(IsReal);
        writer.Write(Ahead);
    }
}
