using LeakLoc.Hydraulics;
using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>What one trial's real network did over a period.</summary>
/// <param name="Readings">By instant and sensor; NaN where a sensor was cut off or the step did not converge.</param>
/// <param name="LeakFlows">By leak and instant.</param>
/// <param name="Failure">The step that did not converge, unless the model says to go on past such steps.</param>
internal sealed record RealRun(Matrix Readings, Matrix LeakFlows, Unbalanced? Failure);

/// <summary>Simulates the real networks of some trials, one in each lane: the model with errors drawn. One thread uses it.</summary>
internal sealed class RealNetworks
{
    private readonly InstrumentedNetwork _world;
    private readonly ErrorDraw[] _draws;
    private readonly long _seed;
    private readonly bool _hasMeans;
    private long _first;

    /// <param name="world">The network and its sensors, none of which may rule it.</param>
    /// <param name="run">The run that is used for all trials.</param>
    /// <param name="errors">What is drawn.</param>
    /// <param name="seed">The study's seed.</param>
    public RealNetworks(InstrumentedNetwork world, ScenarioRun run, ErrorModel errors, long seed)
    {
        (_world, ScenarioRun, _seed) = (world, run, seed);
        _draws = [.. Enumerable.Range(0, run.Simulator.Width).Select(lane => new ErrorDraw(run.Simulator, lane, world.Layout, errors))];
        _hasMeans = world.Layout.All.Any(sensor => sensor.Sampling != Sampling.Spot);
    }

    public ScenarioRun ScenarioRun { get; }

    public int Width => _draws.Length;

    public Tolerance Tolerance { get; init; } = Tolerance.Fine;

    /// <summary>The flows from which each run's first solve starts, in some links. Good ones save half of its steps.</summary>
    public (int Link, double Flow)[] FirstFlows { get; init; } = [];

    /// <summary>Called with the simulator and the time once each instant's demands are drawn, and before it is solved.</summary>
    public Action<Simulator, long>? AdjustDemands { get; init; }

    /// <summary>One case from a row of values for each time. What is not a number was not read.</summary>
    public static ReadingCase ToCase(long[] times, Matrix values)
    {
        return new ReadingCase("", [.. Enumerable.Range(0, values.Columns).Select(Series)]);

        TimeSeries Series(int sensor)
        {
            int[] known = [.. Enumerable.Range(0, times.Length).Where(instant => double.IsFinite(values[instant, sensor]))];
            return new TimeSeries(Array.ConvertAll(known, i => (int)times[i]), Array.ConvertAll(known, i => values[i, sensor]));
        }
    }

    /// <summary>Draws the systematic errors of at most <see cref="Width"/> trials.</summary>
    public void Begin(long first, int count)
    {
        _first = first;
        for (int lane = 0; lane < count; lane++)
        {
            _draws[lane].BeginTrial(_seed, first + lane);
        }
    }

    /// <summary>Runs those trials from time zero.</summary>
    /// <param name="timeline">The times of the readings.</param>
    /// <param name="modelled">What the model says that the sensors read then, if noise depends on that.</param>
    /// <param name="scenarios">The leaks and changes of each trial.</param>
    /// <param name="run">Runs with different numbers have different random errors.</param>
    /// <param name="solved">Called with each instant once it is solved.</param>
    public RealRun[] Run(Timeline timeline, Matrix? modelled, Scenario[] scenarios, int run, Action<int>? solved = null)
    {
        var simulator = ScenarioRun.Simulator;
        var layout = _world.Layout;
        ScenarioRun.Start(timeline, scenarios);
        simulator.State.Tolerance = Tolerance;
        foreach (var (link, flow) in FirstFlows)
        {
            simulator.State.Flow.Values.Slice(link * Width, Width).Fill(flow);
        }

        var runs = Array.ConvertAll(scenarios, scenario =>
            new RealRun(
                new Matrix(timeline.Count, layout.All.Length).Fill(double.NaN), new Matrix(scenario.Leaks.Length, timeline.Count), null));
        for (int lane = 0; lane < runs.Length; lane++)
        {
            _draws[lane].BeginRun(_seed, _first + lane, run);
        }

        for (int instant = 0; instant < timeline.Count; instant++)
        {
            if (_hasMeans && instant > 0)
            {
                ReadMeans(timeline, instant, runs);
            }

            ScenarioRun.Reach(instant);
            for (int lane = 0; lane < runs.Length; lane++)
            {
                _draws[lane].BeginStep();
            }

            AdjustDemands?.Invoke(simulator, timeline.Times[instant]);
            ScenarioRun.Solve();
            for (int lane = 0; lane < runs.Length; lane++)
            {
                for (int sensor = 0; sensor < layout.All.Length; sensor++)
                {
                    ref double reading = ref runs[lane].Readings[instant, sensor];
                    reading = _hasMeans && layout.All[sensor].Sampling != Sampling.Spot ? reading
                        : layout.Read(simulator, lane, sensor, ScenarioRun.SiteOf(sensor));
                }

                for (int leak = 0; leak < runs[lane].LeakFlows.Rows; leak++)
                {
                    runs[lane].LeakFlows[leak, instant] = simulator.IsBalanced(lane) ? simulator.Step.Leaks[lane][leak].Flow : double.NaN;
                }
            }

            solved?.Invoke(instant);
        }

        for (int lane = 0; lane < runs.Length; lane++)
        {
            for (int instant = 0; instant < timeline.Count; instant++)
            {
                _draws[lane].Distort(runs[lane].Readings[instant], timeline.Times[instant], modelled is null ? default : modelled[instant]);
            }

            runs[lane] = _world.Network.Options.ContinueUnbalanced ? runs[lane] : runs[lane] with { Failure = ScenarioRun.Failure(lane) };
        }

        return runs;
    }

    // The means over the step that ends at an instant.
    private void ReadMeans(Timeline timeline, int instant, RealRun[] runs)
    {
        var layout = _world.Layout;
        long start = timeline.Times[instant - 1];
        long step = timeline.Times[instant] - start;
        int parts = ReadingGrid.PartsOf(step, _world.Network.Times);
        for (int part = 0; part < parts; part++)
        {
            ScenarioRun.Simulator.MoveTo(start + ReadingGrid.PartTime(step, part, parts));
            ScenarioRun.Simulator.Solve();
            foreach (var (index, sensor) in layout.All.Index().Where(each => each.Item.Sampling != Sampling.Spot))
            {
                for (int lane = 0; lane < runs.Length; lane++)
                {
                    ref double mean = ref runs[lane].Readings[sensor.Sampling == Sampling.MeanBefore ? instant : instant - 1, index];
                    mean = (part == 0 ? 0 : mean) + (layout.Read(ScenarioRun.Simulator, lane, index, ScenarioRun.SiteOf(index)) / parts);
                }
            }
        }
    }
}
