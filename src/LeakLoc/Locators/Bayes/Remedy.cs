namespace LeakLoc.Locators.Bayes;

/// <summary>
/// A change to the error model, and the logarithm of the factor by which it makes the readings likelier, less a charge for its
/// freedom.
/// </summary>
internal sealed record Remedy(double Gain, Action Apply)
{
    public static Remedy None { get; } = new(0, () => { });

    /// <summary>The one that gains most, if any gains at all.</summary>
    public static Remedy? Best(IEnumerable<Remedy> remedies) => remedies.Where(remedy => remedy.Gain > 0).MaxBy(remedy => remedy.Gain);
}

/// <summary>What the residuals say of one kind of error whose covariance is σ²·K. With α = C⁻¹r, the sums are over the instants.</summary>
/// <param name="Seen">αᵀKα.</param>
/// <param name="Expected">tr(C⁻¹K), which is what <paramref name="Seen"/> should come to.</param>
/// <param name="Information">tr((C⁻¹K)²), which is half its variance.</param>
internal readonly record struct Scatter(double Seen, double Expected, double Information)
{
    /// <summary>The variance to add, by a step of Fisher scoring.</summary>
    public double Shortfall => (Seen - Expected) / Information;

    /// <summary>The log-likelihood that adding it gains; zero if the error is no larger than stated.</summary>
    public double Gain => Seen > Expected && Information > 0
        ? Expected * Expected / Information / 2 * ((Seen / Expected) - 1 - Math.Log(Seen / Expected))
        : 0;

    public static Scatter operator +(Scatter a, Scatter b) => new(a.Seen + b.Seen, a.Expected + b.Expected, a.Information + b.Information);
}
