namespace LeakLoc.Readings.Parsing;

/// <summary>
/// The words in dates, in lower case. They are listed here because the machine's locale must not change what a file means.
/// </summary>
internal static class CalendarWords
{
    // English, German, French, Spanish, Italian, Dutch and Portuguese.
    private static readonly Dictionary<string, int> Months = Beginnings(
        3,
        "january januar jänner janvier enero gennaio januari janeiro",
        "february februar février fevrier febrero febbraio februari fevereiro",
        "march märz maerz mrz mär mars marzo maart mrt março",
        "april avril abril aprile",
        "may mai mayo maggio mei maio",
        "june juni juin junio giugno junho",
        "july juli juillet julio luglio julho",
        "august août aout agosto augustus",
        "september septembre septiembre settembre setembro",
        "october oktober octobre octubre ottobre outubro",
        "november novembre noviembre novembro",
        "december dezember décembre diciembre dicembre dezembro");

    private static readonly Dictionary<string, int> Weekdays = Beginnings(
        2,
        "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag sonntag "
        + "lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves viernes sábado domingo");

    /// <summary>The month, from 1, that a name or its first three or more letters stand for; 0 if none.</summary>
    public static int Month(ReadOnlySpan<char> word) =>
        Months.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(word, out int n) ? n : 0;

    /// <summary>Whether a word adds nothing to a date: a weekday, an ordinal's ending, or a joint such as ISO 8601's T.</summary>
    public static bool IsFiller(ReadOnlySpan<char> word) =>
        word is "t" or "h" or "st" or "nd" or "rd" or "th" or "at" or "of" or "de" or "um" or "uhr" or "hrs" or "à" or "年" or "月" or "日"
        || Weekdays.GetAlternateLookup<ReadOnlySpan<char>>().ContainsKey(word);

    // Each way to shorten the names, with the number of the first list that has it.
    private static Dictionary<string, int> Beginnings(int shortest, params string[] lists) => lists
        .SelectMany((list, index) => list.Split(' ').SelectMany(name => Enumerable.Range(shortest, name.Length - shortest + 1)
            .Select(length => (Word: name[..length], Number: index + 1))))
        .DistinctBy(each => each.Word).ToDictionary();
}
