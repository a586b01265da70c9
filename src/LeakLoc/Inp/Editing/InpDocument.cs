using LeakLoc.Model;

namespace LeakLoc.Inp.Editing;

/// <summary>An INP file's text while it is being edited: its lines by section and ID, and those that are to be added.</summary>
internal sealed class InpDocument(string text, Draft draft, Network network)
{
    // The width to which EPANET pads an ID when it saves a file.
    private const int ColumnWidth = 16;

    private readonly string _newLine = NewLineOf(text);
    private readonly Dictionary<Section, List<InpLine>> _lines = [];
    private readonly Dictionary<Section, ILookup<string, InpLine>> _linesById = [];
    private readonly List<Splice> _insertions = [];
    private readonly SortedDictionary<Section, List<string>> _appended = [];

    /// <summary>The model as it was.</summary>
    public Network Network => network;

    public FileUnits Units => draft.Units;

    /// <summary>The ID that demands with no pattern follow, whether or not the file defines it.</summary>
    public string DefaultPattern => draft.Options.DefaultPattern;

    public T Node<T>(string id)
        where T : Node => network.FindNode(id) as T ?? throw Unknown(typeof(T), id);

    public T Link<T>(string id)
        where T : Link => network.FindLink(id) as T ?? throw Unknown(typeof(T), id);

    /// <summary>A section's data lines in the file's order, without added ones.</summary>
    public IReadOnlyList<InpLine> Lines(Section section)
    {
        if (!_lines.TryGetValue(section, out var lines))
        {
            _lines[section] = lines = [];
            for (var row = draft.Text.RowsUnchecked(section); row.Next();)
            {
                lines.Add(new InpLine(row));
            }
        }

        return lines;
    }

    /// <summary>Those of them that begin with an ID.</summary>
    public IEnumerable<InpLine> Lines(Section section, string id)
    {
        if (!_linesById.TryGetValue(section, out var lines))
        {
            _linesById[section] = lines = Lines(section).ToLookup(line => line[0], StringComparer.Ordinal);
        }

        return lines[id];
    }

    public void InsertAfter(InpLine line, IEnumerable<string> values) =>
        _insertions.Add(Insertion(EndOfLine(line.End), [Format(values, comment: null)]));

    /// <summary>Adds a line after all others of a section, which is opened if need be.</summary>
    public void Append(Section section, IEnumerable<string> values, string? comment = null)
    {
        if (!_appended.TryGetValue(section, out var rows))
        {
            _appended[section] = rows = [];
        }

        rows.Add(Format(values, comment));
    }

    /// <summary>All that has been done. Of those at one place, a line's own come first and new sections last.</summary>
    public List<Splice> Splices()
    {
        List<Splice> splices = [.. _lines.Values.SelectMany(lines => lines).SelectMany(line => line.Splices(text)), .. _insertions];
        List<string> newSections = [];
        foreach (var (section, rows) in _appended)
        {
            if (EndOf(section) is { } end)
            {
                splices.Add(Insertion(end, rows));
            }
            else
            {
                newSections.AddRange(["", $"[{section.ToString().ToUpperInvariant()}]", .. rows]);
            }
        }

        if (newSections.Count > 0)
        {
            splices.Add(Insertion(EndOf(draft.Text.Blocks.Last(block => block.Section != Section.End)), newSections));
        }

        return splices;
    }

    private static ArgumentException Unknown(Type kind, string id) => new($"The model has no {kind.Name.ToLowerInvariant()} '{id}'.");

    private static string NewLineOf(string text)
    {
        int next = 0;
        int length = InpText.NextLine(text, ref next).Length;
        return text[length..next];
    }

    private static string Format(IEnumerable<string> values, string? comment)
    {
        if (comment is not null && comment.Any(char.IsControl))
        {
            throw new ArgumentException("A comment must be one line of text.", nameof(comment));
        }

        string row = string.Concat(values.Select(value => $" {InpLine.Quoted(value),-ColumnWidth}"));
        return comment is null ? row.TrimEnd(' ') : row.Length == 0 ? $";{comment}" : $"{row} ;{comment}";
    }

    private Splice Insertion(int at, IEnumerable<string> rows) => new(at, at, string.Concat(rows.Select(row => _newLine + row)));

    // Null if the section is missing, or comes before the nodes or links that its new lines name, where EPANET would not know them.
    private int? EndOf(Section section)
    {
        var lastNeeded = section == Section.Status ? Section.Valves : Section.Junctions;
        var last = draft.Text.Blocks.LastOrDefault(block => block.Section == section || block.Section <= lastNeeded);
        if (last?.Section != section)
        {
            return null;
        }

        return Lines(section) is [.., var line] && line.End > last.Start ? EndOfLine(line.End) : EndOf(last);
    }

    // The end of the block's last line that shows anything, which may be its header.
    private int EndOf(Block block)
    {
        int end = block.End;
        while (Row.IsBlank(text[end - 1]) || text[end - 1] == '\0')
        {
            end--;
        }

        return EndOfLine(end);
    }

    // DOS's Ctrl-Z and NUL padding must stay behind the last line.
    private int EndOfLine(int offset)
    {
        int length = text.AsSpan(offset).IndexOfAny("\r\n\u001A\0");
        return length < 0 ? text.Length : offset + length;
    }
}
