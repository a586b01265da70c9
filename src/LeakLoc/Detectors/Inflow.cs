using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Detectors;

/// <summary>One flow meter's part in an inflow.</summary>
/// <param name="Meter">The meter.</param>
/// <param name="Sign">1 if it counts water into the zone, and -1 if out of it.</param>
public readonly record struct InflowTerm(Sensor Meter, int Sign);

/// <summary>The water that a zone uses or loses, as a sum of flow meters. Immutable.</summary>
public sealed class Inflow
{
    private const string Remedy = "Write the inflow as flow meters joined by + and -, such as \"P1 + P2 - Pump\".";

    private Inflow(IEnumerable<InflowTerm> terms) => Terms = [.. terms];

    /// <summary>The meters.</summary>
    public ImmutableArray<InflowTerm> Terms { get; }

    /// <summary>The number of junctions that the meters enclose, if the inflow was worked out from the network.</summary>
    public int? Junctions { get; private init; }

    /// <summary>Reads a sum such as <c>p227 + p235 - PUMP_1</c>. A meter goes by its name or by its link's ID.</summary>
    /// <exception cref="InputException">The text names something that is no flow meter, or a meter twice.</exception>
    public static Inflow Parse(string text, IEnumerable<Sensor> sensors)
    {
        ArgumentNullException.ThrowIfNull(text);
        Sensor[] meters = [.. sensors.Where(sensor => sensor.Kind == SensorKind.Flow)];
        var names = meters.Select(meter => (Text: meter.Name, Meter: meter))
            .Concat(meters.SelectMany(
                meter => (string[])[meter.Element, $"flow:{meter.Element}"], (meter, name) => (Text: name, Meter: meter))).ToList();
        var terms = new List<InflowTerm>();
        string rest = text.Trim();
        do
        {
            int sign = rest.StartsWith('-') ? -1 : 1;
            rest = rest is ['+' or '-', .. var unsigned] ? unsigned.TrimStart() : rest;

            // Names may hold spaces and hyphens themselves, so the longest that fits is taken.
            var (name, meter) = names
                .Where(each => rest.StartsWith(each.Text, StringComparison.OrdinalIgnoreCase)
                    && rest[each.Text.Length..].TrimStart() is [] or ['+' or '-', ..])
                .OrderByDescending(each => (each.Text.Length, rest.StartsWith(each.Text, StringComparison.Ordinal))).FirstOrDefault();
            if (meter is null)
            {
                throw Unknown(text, rest.Split([" + ", " - "], StringSplitOptions.TrimEntries)[0], meters);
            }

            terms.Add(terms.Exists(term => term.Meter == meter)
                ? throw new InputException("", 0, $"The inflow '{text}' counts '{name}' twice.", "Name each meter once.")
                : new InflowTerm(meter, sign));
            rest = rest[name.Length..].TrimStart();
        }
        while (rest.Length > 0);
        return new Inflow(terms);
    }

    /// <summary>
    /// The inflow of all junctions that the meters part from every tank and reservoir; null if those are fewer than half.
    /// </summary>
    public static Inflow? Find(Network network, IEnumerable<Sensor> sensors)
    {
        ArgumentNullException.ThrowIfNull(network);
        var meters = sensors.Where(sensor => sensor.Kind == SensorKind.Flow && network.LinkIndex(sensor.Element) >= 0)
            .DistinctBy(sensor => sensor.Element).Select(sensor => (Meter: sensor, Link: network.LinkIndex(sensor.Element))).ToList();
        var acted = network.Controls.Select(control => control.Action.Link)
            .Concat(network.Rules.SelectMany(rule => rule.Then.Concat(rule.Else)).Select(action => action.Link)).ToHashSet();
        bool[] barred =
            [.. network.Links.Select(link => link.StartsClosed && !acted.Contains(link.Id) && link is not Pump { SpeedPattern: not null })];
        meters.ForEach(each => barred[each.Link] = true);

        bool[] outside = [.. network.Nodes.Select(node => node is not Junction)];
        var reached = new Stack<int>(Enumerable.Range(network.JunctionCount, outside.Length - network.JunctionCount));
        while (reached.TryPop(out int node))
        {
            foreach (int link in network.Incidence[node])
            {
                int other = network.Across(link, node);
                if (!barred[link] && !outside[other])
                {
                    outside[other] = true;
                    reached.Push(other);
                }
            }
        }

        int enclosed = outside.Count(isOutside => !isOutside);
        var terms = meters.Where(each => outside[network.From[each.Link]] != outside[network.To[each.Link]])
            .Select(each => new InflowTerm(each.Meter, outside[network.From[each.Link]] ? 1 : -1))
            .OrderByDescending(term => term.Sign).ToList();
        int? counted = network.IsMetersOnly ? null : enclosed;
        return terms.Count > 0 && 2 * enclosed >= network.JunctionCount ? new Inflow(terms) { Junctions = counted } : null;
    }

    /// <summary>The sum, as <see cref="Parse"/> reads it.</summary>
    public override string ToString() =>
        string.Concat(Terms.Select((term, i) => (term.Sign < 0 ? (i == 0 ? "-" : " - ") : i == 0 ? "" : " + ") + term.Meter.Name));

    /// <summary>The sum whenever every meter has a fresh reading. Meters on different clocks count at the last one's time.</summary>
    internal TimeSeries Sum(ImmutableArray<Sensor> sensors, ImmutableArray<TimeSeries> series)
    {
        TimeSeries[] parts = [.. Terms.Select(
            term => sensors.IndexOf(term.Meter) is >= 0 and var index ? series[index] : throw Unknown(ToString(), term.Meter.Name, []))];
        if (Terms is [{ Sign: var sign }])
        {
            return sign > 0 ? parts[0] : parts[0].Select(flow => -flow);
        }

        var (seconds, values) = (new List<int>(parts[0].Count), new List<double>(parts[0].Count));
        int[] next = new int[parts.Length];
        for (long last = long.MinValue; ;)
        {
            long time = long.MaxValue;
            for (int i = 0; i < parts.Length; i++)
            {
                time = next[i] < parts[i].Count ? Math.Min(time, parts[i].Seconds[next[i]]) : time;
            }

            if (time == long.MaxValue)
            {
                return new TimeSeries(seconds.ToArray(), values.ToArray());
            }

            double sum = 0;
            for (int i = 0; i < parts.Length; i++)
            {
                var times = parts[i].Seconds;
                while (next[i] < times.Length && times[next[i]] == time)
                {
                    next[i]++;
                }

                // A reading is stale once the meter's next one is due: a pump may have switched since.
                int at = next[i] - 1;
                bool isFresh = at >= 0 && times[at] > last
                    && time - times[at] < Math.Clamp(at > 0 ? times[at] - times[at - 1] : 1, 1, TimeOptions.Hour);
                sum += isFresh ? Terms[i].Sign * parts[i].Values[at] : double.NaN;
            }

            if (!double.IsNaN(sum))
            {
                last = time;
                seconds.Add((int)time);
                values.Add(sum);
            }
        }
    }

    private static InputException Unknown(string text, string name, Sensor[] meters)
    {
        string[] known = [.. meters.Select(meter => meter.Name)];
        string problem = name.Length == 0
            ? $"The inflow '{text}' lacks a meter's name."
            : $"The inflow names '{name}', which is no flow meter of the readings.";
        return new InputException(
            "", 0, problem,
                known.Length == 0 ? Remedy : $"{Wording.Suggest(name, known)}{Remedy} The meters are {Wording.List(known, 12)}.");
    }
}
