using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings;

/// <summary>
/// Leaves out readings that a logger's fault made, and keeps all that the network could have. Sensors and cases keep their places.
/// </summary>
internal static class ReadingScreen
{
    // Relative. A greater speed is in percent, Hz or rpm.
    private const double FastestSpeed = 3;

    /// <summary>
    /// Leaves out what is impossible whatever the model says, and spikes in levels, before they become boundary conditions.
    /// </summary>
    /// <param name="measured">The readings. Residuals are returned as they are.</param>
    /// <param name="network">Gives the tanks' heights and the sources' heads, if known.</param>
    public static ReadingSet ScreenWithoutModel(ReadingSet measured, Network? network = null) => measured.AreResiduals ? measured : Without(
        measured,
        [.. measured.Cases.Select(readingCase => readingCase.Series.Select((series, index) =>
        {
            var sensor = measured.Sensors[index];
            var faults = new SeriesFaults(sensor, series, model: null);
            var node = sensor.Kind.IsRate() || sensor.Kind.IsControl() ? null : network?.FindNode(sensor.Element);
            var (low, high) = Range(sensor, node);

            // Pressures that are mostly out of range are in another unit, which only the model can name.
            if (sensor.Kind != SensorKind.Pressure || node is Tank || !IsMostlyOutside(series.Values, low, high))
            {
                faults.MarkOutside(low, high);
            }

            if (sensor.Kind == SensorKind.Level || node is Tank or Reservoir)
            {
                faults.FindExcursions().FindAll(excursion => excursion.IsSpike)
                    .ForEach(spike => faults.Mark(spike.First, spike.Last + 1, Fault.Spike));
            }

            return faults;
        }).ToArray())],
        []);

    /// <summary>Leaves out spikes and dead or frozen stretches, and checks the units against the model.</summary>
    /// <param name="measured">The readings. Residuals are returned as they are.</param>
    /// <param name="modelled">For a case and a sensor, the leak-free model's value at each reading, in SI; NaN where it cannot say.</param>
    /// <param name="network">The model.</param>
    /// <param name="tests">When people made the readings jump; null for never.</param>
    /// <exception cref="InputException">Readings with no stated unit all miss the model by another unit's factor.</exception>
    public static ReadingSet Screen(ReadingSet measured, Func<int, int, double[]> modelled, Network network, Interval[]? tests = null)
    {
        if (measured.AreResiduals)
        {
            return measured;
        }

        var scales = new ScaleCheck(measured, network);
        double[] resolutions =
            [.. measured.Sensors.Select((_, index) => Resolution(measured.Cases.Select(readingCase => readingCase.Series[index])))];
        bool[] switching = [.. measured.Sensors.Select(sensor => CanShut(sensor, network))];
        bool hasPressure = measured.Cases.SelectMany(each => each.Series.Zip(measured.Sensors)).Any(
            each => each.Second.Kind is SensorKind.Pressure or SensorKind.Head && each.First.Values is [> ScaleCheck.Near, ..]);
        var faults = new SeriesFaults[measured.Cases.Length][];
        for (int caseIndex = 0; caseIndex < faults.Length; caseIndex++)
        {
            faults[caseIndex] = new SeriesFaults[measured.Sensors.Length];
            var excursions = new List<(int Sensor, SeriesFaults.Excursion Span)>();
            foreach (var (index, sensor) in measured.Sensors.Index())
            {
                var series = measured.Cases[caseIndex].Series[index];
                if (sensor.Kind.IsControl() || sensor.Kind == SensorKind.Demand)
                {
                    // What an operator or a customer does may stay flat for days or last for one reading.
                    faults[caseIndex][index] = new SeriesFaults(sensor, series, model: null);
                    continue;
                }

                double[] model = series.Count == 0 ? [] : modelled(caseIndex, index);
                ArgumentOutOfRangeException.ThrowIfNotEqual(model.Length, series.Count, nameof(modelled));
                scales.Add(index, series.Values, model);
                var found = faults[caseIndex][index] = new SeriesFaults(sensor, series, model);
                if (sensor.Kind is SensorKind.Pressure or SensorKind.Head && network.FindNode(sensor.Element) is Junction)
                {
                    found.MarkDead(mayDrift: hasPressure);
                }
                else if (sensor.Kind == SensorKind.Flow && !switching[index])
                {
                    found.MarkLapses();
                }

                found.MarkFrozen(resolutions[index], value => Rests(sensor, network, value));

                // A pump may run or stop for a single step, but not at many times its flow.
                double ordinary = switching[index] ? 5 * model.Select(Math.Abs).Aggregate(0.0, double.MaxNumber) : 0;
                foreach (var span in found.FindExcursions())
                {
                    bool switched = switching[index] && (ordinary < 1e-3 || Math.Abs(series.Values[span.First]) < ordinary);
                    excursions.Add((index, switched ? span with { IsSpike = false, IsGross = false } : span));
                }
            }

            excursions.RemoveAll(each => tests?.Any(test => test.Overlaps(new Interval(each.Span.From, each.Span.To + 1L))) == true);
            MarkLoneSpikes(excursions, faults[caseIndex]);
        }

        var (warnings, unusable) = scales.Judge();
        foreach (var (caseIndex, readingCase) in measured.Cases.Index())
        {
            unusable.ForEach(index => faults[caseIndex][index].Mark(0, readingCase.Series[index].Count, Fault.OtherUnit));
        }

        return Without(measured, faults, warnings);
    }

