using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>The times of some instants, and how alike an error of each persistence is at any two. Immutable.</summary>
/// <param name="times">Each instant's time, in seconds since the midnight before the model's start.</param>
/// <param name="records">The record that each is in.</param>
internal sealed class Clock(long[] times, int[] records)
{
    // An excursion of a real network's demand or pressure fades over about this long.
    private const double MemoryHours = 4;

    // A daily misfit at one hour says little of that this many hours later.
    private const double CycleHours = 2.5;

    private readonly Matrix?[] _correlations = new Matrix?[Enum.GetValues<Persistence>().Length];

    public int Count => times.Length;

    public long[] Times => times;

    public int[] Records => records;

    /// <summary>The correlation between each two of the instants.</summary>
    public Matrix Correlation(Persistence persistence) => _correlations[(int)persistence] ??= Correlation(persistence, this);

    /// <summary>The same between these instants and others. Only what is systematic reaches across records.</summary>
    public Matrix Correlation(Persistence persistence, Clock other)
    {
        var correlation = new Matrix(Count, other.Count);
        var known = new Dictionary<long, double>();
        for (int row = 0; row < Count; row++)
        {
            for (int column = 0; column < other.Count; column++)
            {
                long lag = Math.Abs(times[row] - other.Times[column]);
                bool sameRecord = other == this && records[row] == records[column];
                correlation[row, column] = persistence switch
                {
                    Persistence.Permanent => 1,
                    Persistence.DailyCycle => known.TryGetValue(lag, out double value) ? value : known[lag] = Cyclic(lag),
                    _ when !sameRecord => 0,
                    Persistence.Record => 1,
                    Persistence.Day => times[row] / TimeOptions.Day == times[column] / TimeOptions.Day ? 1 : 0,
                    Persistence.Hours =>
                        known.TryGetValue(lag, out double value) ? value : known[lag] = Math.Exp(-lag / (MemoryHours * TimeOptions.Hour)),
                    _ => row == column ? 1 : 0,
                };
            }
        }

        return correlation;
    }

    // The exponential of the chord between two times on the clock's face, which is a valid correlation on a circle.
    private static double Cyclic(long lag) => Math.Exp(-Math.Abs(double.SinPi((double)lag / TimeOptions.Day)) * 24 / Math.PI / CycleHours);
}
