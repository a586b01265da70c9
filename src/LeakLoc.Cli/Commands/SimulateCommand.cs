using System.CommandLine;
using System.Text.Json.Nodes;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Commands;

internal sealed class SimulateCommand : Verb
{
    private readonly NetworkOptions _network = new(withPeriod: true);
    private readonly SensorOptions _sensors =
        new(required: false, "Also write what these sensors would read; 'all' is every junction's pressure.");
    private readonly OperationsOption _operations = new();
    private readonly Option<string> _start = new("--start")
    {
        HelpName = "DATE",
        Description = "The date on which the run begins, such as 2025-03-03, for dated sensors, operations and readings.",
    };

    private readonly ErrorOptions _errors = new(ErrorModel.None);
    private readonly Option<string> _seed =
        new("--seed") { HelpName = "N", Description = "The same seed draws the same errors. [default: 1]" };
    private readonly Option<string[]> _leaks = new("--leak")
    {
        HelpName = "SPEC",
        Description = "A leak: node=ID or pipe=ID[,at=0.5], then flow=Q[,from=T][,to=T][,growth=T][,type=fixed|orifice]. "
            + "It reaches its flow growth= after it opens. Repeat it for more.",
        Arity = ArgumentArity.OneOrMore,
    };

    public SimulateCommand()
        : base(
            "simulate",
            "Run a model, with leaks and errors if you like, and write heads, pressures, flows and readings.",
            "leakloc simulate networks/town.inp --leak \"pipe=P200,at=0.3,flow=3L/s,from=8:00\" "
            + "--sensors samples/town/sensors.csv --out out")
    {
        AddOptions([_leaks, _sensors.Option, _operations.Option, _start, .. _network.Symbols, .. _errors.Symbols, _seed]);
    }

    protected override Summary Execute(Job job)
    {
        var network = _network.Read(job);
        var units = job.Arguments.UnitsOf(network);
        var experiment = new Experiment(network)
        {
            Leaks = [.. job.Arguments.All(_leaks).Select(text => LeakArgument.Parse(text, units))],
            Errors = _errors.Read(job.Arguments, units),
            Seed = job.Arguments.Whole(_seed, 0, long.MaxValue) ?? 1,
            Sensors = _sensors.Read(job, network, _network.EncodingOf(job.Arguments)) ?? [],
            Operations = _operations.Read(job.Arguments, network, new() { Units = units, Encoding = _network.EncodingOf(job.Arguments) }),
            Start = job.Arguments.Text(_start) is not { } date ? null
                : ReadingTime.TryParse(date, null, out var start) && start.Date is not null ? start.Date
                : throw new UsageException($"'{date}' is not a value for {_start.Name}. Give a date such as 2025-03-03."),
        };
        var tally = new Tally(network, experiment.Leaks.Count);
        var result = job.Files.Guard(() => Run(job, experiment, units, tally));
        job.Terminal.Warn(result.Warnings);
        if (experiment.Sensors.Count > 0)
        {
            job.Files.Write("measurements.csv", writer => ReadingsCsv.Write(writer, result.Measurements, units));
            job.Files.Write("residuals.csv", writer => ReadingsCsv.Write(writer, result.Residuals, units));
        }

        var summary = new Summary(units, () => Json(experiment, tally, units))
            .Fact("Model", Format.Model(_network.PathOf(job.Arguments), network))
            .Fact("Period", $"{Format.Period(network)}; {Wording.Count(tally.Instants, "instant")}")
            .Fact("Pressure", $"{Format.Number(units.Pressure.FromSi(tally.Lowest))} to {Format.In(units.Pressure, tally.Highest)}");
        foreach (var (index, leak) in experiment.Leaks.Index())
        {
            summary.Fact(
                "Leak", $"{Format.Word(leak.Kind)} {leak.Id}: {Format.In(units.Flow, tally.MeanFlow(index))} on average while it runs");
        }

        return job.Files.Path is null ? summary.Line().Line("Give --out a folder to get the heads, pressures and flows.") : summary;
    }

    private static ExperimentResult Run(Job job, Experiment experiment, UnitSystem units, Tally tally)
    {
        var (network, files) = (experiment.Network, job.Files);
        using var heads = files.Path is null ? null : SimulationCsv.Heads(files.Open("heads.csv"), network, units);
        using var pressures = files.Path is null ? null : SimulationCsv.Pressures(files.Open("pressures.csv"), network, units);
        using var flows = files.Path is null ? null : SimulationCsv.Flows(files.Open("flows.csv"), network, units);
        using var leaks = files.Path is null || experiment.Leaks.Count == 0
            ? null
            : SimulationCsv.Leaks(files.Open("leaks.csv"), experiment.Leaks, units);
        return job.Terminal.WithProgress("Simulating", progress => experiment.Run(Report, progress, job.Cancellation));

        void Report(Snapshot snapshot)
        {
            tally.Add(snapshot);
            heads?.Write(snapshot);
            pressures?.Write(snapshot);
            flows?.Write(snapshot);
            leaks?.Write(snapshot);
        }
    }

    private static JsonObject Json(Experiment experiment, Tally tally, UnitSystem units) => new()
    {
        ["duration"] = Format.Time(experiment.Network.Duration),
        ["step"] = Format.Time(experiment.Network.ReportStep),
        ["instants"] = tally.Instants,
        ["lowest_pressure"] = Summary.Number(units.Pressure.FromSi(tally.Lowest)),
        ["highest_pressure"] = Summary.Number(units.Pressure.FromSi(tally.Highest)),
        ["leaks"] = Summary.List(experiment.Leaks.Index(), each => new JsonObject
        {
            ["kind"] = Format.Word(each.Item.Kind),
            ["id"] = each.Item.Id,
            ["mean_flow"] = Summary.Number(units.Flow.FromSi(tally.MeanFlow(each.Index))),
        }),
    };

    private sealed class Tally(Network network, int leaks)
    {
        private readonly (double Sum, int Count)[] _flows = new (double, int)[leaks];

        public int Instants { get; private set; }

        public double Lowest { get; private set; } = double.NaN;

        public double Highest { get; private set; } = double.NaN;

        public double MeanFlow(int leak) => _flows[leak].Sum / Math.Max(_flows[leak].Count, 1);

        public void Add(Snapshot snapshot)
        {
            Instants++;
            for (int node = 0; node < network.Nodes.Length && network.Nodes[node] is Junction junction; node++)
            {
                double pressure = snapshot.Heads[node] - junction.Elevation;
                (Lowest, Highest) = (double.MinNumber(Lowest, pressure), double.MaxNumber(Highest, pressure));
            }

            for (int leak = 0; leak < _flows.Length; leak++)
            {
                _flows[leak] = (_flows[leak].Sum + snapshot.LeakFlows[leak], _flows[leak].Count + (snapshot.LeakFlows[leak] > 0 ? 1 : 0));
            }
        }
    }
}
