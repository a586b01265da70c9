using System.Collections.Immutable;
using System.Runtime.InteropServices;
using LeakLoc.Readings;

namespace LeakLoc.Detectors;

/// <summary>One record in a state. Times are in seconds since the model's time zero.</summary>
internal sealed record StoredReadings(DateTime? Start, bool AreResiduals, ImmutableArray<StoredSensor> Sensors)
{
    public static StoredReadings Of(ReadingSet readings) => new(
        readings.Start, readings.AreResiduals,
        [.. readings.Sensors.Zip(readings.Cases[0].Series, (sensor, series) => StoredSensor.Of(sensor, series, readings.Start))]);

    public static ReadingTime? TimeOf(long? seconds, DateTime? start) => seconds is { } time ? ReadingTime.At(time, start) : null;

    public ReadingSet ToSet() =>
        new(Sensors.Select(each => each.ToSensor(Start)), [new ReadingCase("", [.. Sensors.Select(each => each.ToSeries())])])
        {
            Start = Start,
            AreResiduals = AreResiduals,
        };
}

/// <summary>A <see cref="Sensor"/> with its readings.</summary>
/// <remarks>Their times are in threes: a first time, a step and a count. Their values are doubles, in SI.</remarks>
internal sealed record StoredSensor(
    string Name, SensorKind Kind, string Element, double? Noise, double? Elevation, string? Sets, Sampling Sampling,
    ImmutableArray<StoredStay> Stays, int[] Times, byte[] Values)
{
    public static StoredSensor Of(Sensor sensor, TimeSeries series, DateTime? start) => new(
        sensor.Name, sensor.Kind, sensor.Element, sensor.Noise, sensor.Elevation, sensor.Sets, sensor.Sampling,
        [.. sensor.Stays.Select(stay => new StoredStay(stay.Element, stay.From?.Since(start), stay.To?.Since(start), stay.Elevation))],
        RunsOf(series.Seconds), MemoryMarshal.AsBytes(series.Values).ToArray());

    public Sensor ToSensor(DateTime? start) => new(Name, Kind, Element)
    {
        Noise = Noise,
        Elevation = Elevation,
        Sets = Sets,
        Sampling = Sampling,
        Stays =
        [
            .. Stays.Select(
                stay => new SensorStay(stay.Element, StoredReadings.TimeOf(stay.From, start), StoredReadings.TimeOf(stay.To, start))
            {
                Elevation = stay.Elevation,
            }),
        ],
    };

    public TimeSeries ToSeries()
    {
        double[] values = MemoryMarshal.Cast<byte, double>(Values).ToArray();
        int[] seconds = new int[values.Length];
        for (int run = 0, at = 0; run < Times.Length; run += 3)
        {
            for (int i = 0; i < Times[run + 2]; i++)
            {
                seconds[at++] = Times[run] + (i * Times[run + 1]);
            }
        }

        return new TimeSeries(seconds, values);
    }

    private static int[] RunsOf(ReadOnlySpan<int> seconds)
    {
        var runs = new List<int>();
        for (int first = 0, end; first < seconds.Length; first = end)
        {
            int step = first + 1 < seconds.Length ? seconds[first + 1] - seconds[first] : 0;
            for (end = first + 1; end < seconds.Length && seconds[end] - seconds[end - 1] == step;)
            {
                end++;
            }

            runs.AddRange([seconds[first], step, end - first]);
        }

        return [.. runs];
    }
}

internal sealed record StoredStay(string Element, long? From, long? To, double? Elevation);

internal sealed record StoredOperation(OperationKind Kind, string Id, long? From, long? To, double? Flow)
{
    public static StoredOperation Of(Operation done, DateTime? start) =>
        new(done.Kind, done.Id, done.From?.Since(start), done.To?.Since(start), done.Flow);

    public Operation ToOperation(DateTime? start) =>
        new(Kind, Id) { From = StoredReadings.TimeOf(From, start), To = StoredReadings.TimeOf(To, start), Flow = Flow };
}