    // What two sensors see at once happened in the network: a hydrant, a pump's trip, a short burst.
    private static void MarkLoneSpikes(List<(int Sensor, SeriesFaults.Excursion Span)> excursions, SeriesFaults[] faults)
    {
        const int Slack = 150;
        var byTime = excursions.SelectMany(one => ((int[])[one.Span.From, one.Span.To]).Select(time => (Slot: time / Slack, one.Sensor)))
            .ToLookup(one => one.Slot, one => one.Sensor);
        bool IsShared(int sensor, int time) => Enumerable.Range((time / Slack) - 1, 3)
            .Any(slot => byTime[slot].Any(other => other != sensor));

        foreach (var (sensor, span) in excursions)
        {
            if (span.IsGross || (span.IsSpike && !IsShared(sensor, span.From) && !IsShared(sensor, span.To)))
            {
                faults[sensor].Mark(span.First, span.Last + 1, Fault.Spike);
            }
        }
    }

    // A demand-driven simulation gives pressures below a vacuum's -10 m, and those must read back.
    public static (double Low, double High) Range(Sensor sensor, Node? node)
    {
        // Zero is a dead logger where the water never gets that low.
        double datum = node is null ? 0 : ReadingAtGround(sensor, node);
        return (sensor.Kind, node) switch
        {
            (SensorKind.Flow or SensorKind.Demand, _) => (-1000, 1000),
            (SensorKind.Status, _) => (0, 1),
            (SensorKind.Speed, _) => (0, FastestSpeed),
            (SensorKind.Setting, _) => (0, double.MaxValue),
            (_, Tank tank) => (datum + (tank.MinLevel > 0.25 ? 1e-9 : -0.5), datum + tank.MaxLevel + Math.Max(1, 0.25 * tank.MaxLevel)),
            (SensorKind.Level, _) => (-1, 500),
            (SensorKind.Head, Reservoir { Elevation: > 10 }) => (1e-9, 10_000),
            (SensorKind.Head, _) => (-500, 10_000),
            _ => (-50, 900),
        };
    }

    /// <summary>What a sensor reads when the head at its node is the node's own elevation, in m.</summary>
    public static double ReadingAtGround(Sensor sensor, Node node) => sensor.Kind switch
    {
        SensorKind.Head => node.Elevation,
        SensorKind.Pressure => node.Elevation - (sensor.Elevation ?? node.Elevation),
        _ => 0,
    };

    private static bool IsMostlyOutside(ReadOnlySpan<double> values, double low, double high)
    {
        int outside = 0;
        foreach (double value in values)
        {
            outside += value < low || value > high ? 1 : 0;
        }

        return 2 * outside > values.Length && (values.Length == 1 || values.ContainsAnyExcept(values[0]));
    }

    public static bool CanShut(Sensor sensor, Network network) => sensor.Kind == SensorKind.Flow
        && (network.FindLink(sensor.Element) is Pump or Valve or Pipe { HasCheckValve: true }
            || network.Controls.Any(control => control.Action.Link == sensor.Element)
            || network.Rules.Any(rule => rule.Then.Concat(rule.Else).Any(action => action.Link == sensor.Element)));

