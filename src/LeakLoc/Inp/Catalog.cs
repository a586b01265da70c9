using System.Text;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>The nodes, links, patterns or curves read so far, by ID and in order.</summary>
internal sealed class Catalog<T>
    where T : class
{
    private readonly string _noun;
    private readonly string _sections;
    private readonly Findings _findings;
    private readonly List<int> _lines;
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> _bySpan;

    /// <param name="noun">What messages call an item.</param>
    /// <param name="sections">Where items are defined.</param>
    /// <param name="capacity">How many are expected.</param>
    /// <param name="findings">Where faults go.</param>
    public Catalog(string noun, string sections, int capacity, Findings findings)
    {
        (_noun, _sections, _findings, _lines) = (noun, sections, findings, new(capacity));
        Items = new(capacity);
        Index = new(capacity, StringComparer.Ordinal);
        _bySpan = Index.GetAlternateLookup<ReadOnlySpan<char>>();
    }

    public List<T> Items { get; }

    /// <summary>Each ID's place in <see cref="Items"/>; -1 where its line had an error, so that uses of it add no more.</summary>
    public Dictionary<string, int> Index { get; }

    /// <summary>Whether the text of some ID depends on the file's encoding.</summary>
    public bool HasNonAsciiId { get; private set; }

    public int LineOf(int index) => _lines[index];

    public bool TryFind(ReadOnlySpan<char> id, out int index) => _bySpan.TryGetValue(id, out index);

    /// <summary>The ID that a line defines; null, with an error, if it cannot be one.</summary>
    public string? NewId(Row row)
    {
        var id = row[0];
        if (id.IsWhiteSpace() || id.Length > Limits.MaxIdLength || id.ContainsAnyInRange('\0', '\u001F'))
        {
            row.Error(
                $"{row.Quote(0)} cannot be the ID of a {_noun}.",
                $"Give it an ID of 1 to {Wording.Count(Limits.MaxIdLength, "printable character")}.");
            return null;
        }

        bool ascii = Ascii.IsValid(id);
        HasNonAsciiId |= !ascii;
        if ((ascii ? id.Length : Encoding.UTF8.GetByteCount(id)) > Epanet.MaxIdBytes)
        {
            row.Warn($"The ID {row.Quote(0)} is kept whole, although EPANET allows only 31 bytes.");
        }
        else if (id.Contains(' '))
        {
            row.Warn($"The ID {row.Quote(0)} holds a space, which EPANET does not read reliably.");
        }

        return id.ToString();
    }

    /// <summary>Adds an item, or with null only its ID.</summary>
    public void Add(Row row, string id, T? item)
    {
        if (!Index.TryAdd(id, item is null ? -1 : Items.Count))
        {
            string other = Index[id] < 0 ? "another line" : FormattableString.Invariant($"line {_lines[Index[id]]}");
            row.Error($"The {_noun} ID {row.Quote(0)} is also defined on {other}.", $"Give each {_noun} an ID of its own.");
        }
        else if (item is not null)
        {
            Items.Add(item);
            _lines.Add(row.Line);
        }
    }

    /// <summary>The place of the item that a token names; -1, with an error here or at its definition, if there is none.</summary>
    public int Require(Row row, int token)
    {
        if (!TryFind(row[token], out int index))
        {
            string user = token > 0 && row.Section is not (Section.Controls or Section.Rules) ? row.Quote(0) : "The line";
            row.Error(
                $"{user} refers to unknown {_noun} {row.Quote(token)}.",
                $"{_findings.Suggest(row[token], Index.Keys)}Correct the ID, or add it under {_sections}.");
            return -1;
        }

        if (index >= 0 && _lines[index] > row.Line && Items[index] is Node or Link)
        {
            row.Warn($"The {_noun} {row.Quote(token)} is used before it is defined, which EPANET does not allow.");
        }

        return index;
    }

    /// <summary>The item that a token names; null, with an error, if there is none.</summary>
    public T? Get(Row row, int token) => Require(row, token) is >= 0 and int index ? Items[index] : null;
}
