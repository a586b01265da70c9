using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;
using LeakLoc.Studies.Trials;

namespace LeakLoc.Studies.Field;

/// <summary>Gives each trial of a study its <see cref="FieldWorld"/>, from the seed and the trial's index alone. Immutable.</summary>
internal sealed class FieldTrials
{
    // Random streams that the errors, the leaks and the closures do not use.
    private const int LotPurpose = 128;
    private const int FaultPurpose = 256;
    private const int SurprisePurpose = 512;

    private const double LeakFreeShare = 1.0 / 3;

    private readonly FieldConditions _conditions;

    /// <param name="conditions">What the worlds have.</param>
    /// <param name="model">The network with every sensor as a mere observer, and the ordinary errors that are drawn.</param>
    /// <param name="times">The report times from zero on, through the baseline and after it.</param>
    /// <param name="seed">The study's seed.</param>
    /// <param name="cancellation">Stops the work.</param>
    public FieldTrials(FieldConditions conditions, SearchContext model, long[] times, long seed, CancellationToken cancellation)
    {
        (_conditions, Model, Times, Seed) = (conditions, model, times, seed);
        Distances = new PipeDistances(model.Network);
        Closures = new ClosureDraw(model.Model, 0, seed);
        UsualFlows = new double[model.Prepared.LinkCount];
        UsualReadings = new double[model.Layout.All.Length];
        long[] firstDay = [.. times.TakeWhile(time => time < TimeOptions.Day)];
        using var run = new ScenarioRun(model, 1, cancellation);
        run.ToEnd(Timeline.Simulation(model, firstDay, solvesEveryStep: false), [Scenario.AsWritten], _ =>
        {
            Dense.AddScaled(UsualFlows, 1.0 / firstDay.Length, [.. UsualFlows.Select((_, link) => Math.Abs(run.Simulator.Flow(link, 0)))]);
            Dense.AddScaled(
                UsualReadings, 1.0 / firstDay.Length, [.. UsualReadings.Select((_, i) => model.Layout.Read(run.Simulator, 0, i))]);
        });
    }

    public SearchContext Model { get; }

    public long[] Times { get; }

    public long Seed { get; }

    public PipeDistances Distances { get; }

    public ClosureDraw Closures { get; }

    /// <summary>The mean size of each link's flow on the model's first day.</summary>
    public double[] UsualFlows { get; }

    public double[] UsualReadings { get; }

    /// <summary>Whether a trial of locating has no new leak.</summary>
    public bool IsLeakFree(long trial) => new RandomStream(Seed, trial, LotPurpose).Uniform() < LeakFreeShare;

    /// <summary>A trial's surprise, by its place in the study's list; -1 for none.</summary>
    public int SurpriseOf(long trial) => _conditions.Surprises.Count > 0 ? (int)(trial % _conditions.Surprises.Count) : -1;

    /// <param name="trial">The trial.</param>
    /// <param name="leaks">Its leaks, the largest first, whether or not they will run.</param>
    /// <param name="judged">The times, in seconds, from and up to which the methods are judged.</param>
    /// <param name="shut">Pipes that are shut in any case.</param>
    public FieldWorld WorldOf(long trial, LeakSpec[] leaks, (long From, long To) judged, IEnumerable<Change> shut)
    {
        var world = new FieldWorld(this, trial, leaks[0].Flow, judged)
        {
            Spared = [.. leaks.Where(leak => leak.Kind == PlaceKind.Pipe).Select(leak => leak.Index)],
        };
        foreach (var change in shut)
        {
            world.Change(change, Cause.ShutLink);
        }

        var lots = new RandomStream(Seed, trial, LotPurpose + 1);
        foreach (var (number, fault) in Hardship.ModelFaults.Index())
        {
            if (_conditions.ModelFaults && lots.Uniform() < 0.5)
            {
                world.Suffer(fault, FaultPurpose + number, isSurprise: false);
            }
        }

        if (SurpriseOf(trial) is >= 0 and int surprise)
        {
            var (number, kind) = Hardship.Surprises.Index().First(each => each.Item.Name == _conditions.Surprises[surprise]);
            world.Suffer(kind, SurprisePurpose + number, isSurprise: true);
        }

        return world;
    }
}
