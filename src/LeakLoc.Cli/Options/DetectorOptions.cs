using System.Collections.Immutable;
using System.CommandLine;
using System.Globalization;
using LeakLoc.Detectors;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Options;

/// <summary>The detectors' own settings.</summary>
internal sealed class DetectorOptions
{
    private const int LongestWindow = 1000;

    private readonly Option<string> _inflow = Text(
        "--inflow", "SUM",
            "The flow meters whose sum is the inflow, such as \"P1 + P2 - Pump\". [default: those that enclose most junctions]");

    private readonly Option<string> _deviations = Text(
        "--deviations", "X", "For profile: the standard deviations that a step must reach. [default: 4.5]");
    private readonly Option<string> _drift = Text(
        "--drift", "Q[,Q...]",
            "For cusum: the rise between readings that demand explains: one flow, night and day, or 24. [default: learnt]");

    private readonly Option<string> _forgetting = Text(
        "--forgetting", "X", "For cusum: the filter's forgetting factor, from 0 up to 1. [default: 0.1]");
    private readonly Option<string> _averaging = Text(
        "--averaging", "T", "For cusum: the time on each side of a burst that sizes it. [default: 3min]");
    private readonly Option<string> _rate =
        Text("--false-alarm-rate", "%", "For scan: the share of leak-free windows that alarm. [default: 0.1%]");
    private readonly Option<string> _split = Text(
        "--split", "X,X...", "For scan: the parts in which a window's scans share that rate. [default: equal]");
    private readonly Option<string> _sizes = Text(
        "--leak-sizes", "N", "For scan: the number of sizes, over --leak-flow, in its database. [default: 5]");
    private readonly Option<string> _samples = Text("--samples", "N", "For scan: the leak-free samples for each hour. [default: 10000]");
    private readonly Option<string> _threshold = Text(
        "--threshold", "P", "For threshold: the residual that no logger should pass. [default: derived]");

    public IEnumerable<Symbol> Symbols =>
        [_inflow, _deviations, _drift, _forgetting, _averaging, _rate, _split, _sizes, _samples, _threshold];

    public static string Names => string.Join(", ", LeakDetectors.All.Select(detector => detector.Name));

    /// <summary>The items of a list with commas between them; null if the option was not given.</summary>
    private static ImmutableArray<T>? List<T>(Arguments arguments, Option<string> option, TryParser<T> parser, string expected) =>
        arguments.Text(option) is { } text
            ? [.. text.Split(',').Select(item => Arguments.Parse(option.Name, item.Trim(), parser, expected))]
            : null;

    public string? InflowText(Arguments arguments) => arguments.Text(_inflow);

    public Inflow? Inflow(Arguments arguments, IEnumerable<Sensor> sensors) =>
        arguments.Text(_inflow) is { } text ? Detectors.Inflow.Parse(text, sensors) : null;

    public static ImmutableArray<int>? Windows(Arguments arguments, Option<string> option) => List(
        arguments, option, (string text, out int steps) =>
            int.TryParse(text, CultureInfo.InvariantCulture, out steps) && steps is > 0 and <= LongestWindow,
        $"a number of steps from 1 to {LongestWindow}");

    /// <summary>Refuses a setting that none of the detectors has, since it would be passed over in silence.</summary>
    public void CheckUsed(Arguments arguments, IReadOnlyList<string> methods)
    {
        (string Method, Option[] Options)[] owners =
            [("profile", [_deviations]), ("cusum", [_drift, _forgetting, _averaging]),
                ("scan", [_rate, _split, _sizes, _samples]), ("threshold", [_threshold])];
        foreach (var (method, options) in owners.Where(owner => !methods.Contains(owner.Method)))
        {
            if (Array.Find(options, arguments.Has) is { } option)
            {
                throw new UsageException($"{option.Name} is a setting of the detector {method}. Add --method {method}.");
            }
        }
    }

    /// <summary>A detector with the settings that were given.</summary>
    public ILeakDetector Configure(ILeakDetector detector, Arguments arguments, UnitSystem units, int? window) => detector switch
    {
        ProfileDetector profile => profile with { Threshold = Number(arguments, _deviations, 3, 100) ?? profile.Threshold },
        CusumDetector cusum => cusum with
        {
            Drift = Drift(arguments, units) ?? cusum.Drift,
            Forgetting = Number(arguments, _forgetting, 0, 1) ?? cusum.Forgetting,
            Averaging = arguments.Time(_averaging) ?? cusum.Averaging,
        },
        ScanDetector scan => scan with
        {
            Window = window ?? Split(arguments)?.Length ?? scan.Window,
            FalseAlarmRate = arguments.Probability(_rate) ?? scan.FalseAlarmRate,
            Split = Split(arguments) ?? scan.Split,
            LeakSizes = (int?)arguments.Whole(_sizes, 1, 1000) ?? scan.LeakSizes,
            Samples = (int?)arguments.Whole(_samples, 100, 10_000_000) ?? scan.Samples,
        },
        ThresholdDetector threshold =>
            threshold with { Window = window ?? threshold.Window, Threshold = arguments.Pressure(_threshold, units, aboveZero: true) },
        _ => detector,
    };

    private static Option<string> Text(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    private static TryParser<double> Between(double least, double below) => (string text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && value >= least && value < below;

    private static double? Number(Arguments arguments, Option<string> option, double least, double below) =>
        arguments.Value(option, Between(least, below), $"a number from {least} up to {below}");

    private ImmutableArray<double>? Split(Arguments arguments) =>
        List(arguments, _split, Between(0, 1e9), "parts such as 2,1,1") is not { } parts ? null
        : parts.Sum() > 0 ? parts : throw new UsageException("--split needs a part above zero.");

    private ImmutableArray<double>? Drift(Arguments arguments, UnitSystem units)
    {
        var drifts = List(arguments, _drift, (string text, out double flow) => Quantity.TryParseFlow(text, units, out flow)
            && flow > 0, "flows above zero, such as 0.9L/s,1.8L/s");
        return drifts?.Length is null or 1 or 2 or 24 ? drifts
            : throw new UsageException("--drift takes one flow, two (night and day) or 24 (each hour from midnight).");
    }
}
