namespace LeakLoc.Readings.Parsing;

/// <summary>The usual time between a logger's readings.</summary>
/// <param name="Seconds">The median; at least 1.</param>
/// <param name="IsSteady">Whether most steps are within a tenth of it.</param>
internal readonly record struct LoggingStep(int Seconds, bool IsSteady)
{
    private const int MostSteps = 500;
    private const double SteadyShare = 0.6;

    /// <summary>The step at the start of a record. One reading has no steady step.</summary>
    public static LoggingStep Of(ReadOnlySpan<int> times)
    {
        if (times.Length < 2)
        {
            return new LoggingStep(1, IsSteady: false);
        }

        int[] steps = new int[Math.Min(times.Length - 1, MostSteps)];
        for (int i = 0; i < steps.Length; i++)
        {
            steps[i] = times[i + 1] - times[i];
        }

        Array.Sort(steps);
        int median = Math.Max(1, steps[(steps.Length - 1) / 2]);
        int alike = steps.Count(step => Math.Abs(step - median) <= 0.1 * median);
        return new LoggingStep(median, alike >= SteadyShare * steps.Length);
    }
}
