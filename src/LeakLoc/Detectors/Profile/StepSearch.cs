namespace LeakLoc.Detectors.Profile;

/// <summary>
/// Takes the filter along the hours. When it finds a step, a transient or an odd day, it takes those hours again, knowing that.
/// </summary>
internal sealed class StepSearch
{
    /// <summary>The hours that are only learnt from.</summary>
    public const int WarmUp = 48;

    /// <summary>The hours by which each hour of the week has come twice, so that both its flow and its noise have been measured.</summary>
    public const int Learning = 2 * WeeklyProfile.Week;

    // Most draws end with the working day. A departure that has lasted longer is a step, and needs only this share of the threshold.
    private const int WorkingDay = 15;
    private const double LastingShare = 0.75;

    // A departure must outlast the transients of the past year that were at least half its size, by this factor.
    private const int RememberedHours = 52 * WeeklyProfile.Week;
    private const double TransientMargin = 2;

    // Of the mean flow. Meters and forecasts are no truer than this, however long they are averaged.
    private const double LeastError = 0.005;

    // No model is the truth, so scores are held against their own variance at half a day, over the last three months. Until that is
    // known, it is taken to be well above the theory's 1, with the weight of two days.
    private const int ScatterAge = 12, ScatterHours = 12 * WeeklyProfile.Week;
    private const double FirstScatter = 3;

    // Log-likelihood ratios: what a pulse needs against a step, and what a step needs against an odd day. A step that is taken for an
    // odd day still shows the next night.
    private const double PulseEvidence = 6, StepEvidence = 3;

    // Days of different weather improve a step's size. It is settled within the week that the night flows are balanced over.
    private const int SizingHours = 6 * 24;

    private readonly List<HourlyFlow> _hours;
    private readonly double _threshold;
    private readonly HourMarks[] _marks;
    private readonly StepTest _test = new();
    private readonly List<(int End, int Hours, double Flow)> _transients = [];
    private readonly HashSet<long> _oddDays = [];
    private readonly Dictionary<int, FlowStep> _steps = [];

    // The pass before every 24th hour, for as far back as an onset can lie.
    private readonly Pass[] _checkpoints = new Pass[(StepTest.Ages / 24) + 3];
    private Pass _pass;
    private int _latestFound;

    /// <param name="hours">More than those of the warm-up.</param>
    /// <param name="threshold">The score that a step needs in its first hours.</param>
    public StepSearch(List<HourlyFlow> hours, double threshold)
    {
        (_hours, _threshold, _marks) = (hours, threshold, new HourMarks[hours.Count]);
        _pass = new Pass(new InflowFilter(new WeeklyProfile(hours[..WarmUp])), FirstScatter);
        for (int index = 0; index < WarmUp; index++)
        {
            Add(index);
        }
    }

    /// <summary>Takes in the next hour after the warm-up.</summary>
    /// <returns>Its forecast, the score of the likeliest step, and a new step if there is one.</returns>
    public (double Forecast, double Score, FlowStep? Step) Watch(int index)
    {
        Add(index);
        double forecast = _pass.Filter.Forecast, leastError = LeastError * _pass.Filter.MeanFlow;
        var (age, flow, variance) = _test.LikeliestStep();
        double score = flow / Math.Sqrt((_pass.Scatter * variance) + (leastError * leastError));
        bool standsOut = age > 0 && Math.Abs(score) > LastingShare * _threshold;
        return (forecast, age < WorkingDay ? score : score / LastingShare, standsOut ? Judge(index, age, flow, score) : null);
    }

