namespace LeakLoc.Readings.Parsing;

/// <summary>What the first half of a title's <c>key: value</c> announces.</summary>
internal enum TitleKey
{
    None,
    Zone,

    /// <summary>Such as <c>Timestamps</c>, which may be followed by a zone or by anything else.</summary>
    Times,
    Start,
    End,

    /// <summary>The day of a daily report.</summary>
    Day,
    Interval,

    /// <summary>Such as <c>Rate</c>, which is an interval only if a time follows.</summary>
    Pace,
    Count,
    DateFormat,
    Unit,
    Name,
    Kind,
}

/// <summary>The words in which titles announce their facts.</summary>
internal static class TitleKeys
{
    public static TitleKey Of(string key)
    {
        string name = Vocabulary.SplitBracket(key).Name;
        string[] words = Vocabulary.Words(name);
        bool Has(string any) => any.Split(' ').Intersect(words).Any();

        return string.Concat(words) switch
        {
            _ when Has("timezone tz zeitzone fuseau horaria fuso tijdzone utcoffset timebase") => TitleKey.Zone,
            _ when Has("time utc gmt") && Has("zone offset base basis reference") => TitleKey.Zone,
            "times" or "timestamps" or "timestamp" or "time" or "clock" or "timeformat" => TitleKey.Times,
            "from" or "von" or "firstreading" or "firstsample" or "firstrecord" => TitleKey.Start,
            _ when Has("start started starttime startdate begin beginn startzeit startdatum début inicio inizio") => TitleKey.Start,
            "lastreading" or "lastsample" or "lastrecord" or "end" or "endtime" or "enddatetime" or "stop" or "stoptime" => TitleKey.End,
            "date" or "day" or "datum" or "fecha" => TitleKey.Day,
            "step" or "timestep" => TitleKey.Interval,
            _ when Has("interval intervall intervalle intervalo intervallo messintervall") && !Has("call transmit upload dial")
                => TitleKey.Interval,
            "rate" or "frequency" or "resolution" or "samplerate" => TitleKey.Pace,
            _ when Has("sample sampling log logging recording scan") && Has("rate period frequency every") => TitleKey.Pace,
            "count" or "readings" or "samples" or "numberofreadings" or "numberofsamples" => TitleKey.Count,
            "dateformat" or "datumsformat" => TitleKey.DateFormat,
            _ when words.Length > 1 && Vocabulary.RoleOf(words[^1]) == Role.Unit => TitleKey.Unit,
            _ => Vocabulary.RoleOf(name) switch
            {
                Role.Unit => TitleKey.Unit,
                Role.Tag => TitleKey.Name,
                Role.Kind => TitleKey.Kind,
                _ => TitleKey.None,
            },
        };
    }

    /// <summary>Whether a row tells when the file was made, and so says nothing of the readings' clock.</summary>
    public static bool IsOfExport(string[] cells) => cells.Any(cell => cell.Any(char.IsAsciiDigit))
        && Vocabulary.Words(cells[0]).Any(word => word is "exported" or "export" or "created" or "generated" or "printed" or "downloaded");
}
