using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads [PIPES], [PUMPS], [VALVES], [LEAKAGE] and the links' [TAGS].</summary>
internal sealed class LinkParser(Draft draft)
{
    // 0.6·√(2·32.2) ft^0.5/s for a discharge coefficient of 0.6, times 1e-6 m² per mm².
    private const double OrificeFactor = 4.8149766e-6;

    private readonly Catalog<Link> _links = draft.Links;
    private readonly FileUnits _units = draft.Units;
    private readonly HeadLossFormula _formula = draft.Options.Hydraulics.HeadLoss;

    public void Read()
    {
        for (var row = draft.Text.Rows(Section.Pipes, Section.Valves); row.Next();)
        {
            if (_links.NewId(row) is { } id)
            {
                _links.Add(row, id, ReadLink(row, id));
            }
        }

        for (var row = draft.Text.Rows(Section.Leakage); row.Next();)
        {
            ReadLeakage(row);
        }

        for (var row = draft.Text.RowsUnchecked(Section.Tags); row.Next();)
        {
            ReadTag(row);
        }
    }

    private Link? ReadLink(Row row, string id)
    {
        bool complete = row.Section switch
        {
            Section.Pipes => row.Requires(3, "ID, start node, end node, length, diameter, roughness"),
            Section.Pumps => row.Requires(4, "ID, start node, end node, then HEAD and a curve or POWER and a value"),
            _ => row.Requires(5, "ID, start node, end node, diameter, type, setting"),
        };
        if (!complete)
        {
            return null;
        }

        string? from = draft.Nodes.Get(row, 1)?.Id, to = draft.Nodes.Get(row, 2)?.Id;
        if (from is not null && ReferenceEquals(from, to))
        {
            row.Error($"{row.Quote(0)} starts and ends at the same node, {row.Quote(1)}.", "Correct one of its ends, or remove it.");
            to = null;
        }

        // A link with a bad end is still read, with stand-ins that no ID can equal, for the sake of its other errors.
        var (start, end) = (from ?? ";from", to ?? ";to");
        Link? link = row.Section switch
        {
            Section.Pipes => ReadPipe(row, id, start, end),
            Section.Pumps => ReadPump(row, id, start, end),
            _ => ReadValve(row, id, start, end),
        };
        return from is null || to is null || link is null ? null
            : row.Comment.IsEmpty ? link
            : link with { Description = row.Comment.ToString() };
    }

    private Pipe ReadPipe(Row row, string id, string from, string to)
    {
        var (length, diameter, roughness) = row.Count < 6 ? Defaults(row) : default;
        length = row.Count > 3 ? row.Positive(3, "length") : length;
        diameter = row.Count > 4 ? row.Positive(4, "diameter") : diameter;
        roughness = row.Count > 5 ? row.Positive(5, "roughness") : roughness;
        roughness *= _units.Roughness(_formula);

        // The minor loss may be left out before the status.
        int status = row.Count < 7 ? -1 : row.Match(row.Count == 7 ? 6 : 7, "OPEN", "CLOSED", "CV");
        if (row.Count > 7 && status < 0)
        {
            row.Unexpected(7, "pipe status", "OPEN, CLOSED or CV");
        }

        row.EndsAfter(8);
        return new Pipe(id, from, to, length * _units.Length, diameter * _units.Diameter, roughness)
        {
            MinorLoss = row.Count > 7 || (row.Count == 7 && status < 0) ? row.NotNegative(6, "minor loss coefficient") : 0,
            StartsClosed = status == 1,
            HasCheckValve = status == 2,
        };
    }

    // EPANET's defaults follow the options that it has read by the time it meets the pipe.
    private (double Length, double Diameter, double Roughness) Defaults(Row row)
    {
        row.Warn($"Pipe {row.Quote(0)} lacks its length, diameter or roughness, so EPANET's default is used.");
        bool metric = _units.IsMetric && draft.Options.UnitsLine < row.Line;
        double roughness = draft.Options.HeadLossLine > row.Line ? 130 : _formula switch
        {
            HeadLossFormula.DarcyWeisbach => 0.0005,
            HeadLossFormula.ChezyManning => 0.01,
            _ => 130,
        };
        return metric ? (100, 254, roughness) : (330, 10, roughness);
    }

