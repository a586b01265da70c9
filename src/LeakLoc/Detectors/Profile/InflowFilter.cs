using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Profile;

/// <summary>What is known to be special about an hour.</summary>
/// <param name="Step">The rough size of a step that comes in it, in m³/s; 0 for none.</param>
/// <param name="Continues">Whether that step is a further part of the one before.</param>
/// <param name="IsTransient">Whether it belongs to a rise or dip that passed within hours.</param>
/// <param name="IsOddDay">Whether its day is a holiday, or has unusual weather.</param>
internal record struct HourMarks(double Step, bool Continues, bool IsTransient, bool IsOddDay);

/// <summary>A Kalman filter that forecasts each hour's inflow, in m³/s.</summary>
/// <remarks>
/// Inflow = losses + weekly profile × (1 + season) + an odd day's departures + noise. A leak adds the same flow at all hours, while
/// weather and season scale the demand: that is what tells them apart.
/// </remarks>
internal sealed class InflowFilter(WeeklyProfile profile)
{
    public const int States = 7;

    private const int Level = 0, Step = 1, Season = 2, Weather = 3, Holiday = 4, TimeShift = 5, SlowNoise = 6;

    // How far in a day the losses wander, as a share of the noise, and the season moves demand: some 4% in a quarter.
    private const double LevelPerDay = 0.1, SeasonPerDay = 0.004;

    // How far an odd day's demand may be scaled, and the share of the night flow that is losses and steady use, which are not.
    private const double WeatherDeviation = 0.15, SteadyNightShare = 0.5;

    // The hours by which demand comes early or late, and for which it stays so.
    private const double ShiftDeviation = 0.1, ShiftHours = 6;

    // The share of the noise's variance that lingers, and for how many hours.
    private const double SlowShare = 0.4, SlowHours = 2;

    // A restless day is restless in all its hours. The variance follows the latest innovations at this rate, and returns as fast.
    // An hour counts for two standard deviations at most, or a burst would hide in the restlessness that it seems to be.
    private const double VolatilityRate = 0.05, MostSurprise = 2 * 2;

    // Huber's bound, in standard deviations. No more of an innovation is learnt as a habit or as noise.
    private const double Clip = 4;

    // The prior of a step is this many times its rough size, so that the readings alone size it.
    private const double StepPriorRatio = 10;

    private static readonly double ShiftKept = Math.Exp(-1 / ShiftHours), SlowKept = Math.Exp(-1 / SlowHours);

    private WeeklyProfile _profile = profile;
    private double[] _mean = new double[States];
    private double[] _covariance = new double[States * States];
    private double _volatility = 1;
    private HourlyFlow? _last;

    /// <summary>The inflow that was forecast for the last hour.</summary>
    public double Forecast { get; private set; }

    /// <summary>The logarithm of the likelihood of all hours so far, up to a constant.</summary>
    public double LogLikelihood { get; private set; }

    /// <summary>The size of the latest step that was allowed for.</summary>
    public double LatestStep => _mean[Step];

    /// <summary>The mean flow over a week, as it is now.</summary>
    public double MeanFlow => Math.Abs((_profile.Mean * (1 + _mean[Season])) + _mean[Level] + _mean[Step]);

    public InflowFilter Copy()
    {
        var copy = (InflowFilter)MemberwiseClone();
        (copy._profile, copy._mean, copy._covariance) = (_profile.Copy(), [.. _mean], [.. _covariance]);
        return copy;
    }

    /// <summary>Takes in the next hour, and has a test follow.</summary>
    public void Add(HourlyFlow hour, HourMarks marks, StepTest test)
    {
        Predict(hour, marks.IsOddDay, test);
        if (marks.Step != 0)
        {
            BeginStep(marks);
            test.Clear();
        }

        Update(hour, marks, test);
        _last = hour;
    }

    private static double Square(double value) => value * value;

    private ref double Covariance(int row, int column) => ref _covariance[(row * States) + column];

