using LeakLoc.Hydraulics;
using LeakLoc.Model;

namespace LeakLoc.Sensitivity;

/// <summary>How a leak's effect on the sensors is computed.</summary>
public enum SignatureMethod
{
    /// <summary>The derivative at no leak, from one adjoint solve per sensor.</summary>
    Analytic,

    /// <summary>A simulation of a nominal leak at each candidate.</summary>
    Perturbation,
}

/// <summary>What is looked for, and what is known about the errors.</summary>
public sealed record SearchOptions
{
    /// <summary>Whether pipes, the default, or junctions are ranked.</summary>
    public PlaceKind Candidates { get; init; } = PlaceKind.Pipe;

    /// <summary>How the signatures that locators are given are computed.</summary>
    public SignatureMethod Signatures { get; init; }

    /// <summary>
    /// The flows that the leak may have. Its geometric middle is the nominal leak of perturbation. Null for 0.2% to 30% of the network's
    /// mean demand, starting no lower than 0.2 L/s and reaching at least 20 L/s.
    /// </summary>
    public FlowRange? LeakFlow
    {
        get;
        init => field = value is not { } range || (range.Min > 0 && range.Max >= range.Min && double.IsFinite(range.Max))
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "The flows must be above zero, the smaller one first.");
    }

    /// <summary>
    /// How the leak behaves. Null for each method's own choice: a fixed flow for signatures, and an orifice for <c>bayes</c>.
    /// </summary>
    public LeakType? LeakType { get; init; }

    /// <summary>How likely a leak is at each place beforehand. Methods other than <c>bayes</c> heed only a weight of zero.</summary>
    public PlacePrior Prior { get; init; } = new();

    /// <summary>The sizes of the errors that are known.</summary>
    public ErrorModel Errors { get; init; } = new();

    /// <summary>The probability with which the search area should hold the leak, between 0 and 1.</summary>
    public double Confidence
    {
        get;
        init => field = value is > 0 and < 1
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must lie between 0 and 1.");
    } = 0.9;

    /// <summary>Readings are averaged over this time. Null for an hour, or longer for readings that are sparser or very many.</summary>
    public TimeSpan? Step
    {
        get;
        init => field = value < TimeSpan.FromSeconds(1)
            ? throw new ArgumentOutOfRangeException(nameof(value), value, "It must be a second or more.")
            : value;
    }

    /// <summary>The most threads to use; 0 for one on each core. Results do not depend on it.</summary>
    public int Threads { get; init => field = (int)Require.NotNegative(value); }
}
