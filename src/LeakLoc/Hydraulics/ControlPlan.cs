using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>An action as the status and setting that it leaves on a link. The setting is NaN for none.</summary>
internal readonly record struct Order(int Link, ActionKind Kind, LinkStatus Status, double Setting);

/// <summary>A simple control with its node's index, or -1.</summary>
internal readonly record struct PlannedControl(Order Order, ControlTrigger Trigger, double Value, int Node);

/// <summary>A rule with the index of each premise's element, or -1.</summary>
internal sealed record PlannedRule(Rule Rule, int[] Elements, Order[] Then, Order[] Else);

/// <summary>A network's controls and rules with their IDs resolved.</summary>
internal sealed class ControlPlan
{
    private readonly Network _network;
    private readonly HashSet<int> _acted = [];
    private readonly HashSet<int> _actedOnPressure = [];

    public ControlPlan(Network network)
    {
        _network = network;
        var (scheduled, onPressure) = (new List<PlannedControl>(), new List<PlannedControl>());
        foreach (var control in network.Controls)
        {
            int node = control.Node is null ? -1 : network.NodeIndex(control.Node);
            var planned = new PlannedControl(Resolve(control.Action), control.Trigger, control.Value, node);
            bool watchesJunction = node >= 0 && node < network.JunctionCount;
            (watchesJunction ? onPressure : scheduled).Add(planned);
            if (watchesJunction)
            {
                _actedOnPressure.Add(planned.Order.Link);
            }
        }

        (Scheduled, OnPressure) = ([.. scheduled], [.. onPressure]);
        Rules = network.Rules.IsEmpty ? [] : [.. network.Rules.Select(Plan)];
    }

    /// <summary>The controls on times and levels, which act before a solve.</summary>
    public PlannedControl[] Scheduled { get; }

    /// <summary>The controls on junction pressures, which act within a solve.</summary>
    public PlannedControl[] OnPressure { get; }

    public PlannedRule[] Rules { get; }

    /// <summary>The links that a level, a pressure or a rule switches, and not the clock alone.</summary>
    public IEnumerable<int> Reactive =>
        Scheduled.Concat(OnPressure).Where(control => control.Node >= 0).Select(control => control.Order.Link)
        .Union(Rules.SelectMany(rule => rule.Then.Concat(rule.Else)).Select(order => order.Link));

    /// <summary>The tanks among some on whose levels a control or rule switches a link.</summary>
    public IEnumerable<int> Watched(IEnumerable<int> tanks) => tanks.Intersect(Scheduled.Select(control => control.Node)
        .Concat(Rules.SelectMany(rule => rule.Elements.Where((_, premise) => !IsOfLink(rule.Rule.Premises[premise])))));

    /// <summary>Whether any control or rule acts on a link.</summary>
    public bool Acts(int link) => _acted.Contains(link);

    public bool ActsOnPressure(int link) => _actedOnPressure.Contains(link);

    public static bool IsOfLink(Premise premise) => premise.Variable is RuleVariable.Flow or RuleVariable.Status or RuleVariable.Setting;

    private PlannedRule Plan(Rule rule) =>
        new(rule, [.. rule.Premises.Select(ElementOf)], [.. rule.Then.Select(Resolve)], [.. rule.Else.Select(Resolve)]);

    private int ElementOf(Premise premise) =>
        premise.Element is null ? -1 : IsOfLink(premise) ? _network.LinkIndex(premise.Element) : _network.NodeIndex(premise.Element);

    private Order Resolve(LinkAction action)
    {
        int link = _network.LinkIndex(action.Link);
        _acted.Add(link);
        bool isPump = _network.Links[link] is Pump;
        return action.Kind switch
        {
            ActionKind.Open => new Order(link, action.Kind, LinkStatus.Open, isPump ? 1 : double.NaN),
            ActionKind.Close => new Order(link, action.Kind, LinkStatus.Closed, isPump ? 0 : double.NaN),
            _ => new Order(
                link, action.Kind, !isPump ? LinkStatus.Active : action.Setting > 0 ? LinkStatus.Open : LinkStatus.Closed, action.Setting),
        };
    }
}
