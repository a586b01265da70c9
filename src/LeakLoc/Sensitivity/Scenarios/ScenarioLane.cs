using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>Puts one scenario into one lane of a simulator, and keeps it up to date as the run goes on.</summary>
internal sealed class ScenarioLane
{
    // A zone's demand stays within these factors of the model's, whatever its meters say.
    private const double LeastFactor = 0.02;
    private const double MostFactor = 20;

    private readonly InstrumentedNetwork _context;
    private readonly Simulator _simulator;
    private readonly int _lane;
    private readonly double[] _junctionFactors;
    private readonly Lazy<ZoneDemandTable> _zoneDemands;
    private readonly double[] _sensorShifts;
    private readonly double[] _extraByZone;
    private readonly double[] _sensorGains;
    private readonly Queue<(long Time, Change Change, int Sign)> _pending;
    private bool _hasSolved;

    /// <param name="context">The network and sensors.</param>
    /// <param name="simulator">One that has just been reset.</param>
    /// <param name="lane">The lane.</param>
    /// <param name="scenario">The scenario.</param>
    /// <param name="start">No leak opens before this time.</param>
    /// <param name="previous">The lane before, whose factors are taken over where its scenario has the same ones.</param>
    public ScenarioLane(InstrumentedNetwork context, Simulator simulator, int lane, Scenario scenario, long start, ScenarioLane? previous)
    {
        (_context, _simulator, _lane, Scenario) = (context, simulator, lane, scenario);
        _junctionFactors = previous?.Scenario.LogDemand == scenario.LogDemand ? previous._junctionFactors
            : scenario.LogDemand.Length > 0 ? Array.ConvertAll(scenario.LogDemand, Math.Exp)
            : [.. Enumerable.Repeat(1.0, context.Prepared.JunctionCount)];
        _zoneDemands = previous?._junctionFactors == _junctionFactors ? previous._zoneDemands
            : new(() => new ZoneDemandTable(context, _junctionFactors), isThreadSafe: false);
        _sensorShifts = scenario.SensorOffset.Length > 0 ? [.. scenario.SensorOffset] : new double[context.Layout.Count];
        _sensorGains = scenario.SensorGain.Length > 0 ? [.. scenario.SensorGain] : new double[context.Layout.Count];
        _pending = scenario.Changes.IsEmpty ? [] : new(scenario.Changes.Select(change => (Time: change.End, change, -1))
            .Concat(scenario.Changes.Select(change => (Time: change.Start, change, 1))).OrderBy(each => each.Time));
        ZoneFactors = [.. Enumerable.Repeat(scenario.DemandLevel, context.Zones.Count)];
        ZoneDemands = new double[ZoneFactors.Length];
        ApplyRoughness(previous);
        _extraByZone = new double[context.Zones.Count];
        for (int junction = 0; junction < scenario.Outflow.Length; junction++)
        {
            AddOutflow(junction, scenario.Outflow[junction]);
        }

        for (int input = 0; input < scenario.InputShift.Length; input++)
        {
            Shift(context.Layout.Inputs[input], scenario.InputShift[input]);
        }

        foreach (var leak in scenario.Leaks)
        {
            simulator.AddLeak(lane, leak with { Start = Math.Max(leak.Start, start) });
        }
    }

    public Scenario Scenario { get; }

    /// <summary>
    /// The factor that following its inflow, or else the scenario's level, has put on each zone's demand at this instant.
    /// </summary>
    public double[] ZoneFactors { get; }

    /// <summary>Each zone's demand before that factor, in m³/s, where the scenario has inflows.</summary>
    public double[] ZoneDemands { get; }

    /// <summary>Whether the zones' factors allow for outflows that only a solve can give, and none has been made yet.</summary>
    public bool NeedsFirstSolve => !_hasSolved && Scenario.Inflows is not null && _context.Prepared.Outflows.Length > 0;

    /// <summary>Makes the changes that are due. It goes before the readings are imposed, which a shifted input alters.</summary>
    public void MakeChanges(long time)
    {
        while (_pending.TryPeek(out var next) && next.Time <= time)
        {
            _pending.Dequeue();
            Make(next.Change, next.Sign);
        }
    }

    /// <summary>Sets the demands of an instant, once its readings are imposed.</summary>
    [MethodImpl(Kernel.Hot)]
    public void SetDemands(int instant, long time)
    {
        if (Scenario is { Inflows: null, LogPattern: [], LogDemand: [], DemandLevel: 1 })
        {
            return;
        }

        double[] factors = new double[ZoneFactors.Length];
        var harmonics = DailyHarmonics.InHour(_context.Network.Times.HourOf(time));
        for (int zone = 0; zone < factors.Length; zone++)
        {
            factors[zone] = Scenario.LogPattern.Length == 0
                ? 1
                : Math.Exp(Dense.Dot(harmonics, Scenario.LogPattern.AsSpan(zone * DailyHarmonics.Count)));
        }

        if (Scenario.Inflows is { } inflows)
        {
            Follow(inflows[instant], time, factors);
        }

        Dense.Multiply(factors, ZoneFactors);
        int[] zoneOf = _context.Zones.Of;
        double[] own = _junctionFactors;
        var lanes = _simulator.DemandFactor.Values[_lane..];
        for (int junction = 0, width = _simulator.Width; junction < own.Length; junction++)
        {
            lanes[junction * width] = own[junction] * (zoneOf[junction] < 0 ? 1 : factors[zoneOf[junction]]);
        }
    }

