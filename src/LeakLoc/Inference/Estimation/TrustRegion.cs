namespace LeakLoc.Inference;

/// <summary>How far a fit follows its linear model in one pass.</summary>
/// <param name="Radius">The longest step that is taken.</param>
/// <param name="LastStep">How long the last one would have been.</param>
internal sealed record TrustRegion(double Radius = 0.8, double LastStep = double.PositiveInfinity)
{
    // Steps that do not halve are swinging about the best fit, and the region then shrinks to this share of the last.
    private const double Shrinkage = 0.6;

    /// <summary>The region once a step of some length has been asked for.</summary>
    public TrustRegion After(double step, bool mayShrink) =>
        new(mayShrink && step > LastStep / 2 ? Shrinkage * Math.Min(Radius, step) : Radius, step);
}
