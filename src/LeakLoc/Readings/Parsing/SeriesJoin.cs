using LeakLoc.Input;
using NodaTime;

namespace LeakLoc.Readings.Parsing;

/// <summary>Joins the tracks of all files into one ordered series for each case and sensor.</summary>
internal sealed class SeriesJoin(ReadingContext context, Timeline timeline, DateTimeZone? zone)
{
    private readonly Signals _signals = new(context, timeline.Start);
    private (long Time, int Source, int Row)[] _entries = [];
    private int[] _seconds = [];
    private double[] _values = [];
    private int[] _shared = [];
    private double? _spread;
    private Warning? _polledTwice;

    public static InputException TooManySeries(string path) => new(
        path, 0,
        $"Cases times sensors pass the limit of {Wording.Count(ReadingContext.MostSeries, "record")}.",
        "Check the case column, or split the cases into files.");

    public ReadingSet Join(IReadOnlyList<Track> tracks, List<Warning> warnings)
    {
        if (tracks.FirstOrDefault(track => (track.Case.Length == 0) != (tracks[0].Case.Length == 0)) is { } odd)
        {
            throw new InputException(
                odd.Path, 0, $"Only one of this file and {tracks[0].Path} has a case column.", "Give both one, or neither.");
        }

        var sources = tracks.SelectMany(track => track.Channels.Select((_, index) => new Source(track, index)))
            .Where(source => !source.Channel.IsSpare).ToList();
        var tallies = new OrderedDictionary<Sensor, GapTally>();
        sources.ForEach(source =>
            tallies.TryAdd(source.Channel.Sensor, new(source.Channel.Sensor.Kind, source.Track.Path, timeline.Start, zone)));
        var byCase = sources.GroupBy(source => source.Track.Case).ToList();
        if ((long)byCase.Count * tallies.Count > ReadingContext.MostSeries)
        {
            throw TooManySeries(tracks[0].Path);
        }

        var cases = byCase.ConvertAll(group => JoinCase(group, tallies)).FindAll(joined => joined.Series.Any(series => series.Count > 0));
        int[] kept = [.. Enumerable.Range(0, tallies.Count).Where(index => cases.Exists(joined => joined.Series[index].Count > 0))];
        if (kept.Length == 0)
        {
            var (sensor, tally) = tallies.GetAt(0);
            string cause = _signals.Warnings("").FirstOrDefault()?.Message ?? $"Sensor '{sensor.Name}': {tally.Describe()}";
            throw new InputException(tracks[0].Path, 0, $"No reading can be used. {cause}", "Check that the right columns were exported.");
        }

        warnings.AddRange([.. _signals.Warnings(tracks[0].Path), .. new[] { _polledTwice }.OfType<Warning>()]);
        warnings.AddRange(GapTally.Warnings(tallies));
        if (byCase.Select(group => group.Key).Except(cases.Select(joined => joined.Name)).ToList() is [_, ..] lost)
        {
            warnings.Add(new Warning($"Cases with no usable reading were left out: {Wording.List(lost)}.", tracks[0].Path));
        }

        return new ReadingSet(
            kept.Select(index => tallies.GetAt(index).Key),
            cases.Select(joined => joined with { Series = [.. kept.Select(index => joined.Series[index])] }))
        {
            Dropped = tallies.Values.Sum(tally => tally.Dropped) + _signals.Dropped,
        };
    }