    /// <summary>Adds to a junction's steady outflow, in m³/s. Its zone's demands make room when they are next set.</summary>
    public void AddOutflow(int junction, double flow)
    {
        _simulator.ExtraOutflow[junction, _lane] += flow;
        if (_context.Zones.Of[junction] is >= 0 and int zone)
        {
            _extraByZone[zone] += flow;
        }
    }

    public void NoteSolved() => _hasSolved = true;

    /// <summary>What a compared sensor reports at a site, or at -1 for its own place, given what a perfect one would.</summary>
    public double Report(int sensor, int site, double exact) =>
        (exact * (1 + _sensorGains[sensor])) + _sensorShifts[sensor]
            + (site >= 0 && site < Scenario.SiteOffset.Length ? Scenario.SiteOffset[site] : 0);

    // A sign of -1 undoes the change.
    private void Make(Change change, int sign)
    {
        var (kind, index, size, _, _) = change;
        var friction = _simulator.Step.Friction;
        bool isBlocked = kind == ChangeKind.ShutLink && _context.Prepared.CanBlock(index);
        switch (kind)
        {
            case ChangeKind.Sensor or ChangeKind.Gain:
                (kind == ChangeKind.Gain ? _sensorGains : _sensorShifts)[index] += sign * size;
                break;
            case ChangeKind.Outflow:
                AddOutflow(index, sign * size);
                break;
            case ChangeKind.Input:
                Shift(_context.Layout.Inputs[index], sign * size);
                break;
            case ChangeKind.Diameter:
                friction.ScaleDiameter(index, _lane, sign > 0 ? size : 1 / size);
                break;
            case ChangeKind.ShutLink when isBlocked && sign > 0:
                friction.Block(index, _lane, size);
                break;
            case ChangeKind.ShutLink when isBlocked:
                friction.Unblock(index, _lane);
                break;
            default:
                _simulator.ImposeStatus(index, _lane, kind == ChangeKind.OpenLink == sign > 0 ? Override.Open : Override.Closed);
                break;
        }
    }

    // The demands that have water take what is left of the inflow after metered customers, leaks and the other outflows.
    [MethodImpl(Kernel.Hot)]
    private void Follow(ReadOnlySpan<double> inflows, long time, double[] patterns)
    {
        var prepared = _context.Prepared;
        int[] zoneOf = _context.Zones.Of;
        var dry = _simulator.ShutOff(_lane);
        double[] demands = _zoneDemands.Value.At(time, _simulator.MeasuredDemand, dry);
        double[] left = [.. inflows];
        TakeOffOtherOutflows(left, dry);
        foreach (var leak in Scenario.Leaks)
        {
            int node = leak.Kind == PlaceKind.Node ? leak.Index
                : prepared.Places[leak.Index].To < prepared.JunctionCount ? prepared.Places[leak.Index].To
                : prepared.Places[leak.Index].From;
            if (zoneOf[node] >= 0 && !dry.Contains(node))
            {
                left[zoneOf[node]] -= leak.ShareAt(time) * leak.Flow;
            }
        }

        for (int zone = 0; zone < left.Length; zone++)
        {
            ZoneDemands[zone] = demands[zone] * patterns[zone];
            bool follows = !double.IsNaN(left[zone]) && demands[zone] > 0;
            ZoneFactors[zone] = follows ? Math.Clamp(left[zone] / ZoneDemands[zone], LeastFactor, MostFactor) : Scenario.DemandLevel;
        }
    }

    private void TakeOffOtherOutflows(double[] byZone, IReadOnlySet<int> dry)
    {
        int[] zoneOf = _context.Zones.Of;
        Dense.AddScaled(byZone, -1, _extraByZone);
        foreach (int junction in dry)
        {
            TakeOff(junction, -_simulator.ExtraOutflow[junction, _lane]);
        }

        foreach (int junction in _context.Layout.MeteredJunctions)
        {
            TakeOff(junction, double.IsNaN(_simulator.MeasuredDemand[junction]) || dry.Contains(junction) ? 0
                : _simulator.MeasuredDemand[junction]);
        }

        var (emitters, outflows) = (_context.Prepared.Outflows, _simulator.Step.Outflows);
        for (int i = 0; i < emitters.Length && _hasSolved; i++)
        {
            int junction = emitters[i].Junction;
            bool isFirst = i == 0 || emitters[i - 1].Junction != junction;
            TakeOff(junction, isFirst ? outflows.Total(junction, _lane) - outflows.Delivered(junction, _lane) : 0);
        }

        void TakeOff(int junction, double flow)
        {
            if (zoneOf[junction] >= 0)
            {
                byZone[zoneOf[junction]] -= flow;
            }
        }
    }

    private void ApplyRoughness(ScenarioLane? previous)
    {
        var friction = _simulator.Step.Friction;
        if (Scenario.LogRoughness.Length > 0 && previous?.Scenario.LogRoughness == Scenario.LogRoughness)
        {
            friction.CopyRoughness(previous._lane, _lane);
            return;
        }

        friction.ScaleRoughness(_lane, Array.ConvertAll(Scenario.LogRoughness, Math.Exp));
    }

    private void Shift(ModelInput input, double by)
    {
        if (input.Kind == InputKind.Demand)
        {
            AddOutflow(input.Index, by);
        }
        else if (input.Kind == InputKind.Head)
        {
            _simulator.HeadShift[input.Index - _context.Prepared.JunctionCount, _lane] += by;
        }
        else
        {
            _simulator.State.SettingShift[input.Index, _lane] += by;
        }
    }
}
