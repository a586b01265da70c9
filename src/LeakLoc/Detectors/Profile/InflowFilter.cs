using System.Runtime.CompilerServices;
using LeakLoc.Numerics;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Detectors.Profile;

/// <summary>How far a day's demand may be from the usual. Each kind allows for all that the one before does.</summary>
internal enum DayKind
{
    Ordinary,

    /// <summary>All demand is well above or below the usual, as in a heat wave.</summary>
    Scaled,

    /// <summary>Demand has the shape of a day of rest, or comes early or late.</summary>
    Holiday,
}

/// <summary>A Kalman filter that foresees each hour's inflow, and weighs the evidence for a step in it at each recent hour.</summary>
/// <remarks>
/// Inflow = losses + weekly shape × (1 + season + the day's own factor) + noise, in units of the first days' mean flow. A leak adds the
/// same flow at all hours, while weather and season scale the shape: that is what tells them apart. The test of a step is the generalized
/// likelihood ratio of Willsky and Jones (1976): a cumulative sum of the errors of foresight, each weighed by what the step would leave.
/// </remarks>
internal sealed class InflowFilter
{
    public const int Week = 7 * 24;

    // The states after the week's hours: losses, their growth, the latest step, and departures of demand that last for ever shorter times.
    private const int Level = Week, Growth = Week + 1, Step = Week + 2, Season = Week + 3, DayFactor = Week + 4;
    private const int Holiday = Week + 5, Shift = Week + 6, Spell = Week + 7, Size = Week + 8;

    // An error counts for no more than this many standard deviations, so one wild hour neither alarms nor is learnt.
    private const double Clip = 4;

    // The share of the noise's variance that lingers, and how much of it is left after an hour.
    private const double SpellShare = 0.3, SpellMemory = 0.7;

    // Standard deviations. How far one day of the week may differ from the others, usually and at most, and how far the season moves
    // demand in a day:
    private const double WeekdaySpread = 0.12, WeekendSpread = 0.4, SeasonPerDay = 0.004;

    // As shares of the noise: how far the losses and the shape wander in a day, and how fast losses grow in a day.
    private const double LevelPerDay = 0.2, ShapePerDay = 0.1, GrowthPerDay = 0.15;
    private const double GrowthHours = 2 * Week;
    private const double LeastNoise = 0.002, LeastDayFactor = 0.003;

    private readonly double _scale;
    private double[] _mean = new double[Size];
    private Matrix _covariance = new(Size, Size);
    private Scatter[] _noise;
    private bool[] _seen = new bool[Week];
    private List<Candidate> _candidates = [];
    private Scatter _dayFactor = Scatter.Guess(0.04, 1);
    private Scatter _scores = Scatter.Guess(1, 48);
    private HourlyFlow? _last;
    private bool _isOddDay;
    private int _restDay;
    private double _steps;

    /// <param name="hours">The first days, which give the scale and first guesses at the shape and the noise.</param>
    public InflowFilter(IReadOnlyList<HourlyFlow> hours)
    {
        _scale = Math.Max(hours.Select(each => Math.Abs(each.Flow)).Order().SkipLast(hours.Count / 12).Average(), 1e-6);
        _noise = Scatter.GuessByHour(hours, _scale);
        for (int slot = 0; slot < Week; slot++)
        {
            _mean[slot] = hours.Where(each => each.Hour % 24 == slot % 24).Select(each => each.Flow / _scale).DefaultIfEmpty(1).Median();
            for (int other = 0; other < Week; other++)
            {
                double apart = Math.Min(Math.Abs(slot - other), Week - Math.Abs(slot - other));
                _covariance[slot, other] = (apart % 24 == 0 ? 1 : 0) + (WeekdaySpread * WeekdaySpread * Math.Exp(-apart / 4));
            }
        }

        (_covariance[Spell, Spell], _covariance[Growth, Growth]) = (1, Square(GrowthPerDay * QuietNoise / 24));
    }

    /// <summary>The inflow that was foreseen for the last hour, in m³/s.</summary>
    public double Expected { get; private set; }

    /// <summary>How far the last hour was from that, in standard deviations.</summary>
    public double Surprise { get; private set; }

    /// <summary>The logarithm of the likelihood of all hours so far, up to a constant.</summary>
    public double LogLikelihood { get; private set; }

    /// <summary>The size of the latest step that was allowed for, in m³/s.</summary>
    public double LatestStep => _mean[Step] * _scale;

    /// <summary>The standard deviation of an hour's flow in the quieter part of the day, in m³/s.</summary>
    public double Noise => QuietNoise * _scale;

    private double QuietNoise => 1 / Math.Sqrt(Enumerable.Range(0, 24).Average(hour => 1 / NoiseAt(hour)));

