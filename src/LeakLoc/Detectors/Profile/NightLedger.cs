using LeakLoc.Inference;
using LeakLoc.Readings;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Detectors.Profile;

/// <summary>A leak in a <see cref="NightLedger"/>.</summary>
/// <param name="step">When it began and was found, and its size.</param>
/// <param name="background">The night flow before it, less the leaks that were known then; NaN if no night had been read.</param>
internal sealed class LedgerLeak(FlowStep step, double background)
{
    public FlowStep Step { get; } = step;

    public double Background { get; set; } = background;

    public bool IsGradual { get; init; }

    /// <summary>The index of the hour from which it was gone; null while it runs.</summary>
    public int? End { get; set; }
}

/// <summary>
/// Holds the running leaks against the night flow. It ends those that the nights no longer show, and finds a loss that came too slowly
/// to be a step. Times are indices of hours, and flows are in m³/s.
/// </summary>
/// <param name="threshold">The standard deviations by which the night flow must rise.</param>
internal sealed class NightLedger(double threshold)
{
    // Night use differs by the day of the week, so levels are those of whole weeks.
    private const int Week = 7;
    private const int HalfNight = NightFlow.EndHour / 2;

    // A leak has gone when less than half of it shows for longer than a weekend.
    private const int ClearNights = 3;

    // A rise within this many hours of a fall that mended nothing, and of no more than twice its size, is the end of a dip.
    private const int LongestDip = 72;

    // A slow rise must reach this share of the mean flow within a season. A slower one cannot be told from a growing town.
    private const double LeastShare = 0.08;
    private const int SeasonNights = 120;

    // A leak that gains less than this share of itself in two weeks has stopped growing.
    private const double LeastGrowth = 0.05;

    private readonly List<Night> _nights = [];
    private (FlowStep Step, bool IsJudged, bool HasMended)? _fall;
    private (LedgerLeak Leak, Night From, int LastGrown)? _growing;

    // The first night whose week a slow rise may be counted from. What is left of a leak that has ended is no new one.
    private int _calmFrom;

    public List<LedgerLeak> Leaks { get; } = [];

    /// <summary>The first hours of the falls that the night flow has borne out.</summary>
    public List<int> Repairs { get; } = [];

    /// <summary>Takes in a step that the hours have shown.</summary>
    public void Add(FlowStep step)
    {
        if (!step.IsRise)
        {
            _fall = (step, false, false);
            JudgeFall();
            return;
        }

        if (_fall is not (var fall, _, false) || step.Onset - fall.Onset > LongestDip || step.Flow > -2 * fall.Flow)
        {
            Leaks.Add(new LedgerLeak(step, BackgroundBefore(step.Onset)));
        }

        _fall = null;
    }

    /// <summary>Takes in a night.</summary>
    /// <param name="middle">Its middle hour.</param>
    /// <param name="now">The hour with which it is over.</param>
    /// <param name="flow">Its night flow.</param>
    /// <param name="dayFlow">The mean flow of the day up to its end.</param>
    public void Add(int middle, int now, double flow, double dayFlow)
    {
        _nights.Add(new Night(middle, flow, dayFlow - flow));
        Balance();
        JudgeFall();
        while (Gone() is { } leak)
        {
            leak.End = _nights[^ClearNights].Hour;
            _calmFrom = _nights.Count + Week - ClearNights;
            Balance();
        }

        FollowGrowth(now);
    }

    // Sizes and ends are settled within a week, so earlier nights stay as they are.
    private void Balance()
    {
        for (int i = Math.Max(_nights.Count - Week, 0); i < _nights.Count; i++)
        {
            var night = _nights[i];
            night.Background = night.Flow;
            foreach (var leak in Leaks)
            {
                night.Background -= leak.Step.Onset < night.Hour && !(leak.End < night.Hour + HalfNight) ? leak.Step.Flow : 0;
            }

            // A night in which a leak begins may have its lowest hour before or after that.
            if (i > 0 && Leaks.Exists(leak => Math.Abs(leak.Step.Onset - night.Hour) < HalfNight))
            {
                night.Background = _nights[i - 1].Background;
            }

            (night.WeekFlow, night.WeekBackground) = (0, 0);
            for (int earlier = i - Week + 1; earlier <= i && i >= Week - 1; earlier++)
            {
                night.WeekFlow += _nights[earlier].Flow / Week;
                night.WeekBackground += _nights[earlier].Background / Week;
            }
        }
    }

    private double BackgroundBefore(int hour) =>
        _nights[..(_nights.FindLastIndex(night => night.Hour < hour) + 1)].TakeLast(Week).Select(night => night.Background).Median();

