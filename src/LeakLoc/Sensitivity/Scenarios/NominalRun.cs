using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>The model as written, run without a leak along a timeline and watched for anything that goes wrong. Immutable.</summary>
internal sealed class NominalRun
{
    // A valve whose outlet is within this many metres of its reading, or whose flow is within this share of its scale, has obeyed.
    private const double ObeyedWithin = 0.5;

    // Ruling readings have noise, so a few of them are always just out of reach.
    private const double NoticedShare = 0.05;

    private double[]? _meanSizes;

    /// <param name="context">The network and sensors.</param>
    /// <param name="timeline">The instants.</param>
    /// <param name="cancellation">Stops the run.</param>
    /// <param name="inflows">The inflows that the zones' demands follow, if any.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public NominalRun(
        InstrumentedNetwork context, Timeline timeline, CancellationToken cancellation, Matrix? inflows = null,
        IProgress<double>? progress = null)
    {
        Timeline = timeline;
        FollowsInflows = inflows is not null;
        Demand = new double[timeline.Count];
        ZoneDemands = new Matrix(timeline.Count, context.Zones.Count);
        TankInflows = new Matrix(timeline.Count, context.Prepared.Tanks.Length);
        Statuses = new string[timeline.Count];
        Disobeyed = new int[context.Layout.Boundaries.Length];
        using var run = new ScenarioRun(context, 1, cancellation).Monitor();
        var result = run.ToEnd(timeline, [new Scenario { Inflows = inflows }], instant =>
        {
            Note(context, run.Simulator, instant);
            progress?.Report((instant + 1.0) / timeline.Count);
        })[0];
        (Predicted, ZoneFactors, Warnings) = (result.Readings, result.ZoneFactors, run.Warnings);
    }

    private NominalRun(NominalRun whole, int[] instants)
    {
        (Timeline, FollowsInflows, Disobeyed, Warnings) = (
            whole.Timeline.Select(instants), whole.FollowsInflows, whole.Disobeyed, whole.Warnings);
        Predicted = whole.Predicted.RowsAt(instants);
        ZoneDemands = whole.ZoneDemands.RowsAt(instants);
        ZoneFactors = whole.ZoneFactors.RowsAt(instants);
        TankInflows = whole.TankInflows.RowsAt(instants);
        Demand = Array.ConvertAll(instants, instant => whole.Demand[instant]);
        Statuses = Array.ConvertAll(instants, instant => whole.Statuses[instant]);
    }

    public Timeline Timeline { get; }

    /// <summary>Whether the demands of closed zones were scaled to their inflows.</summary>
    public bool FollowsInflows { get; }

    /// <summary>Each compared sensor's reading at each instant; NaN where it is cut off or the step did not converge.</summary>
    public Matrix Predicted { get; }

    /// <summary>The whole demand at each instant, in m³/s.</summary>
    public double[] Demand { get; }

    /// <summary>By instant and zone, all that its junctions lose, in m³/s. Zero unless inflows are followed.</summary>
    public Matrix ZoneDemands { get; }

    /// <summary>By instant and zone, the factor on its demands that met its inflow.</summary>
    public Matrix ZoneFactors { get; }

    /// <summary>By instant and tank, in m³/s; zero while its links are shut.</summary>
    public Matrix TankInflows { get; }

    /// <summary>At each instant, '1' for each pump and controlled link that is open, and '0' for each that is shut.</summary>
    public string[] Statuses { get; }

    /// <summary>For each boundary, the number of instants at which the model could not do what the reading asked.</summary>
    public int[] Disobeyed { get; }

    /// <summary>What went wrong on the way.</summary>
    public ImmutableArray<Warning> Warnings { get; }

    /// <summary>One warning for all valves that some runs often could not make do what their sensors say.</summary>
    public static IEnumerable<Warning> Disobedience(InstrumentedNetwork context, IReadOnlyList<NominalRun> runs)
    {
        int instants = runs.Sum(run => run.Timeline.Count);
        string[] sensors =
        [
            .. from boundary in context.Layout.Boundaries.Index()
               let share = (double)runs.Sum(run => run.Disobeyed[boundary.Index]) / instants
               where share > NoticedShare
               select context.Layout.All[boundary.Item.Sensor].Name,
        ];
        return sensors.Length == 0 ? [] :
        [
            new Warning(
                $"At times the model cannot do what the readings of {Wording.List(sensors)} ask of a link, which then gives way. "
                + "Check the sensor's elevation or sign, and look for a boundary valve that the model has wrong.")
            {
                Weight = WarningWeight.Model,
            },
        ];
    }

    /// <summary>The same run at some of its instants.</summary>
    public NominalRun Select(int[] instants) => new(this, instants);

    /// <summary>
    /// The size of reading of which a flow meter's noise is a share. A meter is not exact at no flow, so it is at least half the mean.
    /// </summary>
    public double SizeOf(int instant, int sensor)
    {
        _meanSizes ??= [.. Enumerable.Range(0, Predicted.Columns)
            .Select(column => Enumerable.Range(0, Predicted.Rows).Average(row => Size(row, column)))];
        return Math.Max(Size(instant, sensor), _meanSizes[sensor] / 2);
    }

    private double Size(int instant, int sensor) => double.IsNaN(Predicted[instant, sensor]) ? 0 : Math.Abs(Predicted[instant, sensor]);

    private void Note(InstrumentedNetwork context, Simulator simulator, int instant)
    {
        Demand[instant] = Dense.Sum(simulator.State.Demand.Values);
        for (int junction = 0; junction < context.Prepared.JunctionCount && FollowsInflows; junction++)
        {
            if (context.Zones.Of[junction] is >= 0 and int zone)
            {
                ZoneDemands[instant, zone] += simulator.Step.Outflows.Total(junction, 0);
            }
        }

        foreach (var (i, tank) in context.Prepared.Tanks.Index())
        {
            double inflow = simulator.State.Inflow[tank - context.Prepared.JunctionCount, 0];
            TankInflows[instant, i] = Math.Abs(inflow) > 1e-5 ? inflow : 0;
        }

        string statuses = string.Concat(context.Prepared.Operated.Select(link => simulator.State.IsClosed(link, 0) ? '0' : '1'));
        Statuses[instant] = instant > 0 && Statuses[instant - 1] == statuses ? Statuses[instant - 1] : statuses;
        foreach (var (i, boundary) in context.Layout.Boundaries.Index().Where(each => each.Item.Kind == InputKind.Setting))
        {
            int outlet = context.Prepared.Places[boundary.Index].To;
            double achieved = context.Prepared.Network.Links[boundary.Index] switch
            {
                Valve { IsMetered: true } => simulator.Flow(boundary.Index, 0),
                Valve when ErrorModel.IsLogger(context.Layout.All[boundary.Sensor]) =>
                    simulator.Head(outlet, 0) - context.Prepared.Elevation[outlet],
                _ => double.NaN,
            };
            bool isOff = Math.Abs(achieved - Timeline.Values(instant)[i]) > ObeyedWithin * context.Layout.Inputs[i].Scale;
            Disobeyed[i] += isOff && !(Timeline.GapErrors?[instant, i] > 0) ? 1 : 0;
        }
    }
}
