namespace LeakLoc.Readings.Parsing;

/// <summary>Turns a table with times along its header, and a row for each sensor or day, into one with a row for each value.</summary>
internal static class TimesAcross
{
    // Such as a minimum, a mean, a maximum and a count after the last time.
    private const int MostSummaries = 6;

    /// <summary>The table in long form; null if its times run down as usual.</summary>
    public static IEnumerable<(int Line, string[] Cells)>? Unpivot(CsvInput input, SensorNames sensors)
    {
        var sample = input.Sample;
        for (int at = 0; at + 1 < sample.Count; at++)
        {
            var (header, below) = (WithoutSummaries(sample[at]), sample[at + 1]);
            int first = FirstTime(header);
            if (first > 0 && Labels(below, first, sensors) && !below.Cells.Skip(first).Any(StampText.IsStamp)
                && (StampText.IsStamp(header[first]) || !below.Cells.Any(StampText.IsStamp)))
            {
                var dates = at > 0 && AreDates(sample[at - 1], first) && !StampText.IsDate(header[first]) ? sample[at - 1] : null;
                return Rows(input, sample[at], first, Times(header, dates, first), dates?.Line);
            }

            // Only titles stand above a header.
            if (header.Cells.Length > 2 && header.Cells.Any(StampText.IsStamp) && header.Cells.Any(NumberText.IsNumber))
            {
                break;
            }
        }

        return null;
    }

    private static TextRow WithoutSummaries(TextRow row)
    {
        int end = Array.FindLastIndex(row.Cells, StampText.IsStamp) + 1;
        bool has = end > 2 && row.Cells.Length - end <= MostSummaries && !row.Cells.Any(NumberText.IsNumber)
            && (IsLabelHeader(row[0]) || row.Cells.Count(StampText.IsStamp) > 2);
        return has ? row with { Cells = row.Cells[..end] } : row;
    }

    // A row of dates over that of the times of day.
    private static bool AreDates(TextRow row, int first) => IsLabelHeader(row[0]) && StampText.IsDate(row[first])
        && row.Cells.Skip(first).All(cell => cell.Length == 0 || StampText.IsDate(cell));

    // A date holds until the next, as where its cells are merged.
    private static string[] Times(TextRow header, TextRow? dates, int first)
    {
        string[] times = header.Cells[first..];
        string date = "";
        for (int index = 0; dates is not null && index < times.Length; index++)
        {
            date = dates[first + index] is { Length: > 0 } next ? StampText.WithoutMidnight(next) : date;
            times[index] = $"{date} {times[index]}";
        }

        return times;
    }

    // The column from which a row holds nothing but times, of which there are several; -1 if there is none.
    private static int FirstTime(TextRow row)
    {
        int first = Array.FindLastIndex(row.Cells, cell => !StampText.IsStamp(cell)) + 1;
        if (first > 0 && row.Cells.Length - first >= 2)
        {
            // A title may give a date and a time, or the two ends of a period.
            return row.Cells.Length - first > 2 || IsLabelHeader(row[0]) ? first : -1;
        }

        // Bare hours are told from the IDs of nodes by counting up from zero.
        first = Array.FindLastIndex(row.Cells, cell => !NumberText.IsNumber(cell)) + 1;
        double[] hours = [.. row.Cells.Skip(first).Select(cell => NumberText.TryParse(cell, out double hour) ? hour : double.NaN)];
        bool counts = hours is [0, > 0, _, ..]
            && hours.Index().All(hour => Math.Abs(hour.Item - (hour.Index * hours[1])) < 0.01 * hours[1]);
        return counts && Vocabulary.RoleOf(row[0]) == Role.Tag ? first : -1;
    }

    private static bool IsLabelHeader(string cell) => cell.Length == 0 || Vocabulary.RoleOf(cell) is Role.Tag or Role.Time;

    private static bool Labels(TextRow row, int firstTime, SensorNames sensors) => row.Cells.Length > firstTime
        && row.Cells.Take(firstTime).Any(cell => !NumberText.IsNumber(cell) || sensors.Knows(cell))
        && (row.Cells.Skip(firstTime).Any(NumberText.IsNumber) || row.Cells.Take(firstTime).Any(sensors.Knows));

    private static IEnumerable<(int Line, string[] Cells)> Rows(CsvInput input, TextRow header, int first, string[] times, int? dateLine)
    {
        // "Time" in the corner heads the row of times, not the column of names under it.
        bool cornerIsTime = Vocabulary.RoleOf(header[0]) == Role.Time
            && !input.Sample.Any(row => row.Line > header.Line && StampText.IsStamp(row[0]));
        while (input.Read())
        {
            var row = input.Row();
            if (row.Line < header.Line)
            {
                yield return (row.Line, row.Line == dateLine ? [] : row.Cells);
            }
            else if (row.Line == header.Line)
            {
                string[] labels = [cornerIsTime ? "tag" : header[0], .. header.Cells[1..first]];
                yield return (row.Line, [.. labels, cornerIsTime ? header[0] : "time", "value"]);
            }
            else if (!row.IsComment && !row.Cells.SequenceEqual(header.Cells))
            {
                if (row.Cells.Length > header.Cells.Length || StampText.IsStamp(row[first]))
                {
                    throw input.Error(
                        "This row does not fit the times in the header.", "Give each value a time, and each table a file of its own.");
                }

                string[] labels = [.. Enumerable.Range(0, first).Select(column => row[column])];
                foreach (var (index, time) in times.Index())
                {
                    yield return (row.Line, [.. labels, time, row[first + index]]);
                }
            }
        }
    }
}
