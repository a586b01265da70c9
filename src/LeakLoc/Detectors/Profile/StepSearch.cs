using System.Collections.Immutable;

namespace LeakLoc.Detectors.Profile;

/// <summary>
/// Takes the filter along the hours. When it finds a step, a transient or an odd day, it takes those hours again, knowing that.
/// </summary>
internal sealed class StepSearch(List<HourlyFlow> hours, double threshold)
{
    /// <summary>The hours that are only learnt from.</summary>
    public const int WarmUp = 48;

    // Until every hour of the week has come twice, the noise is only guessed. So each day the filter starts again with a better guess.
    private const int LastRestart = 9 * 24;

    // A copy of the filter is kept for each of the last days, reaching back beyond the oldest onset that is tested.
    private const int CheckpointEvery = 24, CheckpointCount = 10;

    // Of the flow. Nobody digs for less, and readings without noise would show far smaller steps.
    private const double LeastShare = 0.01;

    // Demand strays far for a few hours more often than a normal law says, but seldom for half a day. So the score that a step needs
    // falls between these ages in hours, to this share of the threshold.
    private const double YoungAge = 3, MatureAge = 12, MatureShare = 0.75;

    // Of the flow. A smaller step costs little while it waits, and ordinary weather often mimics one, so it needs the whole threshold.
    private const double LeastUrgentShare = 0.04;

    // A step that is undone within this many hours of readings was a hydrant, a late morning or a meter's lapse.
    private const int LongestTransient = 18;

    // A step that begins within this many hours of the last one's discovery, and goes the same way, is part of it.
    private const int LongestOpening = 12;

    // An hour this many standard deviations out is a spike, if its neighbours are out by less than this share of it.
    private const double OutlierDeviations = 4, NeighbourShare = 1.0 / 3;

    // A step the other way undoes one if it is at least this share of its size. Both sizes are rough so early.
    private const double UndoingShare = 1.0 / 3;

    // Log-likelihood ratios of a pulse to a step. A departure has passed above the first, runs on below the second, and else waits.
    private const double EndedAbove = 2, RunningBelow = -0.5;

    // The logarithm of the prior odds for an odd day against a step. A step that is taken for an odd day still shows the next night.
    private const double OddDayLogOdds = 2, FirstWeekLogOdds = 4;

    // Only the latest days of a departure may be put down to a holiday or hot weather.
    private const int MostOddDays = 2;

    private readonly Dictionary<int, double> _outliers = [];
    private readonly Transients _transients = new(hours);
    private ImmutableDictionary<long, DayKind> _days = ImmutableDictionary<long, DayKind>.Empty;
    private Pass? _pass;
    private double _lastInnovation;

    // The last hour's innovation in m³/s, if only the next hour can tell whether it was a spike; otherwise 0.
    private double _suspectedOutlier;

    public List<FlowStep> Steps { get; } = [];

    public InflowFilter Filter => Current.Filter;

    private Pass Current => _pass ?? throw new InvalidOperationException("No hour has been watched yet.");

    /// <summary>Takes in the next hour after the warm-up, and gives its forecast and the score of the likeliest step.</summary>
    public (double Forecast, double Score) Watch(int index)
    {
        if (index <= LastRestart && index % CheckpointEvery == 0)
        {
            Restart(index);
        }

        double forecast = Take(index);
        var (onset, flow, score) = Filter.LikeliestStep();
        var (night, aboveNight) = Filter.Usual();
        double usual = Math.Abs(night + aboveNight);

        // For a week after a rise, some of the week's hours have not been seen with it, and the forecasts are less sure than they seem.
        bool isRelearning = Steps.FindLast(step => step is { Undone: null, Flow: > 0 })?.Onset > onset - InflowFilter.Week;
        if (Math.Abs(flow) > LeastUrgentShare * usual && !isRelearning)
        {
            score /= double.Lerp(1, MatureShare, Math.Clamp((index - onset - YoungAge) / (MatureAge - YoungAge), 0, 1));
        }

        if (Math.Abs(score) > threshold && _suspectedOutlier == 0 && Math.Abs(flow) > LeastShare * usual)
        {
            Judge(new FlowStep(onset, index, flow), hours[index].Flow - forecast);
        }

        return (forecast, score);
    }

    private void Restart(int index)
    {
        _pass = new Pass(new InflowFilter(hours[..index]), []);
        _outliers.Clear();
        for (int earlier = 0; earlier < index; earlier++)
        {
            Take(earlier);
        }
    }

    // Gives the hour's forecast. A spike shows only with the hour after it, and is then taken back.
    private double Take(int index)
    {
        Add(Current, index);
        if (index > 0 && _suspectedOutlier != 0 && (hours[index].Flow - Filter.Forecast) / _suspectedOutlier < NeighbourShare)
        {
            _outliers[index - 1] = _suspectedOutlier;
            _pass = Replay(index - 1, index);
        }

        double innovation = hours[index].Flow - Filter.Forecast;
        bool isSudden = Math.Abs(Filter.StandardizedInnovation) > OutlierDeviations && _lastInnovation / innovation < NeighbourShare;
        _suspectedOutlier = isSudden ? innovation : 0;
        _lastInnovation = innovation;
        return Filter.Forecast;
    }

