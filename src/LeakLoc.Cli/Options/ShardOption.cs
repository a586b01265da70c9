using System.CommandLine;
using System.Globalization;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Options;

/// <summary>The part of the work that one of several jobs does.</summary>
internal sealed class ShardOption
{
    public Option<string> Option { get; } = new("--shard")
    {
        HelpName = "I/N",
        Description = "Run only the I-th of N equal parts, from 1. 'leakloc merge' joins them.",
    };

    /// <summary>Null if it was not given.</summary>
    public Shard? Read(Arguments arguments) => arguments.Text(Option) is { } text
        ? Arguments.Parse<Shard>(Option.Name, text, TryParse, "a shard and their number, such as 2/8. The first is 1")
        : null;

    private static bool TryParse(string text, out Shard shard)
    {
        int[] parts = [.. text.Split('/')
            .Select(part => int.TryParse(part, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value) ? value : 0)];
        bool read = parts is [>= 1, _] && parts[0] <= parts[1];
        shard = read ? new Shard(parts[0], parts[1]) : Shard.Whole;
        return read;
    }
}
