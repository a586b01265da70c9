using System.Text.Json.Nodes;
using LeakLoc.Cli.Html;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Commands;

internal sealed class LocateCommand : Verb
{
    private const int WideArea = 15;

    private readonly NetworkOptions _network = new(withPeriod: false);
    private readonly ReadingsOptions _readings = new();
    private readonly LocatorOptions _locators = new();
    private readonly SignatureOptions _signatures = new();
    private readonly PriorOptions _prior = new();
    private readonly ErrorOptions _errors = new(ErrorModel.Default);
    private readonly MapOptions _map = new();
    private readonly NextStepOption _next = new();

    public LocateCommand()
        : base(
            "locate",
            "Find where a leak is from logger readings: which pipes to search, and how far to trust that.",
            "leakloc locate networks/town.inp --sensors samples/town/sensors.csv --measurements samples/town/leak.csv "
                + "--baseline samples/town/baseline.csv")
    {
        AddOptions([.. _readings.Symbols, .. _locators.Symbols, .. _signatures.Symbols, .. _prior.Symbols, _next.Symbol,
            .. _errors.Symbols, .. _network.Symbols, .. _map.Symbols]);
    }

    protected override Summary Execute(Job job)
    {
        var arguments = job.Arguments;
        _readings.Check(arguments);
        bool? wantsNext = _next.Read(arguments);
        var network = _network.Read(job);
        var backdrop = _map.Read(job, network);
        var units = arguments.UnitsOf(network);
        var locators = _locators.Read(arguments, units);
        var options = _signatures.Read(job, units) with
        {
            Errors = _errors.Read(arguments, units),
            Confidence = _locators.Confidence(arguments),
            Step = _readings.Step(arguments),
        };
        options = options with { Prior = _prior.Read(job, network, options, _network.EncodingOf(arguments)) };
        if (_prior.HasWeights(arguments) && !locators.Any(locator => locator is BayesLocator))
        {
            job.Terminal.Warn([new Warning("Only bayes weighs places by --prior. Other methods just leave out those of weight 0.")]);
        }

        var (readings, baseline) = _readings.Read(job, network, _network.EncodingOf(arguments));
        var result = job.Terminal.WithProgress("Locating", progress =>
            LeakSearch.For(network, options).Locate(readings, baseline, locators, progress, job.Cancellation));
        job.Terminal.Warn(result.Warnings);
        var next = wantsNext ?? result.Answers.Length == 1 ? NextStepOption.Find(job, result) : [];
        job.Files.WriteAnswers(result.Answers, network, readings.Sensors, units, backdrop);
        job.Files.WriteInferred(result.Readings, units);

        var summary = new Summary(units, () => Json(result, next, units))
            .Fact("Model", Format.Model(_network.PathOf(arguments), network))
            .Readings(readings.AreResiduals ? "Residuals" : "Readings", result.Readings, units);
        if (result.Baseline is not null)
        {
            summary.Readings("Baseline", result.Baseline, units, withSensors: false);
        }

        // A case that fits badly raises some sizes for itself, so the commonest set stands for all.
        if (result.Answers.Select(answer => answer.Ranking.Errors).OfType<ErrorModel>().CountBy(errors => errors)
            .OrderByDescending(each => each.Value).FirstOrDefault().Key is { } used)
        {
            summary.Errors(used, options.Errors, baseline is not null, readings.Sensors, units);
            string flows = Format.Range(units.Flow, result.Options.LeakFlow.GetValueOrDefault());
            summary.Fact("Sought", locators.Any(locator => locator is BayesLocator)
                ? $"leaks of {flows}{(options.LeakFlow is null ? " or more" : "")}, draws, {(baseline is null ? "" : "repairs, ")}"
                    + "shut or opened links, changed settings and faulty sensors"
                : $"one leak of {flows}");
        }

        if (_prior.Describe(arguments, network, options) is { } places)
        {
            summary.Fact("Places", places);
        }

        LocatePage.Write(job, result, next, _network.PathOf(arguments), summary, units, backdrop);
        summary.Line().Answers(result.Answers, network, units).Steps(result, units);
        next.ForEach(step => summary.Line().Line(step.Text(units, withCase: result.Answers.Length > 1)));
        return baseline is null && result.Answers is [{ Ranking: { SearchArea.Count: > WideArea, NoLeakProbability: not >= 0.5 } }]
            ? summary.Line().Line("A leak-free record from the same sensors (--baseline) usually shrinks the search area several times.")
            : summary;
    }

    private static JsonObject Json(SearchResult result, List<NextStep> next, UnitSystem units) => new()
    {
        ["readings"] = ReadingsText.Json(result.Readings, units),
        ["baseline"] = result.Baseline is { } baseline ? ReadingsText.Json(baseline, units) : null,
        ["confidence"] = result.Options.Confidence,
        ["answers"] = Summary.List(result.Answers, answer => AnswerText.Json(answer, units)),
        ["what_next"] = Summary.List(next, step => step.Json(units)),
        ["health"] = new HealthText(result.Health, units).Json(),
        ["steps"] = StepText.Json(result, units),
    };
}
