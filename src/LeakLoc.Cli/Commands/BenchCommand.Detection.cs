using System.CommandLine;
using LeakLoc.Cli.Html;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Detectors;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Commands;

// The study is one of detection when --method names detectors.
internal sealed partial class BenchCommand
{
    private readonly DetectorOptions _detectors = new();

    private ILeakDetector[] NamedDetectors(Arguments arguments)
    {
        string[] words = arguments.Parsed.GetValue<string>("--method")?.Split(',', StringSplitOptions.TrimEntries) ?? [];
        (string, bool)[] methods =
        [
            .. LeakLocators.All.Select(locator => (locator.Name, false)), ("all", false),
            .. LeakDetectors.All.Select(detector => (detector.Name, true)),
        ];
        int detectors = words.Count(word => LeakLoc.Cli.Options.Arguments.Choose("--method", word, methods));
        ILeakDetector[] named = [.. words.SelectMany(
            word => LeakDetectors.All.Where(detector => detector.Name.Equals(word, StringComparison.OrdinalIgnoreCase)))];
        _detectors.CheckUsed(arguments, [.. named.Select(detector => detector.Name)]);
        return detectors == 0 || detectors == words.Length ? [.. named.Distinct()]
            : throw new UsageException($"A study is of locators or of detectors, not of both. The detectors are {DetectorOptions.Names}.");
    }

    private Summary Detecting(
        Job job, ILeakDetector[] detectors, Network network, IReadOnlyList<Sensor> sensors, long? trials, StudyStorage? storage)
    {
        var arguments = job.Arguments;
        Option[] forLocators = [_leakCount, _shutPipes, _background, _known, _knownOffset, _nearHops, _nearDistance];
        if (Array.Find(forLocators, arguments.Has) is { } foreign)
        {
            throw new UsageException($"{foreign.Name} is for studies of locators.");
        }

        var units = arguments.UnitsOf(network);
        var given = _errors.Read(arguments, units);
        var field = _field.Read(arguments);
        var study = new DetectionStudy(network, sensors)
        {
            Field = field,
            Detectors = [.. detectors.Select(detector => _detectors.Configure(detector, arguments, units, window: null))],
            Search = _signatures.Read(job, units) with { Errors = Told(arguments, given, field) },
            Leaks = _trials.Leaks(arguments, units),
            Trials = trials,
            Seed = _trials.Seed(arguments),
            Baseline = arguments.Time(_baseline),
            Inflow = _detectors.Inflow(arguments, sensors),
            Units = units,
        };
        study = DetectorOptions.Windows(arguments, _window) is { } windows ? study with { Windows = windows } : study;
        var result = RunTrials(job, storage, progress => study.Run(storage, progress, job.Cancellation));
        var summary = DetectionStudyText.Begin(job, result, units)
            .Fact("Model", Format.Model(_network.PathOf(arguments), network))
            .Errors(study.Search.Errors.Or(ErrorModel.Default), given, hasBaseline: false, sensors, units);
        return (field is null ? summary : summary.Fact("Network", $"really has {FieldOptions.Describe(field)}")).Figures(result, units)
            .WithPage(job, result, units);
    }
}
