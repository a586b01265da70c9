using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>
/// The record that a search will have, before anyone knows where its loggers are: its instants, and which of them are alike.
/// </summary>
internal sealed class DesignPeriod
{
    // Two days of hours show all the states that a longer period has.
    private const int MostInstants = 49;

    // The loggers, and the leaks, whose responses tell one state of the network from another.
    private const int Probes = 16;

    // Keeps a sensor that responds to nothing from having its round-off scaled up.
    private const double LeastSquare = 1e-6;

    private readonly Matrix _boundaryValues;
    private readonly double[][] _states;
    private readonly bool _hasSaturated;

    private DesignPeriod(SearchContext context, TimeSpan? baseline, SpatialSample? space, CancellationToken cancellation)
    {
        (Context, Baseline) = (context, baseline);
        Places = context.PlacesOf(context.Options.Candidates);
        Space = space ?? new SpatialSample(Places);
        long[] reported = [.. HydraulicSolver.ReportTimes(context.Network)];

        // A search averages readings to hours, and takes demand noise to last that long.
        int steps = (int)Math.Min(reported.Length, ((reported[^1] - reported[0]) / TimeOptions.Hour) + 1);
        Times = Thin(reported, Math.Min(steps, MostInstants));
        StepsPerInstant = (double)steps / Times.Length;
        ReadingsPerInstant = (double)reported.Length / Times.Length;
        BaselineShare = baseline is { } length ? Math.Ceiling(length / context.Network.ReportStep) / reported.Length : 0;

        var free = context.With(context.Layout.All, observers: int.MaxValue);
        var nominal = new NominalRun(free, Timeline.Free(free, Times), cancellation);
        Warnings = nominal.Warnings;
        _boundaryValues = new Matrix(Times.Length, context.Layout.Boundaries.Length);
        foreach (var (i, boundary) in context.Layout.Boundaries.Index())
        {
            for (int instant = 0; instant < Times.Length; instant++)
            {
                _boundaryValues[instant, i] = nominal.Predicted[instant, boundary.Sensor] + boundary.Datum;
            }
        }

        (_states, _hasSaturated) = States(cancellation);
    }

    /// <summary>The network with the kept sensors, and with any level sensors that had to be assumed.</summary>
    public SearchContext Context { get; }

    public TimeSpan? Baseline { get; }

    public Places Places { get; }

    public SpatialSample Space { get; }

    /// <summary>The instants that stand for the period, in seconds.</summary>
    public long[] Times { get; }

    /// <summary>The independent draws of demand noise that one instant stands for.</summary>
    public double StepsPerInstant { get; }

    /// <summary>The readings of each sensor that one instant stands for.</summary>
    public double ReadingsPerInstant { get; }

    /// <summary>The baseline's readings as a multiple of the period's; 0 for no baseline.</summary>
    public double BaselineShare { get; }

    public ImmutableArray<Warning> Warnings { get; private set; }

    /// <param name="context">The network with the sensors that it has, and what will be looked for.</param>
    /// <param name="baseline">The length of a leak-free record, if there will be one.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <param name="space">That of the candidates, if it has been made already.</param>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public static DesignPeriod Of(SearchContext context, TimeSpan? baseline, CancellationToken cancellation, SpatialSample? space = null)
    {
        var (prepared, period) = (context.Model, new DesignPeriod(context, baseline, space, cancellation));
        int[] unmeasured = [.. period.Context.Layout.UnmeasuredTanks];
        if (period._hasSaturated && unmeasured.Length > 0)
        {
            // Where tanks and the pumps that they switch feed back on each other, the least error grows until the model's levels mean
            // nothing.
            Sensor[] assumed = [.. Ids(unmeasured).Select(id => SensorKind.Level.At(id))];
            return new DesignPeriod(context.With([.. context.Layout.All, .. assumed]), baseline, period.Space, cancellation).Warn(
                $"Over this period the model cannot foretell its tanks' levels, so the plan assumes that these are measured: "
                + $"{Wording.List(Ids(unmeasured))}. Add their level sensors to those that are kept, and to any search.");
        }

        return period.Times.Length > 1 && Ids(prepared.Controls.Watched(unmeasured)) is [_, ..] switching
            ? period.Warn(
                $"No kept sensor measures the level of {Wording.List(switching)}, on which pumps or valves switch. "
                + "They will switch at other times than the model's, so a search may miss by far more than is expected here. "
                + "Keep a level sensor on each tank and a flow meter on each pump.")
            : period;

        string[] Ids(IEnumerable<int> nodes) => [.. nodes.Select(node => prepared.Network.Nodes[node].Id)];
    }

    /// <summary>The network with some sensors to compare, ruled by the kept sensors as a search's would be.</summary>
    public (SearchContext Context, Timeline Timeline) With(IEnumerable<Sensor> compared)
    {
        Sensor[] observers = [.. compared];
        var ruling = Context.Layout.Boundaries.Select(boundary => Context.Layout.All[boundary.Sensor]).ToList();
        var context = Context.With([.. observers, .. ruling], observers.Length);
        return (context, new Timeline(context, Times, _boundaryValues, new Override[Times.Length * context.Layout.SwitchedLinks.Length]));
    }

    /// <summary>The instants in at most some groups, in each of which the network responds alike. By Ward's clustering.</summary>
    public int[][] Groups(int most) => WardClustering.Group(_states, most);

    // Even steps through many days could all fall at one time of day, so each instant after the first is drawn from its own stretch.
    private static long[] Thin(long[] times, int count)
    {
        var random = new RandomStream(seed: 0, trial: 0, purpose: 0);
        long[] some = new long[count];
        for (long i = 0; i < count; i++)
        {
            int first = (int)(i * times.Length / count), end = (int)((i + 1) * times.Length / count);
            some[i] = times[i == 0 ? 0 : first + random.Below(end - first)];
        }

        return some;
    }

    private DesignPeriod Warn(string message)
    {
        Warnings = Warnings.Add(new Warning(message));
        return this;
    }

    // An instant's state is how a few scattered loggers and the kept sensors respond to a few scattered leaks, each on its own scale.
    private (double[][] States, bool HasSaturated) States(CancellationToken cancellation)
    {
        Sensor[] junctions = [.. Context.Network.Nodes.OfType<Junction>().Select(junction => SensorKind.Pressure.At(junction.Id))];
        var (context, timeline) = With([.. Space.Spread(junctions, Probes), .. Context.Layout.Sensors]);
        int[] columns = [.. Space.Sample(Probes).Select(place => context.ColumnsOf(place).End)];
        var responses = new Matrix(context.Layout.Count, Times.Length * columns.Length);
        bool hasSaturated = false;
        ResponseSweep.Run(context, timeline, Scenario.AsWritten, withErrors: false, sweep =>
        {
            hasSaturated = sweep.HasSaturated;
            for (int sensor = 0; sensor < responses.Rows; sensor++)
            {
                for (int i = 0; i < columns.Length; i++)
                {
                    responses[sensor, (sweep.Instant * columns.Length) + i] = sweep.Persistent.Leak[sensor, columns[i]];
                }
            }
        }, cancellation);

        int[] sensors = [.. Enumerable.Range(0, responses.Rows)];
        Array.ForEach(sensors, sensor =>
            Dense.Scale(responses[sensor], 1 / Math.Sqrt(Dense.Dot(responses[sensor], responses[sensor]) + LeastSquare)));
        return ([.. Times.Select((_, instant) => StateAt(instant))], hasSaturated);

        double[] StateAt(int instant) =>
            [.. sensors.SelectMany(sensor => responses[sensor].Slice(instant * columns.Length, columns.Length).ToArray())];
    }
}
