using LeakLoc.Input;

namespace LeakLoc.Inp;

/// <summary>Tells which section a header opens.</summary>
internal static class SectionHeader
{
    // EPANET compared only this many letters up to version 2.1.
    private const int StemLength = 4;

    private static readonly string[] Names =
    [
        "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "CONTROLS", "RULES", "DEMANDS", "EMITTERS", "LEAKAGE",
        "PATTERNS", "CURVES", "STATUS", "TIMES", "OPTIONS", "COORDINATES", "VERTICES", "TAGS", "TITLE", "ROUGHNESS", "END",
        "SOURCES", "QUALITY", "ENERGY", "REACTIONS", "MIXING", "REPORT", "LABELS", "BACKDROP",
    ];

    public static bool IsHydraulic(Section section) => section <= Section.Options;

    /// <summary>The section whose full name a header has, if any.</summary>
    /// <param name="header">A line from its opening bracket on.</param>
    public static Section? Exact(ReadOnlySpan<char> header)
    {
        int close = header.IndexOf(']');
        for (int i = 0; close > 0 && i < Names.Length; i++)
        {
            if (header[1..close].Equals(Names[i], StringComparison.OrdinalIgnoreCase))
            {
                return SectionAt(i);
            }
        }

        return null;
    }

    /// <summary>The section that a header means, with a finding unless the header is exact.</summary>
    /// <param name="header">A line from its opening bracket on.</param>
    /// <param name="within">The section that the line follows.</param>
    /// <param name="line">The line's number.</param>
    /// <param name="findings">Where faults go.</param>
    public static Section Read(ReadOnlySpan<char> header, Section within, int line, Findings findings)
    {
        int comment = header.IndexOf(';');
        header = (comment < 0 ? header : header[..comment]).TrimEnd();
        if (Exact(header) is not { } section)
        {
            return Irregular(header, within, line, findings);
        }

        if (IsHydraulic(section) && header.IndexOf(']') < header.Length - 1)
        {
            findings.Warn(line, "What follows the header on its line is skipped, as in EPANET.");
        }

        return section;
    }

    private static Section Irregular(ReadOnlySpan<char> header, Section within, int line, Findings findings)
    {
        int end = header.IndexOf(']');
        string name = Row.Shorten((end < 0 ? header[1..] : header[1..end]).Trim());

        // Other programs' sections, such as [PIPE_INFO] or [JUNCTION RESULTS], begin like EPANET's but are not abbreviations.
        bool oneWord = name.All(char.IsAsciiLetter);
        int known = Array.FindIndex(
            Names,
            full => oneWord && name.Length <= full.Length + 1
                && name.StartsWith(full[..Math.Min(StemLength, full.Length)], StringComparison.OrdinalIgnoreCase));
        if (known >= 0)
        {
            findings.Warn(line, $"The header [{name}] is read as [{Names[known]}], which is how EPANET 2.3 needs it written.");
            return SectionAt(known);
        }

        // To take a line of data for an unknown header would lose the rest of its section.
        if (IsHydraulic(within) && end != header.Length - 1)
        {
            findings.Error(
                line, $"'{Row.Shorten(header)}' is neither a header nor data.", "If an ID begins with a bracket, put it in quotes.");
            return within;
        }

        // To skip a mistyped [VALVES] would give another network than the one that was meant.
        string suggestion = oneWord ? Wording.Suggest(name, Names[..((int)Section.Options + 1)]) : "";
        if (suggestion.Length > 0)
        {
            findings.Error(line, $"The section [{name}] is unknown.", $"{suggestion}Correct the header, or remove the section.");
        }
        else
        {
            findings.Warn(line, $"The section [{name}] is unknown and is skipped.");
        }

        return Section.Skipped;
    }

    private static Section SectionAt(int index) => (Section)Math.Min(index, (int)Section.Skipped);
}
