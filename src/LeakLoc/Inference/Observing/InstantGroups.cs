using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Instants sorted into groups in which the network runs alike. A sensor's mean over a group is one observation.</summary>
/// <remarks>
/// Systematic errors and events act alike on all instants of a group, so the means keep nearly all that the readings say of them, in a
/// few hundred numbers. What is left, each instant's departure from its group, tells of the random errors.
/// </remarks>
internal sealed class InstantGroups
{
    // With few sensors, more groups than a day has hours add time and next to no information.
    private const int MostGroups = 24;

    // Each instant keeps some matrices of sensors by sensors. A longer record is thinned.
    private const int MostInstants = 768;
    private const double MostSensorPairs = 4e6;

    // In the distance between two instants, the time of day has a radius of 1, and these count beside it.
    private const double DemandWeight = 2;
    private const double StatusWeight = 2;
    private const double DayWeight = 0.3;
    private const double Apart = 1e3;

    private readonly Matrix?[] _correlations = new Matrix?[Enum.GetValues<Persistence>().Length];

    /// <param name="context">The network and sensors.</param>
    /// <param name="records">A case, or the records of a baseline.</param>
    /// <param name="resolution">How finely the instants are told apart.</param>
    /// <param name="course">No group has instants both within it and without.</param>
    /// <param name="scales">The factor on each instant's variance, by which it counts for less; null for none.</param>
    public InstantGroups(
        InstrumentedNetwork context, IReadOnlyList<ResidualSeries> records, Resolution resolution, Course course, double[]? scales)
        : this(context, records, resolution, course, scales, groups => groups.Clusters(
            context, Math.Max(Math.Min(resolution.Observations / groups.Sensors, MostGroups), course == Course.Always ? 2 : 4)))
    {
    }

    /// <summary>
    /// Groups the instants by a number that their times on the <see cref="Clock"/> give. The groups are in the order of those numbers.
    /// </summary>
    public InstantGroups(
        InstrumentedNetwork context, IReadOnlyList<ResidualSeries> records, Resolution resolution, Func<long, int> groupAt, Course course,
        double[]? scales)
        : this(context, records, resolution, course, scales, groups =>
        [
            .. Enumerable.Range(0, groups.Instants.Length)
                .GroupBy(i => (groupAt(groups.Clock.Times[i]), groups.IsInCourse[i], groups.Phases[i]))
                .OrderBy(group => group.Key).Select(group => group.ToArray()),
        ])
    {
    }

    private InstantGroups(
        InstrumentedNetwork context, IReadOnlyList<ResidualSeries> records, Resolution resolution, Course course, double[]? scales,
        Func<InstantGroups, int[][]> sort)
    {
        (Records, Sensors, Course) = (records, context.Layout.Count, course);
        var all = records.SelectMany((record, index) => Enumerable.Range(0, record.Timeline.Count)
            .Where(instant => record.Counts[instant].ContainsAnyExcept(0)).Select(instant => (Record: index, Instant: instant))).ToList();
        double kept = Math.Clamp(MostSensorPairs / Sensors / Sensors, 24, MostInstants) / all.Count;
        Interval[][] tests = [.. records.Select(record => record.Timeline.Schedule?.Tests ?? [])];
        Instants = [.. all.Where((at, i) => LowDiscrepancySequence.Offset(i) < kept || InTest(at))];
        IsTested = Array.ConvertAll(Instants, InTest);
        Phases = Partition.Number(Instants.Select(at => records[at.Record].Timeline.PhaseOf(at.Instant)));
        long[] times = [.. Instants.Select(at => records[at.Record].Timeline.Times[at.Instant])];
        Clock = new Clock([.. times.Select(time => time + context.Network.Times.StartClock)], [.. Instants.Select(at => at.Record)]);
        IsInCourse = [.. times.Select(course.Holds)];
        Members = sort(this);
        GroupOf = new int[Instants.Length];
        Weights = new Matrix(Sensors * Count, Instants.Length);
        foreach (var (group, members) in Members.Index())
        {
            Array.ForEach(members, member => GroupOf[member] = group);
            for (int sensor = 0; sensor < Sensors; sensor++)
            {
                var weights = Weights[(sensor * Count) + group];
                foreach (int member in members)
                {
                    weights[member] = records[Instants[member].Record].Counts[Instants[member].Instant, sensor] > 0
                        ? 1 / (scales?[member] ?? 1) : 0;
                }

                Dense.Scale(weights, Dense.Sum(weights) is > 0 and double total ? 1 / total : 0);
            }
        }

        RepresentativeOf = Representatives.Of(context, this, resolution.Tolerance);

        bool InTest((int Record, int Instant) at) =>
            tests[at.Record].Any(test => test.Holds(records[at.Record].Timeline.Times[at.Instant]));
    }

    public IReadOnlyList<ResidualSeries> Records { get; }

    public int Sensors { get; }

    /// <summary>The instants that are used, in order, by their record and their place in it.</summary>
    public (int Record, int Instant)[] Instants { get; }

    public Clock Clock { get; }

    public Course Course { get; }

    public bool[] IsInCourse { get; }

    /// <summary>For each instant, the number of its <see cref="Timeline.PhaseOf"/>. No group has two.</summary>
    public int[] Phases { get; }

    /// <summary>For each instant, whether it is in one of the <see cref="Schedule.Tests"/>.</summary>
    public bool[] IsTested { get; }

    public int[][] Members { get; }

    public int[] GroupOf { get; }

    /// <summary>For each instant, the one whose responses stand for its own.</summary>
    public int[] RepresentativeOf { get; }

    public int Count => Members.Length;

