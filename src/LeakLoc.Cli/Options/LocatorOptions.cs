using System.CommandLine;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Cli.Options;

/// <summary>The locators to run, and their own settings.</summary>
/// <param name="name">The option that names them.</param>
internal sealed class LocatorOptions(string name = "--method")
{
    private readonly Option<string> _methods = new(name)
    {
        HelpName = "M[,M...]|all",
        Description = $"The locators: {string.Join(", ", LeakLocators.All.Select(locator => locator.Name))}. [default: bayes]",
    };

    private readonly Option<string> _confidence =
        new("--confidence") { HelpName = "%", Description = "How surely the search area holds the leak. [default: 90%]" };
    private readonly Option<string> _signatureThreshold = new("--signature-threshold")
    {
        HelpName = "P",
        Description =
            "For binarization: the change above which the nominal leak moves a sensor. [default: the one that tells most places apart]",
    };

    private readonly Option<string> _residualThreshold = new("--residual-threshold")
    {
        HelpName = "P",
        Description = "For binarization: the residual above which a sensor has moved. [default: the signature threshold]",
    };

    private readonly Option<string> _filterOrder = new("--filter-order")
    {
        HelpName = "N",
        Description = "For classifier: the earlier instants that its filter takes in. [default: 20]",
    };
    private readonly Option<string> _precision = new("--class-precision")
    {
        HelpName = "%",
        Description = "For classifier: places are merged into zones until each zone gets this share of its leaks right. [default: 50%]",
    };

    public IEnumerable<Symbol> Symbols => [_methods, _confidence, _signatureThreshold, _residualThreshold, _filterOrder, _precision];

    public double Confidence(Arguments arguments) => arguments.Probability(_confidence) ?? 0.9;

    public ILeakLocator[] Read(Arguments arguments, UnitSystem units)
    {
        ILeakLocator[] all = [.. LeakLocators.All.Select(locator => Configured(locator, arguments, units))];
        (string, ILeakLocator[])[] choices = [.. all.Select(locator => (locator.Name, new[] { locator })), ("all", all)];
        return [.. (arguments.Text(_methods) ?? "bayes").Split(',').SelectMany(word => Arguments.Choose(name, word, choices)).Distinct()];
    }

    private ILeakLocator Configured(ILeakLocator locator, Arguments arguments, UnitSystem units) => locator switch
    {
        BinarizationLocator => new BinarizationLocator
        {
            SignatureThreshold = arguments.Pressure(_signatureThreshold, units, aboveZero: true),
            ResidualThreshold = arguments.Pressure(_residualThreshold, units, aboveZero: true),
        },
        ClassifierLocator usual => new ClassifierLocator
        {
            FilterOrder = (int)(arguments.Whole(_filterOrder, 0, 1_000_000) ?? usual.FilterOrder),
            Precision = arguments.Share(_precision) ?? usual.Precision,
        },
        _ => locator,
    };
}