    // A departure has passed, must last longer, is an odd day, or is a step.
    private FlowStep? Judge(int index, int age, double flow, double score)
    {
        int onset = index - age;
        var (endAge, flowUntilEnd, logRatio) = _test.LikeliestEnd(age);
        if (logRatio > PulseEvidence * _pass.Scatter)
        {
            for (int hour = onset; hour < index - endAge; hour++)
            {
                _marks[hour].IsTransient = true;
            }

            _transients.Add((index - endAge, age - endAge, flowUntilEnd));
            Replay(onset, index);
            return null;
        }

        // The one week that has been learnt may have held a holiday, after which a working day's morning looks like a burst.
        bool isClear = Math.Abs(score) > _threshold && (onset >= Learning || Math.Abs(flow) > _pass.Filter.MeanFlow);
        bool hasLasted = age >= WorkingDay || (isClear && age >= TransientMargin * LongestTransient(index, flow));
        return logRatio > 0 || !hasLasted || TryOddDays(onset, index) ? null : Accept(new FlowStep(onset, index, flow));
    }

    private int LongestTransient(int index, double flow) => _transients
        .Where(each => index - each.End < RememberedHours && TransientMargin * Math.Abs(each.Flow) >= Math.Abs(flow))
        .Select(each => each.Hours).DefaultIfEmpty(0).Max();

    private bool TryOddDays(int onset, int index)
    {
        long[] days = [.. new[] { _hours[onset].Day, _hours[index].Day }.Except(_oddDays)];
        if (days.Length == 0)
        {
            return false;
        }

        double withStep = _pass.Filter.LogLikelihood + (_test.SquaredScore(index - onset) / 2);
        _oddDays.UnionWith(days);
        Replay(onset, index);
        bool isOdd = _pass.Filter.LogLikelihood > withStep - StepEvidence;
        _oddDays.ExceptWith(isOdd ? [] : days);
        return isOdd;
    }

    // Null for a further part of a step that is still opening.
    private FlowStep? Accept(FlowStep step)
    {
        var before = _pass.Latest;
        bool continues = before?.IsRise == step.IsRise && step.Onset - _latestFound < WorkingDay;
        if (continues)
        {
            before!.Opened = step.Onset;
        }
        else
        {
            _steps[step.Onset] = step;
        }

        _latestFound = step.Found;
        _marks[step.Onset] = _marks[step.Onset] with { Step = step.Flow, Continues = continues };
        Replay(step.Onset, step.Found);

        // A step that is undone within a day was a transient after all.
        if (before is not null && before.IsRise != step.IsRise && step.Onset - before.Onset <= 24)
        {
            _transients.Add((step.Onset, step.Onset - before.Onset, before.Flow));
        }

        return continues ? null : step;
    }

    // It starts a day early, so that the whole of the onset's day and the steps before it are taken again.
    private void Replay(int onset, int last)
    {
        int day = Math.Max((onset / 24) - 1, 0);
        _pass = _checkpoints[day % _checkpoints.Length].Copy();
        _test.Clear();
        for (int index = 24 * day; index <= last; index++)
        {
            Add(index);
        }
    }

    private void Add(int index)
    {
        if (index % 24 == 0)
        {
            _checkpoints[index / 24 % _checkpoints.Length] = _pass.Copy();
        }

        _pass.Filter.Add(_hours[index], _marks[index] with { IsOddDay = _oddDays.Contains(_hours[index].Day) }, _test);
        if (index < WarmUp)
        {
            _test.Clear();
        }

        if (!_marks[index].IsTransient && _test.SquaredScore(ScatterAge) is > 0 and var square)
        {
            _pass.Scatter += (square - _pass.Scatter) / Math.Min(index, ScatterHours);
        }

        _pass.Latest = _marks[index].Step == 0 ? _pass.Latest : _steps.GetValueOrDefault(index, _pass.Latest!);
        if (_pass.Latest is { } step && index < (step.Opened ?? step.Onset) + SizingHours)
        {
            step.Flow = _pass.Filter.LatestStep;
        }
    }

    // The filter after some hour, with the variance of the scores and the latest step until then.
    private record struct Pass(InflowFilter Filter, double Scatter, FlowStep? Latest = null)
    {
        public readonly Pass Copy() => this with { Filter = Filter.Copy() };
    }
}
