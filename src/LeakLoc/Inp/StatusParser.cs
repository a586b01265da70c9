using System.Globalization;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads [STATUS]: how links stand at time zero.</summary>
internal static class StatusParser
{
    public static void Read(Draft draft)
    {
        var links = draft.Links;
        for (var row = draft.Text.Rows(Section.Status); row.Next();)
        {
            if (!row.Requires(2, "link, then OPEN, CLOSED or a setting"))
            {
                continue;
            }

            if (row.Count > 2)
            {
                ReadRange(draft, row);
            }
            else if (!links.TryFind(row[0], out _))
            {
                row.Warn($"The status of unknown link {row.Quote(0)} is skipped. {draft.Findings.Suggest(row[0], links.Index.Keys)}".TrimEnd());
            }
            else if (links.Require(row, 0) is >= 0 and int index)
            {
                links.Items[index] = Apply(draft, row, 1, links.Items[index]);
            }
        }
    }

    /// <summary>Whether a line for a range of links covers an ID: by number if both ends begin with one, and otherwise as text.</summary>
    public static bool IsInRange(ReadOnlySpan<char> id, ReadOnlySpan<char> first, ReadOnlySpan<char> last)
    {
        long lowest = LeadingInteger(first), highest = LeadingInteger(last);
        return lowest > 0 && highest > 0
            ? LeadingInteger(id) is long number && number >= lowest && number <= highest
            : id.SequenceCompareTo(first) >= 0 && id.SequenceCompareTo(last) <= 0;
    }

    private static void ReadRange(Draft draft, Row row)
    {
        if (row.Match(2, "OPEN", "CLOSED", "ACTIVE") < 0 && !Numbers.TryParse(row[2], out _))
        {
            row.Unexpected(2, "status", "a link and its status, or a first link, a last link and their status");
            return;
        }

        row.EndsAfter(3);
        var links = draft.Links.Items;
        bool found = false;
        for (int index = 0; index < links.Count; index++)
        {
            if (IsInRange(links[index].Id, row[0], row[1]) && links[index] is not Pipe { HasCheckValve: true })
            {
                links[index] = Apply(draft, row, 2, links[index]);
                found = true;
            }
        }

        if (!found)
        {
            row.Warn($"No link lies in the range from {row.Quote(0)} to {row.Quote(1)}, so the line changes nothing.");
        }
    }

    private static long LeadingInteger(ReadOnlySpan<char> id)
    {
        int end = id.IndexOfAnyExceptInRange('0', '9');
        return long.TryParse(end < 0 ? id : id[..end], NumberStyles.None, CultureInfo.InvariantCulture, out long number) ? number : 0;
    }

    private static Link Apply(Draft draft, Row row, int token, Link link)
    {
        // Valves are active unless told otherwise.
        if (link is Valve && row.Is(token, "ACTIVE"))
        {
            return link;
        }

        if (link is Pipe { HasCheckValve: true } && row.Is(token, "OPEN"))
        {
            row.Warn($"Pipe {row.Quote(0)} keeps its check valve. EPANET refuses a status for such a pipe.");
            return link;
        }

        if (link is Pipe && Numbers.TryParse(row[token], out _))
        {
            row.Warn($"A number is no status for pipe '{link.Id}' and is ignored, as in EPANET. Write OPEN or CLOSED.");
            return link;
        }

        if (ControlParser.ReadAction(draft, row, token, link) is not { } action)
        {
            return link;
        }

        bool closed = action.Kind == ActionKind.Close;
        double speed = action.Kind == ActionKind.Open ? 1 : action.Setting;
        return link switch
        {
            Pump pump => pump with { Speed = speed, StartsClosed = speed == 0 },
            Valve valve => valve with { Setting = action.Kind == ActionKind.Set ? action.Setting : null, StartsClosed = closed },
            _ => link with { StartsClosed = closed },
        };
    }
}
