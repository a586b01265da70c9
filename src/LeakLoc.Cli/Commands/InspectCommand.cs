using System.Text.Json.Nodes;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Cli.Commands;

internal sealed class InspectCommand : Verb
{
    private readonly NetworkOptions _network = new(withPeriod: true);

    public InspectCommand()
        : base("inspect", "Check a model: what it holds, and what in it would spoil a leak study.", "leakloc inspect networks/town.inp")
    {
        AddOptions(_network.Symbols);
    }

    protected override Summary Execute(Job job)
    {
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
        int problems = job.Terminal.Warnings.Count;
        return new Summary(units, () => Json(network, check, counts, formula, units))
            .Fact("Model", Path.GetFileName(_network.PathOf(job.Arguments)) + (network.Title.Length > 0 ? $": {network.Title}" : ""))
            .Fact("Nodes", string.Join(", ", counts[..3].Select(each => Wording.Count(each.Count, each.Noun))))
            .Fact("Links", string.Join(", ", counts[3..].Select(each => Wording.Count(each.Count, each.Noun))))
            .Fact("Pipes", $"{Format.Distance(units, check.PipeLength)}, {formula}")
            .Fact("Units", $"flow in {network.Units.Flow}, pressure in {network.Units.Pressure}, length in {network.Units.Length}")
            .Fact("Period",
                Format.Period(network) + (check.Duration < network.Duration ? $"; checked up to {Format.Time(check.Duration)}" : ""))
            .Fact("Demand", $"{Format.In(units.Flow, check.MeanDemand)} on average, {Format.In(units.Flow, check.PeakDemand)} at its peak")
            .Fact("Pressure", $"lowest {Describe(check.LowestPressure, units)}, highest {Describe(check.HighestPressure, units)}")
            .Line()
            .Line(problems == 0 ? "Nothing was found that would spoil a leak study."
                : $"Look at the {Wording.Count(problems, "warning")} before a leak study.");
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
