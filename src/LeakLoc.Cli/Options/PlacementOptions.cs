using System.CommandLine;
using System.Text;
using LeakLoc.Cli.Commands;
using LeakLoc.Model;
using LeakLoc.Placement;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Options;

/// <summary>How many loggers to add, to what and where, and the method with its own settings.</summary>
internal sealed class PlacementOptions
{
    private readonly Option<string> _count = new("--count")
    {
        HelpName = "N",
        Required = true,
        Description = "The number of pressure loggers to add; 0 only assesses the kept sensors.",
    };

    private readonly Option<string> _method = new("--method")
    {
        HelpName = string.Join('|', LoggerPlacers.All.Select(placer => placer.Name)),
        Description = "How the loggers are chosen. [default: information]",
    };

    private readonly Option<string> _keep = new("--keep")
    {
        HelpName = "F",
        Description = "A sensor file of the loggers, meters and level sensors that are there already.",
    };

    private readonly Option<string> _among = new("--among")
    {
        HelpName = "F",
        Description = "The junctions that can take a logger: a sensor file, or an ID on each line. [default: all]",
    };

    private readonly Option<string> _baseline = new("--baseline-duration")
    {
        HelpName = "T",
        Description = "The length of the leak-free record that the loggers will take before a leak, such as 24:00 or 7d. [default: none]",
    };

    private readonly Option<string> _blind = new("--blind-distance")
    {
        HelpName = "L",
        Description = "The expected distance beyond which a place is blind. [default: twice the mean, and at least 300m]",
    };

    private readonly Option<string> _weight = new("--sensitivity-weight")
    {
        HelpName = "%",
        Description = "For compromise: the weight of summed sensitivity against telling junctions apart. [default: 80%]",
    };

    private readonly Option<string> _tolerance = new("--ratio-tolerance")
    {
        HelpName = "X",
        Description =
            "For compromise: by how much two ratios of pressure changes must differ. [default: from the loggers' resolution and noise]",
    };

    public IEnumerable<Symbol> Symbols => [_count, _method, _keep, _among, _baseline, _blind, _weight, _tolerance];

    public ILoggerPlacer Placer(Arguments arguments)
    {
        var placer = Arguments.Choose(
            _method.Name, arguments.Text(_method) ?? "information", [.. LoggerPlacers.All.Select(each => (each.Name, each))]);
        if (placer is CompromisePlacer usual)
        {
            return new CompromisePlacer
            {
                SensitivityWeight = arguments.Share(_weight) ?? usual.SensitivityWeight,
                RatioTolerance = arguments.Positive(_tolerance),
            };
        }

        return Array.Find([_weight, _tolerance], arguments.Has) is { } idle
            ? throw new UsageException($"{idle.Name} is a setting of the method compromise. Add --method compromise, or leave it out.")
            : placer;
    }

    public PlacementRequest Request(Job job, Network network, Encoding? encoding)
    {
        var (arguments, units) = (job.Arguments, job.Arguments.UnitsOf(network));
        int count = (int)(arguments.Whole(_count, 0, 1_000_000) ?? 0);
        return count == 0 && !arguments.Has(_keep)
            ? throw new UsageException(
                "--count 0 assesses the sensors that are there already. Name their file with --keep, or ask for more.")
            : new PlacementRequest(count)
            {
                Baseline = arguments.Time(_baseline, isStep: true),
                BlindDistance = arguments.Length(_blind, units),
                Keep = Read(_keep) ?? [],
                Among = Read(_among),
            };

        IReadOnlyList<Sensor>? Read(Option<string> option) =>
            arguments.Text(option) is { } path ? SensorOptions.ReadFile(job, path, network, encoding) : null;
    }
}
