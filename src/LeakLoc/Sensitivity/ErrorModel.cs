using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>The shape of an error. Its size is a standard deviation either way.</summary>
public enum ErrorDistribution
{
    /// <summary>The bell curve.</summary>
    Normal,

    /// <summary>Evenly spread within √3 standard deviations, so ±10% has a size of 5.77%.</summary>
    Uniform,
}

/// <summary>
/// How far the real network and its loggers are from the model. Every size is a standard deviation; shares run from 0 to 1.
/// </summary>
/// <remarks>
/// It describes the world to a locator, and makes the world in a simulation. A size left null is the user's "I don't know":
/// a locator estimates it from the baseline, or else takes it from <see cref="Default"/>.
/// </remarks>
public sealed record ErrorModel
{
    /// <summary>The errors of an ordinary utility model with ordinary loggers.</summary>
    public static ErrorModel Default { get; } = new()
    {
        SensorNoise = 0.02,
        FlowNoise = 0.01,
        LevelNoise = 0.01,
        SensorOffset = 0.1,
        SensorResolution = 0,
        DemandNoise = 0.2,
        PatternNoise = 0,
        DemandDrift = 0.05,
        DemandBias = 0.1,
        RoughnessBias = 0.05,
    };

    /// <summary>A perfect model and perfect loggers.</summary>
    public static ErrorModel None { get; } = new()
    {
        SensorNoise = 0,
        FlowNoise = 0,
        LevelNoise = 0,
        SensorOffset = 0,
        SensorResolution = 0,
        DemandNoise = 0,
        PatternNoise = 0,
        DemandDrift = 0,
        DemandBias = 0,
        RoughnessBias = 0,
    };

    /// <summary>Of each pressure or head reading, in m. A sensor's own <see cref="Sensor.Noise"/> wins.</summary>
    public double? SensorNoise { get; init => field = Checked(value); }

    /// <summary>
    /// Of each pressure or head reading, as a share of it, on top of <see cref="SensorNoise"/>. A sensor's own noise wins.
    /// </summary>
    public double RelativeNoise { get; init => field = Require.NotNegative(value); }

    /// <summary>Of each pressure or head reading, as a share of its departure from the model, on top of all other noise.</summary>
    /// <remarks>No logger errs like this, but some papers' do. Only what simulates readings takes notice of it.</remarks>
    public double ResidualNoise { get; init => field = Require.NotNegative(value); }

    /// <summary>Of each flow reading, as a share of it. A sensor's own noise wins.</summary>
    public double? FlowNoise { get; init => field = Checked(value); }

    /// <summary>Of each level reading, in m. A sensor's own noise wins.</summary>
    public double? LevelNoise { get; init => field = Checked(value); }

    /// <summary>Of a pressure logger's zero or elevation, in m. Drawn once.</summary>
    public double? SensorOffset { get; init => field = Checked(value); }

    /// <summary>The step to which a pressure logger rounds, in m.</summary>
    public double? SensorResolution { get; init => field = Checked(value); }

    /// <summary>Of one junction's demand, as a share. Drawn for each junction and step.</summary>
    public double? DemandNoise { get; init => field = Checked(value); }

    /// <summary>Of all demands together, as a share. Drawn for each step: it is the error in the shape of the day.</summary>
    public double? PatternNoise { get; init => field = Checked(value); }

    /// <summary>Of all demands together, as a share. Drawn for each day.</summary>
    public double? DemandDrift { get; init => field = Checked(value); }

    /// <summary>Of one junction's base demand, as a share. Drawn once.</summary>
    public double? DemandBias { get; init => field = Checked(value); }

    /// <summary>The shape of the four errors in demand.</summary>
    public ErrorDistribution DemandDistribution { get; init; }

    /// <summary>Of one pipe's roughness, as a share. Drawn once.</summary>
    public double? RoughnessBias { get; init => field = Checked(value); }

    /// <summary>
    /// How long the noise of demands and sensors persists: two draws this far apart have a correlation of 1/e. Zero for no persistence.
    /// </summary>
    /// <remarks>Only what simulates readings takes notice of it. Noise that persists tends to the bell curve, whatever its shape.</remarks>
    public TimeSpan CorrelationTime
    {
        get;
        init => field = TimeSpan.FromSeconds(Require.NotNegative(value.TotalSeconds, nameof(value)));
    }

    /// <summary>These sizes, with another model's wherever one is null.</summary>
    public ErrorModel Or(ErrorModel fallback)
    {
        ArgumentNullException.ThrowIfNull(fallback);
        return this with
        {
            SensorNoise = SensorNoise ?? fallback.SensorNoise,
            FlowNoise = FlowNoise ?? fallback.FlowNoise,
            LevelNoise = LevelNoise ?? fallback.LevelNoise,
            SensorOffset = SensorOffset ?? fallback.SensorOffset,
            SensorResolution = SensorResolution ?? fallback.SensorResolution,
            DemandNoise = DemandNoise ?? fallback.DemandNoise,
            PatternNoise = PatternNoise ?? fallback.PatternNoise,
            DemandDrift = DemandDrift ?? fallback.DemandDrift,
            DemandBias = DemandBias ?? fallback.DemandBias,
            RoughnessBias = RoughnessBias ?? fallback.RoughnessBias,
        };
    }

    /// <summary>The errors that are left once a baseline of some days is taken off: no systematic ones, but its own days' drift.</summary>
    internal ErrorModel LeftByBaseline(int days) =>
        this with { SensorOffset = 0, DemandBias = 0, RoughnessBias = 0, DemandDrift = DemandDrift * Math.Sqrt(1 + (1.0 / days)) };

    /// <summary>Whether offsets and rounding apply to a sensor.</summary>
    internal static bool IsLogger(Sensor sensor) => sensor.Kind is SensorKind.Pressure or SensorKind.Head;

    /// <summary>The size of the sum of two independent errors.</summary>
    internal static double Together(double a, double b) => Math.Sqrt((a * a) + (b * b));

    /// <summary>The noise of one reading of a given size, before rounding. A null size counts as zero.</summary>
    internal double NoiseOf(Sensor sensor, double reading) => sensor.Noise ?? sensor.Kind switch
    {
        SensorKind.Status or SensorKind.Speed or SensorKind.Setting => 0,
        SensorKind.Flow or SensorKind.Demand => FlowNoise * Math.Abs(reading),
        SensorKind.Level => LevelNoise,
        _ => RelativeNoise > 0 ? Together(SensorNoise ?? 0, RelativeNoise * reading) : SensorNoise,
    } ?? 0;

    /// <summary>The variance of one reading with its rounding. It is never zero, since no solver or file is exact.</summary>
    internal double VarianceOf(Sensor sensor, double reading)
    {
        // What the solver and six printed digits leave: in m, in m³/s, and as a share of a flow.
        const double LeastHeadError = 2e-4, LeastFlowError = 1e-6, LeastFlowShare = 1e-5;
        double noise = NoiseOf(sensor, reading);
        double step = IsLogger(sensor) ? SensorResolution ?? 0 : 0;
        bool isHead = IsLogger(sensor) || sensor.Kind == SensorKind.Level;
        double least = isHead ? LeastHeadError : LeastFlowError + (LeastFlowShare * Math.Abs(reading));
        return Math.Max((noise * noise) + (step * step / 12), least * least);
    }

    private static double? Checked(double? value) => value is { } size ? Require.NotNegative(size, nameof(value)) : null;
}
