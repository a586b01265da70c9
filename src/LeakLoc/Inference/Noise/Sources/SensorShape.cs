using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Errors that each sensor has on its own.</summary>
internal sealed class SensorShape : ErrorShape
{
    private readonly Func<ResponseSet, int, Sensor, double> _loading;
    private readonly Func<Scenario, double[]>? _target;

    private SensorShape(Func<ResponseSet, int, Sensor, double> loading, Func<Scenario, double[]>? target = null) =>
        (_loading, _target) = (loading, target);

    /// <summary>The noise that is no estimate: a sensor's own from the sensor file, rounding, and the solver's last digits.</summary>
    public static SensorShape StatedNoise { get; } = new((responses, row, sensor) => responses.NoiseShare[row] * Math.Sqrt(
        (responses.Context.Errors with { SensorNoise = 0, FlowNoise = 0 }).VarianceOf(sensor, responses.Size[row])));

    public static SensorShape LoggerNoise { get; } =
        new((responses, row, sensor) => ErrorModel.IsLogger(sensor) && sensor.Noise is null ? responses.NoiseShare[row] : 0);

    public static SensorShape MeterNoise { get; } = new((responses, row, sensor) =>
        sensor is { Kind: SensorKind.Flow, Noise: null } ? responses.NoiseShare[row] * responses.Size[row] : 0);

    public static SensorShape LoggerOffset { get; } =
        new((responses, row, sensor) => ErrorModel.IsLogger(sensor) ? responses.Present[row] : 0, scenario => scenario.SensorOffset);

    public static SensorShape MeterGain { get; } =
        new((responses, row, sensor) => sensor.Kind == SensorKind.Flow ? responses.Reading[row] : 0, scenario => scenario.SensorGain);

    // A meter that is off by more than half is in the wrong place, or turned round.
    public override (double Least, double Most) Limits =>
        this == MeterGain ? (-0.5, 0.5) : (double.NegativeInfinity, double.PositiveInfinity);

    public override bool IsPerSensor => true;

    public override ModelParts Part => ModelParts.Sensors;

    public override Matrix Loadings(ResponseSet responses)
    {
        var loadings = new Matrix(responses.Rows, 1);
        for (int row = 0; row < responses.Rows; row++)
        {
            loadings[row, 0] = _loading(responses, row, responses.Sensors[responses.SensorOf(row)]);
        }

        return loadings;
    }

    public override void Apply(SearchContext context, double[] values, Scenario scenario) =>
        Dense.AddScaled(_target?.Invoke(scenario) ?? throw new NotSupportedException("Noise is not an error of the model."), 1, values);
}
