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

    /// <summary>A time on its clock, as a file of the same readings would give it.</summary>
    public static ReadingTime? TimeOf(long? seconds, DateTime? start) =>
        seconds is not { } time ? null : start is { } zero ? new ReadingTime(zero.AddSeconds(time))
            : new ReadingTime(TimeSpan.FromSeconds(time));

    public ReadingSet ToSet() =>
        new(Sensors.Select(each => each.ToSensor(Start)), [new ReadingCase("", [.. Sensors.Select(each => each.ToSeries())])])
        {
            Start = Start,
            AreResiduals = AreResiduals,
        };
}

/// <summary>A <see cref="Sensor"/> with its readings: their times as 32-bit integers and their values as doubles, in SI.</summary>
internal sealed record StoredSensor(
    string Name, SensorKind Kind, string Element, double? Noise, double? Elevation, string? Sets, Sampling Sampling,
    ImmutableArray<StoredStay> Stays, byte[] Seconds, byte[] Values)
{
    public static StoredSensor Of(Sensor sensor, TimeSeries series, DateTime? start) => new(
        sensor.Name, sensor.Kind, sensor.Element, sensor.Noise, sensor.Elevation, sensor.Sets, sensor.Sampling,
        [.. sensor.Stays.Select(stay => new StoredStay(stay.Element, stay.From?.Since(start), stay.To?.Since(start), stay.Elevation))],
        MemoryMarshal.AsBytes(series.Seconds).ToArray(), MemoryMarshal.AsBytes(series.Values).ToArray());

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

    public TimeSeries ToSeries() =>
        new(MemoryMarshal.Cast<byte, int>(Seconds).ToArray(), MemoryMarshal.Cast<byte, double>(Values).ToArray());
}

internal sealed record StoredStay(string Element, long? From, long? To, double? Elevation);

internal sealed record StoredOperation(OperationKind Kind, string Id, long? From, long? To, double? Flow)
{
    public static StoredOperation Of(Operation done, DateTime? start) =>
        new(done.Kind, done.Id, done.From?.Since(start), done.To?.Since(start), done.Flow);

    public Operation ToOperation(DateTime? start) =>
        new(Kind, Id) { From = StoredReadings.TimeOf(From, start), To = StoredReadings.TimeOf(To, start), Flow = Flow };
}
