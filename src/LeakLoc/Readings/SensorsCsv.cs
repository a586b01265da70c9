using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Readings;

/// <summary>Reads and writes sensor files: <c>name,kind,element,unit,noise</c>, of which only <c>element</c> is required.</summary>
public static class SensorsCsv
{
    private const long MostBytes = 64 << 20;
    private const int MostErrors = 20;

    /// <summary>Reads a sensor file, or a plain list of IDs with one on each line.</summary>
    /// <param name="path">The file.</param>
    /// <param name="network">The model whose elements the sensors are on.</param>
    /// <param name="options">Its <see cref="ReadingOptions.Units"/> and <see cref="ReadingOptions.Encoding"/> apply.</param>
    /// <exception cref="InputException">The file cannot be used, or names an element that the network lacks.</exception>
    public static SensorList Read(string path, Network network, ReadingOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(network);
        using var input = CsvInput.Open(path, options?.Encoding, MostBytes);
        var table = new SensorTable(input, network, options?.Units ?? network.Units);
        var sensors = new OrderedDictionary<string, (Sensor Sensor, int Line)>(StringComparer.Ordinal);
        var errors = new List<InputError>();
        while (errors.Count < MostErrors && input.Read())
        {
            try
            {
                if (table.Read(input.Row()) is { } sensor && !sensors.TryAdd(sensor.Name, (sensor, input.Line))
                    && sensors[sensor.Name].Sensor != sensor)
                {
                    throw input.Error(
                        $"Sensor '{sensor.Name}' is already on line {sensors[sensor.Name].Line}.", "Give each sensor a name of its own.");
                }
            }
            catch (InputException fault)
            {
                errors.AddRange(fault.Errors);
            }
        }

        return errors.Count > 0 ? throw new InputException(errors)
            : sensors.Count == 0 ? throw new InputException(
                path, 0, "The file lists no sensors.", "Give a row for each, under the header name,kind,element.")
            : new SensorList(sensors.Values.Select(entry => entry.Sensor), table.Warnings);
    }

    /// <summary>
    /// Writes a sensor file. A sensor with no unit of its own gets that of <paramref name="units"/>. The writer is left open.
    /// </summary>
    public static void Write(TextWriter writer, IEnumerable<Sensor> sensors, UnitSystem units)
    {
        using var csv = new CsvOutput(writer);
        csv.Row("name", "kind", "element", "unit", "noise");
        foreach (var sensor in sensors)
        {
            var unit = sensor.Unit ?? sensor.Kind.UnitIn(units);
            csv.Text(sensor.Name).Text(sensor.Kind.Word()).Text(sensor.Element).Text(unit.Symbol)
                .Number(sensor.Noise is { } noise ? unit.FromSi(noise) : null).EndRow();
        }
    }
}
