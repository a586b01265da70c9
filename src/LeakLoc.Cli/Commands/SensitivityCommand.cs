using System.Text.Json.Nodes;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Commands;

internal sealed class SensitivityCommand : Verb
{
    private const int ListedSensors = 40;

    private readonly NetworkOptions _network = new(withPeriod: true);
    private readonly SensorOptions _sensors = new(required: true, "The sensor file; 'all' is every junction's pressure.");
    private readonly SignatureOptions _signatures = new();

    public SensitivityCommand()
        : base(
            "sensitivity",
            "Compute how each sensor responds to a leak at each place, at each instant.",
            "leakloc sensitivity networks/town.inp --sensors samples/town/sensors.csv --candidates nodes --out out")
    {
        AddOptions([_sensors.Option, .. _signatures.Symbols, .. _network.Symbols]);
    }

    protected override Summary Execute(Job job)
    {
        var network = _network.Read(job);
        var units = job.Arguments.UnitsOf(network);
        var options = _signatures.Read(job, units);
        var sensors = _sensors.Read(job, network, _network.EncodingOf(job.Arguments)) ?? [];
        var signatures =
            job.Terminal.WithProgress("Computing", progress => Signatures.Compute(network, sensors, options, progress, job.Cancellation));
        job.Terminal.Warn(signatures.Warnings);
        job.Files.Write("sensitivity.csv", writer => SensitivityCsv.Write(writer, signatures, units));

        var strongest = signatures.Sensors.Select((sensor, index) => Strongest(signatures, sensor, index, units)).ToList();
        string places = Wording.Count(signatures.Places.Count, Format.Word(options.Candidates));
        return new Summary(units, () => Json(signatures, options, strongest))
            .Fact("Model", Format.Model(_network.PathOf(job.Arguments), network))
            .Fact("Period", Format.Period(network))
            .Fact("Matrix",
                $"{places} by {Wording.Count(sensors.Count, "sensor")} at {Wording.Count(signatures.Times.Length, "instant")}, {Format.Word(options.Signatures)}")
            .Line()
            .Table(
                ["Sensor", "Moved most by", $">Mean change per {units.Flow}"],
                strongest.Take(ListedSensors)
                    .Select(each => new[] { each.Sensor, each.Place, $"{Format.Number(each.Change)} {each.Unit}" }));
    }

    private static (string Sensor, string Place, double Change, Unit Unit) Strongest(
        Signatures signatures, Sensor sensor, int index, UnitSystem units)
    {
        double[] sums = new double[signatures.Places.Count];
        for (int instant = 0; instant < signatures.Times.Length; instant++)
        {
            var row = signatures.Of(instant, index);
            for (int place = 0; place < sums.Length; place++)
            {
                sums[place] += row[place];
            }
        }

        var (sum, id) = sums.Zip(signatures.Places.Ids).DefaultIfEmpty((0, "")).MaxBy(each => Math.Abs(each.Item1));
        var unit = sensor.UnitIn(units);
        return (sensor.Name, id, unit.FromSi(sum / signatures.Times.Length * units.Flow.ToSi(1)), unit);
    }

    private static JsonObject Json(
        Signatures signatures, SearchOptions options, List<(string Sensor, string Place, double Change, Unit Unit)> strongest) => new()
        {
            ["by"] = Format.Word(options.Signatures),
            ["kind"] = Format.Word(options.Candidates),
            ["candidates"] = signatures.Places.Count,
            ["instants"] = signatures.Times.Length,
            ["sensors"] = Summary.List(strongest, each => new JsonObject
            {
                ["name"] = each.Sensor,
                ["moved_most_by"] = each.Place,
                ["mean_change"] = Summary.Number(each.Change),
                ["unit"] = each.Unit.Symbol,
            }),
        };
}
