using System.Globalization;

namespace LeakLoc.Input;

/// <summary>Phrases that messages share.</summary>
internal static class Wording
{
    /// <summary>The first few IDs in quotes, then how many more there are.</summary>
    public static string List(IReadOnlyCollection<string> ids, int most = 5) =>
        string.Join(", ", ids.Take(most).Select(id => $"'{id}'"))
        + (ids.Count > most ? string.Create(CultureInfo.InvariantCulture, $" and {ids.Count - most} more") : "");

    /// <summary>A noun with the first of its names: "Sensor 'A'", "Sensors 'A', 'B'".</summary>
    public static string Named(string noun, IReadOnlyCollection<string> names, int most = 20) =>
        $"{noun}{(names.Count == 1 ? "" : "s")} {List(names, most)}";

    /// <summary>A count with its noun: "1 pipe", "2 pipes".</summary>
    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>Elapsed seconds as <c>H:MM</c>, or <c>H:MM:SS</c> where the seconds are not zero.</summary>
    public static string Time(long seconds)
    {
        long size = Math.Abs(seconds);
        string text = string.Create(CultureInfo.InvariantCulture, $"{(seconds < 0 ? "-" : "")}{size / 3600}:{size / 60 % 60:00}");
        return size % 60 == 0 ? text : string.Create(CultureInfo.InvariantCulture, $"{text}:{size % 60:00}");
    }

    /// <summary>"Did you mean 'x'? " for the known word nearest to a mistyped one; empty if none is near.</summary>
    public static string Suggest(string typed, IEnumerable<string> known)
    {
        const int LongestWord = 64;
        const string Separators = "-_ ";
        if (typed.Length > LongestWord)
        {
            return "";
        }

        string? best = null;
        int limit = Math.Min(typed.Length / 3, 3) + 1;
        foreach (string word in known)
        {
            // Tags are written with and without separators, so leaving those out counts as no edit.
            string letters = word.AsSpan().ContainsAny(Separators) && !typed.AsSpan().ContainsAny(Separators)
                ? string.Concat(word.Where(c => !Separators.Contains(c, StringComparison.Ordinal)))
                : word;
            if (Math.Abs(letters.Length - typed.Length) < limit && Edits(typed, letters) is int edits && edits < limit)
            {
                (best, limit) = (word, edits);
            }
        }

        return best is null ? "" : $"Did you mean '{best}'? ";
    }

    // Levenshtein distance without regard to case, with a swap of neighbours as one edit.
    private static int Edits(string a, string b)
    {
        int stride = b.Length + 1;
        Span<int> cost = stackalloc int[(a.Length + 1) * stride];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                int at = (i * stride) + j;
                cost[at] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[at - 1], cost[at - stride]) + 1, cost[at - stride - 1] + (Same(a[i - 1], b[j - 1]) ? 0 : 1));
                if (i > 1 && j > 1 && Same(a[i - 1], b[j - 2]) && Same(a[i - 2], b[j - 1]))
                {
                    cost[at] = Math.Min(cost[at], cost[at - (2 * stride) - 2] + 1);
                }
            }
        }

        return cost[^1];

        static bool Same(char x, char y) => char.ToUpperInvariant(x) == char.ToUpperInvariant(y);
    }
}
