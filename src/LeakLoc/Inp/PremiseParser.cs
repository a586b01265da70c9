using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads one condition of a rule.</summary>
internal static class PremiseParser
{
    // EPANET's margin for a comparison, in the file's units.
    private const double Tolerance = 0.001;

    /// <summary>The premise on a line; null after an error.</summary>
    public static Premise? Read(Draft draft, Row row, bool isOr)
    {
        int subject = row.Match(1, "SYST", "JUNC", "RESER", "TANK", "NODE", "PIPE", "PUMP", "VALVE", "LINK");
        if (subject < 0)
        {
            row.Unexpected(1, "object", "JUNCTION, RESERVOIR, TANK, NODE, PIPE, PUMP, VALVE, LINK or SYSTEM");
            return null;
        }

        int value = subject == 0 ? 4 : 5;
        if (!row.Requires(value + 1, "IF object id variable relation value, or IF SYSTEM variable relation value"))
        {
            return null;
        }

        row.CheckAbbreviation(1);
        row.CheckAbbreviation(value - 2);
        var target = subject == 0 ? OfSystem(draft, row) : subject <= 4 ? OfNode(draft, row) : OfLink(draft, row);
        if (ReadRelation(row, value - 1) is not { } relation || target is not var (variable, element, unit))
        {
            return null;
        }

        var premise = new Premise(isOr, variable, element, relation, 0, 0);
        if (variable is RuleVariable.Time or RuleVariable.ClockTime)
        {
            return premise with { Value = (long)row.Seconds(value, row.Count) };
        }

        if (row.Count > value + 1)
        {
            row.Error($"The condition goes on after its value {row.Quote(value)}.", "Give one relation and one value, with no unit.");
            return null;
        }

        if (variable == RuleVariable.Status)
        {
            return ReadStatus(row, premise);
        }

        // Fill and drain times are written in hours but compared in seconds.
        bool isTime = variable is RuleVariable.FillTime or RuleVariable.DrainTime;
        return premise with { Value = row.Number(value, "condition's value") * unit, Tolerance = Tolerance * (isTime ? 1 : unit) };
    }

    private static Target? OfSystem(Draft draft, Row row) => row.Match(2, "DEMA", "TIME", "CLOCKTIME") switch
    {
        0 => new Target(RuleVariable.SystemDemand, null, draft.Units.Flow),
        1 => new Target(RuleVariable.Time, null, 1),
        2 => new Target(RuleVariable.ClockTime, null, 1),
        _ => Unknown(row, 2, "DEMAND, TIME or CLOCKTIME"),
    };

    private static Target? OfNode(Draft draft, Row row)
    {
        if (draft.Nodes.Get(row, 2) is not { } node)
        {
            return null;
        }

        int variable = row.Match(3, "DEMA", "HEAD", "GRADE", "LEVEL", "PRES", "FILL", "DRAI");
        if (variable >= 5 && node is not Tank)
        {
            row.Error($"{row.Quote(2)} is not a tank, so it has no {row.Quote(3)}.", "Name a tank, or another variable.");
            return null;
        }

        return variable switch
        {
            0 => new Target(RuleVariable.Demand, node.Id, draft.Units.Flow),
            1 or 2 => new Target(RuleVariable.Head, node.Id, draft.Units.Length),
            3 => new Target(RuleVariable.Pressure, node.Id, draft.Units.Length),
            4 => new Target(RuleVariable.Pressure, node.Id, draft.Units.Pressure),
            5 => new Target(RuleVariable.FillTime, node.Id, TimeOptions.Hour),
            6 => new Target(RuleVariable.DrainTime, node.Id, TimeOptions.Hour),
            _ => Unknown(row, 3, "DEMAND, HEAD, LEVEL, PRESSURE, FILLTIME or DRAINTIME"),
        };
    }

    private static Target? OfLink(Draft draft, Row row) =>
        draft.Links.Get(row, 2) is not { } link ? null : row.Match(3, "FLOW", "STATUS", "SETT") switch
        {
            0 => new Target(RuleVariable.Flow, link.Id, draft.Units.Flow),
            1 => new Target(RuleVariable.Status, link.Id, 1),
            2 when link is Pump or Valve { Kind: not ValveKind.GeneralPurpose } =>
                new Target(RuleVariable.Setting, link.Id, draft.Units.Setting(link)),
            _ => Unknown(row, 3, "FLOW or STATUS, or SETTING for a pump or a valve that has one"),
        };

    private static Target? Unknown(Row row, int token, string choices)
    {
        row.Unexpected(token, "variable", choices);
        return null;
    }

    private static Relation? ReadRelation(Row row, int token)
    {
        Relation? relation = row[token] switch
        {
            "=" => Relation.Equal,
            "<>" => Relation.NotEqual,
            "<" => Relation.Below,
            "<=" => Relation.AtMost,
            ">" => Relation.Above,
            ">=" => Relation.AtLeast,
            _ => row.Match(token, "IS", "NOT", "BELOW", "ABOVE") switch
            {
                0 => Relation.Equal,
                1 => Relation.NotEqual,
                2 => Relation.Below,
                3 => Relation.Above,
                _ => null,
            },
        };
        if (relation is null)
        {
            row.Unexpected(token, "relation", "=, <>, <, <=, >, >=, IS, NOT, BELOW or ABOVE");
        }

        return relation;
    }

    private static Premise? ReadStatus(Row row, Premise premise)
    {
        var status = (RuleStatus)row.Match(5, "OPEN", "CLOSED", "ACTIVE");
        if (status < 0 || premise.Relation is not (Relation.Equal or Relation.NotEqual))
        {
            row.Error($"A status cannot be {row.Quote(4)} {row.Quote(5)}.", "Write IS or NOT, then OPEN, CLOSED or ACTIVE.");
            return null;
        }

        return premise with { Status = status };
    }

    /// <summary>What a premise looks at, with the size in SI of the unit that its value is written in.</summary>
    private sealed record Target(RuleVariable Variable, string? Element, double Unit);
}
