using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Inp.Editing;

/// <summary>Changes pipes' sizes and statuses and valves' settings, on whichever lines decide them.</summary>
internal sealed class LinkEdits(InpDocument document)
{
    // The places of values on the lines of pipes and valves.
    private const int PipeLength = 3;
    private const int PipeDiameter = 4;
    private const int PipeRoughness = 5;
    private const int PipeMinorLoss = 6;
    private const int PipeStatus = 7;
    private const int ValveSetting = 5;

    private const string Closed = "Closed";

    private readonly FileUnits _units = document.Units;
    private readonly double _roughnessUnit = document.Units.Roughness(document.Network.HeadLoss);
    private readonly Lazy<ILookup<string, SettingLine>> _later = new(() => SettingLine.AllIn(document).ToLookup(line => line.Link));
    private readonly Lazy<InpLine[]> _statusRanges = new(() => [.. document.Lines(Section.Status).Where(line => line.Count > 2)]);

    /// <summary>One for each valve whose controls or rules were changed with it.</summary>
    public List<Warning> Warnings { get; } = [];

    public void Apply(InpChanges changes)
    {
        foreach (var (id, diameter) in changes.Diameters)
        {
            CompleteLineOf(document.Link<Pipe>(id)).Set(PipeDiameter, Require.Positive(diameter) / _units.Diameter);
        }

        foreach (var (id, roughness) in changes.Roughness)
        {
            CompleteLineOf(document.Link<Pipe>(id)).Set(PipeRoughness, Require.Positive(roughness) / _roughnessUnit);
        }

        foreach (var (id, coefficient) in changes.MinorLosses)
        {
            // A line may give its status in the coefficient's place.
            var line = CompleteLineOf(document.Link<Pipe>(id));
            if (line.Count == PipeStatus && line.Number(PipeMinorLoss) is null)
            {
                line[PipeStatus] = line[PipeMinorLoss];
            }

            line.Set(PipeMinorLoss, coefficient);
        }

        foreach (string id in changes.ShutPipes.OrderBy(document.Network.LinkIndex))
        {
            Shut(document.Link<Pipe>(id));
        }

        foreach (var (id, setting) in changes.Settings.OrderBy(valve => document.Network.LinkIndex(valve.Key)))
        {
            SetSetting(document.Link<Valve>(id), setting);
        }
    }

    // Values that were left to their defaults are written out, so that those after them can be.
    private InpLine CompleteLineOf(Pipe pipe)
    {
        var line = document.Lines(Section.Pipes, pipe.Id).Single();
        double[] sizes = [pipe.Length / _units.Length, pipe.Diameter / _units.Diameter, pipe.Roughness / _roughnessUnit];
        for (int token = line.Count; token <= PipeRoughness; token++)
        {
            line.Set(token, sizes[token - PipeLength]);
        }

        return line;
    }

    // [STATUS] overrules a link's own line, and a later line there an earlier one. False if it does not mention the link.
    private bool TrySetStatus(Link link, string value)
    {
        var single = document.Lines(Section.Status, link.Id).LastOrDefault(line => line.Count == 2);
        var range = _statusRanges.Value.LastOrDefault(line => StatusParser.IsInRange(link.Id, line[0], line[1]));
        if (range is not null && !(single?.End > range.End))
        {
            document.Append(Section.Status, [link.Id, value]);
        }
        else if (single is not null)
        {
            single[1] = value;
        }

        return (single ?? range) is not null;
    }

    private void Shut(Pipe pipe)
    {
        if (pipe.StartsClosed)
        {
            return;
        }

        // EPANET refuses a status for a pipe whose own line gives it a check valve.
        bool isDecided = TrySetStatus(pipe, Closed);
        if (isDecided && !pipe.HasCheckValve)
        {
            return;
        }

        var line = CompleteLineOf(pipe);
        if (line.Count == PipeMinorLoss)
        {
            line.Set(PipeMinorLoss, 0);
        }

        bool omitsMinorLoss = line.Number(PipeMinorLoss) is null;
        line[omitsMinorLoss ? PipeMinorLoss : PipeStatus] = Closed;
    }

    private void SetSetting(Valve valve, double setting)
    {
        if (valve.Kind == ValveKind.GeneralPurpose)
        {
            throw new ArgumentException($"Valve '{valve.Id}' is a GPV, which has no setting.");
        }

        double unit = _units.Setting(valve);
        double after = setting / unit;
        double? before = valve.Setting / unit;
        if (before is { } same && InpLine.Format(same) == InpLine.Format(after))
        {
            return;
        }

        ArgumentOutOfRangeException.ThrowIfLessThan(setting, 0);
        if (!TrySetStatus(valve, InpLine.Format(after)))
        {
            document.Lines(Section.Valves, valve.Id).Single().Set(ValveSetting, after);
        }

        if (before is { } old && _later.Value[valve.Id].ToList() is [var first, ..] later)
        {
            bool holdsPressure = valve.Kind is ValveKind.PressureReducing or ValveKind.PressureSustaining or ValveKind.PressureBreaker;
            later.ForEach(line => line.Change(given => holdsPressure || old <= 0 ? Math.Max(0, given + after - old) : given * after / old));
            Warnings.Add(new Warning(
                $"The setting of valve '{valve.Id}' goes from {InpLine.Format(old)} to {InpLine.Format(after)}. The settings that controls "
                + $"and rules give it or test for were moved with it, on {Wording.Count(later.Count, "line")}, so that they act as before.",
                document.Network.Source,
                first.Line.Line));
        }
    }
}
