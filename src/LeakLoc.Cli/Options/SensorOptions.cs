using System.CommandLine;
using System.Text;
using LeakLoc.Cli.Commands;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Options;

/// <summary>The sensor file.</summary>
internal sealed class SensorOptions(bool required, string description)
{
    public Option<string> Option { get; } = new("--sensors") { HelpName = "F|all", Required = required, Description = description };

    /// <summary>The sensors, or null if no file was named. <c>all</c> is a pressure logger at every junction.</summary>
    public IReadOnlyList<Sensor>? Read(Job job, Network network, Encoding? encoding, ReadingOptions? times = null)
    {
        if (job.Arguments.Text(Option) is not { } path)
        {
            return null;
        }

        if (path == "all")
        {
            return [.. network.Nodes.OfType<Junction>()
                .Select(junction => new Sensor($"pressure:{junction.Id}", SensorKind.Pressure, junction.Id))];
        }

        return ReadFile(job, path, network, encoding, times);
    }

    /// <summary>Reads a sensor file, and passes on its warnings.</summary>
    public static IReadOnlyList<Sensor> ReadFile(Job job, string path, Network network, Encoding? encoding, ReadingOptions? times = null)
    {
        var options = (times ?? new()) with { Units = job.Arguments.UnitsOf(network), Encoding = encoding };
        var sensors = SensorsCsv.Read(path, network, options with { CoordinateSystem = CrsOption.Read(job, network)?.System });
        job.Terminal.Warn(sensors.Warnings);
        job.Terminal.Notes.AddRange(sensors.Notes);
        return sensors;
    }
}
