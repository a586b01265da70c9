using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>
/// One case as a locator sees it: residuals and signatures at every instant, with the sensors and their errors. All in SI.
/// </summary>
/// <remarks>
/// Measured tank levels, source heads and pump states have been imposed on the model already. Safe to share between threads.
/// </remarks>
public sealed class LeakProblem
{
    private readonly Lazy<Matrix> _residuals;
    private readonly ErrorModel _errors;

    /// <param name="context">The network, sensors and options.</param>
    /// <param name="record">The case.</param>
    /// <param name="baseline">The leak-free records, if any.</param>
    /// <param name="memo">Shared by the cases that have the same timeline.</param>
    internal LeakProblem(SearchContext context, ResidualSeries record, Baseline? baseline, Memo memo)
    {
        (Context, Record, Baseline, Memo) = (context, record, baseline, memo);
        _errors = context.Options.Errors.Or(ErrorModel.Default);
        _residuals = new(() => baseline?.Subtract(record) ?? record.Residuals);
    }

    /// <summary>The network.</summary>
    public Network Network => Context.Network;

    /// <summary>What is looked for, and what is known about the errors.</summary>
    public SearchOptions Options => Context.Options;

    /// <summary>The sensors that have residuals.</summary>
    public ImmutableArray<Sensor> Sensors => Context.Layout.Sensors;

    /// <summary>The number of instants. The signatures have their times.</summary>
    public int InstantCount => Record.Timeline.Count;

    /// <summary>The flows that the leak may have: those of the options, or else the usual ones for this network.</summary>
    public FlowRange LeakFlow => Context.LeakFlow;

    internal SearchContext Context { get; }

    internal ResidualSeries Record { get; }

    internal Baseline? Baseline { get; }

    /// <summary>Results that depend only on the timeline.</summary>
    internal Memo Memo { get; }

    /// <summary>The threads that work on this case alone may use.</summary>
    internal int Threads { get; init; } = 1;

    /// <summary>
    /// Measured minus model for each sensor, less the baseline's residual at that time of day. NaN where a sensor has no reading.
    /// </summary>
    public ReadOnlySpan<double> Residuals(int instant) => _residuals.Value[instant];

    /// <summary>The standard deviation of a sensor's own error in one reading at an instant. It is always above zero.</summary>
    public double Noise(int instant, int sensor) => Math.Sqrt(_errors.VarianceOf(Sensors[sensor], Record.Model.SizeOf(instant, sensor)));

    /// <summary>The signatures of the places that the options name, or of the given kind. They are computed when first asked for.</summary>
    public Signatures GetSignatures(PlaceKind? kind = null, CancellationToken cancellation = default)
    {
        var places = Context.PlacesOf(kind ?? Options.Candidates);
        return Memo.Get(places, () => Signatures.Of(Context, Record.Timeline, places, Threads, progress: null, cancellation));
    }
}
