namespace LeakLoc.Readings.Parsing;

/// <summary>The words in which exports give a reading's quality.</summary>
internal static class QualityWords
{
    private static readonly string[] Good =
        "ok okay valid true yes y normal g raw online gut gültig bon bonne bueno buena buono goed".Split(' ');

    private static readonly string[] Bad =
        "not no nok false err nan null nodata stale offline missing timeout poor schlecht ungültig gestört malo mala".Split(' ');

    private static readonly string[] BadStarts =
        "bad uncertain invalid fail fault error suspect question doubt comm outof over under mauvais".Split(' ');

    // The substatuses of OPC DA that are bad or uncertain, without their spaces.
    private static readonly string[] BadSubstatuses =
    [
        "configerror", "configurationerror", "notconnected", "devicefailure", "sensorfailure", "lastknown", "commfailure", "outofservice",
        "waitingforinitial", "lastusable", "sensornotaccurate", "sensorcal", "eguexceeded", "euexceeded", "engineeringunitsexceeded",
        "subnormal",
    ];

    /// <summary>Whether a cell begins with one of OPC's three qualities, as in <c>Good</c> or <c>BadNotConnected</c>.</summary>
    public static bool IsOpc(string cell) => Telling(cell) is [var first, ..] && ((string[])["Good", "Bad", "Uncertain"]).Any(quality =>
        first.Equals(quality, StringComparison.OrdinalIgnoreCase)
        || (cell.Length > quality.Length && cell.StartsWith(quality, StringComparison.Ordinal) && char.IsUpper(cell[quality.Length])));

    /// <summary>Whether some text says that a reading is good; null if it is not known to say either that or the opposite.</summary>
    public static bool? IsGood(string text)
    {
        string[] words = Telling(text);
        string joined = string.Concat(words);
        if (joined is "" or "noerror" or "localoverride" || joined.StartsWith("good", StringComparison.Ordinal))
        {
            return true;
        }

        bool Begins(string word, string[] starts) => starts.Any(start => word.StartsWith(start, StringComparison.Ordinal));
        bool isBad = joined is "b" or "u" or "n" or "q" || Begins(joined, BadSubstatuses)
            || words.Any(word => Bad.Contains(word) || Begins(word, BadStarts));
        return isBad ? false : Good.Contains(words[0]) ? true : null;
    }

    /// <summary>A cell that says yes or no; null for any other.</summary>
    public static bool? Flag(string cell) => cell.ToLowerInvariant() switch
    {
        "1" or "-1" or "true" or "yes" or "y" => true,
        "0" or "false" or "no" or "n" => false,
        _ => null,
    };

    /// <summary>The answer that marks a good reading under a header such as <c>Valid</c>; null if the header asks no question.</summary>
    public static bool? GoodFlag(string header) => Vocabulary.Words(header).LastOrDefault() switch
    {
        "valid" or "isvalid" or "validity" or "isgood" => true,
        "questionable" or "isbad" => false,
        _ => null,
    };

    // Without what leads the constants of OPC's libraries, as in OPC_QUALITY_GOOD.
    private static string[] Telling(string text) =>
        [.. Vocabulary.Words(text).SkipWhile(word => word is "opc" or "opcua" or "quality" or "statuscode" or "statuscodes")];
}
