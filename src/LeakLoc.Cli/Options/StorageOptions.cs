using System.CommandLine;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Output;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Options;

/// <summary>Which of a study's trials are run, and what becomes of those that <c>--out</c> holds already.</summary>
/// <param name="runsTrials">Whether the command runs trials, and so can run a shard or resume.</param>
internal sealed class StorageOptions(bool runsTrials)
{
    private readonly ShardOption _shard = new();
    private readonly Option<bool> _resume = new("--resume")
    {
        Description = "Keep the trials that --out holds already, if any, and run the rest.",
    };
    private readonly Option<bool> _overwrite = new("--overwrite") { Description = "Throw away any trials that --out holds already." };

    public IEnumerable<Symbol> Symbols => runsTrials ? [_shard.Option, _resume, _overwrite] : [_overwrite];

    /// <summary>Null if no files are wanted.</summary>
    public StudyStorage? Read(Job job)
    {
        var arguments = job.Arguments;
        bool resume = runsTrials && arguments.Parsed.GetValue(_resume), overwrite = arguments.Parsed.GetValue(_overwrite);
        var shard = runsTrials ? _shard.Read(arguments) : null;
        if (resume && overwrite)
        {
            throw new UsageException("Give --resume or --overwrite, not both.");
        }

        if (job.Files.Path is not { } folder)
        {
            return shard is null && !resume
                ? null
                : throw new UsageException(
                    $"{(resume ? _resume.Name : _shard.Option.Name)} needs --out, the folder that keeps the trials.");
        }

        return new StudyStorage(folder)
        {
            Shard = shard ?? Shard.Whole,
            Existing = resume ? StoredTrials.Resume : overwrite ? StoredTrials.Overwrite : StoredTrials.Protect,
            Reports = StudyText.Reports,
        };
    }
}
