using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using LeakLoc.Numerics;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Detectors.Profile;

/// <summary>A Kalman filter that forecasts each hour's inflow, and learns its own variances as it goes.</summary>
/// <remarks>
/// Inflow = losses + weekly shape × (1 + season) + the day's own departures + noise, in units of the first days' mean flow. A leak adds
/// the same flow at all hours, while weather and season scale the demand: that is what tells them apart.
/// </remarks>
internal sealed class InflowFilter
{
    public const int Week = 7 * 24;

    // The states after the week's hours: losses, their trend, the latest step, and departures of demand that last for ever shorter times.
    private const int Level = Week, Trend = Week + 1, Step = Week + 2, Season = Week + 3, DayFactor = Week + 4, DayOffset = Week + 5;
    private const int Holiday = Week + 6, TimeShift = Week + 7, OddDayFactor = Week + 8, CorrelatedNoise = Week + 9, States = Week + 10;

    // Huber's bound, in standard deviations. An innovation counts for no more, so one wild hour neither alarms nor is learnt.
    private const double Clip = 4;

    // The share of the noise's variance that lingers, and its correlation from one hour to the next.
    private const double CorrelatedShare = 0.3, Autocorrelation = 0.7;

    // How far one day of the week may differ from the others, usually and at most, and the hours for which such a difference holds.
    private const double WeekdayDeviation = 0.12, WeekendDeviation = 0.4, WeekdayHours = 4, WeekendHours = 2;

    // How far the season moves demand in a day: some 4% in a quarter, if it wandered at random.
    private const double SeasonPerDay = 0.004;

    // As shares of the noise: how far the losses and the shape wander in a day, and how fast losses grow in a day.
    private const double LevelPerDay = 0.1, ShapePerDay = 0.1, TrendPerDay = 0.1;

    // A trend fades over a fortnight, so that it is not carried across a long gap.
    private const double TrendHours = 2 * Week;

    // Floors, so that readings without noise do not make the filter certain.
    private const double LeastNoise = 0.002, LeastDayDeviation = 0.003, LeastScale = 1e-6;

    // First guesses at how far a day's demand and its base flow depart from the usual. The record's own days soon replace them.
    private const double FirstDayFactor = 0.04, FirstDayOffset = 0.01;

    // Weather lasts: this much of a day's departure carries over to the next.
    private const double DayPersistence = 0.7;

    // How far an odd day's demand may be scaled, and the hours by which demand comes early or late on a holiday and on any day.
    private const double OddDayDeviation = 0.15, HolidayShift = 0.5, UsualShift = 0.02;

    // The share of the night flow that is losses and steady use, which the weather does not scale. A heat wave reaches further.
    private const double SteadyNightShare = 0.9, OddDaySteadyShare = 0.7;

    // Days of evidence that the variances remember: short enough to follow the seasons.
    private const double DayMemory = 20, NoiseMemory = 40;

    // A day whose readings settle less than this share of a departure says nothing of its variance.
    private const double LeastDetermined = 0.01;

    // The prior of a step is wide, so that the readings alone size it: twice its rough size, and at least a tenth of the mean flow.
    private const double StepPriorRatio = 2, LeastStepPrior = 0.1;

    // An hour of a transient gets noise of this many times the transient's size, which all but leaves it out.
    private const double TransientNoiseRatio = 10;

    // An hour that was not learnt may be a new habit, of up to twice the mean flow.
    private const double LargestHabit = 2;

    // Rows of the triangle are updated to a multiple of this length, which fills the processor's vectors.
    private const int RowBlock = 8;

    private readonly double _scale;
    private double[] _mean = new double[States];

    // Among the week's hours only the lower triangle is kept, which halves the work of an update. The later rows are kept whole.
    private Matrix _covariance = new(States, States);
    private RunningVariance[] _noise;
    private bool[] _seen = new bool[Week];
    private StepTest _test = new(States);
    private DailyState _dayFactor = new(DayFactor, RunningVariance.Guess(FirstDayFactor, 1));
    private DailyState _dayOffset = new(DayOffset, RunningVariance.Guess(FirstDayOffset, 1));
    private HourlyFlow? _last;
    private bool _isOddDay;
    private int _restDay;
    private double _nightShape;
    private double _earlierSteps;

