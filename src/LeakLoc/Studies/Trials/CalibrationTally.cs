namespace LeakLoc.Studies.Trials;

/// <summary>Counts how often one method's stated chances come true: a reliability table.</summary>
internal sealed class CalibrationTally(string method)
{
    // A finding is listed from even odds on.
    private static readonly double[] Edges = [0.5, 0.7, 0.9, 0.95, 1];
    private static readonly double[] Confidences = [0.5, 0.7, 0.8, 0.9, 0.95];

    private readonly (long Count, long Real, double Chances)[] _findings = new (long, long, double)[Edges.Length - 1];
    private readonly long[] _held = new long[Confidences.Length];
    private long _areas;

    public void Add(Claim claim)
    {
        if (claim.Chance >= Edges[0])
        {
            ref var bin = ref _findings[Edges[1..^1].Count(edge => claim.Chance >= (float)edge)];
            bin = (bin.Count + 1, bin.Real + (claim.IsReal ? 1 : 0), bin.Chances + claim.Chance);
        }

        _areas += float.IsNaN(claim.Ahead) ? 0 : 1;
        for (int i = 0; i < _held.Length; i++)
        {
            _held[i] += claim.Ahead < Confidences[i] ? 1 : 0;
        }
    }

    /// <summary>The rows that count anything.</summary>
    public IEnumerable<StatedChance> Rows() => _findings
        .Select((bin, i) => new StatedChance(
            method, ClaimKind.Finding, Edges[i], Edges[i + 1], bin.Chances / bin.Count, bin.Count, Figure.Share(bin.Real, bin.Count)))
        .Concat(Confidences.Select(
            (stated, i) => new StatedChance(method, ClaimKind.Area, stated, stated, stated, _areas, Figure.Share(_held[i], _areas))))
        .Where(row => row.Count > 0);
}
