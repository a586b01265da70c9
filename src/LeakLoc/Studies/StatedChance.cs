namespace LeakLoc.Studies;

/// <summary>What a method states a chance of.</summary>
public enum ClaimKind
{
    /// <summary>That a finding is real, and has its cause.</summary>
    Finding,

    /// <summary>That the search area of a real leak's finding holds the leak.</summary>
    Area,
}

/// <summary>A chance that a method stated in a study, beside how often it came true.</summary>
/// <param name="Method">The method's name.</param>
/// <param name="Claim">What the chance was of.</param>
/// <param name="From">The least chance that is counted here. For an area, its confidence.</param>
/// <param name="To">The greatest.</param>
/// <param name="Stated">The mean of those that were stated.</param>
/// <param name="Count">How often one was stated.</param>
/// <param name="CameTrue">The share of those times in which it came true.</param>
public sealed record StatedChance(string Method, ClaimKind Claim, double From, double To, double Stated, long Count, Figure CameTrue)
{
    /// <summary>Whether it came true less often than even <see cref="From"/>, by more than luck explains.</summary>
    public bool IsOverconfident => CameTrue.High < From;
}

/// <summary>How far the best method of a study is ahead of the next, from their differences trial by trial.</summary>
/// <param name="Best">The name of the best.</param>
/// <param name="RunnerUp">The name of the next.</param>
/// <param name="Margin">The mean difference in the measure that ranked them, in the best one's favour.</param>
public sealed record MethodLead(string Best, string RunnerUp, Figure Margin)
{
    /// <summary>Whether the margin's interval leaves out zero. If not, the two are too close to call.</summary>
    public bool IsClear => Margin.Low > 0;
}