    /// <summary>
    /// By observation and instant, the instant's share in the mean. Sensor s has the rows from s · <see cref="Count"/> on.
    /// </summary>
    public Matrix Weights { get; }

    public int Row(int sensor, int instant) => (sensor * Count) + GroupOf[instant];

    public double Weight(int sensor, int instant) => Weights[Row(sensor, instant), instant];

    /// <summary>The observations that some values, by instant and sensor, make.</summary>
    public double[] Mean(Matrix values)
    {
        double[] means = new double[Weights.Rows];
        for (int instant = 0; instant < Instants.Length; instant++)
        {
            for (int sensor = 0; sensor < Sensors; sensor++)
            {
                means[Row(sensor, instant)] += Weight(sensor, instant) is > 0 and double weight ? weight * values[instant, sensor] : 0;
            }
        }

        return means;
    }

    /// <summary>Takes its group's mean off each of some values, by instant and sensor.</summary>
    public Matrix Departures(Matrix values)
    {
        double[] means = Mean(values);
        for (int instant = 0; instant < values.Rows; instant++)
        {
            for (int sensor = 0; sensor < Sensors; sensor++)
            {
                values[instant, sensor] -= Weight(sensor, instant) > 0 ? means[Row(sensor, instant)] : 0;
            }
        }

        return values;
    }

    /// <summary>Takes each sensor's mean over all its readings off some values, by instant and sensor.</summary>
    public Matrix Centred(Matrix values)
    {
        for (int sensor = 0; sensor < Sensors; sensor++)
        {
            int[] read = [.. Enumerable.Range(0, values.Rows).Where(instant => Weight(sensor, instant) > 0)];
            double mean = read.Sum(instant => values[instant, sensor]) / Math.Max(read.Length, 1);
            Array.ForEach(read, instant => values[instant, sensor] -= mean);
        }

        return values;
    }

    /// <summary>The correlation that an error of some persistence has between each two observations: A·k·Aᵀ, with A the weights.</summary>
    public Matrix Correlation(Persistence persistence) =>
        _correlations[(int)persistence] ??= Means(Means(Clock.Correlation(persistence)).Transposed());

    /// <summary>The same for a daily cycle, between these observations and others with some weights on the times of a clock.</summary>
    public Matrix CycleCorrelation(Matrix weights, Clock clock) =>
        Means((weights * clock.Correlation(Persistence.DailyCycle, Clock)).Transposed());

    /// <summary>The time of an instant on its record's own clock.</summary>
    public long TimeOf(int instant) => Records[Instants[instant].Record].Timeline.Times[Instants[instant].Instant];

    // A·values, for values that have a row for each instant. Most sensors have the same weights as the one before.
    private Matrix Means(Matrix values)
    {
        var means = new Matrix(Weights.Rows, values.Columns);
        for (int row = 0; row < means.Rows; row++)
        {
            if (row >= Count && Weights[row].SequenceEqual(Weights[row - Count]))
            {
                means[row - Count].CopyTo(means[row]);
                continue;
            }

            foreach (int member in Members[row % Count])
            {
                Dense.AddScaled(means[row], Weights[row, member], values[member]);
            }
        }

        return means;
    }

    // Each phase gets its share of the groups, and at least one on each side of the course. The hours of the day at which
    // there are tests are kept apart in the first phase, so that it shows what is usual in each of them.
    private int[][] Clusters(InstrumentedNetwork context, int count)
    {
        double[][] features = Features(context);
        long HourOf(int instant) => Clock.Times[instant] % TimeOptions.Day / TimeOptions.Hour;
        var tested = Enumerable.Range(0, Instants.Length).Where(instant => IsTested[instant]).Select(HourOf).ToHashSet();
        return
        [
            .. from phase in Enumerable.Range(0, Instants.Length)
                   .GroupBy(instant => (Phases[instant], Phases[instant] == 0 && tested.Contains(HourOf(instant)) ? HourOf(instant) : -1))
               let members = phase.ToArray()
               let share = Math.Max(count * members.Length / Instants.Length, members.DistinctBy(member => IsInCourse[member]).Count())
               from cluster in WardClustering.Group(Array.ConvertAll(members, member => features[member]), share)
               select Array.ConvertAll(cluster, i => members[i]),
        ];
    }

    private double[][] Features(InstrumentedNetwork context)
    {
        double[] demands = [.. Instants.Select(at => Records[at.Record].Model.Demand[at.Instant])];
        double mean = demands.Average(Math.Abs) + double.Epsilon;
        bool fewDays = Clock.Times.Select(time => time / TimeOptions.Day).Distinct().Count() <= 3;
        return
        [
            .. Instants.Select((at, i) => (double[])
            [
                double.CosPi(2.0 * Clock.Times[i] / TimeOptions.Day),
                double.SinPi(2.0 * Clock.Times[i] / TimeOptions.Day),
                DemandWeight * demands[i] / mean,
                fewDays ? DayWeight * Clock.Times[i] / TimeOptions.Day : 0,
                IsInCourse[i] ? 0 : Apart,
                .. Records[at.Record].Model.Statuses[at.Instant].Select(status => status == '1' ? StatusWeight : 0),
                .. Records[at.Record].Model.TankInflows[at.Instant].ToArray().Select(inflow => inflow == 0  ? StatusWeight : 0),
                .. Records[at.Record].Timeline.Values(at.Instant).ToArray()
                    .Where((_, boundary) => context.Layout.Boundaries[boundary].Kind == InputKind.Demand)
                    .Select(demand => double.IsNaN(demand) ? 0 : DemandWeight * demand / mean),
            ]),
        ];
    }
}
