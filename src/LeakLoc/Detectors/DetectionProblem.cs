using System.Collections.Immutable;
using LeakLoc.Detectors.Pressures;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>One record as a detector sees it, in SI. No value in it depends on a later reading. Safe to share between threads.</summary>
public sealed class DetectionProblem
{
    private readonly ImmutableArray<ReadingCase> _baseline;
    private readonly Inflow? _inflow;
    private readonly Memo _memo = new();

    internal DetectionProblem(WatchContext context, ReadingCase readings, ImmutableArray<ReadingCase> baseline, Inflow? inflow) =>
        (Context, Readings, _baseline, _inflow) = (context, readings.Series, baseline, inflow);

    /// <summary>The network.</summary>
    public Network Network => Context.Search.Network;

    /// <summary>What is looked for, and what is known about the errors.</summary>
    public SearchOptions Options => Context.Search.Options;

    /// <summary>All sensors.</summary>
    public ImmutableArray<Sensor> Sensors => Context.Search.Layout.All;

    /// <summary>Each sensor's readings, without those of a dead or frozen logger. They are residuals if residuals were given.</summary>
    public ImmutableArray<TimeSeries> Readings { get; }

    internal WatchContext Context { get; }

    /// <summary>The record before any screening, with what people did.</summary>
    internal ReadingSet Given { get => field ??= new ReadingSet(Sensors, [new ReadingCase("", Readings)]); init; }

    /// <summary>The same of the baseline; null for none.</summary>
    internal ReadingSet? GivenBaseline { get => field ?? (_baseline.IsEmpty ? null : new ReadingSet(Sensors, _baseline)); init; }

    internal IProgress<double>? Progress { get; init; }

    /// <summary>Whether the record is a study's single window, so that no later window is to be opened in it.</summary>
    internal bool IsOneWindow { get; init; }

    /// <summary>The zone's inflow, at the times at which all its meters were read.</summary>
    /// <exception cref="InputException">No inflow is known, or its meters are never read together.</exception>
    public TimeSeries GetInflow()
    {
        var inflow = _inflow ?? throw new InputException(
            Context.Source,
            0,
            Context.AreResiduals
                ? "This method watches the measured inflow, not residuals."
                : "This method watches the inflow, and the flow meters do not make it plain.",
            "Give measurements and name the inflow's meters with Inflow.Parse, "
            + "or choose a method that watches pressures: threshold or scan.");
        return _memo.Get(nameof(GetInflow), () => inflow.Sum(Sensors, Readings)) is { Count: > 0 } sum ? sum : throw new InputException(
            Context.Source, 0, $"The meters of the inflow ({inflow}) are never all read at one time.",
                "Give readings of each over the same period.");
    }

    /// <summary>The inflow in each leak-free record; none if there is no baseline.</summary>
    public ImmutableArray<TimeSeries> GetBaselineInflow() =>
        [.. _baseline.Select(each => _inflow?.Sum(Sensors, each.Series)).OfType<TimeSeries>().Where(series => series.Count > 0)];

    /// <summary>Measured minus model at the pressure loggers. The model is run when they are first asked for.</summary>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public PressureResiduals GetResiduals(CancellationToken cancellation = default) =>
        _memo.Get(
            nameof(GetResiduals), () => ResidualStep.AlongRecord(Context, Context.BuilderFor(Given), Readings, Progress, cancellation));

    /// <summary>The same for each leak-free record; none if there is no baseline.</summary>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public IReadOnlyList<PressureResiduals> GetBaselineResiduals(CancellationToken cancellation = default) => _memo.Get(
        nameof(GetBaselineResiduals),
        () => _baseline.Select(
            each => ResidualStep.AlongRecord(Context, Context.BuilderFor(GivenBaseline!), each.Series, null, cancellation)).ToArray());
}