    /// <param name="hours">The first days, which give the scale and first guesses at the shape and the noise.</param>
    public InflowFilter(IReadOnlyList<HourlyFlow> hours)
    {
        // Two hours of each day are trimmed, so that a spike does not set the scale.
        _scale = Math.Max(hours.Select(each => Math.Abs(each.Flow)).Order().SkipLast(hours.Count / 12).Average(), LeastScale);
        _noise = RunningVariance.GuessByHour(hours, _scale);
        for (int slot = 0; slot < Week; slot++)
        {
            _mean[slot] = hours.Where(each => each.Hour % 24 == slot % 24).Select(each => each.Flow / _scale).DefaultIfEmpty(1).Median();
            for (int other = 0; other <= slot; other++)
            {
                int apart = Math.Min(slot - other, Week - (slot - other));
                _covariance[slot, other] = (apart % 24 == 0 ? 1 : 0) + (Square(WeekdayDeviation) * Math.Exp(-apart / WeekdayHours));
            }
        }

        _covariance[CorrelatedNoise, CorrelatedNoise] = 1;
        _covariance[Trend, Trend] = Square(TrendPerDay * QuietNoise() / 24);
    }

    /// <summary>The inflow that was forecast for the last hour, in m³/s.</summary>
    public double Forecast { get; private set; }

    /// <summary>How far the last hour was from that, in standard deviations.</summary>
    public double StandardizedInnovation { get; private set; }

    /// <summary>The logarithm of the likelihood of all hours so far, up to a constant.</summary>
    public double LogLikelihood { get; private set; }

    /// <summary>The size of the latest step that was allowed for, in m³/s.</summary>
    public double LatestStep => _mean[Step] * _scale;

    /// <summary>The standard deviation of an hour's flow in the quieter part of the day, in m³/s.</summary>
    public double Noise => QuietNoise() * _scale;

    /// <summary>The usual minimum night flow without the steps that were allowed for, and the mean flow above that, in m³/s.</summary>
    public (double Night, double AboveNight) Usual()
    {
        double nightShape = NightShape();
        double season = 1 + _mean[Season];
        double night = _mean[Level] - _earlierSteps + (season * nightShape);
        double aboveNight = season * ((Dense.Sum(_mean.AsSpan(0, Week)) / Week) - nightShape);
        return (_scale * night, _scale * aboveNight);
    }

    /// <summary>The likeliest step: the index of its first hour, its size in m³/s, and its score.</summary>
    public (int Onset, double Flow, double Score) LikeliestStep()
    {
        var (onset, size, score) = _test.LikeliestStep();
        return (onset, _scale * size, score);
    }

    /// <summary>The hour in which that step most likely ended, its size until then in m³/s, and the evidence for that end.</summary>
    public (int End, double Flow, double LogRatio) LikeliestEnd()
    {
        var (end, size, logRatio) = _test.LikeliestEnd();
        return (end, _scale * size, logRatio);
    }

    public InflowFilter Copy()
    {
        var copy = (InflowFilter)MemberwiseClone();
        copy._mean = [.. _mean];
        copy._covariance = _covariance.Copy();
        copy._noise = [.. _noise];
        copy._seen = [.. _seen];
        copy._test = _test.Copy();
        return copy;
    }

    /// <summary>Takes in the next hour.</summary>
    /// <param name="index">The hour's place in the record.</param>
    /// <param name="hour">The hour.</param>
    /// <param name="step">A step that is known to come in this hour.</param>
    /// <param name="day">What its day is known to be.</param>
    /// <param name="transient">The rough size of a departure that is known to pass within hours, in m³/s; 0 for none.</param>
    public void Add(int index, HourlyFlow hour, FlowStep? step, DayKind day, double transient)
    {
        Predict(hour, day);
        double extraVariance = Square(TransientNoiseRatio * transient / _scale);
        if (step is null)
        {
            _test.Begin(index);
        }
        else
        {
            BeginStep(step);

            // A step seldom comes on the hour, so its first hour holds an unknown part of it.
            extraVariance += Square(step.Flow / _scale / 2);
        }

        Update(hour, extraVariance, mayRecur: transient != 0);
        _last = hour;
    }

    private static double Square(double value) => value * value;

    private double NoiseAt(int slot) => Math.Max(_noise[slot % 24].Variance, Square(LeastNoise));

    private double NightShape()
    {
        double sum = 0;
        for (int first = 0; first < Week; first += 24)
        {
            sum += TensorPrimitives.Min<double>(_mean.AsSpan(first, 24));
        }

        return sum / 7;
    }

