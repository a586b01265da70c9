using System.CommandLine;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Options;

/// <summary>The sizes of the errors, as standard deviations.</summary>
/// <param name="defaults">The sizes that the help names for options that are not given.</param>
internal sealed class ErrorOptions(ErrorModel defaults)
{
    private readonly Option<string> _sensorNoise = Metres(
        "--sensor-noise", "The error of one pressure reading, or a share such as 2%; the sensor file's noise wins.", defaults.SensorNoise);
    private readonly Option<string> _flowNoise =
        Share("--flow-noise", "The error of one flow reading; the sensor file's noise wins.", defaults.FlowNoise);
    private readonly Option<string> _levelNoise =
        Metres("--level-noise", "The error of one level reading; the sensor file's noise wins.", defaults.LevelNoise);
    private readonly Option<string> _offset =
        Metres("--sensor-offset", "The error of a logger's zero or elevation.", defaults.SensorOffset);
    private readonly Option<string> _resolution =
        Metres("--sensor-resolution", "The step to which a logger rounds.", defaults.SensorResolution);
    private readonly Option<string> _demandNoise =
        Share("--demand-noise", "The error of one junction's demand at one step.", defaults.DemandNoise);
    private readonly Option<string> _patternNoise =
        Share("--pattern-noise", "The error of all demands together at one step.", defaults.PatternNoise);
    private readonly Option<string> _drift = Share("--demand-drift", "The error of all demands together on one day.", defaults.DemandDrift);
    private readonly Option<string> _demandBias = Share("--demand-bias", "The error of one junction's base demand.", defaults.DemandBias);
    private readonly Option<string> _roughness = Share("--roughness-bias", "The error of one pipe's roughness.", defaults.RoughnessBias);
    private readonly Option<string> _residualNoise =
        Share("--residual-noise", "More error in a simulated pressure reading, as a share of its residual.", 0);
    private readonly Option<string> _distribution = new("--demand-distribution")
    {
        HelpName = "normal|uniform",
        Description = "The shape of the errors in demand. Sizes stay standard deviations, so a uniform ±10% is 5.77%. [default: normal]",
    };

    private readonly Option<string> _persistence = new("--noise-persistence")
    {
        HelpName = "T",
        Description = "The time over which simulated noise of demands and sensors fades, such as 6h. [default: drawn afresh at each step]",
    };

    public IEnumerable<Symbol> Symbols =>
    [
        _sensorNoise, _residualNoise, _flowNoise, _levelNoise, _offset, _resolution, _demandNoise, _patternNoise, _drift,
        _demandBias, _distribution, _persistence, _roughness,
    ];

    /// <summary>Without the options that only shape simulated errors.</summary>
    public IEnumerable<Symbol> FittingSymbols => Symbols.Except([_residualNoise, _distribution, _persistence]);

    /// <summary>The sizes that were given. The rest are null.</summary>
    public ErrorModel Read(Arguments arguments, UnitSystem units) => new()
    {
        SensorNoise = NoiseIsShare(arguments) ? 0 : arguments.Pressure(_sensorNoise, units),
        RelativeNoise = NoiseIsShare(arguments) ? arguments.Share(_sensorNoise) ?? 0 : 0,
        ResidualNoise = arguments.Share(_residualNoise) ?? 0,
        DemandDistribution =
            arguments.Choice(_distribution, ("normal", ErrorDistribution.Normal), ("uniform", ErrorDistribution.Uniform)) ?? default,
        CorrelationTime = arguments.Time(_persistence) ?? TimeSpan.Zero,
        FlowNoise = arguments.Share(_flowNoise),
        LevelNoise = arguments.Length(_levelNoise, units),
        SensorOffset = arguments.Pressure(_offset, units),
        SensorResolution = arguments.Pressure(_resolution, units),
        DemandNoise = arguments.Share(_demandNoise),
        PatternNoise = arguments.Share(_patternNoise),
        DemandDrift = arguments.Share(_drift),
        DemandBias = arguments.Share(_demandBias),
        RoughnessBias = arguments.Share(_roughness),
    };

    private bool NoiseIsShare(Arguments arguments) => arguments.Text(_sensorNoise)?.Contains('%') == true;

    private static Option<string> Metres(string name, string description, double? size) =>
        new(name) { HelpName = "P", Description = $"{description} [default: {size}m]" };

    private static Option<string> Share(string name, string description, double? size) =>
        new(name) { HelpName = "%", Description = $"{description} [default: {size * 100:0.#}%]" };
}
