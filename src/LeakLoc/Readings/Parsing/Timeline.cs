using System.Numerics;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>Finds the model's time zero, and turns rows' times into time since then.</summary>
internal sealed class Timeline
{
    private const int LongestGapInDays = 360;
    private const long LongestCycle = 366L * TimeOptions.Day;

    private readonly long _startClock;
    private readonly long _from = long.MinValue;
    private readonly long _to = long.MaxValue;

    // Milliseconds since the year 1: the zero that the user means, and the one in force, which may lie whole cycles earlier.
    private readonly long _statedZero;
    private readonly long _zero;

    public Timeline(IReadOnlyList<Track> tracks, Network network, ReadingOptions options, List<Warning> warnings)
    {
        _startClock = network.Times.StartClock * 1000;
        bool dated = IsDated(tracks, options);
        if (options.Start is { } start)
        {
            _zero = _statedZero = Stamp.Dated(start.Date).Milliseconds + _startClock;
            if (start.TimeOfDay != TimeSpan.Zero && start.TimeOfDay.TotalMilliseconds != _startClock)
            {
                warnings.Add(new Warning(
                    "Only the date of ReadingOptions.Start was used: "
                    + $"the model's own start clock time is {Wording.Time(_startClock / 1000)}."));
            }
        }
        else if (dated)
        {
            long first = FirstOfRecord(tracks, options.From?.Date, options.To?.End);
            _zero = _statedZero = ((first - _startClock) / Stamp.Day * Stamp.Day) + _startClock;
            if (options.InStepWith?.Start is { } other && CommonCycle(network) * 1000 is var common and <= LongestCycle * 1000)
            {
                _zero = _statedZero = _zero - ((((_zero - Stamp.Dated(other).Milliseconds) % common) + common) % common);
            }
            else if (Cycles(network).Any(cycle => cycle > TimeOptions.Day))
            {
                warnings.Add(new Warning(
                    $"The model's patterns are longer than a day, and were taken to begin on {Stamp.Dated(_zero)}, "
                    + $"a {Stamp.Dated(_zero).Date.DayOfWeek}. If they begin on another day, give it with ReadingOptions.Start.",
                    tracks[0].Path));
            }
        }

        HasDate = dated || options.Start is not null;
        _from = options.From is { } from ? Bound(from.Elapsed, from.Date, "ReadingOptions.From") : _from;
        _to = options.To is { } to ? Bound(to.Elapsed, to.End, "ReadingOptions.To") : _to;
        if (_from > _to)
        {
            throw new InputException(
                "", 0, $"ReadingOptions.From {options.From} is later than ReadingOptions.To {options.To}.", "Swap or correct them.");
        }

        var (earliest, latest) = Extent(tracks);
        _zero -= earliest.Time < 0 ? Rewind(network, earliest, warnings) : 0;
        if (latest.Time + _statedZero - _zero > 1000L * (int.MaxValue - 1))
        {
            throw latest.Error(
                $"The time {latest.Stamp} is more than 68 years after the model's start.",
                "Correct it, or give a later ReadingOptions.Start.");
        }
    }

    public bool HasDate { get; }

    public DateTime? Start => HasDate ? Stamp.Dated(_zero).Date : null;

    /// <summary>Milliseconds since time zero; -1 outside the period that the user asked for.</summary>
    public long Elapsed(Stamp stamp) => SinceStated(stamp) is var time && time >= _from && time <= _to ? time + _statedZero - _zero : -1;

    /// <summary>Whether a time lies before the period that the user asked for.</summary>
    public bool IsEarlier(Stamp stamp) => SinceStated(stamp) < _from;

    private static bool IsDated(IReadOnlyList<Track> tracks, ReadingOptions options)
    {
        bool dated = tracks[0].Stamps[0].IsDated;
        foreach (var track in tracks)
        {
            for (int row = 0; row < track.Stamps.Count; row++)
            {
                // A date that was left out of one row is a fault, whereas ReadingOptions.Start does relate a dated file to an elapsed one.
                if (track.Stamps[row].IsDated != (options.Start is null ? dated : track.Stamps[0].IsDated))
                {
                    string odd = track.Stamps[row].IsDated ? "a date, but others have none" : "no date, but others have";
                    throw new Place(track, row, 0).Error(
                        $"The time {track.Stamps[row]} has {odd}.",
                        "Write all times one way. To join a dated file with an elapsed one, give ReadingOptions.Start.");
                }
            }
        }

        return dated;
    }

