using System.Collections.Immutable;

namespace LeakLoc.Detectors.Profile;

/// <summary>A lasting change in the inflow.</summary>
/// <param name="Onset">The index of its first hour.</param>
/// <param name="Found">The index of the hour with which it was found.</param>
/// <param name="Flow">Its rough size in m³/s. It is negative for a fall.</param>
internal sealed record FlowStep(int Onset, int Found, double Flow)
{
    /// <summary>Its size with those of the steps that continue it, as later hours improve it.</summary>
    public double Size { get; set; } = Flow;

    /// <summary>The first step of the same change, if this is a later one of a burst that is still opening.</summary>
    public FlowStep? Continues { get; init; }

    /// <summary>The index of the hour in which it was undone, if that came so soon that it was no lasting change after all.</summary>
    public int? Undone { get; set; }
}

/// <summary>
/// Takes the filter along the hours. When it finds a step or an odd day, it goes back and takes those hours again, knowing that.
/// </summary>
internal sealed class StepSearch(List<HourlyFlow> hours, double threshold)
{
    /// <summary>The hours that are only learnt from.</summary>
    public const int Unwatched = 48;

    // Until every hour of the week has come twice, the noise is only guessed. So each day the filter starts again with a better guess.
    private const int Guessed = 9 * 24;
    private const int SavedEvery = 24;
    private const int SavedCount = 10;

    // Of the flow. Nobody digs for less, and readings without noise would show far smaller steps.
    private const double LeastShare = 0.01;

    // A step that is undone within this many hours of readings was a hydrant, a late morning or a meter's lapse.
    private const int LongestPassing = 18;

    // A step that begins within this many hours of the last one's discovery, and goes the same way, is part of it.
    private const int LongestOpening = 12;

    // An hour this many standard deviations out, and three times as far as both its neighbours, is a spike.
    private const double Wild = 4;

    // The logarithm of the odds for an odd day against a step beforehand. A step that is taken for an odd day still shows the next night.
    private const double OddDayOdds = 1, FirstWeekOdds = 4;

    private readonly Dictionary<int, double> _wildHours = [];
    private ImmutableDictionary<long, DayKind> _days = ImmutableDictionary<long, DayKind>.Empty;
    private Dictionary<int, InflowFilter> _saved = [];
    private InflowFilter? _filter;
    private double _error;
    private double _suspect;

    public List<FlowStep> Steps { get; } = [];

    public InflowFilter Filter => _filter ?? throw new InvalidOperationException("No hour has been watched yet.");

    /// <summary>
    /// Takes in the next hour, which is not one of the first, and gives what was foreseen for it and the score of the likeliest step.
    /// </summary>
    public (double Expected, double Score) Watch(int index)
    {
        if (index <= Guessed && index % SavedEvery == 0)
        {
            _saved[0] = new InflowFilter(hours[..index]);
            _filter = _saved[0].Copy();
            _wildHours.Clear();
            for (int earlier = 0; earlier < index; earlier++)
            {
                Take(earlier);
            }
        }

        double expected = Take(index);
        var (onset, flow, score) = Filter.LikeliestStep();
        var usual = Filter.Usual();
        if (Math.Abs(score) > threshold && _suspect == 0 && Math.Abs(flow) > LeastShare * Math.Abs(usual.Night + usual.Swing))
        {
            // Clipped errors understate a large step.
            Explain(new FlowStep(onset, index, Math.CopySign(Math.Max(Math.Abs(flow), Math.Abs(hours[index].Flow - expected)), flow)));
        }

        return (expected, score);
    }

    // Gives what was foreseen for the hour. A spike shows only with the hour after it, and is then taken back.
    private double Take(int index)
    {
        Add(Filter, _saved, index);
        if (index > 0 && _suspect != 0 && (hours[index].Flow - Filter.Expected) / _suspect < 1.0 / 3)
        {
            _wildHours[index - 1] = _suspect;
            (_filter, _saved) = Replay(index - 1, index);
        }

        double error = hours[index].Flow - Filter.Expected;
        (_suspect, _error) = (Math.Abs(Filter.Surprise) > Wild && _error / error < 1.0 / 3 ? error : 0, error);
        return Filter.Expected;
    }

    // Of a step and an odd day, the one that makes the readings likelier is kept.
    private void Explain(FlowStep step)
    {
        int from = Math.Max(0, step.Onset - 24);
        if (Steps is [.., { Undone: null } last] && last.Flow * step.Flow < 0 && step.Onset - last.Onset <= LongestPassing
            && Math.Abs(step.Flow) > Math.Abs(last.Continues is null ? last.Size : last.Flow) / 3)
        {
            last.Undone = step.Onset;
            _days = _days.SetItem(hours[step.Onset].Day, DayKind.Holiday);
            (_filter, _saved) = Replay(from, step.Found);
            return;
        }

        if (Steps.FindLast(each => each.Undone is null) is { } before && before.Flow * step.Flow > 0
            && step.Onset - before.Found <= LongestOpening)
        {
            step = step with { Continues = before.Continues ?? before };
        }

        bool isFirstWeek = step.Onset < InflowFilter.Week;
        Steps.Add(step);
        var (best, known, likeliest) = (Replay(from, step.Found), _days, _days);
        double toBeat = best.Filter.LogLikelihood - (isFirstWeek ? FirstWeekOdds : OddDayOdds);
        Steps.RemoveAt(Steps.Count - 1);

        long[] days = [.. hours[step.Onset..(step.Found + 1)].Select(hour => hour.Day).Distinct()];
        foreach (var kind in isFirstWeek ? [DayKind.Holiday] : (DayKind[])[DayKind.Scaled, DayKind.Holiday])
        {
            long[] changed = Array.FindAll(days, day => known.GetValueOrDefault(day) < kind);
            if (days.Length > 2 || changed.Length == 0)
            {
                continue;
            }

            _days = known.SetItems(changed.Select(day => KeyValuePair.Create(day, kind)));
            if (Replay(from, step.Found) is var odd && odd.Filter.LogLikelihood > toBeat)
            {
                (best, toBeat, likeliest) = (odd, odd.Filter.LogLikelihood, _days);
            }
        }

        ((_filter, _saved), _days) = (best, likeliest);
        if (likeliest == known)
        {
            Steps.Add(step);
        }
    }

    private (InflowFilter Filter, Dictionary<int, InflowFilter> Saved) Replay(int from, int to)
    {
        var saved = new Dictionary<int, InflowFilter>(_saved);
        int start = from / SavedEvery * SavedEvery;
        var filter = saved[start].Copy();
        for (int index = start; index <= to; index++)
        {
            Add(filter, saved, index);
        }

        return (filter, saved);
    }

    private void Add(InflowFilter filter, Dictionary<int, InflowFilter> saved, int index)
    {
        if (index % SavedEvery == 0)
        {
            saved[index] = filter.Copy();
            saved.Remove(index - (SavedCount * SavedEvery));
        }

        var latest = Steps.FindLast(step => step.Onset <= index && step.Undone is null);
        double passing = Steps.FindLast(step => step.Onset <= index && index <= step.Undone)?.Flow ?? _wildHours.GetValueOrDefault(index);
        filter.Add(index, hours[index], latest?.Onset == index ? latest : null, _days.GetValueOrDefault(hours[index].Day), passing);
        if (latest is not null && index <= Math.Max(latest.Found, latest.Onset + InflowFilter.Week))
        {
            (latest.Continues ?? latest).Size = filter.LatestStep;
        }
    }
}
