using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>The lines under one header.</summary>
/// <param name="Section">What the header names.</param>
/// <param name="Start">The offset of the line after the header.</param>
/// <param name="End">The offset of the next header.</param>
/// <param name="Line">The header's line.</param>
internal sealed record Block(Section Section, int Start, int End, int Line);

/// <summary>An INP file cut at its headers, so that sections can be parsed in the order of their dependence and not the file's.</summary>
internal sealed class InpText
{
    private const int EpanetLineLength = 1023;

    private readonly char[] _chars;
    private readonly Findings _findings;
    private readonly List<Block> _blocks = [];
    private readonly int[] _rowCounts = new int[(int)Section.Preamble + 1];

    public InpText(char[] chars, int length, Findings findings)
    {
        (_chars, _findings) = (chars, findings);
        var text = chars.AsSpan(0, length);
        int firstNul = text.IndexOf('\0');
        if (firstNul >= 0)
        {
            text[firstNul..].Replace('\0', ' ');
        }

        Split(text.TrimEnd());
        if (firstNul >= 0 && (!HasEnd || firstNul < _blocks[^1].Start))
        {
            findings.Warn(0, "The file holds NUL characters, which are read as spaces. They may mean that it was not saved whole.");
        }
    }

    /// <summary>The first line of the title.</summary>
    public string Title { get; private set; } = "";

    /// <summary>The file's sections in order, from what precedes the first header to [END].</summary>
    public IReadOnlyList<Block> Blocks => _blocks;

    /// <summary>Whether the file has any section that bears on hydraulics.</summary>
    public bool IsModel => _blocks.Exists(block => SectionHeader.IsHydraulic(block.Section));

    public bool HasEnd => _blocks[^1].Section == Section.End;

    /// <summary>Whether the very first line opens such a section.</summary>
    public bool OpensWithData => _blocks.Exists(block => block.Line == 1 && SectionHeader.IsHydraulic(block.Section));

    /// <summary>The number of data lines in the sections from <paramref name="first"/> to <paramref name="last"/>.</summary>
    public int CountRows(Section first, Section last)
    {
        int count = 0;
        for (var section = first; section <= last; section++)
        {
            count += _rowCounts[(int)section];
        }

        return count;
    }

    /// <summary>A cursor over the data lines of a section, however often it is opened.</summary>
    public Row Rows(Section section) => Rows(section, section);

    /// <summary>A cursor over the data lines of a run of sections, in the file's order.</summary>
    public Row Rows(Section first, Section last) =>
        new(_chars, _blocks.FindAll(block => block.Section >= first && block.Section <= last), _findings);

    /// <summary>A cursor that reports nothing: for a section that cannot spoil the model, or that has been read already.</summary>
    public Row RowsUnchecked(Section section) => new(_chars, _blocks.FindAll(block => block.Section == section), new Findings(""));

    /// <summary>The line at an offset, which moves on to the next. Lines end in LF, CR LF or CR.</summary>
    public static ReadOnlySpan<char> NextLine(ReadOnlySpan<char> text, scoped ref int offset)
    {
        var rest = text[offset..];
        int length = rest.IndexOfAny('\n', '\r');
        if (length < 0)
        {
            offset = text.Length;
            return rest;
        }

        offset += length + (rest[length] == '\r' && length + 1 < rest.Length && rest[length + 1] == '\n' ? 2 : 1);
        return rest[..length];
    }

    private void Split(ReadOnlySpan<char> text)
    {
        var open = new Block(Section.Preamble, 0, text.Length, 0);
        var afterEnd = Section.Skipped;
        for (int offset = 0, line = 1; offset < text.Length; line++)
        {
            int start = offset;
            var content = NextLine(text, ref offset);
            if (content.Length > EpanetLineLength && open.Section != Section.End)
            {
                CheckLongLine(content, line);
            }

            content = TrimStart(content);
            if (content.IsEmpty || content[0] == ';')
            {
                continue;
            }

            if (open.Section == Section.End)
            {
                if (content[0] != '[' && SectionHeader.IsHydraulic(afterEnd))
                {
                    _findings.Warn(line, "Data after [END] is not read, as in EPANET. Move [END] below it if it belongs to the model.");
                    break;
                }

                afterEnd = content[0] == '[' ? SectionHeader.Exact(content) ?? Section.Skipped : afterEnd;
            }
            else if (content[0] == '[')
            {
                _blocks.Add(open with { End = start });
                open = new Block(SectionHeader.Read(content, open.Section, line, _findings), offset, text.Length, line);
            }
            else if (_rowCounts[(int)open.Section]++ == 0)
            {
                NoteFirstRow(open.Section, content, line);
            }
        }

        _blocks.Add(open);
    }

    private void NoteFirstRow(Section section, ReadOnlySpan<char> content, int line)
    {
        if (section == Section.Title)
        {
            Title = content.TrimEnd().ToString();
        }
        else if (section == Section.Preamble)
        {
            _findings.Warn(line, "Text before the first section header is skipped.");
        }
        else if (section == Section.Roughness)
        {
            _findings.Warn(line, "[ROUGHNESS] is not read, as in EPANET. Roughness comes from [PIPES].");
        }
    }

    private void CheckLongLine(ReadOnlySpan<char> content, int line)
    {
        if (content.Length > Limits.MaxLineLength)
        {
            throw _findings.Fatal(
                line,
                $"The line is longer than the limit of {Wording.Count(Limits.MaxLineLength, "character")}.",
                "Check that this is an INP file, and break the line up.");
        }

        if (content.TrimEnd().Length > EpanetLineLength)
        {
            _findings.Warn(line, "The line is read whole, although EPANET would break it after 1,023 characters.");
        }
    }

    private static ReadOnlySpan<char> TrimStart(ReadOnlySpan<char> line)
    {
        int first = 0;
        while (first < line.Length && Row.IsBlank(line[first]))
        {
            first++;
        }

        return line[first..];
    }
}
