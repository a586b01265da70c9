using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Errors in what the model is given: source heads, valve settings and pump speeds, and the readings that rule it.</summary>
internal sealed class InputShape : ErrorShape
{
    // A level sensor's zero is known better than a logger's elevation, as a share of that.
    private const double LevelOffsetShare = 0.1;

    private readonly Func<SearchContext, int, double>? _scale;

    private InputShape(Func<SearchContext, int, double>? scale) => _scale = scale;

    /// <summary>The noise of each ruling reading, and the error of a value that fills a gap.</summary>
    public static InputShape Noise { get; } = new(null);

    public static InputShape LoggerOffset { get; } = new((context, input) => SensorOf(context, input) switch
    {
        { Kind: SensorKind.Level } => LevelOffsetShare,
        { } sensor when ErrorModel.IsLogger(sensor) => 1,
        _ => 0,
    });

    /// <summary>The readings that rule the model, each in its own scale.</summary>
    public static InputShape Ruling { get; } = new((context, input) =>
        SensorOf(context, input) is null ? 0 : context.Layout.Inputs[input].Scale);

    /// <summary>The inputs that no logger gives, each in its own scale.</summary>
    public static InputShape Settings { get; } = new((context, input) =>
        SensorOf(context, input) is null or { Kind: SensorKind.Speed or SensorKind.Setting or SensorKind.Flow }
            ? context.Layout.Inputs[input].Scale : 0);

    public override (double Least, double Most) Limits => (double.NegativeInfinity, double.PositiveInfinity);

    public override ModelParts Part => this == Settings ? ModelParts.Settings : ModelParts.Sensors;

    public override Matrix Loadings(ResponseSet responses)
    {
        if (_scale is null)
        {
            return responses.InputNoise;
        }

        var loadings = responses.Input.Copy();
        double[] scales = ScalesOf(responses.Context);
        for (int row = 0; row < loadings.Rows; row++)
        {
            Dense.Multiply(loadings[row], scales);
        }

        return loadings;
    }

    public override void Apply(SearchContext context, double[] values, Scenario scenario) =>
        Dense.AddProduct(scenario.InputShift, 1, values, ScalesOf(context));

    private static Sensor? SensorOf(SearchContext context, int input) =>
        input < context.Layout.Boundaries.Length ? context.Layout.All[context.Layout.Boundaries[input].Sensor] : null;

    private double[] ScalesOf(SearchContext context) =>
        [.. context.Layout.Inputs.Select((_, input) => _scale?.Invoke(context, input) ?? 0)];
}
