using System.Globalization;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Readings;

/// <summary>Reads and writes sensor files.</summary>
/// <remarks>
/// The columns are <c>name,kind,element,unit,noise,elevation,scale,offset,sets,sampling,from,to</c>. Only <c>element</c> is required, or
/// in its place <c>x</c> and <c>y</c>, or <c>latitude</c> and <c>longitude</c>.
/// </remarks>
public static class SensorsCsv
{
    private const long MostBytes = 64 << 20;
    private const int MostErrors = 20;

    // Enough for a millimetre of elevation, and for a scale that was fitted.
    private const int Digits = 10;

    /// <summary>Reads a sensor file, or a plain list of IDs with one on each line.</summary>
    /// <param name="path">A text file or a workbook.</param>
    /// <param name="network">The model whose elements the sensors are on.</param>
    /// <param name="options">Its units, encoding and coordinate system apply.</param>
    /// <exception cref="InputException">The file cannot be used, or names an element that the network lacks.</exception>
    public static SensorList Read(string path, Network network, ReadingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(network);
        var sources = TableSource.InFile(path, MostBytes, CancellationToken.None);
        var sensors = new OrderedDictionary<string, (Sensor Sensor, int Line)>(StringComparer.Ordinal);
        var errors = new List<InputError>();
        var tables = new List<SensorTable>();
        var passedOver = new List<string>();
        var warnings = new List<Warning>();
        foreach (var source in sources)
        {
            using var input = source.Open(options?.Encoding, MostBytes);
            if (OpenTable(source, input, network, options ?? new()) is { } table)
            {
                tables.Add(table);
                warnings.AddRange(input.EncodingDoubt(options?.Encoding) is { } doubt ? [doubt] : []);
                ReadRows(input, table, sensors, errors);
            }
            else
            {
                passedOver.Add(source.Sheet);
            }
        }

        if (errors.Count > 0 || sensors.Count == 0)
        {
            throw errors.Count > 0
                ? new InputException(errors)
                : new InputException(path, 0, "The file lists no sensors.", "Give a row for each, under the header name,kind,element.");
        }

        warnings.AddRange(tables.SelectMany(table => table.Warnings()));
        if (passedOver.Count > 0)
        {
            warnings.Add(new Warning($"{Wording.Named("Sheet", passedOver)}: left out, for having no column 'element'.", path));
        }

        return new SensorList(sensors.Values.Select(entry => entry.Sensor), warnings, tables.SelectMany(table => table.Notes));
    }

    /// <summary>
    /// Writes a sensor file, with the columns after <c>noise</c> only where a sensor needs them. A sensor with no unit of its own gets
    /// that of <paramref name="units"/>. The writer is left open.
    /// </summary>
    public static void Write(TextWriter writer, IEnumerable<Sensor> sensors, UnitSystem units)
    {
        using var csv = new CsvOutput(writer);
        List<Sensor> all =
        [
            .. sensors.SelectMany(sensor => sensor.Stays
                .Select(stay => sensor with { Element = stay.Element, Elevation = stay.Elevation, Stays = [stay] }).DefaultIfEmpty(sensor)),
        ];
        (string Header, Predicate<Sensor> IsNeeded, Action<Sensor> Write)[] optional =
        [
            (CsvOutput.Header("elevation", units.Length), sensor => sensor.Elevation is not null,
                sensor => csv.Number(sensor.Elevation / units.Length.Size, Digits)),
            ("scale", sensor => sensor.Scale != 1, sensor => csv.Number(sensor.Scale, Digits)),
            ("offset", sensor => sensor.Offset != 0, sensor => WriteAmount(sensor, sensor.Offset)),
            ("sets", sensor => sensor.Sets is not null, sensor => csv.Text(sensor.Sets)),
            ("sampling", sensor => sensor.Sampling != Sampling.Spot, sensor => csv.Text(SamplingOf(sensor))),
            ("from", sensor => !sensor.Stays.IsEmpty, sensor => csv.Text(sensor.Stays.FirstOrDefault()?.From?.ToString())),
            ("to", sensor => !sensor.Stays.IsEmpty, sensor => csv.Text(sensor.Stays.FirstOrDefault()?.To?.ToString())),
        ];
        optional = Array.FindAll(optional, column => all.Exists(column.IsNeeded));
        csv.Row(["name", "kind", "element", "unit", "noise", .. optional.Select(column => column.Header)]);
        foreach (var sensor in all)
        {
            csv.Text(sensor.Name).Text(sensor.Kind.Word()).Text(sensor.Element)
                .Text(UnitOf(sensor) == Unit.One ? "" : UnitOf(sensor).Symbol);
            WriteAmount(sensor, sensor.Noise);
            Array.ForEach(optional, column => column.Write(sensor));
            csv.EndRow();
        }

        Unit UnitOf(Sensor sensor) => sensor.Unit ?? sensor.UnitIn(units);

        // The noise and offset of a running total are those of its flow.
        void WriteAmount(Sensor sensor, double? amount) => _ = amount is { } flow && UnitOf(sensor).Dimension == Dimension.Volume
            ? csv.Text(string.Create(CultureInfo.InvariantCulture, $"{units.Flow.FromSi(flow):G7} {units.Flow}"))
            : csv.Number(amount / UnitOf(sensor).Size);
    }

    // Null for one sheet among several that lists no sensors.
    private static SensorTable? OpenTable(TableSource source, CsvInput input, Network network, ReadingOptions options)
    {
        try
        {
            var table = new SensorTable(input, network, options);
            return table.HasHeader || !source.IsOptional ? table : null;
        }
        catch (InputException refusal) when (refusal.IsOtherContent && source.IsOptional)
        {
            return null;
        }
    }

    private static void ReadRows(
        CsvInput input, SensorTable table, OrderedDictionary<string, (Sensor Sensor, int Line)> sensors, List<InputError> errors)
    {
        while (errors.Count < MostErrors && input.Read())
        {
            try
            {
                if (table.Read(input.Row()) is { } sensor && !sensors.TryAdd(sensor.Name, (sensor, input.Line)))
                {
                    var (earlier, line) = sensors[sensor.Name];
                    sensors[sensor.Name] = (table.Join(earlier, line, sensor), line);
                }
            }
            catch (InputException fault)
            {
                errors.AddRange(fault.Errors);
            }
        }
    }

    private static string SamplingOf(Sensor sensor) => sensor.Sampling == Sampling.Spot ? "spot"
        : sensor.IsSum == false ? "total"
        : $"{(sensor.IsSum == true ? "sum" : "mean")}-{(sensor.Sampling == Sampling.MeanBefore ? "before" : "after")}";
}
