using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A guess at everything that is unknown, around which the model is linearized. Immutable.</summary>
/// <param name="Sizes">The size of each error source.</param>
internal sealed record FitPoint(VarianceComponents Sizes)
{
    /// <summary>The values of each permanent source's unknowns. A source that is missing has zeros.</summary>
    public ImmutableDictionary<ErrorSource, double[]> Errors { get; init; } = ImmutableDictionary<ErrorSource, double[]>.Empty;

    /// <summary>The prior mean of each permanent source's unknowns, where it is not zero.</summary>
    public ImmutableDictionary<ErrorSource, double[]> PriorMeans { get; init; } = ImmutableDictionary<ErrorSource, double[]>.Empty;

    /// <summary>The events that the baseline holds, which run all through.</summary>
    public ImmutableArray<Event> Standing { get; init; } = [];

    /// <summary>The events that are followed from day to day.</summary>
    public ImmutableArray<KnownEvent> Known { get; init; } = [];

    /// <summary>The events that are taken to have happened.</summary>
    public ImmutableArray<Event> Events { get; init; } = [];

    /// <summary>The only ones that still may have; null for any.</summary>
    public ImmutableHashSet<Hypothesis>? Sought { get; init; }

    /// <summary>When those of them hold that are timed.</summary>
    public Course Course { get; init; } = Course.Always;

    /// <summary>Whether its errors and standing events have been learnt from earlier readings.</summary>
    public bool HasBaseline { get; init; }

    /// <inheritdoc cref="Scenario.DemandLevel"/>
    public double DemandLevel { get; init; } = 1;

    public ImmutableArray<LatentFactor> Factors { get; init; } = [];

    /// <summary>The factor on each instant's variance; null for none. Heavy tails are a few instants with a large one.</summary>
    public double[]? InstantScales { get; init; }

    /// <summary>This point with more added to some sources' unknowns.</summary>
    public FitPoint Plus(ImmutableDictionary<ErrorSource, double[]> errors) => this with
    {
        Errors = Errors.SetItems(errors.Select(each => KeyValuePair.Create(
            each.Key, (double[])[.. each.Value.Select((value, i) => (Errors.GetValueOrDefault(each.Key)?[i] ?? 0) + value)]))),
    };

    /// <summary>The network with the fitted errors and the standing and known events, and without the others.</summary>
    public Scenario Calibrated(SearchContext context)
    {
        var scenario = Scenario.Blank(context) with
        {
            DemandLevel = DemandLevel,
            Tolerance = Tolerance.UnderNoise(Sizes[ErrorSources.DemandNoise]),
        };
        foreach (var source in ErrorSources.All.Where(Errors.ContainsKey))
        {
            source.Shape.Apply(context, Errors[source], scenario);
        }

        scenario = Known.Where(each => each.Event.Size != 0)
            .Aggregate(scenario, (sum, each) => each.Event.Hypothesis.Kind.AddTo(context, sum, each.Event, each.Course));
        return Standing.Aggregate(scenario, (sum, each) => each.AddTo(context, sum));
    }
}
