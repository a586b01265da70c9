using System.Collections.Concurrent;

namespace LeakLoc.Numerics;

/// <summary>Costly results that several cases or locators share. Each is computed once, by the first thread that asks.</summary>
internal sealed class Memo
{
    private readonly ConcurrentDictionary<object, Lazy<object>> _values = new();

    public TValue Get<TValue>(object key, Func<TValue> compute)
        where TValue : class =>
        (TValue)_values.GetOrAdd(key, static (_, compute) => new Lazy<object>(compute), compute).Value;
}
