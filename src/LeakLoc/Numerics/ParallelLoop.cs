using System.Runtime.ExceptionServices;

namespace LeakLoc.Numerics;

/// <summary>Shares independent items of work between threads.</summary>
/// <remarks>
/// A fit runs thousands of loops that take a tenth of a millisecond. <see cref="Parallel"/> spends about as long on its tasks, and waits
/// for a helper to wake even when no work is left. Here the caller waits only for items that a helper has begun.
/// </remarks>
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

        var loop = new Loop(count, body, cancellation);
        for (int helper = 1; helper < Math.Min(threads, count); helper++)
        {
            ThreadPool.QueueUserWorkItem(static each => each.Work(), loop, preferLocal: false);
        }

        loop.Work();
        loop.Finish();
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

    private sealed record Failure(int Index, Exception Error);

    private sealed class Loop(int count, Action<int> body, CancellationToken cancellation)
    {
        // About 100 µs, in which the last item of a short loop ends.
        private const int Spins = 3000;

        private readonly object _gate = new();
        private int _next = -1;
        private int _done;
        private volatile Failure? _failure;

        // One index at a time, so that a few long items do not land on one thread.
        public void Work()
        {
            for (int i; (i = Interlocked.Increment(ref _next)) < count;)
            {
                Run(i);
                if (Interlocked.Increment(ref _done) == count)
                {
                    lock (_gate)
                    {
                        Monitor.Pulse(_gate);
                    }
                }
            }
        }

        public void Finish()
        {
            for (int spin = 0; spin < Spins && Volatile.Read(ref _done) < count; spin++)
            {
                Thread.SpinWait(1);
            }

            lock (_gate)
            {
                while (Volatile.Read(ref _done) < count)
                {
                    Monitor.Wait(_gate);
                }
            }

            if (_failure is { Error: var error })
            {
                ExceptionDispatchInfo.Throw(error);
            }
        }

        private void Run(int index)
        {
            try
            {
                if (!(_failure?.Index < index))
                {
                    cancellation.ThrowIfCancellationRequested();
                    body(index);
                }
            }
            catch (Exception error)
            {
                lock (_gate)
                {
                    _failure = _failure?.Index < index ? _failure : new Failure(index, error);
                }
            }
        }
    }
}
