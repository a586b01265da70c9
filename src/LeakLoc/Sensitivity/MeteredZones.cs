using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>The parts into which flow meters, shut links, tanks and reservoirs cut a network's demand. Immutable.</summary>
internal sealed class MeteredZones
{
    /// <param name="layout">The network and sensors.</param>
    /// <param name="counts">Whether a meter counts, by its index among all sensors. Null if each does.</param>
    public MeteredZones(SensorLayout layout, Predicate<int>? counts = null)
    {
        var prepared = layout.Prepared;
        var network = prepared.Network;
        var meterOf = Enumerable.Range(0, layout.All.Length)
            .Where(sensor => layout.All[sensor].Kind == SensorKind.Flow && (counts?.Invoke(sensor) ?? true))
            .DistinctBy(sensor => layout.Elements[sensor]).ToDictionary(sensor => layout.Elements[sensor]);
        int[] parts = network.Components(link => !meterOf.ContainsKey(link) && !prepared.IsAlwaysShut(link) && !ReachesSource(link));
        int[] withDemand = [.. prepared.Demands.Where(term => term.BaseFlow > 0).Select(term => parts[term.Junction]).Distinct()];
        var zoneOfPart = withDemand.Index().ToDictionary(part => part.Item, part => part.Index);
        Of = [.. parts.Select((part, node) => node < network.JunctionCount ? zoneOfPart.GetValueOrDefault(part, -1) : -1)];
        Partition = new Partition(Of);

        List<(int Sensor, int Sign)>[] meters = [.. withDemand.Select(_ => new List<(int, int)>())];
        IsClosed = [.. withDemand.Select(_ => true)];
        for (int link = 0; link < prepared.LinkCount; link++)
        {
            var (from, to) = (Of[network.From[link]], Of[network.To[link]]);
            foreach (var (zone, sign) in from == to || prepared.IsAlwaysShut(link)
                ? []
                : new[] { (from, -1), (to, 1) }.Where(end => end.Item1 >= 0))
            {
                if (meterOf.TryGetValue(link, out int sensor))
                {
                    meters[zone].Add((sensor, sign * layout.Direction(sensor)));
                }
                else
                {
                    IsClosed[zone] = false;
                }
            }
        }

        Meters = [.. meters.Select(terms => terms.OrderByDescending(term => term.Sign).ToArray())];
        IsClosed = [.. IsClosed.Select((closed, zone) => closed && Meters[zone].Length > 0)];

        bool ReachesSource(int link) =>
            network.Nodes[network.From[link]] is not Junction || network.Nodes[network.To[link]] is not Junction;
    }

    /// <summary>Each node's zone; -1 for a tank, a reservoir, or a junction in a part where nobody draws.</summary>
    public int[] Of { get; }

    public Partition Partition { get; }

    public int Count => Meters.Length;

    /// <summary>
    /// Each zone's meters, by their index among all sensors, with 1 for one that counts water in and -1 for one that counts it out.
    /// </summary>
    public (int Sensor, int Sign)[][] Meters { get; }

    /// <summary>Whether all water that enters or leaves a zone passes a meter.</summary>
    public bool[] IsClosed { get; }

    /// <summary>The zones as results number them: those with a meter first, and by their count of junctions, most first.</summary>
    public int[] InNumberedOrder() =>
        [.. Enumerable.Range(0, Count).OrderByDescending(zone => (Meters[zone].Length > 0, Of.AsSpan().Count(zone)))];

    /// <summary>The net inflow of each zone at some instants; NaN where it is not known. Null if no zone is closed.</summary>
    /// <param name="instants">How many there are.</param>
    /// <param name="reading">A sensor's reading, by the instant and its index among all; NaN for none.</param>
    public Matrix? Inflows(int instants, Func<int, int, double> reading)
    {
        if (!IsClosed.Contains(true))
        {
            return null;
        }

        var inflows = new Matrix(instants, Count);
        for (int instant = 0; instant < instants; instant++)
        {
            for (int zone = 0; zone < Count; zone++)
            {
                inflows[instant, zone] = IsClosed[zone] ? Meters[zone].Sum(term => term.Sign * reading(instant, term.Sensor)) : double.NaN;
            }
        }

        return inflows;
    }
}
