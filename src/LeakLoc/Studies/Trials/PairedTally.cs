namespace LeakLoc.Studies.Trials;

/// <summary>Sums the differences between each two methods' scores, trial by trial.</summary>
/// <remarks>A hard trial is hard for all methods, so paired differences scatter far less than the scores themselves.</remarks>
internal sealed class PairedTally(int methods)
{
    private readonly Moments[,] _differences = new Moments[methods, methods];

    /// <summary>Takes one trial's scores, where more is better. A pair with a score that is not a number is left out.</summary>
    public void Add(ReadOnlySpan<double> scores)
    {
        for (int one = 0; one < scores.Length; one++)
        {
            for (int other = 0; other < scores.Length; other++)
            {
                _differences[one, other].Add(scores[one] - scores[other]);
            }
        }
    }

    /// <summary>The lead of the first of some ranked methods over the second; null if there are not two.</summary>
    public MethodLead? Lead(IEnumerable<(int Index, string Name)> ranked) => ranked.Take(2).ToArray() is [var best, var next]
        ? new MethodLead(best.Name, next.Name, _differences[best.Index, next.Index].SignedMean)
        : null;
}
