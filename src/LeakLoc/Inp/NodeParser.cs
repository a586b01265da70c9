using System.Collections.Immutable;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads [JUNCTIONS], [RESERVOIRS] and [TANKS], and the outflows of [DEMANDS] and [EMITTERS].</summary>
internal sealed class NodeParser(Draft draft)
{
    private readonly Catalog<Node> _nodes = draft.Nodes;
    private readonly FileUnits _units = draft.Units;
    private readonly Pattern? _defaultPattern = draft.Tables.FindPattern(draft.Options.DefaultPattern);
    private bool _lacksDefaultPattern;

    public void Read()
    {
        for (var row = draft.Text.Rows(Section.Junctions); row.Next();)
        {
            if (_nodes.NewId(row) is { } id)
            {
                _nodes.Add(row, id, ReadJunction(row, id));
            }
        }

        // EPANET tells a reservoir from a tank by the number of values, in either section.
        for (var row = draft.Text.Rows(Section.Reservoirs, Section.Tanks); row.Next();)
        {
            if (_nodes.NewId(row) is { } id)
            {
                _nodes.Add(row, id, row.Count is 2 or 3 ? ReadReservoir(row, id) : ReadTank(row, id));
            }
        }

        ReadDemands();
        ReadEmitters();

        // EPANET's editor writes "Pattern 1" into every file, whether or not there is such a pattern.
        if (_lacksDefaultPattern && draft.Tables.HasPatterns && draft.Options.DefaultPattern is not ("1" or ""))
        {
            draft.Findings.Warn(
                draft.Options.DefaultPatternLine,
                $"The default pattern '{Row.Shorten(draft.Options.DefaultPattern)}' is not defined, so demands with no pattern are constant.");
        }
    }

    private Junction ReadJunction(Row row, string id)
    {
        if (row.Count == 1)
        {
            row.Warn($"Junction {row.Quote(0)} has no elevation and is put at 0.");
        }

        row.EndsAfter(4);
        return new Junction(id, row.Count > 1 ? row.Number(1, "elevation") * _units.Length : 0)
        {
            Demands = row.Count > 2 && ReadDemand(row, 2) is { BaseFlow: not 0 } demand ? [demand] : [],
        };
    }

    private Demand ReadDemand(Row row, int token)
    {
        var demand = new Demand(row.Number(token, "demand") * _units.Flow, draft.Tables.Pattern(row, token + 1) ?? _defaultPattern);
        _lacksDefaultPattern |= demand is { BaseFlow: not 0, Pattern: null };
        return demand;
    }

    private Reservoir ReadReservoir(Row row, string id) =>
        new(id, row.Number(1, "head") * _units.Length) { HeadPattern = draft.Tables.Pattern(row, 2) };

    private Node? ReadTank(Row row, string id)
    {
        string form = row.Section == Section.Tanks
            ? "ID, elevation, initial level, minimum level, maximum level, diameter"
            : "ID, head and perhaps a pattern";
        if (row.Count < 6)
        {
            row.Error($"{row.Quote(0)} has the values of neither a reservoir nor a tank.", $"Write it as: {form}.");
            return null;
        }

        row.EndsAfter(9);
        int errors = draft.Findings.ErrorCount;
        double elevation = row.Number(1, "elevation") * _units.Length;
        double initial = row.NotNegative(2, "initial level") * _units.Length;
        double min = row.NotNegative(3, "minimum level") * _units.Length;
        double max = row.NotNegative(4, "maximum level") * _units.Length;
        double diameter = row.NotNegative(5, "diameter") * _units.Length;

        // The volume below the minimum level never moves, so it is only checked.
        _ = row.Count > 6 ? row.NotNegative(6, "minimum volume") : 0;
        bool hasCurve = row[7] is not ("" or "*");
        bool overflows = row.Count > 8 && row.Either(8, "overflow choice", "YES", "NO", "YES or NO");
        if (draft.Findings.ErrorCount > errors)
        {
            return null;
        }

        if (diameter == 0)
        {
            string curve = hasCurve ? " and its volume curve is unused" : "";
            row.Warn($"Tank {row.Quote(0)} has a diameter of 0, so its level never changes{curve}.");
            return new Reservoir(id, elevation) { Head = elevation + initial };
        }

        if (initial < min || initial > max)
        {
            row.Error(
                $"The initial level of tank {row.Quote(0)} is not between its minimum and maximum levels.",
                "Check the order: elevation, initial level, minimum level, maximum level.");
            return null;
        }

        return new Tank(id, elevation, initial, min, max, diameter)
        {
            VolumeCurve = hasCurve ? ReadVolumeCurve(row, min, max) : null,
            CanOverflow = overflows,
        };
    }

    private Curve? ReadVolumeCurve(Row row, double min, double max)
    {
        if (draft.Tables.Curve(row, 7, _units.Length, _units.Volume) is not { } curve)
        {
            return null;
        }

        if (min < curve.X[0] || max > curve.X[^1])
        {
            row.Error($"The levels of tank {row.Quote(0)} go beyond its volume curve {row.Quote(7)}.",
                "Extend the curve over all of them.");
        }
        else if (curve.Y[^1] <= curve.Y[0] || Enumerable.Range(1, curve.Y.Length - 1).Any(i => curve.Y[i] < curve.Y[i - 1]))
        {
            row.Error($"The volume curve {row.Quote(7)} of tank {row.Quote(0)} does not rise.",
                "Give each point as a level, then a volume.");
        }

        return curve;
    }

    // A junction's lines here replace the demand that it has under [JUNCTIONS].
    private void ReadDemands()
    {
        Dictionary<int, ImmutableArray<Demand>.Builder> categories = [];
        for (var row = draft.Text.Rows(Section.Demands); row.Next();)
        {
            if (row.Is(0, "MULT") && !_nodes.TryFind(row[0], out _))
            {
                row.Warn("MULTIPLY under [DEMANDS] is read as the demand multiplier. EPANET 2.3 needs it under [OPTIONS].");
                draft.Options.SetMultiplier(row, 1);
            }
            else if (FindJunction(row, "demand") is >= 0 and int index)
            {
                row.EndsAfter(3);
                if (!categories.TryGetValue(index, out var demands))
                {
                    categories[index] = demands = ImmutableArray.CreateBuilder<Demand>(1);
                }

                demands.Add(ReadDemand(row, 1));
            }
        }

        foreach (var (index, demands) in categories)
        {
            _nodes.Items[index] = (Junction)_nodes.Items[index] with { Demands = demands.DrainToImmutable() };
        }
    }

    private void ReadEmitters()
    {
        double unit = _units.Emitter(draft.Options.Hydraulics.EmitterExponent);
        for (var row = draft.Text.Rows(Section.Emitters); row.Next();)
        {
            if (FindJunction(row, "emitter") is >= 0 and int index)
            {
                row.EndsAfter(2);
                double coefficient = row.NotNegative(1, "emitter coefficient") * unit;
                _nodes.Items[index] = (Junction)_nodes.Items[index] with { EmitterCoefficient = coefficient };
            }
        }
    }

    private int FindJunction(Row row, string what)
    {
        int index = _nodes.Require(row, 0);
        if (index < 0 || _nodes.Items[index] is Junction)
        {
            return index;
        }

        row.Warn($"The {what} at {row.Quote(0)} is ignored, as in EPANET, because that node is not a junction.");
        return -1;
    }
}
