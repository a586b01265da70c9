using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Tests.Locators.Bayes;

/// <summary>Two leak-free days and a third with leaks, from one "real" network.</summary>
internal sealed class FieldDay
{
    public const int FirstHour = 48;

    private readonly ReadingSet _all;

    public FieldDay(Network network, IReadOnlyList<Sensor> sensors, ErrorModel errors, int seed, params Leak[] leaks)
    {
        Network = network;
        var shift = TimeSpan.FromHours(FirstHour);
        _all = new Experiment(network.WithPeriod(TimeSpan.FromHours(FirstHour + 23)))
        {
            Sensors = sensors,
            Errors = errors,
            Seed = seed,
            Leaks = [.. leaks.Select(leak => leak with { Start = leak.Start + shift, End = leak.End + shift, Type = LeakType.Orifice })],
        }.Run(snapshot => MeanFlow += leaks.Length > 0 ? snapshot.LeakFlows[0] / 24 : 0).Measurements;
    }

    public static Network Town { get; } = InpReader.Read(Repository.PathOf("networks/town.inp"));

    public static SensorList TownSensors { get; } = SensorsCsv.Read(Repository.PathOf("samples/town/sensors.csv"), Town);

    public static Network Hanoi { get; } = InpReader.Read(Repository.PathOf("networks/hanoi.inp"));

    public static Sensor[] HanoiSensors { get; } =
        [.. new[] { "6", "13", "16", "22", "27", "30" }.Select(id => new Sensor(id, SensorKind.Pressure, id))];

    public Network Network { get; }

    /// <summary>The first leak's mean flow on the third day.</summary>
    public double MeanFlow { get; private set; }

    public static FieldDay InTown(int seed, params Leak[] leaks) => new(Town, TownSensors, ErrorModel.Default, seed, leaks);

    /// <param name="change">Gives a reading from its sensor's index, its hour of the day and its value; NaN leaves it out.</param>
    public ReadingSet Baseline(Func<int, int, double, double>? change = null) => Cut(0, FirstHour, change);

    /// <inheritdoc cref="Baseline"/>
    public ReadingSet Readings(Func<int, int, double, double>? change = null) => Cut(FirstHour, FirstHour + 24, change);

    public LeakRanking Locate(SearchOptions? options = null, Func<int, int, double, double>? change = null) =>
        LeakSearch.For(Network, options).Locate(Readings(change), Baseline()).Ranking;

    private ReadingSet Cut(int from, int to, Func<int, int, double, double>? change) =>
        new(_all.Sensors, [new ReadingCase("", [.. _all.Cases[0].Series.Select((series, sensor) =>
        {
            var kept = Enumerable.Range(from, to - from)
                .Select(hour => (Seconds: hour * 3600, Value: change?.Invoke(sensor, hour % 24, series.Values[hour])
                    ?? series.Values[hour]))
                .Where(reading => !double.IsNaN(reading.Value)).ToList();
            return new TimeSeries(kept.Select(reading => reading.Seconds).ToArray(), kept.Select(reading => reading.Value).ToArray());
        })])]);
}
