using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>A pressure in m, with the junction and the time at which it occurs.</summary>
/// <param name="Pressure">In m of head.</param>
/// <param name="Junction">The junction's ID.</param>
/// <param name="Time">The time since the model's start.</param>
public sealed record PressureExtreme(double Pressure, string Junction, TimeSpan Time);

/// <summary>What a run of a model shows, and what in it would spoil a leak study.</summary>
public sealed record ModelCheck
{
    // A junction at 0 that lies this many metres below all the others is likelier unsurveyed than in a pit.
    private const double ImplausibleDrop = 30;

    // Customers draw what the pipes hold within hours in a town, and within a week or two in the emptiest countryside.
    private const int LongestTurnoverInDays = 30;

    private static readonly TimeSpan LongestRun = TimeSpan.FromDays(7);

    private ModelCheck()
    {
    }

    /// <summary>How much of the model's period was run: all of it, up to a week.</summary>
    public TimeSpan Duration { get; private init; }

    /// <summary>The length of all pipes, in m.</summary>
    public double PipeLength { get; private init; }

    /// <summary>The sum of the junctions' positive demands, averaged over the run, in m³/s.</summary>
    public double MeanDemand { get; private init; }

    /// <summary>The largest such sum at any instant, in m³/s.</summary>
    public double PeakDemand { get; private init; }

    /// <summary>The lowest pressure at any junction; null if no junction ever has water.</summary>
    public PressureExtreme? LowestPressure { get; private init; }

    /// <summary>The highest pressure at any junction; null if no junction ever has water.</summary>
    public PressureExtreme? HighestPressure { get; private init; }

    /// <summary>Dry zones, negative pressures, tanks at their limits, failed steps, missing demands, elevations or map.</summary>
    public ImmutableArray<Warning> Warnings { get; private init; }

    /// <summary>Runs a model and looks it over. A step that does not converge is a warning here, whatever the model says.</summary>
    public static ModelCheck Run(Network network, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(network);
        network = network.Duration > LongestRun ? network.WithPeriod(LongestRun) : network;
        var simulator = new Simulator(new PreparedNetwork(network)) { Cancellation = cancellation };
        var monitor = new RunMonitor(simulator, mayContinue: true);
        var tally = new Tally(simulator);
        simulator.Solved += tally.Look;
        simulator.Solved += () => progress?.Report(Math.Min(1, (simulator.State.Time[0] + 1.0) / (network.Times.Duration + 1)));
        simulator.MoveTo(network.Times.Duration);
        simulator.Solve();
        double meanDemand = network.Times.Duration > 0 ? tally.Volume / network.Times.Duration : tally.Peak;
        var remarks = Remarks(network, tally, meanDemand).Select(remark => new Warning(remark, network.Source));
        return new ModelCheck
        {
            Duration = network.Duration,
            PipeLength = network.Links.OfType<Pipe>().Sum(pipe => pipe.Length),
            MeanDemand = meanDemand,
            PeakDemand = tally.Peak,
            LowestPressure = tally.Lowest,
            HighestPressure = tally.Highest,
            Warnings = [.. monitor.Warnings(), .. remarks],
        };
    }

    private static IEnumerable<string> Remarks(Network network, Tally tally, double meanDemand)
    {
        double content = network.Links.OfType<Pipe>().Sum(pipe => Math.PI * pipe.Diameter * pipe.Diameter / 4 * pipe.Length);
        if (meanDemand * LongestTurnoverInDays * TimeOptions.Day < content)
        {
            yield return $"There is next to no demand: the customers would not draw what the pipes hold in {LongestTurnoverInDays} days. "
                + $"Check that the demands are in {network.Units.Flow}, and check the demand multiplier. "
                + "The leaks that are sought by default are a share of the demand.";
        }

        foreach (var (tanks, state) in new[] { (tally.Emptied, "empty"), (tally.Filled, "full") })
        {
            if (tanks.Count > 0)
            {
                yield return $"At some time {Wording.Count(tanks.Count, "tank")} ({Wording.List(tanks)}) will be {state}. "
                    + "Pressures jump when a tank shuts, and a small error in the model moves that moment: "
                    + "log the level, or study other hours.";
            }
        }

        if (MissingElevations(network) is { } remark)
        {
            yield return remark;
        }

        string[] unplaced = [.. network.Nodes.Where(node => node.Position is null).Select(node => node.Id)];
        if (unplaced.Length > 0)
        {
            yield return unplaced.Length == network.Nodes.Length
                ? "The model has no coordinates. Leaks can be located, but not shown in their true place on a map."
                : $"Coordinates are missing for {Wording.Count(unplaced.Length, "node")} ({Wording.List(unplaced)}), so maps cannot show "
                    + "their true place.";
        }
    }

    private static string? MissingElevations(Network network)
    {
        const string Harm = "Unless that is the real ground level, loggers and leaks there get the wrong pressure: enter the elevations.";
        var junctions = network.Nodes[..network.JunctionCount];
        string[] atZero = [.. junctions.Where(junction => junction.Elevation == 0).Select(junction => junction.Id)];
        if (atZero.Length == 0)
        {
            return null;
        }

        if (atZero.Length == junctions.Length)
        {
            return $"Every junction's elevation is 0. {Harm}";
        }

        double lowestKnown = junctions.Where(junction => junction.Elevation != 0).Min(junction => junction.Elevation);
        return lowestKnown >= ImplausibleDrop
            ? $"The elevation of {Wording.Count(atZero.Length, "junction")} ({Wording.List(atZero)}) is 0, far below all others. {Harm}"
            : null;
    }

    private sealed class Tally(Simulator simulator)
    {
        private double _demand;

        public double Volume { get; private set; }

        public double Peak { get; private set; }

        public PressureExtreme? Lowest { get; private set; }

        public PressureExtreme? Highest { get; private set; }

        public SortedSet<string> Emptied { get; } = new(StringComparer.Ordinal);

        public SortedSet<string> Filled { get; } = new(StringComparer.Ordinal);

        public void Look()
        {
            var (state, nodes) = (simulator.State, simulator.Prepared.Network.Nodes);
            Volume += _demand * simulator.LastStep[0].Seconds;
            _demand = 0;
            for (int junction = 0; junction < state.Prepared.JunctionCount; junction++)
            {
                _demand += Math.Max(state.Demand[junction, 0], 0);
                double pressure = simulator.Head(junction, 0) - nodes[junction].Elevation;
                Lowest = pressure < (Lowest?.Pressure ?? double.MaxValue) ? Extreme(pressure, junction) : Lowest;
                Highest = pressure > (Highest?.Pressure ?? double.MinValue) ? Extreme(pressure, junction) : Highest;
            }

            Peak = Math.Max(Peak, _demand);
            foreach (int node in state.Prepared.Tanks)
            {
                // A tank that starts at a limit and moves away from it is not held there.
                var tank = (Tank)nodes[node];
                double inflow = state.Inflow[node - state.Prepared.JunctionCount, 0];
                var limit = state.Head[node, 0] <= tank.Elevation + tank.MinLevel && inflow <= TankStorage.StillFlow ? Emptied
                    : state.Head[node, 0] >= tank.Elevation + tank.MaxLevel && inflow >= -TankStorage.StillFlow ? Filled
                    : null;
                limit?.Add(tank.Id);
            }
        }

        private PressureExtreme Extreme(double pressure, int junction) =>
            new(pressure, simulator.Prepared.Network.Nodes[junction].Id, TimeSpan.FromSeconds(simulator.State.Time[0]));
    }
}