    // A departure has passed, is explained, or is left for later hours to decide.
    private void Judge(FlowStep step, double innovation)
    {
        var (end, flowUntilEnd, logRatio) = Filter.LikeliestEnd();
        if (logRatio > EndedAbove && end - step.Onset <= LongestTransient)
        {
            _transients.Add(new Transient(step.Onset, end, flowUntilEnd));
            _pass = Replay(step.Onset, step.Found);
            return;
        }

        // Clipped innovations understate a large step.
        step = step with { Flow = Math.CopySign(Math.Max(Math.Abs(step.Flow), Math.Sign(step.Flow) * innovation), step.Flow) };
        if (UndoneBy(step) is { } undone)
        {
            undone.Undone = step.Onset;
            _transients.Add(new Transient(undone.Onset, step.Onset + 1, undone.Flow));
            _days = _days.SetItem(hours[step.Onset].Day, DayKind.Holiday);
            _pass = Replay(undone.Onset - 24, step.Found);
        }
        else if (logRatio < RunningBelow && _transients.IsOutlastedBy(step))
        {
            Explain(step with { Continues = ContinuedBy(step) });
        }
    }

    private FlowStep? UndoneBy(FlowStep step) =>
        Steps is [.., { Undone: null } last] && last.Flow * step.Flow < 0 && step.Onset - last.Onset <= LongestTransient
        && Math.Abs(step.Flow) > UndoingShare * Math.Abs(last.Continues is null ? last.Size : last.Flow) ? last : null;

    private FlowStep? ContinuedBy(FlowStep step) =>
        Steps.FindLast(each => each.Undone is null) is { } last && last.Flow * step.Flow > 0 && step.Onset - last.Found <= LongestOpening
            ? last.Continues ?? last
            : null;

    // Of a step and an odd day, the one that makes the readings likelier is kept.
    private void Explain(FlowStep step)
    {
        int from = step.Onset;
        while (from > 0 && hours[from - 1].Day == hours[step.Onset].Day)
        {
            from--;
        }

        Steps.Add(step);
        var best = Replay(from, step.Found);
        Steps.RemoveAt(Steps.Count - 1);

        bool isFirstWeek = step.Onset < InflowFilter.Week;
        double toBeat = best.Filter.LogLikelihood - (isFirstWeek ? FirstWeekLogOdds : OddDayLogOdds);
        var known = _days;
        var likeliest = known;
        long[] days = [.. hours[step.Onset..(step.Found + 1)].Select(hour => hour.Day).Distinct().TakeLast(MostOddDays)];
        foreach (var kind in isFirstWeek ? [DayKind.Holiday] : (DayKind[])[DayKind.Scaled, DayKind.Holiday])
        {
            long[] changed = Array.FindAll(days, day => known.GetValueOrDefault(day) < kind);
            if (changed.Length == 0)
            {
                continue;
            }

            _days = known.SetItems(changed.Select(day => KeyValuePair.Create(day, kind)));
            var odd = Replay(from, step.Found);
            if (odd.Filter.LogLikelihood > toBeat)
            {
                best = odd;
                toBeat = odd.Filter.LogLikelihood;
                likeliest = _days;
            }
        }

        _pass = best;
        _days = likeliest;
        if (likeliest == known)
        {
            Steps.Add(step);
        }
    }

    private Pass Replay(int from, int to)
    {
        int start = Math.Max(from / CheckpointEvery * CheckpointEvery, Current.Checkpoints.Keys.Min());
        var pass = new Pass(Current.Checkpoints[start].Copy(), new Dictionary<int, InflowFilter>(Current.Checkpoints));
        for (int index = start; index <= to; index++)
        {
            Add(pass, index);
        }

        return pass;
    }

    private void Add(Pass pass, int index)
    {
        if (index % CheckpointEvery == 0)
        {
            pass.Checkpoints[index] = pass.Filter.Copy();
            pass.Checkpoints.Remove(index - (CheckpointCount * CheckpointEvery));
        }

        var latest = Steps.FindLast(step => step.Onset <= index && step.Undone is null);
        double transient = _outliers.TryGetValue(index, out double spike) ? spike : _transients.FlowAt(index);
        pass.Filter.Add(index, hours[index], latest?.Onset == index ? latest : null, _days.GetValueOrDefault(hours[index].Day), transient);
        if (latest is not null && index <= Math.Max(latest.Found, latest.Onset + InflowFilter.Week))
        {
            (latest.Continues ?? latest).Size = pass.Filter.LatestStep;
        }
    }

    // The filter after some hour, with copies of it from before each of the last days.
    private sealed record Pass(InflowFilter Filter, Dictionary<int, InflowFilter> Checkpoints);
}
