using System.CommandLine;
using LeakLoc.Cli.Html;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Districts;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Commands;

internal sealed class MergeCommand : Verb
{
    private readonly Argument<string[]> _folders =
        new("DIR") { Description = "The --out folder of each shard, or of a whole study.", Arity = ArgumentArity.OneOrMore };
    private readonly StorageOptions _storage = new(runsTrials: false);

    public MergeCommand()
        : base("merge", "Join the shards of a study or a watch into the results that one run would have given.",
            "leakloc merge out/shard-1 out/shard-2 --out out/all")
    {
        AddOptions([_folders, .. _storage.Symbols]);
    }

    protected override Summary Execute(Job job)
    {
        string[] folders = job.Arguments.Parsed.GetRequiredValue(_folders);
        if (Array.Exists(folders, folder => File.Exists(Path.Combine(folder, DistrictRanking.ShardFile))))
        {
            return RankingText.Write(job, DistrictRanking.Merge(folders), Wording.Count(folders.Length, "shard"));
        }

        var storage = _storage.Read(job);
        if (job.Files.Guard(() => DetectionStudyResult.IsStoredIn(folders[0])))
        {
            var merged = job.Files.Guard(() => job.Terminal.WithProgress(
                "Merging", progress => DetectionStudyResult.Merge(folders, storage, progress, job.Cancellation)));
            var own = job.Arguments.UseSi ? UnitSystem.Si : merged.Units;
            return DetectionStudyText.Begin(job, merged, own).Figures(merged, own).WithPage(job, merged, own);
        }

        var result = job.Files.Guard(
            () => job.Terminal.WithProgress("Merging", progress => StudyResult.Merge(folders, storage, progress, job.Cancellation)));
        var units = job.Arguments.UseSi ? UnitSystem.Si : result.Units;
        return StudyText.Begin(job, result, units).Figures(result, units).WithPage(job, result, units);
    }
}
