using System.Text.Json.Nodes;
using LeakLoc.Cli.Html;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Placement;
using LeakLoc.Readings;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Commands;

internal sealed class PlaceCommand : Verb
{
    private const int ListedAreas = 5;

    private readonly NetworkOptions _network = new(withPeriod: true);
    private readonly PlacementOptions _placement = new();
    private readonly SignatureOptions _signatures = new();
    private readonly ErrorOptions _errors = new(ErrorModel.Default);

    public PlaceCommand()
        : base(
            "place",
            "Choose where pressure loggers go, and see what each one buys and what stays blind.",
            "leakloc place networks/town.inp --count 4 --keep samples/town/sensors.csv --baseline-duration 24:00 --out out")
    {
        AddOptions([.. _placement.Symbols, .. _signatures.Symbols, .. _errors.Symbols, .. _network.Symbols]);
    }

    protected override Summary Execute(Job job)
    {
        var arguments = job.Arguments;
        var placer = _placement.Placer(arguments);
        var network = _network.Read(job);
        var units = arguments.UnitsOf(network);
        var options = _signatures.Read(job, units) with { Errors = _errors.Read(arguments, units) };
        var request = _placement.Request(job, network, _network.EncodingOf(arguments));
        var plan = job.Terminal.WithProgress("Placing", progress =>
            LoggerPlanner.For(network, options).Plan(request, placer, progress, job.Cancellation));
        job.Terminal.Warn(plan.Warnings);
        job.Files.Write("sensors.csv", writer => SensorsCsv.Write(writer, plan.Sensors, units));
        job.Files.Write("gains.csv", writer => PlacementCsv.WriteGains(writer, plan, units));
        job.Files.Write("coverage.csv", writer => PlacementCsv.WriteCoverage(writer, plan, units));

        var summary = new Summary(units, () => Json(plan, units))
            .Fact("Model", Format.Model(_network.PathOf(arguments), network))
            .Fact("Period", _network.StudyPeriod(arguments, network))
            .Fact("Baseline", plan.Baseline is { } length
                ? $"{Format.Time(length)} without a leak"
                : "none; if the loggers will record before a leak, say so with --baseline-duration")
            .Errors(plan.Options.Errors, options.Errors, hasBaseline: false, plan.Sensors, units)
            .Fact("Sought", $"one leak of {Format.Range(units.Flow, plan.Options.LeakFlow.GetValueOrDefault())}")
            .Fact("Loggers", Loggers(plan))
            .Line()
            .Table([">Added", "Junction", ">Expected distance", ">Gain"], Steps(plan, units))
            .Line()
            .Line("The expected distance, from a leak to the place that bayes names, is an estimate. 'leakloc bench' measures it.")
            .Line();
        PlacePage.Write(job, plan, _network.PathOf(arguments), Blind(summary, plan, units), units);
        return summary;
    }

    private static string Loggers(LoggerPlan plan) =>
        (plan.Added.IsEmpty
            ? "none added"
            : $"{plan.Added.Length} chosen by {plan.Method} among {Wording.Count(plan.SiteCount, "junction")}")
        + (plan.Kept.IsEmpty ? "" : $", with {Wording.Count(plan.Kept.Length, "sensor")} kept");

    private static IEnumerable<string[]> Steps(LoggerPlan plan, UnitSystem units) => plan.Added
        .Select((logger, i) => new[]
        {
            $"{i + 1}", logger.Sensor.Element, Format.Distance(units, logger.ExpectedDistance),
            Format.Distance(units, Math.Round(logger.Gain, 1)),
        })
        .Prepend(["0", plan.Kept.IsEmpty ? "(a guess)" : "(those kept)", Format.Distance(units, plan.ExpectedDistanceBefore), ""]);

    private static Summary Blind(Summary summary, LoggerPlan plan, UnitSystem units)
    {
        string noun = Format.Word(plan.Options.Candidates);
        string rule = $"a leak would go unseen or be missed by more than {Format.Distance(units, plan.BlindDistance)}";
        if (plan.BlindAreas.IsEmpty)
        {
            return summary.Fact("Blind", $"no {noun} where {rule}");
        }

        string places = $"{Format.Number(plan.Places.Count(place => place.IsBlind))} of {Wording.Count(plan.Places.Length, noun)}";
        return summary
            .Fact("Blind", $"{places}, in {Wording.Count(plan.BlindAreas.Length, "area")}, where {rule}")
            .Line()
            .Table(
                [">Area", ">Length", ">Expected distance", $"Worst {noun}s"],
                plan.BlindAreas.Take(ListedAreas).Select((area, i) => new[]
                {
                    $"{i + 1}", Format.Distance(units, area.Length), Format.Distance(units, area.ExpectedDistance),
                    Wording.List([.. area.Places.Select(place => place.Id)], most: 3),
                }));
    }

    private static JsonObject Json(LoggerPlan plan, UnitSystem units)
    {
        return new()
        {
            ["method"] = plan.Method,
            ["kind"] = Format.Word(plan.Options.Candidates),
            ["sites"] = plan.SiteCount,
            ["baseline"] = plan.Baseline is { } length ? Format.Time(length) : null,
            ["errors"] = ReadingsText.Json(plan.Options.Errors, units),
            ["kept"] = Summary.List(plan.Kept, sensor => sensor.Name),
            ["expected_distance_before"] = Length(plan.ExpectedDistanceBefore),
            ["expected_distance"] = Length(plan.ExpectedDistance),
            ["added"] = Summary.List(plan.Added, logger => new JsonObject
            {
                ["name"] = logger.Sensor.Name,
                ["element"] = logger.Sensor.Element,
                ["expected_distance"] = Length(logger.ExpectedDistance),
                ["gain"] = Length(logger.Gain),
            }),
            ["blind_distance"] = Length(plan.BlindDistance),
            ["blind_areas"] = Summary.List(plan.BlindAreas, area => new JsonObject
            {
                ["length"] = Length(area.Length),
                ["expected_distance"] = Length(area.ExpectedDistance),
                ["places"] = Summary.List(area.Places, place => place.Id),
            }),
        };

        JsonNode? Length(double metres) => Summary.Number(units.Length.FromSi(metres));
    }
}