    private void Predict(HourlyFlow hour, bool isOddDay, StepTest test)
    {
        if (hour.Day != _last?.Day)
        {
            _profile.BeginDay(hour.Day - (_last?.Day ?? hour.Day));
            Fade(Weather, 0, isOddDay ? Square(WeatherDeviation) : 0, test);
            Fade(Holiday, 0, isOddDay ? 1 : 0, test);
        }

        long hours = hour.Hour - _last?.Hour ?? WeeklyProfile.Week;
        Covariance(Level, Level) += Square(LevelPerDay) * _profile.QuietNoise * hours / 24;
        Covariance(Season, Season) += Square(SeasonPerDay) * hours / 24;
        Fade(TimeShift, hours == 1 ? ShiftKept : Math.Pow(ShiftKept, hours), Square(ShiftDeviation), test);
        Fade(SlowNoise, hours == 1 ? SlowKept : Math.Pow(SlowKept, hours), 1, test);
    }

    // An autoregressive step of a state whose variance settles at a given one.
    private void Fade(int state, double kept, double variance, StepTest test)
    {
        _mean[state] *= kept;
        for (int other = 0; other < States; other++)
        {
            Covariance(state, other) *= kept;
            Covariance(other, state) *= kept;
        }

        Covariance(state, state) += variance * (1 - Square(kept));
        test.Fade(state, kept);
    }

    // The step before joins the losses, unless this one continues it.
    private void BeginStep(HourMarks marks)
    {
        if (!marks.Continues)
        {
            (_mean[Level], _mean[Step]) = (_mean[Level] + _mean[Step], 0);
            for (int other = 0; other < States; other++)
            {
                (Covariance(Level, other), Covariance(Step, other)) = (Covariance(Level, other) + Covariance(Step, other), 0);
            }

            for (int other = 0; other < States; other++)
            {
                (Covariance(other, Level), Covariance(other, Step)) = (Covariance(other, Level) + Covariance(other, Step), 0);
            }
        }

        Covariance(Step, Step) += Square(StepPriorRatio * marks.Step);
    }

    [MethodImpl(Kernel.Hot)]
    private void Update(HourlyFlow hour, HourMarks marks, StepTest test)
    {
        int slot = (int)(hour.Hour % WeeklyProfile.Week);
        double usual = _profile.Flow(slot), noise = _volatility * _profile.Noise(slot);

        // How much each state adds to the hour's flow, and its covariance with that flow.
        Span<double> design = stackalloc double[States], crossCovariance = stackalloc double[States];
        design[Level] = design[Step] = 1;
        design[Season] = usual;
        design[Weather] = usual - (SteadyNightShare * _profile.Night);
        design[Holiday] = _profile.HolidayChange(slot);
        design[TimeShift] = _profile.Slope(slot);
        design[SlowNoise] = Math.Sqrt(SlowShare * noise);
        double forecast = usual, variance = ((1 - SlowShare) * noise) + _profile.Uncertainty(slot);
        for (int state = 0; state < States; state++)
        {
            double sum = 0;
            for (int other = 0; other < States; other++)
            {
                sum += Covariance(state, other) * design[other];
            }

            crossCovariance[state] = sum;
            variance += design[state] * sum;
            forecast += design[state] * _mean[state];
        }

        // A step seldom comes on the hour, so its first hour holds an unknown part of it.
        double innovation = hour.Flow - forecast;
        variance += marks.Step == 0 ? 0 : Square(innovation / 2);
        Forecast = forecast;

        double precision = marks.IsTransient ? 0 : 1 / variance;
        LogLikelihood -= marks.IsTransient ? 0 : ((Square(innovation) * precision) + Math.Log(variance)) / 2;
        for (int state = 0; state < States; state++)
        {
            double gain = crossCovariance[state] * precision;
            _mean[state] += gain * innovation;
            for (int other = 0; other < States; other++)
            {
                Covariance(state, other) -= gain * crossCovariance[other];
            }
        }

        test.Update(design, crossCovariance, precision, innovation);

        // A transient is learnt from too: if it comes every week, it is a habit.
        double bound = Clip * Math.Sqrt(variance), clipped = Math.Clamp(innovation, -bound, bound);
        double surprise = Square(clipped) / variance;
        _profile.Learn(slot, clipped, variance, noise * surprise);
        _volatility += VolatilityRate * ((_volatility * Math.Min(surprise, MostSurprise)) + 1 - (2 * _volatility));
    }
}