    private static bool Rests(Sensor sensor, Network network, double value) => sensor.Kind == SensorKind.Flow
        ? value == 0 && CanShut(sensor, network)
        : network.FindNode(sensor.Element) is Tank tank && value - ReadingAtGround(sensor, tank) is var level
            && (level > tank.MaxLevel - 0.1 || level < tank.MinLevel + 0.1);

    private static double Resolution(IEnumerable<TimeSeries> cases)
    {
        double least = double.PositiveInfinity;
        foreach (var series in cases)
        {
            var values = series.Values;
            for (int i = 1; i < values.Length; i++)
            {
                // Two moves that differ by little show as fine a step as one small move does.
                double change = Math.Abs(values[i] - values[i - 1]), wider = i > 1 ? Math.Abs(values[i] - values[i - 2]) : 0;
                least = Math.Min(least, Math.Min(change > 1e-12 ? change : least, wider > 1e-12 ? wider : least));
            }
        }

        return least;
    }

    public static ReadingSet Without(ReadingSet measured, SeriesFaults[][] faults, List<Warning> warnings)
    {
        long dropped = 0;
        var losses = new List<Loss>();
        foreach (var (index, sensor) in measured.Sensors.Index())
        {
            var found = new SortedDictionary<Fault, (long Count, string First)>();
            foreach (var (caseIndex, readingCase) in measured.Cases.Index())
            {
                foreach (var (at, fault) in (faults[caseIndex][index].Marks ?? []).Index().Where(mark => mark.Item != Fault.None))
                {
                    var (count, first) = found.GetValueOrDefault(fault);
                    found[fault] = (count + 1, first ?? When(measured, readingCase, readingCase.Series[index].Seconds[at]));
                    dropped++;
                }
            }

            long total = measured.Cases.Sum(readingCase => (long)readingCase.Series[index].Count);
            losses.AddRange(found.Select(pair => new Loss(sensor, pair.Key, pair.Value.Count, total, pair.Value.First)));
        }

        warnings.AddRange(losses.Where(loss => loss.Fault != Fault.OtherUnit).GroupBy(loss => loss.Fault)
            .Select(alike => new Warning(Describe([.. alike.OrderByDescending(loss => loss.Count)]), measured.Source)
            {
                Weight = alike.Any(loss => 2 * loss.Count > loss.Total) ? WarningWeight.Sensor : WarningWeight.SomeReadings,
            }));
        var cases =
            measured.Cases.Select(
                (readingCase, index) => readingCase with { Series = [.. faults[index].Select(found => found.Cleaned())] });
        return measured.WithCases(cases) with
        {
            Dropped = measured.Dropped + dropped,
            LeftOut = [.. measured.LeftOut, .. losses.Select(loss => new LeftOut(loss.Sensor.Name, loss.Fault, loss.Count))],
            Warnings = [.. measured.Warnings, .. warnings],
        };
    }

    private static string When(ReadingSet measured, ReadingCase readingCase, int seconds) =>
        CsvOutput.TimeText(seconds, measured.Start) + (readingCase.Name.Length > 0 ? $" in case '{readingCase.Name}'" : "");

    // The sensors that lost readings to one cause, with the worst first.
    private static string Describe(List<Loss> losses)
    {
        var worst = losses[0];
        string whose = losses.Count > 1 ? $" for '{worst.Sensor.Name}'" : "";
        return $"{Wording.Named("Sensor", losses.ConvertAll(loss => loss.Sensor.Name))}: left out {losses.Sum(loss => loss.Count)} of "
            + $"{Wording.Count(losses.Sum(loss => loss.Total), "reading")}, first{whose} at {worst.First}: "
            + $"{Cause(worst.Fault, worst.Sensor)}.";
    }

    private static string Cause(Fault fault, Sensor sensor) => fault switch
    {
        Fault.Impossible => $"no {sensor.Kind.Word()} at '{sensor.Element}' can be so high or low (check the unit and the kind)",
        Fault.Dead => $"the logger reads zero where there should be {(sensor.Kind == SensorKind.Flow ? "flow" : "pressure")}",
        Fault.Frozen => "the logger is frozen on one value while it should be moving",
        _ => "a spike that nothing explains and no other sensor shows",
    };

    /// <summary>How many of a sensor's readings one kind of fault took, of how many, and when it first did.</summary>
    private sealed record Loss(Sensor Sensor, Fault Fault, long Count, long Total, string First);
}
