using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors.Pressures;

/// <summary>How the network is running: what a detector's simulations are made for, once, however long the record.</summary>
/// <remarks>
/// They take the demands of that hour on the model's first day, and tanks that are half full. Equal points are one object.
/// </remarks>
internal sealed class OperatingPoint
{
    // Samples are drawn in blocks that each start afresh, so that none depends on the number of threads.
    private const int BlockSize = 512;

    // A random stream that no other error uses.
    private const int DriftPurpose = 200;

    private readonly WatchContext _context;
    private readonly int _hour;
    private readonly Timeline _boundaries;

    private OperatingPoint(WatchContext context, int hour, string statuses, double[] values)
    {
        (_context, _hour, Statuses) = (context, hour, statuses);
        var row = new Matrix(1, values.Length);
        values.CopyTo(row[0]);
        _boundaries = new Timeline(Search, [0], row, new Override[Search.Layout.SwitchedLinks.Length]);
    }

    /// <summary>For each pump and controlled link, '1' if it is open and '0' if it is shut.</summary>
    public string Statuses { get; }

    /// <summary>Whether any of its simulations has not converged, and so gave residuals of zero.</summary>
    public bool HasUnsolved { get; private set; }

    private SearchContext Search => _context.Search;

    private long Time => ((_hour * TimeOptions.Hour) - Search.Network.Times.StartClock + TimeOptions.Day) % TimeOptions.Day;

    /// <param name="context">The network and sensors.</param>
    /// <param name="hour">The hour of the day.</param>
    /// <param name="statuses">See <see cref="Statuses"/>.</param>
    /// <param name="values">What the readings give each boundary. They are rounded, so that records which are alike share a point.</param>
    public static OperatingPoint Of(WatchContext context, int hour, string statuses, double[] values)
    {
        var search = context.Search;
        double[] rounded = [.. values.Zip(search.Layout.Inputs, (value, input) =>
            input.Kind == InputKind.Head && search.Prepared.Tanks.Contains(input.Index)
                ? double.NaN
                : Math.Round(value / input.Scale) * input.Scale)];
        return context.Memo.Get(
            (hour, statuses, string.Join(' ', rounded.Select(BitConverter.DoubleToInt64Bits))),
            () => new OperatingPoint(context, hour, statuses, rounded));
    }

    /// <summary>The residuals that fixed leaks leave at the loggers, with a row for each leak.</summary>
    public Matrix LeakResiduals(LeakSpec[] leaks, CancellationToken cancellation)
    {
        double[] nominal = Nominal(cancellation);
        var residuals = new Matrix(leaks.Length, nominal.Length);
        int width = Search.Width;
        ParallelLoop.ForEach((leaks.Length + width - 1) / width, Search.Threads, batch =>
        {
            using var run = new ScenarioRun(Search, width, cancellation);
            Reach(run, [.. leaks.Skip(batch * width).Take(width).Select(Scenario.AsWritten.With)]);
            run.Solve();
            for (int lane = 0; lane < run.Lanes.Count; lane++)
            {
                Subtract(run, lane, Read(run, lane), nominal, residuals[(batch * width) + lane]);
            }
        }, cancellation);
        return residuals;
    }

    /// <summary>Draws leak-free residuals, and hands each over with its number from whichever thread drew it.</summary>
    /// <remarks>
    /// The samples of one number share their systematic errors and their drift at all points, so together they are a day.
    /// </remarks>
    public void Sample(ErrorModel errors, int count, long seed, Action<int, double[]> take, CancellationToken cancellation)
    {
        double[] nominal = Nominal(cancellation);
        bool hasSystematic = errors.DemandBias > 0 || errors.RoughnessBias > 0 || errors.SensorOffset > 0;
        ParallelLoop.ForEach((count + BlockSize - 1) / BlockSize, Search.Threads, block =>
        {
            using var run = new ScenarioRun(Search, Search.Width, cancellation);
            Reach(run, [.. Enumerable.Repeat(Scenario.AsWritten, Search.Width)]);
            ErrorDraw[] draws = [.. Enumerable.Range(0, Search.Width)
                .Select(lane => new ErrorDraw(run.Simulator, lane, Search.Layout, errors))];
            double[] readings = new double[Search.Layout.All.Length], residuals = new double[nominal.Length];
            for (int first = block * BlockSize; first < Math.Min(count, (block + 1) * BlockSize); first += draws.Length)
            {
                foreach (var (lane, draw) in draws.Index())
                {
                    if (hasSystematic || first == block * BlockSize)
                    {
                        draw.BeginTrial(seed, first + lane);
                    }

                    DrawRandomErrors(draw, errors, seed, first + lane);
                }

                run.Solve();
                for (int lane = 0; lane < Math.Min(draws.Length, count - first); lane++)
                {
                    draws[lane].Read(readings);
                    Subtract(run, lane, readings, nominal, residuals);
                    take(first + lane, residuals);
                }
            }
        }, cancellation);
    }

    // Each point has its own streams. Errors that persist are first led through the day before, on the streams of its hours.
    private void DrawRandomErrors(ErrorDraw draw, ErrorModel errors, long seed, int sample)
    {
        bool persists = errors.CorrelationTime > TimeSpan.Zero;
        draw.BeginRun(SeedOf(_hour), sample, run: 0);
        for (int lag = persists ? 23 : 0; lag > 0; lag--)
        {
            draw.SpinUp(SeedOf((_hour - lag + 24) % 24), sample, Time - (lag * TimeOptions.Hour));
        }

        draw.BeginStep(days: new RandomStream(seed, sample, DriftPurpose));

        long SeedOf(int hour) => (persists ? "" : Statuses).Aggregate((seed * 31) + hour + 1, (hash, state) => (hash * 1_000_003) + state);
    }

    private double[] Read(ScenarioRun run, int lane) =>
        [.. Enumerable.Range(0, Search.Layout.All.Length).Select(sensor => Search.Layout.Read(run.Simulator, lane, sensor))];

    // A logger that is cut off sees nothing.
    private void Subtract(ScenarioRun run, int lane, double[] readings, double[] nominal, Span<double> residuals)
    {
        if (!run.Simulator.IsBalanced(lane))
        {
            HasUnsolved = true;
        }

        for (int i = 0; i < residuals.Length; i++)
        {
            double residual = readings[_context.Loggers[i]] - nominal[i];
            residuals[i] = double.IsFinite(residual) ? residual : 0;
        }
    }

    private double[] Nominal(CancellationToken cancellation)
    {
        using var run = new ScenarioRun(Search, 1, cancellation).Monitor();
        Reach(run, [Scenario.AsWritten]);
        run.Solve();
        return Array.ConvertAll(_context.Loggers, logger => Search.Layout.Read(run.Simulator, 0, logger));
    }

    private void Reach(ScenarioRun run, Scenario[] scenarios)
    {
        var simulator = run.Simulator;
        run.Start(_boundaries, scenarios);
        simulator.JumpTo(Time);
        _boundaries.Impose(simulator, 0);
        for (int lane = 0; lane < scenarios.Length; lane++)
        {
            foreach (int node in Search.Prepared.Tanks)
            {
                var tank = (Tank)Search.Network.Nodes[node];
                simulator.ImposeHead(node, lane, tank.Elevation + ((tank.MinLevel + tank.MaxLevel) / 2));
            }

            for (int i = 0; i < Statuses.Length; i++)
            {
                simulator.ImposeStatus(Search.Prepared.Operated[i], lane, Statuses[i] == '1' ? Override.Open : Override.Closed);
            }
        }
    }
}
