using System.Collections.Concurrent;

namespace LeakLoc.Placement;

/// <summary>Working space that threads take in turn. Fresh memory for each small job would cost more than the job.</summary>
/// <param name="create">Makes another, when all are in use.</param>
internal sealed class ScratchPool<T>(Func<T> create)
{
    private readonly ConcurrentQueue<T> _spare = [];

    /// <summary>One that no other thread has. It holds whatever its last user left.</summary>
    public T Rent() => _spare.TryDequeue(out var scratch) ? scratch : create();

    public void Return(T scratch) => _spare.Enqueue(scratch);
}
