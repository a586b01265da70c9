namespace LeakLoc.Numerics;

/// <summary>Independent first-order autoregressive processes with a mean of 0 and a variance of 1.</summary>
/// <remarks>x(t) = ρ·x(t − Δ) + √(1 − ρ²)·ε, with ρ = exp(−Δ/τ) and a fresh standard draw ε.</remarks>
/// <param name="count">How many there are.</param>
/// <param name="correlationTime">τ. At zero each value is a fresh draw.</param>
internal sealed class Autoregression(int count, TimeSpan correlationTime)
{
    private readonly double[] _values = new double[count];
    private readonly double[] _innovations = new double[correlationTime > TimeSpan.Zero ? count : 0];
    private long? _time;

    /// <summary>Makes the next values independent of those so far.</summary>
    public void Restart() => _time = null;

    /// <summary>The values at a later time, in seconds. The next call overwrites them.</summary>
    public double[] Advance(long time, ref RandomStream random, bool normal)
    {
        if (_time is { } last && correlationTime > TimeSpan.Zero)
        {
            double correlation = Math.Exp(-(time - last) / correlationTime.TotalSeconds);
            random.Fill(_innovations, normal);
            Dense.Scale(_values, correlation);
            Dense.AddScaled(_values, Math.Sqrt(1 - (correlation * correlation)), _innovations);
        }
        else
        {
            random.Fill(_values, normal);
        }

        _time = time;
        return _values;
    }
}
