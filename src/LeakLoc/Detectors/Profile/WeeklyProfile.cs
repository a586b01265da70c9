using MathNet.Numerics.Statistics;

namespace LeakLoc.Detectors.Profile;

/// <summary>The usual flow in each hour of the week and the noise in each hour of the day, learnt as they come. In m³/s.</summary>
/// <remarks>
/// An hour's flow is that of its hour of the day plus a difference for its day of the week. Each of those 192 numbers is a random walk with
/// a Kalman filter of its own. Only <see cref="InflowFilter"/>'s few states need a joint covariance, which keeps an hour's work small.
/// </remarks>
internal sealed class WeeklyProfile
{
    public const int Week = 7 * 24;

    // Before a day of the week has been seen, it may differ by this share of the demand above the night flow, and by an hour.
    private const double WeekdayDeviation = 0.15;

    // How far a habit moves in a day, as a share of its hour's noise.
    private const double DriftPerDay = 0.1;

    // As shares of the mean flow: the noise of a small district, which the first days replace, and a floor for readings without any.
    private const double FirstNoise = 0.03, LeastNoise = 0.002;

    // The samples that the first guess counts for, and that are remembered. An hour has three a day: its own and its neighbours'.
    private const double FirstSamples = 2, MostSamples = 40;

    private readonly double _leastVariance;
    private Habit[] _daily = new Habit[24];
    private Habit[] _weekly = new Habit[Week];
    private (double Variance, double Samples)[] _noise = new (double, double)[24];
    private int _restDay;

    /// <param name="hours">The first days.</param>
    public WeeklyProfile(List<HourlyFlow> hours)
    {
        // Two hours of each day are trimmed, so that a spike does not set the scale.
        double scale = Math.Max(hours.Select(each => Math.Abs(each.Flow)).Order().SkipLast(hours.Count / 12).Average(), 1e-6);
        _leastVariance = Square(LeastNoise * scale);
        Array.Fill(_noise, (Square(FirstNoise * scale), FirstSamples));
        var byHour = hours.ToLookup(each => each.Hour % 24, each => each.Flow);
        for (int hour = 0; hour < 24; hour++)
        {
            _daily[hour] = byHour.Contains(hour) ? new(byHour[hour].Median(), Noise(hour)) : new(scale, Square(scale));
        }

        double night = _daily.Min(habit => habit.Flow);
        for (int slot = 0; slot < Week; slot++)
        {
            _weekly[slot].Variance = Square(WeekdayDeviation * (Flow(slot) - night)) + Square(Slope(slot));
        }
    }

    /// <summary>The mean over the week.</summary>
    public double Mean { get; private set; }

    /// <summary>The mean of each day's lowest flow.</summary>
    public double Night { get; private set; }

    /// <summary>The variance of the noise in the quieter part of the day.</summary>
    public double QuietNoise { get; private set; }

    public WeeklyProfile Copy()
    {
        var copy = (WeeklyProfile)MemberwiseClone();
        (copy._daily, copy._weekly, copy._noise) = ([.. _daily], [.. _weekly], [.. _noise]);
        return copy;
    }

    /// <summary>The usual flow in an hour of the week.</summary>
    public double Flow(int slot) => _daily[slot % 24].Flow + _weekly[slot].Flow;

    /// <summary>The variance of that figure.</summary>
    public double Uncertainty(int slot) => _daily[slot % 24].Variance + _weekly[slot].Variance;

    /// <summary>The variance of the noise in that hour.</summary>
    public double Noise(int slot) => Math.Max(_noise[slot % 24].Variance, _leastVariance);

    /// <summary>What the flow gains if demand comes an hour early.</summary>
    public double Slope(int slot) => (Flow((slot + 1) % Week) - Flow((slot + Week - 1) % Week)) / 2;

    /// <summary>What it gains on a holiday, which is like the day of the week that is least like the rest.</summary>
    public double HolidayChange(int slot) => _weekly[(24 * _restDay) + (slot % 24)].Flow - _weekly[slot].Flow;

    /// <summary>Lets the habits drift for some days, and sums them up afresh.</summary>
    public void BeginDay(long days)
    {
        Span<double> lowest = stackalloc double[7], oddness = stackalloc double[7];
        lowest.Fill(double.PositiveInfinity);
        double precision = 0, sum = 0;
        for (int hour = 0; hour < 24; hour++)
        {
            double drift = days * Square(DriftPerDay) * Noise(hour), usual = 0;
            precision += 1 / Noise(hour);
            _daily[hour].Variance += drift;
            for (int slot = hour; slot < Week; slot += 24)
            {
                _weekly[slot].Variance += drift;
                usual += Flow(slot) / 7;
            }

            for (int day = 0; day < 7; day++)
            {
                double flow = Flow((24 * day) + hour);
                lowest[day] = Math.Min(lowest[day], flow);
                oddness[day] += Square(flow - usual);
            }

            sum += usual;
        }

        (Mean, Night, QuietNoise) = (sum / 24, 0, 24 / precision);
        for (int day = 0; day < 7; day++)
        {
            Night += lowest[day] / 7;
            _restDay = oddness[day] > oddness[_restDay] ? day : _restDay;
        }
    }

    /// <summary>Learns from an hour.</summary>
    /// <param name="slot">Its hour of the week.</param>
    /// <param name="innovation">How far it was from the forecast.</param>
    /// <param name="variance">The variance that was expected of that.</param>
    /// <param name="noise">The variance of the noise, as this hour alone would have it.</param>
    public void Learn(int slot, double innovation, double variance, double noise)
    {
        _daily[slot % 24].Learn(innovation, variance);
        _weekly[slot].Learn(innovation, variance);
        for (int near = slot + 23; near <= slot + 25; near++)
        {
            ref var learnt = ref _noise[near % 24];
            learnt.Samples += 1 - (learnt.Samples / MostSamples);
            learnt.Variance += (noise - learnt.Variance) / learnt.Samples;
        }
    }

    private static double Square(double value) => value * value;

    private record struct Habit(double Flow, double Variance)
    {
        public void Learn(double innovation, double variance)
        {
            double gain = Variance / variance;
            Flow += gain * innovation;
            Variance *= 1 - gain;
        }
    }
}
