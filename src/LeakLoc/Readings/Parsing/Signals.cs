using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>Turns what each sensor logged into what it measured, and gathers what had to be assumed or left out on the way.</summary>
internal sealed class Signals(ReadingContext context, DateTime? start)
{
    // In m. A pressure this close to the model's at a reservoir is counted from the model's head, as EPANET writes it.
    private const double ReservoirTolerance = 1;

    private const string Held = "logged only on a change, so each value was held until the next.";
    private const string Counter = "left out, because the values only rise, as a running total does. "
        + "If they are one, give its unit of volume, such as m3.";
    private const string WithoutDatum = "left out, because a pressure at a reservoir gives no head without the logger's own elevation. "
        + "Give that in the sensor file's column 'elevation'.";
    private const string Sums = "the volumes fall about as often as they rise, so they are not a running total. Each was read as what "
        + "passed in the step before its time. A sensor file's 'sampling' can say sum-before, sum-after or total.";

    private readonly OrderedDictionary<string, string> _resets = [];

    // The sensors that each remark is about.
    private readonly OrderedDictionary<string, SortedSet<string>> _remarks = [];

    /// <summary>The readings that were left out here.</summary>
    public long Dropped { get; private set; }

    /// <summary>The series with its values held; null if it is not logged on change.</summary>
    public TimeSeries? Hold(Sensor sensor, ChangeLog log, ReadOnlySpan<int> clock)
    {
        var held = context.Options.AreResiduals ? null : log.Hold(clock, context.Network);
        Remark(sensor, held is not null && !sensor.Kind.IsControl() ? Held : null);
        return held;
    }

    /// <summary>The sensor's values with its scale and offset applied; none if they cannot be believed.</summary>
    /// <param name="channel">One of the sensor's channels.</param>
    /// <param name="logged">In SI; for a running total, in m³.</param>
    public TimeSeries Measured(Channel channel, TimeSeries logged)
    {
        // Whoever made residuals has already put the readings in the model's terms, and a status is 0 or 1 by now.
        if (context.Options.AreResiduals || logged.Count == 0 || channel.Sensor.Kind == SensorKind.Status)
        {
            return logged;
        }

        var sensor = channel.Sensor;
        if (channel.IsTotal)
        {
            bool isSum = sensor.IsSum ?? RunningTotal.AreSums(logged);
            Remark(sensor, isSum && sensor.IsSum is null ? Sums : null);
            return Calibrated(sensor, isSum ? RunningTotal.FlowsOfSums(logged, sensor.Sampling) : Flows(channel, logged));
        }

        var measured = Calibrated(sensor, logged);
        bool isCounter = sensor.Kind.IsRate()
            && RunningTotal.IsMistakenForFlow(logged, sensor, channel.AssumedUnit is not null, context.Network);
        string? unbelieved = isCounter ? Counter : LacksDatum(sensor, measured) ? WithoutDatum : null;
        Remark(sensor, unbelieved);
        Dropped += unbelieved is null ? 0 : logged.Count;
        return unbelieved is null ? measured : TimeSeries.Empty;
    }

    /// <summary>One for each cause. Those about a sensor itself name no file, so that a baseline's are the same.</summary>
    public IEnumerable<Warning> Warnings(string path) =>
    [
        .. _remarks.OrderBy(each => each.Key is Held or Sums)
        .Select(each => new Warning($"{Wording.Named("Sensor", each.Value)}: {each.Key}")),
        .. _resets.Values.Take(1).Select(first => new Warning(
            $"{Wording.Named("Sensor", _resets.Keys)}: the running total is reset or jumps, first at {first}. "
            + "Such a step gives no flow.", path)),
    ];

    private void Remark(Sensor sensor, string? remark)
    {
        if (remark is not null)
        {
            _remarks.TryAdd(remark, new SortedSet<string>(StringComparer.Ordinal));
            _remarks[remark].Add(sensor.Name);
        }
    }

    private static TimeSeries Calibrated(Sensor sensor, TimeSeries series) =>
        sensor is { Scale: 1, Offset: 0 } ? series : series.Select(value => (value * sensor.Scale) + sensor.Offset);

    private TimeSeries Flows(Channel channel, TimeSeries totals)
    {
        var total = new RunningTotal(totals, channel.Unit);
        if (total.Breaks.Count > 0)
        {
            _resets.TryAdd(channel.Sensor.Name, CsvOutput.TimeText(total.Breaks.Min, start));
            Dropped += total.Breaks.Count;
        }

        return total.Flows;
    }

    // A reservoir has a head but no ground level. A tank of no diameter, which is read as a reservoir, has both.
    private bool LacksDatum(Sensor sensor, TimeSeries series)
    {
        if (sensor is not { Kind: SensorKind.Pressure, Elevation: null }
            || context.Network.FindNode(sensor.Element) is not Reservoir reservoir || reservoir.Head != reservoir.Elevation)
        {
            return false;
        }

        double[] modelled = [.. (reservoir.HeadPattern?.Factors ?? [1]).Select(factor => (factor - 1) * reservoir.Head)];
        double median = series.Values.ToArray().Order().ElementAt(series.Count / 2);
        return median < modelled.Min() - ReservoirTolerance || median > modelled.Max() + ReservoirTolerance;
    }
}
