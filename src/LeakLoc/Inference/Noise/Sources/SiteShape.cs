using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>The elevation of each place at which a portable logger has stood. Its error stays behind when the logger moves on.</summary>
internal sealed class SiteShape : ErrorShape
{
    public static SiteShape Instance { get; } = new();

    public override (double Least, double Most) Limits => (double.NegativeInfinity, double.PositiveInfinity);

    public override ModelParts Part => ModelParts.Sensors;

    public override Matrix Loadings(ResponseSet responses) => responses.Sites;

    public override void Apply(SearchContext context, double[] values, Scenario scenario) =>
        Dense.AddScaled(scenario.SiteOffset, 1, values);
}
