using System.Text.RegularExpressions;

namespace LeakLoc.Readings.Parsing;

/// <summary>Picks the mean where an export gives each sensor's minimum, mean and maximum side by side.</summary>
internal static partial class Statistics
{
    private const string Means = "mean|avg|average|ave|mittel|mittelwert|moyenne|moy|media|promedio|gemiddelde";
    private const string Others = "min|minimum|max|maximum|stddev|stdev|std|sd|count|median|range|mínimo|máximo|minimo|massimo";

    /// <summary>Whether a header is a statistic's name alone, such as <c>Mean</c> or <c>Max (m)</c>.</summary>
    public static bool IsBare(string cell) => Vocabulary.SplitBracket(cell).Name is var name
        && Statistic().Match(name) is { Success: true } match && match.Length >= name.Length - 1;

    /// <summary>Takes the statistic's word out of each mean's header, and tells which columns are then spare.</summary>
    /// <param name="headers">Changed in place.</param>
    /// <param name="sensors">A sensor's own name is left as it is.</param>
    /// <returns>The columns of the means that are read, and of the statistics that are not needed.</returns>
    public static (List<int> Means, List<int> Spare) Resolve(string[] headers, SensorNames sensors)
    {
        List<int> means = [], spare = [];
        var columns = headers.Select((header, column) => (Column: column, Parts: Split(header, sensors))).ToList();
        foreach (var alike in columns.GroupBy(each => Vocabulary.Key(Vocabulary.SplitBracket(each.Parts.Subject).Name)))
        {
            // The reading itself is better than its mean.
            var (plain, statistics) = (alike.Where(each => each.Parts.Word.Length == 0), alike.Where(each => each.Parts.Word.Length > 0));
            var chosen = plain.Any() ? [] : statistics.Where(each => Mean().IsMatch(each.Parts.Word)).ToList();
            chosen.ForEach(each => headers[each.Column] = each.Parts.Subject);
            means.AddRange(chosen.Select(each => each.Column));
            spare.AddRange(plain.Any() || chosen.Count > 0 ? statistics.Except(chosen).Select(each => each.Column) : []);
        }

        return (means, spare);
    }

    // "PT-01 avg [m]" is "avg" of "PT-01 [m]". A time's "[min]" is a unit.
    private static (string Word, string Subject) Split(string header, SensorNames sensors)
    {
        var match = Statistic().Match(header);
        if (!match.Success || Vocabulary.RoleOf(header) == Role.Time && !IsBare(header) || sensors.Knows(header))
        {
            return ("", header);
        }

        var (name, unit) = Vocabulary.SplitBracket(Separators().Replace(header.Remove(match.Index, match.Length), " ").Trim());
        name = name.Trim(' ', '_', '.', '-', ':', ',') is { Length: > 0 } rest ? rest : "value";
        return (match.Value, unit.Length > 0 ? $"{name} [{unit}]" : name);
    }

    // A word of its own, or the start of "AvgValue". "L/min" is a unit.
    [GeneratedRegex($@"(?<![\p{{L}}/])(?i:{Means}|{Others})(?=\P{{L}}|$|Value)")]
    private static partial Regex Statistic();

    [GeneratedRegex($"^(?i:{Means})$")]
    private static partial Regex Mean();

    // What is left where a word stood in brackets or between spaces.
    [GeneratedRegex(@"\s*(\(\s*\)|\[\s*\])\s*|\s{2,}")]
    private static partial Regex Separators();
}
