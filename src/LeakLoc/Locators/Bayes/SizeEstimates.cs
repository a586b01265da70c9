using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>Estimates the size of an error from a fit.</summary>
internal static class SizeEstimates
{
    // The default size of an error counts for this many observations of it.
    private const double DefaultWeight = 3;

    // A fault that the error model has no word for, such as a shut valve, drives estimates without bound, and the linearization with them.
    // Beyond this factor on a default the remedies have to take over.
    private const double LargestFactor = 4;

    /// <summary>Loggers are seldom finer than a centimetre, and no model is truer.</summary>
    public static double LeastSensorNoise => 0.01;

    /// <summary>The same for a flow, as a share.</summary>
    public static double LeastFlowNoise => 0.003;

    /// <summary>A share that is no further above its default than is believable.</summary>
    public static double Capped(double share, double? usual) => Math.Min(share, LargestFactor * usual ?? 0);

    /// <summary>
    /// MacKay's update: the sum of an error's squared estimates over the number of them that the data determine, drawn towards its
    /// default.
    /// </summary>
    public static double Blend(double squares, double determined, double? usual) =>
        Math.Sqrt((squares + (DefaultWeight * usual * usual ?? 0)) / (Math.Max(determined, 0) + DefaultWeight));

    /// <summary>Whether any size differs by enough to matter.</summary>
    public static bool Differ(ErrorModel a, ErrorModel b) =>
        Of(a).Zip(Of(b)).Any(pair => Math.Abs((pair.First - pair.Second) ?? 0) > 0.05 * pair.Second);

    private static double?[] Of(ErrorModel errors) =>
    [
        errors.SensorNoise, errors.FlowNoise, errors.DemandNoise, errors.PatternNoise,
        errors.SensorOffset, errors.DemandDrift, errors.DemandBias, errors.RoughnessBias,
    ];
}
