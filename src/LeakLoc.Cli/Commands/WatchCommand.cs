using System.CommandLine;
using LeakLoc.Cli.Html;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Detectors;
using LeakLoc.Districts;
using LeakLoc.Model;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Commands;

internal sealed class WatchCommand : Verb
{
    private readonly Argument<string> _list = new("DISTRICTS.csv")
    {
        Description = "A row for each district: its name, and its inflow's meters or its model and sensors.",
    };

    private readonly ReadingsOptions _readings = new();
    private readonly NetworkOptions _network = new(withPeriod: false);
    private readonly MapOptions _map = new();
    private readonly Option<string> _state = new("--state")
    {
        HelpName = "DIR",
        Description = "Keep each district's history in this folder, take only newer readings, and mark what has changed.",
    };

    private readonly ShardOption _shard = new();

    public WatchCommand()
        : base(
            "watch",
            "Follow many districts' night flows and alarms, and rank them by the water that could be recovered.",
            "leakloc watch samples/districts/districts.csv --measurements samples/districts/flows.csv --to 2025-06-05")
    {
        AddOptions([_list, .. _readings.ExportSymbols, _state, _shard.Option, .. _network.FileSymbols, .. _map.Symbols]);
    }

    protected override Summary Execute(Job job)
    {
        var arguments = job.Arguments;
        var shard = _shard.Read(arguments);
        if (shard is not null && job.Files.Path is null)
        {
            throw new UsageException("--shard needs --out, the folder that 'leakloc merge' then takes.");
        }

        var reading = _readings.Options(arguments, arguments.UseSi ? UnitSystem.Si : null, _network.EncodingOf(arguments)) with
        {
            CoordinateSystem = CrsOption.SystemOf(arguments),
        };
        string path = arguments.Parsed.GetRequiredValue(_list);
        var list = DistrictsCsv.Read(path, reading);
        job.Terminal.Warn(list.Warnings);
        string[] measurements = _readings.Measurements(arguments);
        if (measurements.Length == 0 && list.Districts.All(district => district.Measurements is null))
        {
            throw new UsageException("Give the export with --measurements, or each district's own in a column 'measurements'.");
        }

        job.Files.Spare(RankingText.Files, [path, .. measurements, .. list.Districts.Select(each => each.Measurements).OfType<string>()]);
        var watch = new DistrictWatch
        {
            Measurements = measurements,
            Reading = reading,
            StateFolder = arguments.NewPath(_state),
            Shard = shard ?? Shard.Whole,
            Threads = job.Threads,
        };
        var ranking = job.Terminal.WithProgress("Watching", progress =>
            watch.Run(list.Districts, (district, result) => WriteOwn(job, district, result), progress, job.Cancellation));
        if (shard is not null)
        {
            job.Files.Write(DistrictRanking.ShardFile, ranking.WriteShard);
        }

        return RankingText.Write(job, ranking, Path.GetFileName(path) + (shard is null ? "" : $", shard {shard}"));
    }

    // What detect would have written. Its warnings go to its own page, or 500 districts' would bury the table.
    private void WriteOwn(Job job, District district, WatchResult result)
    {
        if (job.Files.Path is not { } folder)
        {
            return;
        }

        using var files = new OutputFolder(WatchPage.FolderOf(folder, district.Name), job.Cancellation);
        var own = job with { Files = files, Terminal = new Terminal(TextWriter.Null, TextWriter.Null) };
        var backdrop = district.Model is null ? new Backdrop(null, null, null) : _map.Read(own, result.Network);
        DetectFiles.Write(own, result, district.Model, backdrop, isLocated: result.Detector is TrackDetector, district.Name);
        files.Commit();
    }
}
