using System.CommandLine;
using System.Text.Json.Nodes;
using LeakLoc.Cli.Html;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Commands;

internal sealed class InspectCommand : Verb
{
    private const string LayoutFile = "layout.csv";

    private readonly NetworkOptions _network = new(withPeriod: true);
    private readonly ReadingsOptions _readings = new();

    public InspectCommand()
        : base(
            "inspect",
            "Check a model: what in it would spoil a leak study and, with --measurements, whether it follows your loggers.",
            "leakloc inspect networks/town.inp --sensors samples/town/sensors.csv --measurements samples/town/baseline.csv")
    {
        AddOptions([.. _network.Symbols, .. ReadingOptions]);
    }

    // Every reading is compared by itself with the model, so there is no baseline, no averaging and no use for residuals.
    private IEnumerable<Option> ReadingOptions => _readings.MeasurementSymbols.OfType<Option>().Where(option => option.Name != "--step");

    protected override Summary Execute(Job job)
    {
        string[] given = [.. ReadingOptions.Where(job.Arguments.Has).Select(option => option.Name)];
        if (given.Length > 0 && !given.Contains("--measurements"))
        {
            throw new UsageException($"{given[0]} needs --measurements.");
        }

        // Here the warnings are the answer.
        job = job with { Terminal = job.Terminal with { ShowsAllWarnings = true } };
        var network = _network.Read(job);
        var units = job.Arguments.UnitsOf(network);
        var check = job.Terminal.WithProgress("Running", progress => ModelCheck.Run(network, progress, job.Cancellation));
        job.Terminal.Warn(check.Warnings);
        (string Noun, int Count)[] counts =
        [
            ("junction", network.Nodes.Count(node => node is Junction)),
            ("reservoir", network.Nodes.Count(node => node is Reservoir)),
            ("tank", network.Nodes.Count(node => node is Tank)),
            ("pipe", network.Links.Count(link => link is Pipe)),
            ("pump", network.Links.Count(link => link is Pump)),
            ("valve", network.Links.Count(link => link is Valve)),
        ];
        string formula = network.HeadLoss switch
        {
            HeadLossFormula.HazenWilliams => "Hazen-Williams",
            HeadLossFormula.DarcyWeisbach => "Darcy-Weisbach",
            _ => "Chezy-Manning",
        };
        var fit = given.Length > 0 ? Compare(job, network) : null;
        var health = new HealthText(fit is null ? [] : SensorHealth.Of(fit, job.Cancellation), units);
        var summary = new Summary(units, () => WithReadings(Json(network, check, counts, formula, units), fit, health, units))
            .Fact("Model", Path.GetFileName(_network.PathOf(job.Arguments)) + (network.Title.Length > 0 ? $": {network.Title}" : ""))
            .Fact("Nodes", string.Join(", ", counts[..3].Select(each => Wording.Count(each.Count, each.Noun))))
            .Fact("Links", string.Join(", ", counts[3..].Select(each => Wording.Count(each.Count, each.Noun))))
            .Fact("Pipes", $"{Format.Distance(units, check.PipeLength)}, {formula}")
            .Fact("Units", $"flow in {network.Units.Flow}, pressure in {network.Units.Pressure}, length in {network.Units.Length}")
            .Fact("Period",
                Format.Period(network) + (check.Duration < network.Duration ? $"; checked up to {Format.Time(check.Duration)}" : ""))
            .Fact("Demand", $"{Format.In(units.Flow, check.MeanDemand)} on average, {Format.In(units.Flow, check.PeakDemand)} at its peak")
            .Fact("Pressure", $"lowest {Describe(check.LowestPressure, units)}, highest {Describe(check.HighestPressure, units)}");
        if (fit is not null)
        {
            summary.Readings("Readings", fit.Readings, units);
            job.Files.Write("misfits.csv", writer => ReadingCheckCsv.WriteMisfits(writer, fit, units));
            job.Files.Write("zones.csv", writer => ReadingCheckCsv.WriteZones(writer, fit, units));
            job.Files.WriteInferred(fit.Readings, units);
            InspectPage.Write(job, network, fit, health, _network.PathOf(job.Arguments), summary, units);
            new MisfitText(fit, units).AddTo(summary.Line()).Line().Zones(fit.Zones, units);
            health.AddTo(summary.Line());
        }

        int problems = job.Terminal.Warnings.Count;
        return problems > 0 ? summary.Line().Line($"Look at the {Wording.Count(problems, "warning")} before a leak study.")
            : fit is null ? summary.Line().Line("Nothing was found that would spoil a leak study.")
            : summary;
    }

    private ReadingCheck Compare(Job job, Network network)
    {
        job.Files.Spare([LayoutFile], _readings.Paths(job.Arguments).OfType<string>().Where(File.Exists));
        var (readings, _) = _readings.Read(job, network, _network.EncodingOf(job.Arguments));
        job.Files.Write(LayoutFile, readings.Layout!.Write);
        var fit = job.Terminal.WithProgress("Comparing", _ => ReadingCheck.Run(network, readings, job.Threads, job.Cancellation));
        job.Terminal.Warn(fit.Warnings);
        return fit;
    }

    private static JsonObject WithReadings(JsonObject json, ReadingCheck? fit, HealthText health, UnitSystem units)
    {
        if (fit is not null)
        {
            new MisfitText(fit, units).AddTo(json)["zones"] = ZoneText.Json(fit.Zones, units);
            json["health"] = health.Json();
        }

        return json;
    }

    private static string Describe(PressureExtreme? extreme, UnitSystem units) =>
        extreme is null ? "none" : $"{Format.In(units.Pressure, extreme.Pressure)} ({extreme.Junction} at {Format.Time(extreme.Time)})";

    private static JsonObject Json(Network network, ModelCheck check, (string Noun, int Count)[] counts, string formula, UnitSystem units)
    {
        return new JsonObject(counts.Select(each => KeyValuePair.Create($"{each.Noun}s", (JsonNode?)each.Count)))
        {
            ["title"] = network.Title,
            ["head_loss"] = formula,
            ["duration"] = Format.Time(network.Duration),
            ["step"] = Format.Time(network.ReportStep),
            ["pipe_length"] = Summary.Number(units.Length.FromSi(check.PipeLength)),
            ["mean_demand"] = Summary.Number(units.Flow.FromSi(check.MeanDemand)),
            ["peak_demand"] = Summary.Number(units.Flow.FromSi(check.PeakDemand)),
            ["lowest_pressure"] = Extreme(check.LowestPressure),
            ["highest_pressure"] = Extreme(check.HighestPressure),
        };

        JsonObject? Extreme(PressureExtreme? extreme) => extreme is null ? null : new JsonObject
        {
            ["pressure"] = Summary.Number(units.Pressure.FromSi(extreme.Pressure)),
            ["junction"] = extreme.Junction,
            ["time"] = Format.Time(extreme.Time),
        };
    }
}
