using System.Globalization;
using LeakLoc.Input;
using LeakLoc.Model;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Readings;

/// <summary>Loggers of one pressure zone that are all off the model by the same head. The fault is then in what feeds them.</summary>
/// <param name="Network">The model.</param>
/// <param name="Loggers">The loggers that agree.</param>
/// <param name="Offset">Their median of measured minus model, in m.</param>
/// <param name="Suspects">What sets the zone's head, in words.</param>
internal sealed record SharedOffset(Network Network, IReadOnlyList<Sensor> Loggers, double Offset, IReadOnlyList<string> Suspects)
{
    // A logger agrees if it is within this share of the offset, or this many metres, of the zone's median.
    private const double AgreesWithinShare = 0.25;
    private const double AgreesWithin = 1;

    // The share of a zone's loggers that must agree. The others may have faults of their own.
    private const double LeastAgreeing = 0.7;

    private const int MostSuspects = 4;

    /// <summary>Finds the zones whose loggers share an offset.</summary>
    /// <param name="network">The model.</param>
    /// <param name="sensors">All sensors. A source or a link that one of them rules is as the readings say.</param>
    /// <param name="misfits">Measured minus model, in SI. Only loggers at junctions count.</param>
    /// <param name="least">The smallest offset worth naming, in m.</param>
    public static IEnumerable<SharedOffset> Find(
        Network network, IReadOnlyList<Sensor> sensors, IEnumerable<(Sensor Sensor, double Misfit)> misfits, double least)
    {
        var loggers = misfits.Where(each => each.Sensor.Kind is SensorKind.Pressure or SensorKind.Head && double.IsFinite(each.Misfit)
            && network.FindNode(each.Sensor.Element) is Junction).ToList();
        if (loggers.Count(each => Math.Abs(each.Misfit) >= least) < 2)
        {
            yield break;
        }

        // A PRV hides what happens upstream, and a pump or any other link passes it on.
        var ruled = sensors.Select(sensor => sensor.Sets).OfType<string>().ToHashSet();
        bool Regulates(Link link) => link is Valve { Kind: ValveKind.PressureReducing } || ruled.Contains(link.Id);
        int[] zoneOf = network.Components(
            link => !Regulates(network.Links[link]) && network.Links[link] is Pump or { StartsClosed: false });
        foreach (var zone in loggers.GroupBy(each => zoneOf[network.NodeIndex(each.Sensor.Element)]))
        {
            double offset = zone.Select(each => each.Misfit).Median();
            double reach = Math.Max(AgreesWithin, AgreesWithinShare * Math.Abs(offset));
            Sensor[] agreeing = [.. zone.Where(each => Math.Abs(each.Misfit - offset) <= reach).Select(each => each.Sensor)];
            bool IsInside(string node) => zoneOf[network.NodeIndex(node)] == zone.Key;
            string[] suspects =
            [
                .. network.Nodes.Where(node => node is not Junction && IsInside(node.Id))
                    .Select(node => HeadOf(node, sensors.FirstOrDefault(sensor => IsLoggerAt(sensor, node.Id)))),
                .. network.Links.Where(link => Regulates(link) && IsInside(link.To) && !IsInside(link.From))
                    .Select(link => SettingOf(link, sensors.FirstOrDefault(sensor => IsLoggerAt(sensor, link.To)))),
                .. network.Links.OfType<Pump>().Where(pump => IsInside(pump.To)).Select(pump => $"the curve of pump '{pump.Id}'"),
            ];
            if (Math.Abs(offset) >= least && agreeing.Length >= Math.Max(2, LeastAgreeing * zone.Count()) && suspects.Length > 0)
            {
                yield return new SharedOffset(network, agreeing, offset, suspects);
            }
        }
    }

    /// <summary>Names what to check, and only counts the loggers.</summary>
    public Warning Warning(string source)
    {
        var unit = Network.Units.Length;
        string size = string.Create(CultureInfo.InvariantCulture, $"{unit.FromSi(Math.Abs(Offset)):0.#} {unit}");
        string others = Suspects.Count > MostSuspects ? ", or the zone's other supplies" : "";
        return new Warning(
            $"The model's heads are about {size} too {(Offset > 0 ? "low" : "high")} throughout a zone: "
            + $"{Loggers.Count} loggers agree on it. Check {string.Join(", or ", Suspects.Take(MostSuspects))}{others}.",
            source)
        {
            Weight = WarningWeight.Model,
        };
    }

    private static bool IsLoggerAt(Sensor sensor, string node) =>
        sensor.Kind is SensorKind.Pressure or SensorKind.Head or SensorKind.Level && sensor.Element == node;

    private static string HeadOf(Node source, Sensor? logger) =>
        logger is not null ? $"the elevation from which '{logger.Name}' gives the head of '{source.Id}'"
        : source is Tank ? $"the level of tank '{source.Id}'"
        : $"the head of reservoir '{source.Id}'";

    private static string SettingOf(Link valve, Sensor? logger) =>
        logger is not null ? $"the elevation of '{logger.Name}', which rules valve '{valve.Id}'" : $"the setting of valve '{valve.Id}'";
}
