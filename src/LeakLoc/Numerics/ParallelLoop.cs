using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace LeakLoc.Numerics;

/// <summary>Shares independent items of work between threads.</summary>
internal static class ParallelLoop
{
    /// <summary>Runs a body for each index on some threads, and lets the exception of the lowest index out as it is.</summary>
    public static void ForEach(int count, int threads, Action<int> body, CancellationToken cancellation)
    {
        if (threads <= 1 || count <= 1)
        {
            for (int i = 0; i < count; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                body(i);
            }

            return;
        }

        // One index at a time, so that a few long items do not land on one thread.
        var items = Partitioner.Create(Enumerable.Range(0, count), EnumerablePartitionerOptions.NoBuffering);
        var errors = new Exception?[count];
        try
        {
            Parallel.ForEach(items, new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation }, i =>
            {
                try
                {
                    body(i);
                }
                catch (Exception error)
                {
                    errors[i] = error;
                    throw;
                }
            });
        }
        catch (AggregateException all)
        {
            ExceptionDispatchInfo.Throw(Array.Find(errors, error => error is not null) ?? all.InnerExceptions[0]);
        }
    }

    /// <summary>Cuts some indices into parts of one size, and runs a short body with the first index and the length of each.</summary>
    public static void ForParts(int count, int size, int threads, Action<int, int> body) =>
        ForEach((count + size - 1) / size, threads, i => body(i * size, Math.Min(size, count - (i * size))), CancellationToken.None);

    /// <summary>The results of a body for each index, in their order.</summary>
    public static T[] Select<T>(int count, int threads, Func<int, T> body, CancellationToken cancellation)
    {
        var results = new T[count];
        ForEach(count, threads, i => results[i] = body(i), cancellation);
        return results;
    }
}