    private Pump? ReadPump(Row row, string id, string from, string to)
    {
        if (Numbers.TryParse(row[3], out _))
        {
            return ReadVersion1Curve(row) is { } old ? new Pump(id, from, to, old) : null;
        }

        int errors = draft.Findings.ErrorCount;
        PumpCurve? head = null, power = null;
        Pattern? pattern = null;
        double speed = 1;
        for (int token = 3; token < row.Count; token += 2)
        {
            switch (row.Match(token, "HEAD", "POWE", "SPEE", "PATT"))
            {
                case < 0 when token + 1 == row.Count:
                    // Old files end the line with a price of energy.
                    row.Warn($"The end of pump {row.Quote(0)}, {row.Quote(token)}, follows no keyword and is ignored, as in EPANET.");
                    break;
                case < 0:
                    row.Unexpected(token, "pump keyword", "HEAD, POWER, SPEED or PATTERN, each with its value");
                    return null;
                case >= 0 when token + 1 == row.Count:
                    row.Warn($"{row.Quote(token)} of pump {row.Quote(0)} has no value and is ignored.");
                    break;
                case 0:
                    head = draft.Tables.Curve(row, token + 1, _units.Flow, _units.Length) is { } points ? Fit(row, points) : null;
                    break;
                case 1:
                    row.CheckAbbreviation(token);
                    power = new PumpCurve.ConstantPower(row.Positive(token + 1, "power") * _units.Power);
                    break;
                case 2:
                    speed = row.NotNegative(token + 1, "speed");
                    break;
                default:
                    pattern = draft.Tables.Pattern(row, token + 1);
                    break;
            }
        }

        if (pattern is not null && pattern.Factors.Any(factor => factor < 0))
        {
            row.Error($"The speed pattern of pump {row.Quote(0)} has a negative factor.", "Use 0 to stop the pump.");
        }

        if ((head ?? power) is { } curve)
        {
            // Whether a speed of 0 shuts the pump is settled by IdlePumps, once the rules are known.
            return new Pump(id, from, to, curve) { Speed = speed, SpeedPattern = pattern };
        }

        // Where the curve itself was at fault, that has been said.
        if (draft.Findings.ErrorCount == errors && !Enumerable.Range(3, row.Count - 4).Any(token => row.Is(token, "HEAD")))
        {
            row.Error($"Pump {row.Quote(0)} has neither a curve nor a power.", "Add HEAD and a curve's ID, or POWER and a value.");
        }

        return null;
    }

    private PumpCurve? ReadVersion1Curve(Row row)
    {
        row.Warn($"Pump {row.Quote(0)} is read in the form of EPANET 1, which EPANET 2.3 no longer reads.");
        if (row.Count == 4)
        {
            return new PumpCurve.ConstantPower(row.Positive(3, "power") * _units.Power);
        }

        if (row.Count is 6 or 7)
        {
            row.Error(
                $"The numbers of pump {row.Quote(0)} describe no curve.",
                "Give a power; a head and a flow; or a shut-off head and two pairs of head and flow.");
            return null;
        }

        double Head(int token) => row.Number(token, "head") * _units.Length;
        double Flow(int token) => row.Number(token, "flow") * _units.Flow;
        return Fit(row, row.Count == 5 ? new Curve([Flow(4)], [Head(3)]) : new Curve([0, Flow(5), Flow(7)], [Head(3), Head(4), Head(6)]));
    }

    private static PumpCurve? Fit(Row row, Curve points)
    {
        var curve = PumpCurve.Fit(points);
        if (curve is null)
        {
            row.Error(
                $"The curve of pump {row.Quote(0)} describes no pump.",
                "Give each point as a flow and a head, with heads that fall as flows rise.");
        }

        return curve;
    }

    private Valve? ReadValve(Row row, string id, string from, string to)
    {
        double diameter = row.Positive(3, "diameter") * _units.Diameter;
        var kind = (ValveKind)row.Match(4, "PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV");
        if (kind < 0)
        {
            row.Unexpected(4, "valve type", "PRV, PSV, PBV, FCV, TCV, GPV or PCV");
            return null;
        }

        row.EndsAfter(kind == ValveKind.PositionalControl ? 8 : 7);
        var valve = new Valve(
            id, from, to, kind, diameter)
        { MinorLoss = row.Count > 6 ? row.NotNegative(6, "minor loss coefficient") : 0 };
        if (kind == ValveKind.GeneralPurpose)
        {
            return row.Requires(6, "ID, start node, end node, diameter, GPV, curve")
                ? valve with { Curve = draft.Tables.Curve(row, 5, _units.Flow, _units.Length) }
                : null;
        }

        if (row.Count == 5)
        {
            row.Warn($"Valve {row.Quote(0)} has no setting, so 0 is used.");
        }

        return valve with
        {
            Setting = row.Count > 5 ? row.Number(5, "setting") * _units.Setting(kind) : 0,
            Curve = kind == ValveKind.PositionalControl && row[7] is not ("" or "*") ? draft.Tables.Curve(row, 7, 1, 1) : null,
        };
    }

    private void ReadTag(Row row)
    {
        if (row.Count > 2 && row.Is(0, "LINK") && _links.TryFind(row[1], out int index) && index >= 0)
        {
            // Other programs write tags of several words with no quotes.
            string tag = string.Join(' ', Enumerable.Range(2, row.Count - 2).Select(token => row[token].ToString()));
            _links.Items[index] = _links.Items[index] with { Tag = tag.Length > 0 ? tag : null };
        }
    }

    private void ReadLeakage(Row row)
    {
        int index = _links.Require(row, 0);
        double area = row.NotNegative(1, "leak area"), expansion = row.NotNegative(2, "leak expansion");
        row.EndsAfter(3);
        if (index >= 0 && _links.Items[index] is Pipe pipe)
        {
            // Area is in mm² and expansion in mm² per metre of head, both per 100 of the file's length units.
            double perSquareMillimetre = OrificeFactor * Epanet.Cfs / Math.Pow(Epanet.Foot, 2.5) * pipe.Length / _units.Length / 100;
            _links.Items[index] = pipe with
            {
                FixedAreaLeakage = area * perSquareMillimetre,
                VariableAreaLeakage = expansion * perSquareMillimetre,
            };
        }
        else if (index >= 0)
        {
            row.Warn($"The leakage of {row.Quote(0)} is ignored, as in EPANET, because that link is not a pipe.");
        }
    }
}
