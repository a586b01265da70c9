using LeakLoc.Cli.Html;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Locators;
using LeakLoc.Placement;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Commands;

internal sealed class PlanCommand : Verb
{
    private readonly NetworkOptions _network = new(withPeriod: false);
    private readonly ReadingsOptions _readings = new();
    private readonly NightOptions _night = new();
    private readonly SignatureOptions _signatures = new();
    private readonly PriorOptions _prior = new();
    private readonly ErrorOptions _errors = new(ErrorModel.Default);
    private readonly MapOptions _map = new();

    public PlanCommand()
        : base(
            "plan",
            "Plan the next day of a search: where to put the loggers, and which valves to shut in the night.",
            "leakloc plan networks/town.inp --sensors samples/survey/sensors.csv --measurements samples/survey/day-0.csv "
            + "--loggers 6 --closures 10 --valves samples/survey/valves.csv")
    {
        AddOptions(
        [
            .. _readings.Symbols.Where(symbol => symbol.Name != "--residuals"), .. _night.Symbols,
            .. _signatures.Symbols.Where(symbol => symbol.Name != "--by"), .. _prior.Symbols, .. _errors.Symbols, .. _network.Symbols,
            .. _map.Symbols,
        ]);
    }

    protected override Summary Execute(Job job)
    {
        var arguments = job.Arguments;
        _readings.RequireMeasurements(arguments);
        _readings.Check(arguments);
        var (network, encoding) = (_network.Read(job), _network.EncodingOf(arguments));
        var (backdrop, units) = (_map.Read(job, network), arguments.UnitsOf(network));
        var request = _night.Read(job, network, encoding);
        var options = _signatures.Read(job, units) with { Errors = _errors.Read(arguments, units), Step = _readings.Step(arguments) };
        options = options with { Prior = _prior.Read(job, network, options, encoding) };
        job.Files.Spare(["sensors.csv", "operations.csv"], _readings.Paths(arguments).OfType<string>().Where(File.Exists));
        var (readings, baseline) = _readings.Read(job, network, encoding);
        var plan = job.Terminal.WithProgress(
            "Planning", progress =>
                NightPlanner.Plan(LeakSearch.For(network, options), readings, request, baseline, progress, job.Cancellation));
        job.Terminal.Warn([.. plan.Warnings, .. plan.Search.Warnings]);
        job.Files.Write("sensors.csv", writer => SensorsCsv.Write(writer, plan.Sensors, units));
        job.Files.Write("operations.csv", writer => OperationsCsv.Write(writer, plan.Operations, units));

        var text = new NightText(plan, units);
        var summary = new Summary(units, text.Json)
            .Fact("Model", Format.Model(_network.PathOf(arguments), network))
            .Readings("Readings", plan.Search.Readings, units);
        if (plan.Search.Baseline is { } before)
        {
            summary.Readings("Baseline", before, units, withSensors: false);
        }

        new NightPages(plan, text, Page.NameOf(network, _network.PathOf(arguments)), units, backdrop).Write(job, summary);
        return text.AddTo(summary.Steps(plan.Search, units));
    }
}
