using System.Collections.Immutable;

namespace LeakLoc.Locators;

/// <summary>The locators that come with the library.</summary>
public static class LeakLocators
{
    /// <summary>Each of them with its default settings, the default locator first.</summary>
    public static ImmutableArray<ILeakLocator> All { get; } =
    [
        new BayesLocator(),
        new PipeWlsLocator(),
        new NodeWlsLocator(),
        new AngleLocator(),
        new CorrelationLocator(),
        new EuclideanLocator(),
        new BinarizationLocator(),
        new LeastSquaresLocator(),
        new RatioLocator(),
        new ClassifierLocator(),
    ];
}
