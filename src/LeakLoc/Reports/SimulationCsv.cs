using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Reports;

/// <summary>Writes one quantity of a simulation as CSV, a row for each snapshot. Disposing flushes, and leaves the writer open.</summary>
public sealed class SimulationCsv : IDisposable
{
    private readonly CsvOutput _csv;
    private readonly Unit _unit;
    private readonly int _count;
    private readonly int _decimals;
    private readonly Func<Snapshot, int, double> _value;

    private SimulationCsv(TextWriter writer, string kind, IReadOnlyCollection<string> ids, Unit unit, Func<Snapshot, int, double> value)
    {
        (_csv, _unit, _count, _value) = (new CsvOutput(writer), unit, ids.Count, value);

        // Enough for a micrometre of head or a microlitre a second.
        _decimals = (int)Math.Ceiling(Math.Log10(unit.ToSi(1) / (unit.Dimension == Dimension.Flow ? 1e-9 : 1e-6)) - 1e-9);
        _csv.Row(ids.Select(id => CsvOutput.Header($"{kind}:{id}", unit)).Prepend("time"));
    }

    /// <summary>A column <c>head:ID</c> for each node. A node without water is left empty.</summary>
    public static SimulationCsv Heads(TextWriter writer, Network network, UnitSystem units) =>
        new(writer, "head", [.. network.Nodes.Select(node => node.Id)], units.Length, (snapshot, node) => snapshot.Heads[node]);

    /// <summary>A column <c>pressure:ID</c> for each node. A node without water is left empty.</summary>
    public static SimulationCsv Pressures(TextWriter writer, Network network, UnitSystem units) => new(
        writer, "pressure", [.. network.Nodes.Select(node => node.Id)], units.Pressure, (snapshot, node) =>
            snapshot.Heads[node] - network.Nodes[node].Elevation);

    /// <summary>A column <c>flow:ID</c> for each link.</summary>
    public static SimulationCsv Flows(TextWriter writer, Network network, UnitSystem units) =>
        new(writer, "flow", [.. network.Links.Select(link => link.Id)], units.Flow, (snapshot, link) => snapshot.Flows[link]);

    /// <summary>A column <c>leak:ID</c> for each leak, in the order in which they were simulated.</summary>
    public static SimulationCsv Leaks(TextWriter writer, IEnumerable<Leak> leaks, UnitSystem units) =>
        new(writer, "leak", [.. leaks.Select(leak => leak.Id)], units.Flow, (snapshot, leak) => snapshot.LeakFlows[leak]);

    /// <summary>Adds a row.</summary>
    public void Write(Snapshot snapshot)
    {
        ArgumentNullException.ThrowIfNull(snapshot);
        _csv.Time((long)snapshot.Time.TotalSeconds);
        for (int column = 0; column < _count; column++)
        {
            _csv.Fixed(_unit.FromSi(_value(snapshot, column)), _decimals);
        }

        _csv.EndRow();
    }

    /// <inheritdoc/>
    public void Dispose() => _csv.Dispose();
}