    private ReadingCase JoinCase(IGrouping<string, Source> sources, OrderedDictionary<Sensor, GapTally> tallies)
    {
        var bySensor = sources.ToLookup(source => source.Channel.Sensor);
        Omissions[] omitted = [.. tallies.Select(_ => new Omissions())];
        TimeSeries[] series = [.. tallies.Select((sensor, index) => JoinSeries([.. bySensor[sensor.Key]], sensor.Value, omitted[index]))];
        var filled = series.Where(one => one.Count > 0).ToList();
        var period = filled.Count == 0 ? default : (filled.Min(one => one.Seconds[0]), filled.Max(one => one.Seconds[^1]));
        var fullest = filled.MaxBy(one => one.Count) ?? TimeSeries.Empty;
        foreach (var (index, (sensor, tally)) in tallies.Index())
        {
            omitted[index].Faults.Sort();
            var log = new ChangeLog(sensor, series[index], omitted[index].Earlier, omitted[index].Faults);
            var held = _signals.Hold(sensor, log, fullest.Seconds);
            var logged = held ?? series[index];
            // A sensor with times of its own is not missed before it came or after it left.
            bool comesAndGoes = !sensor.Stays.IsEmpty && logged.Count > 0;
            tally.Add(logged, omitted[index].Gaps, comesAndGoes ? (logged.Seconds[0], logged.Seconds[^1])
                : period, held is not null || comesAndGoes);
            series[index] = logged.Count == 0 ? logged : _signals.Measured(bySensor[sensor].First().Channel, logged);
        }

        return new ReadingCase(sources.Key, [.. series]);
    }

    private TimeSeries JoinSeries(Source[] sources, GapTally tally, Omissions omitted)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        _spread = null;
        int count = Gather(sources, tally, omitted), length = 0, merged = 1;
        for (int at = 0, first = 0; at < count; at++)
        {
            var entry = _entries[at];
            double value = sources[entry.Source].Values[entry.Row];
            int second = (int)((entry.Time + 500) / 1000);
            first = at > 0 && entry.Time == _entries[at - 1].Time ? first : at;
            if (first < at && IsRepeat(sources, first, at))
            {
                continue;
            }

            // Time is kept to the second, so faster readings are averaged.
            merged = first == at && length > 0 && _seconds[length - 1] == second ? merged + 1 : 1;
            length += merged == 1 ? 1 : 0;
            (_seconds[length - 1], _values[length - 1]) =
                (second, merged == 1 ? value : _values[length - 1] + ((value - _values[length - 1]) / merged));
        }

