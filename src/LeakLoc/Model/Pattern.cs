using System.Collections.Immutable;

namespace LeakLoc.Model;

/// <summary>Factors that each hold for one pattern step, and then repeat. Elements share one instance per ID.</summary>
internal sealed class Pattern
{
    public Pattern(string id, ImmutableArray<double> factors)
    {
        ArgumentOutOfRangeException.ThrowIfZero(factors.Length);
        (Id, Factors) = (id, factors);
    }

    public string Id { get; }

    public ImmutableArray<double> Factors { get; }

    /// <param name="period">The number of whole pattern steps since the pattern's start.</param>
    public double At(long period) => Factors[(int)(period % Factors.Length)];
}
