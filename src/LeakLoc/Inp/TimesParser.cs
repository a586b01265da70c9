using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads [TIMES].</summary>
internal static class TimesParser
{
    public static TimeOptions Read(InpText text)
    {
        var times = new TimeOptions();
        for (var row = text.Rows(Section.Times); row.Next();)
        {
            if (row.Match(0, "QUAL", "MINI", "STAT") < 0)
            {
                times = Read(row, times);
            }
        }

        return times;
    }

    private static TimeOptions Read(Row row, TimeOptions times)
    {
        int key = row.Match(0, "DURA", "HYDR", "RULE", "STAR", "PATT", "REPO");
        bool start = row.Is(1, "STAR");
        if (key < 0 || (key >= 4 && !start && !row.Is(1, "TIME")))
        {
            row.Unexpected(
                key < 0 ? 0 : 1,
                "time setting",
                "DURATION, HYDRAULIC TIMESTEP, PATTERN TIMESTEP, PATTERN START, REPORT TIMESTEP, REPORT START, "
                    + "RULE TIMESTEP or START CLOCKTIME");
            return times;
        }

        // The keyword may have any number of words, as in "Start Clock Time".
        int value = 1;
        while (value < row.Count - 1 && !row[value].ContainsAnyInRange('0', '9'))
        {
            value++;
        }

        long seconds = (long)(row.Seconds(value, row.Count) + 0.5);
        return key switch
        {
            0 => times with { Duration = seconds },
            1 => times with { StatedHydraulicStep = seconds },
            2 => times with { StatedRuleStep = seconds },
            3 => times with { StartClock = seconds % TimeOptions.Day },
            4 => start ? times with { PatternStart = seconds } : times with { StatedPatternStep = seconds },
            _ => start ? times with { StatedReportStart = seconds } : times with { StatedReportStep = seconds },
        };
    }
}
