using System.Runtime.CompilerServices;

namespace LeakLoc.Inp;

/// <summary>A cursor over the data lines of some sections. It holds one line's tokens at a time and allocates nothing for them.</summary>
internal sealed class Row(char[] chars, List<Block> blocks, Findings findings)
{
    private int[] _bounds = new int[32];
    private int _block = -1;
    private int _offset;
    private int _end;
    private Range _comment;

    public Section Section { get; private set; }

    public int Line { get; private set; }

    /// <summary>The number of tokens, which is at least one.</summary>
    public int Count { get; private set; }

    /// <summary>What follows the line's semicolon, without blanks around it.</summary>
    public ReadOnlySpan<char> Comment => chars.AsSpan(_comment).Trim();

    /// <summary>A token without its quotes; empty beyond the last.</summary>
    public ReadOnlySpan<char> this[int token] =>
        token < Count ? chars.AsSpan(_bounds[2 * token], _bounds[(2 * token) + 1] - _bounds[2 * token]) : default;

    /// <summary>Whether a character shows nothing. A no-break space does, but it parts no tokens: IDs may hold one.</summary>
    public static bool IsBlank(char c) => IsSeparator(c) || (c > '~' && char.IsWhiteSpace(c));

    /// <summary>Text made fit for a message: short, and with no control character for a terminal to act on.</summary>
    public static string Shorten(ReadOnlySpan<char> text)
    {
        string shown = text.Length > 64 ? $"{text[..60]}..." : text.ToString();
        return text.ContainsAnyInRange('\0', '\u001F') ? string.Concat(shown.Select(c => char.IsControl(c) ? '?' : c)) : shown;
    }

    /// <summary>Moves to the next line that has data.</summary>
    public bool Next()
    {
        do
        {
            while (_offset >= _end)
            {
                if (++_block >= blocks.Count)
                {
                    return false;
                }

                (Section, _offset, _end, Line) = blocks[_block];
            }

            int start = _offset;
            var line = InpText.NextLine(chars.AsSpan(0, _end), ref _offset);
            int comment = line.IndexOf(';');
            _comment = (start + (comment < 0 ? line.Length : comment + 1))..(start + line.Length);
            Line++;
            Tokenize(start, start + (comment < 0 ? line.Length : comment));
        }
        while (Count == 0);
        return true;
    }

    /// <summary>Where a token stands in the file's text, with its quotes.</summary>
    public Range PlaceOf(int token)
    {
        var (start, end) = (_bounds[2 * token], _bounds[(2 * token) + 1]);
        bool quoted = end < _end && chars[end] == '"';
        return quoted ? (start - 1)..(end + 1) : start..end;
    }

    /// <summary>Whether a token begins with a keyword's stem in any letter case, which is how EPANET matches keywords.</summary>
    public bool Is(int token, string stem) => this[token].StartsWith(stem, StringComparison.OrdinalIgnoreCase);

    /// <summary>The first of the stems that a token begins with, or -1.</summary>
    public int Match(int token, params ReadOnlySpan<string> stems)
    {
        for (int i = 0; i < stems.Length; i++)
        {
            if (Is(token, stems[i]))
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>Warns if a token is one of the keywords that could be cut to four letters only up to EPANET 2.1.</summary>
    public void CheckAbbreviation(int token)
    {
        foreach (string keyword in (ReadOnlySpan<string>)["DEMAND", "PRESSURE", "POWER", "SETTING", "SYSTEM", "FILLTIME", "DRAINTIME"])
        {
            if (this[token].StartsWith(keyword.AsSpan(0, 4), StringComparison.OrdinalIgnoreCase) && !Is(token, keyword))
            {
                Warn($"{Quote(token)} is read as {keyword}, which is how EPANET 2.3 needs it written.");
            }
        }
    }

    /// <summary>A token in quotes, for a message.</summary>
    public string Quote(int token) => $"'{Shorten(this[token])}'";

    public void Error(string problem, string fix) => findings.Error(Line, problem, fix);

    public void Warn(string message, [CallerArgumentExpression(nameof(message))] string kind = "") => findings.Warn(Line, message, kind);

    /// <summary>Reports a token that is missing or is none of the words that may stand there.</summary>
    public void Unexpected(int token, string what, string choices) =>
        Error(token < Count ? $"The {what} {Quote(token)} is unknown." : $"The {what} is missing.", $"Write {choices}.");

    /// <summary>Whether a token is the first of two keywords; an error if it is neither.</summary>
    public bool Either(int token, string what, string first, string second, string choices)
    {
        if (Match(token, first, second) < 0)
        {
            Unexpected(token, what, choices);
        }

        return Is(token, first);
    }

    /// <summary>Whether the line has enough tokens; an error if not.</summary>
    public bool Requires(int tokens, string form)
    {
        if (Count < tokens)
        {
            Error($"The line that begins with {Quote(0)} has too few values.", $"Write it as: {form}.");
        }

        return Count >= tokens;
    }

    /// <summary>Warns of tokens beyond those that the line has a use for.</summary>
    public void EndsAfter(int tokens)
    {
        if (Count > tokens)
        {
            Warn($"The line has more values than expected: {Quote(tokens)} and what follows are ignored.");
        }
    }

    // DOS ends a file with Ctrl-Z, and a byte order mark turns up inside files that were joined together.
    private static bool IsSeparator(char c) => c is ' ' or (>= '\t' and <= '\r') or '\u001A' or '\uFEFF';

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tokenize(int at, int end)
    {
        Count = 0;
        ReadOnlySpan<char> text = chars.AsSpan(0, end);
        while (at < text.Length)
        {
            if (IsBlank(text[at]))
            {
                at++;
            }
            else if (text[at] == '"')
            {
                at = AddQuoted(at + 1, end);
            }
            else
            {
                int start = at;
                while (at < text.Length && !IsSeparator(text[at]))
                {
                    at++;
                }

                Add(start, at);
            }
        }
    }

    private int AddQuoted(int start, int end)
    {
        var rest = chars.AsSpan(start, end - start);
        int length = rest.IndexOf('"');
        if (length >= 0)
        {
            Add(start, start + length);
            return start + length + 1;
        }

        if (rest.IsWhiteSpace())
        {
            Warn("A stray quotation mark at the end of the line is ignored.");
        }
        else
        {
            Error($"The quotation mark before '{Shorten(rest.TrimEnd())}' is not closed.", "Close it, before any semicolon.");
            Count = 0;
        }

        return end;
    }

    private void Add(int start, int end)
    {
        if (2 * Count == _bounds.Length)
        {
            Array.Resize(ref _bounds, 2 * _bounds.Length);
        }

        _bounds[2 * Count] = start;
        _bounds[(2 * Count++) + 1] = end;
    }
}
