using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Reports;

/// <summary>Writes what a search found to have changed as CSV.</summary>
public static class FindingsCsv
{
    /// <summary>A row for each finding and each place in its search area. A case in which nothing changed has none.</summary>
    public static void Write(TextWriter writer, IEnumerable<Answer> answers, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(answers);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        csv.Row("case", "finding", "cause", "chance", "rank", "kind", "id", "probability", "size", "size_low", "size_high", "unit");
        foreach (var (name, number, finding) in Numbered(answers))
        {
            foreach (var (rank, place) in finding.Places.Index())
            {
                var unit = place.SizeKind?.UnitIn(units);
                csv.Text(name).Integer(number).Text(Word(finding.Cause)).Number(finding.Chance, 6);
                csv.Integer(rank + 1).Text(Word(place.Kind)).Text(place.Id).Number(place.Probability, 6);
                foreach (double? size in (double?[])[place.Size, place.SizeLow, place.SizeHigh])
                {
                    csv.Number(size / (unit?.Size ?? 1), 6);
                }

                csv.Text(unit?.Symbol).EndRow();
            }
        }
    }

    /// <summary>A cause as files spell it, such as <c>shut-link</c>.</summary>
    public static string Word(Cause cause) => cause switch
    {
        Cause.Leak => "leak",
        Cause.ShutLink => "shut-link",
        Cause.OpenedLink => "opened-link",
        Cause.Setting => "setting",
        Cause.Draw => "draw",
        Cause.Repair => "repair",
        Cause.Unexplained => "unexplained",
        _ => "sensor",
    };

    /// <summary>A kind of place as files spell it, such as <c>pipe</c>.</summary>
    public static string Word(ElementKind kind) => kind switch
    {
        ElementKind.Pipe => "pipe",
        ElementKind.Node => "node",
        ElementKind.Link => "link",
        _ => "sensor",
    };

    /// <summary>Each finding with its number within its case, from 1.</summary>
    internal static IEnumerable<(string Case, int Number, Finding Finding)> Numbered(IEnumerable<Answer> answers) =>
        answers.GroupBy(answer => answer.Case).SelectMany(same =>
            same.SelectMany(answer => answer.Ranking.Findings).Select((finding, index) => (same.Key, index + 1, finding)));
}