    // A logger whose clock was reset writes 1970 or 2000, from which the model would be run for decades.
    private static long FirstOfRecord(IReadOnlyList<Track> tracks, DateTime? from, DateTime? to)
    {
        long low = from is { } begin ? Stamp.Dated(begin).Milliseconds : 0;
        long high = to is { } end ? Stamp.Dated(end).Milliseconds : long.MaxValue;
        var days = new Dictionary<long, Place>();
        foreach (var track in tracks)
        {
            for (int row = 0; row < track.Stamps.Count; row++)
            {
                long time = track.Stamps[row].Milliseconds;
                if (!days.TryGetValue(time / Stamp.Day, out var place) || time < place.Time)
                {
                    days[time / Stamp.Day] = new Place(track, row, time);
                }
            }
        }

        var firsts = days.Values.OrderBy(place => place.Time).ToList();
        var start = firsts[0];
        foreach (var (before, after) in firsts.Zip(firsts.Skip(1))
            .Where(pair => pair.Second.Time - pair.First.Time > LongestGapInDays * Stamp.Day))
        {
            if (before.Time / Stamp.Day < low / Stamp.Day)
            {
                start = after;
            }
            else if (after.Time <= high && before.Track.Case == after.Track.Case)
            {
                throw (before == firsts[0] ? before : after).Error(
                    $"The readings jump from {before.Stamp} to {after.Stamp}.",
                    "Check the logger's clock and ReadingOptions.DateFormat, "
                    + "or choose one part with ReadingOptions.From or ReadingOptions.To.");
            }
        }

        return start.Time;
    }

    // In seconds. A pattern that never changes has no cycle.
    private static IEnumerable<long> Cycles(Network network) => network.Nodes
        .SelectMany(node => node is Junction junction
            ? junction.Demands.Select(demand => demand.Pattern)
            : [(node as Reservoir)?.HeadPattern])
        .Concat(network.Links.OfType<Pump>().Select(pump => pump.SpeedPattern))
        .OfType<Pattern>().Distinct().Where(pattern => pattern.Factors.Any(factor => factor != pattern.Factors[0]))
        .Select(pattern => pattern.Factors.Length * network.Times.PatternStep);

    // The whole days after which all patterns repeat, in seconds; something beyond the longest cycle if that takes longer.
    private static long CommonCycle(Network network)
    {
        long cycle = TimeOptions.Day;
        foreach (long other in Cycles(network).Distinct())
        {
            cycle = cycle > LongestCycle ? cycle : cycle / (long)BigInteger.GreatestCommonDivisor(cycle, other) * other;
        }

        return cycle;
    }

    // An earlier start is the same start only if everything that goes by the model's clock repeats.
    private long Rewind(Network network, Place earliest, List<Warning> warnings)
    {
        long cycle = CommonCycle(network);
        string problem = $"The reading of {earliest.Stamp} is earlier than the model's start, {Stamp.Dated(_zero)}";
        if (cycle > LongestCycle || network.Controls.Any(control => control.Trigger == ControlTrigger.Time)
            || network.Rules.Any(rule => rule.Premises.Any(premise => premise.Variable == RuleVariable.Time)))
        {
            throw earliest.Error(
                $"{problem}, and the model's timed controls or patterns do not repeat.",
                "Give an earlier ReadingOptions.Start, or leave such readings out with ReadingOptions.From.");
        }

        long shift = (-earliest.Time + (cycle * 1000) - 1) / (cycle * 1000) * cycle * 1000;
        warnings.Add(new Warning(
            $"{problem}, so the run begins {Wording.Count(shift / Stamp.Day, "day")} earlier, at the same point of its patterns.",
            earliest.Track.Path,
            earliest.Track.Lines[earliest.Row]));
        return shift;
    }

    private long SinceStated(Stamp stamp) => stamp.IsDated ? stamp.Milliseconds - _statedZero
        : stamp.IsTimeOfDay ? (stamp.Milliseconds - _startClock + Stamp.Day) % Stamp.Day
        : stamp.Milliseconds;

    private long Bound(TimeSpan? elapsed, DateTime? date, string option) =>
        date is not { } when ? (long)(elapsed ?? TimeSpan.Zero).TotalMilliseconds
        : HasDate ? Stamp.Dated(when).Milliseconds - _statedZero
        : throw new InputException(
            "",
            0,
            $"{option} is a date, but the readings have none.",
            "Give it as elapsed time, such as 24:00, or give ReadingOptions.Start.");

    private (Place Earliest, Place Latest) Extent(IReadOnlyList<Track> tracks)
    {
        Place earliest = new(tracks[0], 0, long.MaxValue), latest = new(tracks[0], 0, long.MinValue), first = earliest, last = latest;
        foreach (var track in tracks)
        {
            for (int row = 0; row < track.Stamps.Count; row++)
            {
                var place = new Place(track, row, SinceStated(track.Stamps[row]));
                (first, last) = (place.Time < first.Time ? place : first, place.Time > last.Time ? place : last);
                if (place.Time >= _from && place.Time <= _to)
                {
                    (earliest, latest) = (place.Time < earliest.Time ? place : earliest, place.Time > latest.Time ? place : latest);
                }
            }
        }

        return earliest.Time <= latest.Time ? (earliest, latest) : throw new InputException(
            tracks[0].Path,
            0,
            $"No reading lies in the period asked for: they run from {first.Stamp} to {last.Stamp}.",
            "Change ReadingOptions.From or ReadingOptions.To.");
    }

    private readonly record struct Place(Track Track, int Row, long Time)
    {
        public Stamp Stamp => Track.Stamps[Row];

        public InputException Error(string problem, string fix) => new(Track.Path, Track.Lines[Row], problem, fix);
    }
}
