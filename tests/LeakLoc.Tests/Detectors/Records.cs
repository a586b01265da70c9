using LeakLoc.Detectors;
using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Tests.Detectors;

/// <summary>Networks and made-up records for the detectors.</summary>
internal static class Records
{
    public const int Minute = 60, Hour = 3600, Day = 24 * Hour;

    public static Network District { get; } = InpReader.Read(Repository.PathOf("networks/district.inp"));

    public static Network Town { get; } = InpReader.Read(Repository.PathOf("networks/town.inp"));

    public static Network Hanoi { get; } = InpReader.Read(Repository.PathOf("networks/hanoi.inp"));

    public static Sensor Inlet { get; } = Meter("Inlet");

    public static Sensor[] HanoiLoggers { get; } = [.. ((string[])["5", "10", "13", "17", "22", "26", "30"]).Select(Logger)];

    public static Sensor Meter(string link) => new(link, SensorKind.Flow, link);

    public static Sensor Logger(string node) => new(node, SensorKind.Pressure, node);

    /// <summary>A series from a function of the time in seconds, with a gap wherever that gives NaN.</summary>
    public static TimeSeries Series(int step, int end, Func<int, double> value, int from = 0)
    {
        var points = Enumerable.Range(0, ((end - from) / step) + 1).Select(i => (Time: from + (i * step), Value: value(from + (i * step))))
            .Where(point => !double.IsNaN(point.Value)).ToList();
        return new TimeSeries(points.Select(point => point.Time).ToArray(), points.Select(point => point.Value).ToArray());
    }

    /// <summary>Readings of the district's inlet, from a function that gives L/s.</summary>
    public static ReadingSet AtInlet(int step, int end, Func<int, double> flow) =>
        new([Inlet], [new ReadingCase("", [Series(step, end, time => flow(time) / 1000)])]);

    public static ReadingSet Simulate(Network network, Sensor[] sensors, ErrorModel errors, long seed, params Leak[] leaks) =>
        new Experiment(network) { Sensors = sensors, Errors = errors, Seed = seed, Leaks = leaks }.Run().Measurements;

    /// <summary>The readings for which a test holds, given the sensor's index and the time.</summary>
    public static ReadingSet Where(this ReadingSet readings, Func<int, int, bool> keep) =>
        readings.Changed((sensor, time, value) => keep(sensor, time) ? value : double.NaN);

    public static ReadingSet Changed(this ReadingSet readings, Func<int, int, double, double> change) => readings.WithCases(
        readings.Cases.Select(each => each with
        {
            Series =
            [
                .. each.Series.Select((series, sensor) =>
                {
                    var points =
                        series.Seconds.ToArray().Zip(series.Values.ToArray(), (time, value) => (time, value: change(sensor, time, value)))
                        .Where(point => !double.IsNaN(point.value)).ToList();
                    return new TimeSeries(points.Select(point => point.time).ToArray(), points.Select(point => point.value).ToArray());
                }),
            ],
        }));

    /// <summary>Checks that each alarm is raised by the readings up to its time, and by no fewer.</summary>
    public static void ShouldBeCausal(Func<ReadingSet, WatchResult> detect, ReadingSet readings)
    {
        TimeSpan[] times = [.. detect(readings).Alarms.Select(alarm => alarm.Time)];
        times.Should().NotBeEmpty();
        foreach (var cut in times.SelectMany(time => (TimeSpan[])[time, time - TimeSpan.FromSeconds(1)]))
        {
            detect(readings.Where((_, time) => time <= cut.TotalSeconds)).Alarms.Select(alarm => alarm.Time)
                .Should().Equal(times.Where(time => time <= cut));
        }
    }
}
