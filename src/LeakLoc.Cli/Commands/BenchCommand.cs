using System.CommandLine;
using System.Globalization;
using LeakLoc.Cli.Html;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Commands;

internal sealed partial class BenchCommand : Verb
{
    private readonly NetworkOptions _network = new(withPeriod: true);
    private readonly SensorOptions _sensors = new(required: true, "The sensor file; 'all' is every junction's pressure.");
    private readonly TrialOptions _trials = new();
    private readonly FieldOptions _field = new();
    private readonly LocatorOptions _locators = new();
    private readonly SignatureOptions _signatures = new();
    private readonly ErrorOptions _errors = new(ErrorModel.Default);
    private readonly StorageOptions _storage = new(runsTrials: true);
    private readonly Option<string> _baseline =
        new("--baseline-duration")
        {
            HelpName = "T",
            Description = "Also give the methods a leak-free record this long, such as 3d. [default with --field or --surprise: 7d]",
        };
    private readonly Option<string> _window = new("--window")
    {
        HelpName = "T",
        Description = "Give the methods only this long a record from the leak's start; 0 is one reading. [default: the whole period] "
            + $"Where --method names detectors ({DetectorOptions.Names}): the numbers of readings within which an alarm counts. "
            + "[default: 1,3,6,12,24]",
    };

    private readonly Option<bool> _known =
        new("--known-flow") { Description = "Tell the methods which flow of --true-flow each leak has." };
    private readonly Option<string> _knownOffset =
        new("--known-flow-offset") { HelpName = "Q", Description = "Tell them that flow wrong by this much, such as -10L/s." };
    private readonly Option<string> _nearHops =
        new("--within-hops") { HelpName = "K", Description = "Also report the share found within K links." };
    private readonly Option<string> _nearDistance =
        new("--within-distance") { HelpName = "D", Description = "Also report the share found within this distance." };

    private readonly Option<string> _leakCount = new("--leaks")
    {
        HelpName = "N|N..N",
        Description =
            "The leaks in each trial, such as 1..3. This and the next two also count leaks found and false findings. [default: 1]",
    };
    private readonly Option<string> _shutPipes =
        new("--shut-pipes") { HelpName = "N", Description = "Pipes that the model has open and the real network shut. [default: 0]" };
    private readonly Option<string> _background =
        new("--background") { HelpName = "%", Description = "The share of the demand that is really background leakage. [default: 0%]" };

    public BenchCommand()
        : base(
            "bench",
            "Simulate many leaks under the errors that you name, and measure how well each method finds them.",
            "leakloc bench networks/hanoi.inp --sensors samples/hanoi/sensors.csv --method bayes,angle --leak-flow 20..80L/s --trials 200")
    {
        AddOptions(
        [
            _sensors.Option, .. _locators.Symbols, .. _trials.Symbols, .. _field.Symbols, _leakCount, _shutPipes, _background,
            _baseline, _window, _known, _knownOffset, _nearHops, _nearDistance,
            .. _detectors.Symbols, .. _signatures.Symbols, .. _errors.Symbols, .. _network.Symbols, .. _storage.Symbols,
        ]);
    }

    protected override Summary Execute(Job job)
    {
        var arguments = job.Arguments;
        long? trials = _trials.Trials(arguments);
        var storage = _storage.Read(job);
        var network = _network.Read(job);
        var sensors = _field.Logged(arguments, network, _sensors.Read(job, network, _network.EncodingOf(arguments)) ?? []);
        storage = storage is null ? null : storage with { Inputs = [_network.PathOf(arguments), arguments.Text(_sensors.Option) ?? ""] };
        return NamedDetectors(arguments) is [_, ..] detectors
            ? Detecting(job, detectors, network, sensors, trials, storage)
            : Locating(job, network, sensors, trials, storage);
    }

    // Trials go straight into the folder, not through the staged files, so that they outlive a kill.
    private static TResult RunTrials<TResult>(Job job, StudyStorage? storage, Func<IProgress<double>?, TResult> run)
    {
        try
        {
            return job.Files.Guard(() => job.Terminal.WithProgress("Running trials", run));
        }
        catch (OperationCanceledException) when (storage is not null)
        {
            job.Terminal.Warn([new Warning("The finished trials are kept. To go on, run the same command with --resume.", storage.Folder)]);
            throw;
        }
    }

