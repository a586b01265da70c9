namespace LeakLoc.Detectors.Profile;

/// <summary>Watches the night flow from day to day for a loss that grows too slowly to be a step.</summary>
/// <remarks>
/// The season raises night and day alike, in proportion, so only the part of a rise beyond that counts. After an alarm, the growth must
/// stop for a fortnight before there can be another.
/// </remarks>
internal sealed class SlowGrowth(List<Alarm> alarms)
{
    // The rise that alarms: this share of the mean flow, and this many times an hour's noise.
    private const double LeastShare = 0.05, LeastNoises = 4;
    private const int RememberedDays = 120, CalmDays = 14, LeastDays = 3;

    private readonly List<Day> _days = [];
    private (int Index, Day From)? _growing;

    public void Add(TimeSpan time, InflowFilter filter)
    {
        var (night, swing) = filter.Usual();
        var today = new Day(time, night, swing);
        _days.RemoveAll(day => time - day.Time > TimeSpan.FromDays(RememberedDays));
        _days.Add(today);
        double threshold = Math.Max(LeastShare * Math.Abs(night + swing), LeastNoises * filter.Noise);
        if (_growing is var (index, from))
        {
            alarms[index] = alarms[index] with { LeakFlow = Math.Max(alarms[index].LeakFlow ?? 0, today.RiseSince(from)) };
            if (_days.Count > CalmDays && today.RiseSince(_days[^(CalmDays + 1)]) < threshold / 8)
            {
                _growing = null;
                _days.RemoveRange(0, _days.Count - 1);
            }
        }
        else if (_days.MaxBy(today.RiseSince) is var lowest
            && _days.TakeLast(LeastDays).All(day => day.Time > lowest.Time && day.RiseSince(lowest) > threshold))
        {
            var onset = _days.FindLast(day => day.RiseSince(lowest) <= threshold / 8).Time;
            _growing = (alarms.Count, lowest);
            alarms.Add(new Alarm(time, onset, today.RiseSince(lowest)) { IsGradual = true });
        }
    }

    private readonly record struct Day(TimeSpan Time, double Night, double Swing)
    {
        public double RiseSince(Day before) =>
            Night - before.Night - (Math.Max(Swing - before.Swing, 0) * Math.Clamp(before.Night / Math.Max(before.Swing, 1e-9), 0, 3));
    }
}
