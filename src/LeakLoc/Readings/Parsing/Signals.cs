using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>Turns what each sensor logged into what it measured, and gathers what had to be assumed or left out on the way.</summary>
internal sealed class Signals(ReadingContext context, DateTime? start)
{
    // In m. A pressure this close to the model's at a reservoir is counted from the model's head, as EPANET writes it.
    private const double ReservoirTolerance = 1;

    private readonly OrderedDictionary<string, string> _resets = [];
    private readonly SortedSet<string> _held = new(StringComparer.Ordinal);
    private readonly SortedSet<string> _counters = new(StringComparer.Ordinal);
    private readonly SortedSet<string> _withoutDatum = new(StringComparer.Ordinal);

    /// <summary>The readings that were left out here.</summary>
    public long Dropped { get; private set; }

    /// <summary>The series with its values held; null if it is not logged on change.</summary>
    public TimeSeries? Hold(Sensor sensor, ChangeLog log, ReadOnlySpan<int> clock)
    {
        var held = context.Options.AreResiduals ? null : log.Hold(clock, context.Network);
        if (held is not null && !sensor.Kind.IsControl())
        {
            _held.Add(sensor.Name);
        }

        return held;
    }

    /// <summary>The sensor's values with its scale and offset applied; none if they cannot be believed.</summary>
    /// <param name="channel">One of the sensor's channels.</param>
    /// <param name="logged">In SI; for a running total, in m³.</param>
    public TimeSeries Measured(Channel channel, TimeSeries logged)
    {
        // Whoever made residuals has already put the readings in the model's terms.
        if (context.Options.AreResiduals || logged.Count == 0)
        {
            return logged;
        }

        var sensor = channel.Sensor;
        if (channel.IsTotal)
        {
            return Calibrated(sensor, Flows(channel, logged));
        }

        var measured = Calibrated(sensor, logged);
        bool isCounter = sensor.Kind.IsRate()
            && RunningTotal.IsMistakenForFlow(logged, sensor, channel.AssumedUnit is not null, context.Network);
        var unbelieved = isCounter ? _counters : LacksDatum(sensor, measured) ? _withoutDatum : null;
        unbelieved?.Add(sensor.Name);
        Dropped += unbelieved is null ? 0 : logged.Count;
        return unbelieved is null ? measured : TimeSeries.Empty;
    }

    /// <summary>One for each cause. Those about a sensor itself name no file, so that a baseline's are the same.</summary>
    public IEnumerable<Warning> Warnings(string path)
    {
        if (_withoutDatum.Count > 0)
        {
            yield return new Warning($"{Wording.Named("Sensor", _withoutDatum)}: left out, because a pressure at a reservoir gives no head "
                + "without the logger's own elevation. Give that in the sensor file's column 'elevation'.");
        }

        if (_counters.Count > 0)
        {
            yield return new Warning($"{Wording.Named("Sensor", _counters)}: left out, because the values only rise, as a running total "
                + "does. If they are one, give its unit of volume, such as m3.");
        }

        if (_resets.Count > 0)
        {
            yield return new Warning(
                $"{Wording.Named("Sensor", _resets.Keys)}: the running total is reset or jumps, first at {_resets.GetAt(0).Value}. "
                + "Such a step gives no flow.",
                path);
        }

        if (_held.Count > 0)
        {
            yield return new Warning($"{Wording.Named("Sensor", _held)}: logged only on a change, so each value was held until the next.");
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
