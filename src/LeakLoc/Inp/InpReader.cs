using System.Text;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads EPANET's INP format: all that bears on hydraulics, and the map. Water quality and energy are read past.</summary>
/// <remarks>What is irregular but has one meaning is read, and listed in <see cref="Network.Warnings"/>.</remarks>
public static class InpReader
{
    private const int Windows1252 = 1252;

    /// <summary>Reads a network from a file, which may be gzipped.</summary>
    /// <param name="path">The INP file.</param>
    /// <param name="encoding">Null to tell UTF-8, UTF-16 and Windows-1252 apart by the content. A byte order mark always wins.</param>
    /// <exception cref="InputException">The file cannot be read or has errors, which are all listed.</exception>
    public static Network Read(string path, Encoding? encoding = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        using var reader = TextFile.Open(path, encoding, Limits.MaxFileBytes);
        char[] chars = ReadAll(reader, out int length);
        var draft = Open(chars, length, path);
        return Build(draft, reader.CurrentEncoding, guessed: encoding is null);
    }

    /// <summary>Reads a network from the text of an INP file.</summary>
    /// <param name="text">The file's content.</param>
    /// <param name="name">What errors and warnings call the file.</param>
    /// <exception cref="InputException">The text has errors, which are all listed.</exception>
    public static Network Parse(string text, string name = "")
    {
        ArgumentNullException.ThrowIfNull(text);
        ArgumentNullException.ThrowIfNull(name);
        return Build(Open(text.ToCharArray(), text.Length, name), null, guessed: false);
    }

    /// <summary>Reads a network, and keeps what the parsers learnt of its text.</summary>
    internal static (Network Network, Draft Draft) ParseWithDraft(string text, string name)
    {
        var draft = Open(text.ToCharArray(), text.Length, name);
        return (Build(draft, null, guessed: false), draft);
    }

    // No encoding gives more characters than bytes, so a plain file needs one buffer and no copy.
    private static char[] ReadAll(StreamReader reader, out int length)
    {
        char[] chars = GC.AllocateUninitializedArray<char>(reader.BaseStream.CanSeek ? (int)reader.BaseStream.Length + 1 : 1 << 20);
        length = reader.ReadBlock(chars);
        while (length == chars.Length)
        {
            Array.Resize(ref chars, 2 * length);
            length += reader.ReadBlock(chars.AsSpan(length));
        }

        return chars;
    }

    private static Draft Open(char[] chars, int length, string name)
    {
        var findings = new Findings(name);
        var text = new InpText(chars, length, findings);
        return text.IsModel
            ? new Draft(text, findings)
            : throw new InputException(
                name,
                0,
                length == 0 ? "The file is empty." : "This is not an INP file: it has no section such as [JUNCTIONS] or [PIPES].",
                "Export the model as an INP file; in EPANET that is File > Export > Network.");
    }

    private static Network Build(Draft draft, Encoding? encoding, bool guessed)
    {
        var times = TimesParser.Read(draft.Text);
        new NodeParser(draft).Read();
        new LinkParser(draft).Read();
        StatusParser.Read(draft);
        var controls = ControlParser.Read(draft);
        var rules = new RuleParser(draft).Read();
        IdlePumps.Settle(draft, rules);
        MapParser.Read(draft);
        LayoutCheck.CheckDraft(draft);
        if (encoding is not null)
        {
            CheckEncoding(draft, encoding, guessed);
        }

        draft.Findings.ThrowIfErrors();
        var layout = new Network(draft.Nodes.Items, draft.Links.Items, draft.Nodes.Index, draft.Links.Index);
        LayoutCheck.CheckNodes(draft, layout);
        return new Network(layout)
        {
            Title = draft.Text.Title,
            Source = draft.Findings.File,
            Units = draft.Units.System,
            Warnings = draft.Findings.Warnings(),
            Options = draft.Options.Hydraulics,
            Times = times,
            Controls = controls,
            Rules = rules,
        };
    }

    private static void CheckEncoding(Draft draft, Encoding encoding, bool guessed)
    {
        if (encoding is UnicodeEncoding or UTF32Encoding)
        {
            draft.Findings.Warn(0, $"The file is in {encoding.WebName.ToUpperInvariant()}, which EPANET cannot read.");
        }
        else if (guessed && encoding.Preamble.Length > 0 && draft.Text.OpensWithData)
        {
            draft.Findings.Warn(1, "A byte order mark stands before this header, so EPANET would miss the section. It is read here.");
        }
        else if (guessed && encoding.CodePage == Windows1252 && (draft.Nodes.HasNonAsciiId || draft.Links.HasNonAsciiId))
        {
            draft.Findings.Warn(
                0, "The file is not UTF-8 and is read as Windows-1252. If IDs look wrong, name its encoding (ReadingOptions.Encoding).");
        }
    }
}
