using System.Text.RegularExpressions;
using LeakLoc.Input;

namespace LeakLoc.Readings;

/// <summary>Keeps one cause to one warning where two records, such as the readings and their baseline, both show it.</summary>
internal static partial class RepeatedWarnings
{
    /// <summary>The first warnings, and those of the second that differ from them in more than their figures and their file.</summary>
    /// <param name="first">Warnings that are all kept.</param>
    /// <param name="second">Warnings that may repeat them.</param>
    /// <param name="remark">Added to a warning that was repeated in another file.</param>
    public static IEnumerable<Warning> Join(IEnumerable<Warning> first, IEnumerable<Warning> second, string remark = "")
    {
        List<Warning> kept = [.. first];
        var causes = kept.Select(CauseOf).ToHashSet();
        var others = second.ToLookup(CauseOf);
        return
        [
            .. kept.Select(warning => others[CauseOf(warning)].Any(other => other.File != warning.File)
                ? warning with { Message = $"{warning.Message} {remark}".TrimEnd() }
                : warning),
            .. others.Where(same => !causes.Contains(same.Key)).SelectMany(same => same),
        ];
    }

    // Names are quoted, and their digits count. A noun's plural does not.
    private static string CauseOf(Warning warning) =>
        NameOrFigure().Replace(warning.Message, match => match.Value.StartsWith('\'') ? match.Value : $"#{match.Groups["noun"]}");

    [GeneratedRegex(@"(?<!\w)'[^']*'|-?\d(?:[\d.,:T-]*\d)?(?: (?<noun>[a-z]+?)s?\b)?")]
    private static partial Regex NameOrFigure();
}
