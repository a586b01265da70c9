using System.Collections.Immutable;
using System.Globalization;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>
/// Gives a crew's loggers their new stays. Those that the sensors name are used first, and others are called L1, L2 and so on.
/// </summary>
internal sealed class LoggerMoves
{
    /// <param name="network">The model.</param>
    /// <param name="readings">The readings so far, with their sensors.</param>
    /// <param name="lifted">When the loggers are taken from their present places.</param>
    /// <param name="placed">When they are at their new ones.</param>
    /// <param name="junctions">Those places.</param>
    public LoggerMoves(Network network, ReadingSet readings, ReadingTime lifted, ReadingTime placed, IReadOnlyList<string> junctions)
    {
        List<Sensor> sensors = [.. readings.Sensors, .. readings.Unread];
        var fresh = Enumerable.Range(1, int.MaxValue).Select(number => string.Create(CultureInfo.InvariantCulture, $"L{number}"))
            .Where(name => !sensors.Exists(sensor => sensor.Name == name)).Select(name => new Sensor(name, SensorKind.Pressure, ""));
        var free = sensors.Where(sensor => SensorLayout.IsPortable(network, sensor)).Concat(fresh).Take(junctions.Count).ToList();

        // A logger whose junction is chosen again stays there.
        var moved = new Dictionary<string, Sensor>();
        foreach (string junction in junctions.OrderBy(id => !free.Exists(logger => logger.Element == id)).ToList())
        {
            var logger = free.Find(each => each.Element == junction) ?? free[0];
            free.Remove(logger);
            var stays = StaysOf(logger, junction);
            moved[junction] = logger with { Element = junction, Elevation = stays[^1].Elevation, Stays = stays };
        }

        Loggers = [.. junctions.Select(junction => moved[junction])];
        Sensors =
        [
            .. sensors.Select(sensor => Loggers.FirstOrDefault(logger => logger.Name == sensor.Name, sensor)),
            .. Loggers.ExceptBy(sensors.Select(sensor => sensor.Name), logger => logger.Name),
        ];

        ImmutableArray<SensorStay> StaysOf(Sensor logger, string junction)
        {
            long now = lifted.Since(readings.Start);
            var past = logger.Stays.RemoveAll(stay => stay.During(readings.Start).From >= now);
            bool isThere = past is [.., var last] && last.During(readings.Start).To >= now;
            return isThere && past[^1].Element == junction ? past.SetItem(past.Length - 1, past[^1] with { To = null })
                : (isThere ? past.SetItem(past.Length - 1, past[^1] with { To = lifted }) : past)
                .Add(new SensorStay(junction, placed, null));
        }
    }

    /// <summary>In the order of the junctions.</summary>
    public ImmutableArray<Sensor> Loggers { get; }

    /// <summary>All sensors.</summary>
    public ImmutableArray<Sensor> Sensors { get; }
}
