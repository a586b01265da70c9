using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>Evaluates rule-based controls between solves: tank levels are current, and all else is as last solved.</summary>
internal sealed class RuleEngine(LaneState state, OutflowTerms outflows, Controller controller, Func<int, double> systemDemand)
{
    private readonly PreparedNetwork _prepared = state.Prepared;
    private readonly Network _network = state.Prepared.Network;
    private readonly List<(Order Order, double Priority)> _chosen = [];

    /// <summary>
    /// Acts on the rules at the end of a sub-step that began at <paramref name="since"/>, and says whether a link changed.
    /// </summary>
    public bool Evaluate(int lane, long since)
    {
        _chosen.Clear();
        foreach (var rule in _prepared.Controls.Rules)
        {
            foreach (var order in Holds(rule, lane, since) ? rule.Then : rule.Else)
            {
                Choose(order, rule.Rule.Priority);
            }
        }

        bool changed = false;
        foreach (var (order, _) in _chosen)
        {
            changed |= Act(order, lane);
        }

        return changed;
    }

    // EPANET's inequalities, whose tolerance leans the other way from their names: '<' holds at equality and '<=' does not.
    private static bool Compare(double value, Premise premise) => premise.Relation switch
    {
        Relation.Equal => Math.Abs(value - premise.Value) <= premise.Tolerance,
        Relation.NotEqual => Math.Abs(value - premise.Value) >= premise.Tolerance,
        Relation.Below => value <= premise.Value + premise.Tolerance,
        Relation.AtMost => value <= premise.Value - premise.Tolerance,
        Relation.Above => value >= premise.Value - premise.Tolerance,
        _ => value >= premise.Value + premise.Tolerance,
    };

    private static bool CompareTime(long first, long last, Premise premise)
    {
        long time = (long)premise.Value;
        bool within = first <= last ? time >= first && time <= last : time >= first || time <= last;
        return premise.Relation switch
        {
            Relation.Equal => within,
            Relation.NotEqual => !within,
            Relation.Below => last < time,
            Relation.AtMost => last <= time,
            Relation.Above => last > time,
            _ => last >= time,
        };
    }

    private bool IsClosed(int link, int lane) => state.IsClosed(link, lane) && state.Setting[link, lane] != Pump.IdleSpeed;

    private void Choose(Order order, double priority)
    {
        for (int i = 0; i < _chosen.Count; i++)
        {
            if (_chosen[i].Order.Link == order.Link)
            {
                _chosen[i] = priority > _chosen[i].Priority ? (order, priority) : _chosen[i];
                return;
            }
        }

        _chosen.Add((order, priority));
    }

    private bool Act(Order order, int lane)
    {
        if (order.Kind == ActionKind.Hold)
        {
            return false;
        }

        bool closed = IsClosed(order.Link, lane);
        if (order.Kind != ActionKind.Set)
        {
            return closed == (order.Kind == ActionKind.Open) && controller.Apply(order, lane);
        }

        var kind = (_network.Links[order.Link] as Valve)?.Kind;
        double setting = state.Setting[order.Link, lane];
        double margin = 0.001 * kind switch
        {
            ValveKind.PressureReducing or ValveKind.PressureSustaining or ValveKind.PressureBreaker => Epanet.Foot,
            ValveKind.FlowControl => Epanet.Cfs,
            _ => 1,
        };
        var status = kind is null or ValveKind.FlowControl ? order.Status
            : closed && double.IsNaN(setting) ? LinkStatus.Open
            : state.Status(order.Link, lane);
        return !(Math.Abs(order.Setting - setting) <= margin) && controller.Apply(order with { Status = status }, lane);
    }

    private bool Holds(PlannedRule rule, int lane, long since)
    {
        bool holds = true;
        for (int i = 0; i < rule.Elements.Length; i++)
        {
            var premise = rule.Rule.Premises[i];
            if (!holds && !premise.IsOr)
            {
                return false;
            }

            holds = (holds && premise.IsOr) || Holds(premise, rule.Elements[i], lane, since);
        }

        return holds;
    }

    private bool Holds(Premise premise, int element, int lane, long since)
    {
        long now = state.Time[lane], clock = _network.Times.StartClock;
        switch (premise.Variable)
        {
            case RuleVariable.Time:
                return CompareTime(since + 1, now, premise);
            case RuleVariable.ClockTime:
                return CompareTime((since + 1 + clock) % TimeOptions.Day, (now + clock) % TimeOptions.Day, premise);
            case RuleVariable.Status:
                var status = IsClosed(element, lane) ? RuleStatus.Closed
                    : state.Status(element, lane) == LinkStatus.Active ? RuleStatus.Active : RuleStatus.Open;
                return premise.Relation == (status == premise.Status ? Relation.Equal : Relation.NotEqual);
            default:
                return Compare(ValueOf(premise.Variable, element, lane), premise);
        }
    }

    // NaN where the variable has no value, which makes every comparison false.
    private double ValueOf(RuleVariable variable, int element, int lane) => variable switch
    {
        RuleVariable.Demand when element < _prepared.JunctionCount => outflows.Total(element, lane),
        RuleVariable.Demand => state.Inflow[element - _prepared.JunctionCount, lane],
        RuleVariable.Head => state.Head[element, lane],
        RuleVariable.Pressure => state.Head[element, lane] - _prepared.Elevation[element],
        RuleVariable.FillTime or RuleVariable.DrainTime => SecondsToLimit(element, lane, variable == RuleVariable.FillTime),
        RuleVariable.Flow => Math.Abs(state.Flow[element, lane]),
        RuleVariable.Setting => state.Setting[element, lane],
        _ => systemDemand(lane),
    };

    private double SecondsToLimit(int node, int lane, bool filling)
    {
        if (_network.Nodes[node] is not Tank tank)
        {
            return double.NaN;
        }

        double inflow = state.Inflow[node - _prepared.JunctionCount, lane];
        double room = tank.VolumeAt(filling ? tank.MaxLevel : tank.MinLevel) - state.Volume[node - _prepared.JunctionCount, lane];
        return (filling ? inflow : -inflow) > TankStorage.StillFlow ? room / (inflow * TankStorage.VolumePerFlow) : double.NaN;
    }
}
