using LeakLoc.Model;

namespace LeakLoc.Inp.Editing;

/// <summary>Changes pipes' sizes and statuses, valves' settings and pumps' speeds, on whichever lines decide them.</summary>
internal sealed class LinkEdits(InpDocument document, PatternEdits patterns)
{
    // The places of values on the lines of pipes, valves and pumps.
    private const int PipeLength = 3;
    private const int PipeDiameter = 4;
    private const int PipeRoughness = 5;
    private const int PipeMinorLoss = 6;
    private const int PipeStatus = 7;
    private const int ValveSetting = 5;
    private const int FirstPumpKeyword = 3;

    private const string Closed = "Closed";

    private readonly FileUnits _units = document.Units;
    private readonly double _roughnessUnit = document.Units.Roughness(document.Network.HeadLoss);
    private readonly Lazy<ILookup<string, ActionLine>> _actions = new(() => ActionLine.AllIn(document).ToLookup(action => action.Link));
    private readonly Lazy<InpLine[]> _statusRanges = new(() => [.. document.Lines(Section.Status).Where(line => line.Count > 2)]);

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

        foreach (string id in changes.ShutPipes.OrderBy(document.Network.LinkIndex))
        {
            Shut(document.Link<Pipe>(id));
        }

        foreach (var (id, setting) in changes.Settings.OrderBy(valve => document.Network.LinkIndex(valve.Key)))
        {
            SetSetting(document.Link<Valve>(id), setting);
        }

        foreach (var (id, speed) in changes.Speeds.OrderBy(pump => document.Network.LinkIndex(pump.Key)))
        {
            SetSpeed(document.Link<Pump>(id), Require.Positive(speed));
        }
    }

    // The place of the value after the last such keyword, which is the one that counts; -1 if there is none.
    private static int ValueAfter(InpLine pump, string stem)
    {
        int found = -1;
        for (int token = FirstPumpKeyword; token + 1 < pump.Count; token += 2)
        {
            found = pump.Is(token, stem) ? token + 1 : found;
        }

        return found;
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

        if (before is { } old)
        {
            bool holdsPressure = valve.Kind is ValveKind.PressureReducing or ValveKind.PressureSustaining or ValveKind.PressureBreaker;
            foreach (var action in _actions.Value[valve.Id])
            {
                if (action.Setting is { } given)
                {
                    action.Set(holdsPressure || old <= 0 ? Math.Max(0, given + after - old) : given * after / old);
                }
            }
        }
    }

    private void SetSpeed(Pump pump, double speed)
    {
        bool runs = pump.Speed > 0;
        double ratio = speed / (runs ? pump.Speed : 1);
        if (InpLine.Format(ratio) == "1")
        {
            return;
        }

        var line = document.Lines(Section.Pumps, pump.Id).Single();
        if (runs && !TrySetStatus(pump, InpLine.Format(speed)))
        {
            SetFirstSpeed(line, speed);
        }

        if (pump.SpeedPattern is { } pattern)
        {
            line[ValueAfter(line, "PATT")] = patterns.AddScaledCopy(pattern, ratio);
        }

        foreach (var action in _actions.Value[pump.Id])
        {
            if ((action.Opens ? 1 : action.Setting) is { } given)
            {
                action.Set(given * ratio);
            }
        }
    }

    private void SetFirstSpeed(InpLine pump, double speed)
    {
        bool isInPairs = pump.Number(FirstPumpKeyword) is null && (pump.Count - FirstPumpKeyword) % 2 == 0;
        if (ValueAfter(pump, "SPEE") is >= 0 and int token)
        {
            pump.Set(token, speed);
        }
        else if (isInPairs)
        {
            pump[pump.Count] = "SPEED";
            pump.Set(pump.Count, speed);
        }
        else
        {
            document.Append(Section.Status, [pump[0], InpLine.Format(speed)]);
        }
    }
}
