using System.Globalization;
using System.Text;
using LeakLoc.Model;

namespace LeakLoc.Inp.Editing;

/// <summary>Replaces the multipliers of patterns, and adds patterns.</summary>
internal sealed class PatternEdits(InpDocument document)
{
    // As EPANET saves them.
    private const int FactorsPerLine = 6;

    private readonly Dictionary<string, IReadOnlyList<double>> _written = [];

    public void Apply(InpChanges changes)
    {
        foreach (var (id, factors) in changes.Patterns.OrderBy(pattern => pattern.Key, StringComparer.Ordinal))
        {
            Write(id, factors);
        }
    }

    /// <summary>The ID, if the edited file has such a pattern.</summary>
    public string Require(string id) => Exists(id) ? id : throw new ArgumentException($"The model has no pattern '{id}'.");

    /// <summary>Adds a multiple of a pattern, which other elements may share, and gives the new ID.</summary>
    public string AddScaledCopy(Pattern pattern, double factor)
    {
        string id = Enumerable.Range(1, int.MaxValue).Select(number => string.Create(CultureInfo.InvariantCulture, $"speed-{number}"))
            .First(candidate => !Exists(candidate) && candidate != document.DefaultPattern);
        Write(id, [.. _written.GetValueOrDefault(pattern.Id, pattern.Factors).Select(speed => speed * factor)]);
        return id;
    }

    private static IEnumerable<string[]> Rows(string id, IEnumerable<double> factors) =>
        factors.Select(InpLine.Format).Chunk(FactorsPerLine).Select(chunk => (string[])[id, .. chunk]);

    private bool Exists(string id) => _written.ContainsKey(id) || LinesOf(id).Any();

    private IEnumerable<InpLine> LinesOf(string id) => document.Lines(Section.Patterns, id).Where(line => line.Count > 1);

    private void Write(string id, IReadOnlyList<double> factors)
    {
        if (factors.Count == 0)
        {
            throw new ArgumentException($"Pattern '{id}' needs a multiplier.");
        }

        if (Exists(id))
        {
            Replace(id, factors);
        }
        else
        {
            Add(id, factors);
        }

        _written[id] = factors;
    }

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

    private void Add(string id, IReadOnlyList<double> factors)
    {
        if (Encoding.UTF8.GetByteCount(id) is 0 or > Epanet.MaxIdBytes || id.Any(c => c is <= ' ' or ';' or '"' or '['))
        {
            throw new ArgumentException($"EPANET cannot read '{id}' as the ID of a pattern.");
        }

        if (id == document.DefaultPattern)
        {
            throw new ArgumentException($"A new pattern '{id}' would become the default, and change every demand that has no pattern.");
        }

        foreach (string[] row in Rows(id, factors))
        {
            document.Append(Section.Patterns, row);
        }
    }
}
