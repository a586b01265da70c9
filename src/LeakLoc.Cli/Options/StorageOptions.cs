using System.CommandLine;
using System.Globalization;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Output;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Options;

/// <summary>Which of a study's trials are run, and what becomes of those that <c>--out</c> holds already.</summary>
/// <param name="runsTrials">Whether the command runs trials, and so can run a shard or resume.</param>
internal sealed class StorageOptions(bool runsTrials)
{
    private readonly Option<string> _shard = new("--shard")
    {
        HelpName = "I/N",
        Description = "Run only the I-th of N equal parts, from 1. 'leakloc merge' joins them.",
    };
    private readonly Option<bool> _resume = new("--resume")
    {
        Description = "Keep the trials that --out holds already, if any, and run the rest.",
    };
    private readonly Option<bool> _overwrite = new("--overwrite") { Description = "Throw away any trials that --out holds already." };

    public IEnumerable<Symbol> Symbols => runsTrials ? [_shard, _resume, _overwrite] : [_overwrite];

    /// <summary>Null if no files are wanted.</summary>
    public StudyStorage? Read(Job job)
    {
        var arguments = job.Arguments;
        bool resume = runsTrials && arguments.Parsed.GetValue(_resume), overwrite = arguments.Parsed.GetValue(_overwrite);
        var shard = runsTrials && arguments.Text(_shard) is { } text
            ? Arguments.Parse<Shard>(_shard.Name, text, TryParseShard, "a shard and their number, such as 2/8. The first is 1")
            : null;
        if (resume && overwrite)
        {
            throw new UsageException("Give --resume or --overwrite, not both.");
        }

        if (job.Files.Path is not { } folder)
        {
            return shard is null && !resume
                ? null
                : throw new UsageException($"{(resume ? _resume.Name : _shard.Name)} needs --out, the folder that keeps the trials.");
        }

        return new StudyStorage(folder)
        {
            Shard = shard ?? Shard.Whole,
            Existing = resume ? StoredTrials.Resume : overwrite ? StoredTrials.Overwrite : StoredTrials.Protect,
            Reports = StudyText.Reports,
        };
    }

    private static bool TryParseShard(string text, out Shard shard)
    {
        int[] parts = [.. text.Split('/')
            .Select(part => int.TryParse(part, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value) ? value : 0)];
        bool read = parts is [>= 1, _] && parts[0] <= parts[1];
        shard = read ? new Shard(parts[0], parts[1]) : Shard.Whole;
        return read;
    }
}
