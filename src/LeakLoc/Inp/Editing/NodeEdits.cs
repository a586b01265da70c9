using LeakLoc.Model;

namespace LeakLoc.Inp.Editing;

/// <summary>Changes junctions' demands and emitters, and reservoirs' heads.</summary>
internal sealed class NodeEdits(InpDocument document, PatternEdits patterns)
{
    // Where a demand stands under [JUNCTIONS] and under [DEMANDS]. Its pattern follows it.
    private const int JunctionDemand = 2;
    private const int CategoryDemand = 1;

    private readonly FileUnits _units = document.Units;

    public void Apply(InpChanges changes)
    {
        foreach (var (id, head) in changes.Heads)
        {
            SetHead(document.Node<Reservoir>(id), head);
        }

        foreach (var (id, coefficient) in changes.Emitters.OrderBy(emitter => document.Network.NodeIndex(emitter.Key)))
        {
            SetEmitter(document.Node<Junction>(id), coefficient);
        }

        foreach (var (id, factor) in changes.DemandFactors)
        {
            ScaleDemands(document.Node<Junction>(id), factor);
        }

        foreach (var ((id, category), pattern) in changes.DemandPatterns)
        {
            SetPattern(document.Node<Junction>(id), category, patterns.Require(pattern));
        }

        // Last, because a demand that moves to [DEMANDS] takes its new size and pattern with it.
        var byJunction = changes.AddedDemands.GroupBy(demand => demand.Junction);
        foreach (var added in byJunction.OrderBy(added => document.Network.NodeIndex(added.Key)))
        {
            AddDemands(document.Node<Junction>(added.Key), added);
        }
    }

    private InpLine LineOf(Junction junction) => document.Lines(Section.Junctions, junction.Id).Single();

    private List<InpLine> CategoriesOf(Junction junction) => [.. document.Lines(Section.Demands, junction.Id)];

    private void SetHead(Reservoir reservoir, double head)
    {
        var line = document.Lines(Section.Reservoirs, reservoir.Id).Concat(document.Lines(Section.Tanks, reservoir.Id)).Single();

        // A tank of no diameter keeps its level, and its floor moves.
        double level = reservoir.Head - reservoir.Elevation;
        line.Set(1, (head - level) / _units.Length);
    }

    private void SetEmitter(Junction junction, double coefficient)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(coefficient, 0);
        double value = coefficient / _units.Emitter(document.Network.Options.EmitterExponent);
        if (document.Lines(Section.Emitters, junction.Id).LastOrDefault() is { } line)
        {
            line.Set(1, value);
        }
        else if (value != 0)
        {
            document.Append(Section.Emitters, [junction.Id, InpLine.Format(value)]);
        }
    }

    // A demand under [JUNCTIONS] that categories overrule is scaled too, since it usually repeats the first of them.
    private void ScaleDemands(Junction junction, double factor)
    {
        LineOf(junction).Scale(JunctionDemand, factor);
        CategoriesOf(junction).ForEach(line => line.Scale(CategoryDemand, factor));
    }

    private void SetPattern(Junction junction, int category, string pattern)
    {
        if (category < 0 || category >= junction.Demands.Length)
        {
            throw new ArgumentOutOfRangeException(nameof(category), category, $"Junction '{junction.Id}' has no such demand.");
        }

        if (junction.Demands[category].Pattern?.Id != pattern)
        {
            var categories = CategoriesOf(junction);
            var (line, demand) = categories.Count > 0 ? (categories[category], CategoryDemand) : (LineOf(junction), JunctionDemand);
            line[demand + 1] = pattern;
        }
    }

    private void AddDemands(Junction junction, IEnumerable<AddedDemand> demands)
    {
        // A junction's first line under [DEMANDS] replaces its demand under [JUNCTIONS], which must therefore be repeated.
        if (CategoriesOf(junction).Count == 0 && !junction.Demands.IsEmpty)
        {
            var line = LineOf(junction);
            string[] pattern = line.Count > JunctionDemand + 1 ? [line[JunctionDemand + 1]] : [];
            document.Append(Section.Demands, [junction.Id, line[JunctionDemand], .. pattern]);
        }

        foreach (var demand in demands)
        {
            string flow = InpLine.Format(demand.BaseFlow / _units.Flow);
            document.Append(Section.Demands, [junction.Id, flow, patterns.Require(demand.Pattern)], demand.Category);
        }
    }
}
