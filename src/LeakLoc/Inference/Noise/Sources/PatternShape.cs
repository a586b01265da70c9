using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A daily pattern that differs from the model's, in each metered zone.</summary>
internal sealed class PatternShape : ErrorShape
{
    public static PatternShape Instance { get; } = new();

    public override ModelParts Part => ModelParts.Patterns;

    public override Matrix Loadings(ResponseSet responses) => responses.Pattern;

    public override void Apply(SearchContext context, double[] values, Scenario scenario) =>
        Dense.AddScaled(scenario.LogPattern, 1, values);
}
