using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Field;

/// <summary>Something that is so in a real network, and that a finding may rightly name.</summary>
/// <param name="Cause">What a finding should call it.</param>
/// <param name="IsNew">Whether it came after the baseline.</param>
/// <param name="Sensor">The name of the sensor that is at fault, if one is.</param>
internal sealed record Happening(Cause Cause, bool IsNew, string? Sensor = null);

/// <summary>One trial's real network, as its <see cref="Hardship"/>s shape it. One thread uses it.</summary>
/// <remarks>What a model fault does holds from time zero, and what a surprise does from <see cref="Onset"/> on.</remarks>
internal sealed partial class FieldWorld
{
    private readonly FieldTrials _trials;
    private readonly long _trial;
    private readonly long _end;
    private readonly List<Sensor> _sensors;
    private readonly List<Change> _changes = [];
    private readonly List<LeakSpec> _losses = [];
    private readonly List<(int Junction, Func<long, double> Flow)> _draws = [];
    private readonly List<(long From, Func<int, long, double> Factor)> _demandFactors = [];
    private readonly List<(long From, int Sensor, Func<double, long, double> Report)> _misreadings = [];
    private readonly List<Happening> _happenings = [];
    private RandomStream _random;
    private Matrix? _honest;
    private bool _isSurprise;

    /// <param name="trials">What the study's worlds share.</param>
    /// <param name="trial">The trial's index.</param>
    /// <param name="flow">See <see cref="Flow"/>.</param>
    /// <param name="judged">The times, in seconds, from and up to which the methods are judged.</param>
    public FieldWorld(FieldTrials trials, long trial, double flow, (long From, long To) judged)
    {
        (_trials, _trial, Flow, Onset, _end) = (trials, trial, flow, judged.From, judged.To);
        _sensors = [.. trials.Model.Layout.All];
    }

    public Network Network => _trials.Model.Network;

    /// <summary>The size of the trial's leak in m³/s, even where it has none. Draws and other losses are of that order.</summary>
    public double Flow { get; }

    /// <summary>When the baseline ends and surprises begin, in seconds.</summary>
    public long Onset { get; }

    /// <summary>The share of the demand that is really leakage.</summary>
    public double BackgroundLeakage { get; set; }

    /// <summary>The pipes that must stay open, since they leak.</summary>
    public IReadOnlyList<int> Spared { get; init; } = [];

    public IReadOnlyList<Happening> Happenings => _happenings;

    private long Since => _isSurprise ? Onset : 0;

    /// <summary>Lets a hardship befall this world, with the random numbers of one purpose.</summary>
    public void Suffer(Hardship hardship, int purpose, bool isSurprise)
    {
        (_random, _isSurprise) = (new RandomStream(_trials.Seed, _trial, purpose), isSurprise);
        hardship.Befall(this);
    }

    /// <summary>Changes a link or an input. With no cause it is too diffuse to be a finding.</summary>
    public void Change(Change change, Cause? cause = null)
    {
        _changes.Add(change with { Start = Since });
        Note(cause);
    }

    /// <summary>Multiplies the demands by a factor that depends on the junction and the time.</summary>
    public void ScaleDemand(Func<int, long, double> factor) => _demandFactors.Add((Since, factor));

    /// <summary>Takes a flow at a junction, at the times that a test picks.</summary>
    public void Draw(int junction, double flow, Func<long, bool> isDrawn)
    {
        long since = Since;
        _draws.Add((junction, time => time >= since && isDrawn(time) ? flow : 0));
        Note(Cause.Draw);
    }

    /// <summary>Opens a hole at a junction from time zero until some time.</summary>
    public void Lose(int junction, double flow, long until, Cause cause)
    {
        if (until > 0)
        {
            _losses.Add(new LeakSpec(PlaceKind.Node, junction, flow, Type: LeakType.Orifice) { End = until });
            Note(cause);
        }
    }

    /// <summary>Replaces what a sensor reports, given that and the time. NaN is a gap, which is no fault.</summary>
    public void Misread(int sensor, Func<double, long, double> report, bool isFault = true)
    {
        _misreadings.Add((Since, sensor, report));
        Note(isFault ? Cause.Sensor : null, _sensors[sensor].Name);
    }

    /// <summary>What a sensor reported at about a time before any was misread. It is for use within <see cref="Misread"/>.</summary>
    public double Reading(int sensor, long time) =>
        Math.Round((double)time / Network.Times.ReportStep) is var instant && instant >= 0 && instant < _honest?.Rows
            ? _honest[(int)instant, sensor]
            : double.NaN;

    /// <summary>Runs the network along the study's times with some leaks of the trial's own, which come first in the result.</summary>
    /// <param name="leaks">The leaks.</param>
    /// <param name="run">Runs with different numbers have different random errors.</param>
    /// <param name="cancellation">Stops the run.</param>
    public RealRun Run(IEnumerable<LeakSpec> leaks, int run, CancellationToken cancellation)
    {
        var model = _trials.Model;
        var prepared = BackgroundLeakage == 0 ? model.Model
            : new PreparedNetwork(EmitterLeakage.Background(model.Model, BackgroundLeakage, cancellation));
        var context = new InstrumentedNetwork(prepared, _sensors, _sensors.Count, model.Errors);
        using var scenarioRun = new ScenarioRun(context, 1, cancellation);
        var networks = new RealNetworks(context, scenarioRun, model.Errors, _trials.Seed) { AdjustDemands = AdjustDemands };
        networks.Begin(_trial, 1);
        var scenario = new Scenario { Leaks = [.. leaks, .. _losses], Changes = [.. _changes] };
        var real = networks.Run(Timeline.Simulation(context, _trials.Times, solvesEveryStep: false), null, [scenario], run)[0];

        _honest = real.Readings;
        var reported = _honest.Block(0, 0, _honest.Rows, model.Layout.All.Length).Copy();
        foreach (var (from, sensor, report) in _misreadings)
        {
            foreach (var (instant, time) in _trials.Times.Index().Where(each => each.Item >= from))
            {
                reported[instant, sensor] = report(reported[instant, sensor], time);
            }
        }

        return real with { Readings = reported };
    }

    private void Note(Cause? cause, string? sensor = null) =>
        _happenings.AddRange(cause is { } named ? [new Happening(named, _isSurprise, sensor)] : []);

    private void AdjustDemands(Simulator simulator, long time)
    {
        foreach (var (_, factor) in _demandFactors.Where(each => time >= each.From))
        {
            for (int junction = 0; junction < Network.JunctionCount; junction++)
            {
                simulator.DemandFactor[junction, 0] *= factor(junction, time);
            }
        }

        foreach (var atOne in _draws.GroupBy(draw => draw.Junction))
        {
            simulator.ExtraOutflow[atOne.Key, 0] = atOne.Sum(draw => draw.Flow(time));
        }
    }
}