    // In the field the usual sizes make the real networks, but the methods must find them out.
    private ErrorModel Told(Arguments arguments, ErrorModel given, FieldConditions? field) =>
        _trials.OtherErrors(arguments) is var others && field is not null && others == ErrorModel.Default ? given : given.Or(others);

    private static bool TryParseCounts(string text, out (int Least, int Most) counts)
    {
        string[] ends = text.Split("..");
        return int.TryParse(ends[0], CultureInfo.InvariantCulture, out counts.Least)
            & int.TryParse(ends[^1], CultureInfo.InvariantCulture, out counts.Most)
            && ends.Length <= 2 && counts.Least > 0 && counts.Most >= counts.Least;
    }

    private Summary Locating(Job job, Network network, IReadOnlyList<Sensor> sensors, long? trials, StudyStorage? storage)
    {
        var arguments = job.Arguments;
        var units = arguments.UnitsOf(network);
        var given = _errors.Read(arguments, units);
        var field = _field.Read(arguments);
        var study = new LocatingStudy(network, sensors)
        {
            Field = field,
            Locators = _locators.Read(arguments, units),
            Search = _signatures.Read(job, units) with
            {
                Errors = Told(arguments, given, field),
                Confidence = _locators.Confidence(arguments),
                Step = _network.HasStep(arguments) ? network.ReportStep : null,
            },
            Leaks = _trials.Leaks(arguments, units),
            LeakCount =
                arguments.Value<(int, int)>(_leakCount, TryParseCounts, "a number above zero or a range of them, such as 2 or 1..3"),
            ShutPipes = (int)(arguments.Whole(_shutPipes, 0, 1_000_000) ?? 0),
            BackgroundLeakage = arguments.Share(_background) is not 1 and var share
                ? share ?? 0
                : throw new UsageException($"{_background.Name} must be below 100%."),
            Trials = trials,
            Seed = _trials.Seed(arguments),
            Baseline = field is null ? arguments.Time(_baseline, isStep: true)
                : (arguments.Time(_baseline) ?? TimeSpan.FromDays(7)) is { Ticks: > 0 } lead ? lead : null,
            Window = arguments.Time(_window),
            KnownFlowOffset = arguments.Value(
                _knownOffset, (string text, out double flow) => Quantity.TryParseFlow(text, units, out flow), "a flow, such as -10L/s")
                ?? (arguments.Parsed.GetValue(_known) ? 0 : null),
            NearHops = (int)(arguments.Whole(_nearHops, 0, 1_000_000) ?? 2),
            NearDistance = arguments.Length(_nearDistance, units) ?? 300,
            Units = units,
        };
        if (study.KnownFlowOffset is not null && (study.Leaks.Flows.Count == 0 || study.Leaks.Flows is [var only] && only.Max > only.Min))
        {
            throw new UsageException("A known flow needs a list of flows to choose from, such as --true-flow 20,40,60L/s.");
        }

        var result = RunTrials(job, storage, progress => study.Run(storage, progress, job.Cancellation));
        var summary = StudyText.Begin(job, result, units)
            .Fact("Model", Format.Model(_network.PathOf(arguments), network))
            .Fact("Readings", $"{Wording.Count(sensors.Count, "sensor")}, {_network.StudyPeriod(arguments, network)}"
                + (study.Baseline is { } length ? $"; a baseline of {Format.Time(length)}" : ""))
            .Errors(study.Search.Errors.Or(ErrorModel.Default), given, hasBaseline: false, sensors, units);
        if (given.DemandDistribution == ErrorDistribution.Uniform)
        {
            summary.Fact(
                "", "demand errors are uniform, so the demand noise reaches "
                + $"±{Format.Percent(Math.Sqrt(3) * (study.Search.Errors.DemandNoise ?? 0))}");
        }

        string[] hardships =
        [
            study.LeakCount is (var least, > 1 and var most) ? $"{(least < most ? $"{least} to " : "")}{most} leaks at once" : "",
            field is null ? "" : FieldOptions.Describe(field),
            study.ShutPipes > 0 ? Wording.Count(study.ShutPipes, "shut pipe") : "",
            study.BackgroundLeakage > 0 ? $"{Format.Percent(study.BackgroundLeakage)} of the demand as background leakage" : "",
        ];
        if (string.Join(", ", hardships.Where(text => text.Length > 0)) is [_, ..] harder)
        {
            summary.Fact("Network", $"really has {harder}");
        }

        return summary.Figures(result, units).WithPage(job, result, units);
    }
}