    /// <summary>The usual night's least flow without the steps that were allowed for, and the mean flow above that, in m³/s.</summary>
    public (double Night, double Swing) Usual()
    {
        double night = _mean.Take(Week).Chunk(24).Average(day => day.Min()), factor = 1 + _mean[Season];
        return (_scale * (_mean[Level] - _steps + (factor * night)), _scale * factor * (_mean.Take(Week).Average() - night));
    }

    /// <summary>The likeliest step: the index of its first hour, its size in m³/s, and its size in standard deviations.</summary>
    public (int Onset, double Flow, double Score) LikeliestStep() => _candidates.MaxBy(each => Math.Abs(each.Score)) is { } best
        ? (best.Onset, _scale * best.Sum / best.Information, best.Score / Math.Max(Math.Sqrt(_scores.Variance), 0.9))
        : default;

    public InflowFilter Copy()
    {
        var copy = (InflowFilter)MemberwiseClone();
        (copy._mean, copy._covariance, copy._noise, copy._seen) = ([.. _mean], _covariance.Copy(), [.. _noise], [.. _seen]);
        copy._candidates = _candidates.ConvertAll(each => each with { Absorbed = [.. each.Absorbed] });
        return copy;
    }

    /// <summary>Takes in the next hour.</summary>
    /// <param name="index">The hour's place in the record.</param>
    /// <param name="hour">The hour.</param>
    /// <param name="step">A step that is known to come in this hour.</param>
    /// <param name="day">What its day is known to be.</param>
    /// <param name="passing">The rough size of a departure that is known to pass within hours, in m³/s; 0 for none.</param>
    public void Add(int index, HourlyFlow hour, FlowStep? step, DayKind day, double passing)
    {
        Advance(hour, day);
        double doubt = Square((step?.Flow ?? 0) / _scale);
        if (step is not null)
        {
            double kept = step.Continues is null ? 0 : 1;
            _steps += (1 - kept) * _mean[Step];
            Mix(Level, 1, Step, 1 - kept, 0);
            Mix(Step, kept, Step, 0, Math.Max(4 * doubt, 0.01));
            _candidates.Clear();
        }
        else
        {
            // A step in the first week passes for a weekday's habit until the same hours come round again.
            _candidates.RemoveAll(each => index - each.Onset >= (each.Onset < Week ? Week + 24 : 60));
            _candidates.Add(new Candidate(index, new double[Size]));
        }

        // A step seldom comes on the hour, so its first hour holds an unknown part of it.
        Observe(index, hour, (doubt / 4) + (100 * Square(passing / _scale)), mayRecur: passing != 0);
        _last = hour;
    }

    private static double Square(double value) => value * value;

    private double NoiseAt(long hour) => Math.Max(_noise[hour % 24].Variance, LeastNoise * LeastNoise);

    private void Advance(HourlyFlow hour, DayKind day)
    {
        double hours = hour.Hour - (_last?.Hour ?? hour.Hour), noise = QuietNoise;
        double spell = Math.Pow(SpellMemory, hours), growth = Math.Exp(-hours / GrowthHours),
            growthVariance = Square(GrowthPerDay * noise / 24);
        Mix(Level, 1, Growth, GrowthHours * (1 - growth),
            (Square(LevelPerDay * noise) * hours / 24) + (growthVariance * (1 - growth) * hours * Math.Min(hours, GrowthHours)));
        Mix(Growth, growth, Growth, 0, growthVariance * (1 - (growth * growth)));
        Mix(Season, 1, Season, 0, Square(SeasonPerDay) * hours / 24);
        Mix(Spell, spell, Spell, 0, 1 - (spell * spell));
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
        // MacKay's update: a variance is the sum of the squared estimates over the share of them that the readings determined.
        double prior = Math.Max(_dayFactor.Variance, Square(LeastDayFactor)), determined = 1 - (_covariance[DayFactor, DayFactor] / prior);
        if (_last is not null && !_isOddDay && determined > 0.01)
        {
            _dayFactor = _dayFactor.With(Square(_mean[DayFactor]) / determined, determined, memory: 20);
        }

        _isOddDay = kind != DayKind.Ordinary;
        Mix(DayFactor, 0, DayFactor, 0, Math.Max(_dayFactor.Variance, Square(LeastDayFactor)) + (_isOddDay ? Square(0.15) : 0));
        Mix(Holiday, 0, Holiday, 0, kind == DayKind.Holiday ? 1 : 0);
        Mix(Shift, 0, Shift, 0, Square(kind == DayKind.Holiday ? 0.5 : 0.02));
        for (int slot = 0; slot < Week; slot++)
        {
            double variance = days * Square(ShapePerDay) * NoiseAt(slot);
            _covariance[slot, slot] += variance / 2;
            for (int other = slot % 24; other < Week; other += 24)
            {
                _covariance[slot, other] += variance;
            }
        }

        // A holiday is like the day of the week that is least like the rest, whichever that is in this country.
        double[] usual = [.. Enumerable.Range(0, 24).Select(hour => Enumerable.Range(0, 7).Average(day => _mean[(24 * day) + hour]))];
        _restDay = Enumerable.Range(0, 7).MaxBy(day => usual.Select((flow, hour) => Square(_mean[(24 * day) + hour] - flow)).Sum());
    }

