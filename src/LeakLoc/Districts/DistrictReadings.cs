using System.Collections.Immutable;
using LeakLoc.Detectors;
using LeakLoc.Inp;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Districts;

/// <summary>Gives each district its network and readings. Safe to use from many threads.</summary>
/// <remarks>An export is read once for all its districts that have no model.</remarks>
internal sealed class DistrictReadings
{
    private readonly IReadOnlyList<string> _shared;
    private readonly ReadingOptions _options;
    private readonly CancellationToken _cancellation;

    // By the path of the districts' own readings, which is empty for the shared ones.
    private readonly Dictionary<string, Lazy<Dictionary<District, Outcome>>> _exports;

    public DistrictReadings(
        IEnumerable<District> districts, IReadOnlyList<string> shared, ReadingOptions options, CancellationToken cancellation)
    {
        (_shared, _options, _cancellation) = (shared, options, cancellation);
        _exports = districts.Where(district => district is { Model: null, Fault: null } && NamesMeters(district))
            .GroupBy(district => district.Measurements ?? "")
            .ToDictionary(group => group.Key, group => new Lazy<Dictionary<District, Outcome>>(() => ReadExport([.. group])));
    }

    /// <summary>What was irregular in the exports that several districts share.</summary>
    public IEnumerable<Warning> Warnings =>
        from export in _exports.Values
        where export.IsValueCreated && export.Value.Count > 1
        from outcome in export.Value.Values.Distinct()
        from warning in outcome.Readings?.Warnings ?? []
        select warning;

    /// <exception cref="InputException">One of its files cannot be used.</exception>
    public (Network Network, ReadingSet Readings) Of(District district)
    {
        var (network, readings) = district switch
        {
            { Fault: { } fault } => throw new InputException(fault),
            { Measurements: null } when _shared.Count == 0 => throw new InputException(
                "", 0, "No readings are given for it.", "Name an export with DistrictWatch.Measurements, or its own under 'measurements'."),
            { Model: { } model } => WithModel(district, model),
            { Sensors: { } sensors } => throw new InputException(
                sensors, 0, "A sensor file needs a model.", "Give one under 'model', or name only the meters under 'inflow'."),
            _ => WithMeters(district),
        };
        if (readings.Start is null || readings.Cases.Length > 1)
        {
            throw new InputException(
                readings.Source, 0, readings.Start is null ? "The readings have no dates." : "The readings have several cases.",
                readings.Start is null ? "Give their first day with ReadingOptions.Start." : "Give one record, with no column 'case'.");
        }

        return (network, district.Operations is { } path ? readings.With(OperationsCsv.Read(path, network, _options)) : readings);
    }

    private static Network MetersOf(District district) =>
        district.Inflow is { } inflow ? MeterNetwork.For(inflow) : MeterNetwork.Of([district.Name]);

    // A sum that cannot be read is reported with its district, and must not make the export be read again for the others.
    private static bool NamesMeters(District district)
    {
        try
        {
            return !MetersOf(district).Links.IsEmpty;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private IReadOnlyList<string> PathsOf(District district) => district.Measurements is { } own ? [own] : _shared;

    private (Network, ReadingSet) WithModel(District district, string model)
    {
        var network = InpReader.Read(model, _options.Encoding);
        var sensors = district.Sensors is { } path ? SensorsCsv.Read(path, network, _options) : null;

        // Another district's tags may happen to be IDs in this model.
        var options = _options with { Sensors = sensors, IsListedOnly = sensors is not null && district.Measurements is null };
        var readings = ReadingsCsv.Read(PathsOf(district), network, options, null, _cancellation);
        return (network, readings with { Warnings = [.. readings.Warnings, .. sensors?.Warnings ?? [], .. network.Warnings] });
    }

    private (Network, ReadingSet) WithMeters(District district)
    {
        var (network, export) = (MetersOf(district), _exports[district.Measurements ?? ""].Value);
        var all = export[district].Readings ?? throw new InputException(export[district].Errors);
        int[] own = [.. Enumerable.Range(0, all.Sensors.Length).Where(index => network.FindLink(all.Sensors[index].Element) is not null)];
        var readings = all.WithSensors([.. own.Select(index => all.Sensors[index])], each => [.. own.Select(index => each.Series[index])]);
        return (network, export.Count == 1 ? readings : readings with
        {
            Unread = [.. all.Unread.Where(sensor => network.FindLink(sensor.Element) is not null)],
            Dropped = 0,
            Warnings = [],
        });
    }

    private Dictionary<District, Outcome> ReadExport(District[] districts)
    {
        var outcomes = new Dictionary<District, Outcome>();
        Share(districts, Read(districts));
        return outcomes;

        // One tag's fault must not stop the others, so they are halved until it is alone. A fault that both halves have is the file's.
        void Share(District[] some, Outcome outcome)
        {
            if (outcome.Readings is null && some.Length > 1)
            {
                District[] first = some[..(some.Length / 2)], second = some[first.Length..];
                var (ofFirst, ofSecond) = (Read(first), Read(second));
                if (!ofFirst.HasFaultOf(ofSecond))
                {
                    Share(first, ofFirst);
                    Share(second, ofSecond);
                    return;
                }
            }

            Array.ForEach(some, district => outcomes[district] = outcome);
        }
    }

    private Outcome Read(District[] districts)
    {
        try
        {
            var network = MeterNetwork.Of(districts.SelectMany(district => MetersOf(district).Links).Select(link => link.Id).Distinct());
            Sensor[] meters = [.. network.Links.Select(link => new Sensor(link.Id, SensorKind.Flow, link.Id))];
            var options = _options with { Sensors = meters };
            return new Outcome(ReadingsCsv.Read(PathsOf(districts[0]), network, options, null, _cancellation), []);
        }
        catch (InputException fault)
        {
            return new Outcome(null, [.. fault.Errors], fault.IsOtherContent);
        }
    }

    private sealed record Outcome(ReadingSet? Readings, ImmutableArray<InputError> Errors, bool IsOtherContent = false)
    {
        public bool HasFaultOf(Outcome other) =>
            Readings is null && (Errors.SequenceEqual(other.Errors) || (IsOtherContent && other.IsOtherContent));
    }
}
