using System.Diagnostics;

namespace LeakLoc.Benchmarks;

internal static class Timing
{
    private const int LeastRounds = 3;
    private static readonly TimeSpan Budget = TimeSpan.FromSeconds(3);

    // Work this long evens out the busy moments by itself, and is not repeated.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(40);

    /// <summary>The shortest time of each of some actions, in seconds. They take turns, so that a busy moment hits all alike.</summary>
    public static double[] Best(params Action?[] actions)
    {
        double[] best = Array.ConvertAll(actions, _ => double.NaN);
        var clock = Stopwatch.StartNew();
        for (int round = 0; (round < LeastRounds && clock.Elapsed < Patience) || clock.Elapsed < Budget; round++)
        {
            for (int i = 0; i < actions.Length; i++)
            {
                if (actions[i] is { } action)
                {
                    long start = Stopwatch.GetTimestamp();
                    action();
                    best[i] = double.MinNumber(best[i], Stopwatch.GetElapsedTime(start).TotalSeconds);
                }
            }
        }

        return best;
    }
}

/// <summary>The seconds that some work takes LeakLoc, and its rival; NaN where there is no rival.</summary>
internal sealed record Result(string Work, double Ours, double Theirs, string Note);
