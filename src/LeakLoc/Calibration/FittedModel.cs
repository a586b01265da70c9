using LeakLoc.Inference;
using LeakLoc.Sensitivity;

namespace LeakLoc.Calibration;

/// <summary>The errors and single faults of a model that fit some readings best, with their uncertainties. Immutable.</summary>
internal sealed record FittedModel
{
    // This many draws give an uncertainty to within a tenth.
    private const int Draws = 64;

    private readonly Scenario[] _deviations;

    public FittedModel(SearchContext context, IReadOnlyList<ResidualSeries> records, Resolution resolution, CancellationToken cancellation)
    {
        Whole = context;
        context = Context = context.Folded;
        records = [.. records.Select(record => record.In(context, cancellation))];
        var estimate = Estimator.Update(Belief.Prior(context), new FitSettings(context, records, context.Threads, cancellation)
        {
            Resolution = resolution,
            IsBaseline = true,
        });
        var (pass, point) = (estimate.Pass, estimate.Step.Point);
        (Pass, End) = (pass, estimate.End);
        Errors = point.Calibrated(context);
        var faults = pass.Posterior.Attributions
            .Select(role => new Fault(pass.Signatures.ForSolver(role.Anchor), role, pass.Posterior.Places(role)))
            .ToLookup(fault => fault.Attribution.IsLikely);
        (Faults, Doubtful) = ([.. faults[true]], [.. faults[false]]);
        Posterior = new ErrorPosterior(pass.Model, pass.Sizes, pass.Posterior.Best.Evidence.Covariance);
        _deviations = [.. Posterior.Deviations(Draws).Select(errors => new FitPoint(pass.Sizes) { Errors = errors }.Calibrated(context))];
    }

    /// <summary>The network as the user gave it.</summary>
    public SearchContext Whole { get; }

    /// <summary>Its skeleton, to which all indices here belong.</summary>
    public SearchContext Context { get; }

    public FitPass Pass { get; }

    public FitEnd End { get; }

    /// <summary>The errors that are spread over the model.</summary>
    public Scenario Errors { get; }

    /// <summary>The single faults that are likelier than not.</summary>
    public Fault[] Faults { get; private init; }

    /// <summary>The others of the leading explanation.</summary>
    public Fault[] Doubtful { get; }

    public ErrorPosterior Posterior { get; }

    /// <summary>The chance that this fit gives to another's fault.</summary>
    public double ChanceOf(Fault fault) => Faults.Concat(Doubtful).Where(own => own.Places.AgreesWith(fault.Places))
        .Select(own => own.Attribution.Chance).DefaultIfEmpty().Max();

    /// <summary>The same fit, in which each fault has the mean of its own chance and that in another.</summary>
    public FittedModel Beside(FittedModel other) => this with
    {
        Faults = Array.ConvertAll(Faults, fault =>
            fault with { Attribution = fault.Attribution with { Chance = (fault.Attribution.Chance + other.ChanceOf(fault)) / 2 } }),
    };

    /// <summary>The posterior standard deviation of anything that is linear in the errors.</summary>
    public double Uncertainty(Func<Scenario, double> value) => Math.Sqrt(_deviations.Average(each => Math.Pow(value(each), 2)));
}

/// <summary>A single fault of a model, with its chance and its places.</summary>
internal sealed record Fault(Event Event, Attribution Attribution, PlaceFit[] Places)
{
    /// <summary>The standard deviation of its size.</summary>
    public double Uncertainty => Math.Sqrt(Array.Find(Places, fit => fit.Hypothesis == Event.Hypothesis).SizeVariance);
}
