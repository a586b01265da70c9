namespace LeakLoc.Detectors.Profile;

/// <summary>Watches the night flow from day to day for a loss that grows too slowly to be a step.</summary>
/// <remarks>
/// The season raises night and day alike, in proportion, so only the part of a rise beyond that counts. After an alarm, the growth must
/// stop for a fortnight before there can be another.
/// </remarks>
internal sealed class SlowGrowth(List<Alarm> alarms)
{
    // The rise that alarms: this share of the mean flow, and this many times an hour's noise. Night use alone wanders by less.
    private const double LeastShare = 0.05, LeastDeviations = 4;

    // A rise of less than this share of the one that alarms counts as none.
    private const double FlatShare = 1.0 / 8;

    // A rise that takes more than a season cannot be told from a growing town.
    private const int RememberedDays = 120;

    // Growth has stopped after two flat weeks, and a rise must hold for longer than a weekend.
    private const int CalmDays = 14, LeastDays = 3;

    // Where the flow hardly varies through the day, a small change in that variation must not excuse any rise of the night flow.
    private const double LargestNightRatio = 3;

    private readonly List<Day> _days = [];
    private (int Index, Day From)? _growing;

    public void Add(TimeSpan time, InflowFilter filter)
    {
        var (night, aboveNight) = filter.Usual();
        var today = new Day(time, night, aboveNight);
        _days.RemoveAll(day => time - day.Time > TimeSpan.FromDays(RememberedDays));
        _days.Add(today);
        double threshold = Math.Max(LeastShare * Math.Abs(night + aboveNight), LeastDeviations * filter.Noise);
        if (_growing is var (index, from))
        {
            alarms[index] = alarms[index] with { LeakFlow = Math.Max(alarms[index].LeakFlow ?? 0, today.RiseSince(from)) };
            if (_days.Count > CalmDays && today.RiseSince(_days[^(CalmDays + 1)]) < FlatShare * threshold)
            {
                _growing = null;
                _days.RemoveRange(0, _days.Count - 1);
            }
        }
        else if (_days.MaxBy(today.RiseSince) is var lowest
            && _days.TakeLast(LeastDays).All(day => day.Time > lowest.Time && day.RiseSince(lowest) > threshold))
        {
            var onset = _days.FindLast(day => day.RiseSince(lowest) <= FlatShare * threshold).Time;
            _growing = (alarms.Count, lowest);
            alarms.Add(new Alarm(time, onset, today.RiseSince(lowest)) { IsGradual = true });
        }
    }

    private readonly record struct Day(TimeSpan Time, double Night, double AboveNight)
    {
        public double RiseSince(Day before)
        {
            double nightRatio = Math.Clamp(before.Night / Math.Max(before.AboveNight, double.Epsilon), 0, LargestNightRatio);
            double seasonal = nightRatio * Math.Max(AboveNight - before.AboveNight, 0);
            return Night - before.Night - seasonal;
        }
    }
}
