using System.Globalization;
using LeakLoc.Input;
using LeakLoc.Model;
using NodaTime;

namespace LeakLoc.Readings.Parsing;

/// <summary>What is missing from one sensor's readings over all cases, so that it gets one warning.</summary>
internal sealed class GapTally(SensorKind kind, string path, DateTime? start, DateTimeZone? zone)
{
    // More kinds of gap than this are given in one warning.
    private const int MostWarnings = 2;

    private readonly long[] _counts = new long[4];
    private readonly string?[] _examples = new string?[4];
    private (string Path, int Line) _first = (path, 0);
    private long _absent;
    private int? _firstAbsent;
    private long _used;

    /// <summary>Cells that held no usable reading.</summary>
    public long Dropped => _counts.Sum();

    private long Missing => Dropped + _absent;

    private double MissingShare => _used == 0 ? 1 : Missing / (double)(Missing + _used);

    /// <summary>Sensors with the same gaps share a warning, and where many differ all do, with the worst first.</summary>
    public static IEnumerable<Warning> Warnings(IEnumerable<KeyValuePair<Sensor, GapTally>> tallies)
    {
        var gapped = tallies.Where(pair => pair.Value.MissingShare > 0).ToList();
        var alike = gapped.GroupBy(pair => (Text: pair.Value.Describe(), pair.Value._first.Path)).ToList();
        if (alike.Count <= MostWarnings)
        {
            return alike.Select(group => new Warning(
                $"{Wording.Named("Sensor", [.. group.Select(pair => pair.Key.Name)], 40)}: {group.Key.Text}",
                group.Key.Path,
                group.Min(pair => pair.Value._first.Line)));
        }

        gapped = [.. gapped.OrderByDescending(pair => pair.Value.MissingShare)];
        var (worst, tally) = gapped[0];
        var shares = gapped.Select(pair => string.Create(
            CultureInfo.InvariantCulture, $"'{pair.Key.Name}' {Math.Ceiling(100 * pair.Value.MissingShare)}%"));
        string more = gapped.Count > 40 ? " and others" : "";
        string message = $"Readings are missing from {Wording.Count(gapped.Count, "sensor")}: {string.Join(", ", shares.Take(40))}{more}. "
            + $"For '{worst.Name}': {tally.Describe()}";
        return [new Warning(message, tally._first.Path, tally._first.Line)];
    }

    public void Note(Gap gap, string? example, Track track, int row)
    {
        _examples[(int)gap] ??= example;
        _first = _first.Line > 0 ? _first : (track.Path, track.Lines[row]);
    }

    /// <param name="series">The usable readings of one case.</param>
    /// <param name="gaps">How many of its cells were each kind of <see cref="Gap"/>.</param>
    /// <param name="period">The first and last time of any sensor in that case.</param>
    /// <param name="isHeld">Whether the sensor is logged only on a change, so that an empty cell or a missing row is no gap.</param>
    public void Add(TimeSeries series, int[] gaps, (int First, int Last) period, bool isHeld)
    {
        long holes = Holes(series.Seconds, period, out int? firstHole), faults = gaps.Sum() - gaps[(int)Gap.Blank];

        // A logger on a slower clock than its neighbours leaves most of its cells empty without having missed a reading.
        if (isHeld || (series.Count >= 3 && gaps[(int)Gap.Blank] >= 0.9 * (series.Count - 1)))
        {
            gaps[(int)Gap.Blank] = (int)Math.Clamp(holes - faults, 0, gaps[(int)Gap.Blank]);
        }

        for (int gap = 0; gap < gaps.Length; gap++)
        {
            _counts[gap] += gaps[gap];
        }

        _used += series.Count;
        if (holes > gaps.Sum())
        {
            (_absent, _firstAbsent) = (_absent + holes - gaps.Sum(), _firstAbsent ?? firstHole);
        }
    }

    /// <summary>What was left out, as the rest of a sentence that begins with the sensor's name.</summary>
    public string Describe()
    {
        string Example(Gap gap) => CsvInput.Quote(_examples[(int)gap] ?? "");
        string[] causes =
        [
            .. Enum.GetValues<Gap>().Where(gap => _counts[(int)gap] > 0).Select(gap => $"{_counts[(int)gap]} " + gap switch
            {
                Gap.Blank => "empty",
                Gap.Text => $"not a number, such as {Example(gap)}",
                Gap.Code when kind == SensorKind.Status => $"neither 0 nor 1, such as {Example(gap)}, which a scale and offset can mend",
                Gap.Code => $"a missing-value code, such as {Example(gap)}",
                _ => $"of bad quality, such as {Example(gap)}",
            }),
        ];
        string dropped = $"left out {Dropped} of {Wording.Count(Dropped + _used, "reading")} ({string.Join("; ", causes)})";
        string absent =
            $"no row for {Wording.Count(_absent, "time")} at the usual step, first {CsvOutput.TimeText(_firstAbsent ?? 0, start)}";
        return (Dropped, _absent) switch
        {
            (0, 0) => "no reading in the period.",
            (0, _) => $"{absent}.",
            (_, 0) => $"{dropped}.",
            _ => $"{dropped}, and {absent}.",
        };
    }

    // Readings that the logger's own step would have given. One with no steady step has holes only where it is silent for long.
    private long Holes(ReadOnlySpan<int> seconds, (int First, int Last) period, out int? firstHole)
    {
        firstHole = null;
        if (seconds.Length < 3)
        {
            return 0;
        }

        var (step, isSteady) = LoggingStep.Of(seconds);
        double longest = step * (isSteady ? 1.9 : 12);
        long holes = 0;
        for (int i = 0; i <= seconds.Length; i++)
        {
            long from = i == 0 ? (long)period.First - step : seconds[i - 1],
                to = i == seconds.Length ? (long)period.Last + step : seconds[i];
            if (to - from > longest + (i == 0 || i == seconds.Length ? 0.09 * step : 0) && !IsSkippedHour(from, to, step))
            {
                holes += (long)Math.Round((to - from) / (double)step) - 1;
                firstHole ??= (int)(from + step);
            }
        }

        return holes;
    }

    // Without a zone, an hour missing in the small hours of a Sunday in spring, north or south, is taken for the clock change.
    private bool IsSkippedHour(long from, long to, int step) =>
        start is { } zero && Math.Abs(to - from - step - TimeOptions.Hour) <= 0.1 * step && zero.AddSeconds((from + to) / 2) is var middle
        && (zone is null ? middle is { DayOfWeek: DayOfWeek.Sunday, Hour: <= 3, Month: 3 or 9 or 10 } : zone.Occurrences(middle) == 0);
}
