using System.Collections.Immutable;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads [RULES], which has one clause to a line.</summary>
internal sealed class RuleParser(Draft draft)
{
    private readonly List<Rule> _rules = [];
    private readonly List<Premise> _premises = [];
    private readonly List<LinkAction> _then = [];
    private readonly List<LinkAction> _else = [];
    private Clause _part = Clause.Unknown;
    private string _id = "";
    private int _line;
    private double _priority;
    private bool _disabled;

    private enum Clause
    {
        Unknown = -1,
        Rule,
        If,
        Then,
        Else,
        Priority,
        Disabled,
        And,
        Or,
    }

    public ImmutableArray<Rule> Read()
    {
        // After a clause out of place the rest of its rule would only give errors that follow from it.
        bool lost = false;
        for (var row = draft.Text.Rows(Section.Rules); row.Next();)
        {
            var clause = (Clause)row.Match(0, "RULE", "IF", "THEN", "ELSE", "PRIO", "DISABLED", "AND", "OR");
            if (clause == Clause.Rule)
            {
                Finish();
                Begin(row);
                lost = false;
            }
            else if (!lost && !TryRead(row, clause))
            {
                row.Error(
                    $"A clause that begins with {row.Quote(0)} cannot stand here.",
                    "Write a rule as RULE, IF, any AND or OR, THEN, any AND, and perhaps ELSE and PRIORITY, each on its own line.");
                lost = true;
            }
        }

        Finish();
        return [.. _rules];
    }

    private void Begin(Row row)
    {
        row.EndsAfter(2);
        if (row.Count == 1)
        {
            row.Warn("The rule has no name, which EPANET does not allow.");
        }

        (_part, _id, _line, _priority, _disabled) = (Clause.Rule, row[1].ToString(), row.Line, 0, false);
        _premises.Clear();
        _then.Clear();
        _else.Clear();
    }

    private void Finish()
    {
        if (_part is Clause.Rule or Clause.If)
        {
            draft.Findings.Warn(_line, $"Rule '{Row.Shorten(_id)}' has no THEN and does nothing.");
        }
        else if (!_disabled && _then.Count + _else.Count > 0)
        {
            _rules.Add(new Rule(_id, [.. _premises], [.. _then], [.. _else], _priority));
        }
    }

    private bool TryRead(Row row, Clause clause)
    {
        switch (clause, _part)
        {
            case (Clause.If, Clause.Rule) or (Clause.And or Clause.Or, Clause.If):
                _part = Clause.If;
                if (PremiseParser.Read(draft, row, clause == Clause.Or) is { } premise)
                {
                    _premises.Add(premise);
                }

                return true;
            case (Clause.Then, Clause.If) or (Clause.Else, Clause.Then) or (Clause.And, Clause.Then or Clause.Else):
                _part = clause == Clause.And ? _part : clause;
                ReadAction(row, _part == Clause.Then ? _then : _else);
                return true;
            case (Clause.Priority, Clause.Then or Clause.Else or Clause.Disabled):
                (_part, _priority) = (clause, row.Number(1, "priority"));
                return true;
            case (Clause.Disabled, Clause.Then or Clause.Else or Clause.Priority):
                (_part, _disabled) = (clause, true);
                return true;
            default:
                return false;
        }
    }

    private void ReadAction(Row row, List<LinkAction> actions)
    {
        if (row.Count != 6)
        {
            row.Error("The action does not have six words.", "Write it like THEN PUMP P1 STATUS IS OPEN or THEN VALVE V1 SETTING IS 30.");
        }
        else if (draft.Links.Get(row, 2) is { } link && ControlParser.ReadAction(draft, row, 5, link) is { } action)
        {
            actions.Add(action);
        }
    }
}
