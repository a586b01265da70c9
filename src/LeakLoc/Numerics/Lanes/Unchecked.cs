using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakLoc.Numerics;

/// <summary>A span whose length is checked once, for indices that a prepared network has laid down.</summary>
/// <remarks>The solver's loops do a few operations for each index, and checking every one would take a quarter of their time.</remarks>
internal readonly ref struct Unchecked<T>
{
    private readonly ref T _first;

    /// <param name="values">The span.</param>
    /// <param name="count">What every index will be below.</param>
    [MethodImpl(Kernel.Inline)]
    public Unchecked(ReadOnlySpan<T> values, int count) => _first = ref MemoryMarshal.GetReference(values[..count]);

    public ref T this[nint index]
    {
        [MethodImpl(Kernel.Inline)]
        get => ref Unsafe.Add(ref _first, index);
    }
}