    // An odd day that comes for the first time may be that day's own habit.
    private void ExpectWeekend(long firstHour)
    {
        for (long hour = firstHour; hour <= firstHour + 24; hour++)
        {
            for (long other = firstHour; other <= firstHour + 24; other++)
            {
                var (row, column) = ((int)(hour % Week), (int)(other % Week));
                _covariance[row, column] += _seen[row] || _seen[column]
                    ? 0
                    : Square(WeekendSpread) * Math.Exp(-Math.Abs(hour - other) / 2.0);
            }
        }
    }

    // One state becomes a share of itself and a share of another, with fresh variance.
    [MethodImpl(Kernel.Hot)]
    private void Mix(int state, double kept, int other, double added, double variance)
    {
        _mean[state] = (kept * _mean[state]) + (added * _mean[other]);
        foreach (var candidate in _candidates)
        {
            candidate.Absorbed[state] = (kept * candidate.Absorbed[state]) + (added * candidate.Absorbed[other]);
        }

        var row = _covariance[state];
        Dense.Scale(row, kept);
        Dense.AddScaled(row, added, _covariance[other]);
        row[state] = (kept * row[state]) + (added * row[other]) + variance;
        for (int i = 0; i < Size; i++)
        {
            _covariance[i, state] = row[i];
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Observe(int index, HourlyFlow hour, double doubt, bool mayRecur)
    {
        int slot = (int)(hour.Hour % Week);
        double shape = _mean[slot], noise = NoiseAt(slot);
        double[] design = new double[Size];
        (design[slot], design[Level], design[Step], design[Season], design[DayFactor]) = (1, 1, 1, shape, shape);
        design[Holiday] = _mean[(24 * _restDay) + (slot % 24)] - shape;
        design[Shift] = (_mean[(slot + 1) % Week] - _mean[(slot + Week - 1) % Week]) / 2;
        design[Spell] = Math.Sqrt(SpellShare * noise);

        double[] spread = new double[Size];
        for (int state = 0; state < Size; state++)
        {
            if (design[state] != 0)
            {
                Dense.AddScaled(spread, design[state], _covariance[state]);
            }
        }

        double expected = Dense.Dot(design, _mean), variance = Dense.Dot(design, spread) + ((1 - SpellShare) * noise) + doubt;
        double surprise = ((hour.Flow / _scale) - expected) / Math.Sqrt(variance), clipped = Math.Clamp(surprise, -Clip, Clip);
        double error = clipped * Math.Sqrt(variance);
        (Expected, Surprise) = (expected * _scale, surprise);
        LogLikelihood -= (clipped * (surprise - (clipped / 2))) + (Math.Log(variance) / 2);
        Dense.AddScaled(_mean, error / variance, spread);
        for (int state = 0; state < Size; state++)
        {
            Dense.AddScaled(_covariance[state], -spread[state] / variance, spread);
        }

        foreach (var candidate in _candidates)
        {
            double left = 1 - Dense.Dot(design, candidate.Absorbed);
            Dense.AddScaled(candidate.Absorbed, left / variance, spread);
            candidate.Sum += left * error / variance;
            candidate.Information += left * left / variance;

            // No model is the truth, so scores are held against their own scatter at a few ages.
            if (_seen[slot] && index - candidate.Onset is 4 or 12 or 30)
            {
                _scores = _scores.With(Math.Min(Square(candidate.Score), 9 * _scores.Variance), 1.0 / 3, memory: 4 * Week);
            }
        }

        // What was not learnt from this hour may yet be a habit. Next week's hour will tell, and must not alarm if it is.
        _covariance[slot, slot] += mayRecur || surprise != clipped ? Math.Min(surprise * surprise * variance, 4) / 2 : 0;
        for (int near = -1; near <= 1 && _seen[slot]; near++)
        {
            ref var scatter = ref _noise[(slot + 24 + near) % 24];
            scatter = scatter.With(noise * clipped * clipped, Math.Min(noise / variance, 1) * (near == 0 ? 1 : 0.5), memory: 40);
        }

        _seen[slot] = true;
    }

    // A step of one unit that may have begun at some hour, with what the filter would have taken up of it by now.
    private sealed record Candidate(int Onset, double[] Absorbed)
    {
        public double Sum { get; set; }

        public double Information { get; set; }

        public double Score => Sum / Math.Sqrt(Information);
    }
}
