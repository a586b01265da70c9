using LeakLoc.Model;
using LeakLoc.Numerics;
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

    public override double ExpectedCount => 0.05;

    public override (ModelParts Part, double ExpectedCount) AsFault => (ModelParts.Settings, 0.5);

    public override Linearity Linearity => Linearity.Approximate;

    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context) =>
        context.Layout.Inputs.Index().Skip(context.Layout.Boundaries.Length).Select(each => new Hypothesis(
            this, each.Index, each.Item.Kind == InputKind.Head ? context.Network.Nodes[each.Item.Index].Id
                : context.Network.Links[each.Item.Index].Id,
            (each.Index, each.Index), new SizePrior(
                Least * each.Item.Scale, (each.Item.Scale < 1 ? MostInOtherUnits : Most) * each.Item.Scale, EitherSign: true)));

    public override Matrix Columns(ResponseSet responses) => responses.Input;

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, long onset) =>
        scenario.With(new Change(ChangeKind.Input, happened.Hypothesis.Index, happened.Size, onset));
}