    // The first night after a fall says whether it was a repair.
    private void JudgeFall()
    {
        if (_fall is not (var fall, false, _) || _nights is not [.., var night] || night.Hour <= fall.Onset)
        {
            return;
        }

        Balance();
        var running = Leaks.Index().Where(each => each.Item.End is null && each.Item.Step.Onset < fall.Onset).ToList();
        int nearest = EventLog.Nearest(running.Select(each => (each.Index, (double?)each.Item.Step.Flow)), -fall.Flow);
        bool isLower = night.Background - BackgroundBefore(fall.Onset) < fall.Flow / 2;

        // A leak that came and went between two nights shows in neither.
        bool hasMended = nearest >= 0 && (isLower || night.Background - Leaks[nearest].Background < -Leaks[nearest].Step.Flow / 2);
        _fall = (fall, true, hasMended);
        Repairs.AddRange(isLower || hasMended ? [fall.Onset] : []);
        if (hasMended)
        {
            Leaks[nearest].End = fall.Onset;
            Balance();
        }
    }

    // Of the leaks that the last nights lack, the one whose end would explain those best.
    private LedgerLeak? Gone()
    {
        (LedgerLeak? Leak, double Misfit) best = (null, double.PositiveInfinity);
        foreach (var leak in Leaks)
        {
            if (leak.End is null && _nights.Count >= ClearNights && leak.Step.Onset < _nights[^ClearNights].Hour)
            {
                leak.Background = double.IsNaN(leak.Background) ? _nights[^ClearNights].Background : leak.Background;
                double left = _nights[^ClearNights..].Max(night => night.Background) + leak.Step.Flow - leak.Background;
                best = (left < leak.Step.Flow / 2 || leak.Step.Flow <= 0) && Math.Abs(left) < best.Misfit ? (leak, Math.Abs(left)) : best;
            }
        }

        return best.Leak;
    }

    // A leak that is still growing takes up any further rise. Once it has stopped, a rise is another leak.
    private void FollowGrowth(int now)
    {
        int last = _nights.Count - 1;
        if (_growing is var (leak, from, lastGrown))
        {
            double rise = _nights[last].RiseSince(from, leak.Step.Flow);
            bool hasGrown = leak.End is null && rise > LeastGrowth * leak.Step.Flow;
            leak.Step.Flow += hasGrown ? rise : 0;
            _growing = hasGrown ? (leak, from, last) : leak.End is null && last - lastGrown < 2 * Week ? _growing : null;
            _calmFrom = Math.Max(_calmFrom, last);
            return;
        }

        for (int earlier = last - Week; earlier >= Math.Max(Math.Max(_calmFrom, last - SeasonNights), Week - 1); earlier -= Week)
        {
            if (SlowRise(earlier, now) is { } found)
            {
                Leaks.Add(found);
                _growing = (found, _nights[earlier], last);
                Balance();
                return;
            }
        }
    }

    // The last week against the one that ends with an earlier night.
    private LedgerLeak? SlowRise(int earlier, int now)
    {
        double level = _nights[earlier].WeekBackground, flow = _nights[earlier].WeekFlow, rise = _nights[^1].RiseSince(_nights[earlier]);
        if (rise <= LeastShare * Math.Abs(flow + _nights[earlier].AboveNight))
        {
            return null;
        }

        List<Night> before = _nights[(earlier + 1 - Week)..(earlier + 1)], after = _nights[^Week..];
        double aboveNight = before.Average(night => night.AboveNight);
        var change = NightChange.Between(
            [.. before.Select(night => night.Flow)], [.. after.Select(night => night.Flow)], [flow],
            flow + aboveNight, Math.Max(after.Average(night => night.AboveNight) - aboveNight, 0));
        if (rise < threshold * change.Deviation || after.Exists(night => night.Background < level + (rise / 2)))
        {
            return null;
        }

        int onset = _nights.FindLastIndex(night => night.Background < level + (rise / 4));
        int opened = _nights.FindIndex(onset, night => night.Background > level + (3 * rise / 4));
        return new LedgerLeak(new FlowStep(_nights[onset].Hour, now, rise), level) { IsGradual = opened - onset > ClearNights };
    }

    private sealed record Night(int Hour, double Flow, double AboveNight)
    {
        /// <summary>Its flow less the leaks that are known to have run in it.</summary>
        public double Background { get; set; }

        /// <summary>The mean flow over the week that it ends.</summary>
        public double WeekFlow { get; set; }

        public double WeekBackground { get; set; }

        /// <summary>The rise that no known leak explains. The meter itself must show it, since their sizes may be wrong.</summary>
        public double RiseSince(Night before, double known = 0) =>
            Math.Min(WeekBackground - before.WeekBackground, WeekFlow - known - before.WeekFlow);
    }
}
