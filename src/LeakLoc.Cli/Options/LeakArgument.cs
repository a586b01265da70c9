using LeakLoc.Hydraulics;
using LeakLoc.Model;

namespace LeakLoc.Cli.Options;

/// <summary>Reads the value of <c>--leak</c>, such as <c>pipe=P7,at=0.3,flow=5L/s,from=8:00</c>.</summary>
internal static class LeakArgument
{
    private static readonly (string, string)[] Keys =
        [.. new[] { "node", "pipe", "at", "flow", "from", "to", "growth", "type" }.Select(key => (key, key))];

    public static Leak Parse(string text, UnitSystem units)
    {
        var fields = Split(text);
        bool onPipe = fields.ContainsKey("pipe");
        if (onPipe == fields.ContainsKey("node") || !fields.ContainsKey("flow") || (!onPipe && fields.ContainsKey("at")))
        {
            throw new UsageException(
                $"The leak '{text}' needs flow= and either node=, or pipe= with an optional at=. For example: pipe=P7,at=0.3,flow=5L/s.");
        }

        double flow = Field("flow", (string word, out double value) => Quantity.TryParseFlow(word, units, out value) && value > 0,
            "a flow above zero, such as 5L/s") ?? 0;
        double? at = Field("at", (string word, out double value) => Quantity.TryParseShare(word, out value) && value is >= 0 and <= 1,
            "a share from 0 to 1");
        return (onPipe ? Leak.OnPipe(fields["pipe"], flow, at ?? 0.5) : Leak.AtNode(fields["node"], flow)) with
        {
            Start = Field<TimeSpan>("from", Quantity.TryParseTime, "a time such as 8:00") ?? TimeSpan.Zero,
            End = Field<TimeSpan>("to", Quantity.TryParseTime, "a time such as 20:00"),
            Growth = Field<TimeSpan>("growth", Quantity.TryParseTime, "a time such as 30d") ?? TimeSpan.Zero,
            Type = fields.TryGetValue("type", out string? type)
                ? Arguments.Choose("type= in --leak", type, SignatureOptions.LeakTypes)
                : LeakType.Fixed,
        };

        T? Field<T>(string key, TryParser<T> parser, string expected)
            where T : struct =>
                fields.TryGetValue(key, out string? word) ? Arguments.Parse($"{key}= in --leak", word, parser, expected) : null;
    }

    // A part with no '=' continues the value before it, since an ID may hold a comma.
    private static Dictionary<string, string> Split(string text)
    {
        var fields = new Dictionary<string, string>();
        string? key = null;
        foreach (string part in text.Split(','))
        {
            string[] pair = part.Split('=', 2, StringSplitOptions.TrimEntries);
            if (pair.Length == 1 && key is not null)
            {
                fields[key] += $",{part}";
                continue;
            }

            key = Arguments.Choose("a key in --leak", pair[0], Keys);
            if (pair.Length == 1 || pair[1].Length == 0 || !fields.TryAdd(key, pair[1]))
            {
                throw new UsageException($"The leak '{text}' must give {key}= one value. For several leaks, repeat --leak.");
            }
        }

        return fields;
    }
}
