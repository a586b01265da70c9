using System.Collections.Immutable;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads [CONTROLS].</summary>
internal static class ControlParser
{
    private const string Form = "LINK id status IF NODE id ABOVE|BELOW value, or LINK id status AT TIME|CLOCKTIME time";

    public static ImmutableArray<Control> Read(Draft draft)
    {
        var controls = ImmutableArray.CreateBuilder<Control>();
        for (var row = draft.Text.Rows(Section.Controls); row.Next();)
        {
            bool disabled = row.Is(row.Count - 1, "DISABLED");
            if (row.Requires(6, Form) && ReadControl(draft, row, disabled) is { } control && !disabled)
            {
                controls.Add(control);
            }
        }

        return controls.DrainToImmutable();
    }

    /// <summary>What a token tells a link to do; null if it does nothing, or after an error.</summary>
    public static LinkAction? ReadAction(Draft draft, Row row, int token, Link link)
    {
        if (link is Pipe { HasCheckValve: true })
        {
            row.Error($"Pipe '{link.Id}' has a check valve, so its status cannot be set.", "Remove this line, or the pipe's CV.");
            return null;
        }

        switch (row.Match(token, "OPEN", "CLOSED", "ACTIVE"))
        {
            case 0:
                return new LinkAction(link.Id, ActionKind.Open);
            case 1:
                return new LinkAction(link.Id, ActionKind.Close);
            case 2 when row.Section == Section.Rules:
                row.Warn($"ACTIVE only keeps weaker rules from '{link.Id}', as in EPANET. Give a valve a setting to make it active.");
                return new LinkAction(link.Id, ActionKind.Hold);
            case 2:
                row.Warn($"ACTIVE does nothing to '{link.Id}', and EPANET refuses it here. Give a valve a setting to make it active.");
                return null;
        }

        bool takesNumber = link is not Valve { Kind: ValveKind.GeneralPurpose };
        if (!takesNumber || !Numbers.TryParse(row[token], out double value) || (value < 0 && link is not Valve))
        {
            row.Error(
                $"{row.Quote(token)} is no status or setting for '{link.Id}'.",
                takesNumber ? "Write OPEN, CLOSED or a number that is not negative." : "Write OPEN or CLOSED: a GPV has no setting.");
            return null;
        }

        return link is Pipe
            ? new LinkAction(link.Id, value > 0 ? ActionKind.Open : ActionKind.Close)
            : new LinkAction(link.Id, ActionKind.Set, value * draft.Units.Setting(link));
    }

    private static Control? ReadControl(Draft draft, Row row, bool disabled)
    {
        int end = row.Count - (disabled ? 1 : 0);
        var action = draft.Links.Get(row, 1) is { } link ? ReadAction(draft, row, 2, link) : null;
        if (row.Match(4, "TIME", "CLOCKTIME") is >= 0 and int clock)
        {
            long seconds = (long)row.Seconds(5, end);
            return action is null ? null
                : clock == 0 ? new Control(action, ControlTrigger.Time, seconds)
                : new Control(action, ControlTrigger.ClockTime, seconds % TimeOptions.Day);
        }

        if (!row.Requires(8, Form))
        {
            return null;
        }

        row.EndsAfter(disabled ? 9 : 8);
        var node = draft.Nodes.Get(row, 5);
        var trigger = row.Either(6, "comparison", "ABOVE", "BELOW", "ABOVE or BELOW") ? ControlTrigger.Above : ControlTrigger.Below;
        double value = row.Number(7, "level or pressure") * (node is Junction ? draft.Units.Pressure : draft.Units.Length);
        if (node is Junction && disabled)
        {
            row.Warn("This disabled control is left out. EPANET 2.3 still applies one that watches a junction, so its results may differ.");
        }
        else if (node is Reservoir && !disabled)
        {
            row.Warn($"The control watches reservoir {row.Quote(5)}. EPANET applies such a control at every step, whatever the level.");
        }

        return action is null || node is null ? null : new Control(action, trigger, value, node.Id);
    }
}
