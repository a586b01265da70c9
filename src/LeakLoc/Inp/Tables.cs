using System.Collections.Immutable;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads [PATTERNS] and [CURVES], and hands them to the elements that name them.</summary>
internal sealed class Tables
{
    private const int EpanetTokens = 40;

    private readonly Catalog<Table> _patterns;
    private readonly Catalog<Table> _curves;

    public Tables(InpText text, Findings findings)
    {
        _patterns = new("pattern", "[PATTERNS]", 0, findings);
        _curves = new("curve", "[CURVES]", 0, findings);
        for (var row = text.Rows(Section.Patterns); row.Next();)
        {
            ReadFactors(row);
        }

        for (var row = text.Rows(Section.Curves); row.Next();)
        {
            ReadPoint(row);
        }
    }

    public bool HasPatterns => _patterns.Items.Count > 0;

    public Pattern? FindPattern(string id) => _patterns.TryFind(id, out int index) ? _patterns.Items[index].AsPattern() : null;

    /// <summary>The pattern that a token names; null if the token is absent or, with an error, unknown.</summary>
    public Pattern? Pattern(Row row, int token) => row[token].IsEmpty ? null : _patterns.Get(row, token)?.AsPattern();

    /// <summary>The curve that a token names, in SI; null after an error. Only its user knows its units.</summary>
    public Curve? Curve(Row row, int token, double xUnit, double yUnit)
    {
        if (_curves.Get(row, token) is not { IsFaulty: false } table)
        {
            return null;
        }

        int points = table.Values.Count / 2;
        var x = ImmutableArray.CreateBuilder<double>(points);
        var y = ImmutableArray.CreateBuilder<double>(points);
        for (int i = 0; i < points; i++)
        {
            x.Add(table.Values[2 * i] * xUnit);
            y.Add(table.Values[(2 * i) + 1] * yUnit);
            if (i > 0 && x[i] <= x[i - 1])
            {
                row.Error(
                    $"{row.Quote(0)} uses curve {row.Quote(token)}, whose x values do not rise from point to point.",
                    "Sort its points under [CURVES] by x, with no x twice.");
                return null;
            }
        }

        return new Curve(x.MoveToImmutable(), y.MoveToImmutable());
    }

    private static Table? FindOrAdd(Catalog<Table> catalog, Row row)
    {
        if (catalog.TryFind(row[0], out int index))
        {
            return catalog.Items[index];
        }

        if (catalog.NewId(row) is not { } id)
        {
            return null;
        }

        var table = new Table(id);
        catalog.Add(row, id, table);
        return table;
    }

    private void ReadFactors(Row row)
    {
        if (row.Count == 1)
        {
            row.Warn($"The line of pattern {row.Quote(0)} has no factor and is skipped.");
            return;
        }

        if (row.Count > EpanetTokens)
        {
            row.Warn($"All factors on this line of pattern {row.Quote(0)} are read. EPANET drops those after the 39th, so its results differ.");
        }

        var table = FindOrAdd(_patterns, row);
        for (int token = 1; token < row.Count; token++)
        {
            table?.Values.Add(row.Number(token, "factor"));
        }
    }

    private void ReadPoint(Row row)
    {
        if (FindOrAdd(_curves, row) is not { } table)
        {
            return;
        }

        table.IsFaulty |= !Numbers.TryParse(row[1], out _) || !Numbers.TryParse(row[2], out _);
        table.Values.Add(row.Number(1, "x value"));
        table.Values.Add(row.Number(2, "y value"));

        // A fourth token may be a word for the curve's type.
        row.EndsAfter(Numbers.TryParse(row[3], out _) ? 3 : 4);
    }

    private sealed class Table(string id)
    {
        private Pattern? _pattern;

        /// <summary>A pattern's factors, or a curve's x and y in turn.</summary>
        public List<double> Values { get; } = [];

        /// <summary>Whether a value is a stand-in, so that the curve's shape says nothing.</summary>
        public bool IsFaulty { get; set; }

        public Pattern AsPattern() => _pattern ??= new Pattern(id, [.. Values]);
    }
}
