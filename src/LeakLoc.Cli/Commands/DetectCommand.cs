using System.CommandLine;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Detectors;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Commands;

internal sealed class DetectCommand : Verb
{
    private const string LocatorOption = "--locator";

    private readonly NetworkOptions _network = new(withPeriod: false, "It may be left out where only --inflow is watched.");
    private readonly ReadingsOptions _readings = new();
    private readonly Option<string> _method = new("--method")
    {
        HelpName = "M",
        Description = $"The detector: {DetectorOptions.Names}. [default: the best that the readings allow]",
    };

    private readonly Option<bool> _locate =
        new("--locate") { Description = "Locate each alarm, with the days before its onset as the baseline." };
    private readonly Option<string> _state = new("--state")
    {
        HelpName = "F",
        Description = "Go on from this file if it is there, with the readings that are later than it has seen, and then replace it.",
    };

    private readonly Option<string> _window = new("--window")
    {
        HelpName = "N",
        Description = "For scan and threshold: the steps in a window. [default: 3]",
    };

    private readonly DetectorOptions _detectors = new();
    private readonly LocatorOptions _locators = new(LocatorOption);
    private readonly SignatureOptions _signatures = new();
    private readonly ErrorOptions _errors = new(ErrorModel.Default);
    private readonly MapOptions _map = new();

    public DetectCommand()
        : base(
            "detect",
            "Find when leaks began in a long record, how large they are and, with --locate, where.",
            "leakloc detect networks/town.inp --sensors samples/town/sensors.csv --measurements samples/town/month.csv --locate")
    {
        AddOptions(
            [.. _readings.Symbols, _state, _method, _locate, _window, .. _detectors.Symbols, .. _locators.Symbols,
                .. _signatures.Symbols, .. _errors.Symbols, .. _network.Symbols, .. _map.Symbols]);
    }

    protected override Summary Execute(Job job)
    {
        var arguments = job.Arguments;
        _readings.Check(arguments);
        string? path = _network.IsGiven(arguments) ? _network.PathOf(arguments) : null;
        var network = path is null ? MetersAlone(arguments) : _network.Read(job);
        var backdrop = _map.Read(job, network);
        var units = arguments.UnitsOf(network);
        var detector = Detector(arguments, units);
        var locators = arguments.Parsed.GetResult(LocatorOption) is null ? null : _locators.Read(arguments, units);
        var watch = LeakWatch.For(network, _signatures.Read(job, units) with
        {
            Errors = _errors.Read(arguments, units),
            Confidence = _locators.Confidence(arguments),
            Step = _readings.Step(arguments),
        });
        string? statePath = arguments.NewPath(_state);
        var state = Path.Exists(statePath) ? WatchState.Load(statePath) : null;
        Sensor[]? meters = path is null ? [.. network.Links.Select(link => new Sensor(link.Id, SensorKind.Flow, link.Id))] : null;
        var (readings, baseline) = _readings.Read(job, network, _network.EncodingOf(arguments), meters);
        var inflow = path is null ? null : _detectors.Inflow(arguments, readings.Sensors);
        var result = job.Terminal.WithProgress("Watching", progress => statePath is null
            ? watch.Detect(readings, baseline, detector, inflow, progress, job.Cancellation)
            : watch.Update(state, readings, baseline, detector, inflow, progress, job.Cancellation));
        bool isLocated = arguments.Parsed.GetValue(_locate) || locators is not null;
        if (isLocated)
        {
            var detected = result;
            result = job.Terminal.WithProgress("Locating", progress => watch.Locate(detected, locators, progress, job.Cancellation));
        }

        var summary = DetectFiles.Write(job, result, path, backdrop, isLocated);

        // The results cover the whole history, so if they cannot be written after this, the same command gives them again.
        job.Cancellation.ThrowIfCancellationRequested();
        result.State?.Save(statePath!);
        return summary;
    }

    private Network MetersAlone(Arguments arguments)
    {
        string inflow = _detectors.InflowText(arguments) ?? throw new UsageException(
            "Give the model, NET.inp. To watch an inflow without one, name its meters' columns with --inflow.");
        var ofModel = _locators.Symbols.Concat(_signatures.Symbols).Concat(_errors.Symbols).Concat(_map.Symbols).Append(_locate)
            .Concat(Options.Where(option => option.Name is "--sensors" or "--residuals" or "--demand-multiplier" or CrsOption.Name));
        return ofModel.OfType<Option>().FirstOrDefault(arguments.Has) is { } needy
            ? throw new UsageException($"{needy.Name} needs the model. Give NET.inp, or leave {needy.Name} out.")
            : arguments.Text(_method)?.Trim().ToLowerInvariant() is "track" or "scan" or "threshold"
                ? throw new UsageException("That --method watches pressures, and needs the model. Give NET.inp, or use profile or cusum.")
            : MeterNetwork.For(inflow);
    }

    private ILeakDetector? Detector(Arguments arguments, UnitSystem units)
    {
        var detector = arguments.Text(_method) is { } name
            ? LeakLoc.Cli.Options.Arguments.Choose(_method.Name, name, [.. LeakDetectors.All.Select(each => (each.Name, each))])
            : null;
        _detectors.CheckUsed(arguments, detector is null ? [] : [detector.Name]);
        int? window = DetectorOptions.Windows(arguments, _window) switch
        {
            null => null,
            [int steps] when detector is ScanDetector or ThresholdDetector => steps,
            _ => throw new UsageException("--window takes one number, and needs --method scan or --method threshold."),
        };
        return detector is null ? null : _detectors.Configure(detector, arguments, units, window);
    }
}