    private double QuietNoise()
    {
        double precision = 0;
        for (int hour = 0; hour < 24; hour++)
        {
            precision += 1 / NoiseAt(hour);
        }

        return Math.Sqrt(24 / precision);
    }

    // The step before joins the losses, unless this one continues it.
    private void BeginStep(FlowStep step)
    {
        double kept = step.Continues is null ? 0 : 1;
        _earlierSteps += (1 - kept) * _mean[Step];
        Transition(Level, 1, variance: 0, other: Step, added: 1 - kept);
        Transition(Step, kept, Square(Math.Max(StepPriorRatio * Math.Abs(step.Flow) / _scale, LeastStepPrior)));
        _test.AcceptStep();
    }

    private void Predict(HourlyFlow hour, DayKind day)
    {
        double hours = hour.Hour - (_last?.Hour ?? hour.Hour);
        double noise = QuietNoise();
        double trendKept = Math.Exp(-hours / TrendHours);
        double trendVariance = Square(TrendPerDay * noise / 24);
        double wander = Square(LevelPerDay * noise) * hours / 24;
        double unseenTrend = trendVariance * (1 - trendKept) * hours * Math.Min(hours, TrendHours);
        Transition(Level, 1, wander + unseenTrend, other: Trend, added: TrendHours * (1 - trendKept));
        Transition(Trend, trendKept, trendVariance * (1 - Square(trendKept)));
        Transition(Season, 1, Square(SeasonPerDay) * hours / 24);
        double noiseKept = Math.Pow(Autocorrelation, hours);
        Transition(CorrelatedNoise, noiseKept, 1 - Square(noiseKept));
        if (hour.Day != _last?.Day)
        {
            BeginDay(hour.Day - (_last?.Day ?? hour.Day), day);
            if (day == DayKind.Holiday)
            {
                ExpectWeekend(hour.Hour);
            }
        }
    }

    private void BeginDay(long days, DayKind kind)
    {
        _dayFactor = Renew(_dayFactor, days);
        _dayOffset = Renew(_dayOffset, days);
        _isOddDay = kind != DayKind.Ordinary;
        Transition(OddDayFactor, 0, _isOddDay ? Square(OddDayDeviation) : 0);
        Transition(Holiday, 0, kind == DayKind.Holiday ? 1 : 0);
        Transition(TimeShift, 0, Square(kind == DayKind.Holiday ? HolidayShift : UsualShift));

        // An hour of the day wanders mostly together on all seven days, and a little on its own.
        for (int slot = 0; slot < Week; slot++)
        {
            double variance = days * Square(ShapePerDay) * NoiseAt(slot);
            _covariance[slot, slot] += variance / 2;
            for (int other = slot % 24; other <= slot; other += 24)
            {
                _covariance[slot, other] += variance;
            }
        }

        // A holiday is like the day of the week that is least like the rest, whichever that is in this country.
        double[] usual = [.. Enumerable.Range(0, 24).Select(hour => Enumerable.Range(0, 7).Average(day => _mean[(24 * day) + hour]))];
        _restDay = Enumerable.Range(0, 7).MaxBy(day => usual.Select((flow, hour) => Square(_mean[(24 * day) + hour] - flow)).Sum());
        _nightShape = NightShape();
    }

    // MacKay's update: a variance is too small by the ratio of the squared estimate to the part of the prior that the readings settled.
    private DailyState Renew(DailyState daily, long days)
    {
        int state = daily.State;
        var fresh = daily.Fresh;
        double settled = daily.PriorVariance - _covariance[state, state];
        if (_last is not null && !_isOddDay && settled > LeastDetermined * daily.PriorVariance)
        {
            double ratio = Square(_mean[state] - daily.PriorMean) / settled;
            fresh = fresh.With(ratio * daily.FreshVariance, settled / daily.PriorVariance, DayMemory);
        }

        daily = daily with { Fresh = fresh };
        Transition(state, Math.Pow(DayPersistence, days), daily.FreshVariance);
        return daily with { PriorMean = _mean[state], PriorVariance = _covariance[state, state] };
    }

