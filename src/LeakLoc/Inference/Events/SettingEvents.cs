using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>
/// A valve's setting, a pump's speed or a source's head that has changed, and that no sensor logs. Its index is the input's.
/// </summary>
internal sealed class SettingEvents : EventKind
{
    // In the input's own scale, which is a metre for a PRV.
    private const double Least = 0.2;
    private const double Most = 60;
    private const double MostInOtherUnits = 20;

    public override Cause Cause => Cause.Setting;

    public override Linearity Linearity => Linearity.Approximate;

    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context) =>
        context.Layout.Inputs.Index().Skip(context.Layout.Boundaries.Length).Select(each => new Hypothesis(
            this, each.Index, each.Item.Kind == InputKind.Head ? context.Network.Nodes[each.Item.Index].Id
                : context.Network.Links[each.Item.Index].Id,
            (each.Index, each.Index), new SizePrior(
                Least * each.Item.Scale, (each.Item.Scale < 1 ? MostInOtherUnits : Most) * each.Item.Scale, EitherSign: true))
        {
            Subject = each.Item.Kind == InputKind.Head ? Subject.Node : Subject.Link,
            SizeKind = each.Item.Kind == InputKind.Head ? SensorKind.Head : KindOfSetting(context.Network.Links[each.Item.Index]),
        });

    /// <summary>The kind of reading whose unit a link's setting has; null for a bare number.</summary>
    public static SensorKind? KindOfSetting(Link link) => (link as Valve)?.Kind switch
    {
        ValveKind.PressureReducing or ValveKind.PressureSustaining or ValveKind.PressureBreaker => SensorKind.Pressure,
        ValveKind.FlowControl => SensorKind.Flow,
        _ => null,
    };

    public override Matrix Columns(ResponseSet responses) => responses.Input;

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, Course course) =>
        scenario.With(new Change(ChangeKind.Input, happened.Hypothesis.Index, happened.Size), course);

    public override string Describe(SearchContext context, Event happened, string size) =>
        (happened.Hypothesis.Subject == Subject.Node ? "the head of source"
            : context.Network.FindLink(happened.Hypothesis.Id) is Pump ? "the speed of pump" : "the setting of valve")
        + $" {happened.Hypothesis.Id} being {size} {(happened.Size > 0 ? "higher" : "lower")}";

    public override string CheckFor(Event happened) => $"Reading or logging the setting of {happened.Hypothesis.Id}";
}
