using System.Collections.Immutable;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Decides how a pump starts that has SPEED 0 under [PUMPS] and no line under [STATUS].</summary>
/// <remarks>
/// EPANET leaves it open, though it passes nothing. Only rules can tell that from a shut pump: they see it as open, so their OPEN
/// does not start it.
/// </remarks>
internal static class IdlePumps
{
    public static void Settle(Draft draft, ImmutableArray<Rule> rules)
    {
        var links = draft.Links.Items;
        for (int index = 0; index < links.Count; index++)
        {
            if (links[index] is not Pump { Speed: 0, StartsClosed: false } pump)
            {
                continue;
            }

            bool idles = pump.SpeedPattern is null && rules.Any(rule => DependsOnStatus(rule, pump.Id));
            links[index] = pump with { StartsClosed = true, Speed = idles ? Pump.IdleSpeed : 0 };
            if (idles)
            {
                draft.Findings.Warn(
                    draft.Links.LineOf(index),
                    $"Pump '{pump.Id}' has SPEED 0 but counts as open in rules, as in EPANET, so a rule's OPEN does not start it "
                    + "until it has been closed. To start with it shut, write CLOSED under [STATUS].");
            }
        }
    }

    private static bool DependsOnStatus(Rule rule, string pump) =>
        rule.Premises.Any(premise => premise.Variable == RuleVariable.Status && premise.Element == pump)
        || rule.Then.Concat(rule.Else).Any(action => action.Kind == ActionKind.Open && action.Link == pump);
}
