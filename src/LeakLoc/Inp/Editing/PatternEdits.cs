namespace LeakLoc.Inp.Editing;

/// <summary>Replaces the multipliers of patterns, and adds patterns.</summary>
internal sealed class PatternEdits(InpDocument document)
{
    // As EPANET saves them.
    private const int FactorsPerLine = 6;

    // The ID that each new pattern was given, by the one that it was asked for under.
    private readonly Dictionary<string, string> _added = [];

    public void Apply(InpChanges changes)
    {
        foreach (var (id, factors) in changes.Patterns.OrderBy(pattern => pattern.Key, StringComparer.Ordinal))
        {
            if (factors.Count == 0)
            {
                throw new ArgumentException($"Pattern '{id}' needs a multiplier.");
            }

            if (LinesOf(id).Any())
            {
                Replace(id, factors);
            }
            else
            {
                Add(id, factors);
            }
        }
    }

    /// <summary>A pattern's ID in the edited file.</summary>
    public string Require(string id) =>
        _added.GetValueOrDefault(id) ?? (LinesOf(id).Any() ? id : throw new ArgumentException($"The model has no pattern '{id}'."));

    private static IEnumerable<string[]> Rows(string id, IEnumerable<double> factors) =>
        factors.Select(InpLine.Format).Chunk(FactorsPerLine).Select(chunk => (string[])[id, .. chunk]);

    private IEnumerable<InpLine> LinesOf(string id) => document.Lines(Section.Patterns, id).Where(line => line.Count > 1);

    private void Replace(string id, IReadOnlyList<double> factors)
    {
        List<InpLine> lines = [.. LinesOf(id)];
        int next = 0;
        foreach (var line in lines)
        {
            int token = 1;
            while (token < line.Count && next < factors.Count)
            {
                line.Set(token++, factors[next++]);
            }

            // An ID with no factor is an error to EPANET.
            line.CutFrom(token > 1 ? token : 0);
        }

        foreach (string[] row in Rows(id, factors.Skip(next)))
        {
            document.InsertAfter(lines[^1], row);
        }
    }

    private void Add(string wanted, IReadOnlyList<double> factors)
    {
        // One with the default's ID would change every demand that has no pattern.
        string id = NewId.Like(wanted, each => LinesOf(each).Any() || _added.ContainsValue(each) || each == document.DefaultPattern);
        _added[wanted] = id;
        foreach (string[] row in Rows(id, factors))
        {
            document.Append(Section.Patterns, row);
        }
    }
}
