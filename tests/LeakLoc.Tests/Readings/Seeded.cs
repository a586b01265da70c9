using CsCheck;

namespace LeakLoc.Tests.Readings;

internal static class Seeded
{
    /// <summary>The same draws on every run. CsCheck's own seed fixes only the first of a sample.</summary>
    public static List<T> Draw<T>(this Gen<T> generator, int count)
    {
        var random = new PCG(1, 2024);
        return [.. Enumerable.Range(0, count).Select(index => generator.Generate(random, null, out _))];
    }
}
