using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>
/// One case's readings set against the model. Each matrix has a row for each instant and a column for each compared sensor.
/// </summary>
/// <param name="Name">The case's name.</param>
/// <param name="Model">The leak-free model as written, at the instants.</param>
/// <param name="Residuals">Measured minus model, averaged over each instant's readings; NaN where there were none.</param>
/// <param name="Counts">How many readings each residual averages.</param>
internal sealed record ResidualSeries(string Name, NominalRun Model, Matrix Residuals, Matrix Counts)
{
    /// <summary>The time over which readings were averaged, in seconds.</summary>
    public long Step { get; init; } = TimeOptions.Hour;

    /// <summary>The date and time of the model's time zero, for dated readings.</summary>
    public DateTime? Start { get; init; }

    /// <summary>Results that depend only on the timeline, where other cases have the same one.</summary>
    public Memo? Shared { get; init; }

    /// <summary>For each compared sensor, how many of its readings found the model without an answer.</summary>
    public int[] Unmet { get; init; } = [];

    /// <inheritdoc cref="Averaging.Vented"/>
    public int[] Vented { get; init; } = [];

    public Timeline Timeline => Model.Timeline;

    public bool HasReadings => Enumerable.Range(0, Counts.Rows).Any(instant => Counts[instant].ContainsAnyExcept(0));

    /// <summary>The same beside the model of another network that reads alike: see <see cref="Timeline.In"/>.</summary>
    public ResidualSeries In(InstrumentedNetwork other, CancellationToken cancellation) =>
        Timeline.In(other) is var timeline && timeline == Timeline
            ? this
            : this with { Model = new NominalRun(other, timeline, cancellation), Shared = null };

    /// <summary>The instants after one time, up to and with another.</summary>
    public ResidualSeries Between(long after, long until) => Where(time => time > after && time <= until);

    /// <summary>The instants outside the <see cref="Schedule.Tests"/>.</summary>
    public ResidualSeries Undisturbed() =>
        Timeline.Schedule?.Tests is [_, ..] tests ? Where(time => !Array.Exists(tests, test => test.Holds(time))) : this;

    /// <summary>The instants whose times pass a test.</summary>
    public ResidualSeries Where(Func<long, bool> keeps)
    {
        int[] instants = [.. Enumerable.Range(0, Timeline.Count).Where(instant => keeps(Timeline.Times[instant]))];
        return this with
        {
            Model = Model.Select(instants),
            Residuals = Residuals.RowsAt(instants),
            Counts = Counts.RowsAt(instants),
            Shared = null
        };
    }

    /// <summary>The same with no readings of some compared sensors.</summary>
    public ResidualSeries Without(int[] sensors)
    {
        var (residuals, counts) = (Residuals.Copy(), Counts.Copy());
        for (int instant = 0; instant < counts.Rows; instant++)
        {
            foreach (int sensor in sensors)
            {
                residuals[instant, sensor] = double.NaN;
                counts[instant, sensor] = 0;
            }
        }

        return this with { Residuals = residuals, Counts = counts };
    }

    /// <summary>What the sensor would have read at the instant itself.</summary>
    public double Measured(int instant, int sensor) => Model.Predicted[instant, sensor] + Residuals[instant, sensor];

    /// <summary>The measured net inflow of each closed zone at each instant; null if there is no such zone.</summary>
    public Matrix? Inflows(InstrumentedNetwork context) =>
        context.Zones.Inflows(Timeline.Count, (instant, meter) => Flow(context.Layout, instant, meter));

    /// <summary>What a meter read, by its index among all sensors, whether it is compared or rules the model; NaN for nothing.</summary>
    public double Flow(SensorLayout layout, int instant, int meter) =>
        layout.All[meter].Kind == SensorKind.Flow && Timeline.StateOf(instant, layout.Elements[meter]) == Override.Closed ? 0
        : Array.IndexOf(layout.Compared, meter) is >= 0 and int column ? Measured(instant, column)
        : Timeline.Values(instant)[Array.FindIndex(layout.Boundaries, boundary => boundary.Sensor == meter)];
}