    // An odd day that comes for the first time may be that day's own habit.
    private void ExpectWeekend(long firstHour)
    {
        for (long hour = firstHour; hour <= firstHour + 24; hour++)
        {
            for (long other = firstHour; other <= firstHour + 24; other++)
            {
                int row = (int)(hour % Week);
                int column = (int)(other % Week);
                if (column <= row && !_seen[row] && !_seen[column])
                {
                    _covariance[row, column] += Square(WeekendDeviation) * Math.Exp(-Math.Abs(hour - other) / WeekendHours);
                }
            }
        }
    }

    // One of the later states becomes a share of itself and a share of another, with fresh variance.
    [MethodImpl(Kernel.Hot)]
    private void Transition(int state, double kept, double variance, int other = Level, double added = 0)
    {
        _mean[state] = (kept * _mean[state]) + (added * _mean[other]);
        _test.Transition(state, kept, other, added);
        var row = _covariance[state];
        Dense.Scale(row, kept);
        Dense.AddScaled(row, added, _covariance[other]);
        row[state] = (kept * row[state]) + (added * row[other]) + variance;
        for (int i = Week; i < States; i++)
        {
            _covariance[i, state] = row[i];
        }
    }

    // How much each state adds to the flow in an hour of the week.
    private double[] Design(int slot)
    {
        double shape = _mean[slot];
        double[] design = new double[States];
        design[slot] = design[Level] = design[Step] = design[DayOffset] = 1;
        design[Season] = shape;
        design[DayFactor] = shape - (SteadyNightShare * _nightShape);
        design[OddDayFactor] = shape - (OddDaySteadyShare * _nightShape);
        design[Holiday] = _mean[(24 * _restDay) + (slot % 24)] - shape;
        design[TimeShift] = (_mean[(slot + 1) % Week] - _mean[(slot + Week - 1) % Week]) / 2;
        design[CorrelatedNoise] = Math.Sqrt(CorrelatedShare * NoiseAt(slot));
        return design;
    }

    [MethodImpl(Kernel.Hot)]
    private void Update(HourlyFlow hour, double extraVariance, bool mayRecur)
    {
        int slot = (int)(hour.Hour % Week);
        double noise = NoiseAt(slot);
        double[] design = Design(slot);
        double[] crossCovariance = new double[States];
        for (int state = 0; state < States; state++)
        {
            crossCovariance[state] = _covariance[Math.Max(slot, state), Math.Min(slot, state)];
        }

        for (int state = Week; state < States; state++)
        {
            Dense.AddScaled(crossCovariance, design[state], _covariance[state]);
        }

        double forecast = Dense.Dot(design, _mean);
        double variance = Dense.Dot(design, crossCovariance) + ((1 - CorrelatedShare) * noise) + extraVariance;
        double innovation = (hour.Flow / _scale) - forecast;
        double standardized = innovation / Math.Sqrt(variance);
        double clipped = Math.Clamp(standardized, -Clip, Clip);
        Forecast = forecast * _scale;
        StandardizedInnovation = standardized;
        LogLikelihood -= (clipped * (standardized - (clipped / 2))) + (Math.Log(variance) / 2);

        Dense.AddScaled(_mean, clipped / Math.Sqrt(variance), crossCovariance);
        for (int state = 0; state < States; state++)
        {
            int kept = state < Week ? ((state / RowBlock) + 1) * RowBlock : States;
            Dense.AddScaled(_covariance[state][..kept], -crossCovariance[state] / variance, crossCovariance);
        }

        _test.Update(design, crossCovariance, variance, clipped, learns: _seen[slot]);

        // What was not learnt from this hour may yet be a habit. Next week's hour will tell, and must not alarm if it is.
        if (mayRecur || standardized != clipped)
        {
            _covariance[slot, slot] += Math.Min(Square(innovation), Square(LargestHabit)) / 2;
        }

        // An uncertain forecast says little of the noise, and neighbouring hours have much the same noise.
        for (int near = -1; near <= 1 && _seen[slot]; near++)
        {
            double weight = Math.Min(noise / variance, 1) / (1 + Math.Abs(near));
            ref var learnt = ref _noise[(slot + 24 + near) % 24];
            learnt = learnt.With(noise * Square(clipped), weight, NoiseMemory);
        }

        _seen[slot] = true;
    }

    // A state that is drawn afresh each day, with the variance of the draws and what was known of it as the day began.
    private readonly record struct DailyState(int State, RunningVariance Fresh, double PriorMean = 0, double PriorVariance = 0)
    {
        public double FreshVariance => Math.Max(Fresh.Variance, Square(LeastDayDeviation));
    }
}
