using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Readings;

/// <summary>One independent event, such as a day with a leak or one hydrant test.</summary>
/// <param name="Name">The value of the <c>case</c> column; empty where there is none.</param>
/// <param name="Series">A series for each of the set's sensors, in their order. Some may be empty.</param>
public sealed record ReadingCase(string Name, ImmutableArray<TimeSeries> Series);

/// <summary>Readings from some sensors, in SI and on the model's clock. Immutable.</summary>
public sealed record ReadingSet
{
    /// <summary>Gathers cases that each hold a series for every sensor.</summary>
    public ReadingSet(IEnumerable<Sensor> sensors, IEnumerable<ReadingCase> cases)
    {
        (Sensors, Cases) = ([.. sensors], [.. cases]);
        if (Cases.Any(readingCase => readingCase.Series.Length != Sensors.Length))
        {
            throw new ArgumentException("Every case needs one series for each sensor.", nameof(cases));
        }
    }

    /// <summary>The sensors that were read.</summary>
    public ImmutableArray<Sensor> Sensors { get; private init; }

    /// <summary>The events, in the order of their first readings in the file.</summary>
    public ImmutableArray<ReadingCase> Cases { get; private init; }

    /// <summary>Whether the values are measured minus model, instead of measured.</summary>
    public bool AreResiduals { get; init; }

    /// <summary>The wall-clock date and time of the model's time zero; null for readings in elapsed time.</summary>
    public DateTime? Start { get; init; }

    /// <summary>How many readings of these sensors were left out as missing or faulty.</summary>
    public long Dropped { get; internal init; }

    /// <summary>What was irregular in the files, and what was left out.</summary>
    public ImmutableArray<Warning> Warnings { get; internal init; } = [];

    /// <summary>What was done to the readings as asked, and is worth saying: that their times were moved to another zone.</summary>
    public ImmutableArray<string> Notes { get; internal init; } = [];

    /// <summary>How the files were understood, for the next <see cref="ReadingOptions.Layout"/>; null if none were read.</summary>
    public FileLayout? Layout { get; internal init; }

    /// <summary>What people did meanwhile. <see cref="With"/> adds to it.</summary>
    public ImmutableArray<Operation> Operations { get; internal init; } = [];

    /// <summary>The order of day and month that the files showed.</summary>
    internal DateOrder DateOrder { get; init; }

    /// <summary>The first file's name, for messages; empty if there is none.</summary>
    internal string Source { get; init; } = "";

    /// <summary>For each sensor whose unit nothing stated, by name: the unit that was assumed.</summary>
    internal ImmutableDictionary<string, Unit> AssumedUnits { get; init; } = ImmutableDictionary<string, Unit>.Empty;

    /// <summary>The sensors of the sensor file that have no readings.</summary>
    internal ImmutableArray<Sensor> Unread { get; init; } = [];

    /// <summary>The faulty readings that have been taken out since they were read.</summary>
    internal ImmutableArray<LeftOut> LeftOut { get; init; } = [];

    /// <summary>
    /// The same readings with what people did meanwhile, and without those that they say to ignore. Whatever is given these readings
    /// allows for the operations, in a baseline too.
    /// </summary>
    /// <exception cref="InputException">An operation does not fit the readings, or contradicts another.</exception>
    public ReadingSet With(IEnumerable<Operation> operations) => Logbook.With(this, operations);

    /// <summary>The readings within an interval.</summary>
    internal ReadingSet Within(Interval interval) =>
        WithSensors(Sensors, each => [.. each.Series.Select(series => series.Within(interval))]);

    /// <summary>The same set with no readings of some sensors, for a reason.</summary>
    internal ReadingSet Without(int[] sensors, Fault fault, Warning warning)
    {
        LeftOut[] lost =
            [.. sensors.Select(sensor => new LeftOut(Sensors[sensor].Name, fault, Cases.Sum(each => (long)each.Series[sensor].Count)))];
        return WithSensors(
            Sensors, each => [.. each.Series.Select((series, sensor) => sensors.Contains(sensor) ? TimeSeries.Empty : series)]) with
        {
            Dropped = Dropped + lost.Sum(each => each.Count),
            LeftOut = LeftOut.AddRange(lost),
            Warnings = Warnings.Add(warning),
        };
    }

    /// <summary>The same set with other sensors, and each case's series of those.</summary>
    internal ReadingSet WithSensors(ImmutableArray<Sensor> sensors, Func<ReadingCase, ImmutableArray<TimeSeries>> series) =>
        this with { Sensors = sensors, Cases = new ReadingSet(sensors, Cases.Select(each => each with { Series = series(each) })).Cases };

    /// <summary>The same set with other readings of the same sensors.</summary>
    internal ReadingSet WithCases(IEnumerable<ReadingCase> cases) => this with { Cases = new ReadingSet(Sensors, cases).Cases };
}