        _shared = _seconds.AsSpan(0, length).SequenceEqual(_shared) ? _shared : _seconds[..length];
        return new TimeSeries(_shared, _values.AsSpan(0, length).ToArray());
    }

    // Fills the buffers with the usable readings in order of time, and within one time in the order of the files.
    private int Gather(Source[] sources, GapTally tally, Omissions omitted)
    {
        int most = sources.Sum(source => source.Values.Count), count = 0;
        if (_entries.Length < most)
        {
            (_entries, _seconds, _values) = (new (long, int, int)[most], new int[most], new double[most]);
        }

        bool ordered = true;
        for (int index = 0; index < sources.Length; index++)
        {
            var (stamps, values) = (sources[index].Track.Stamps, sources[index].Values);
            for (int row = 0; row < values.Count; row++)
            {
                long time = timeline.Elapsed(stamps[row]);
                if (time >= 0 && double.IsNaN(values[row]))
                {
                    var gap = Track.GapOf(values[row]);
                    omitted.AddGap(gap, (int)((time + 500) / 1000));
                    tally.Note(gap, sources[index].Channel.Examples[(int)gap], sources[index].Track, row);
                }
                else if (time >= 0)
                {
                    ordered &= count == 0 || _entries[count - 1].Time <= time;
                    _entries[count++] = (time, index, row);
                }
                else if (timeline.IsEarlier(stamps[row]))
                {
                    omitted.AddEarlier(stamps[row], values[row]);
                }
            }
        }

        _entries.AsSpan(0, ordered ? 0 : count).Sort();
        return count;
    }

    // False for the second reading of an hour that a clock change repeats.
    private bool IsRepeat(Source[] sources, int first, int at)
    {
        var (source, row) = (sources[_entries[at].Source], _entries[at].Row);
        var stamp = source.Track.Stamps[row];
        bool twice = stamp is { IsDated: true, Offset: null } && zone?.Occurrences(stamp.Date) == 2;
        double? rival = null;
        for (int before = first; before < at; before++)
        {
            var (other, otherRow) = (sources[_entries[before].Source], _entries[before].Row);
            double value = other.Values[otherRow];
            if (other.Track.Stamps[otherRow].Offset is { } offset && stamp.Offset is { } own && offset != own)
            {
                continue;
            }

            if (Math.Abs(value - source.Values[row]) <= 1e-12 * Math.Abs(value))
            {
                return true;
            }

            if (!twice && at == first + 1 && other == source && Math.Abs(row - otherRow) == 1 && IsSamePoll(source, row, value))
            {
                _polledTwice ??= new Warning(
                    $"Two rows have the time {stamp} and nearly the same values, as when an export rounds its times. "
                    + "Wherever that is so, the first was used.", source.Track.Path, source.Track.Lines[row]);
                return true;
            }

            if (!twice || (rival ??= value) != value)
            {
                throw Conflict(source, row, other, otherRow);
            }
        }

        return false;
    }

    // Near is within a hundredth of the value or a twentieth of the sensor's range. Without a zone, a clock change may be the cause.
    private bool IsSamePoll(Source source, int row, double other)
    {
        var (stamp, values) = (source.Track.Stamps[row], Enumerable.Range(0, source.Values.Count).Select(at => source.Values[at]));
        _spread ??= values.Aggregate(double.MaxNumber) - values.Aggregate(double.MinNumber);
        bool mayBeChange = zone is null
            && stamp is { IsDated: true, Date: { DayOfWeek: DayOfWeek.Sunday, Hour: <= 3, Month: 4 or 10 or 11 } };
        return stamp.Bits != 0 && !mayBeChange
            && Math.Abs(source.Values[row] - other) <= Math.Max(Math.Abs(other) / 100, _spread.Value / 20);
    }

    private InputException Conflict(Source source, int row, Source other, int otherRow)
    {
        var stamp = source.Track.Stamps[row];
        string place = other.Track.Path == source.Track.Path ? "" : $" of {other.Track.Path}";
        string fix = other.Track == source.Track && otherRow == row
            ? "Two columns name this sensor: remove one, or tell them apart with ReadingOptions.Sensors."
            : stamp is { IsDated: true, Offset: null } && zone is null
                ? "Remove one. If a clock change repeats this hour, give ReadingOptions.TimeZoneId, such as Europe/Madrid."
            : stamp.Bits == 0 ? "Remove one, or give each row its time in a column such as 'time [h]', or its own name in a column 'case'."
            : "Remove one, or correct its time.";
        return new InputException(
            source.Track.Path, source.Track.Lines[row],
            $"Sensor '{source.Channel.Sensor.Name}' has two different values for {stamp}: "
            + $"here and on line {other.Track.Lines[otherRow]}{place}.", fix);
    }

    /// <summary>The cells of one sensor in one case that are not among its readings.</summary>
    private sealed class Omissions
    {
        private long _earlierStamp = long.MinValue;

        /// <summary>How many were each kind of <see cref="Gap"/>.</summary>
        public int[] Gaps { get; } = new int[4];

        /// <summary>The times of the gaps that are not merely empty.</summary>
        public List<int> Faults { get; } = [];

        /// <summary>The last value before the period that was asked for; null if there is none or it is faulty.</summary>
        public double? Earlier { get; private set; }

        public void AddGap(Gap gap, int second)
        {
            Gaps[(int)gap]++;
            if (gap != Gap.Blank)
            {
                Faults.Add(second);
            }
        }

        public void AddEarlier(Stamp stamp, double value)
        {
            bool isBlank = double.IsNaN(value) && Track.GapOf(value) == Gap.Blank;
            if (!isBlank && stamp.Bits >= _earlierStamp)
            {
                (_earlierStamp, Earlier) = (stamp.Bits, double.IsNaN(value) ? null : value);
            }
        }
    }

    private readonly record struct Source(Track Track, int Index)
    {
        public Channel Channel => Track.Channels[Index];

        public BlockList<double> Values => Track.Values[Index];
    }
}
