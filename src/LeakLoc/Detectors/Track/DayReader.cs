using System.Collections.Immutable;
using LeakLoc.Inference;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>Sets stretches of a record against the model, with one set of sensors. Each stretch is screened by itself.</summary>
internal sealed class DayReader
{
    private const int DaysAhead = 8;

    private readonly SearchContext _given;
    private readonly TankMeters _tanks;
    private readonly ReadingSet _readings;
    private readonly CancellationToken _cancellation;
    private readonly Dictionary<Interval, Stretch> _read = [];

    /// <param name="watch">The network and options.</param>
    /// <param name="readings">The record.</param>
    /// <param name="sensors">Those that count.</param>
    /// <param name="cancellation">Stops the work.</param>
    public DayReader(WatchContext watch, ReadingSet readings, ImmutableArray<Sensor> sensors, CancellationToken cancellation)
    {
        (Sensors, _cancellation) = (sensors, cancellation);
        _readings = Aligned(readings);
        var (model, options) = (watch.Search.Model, watch.Search.Options with { Step = TimeSpan.FromSeconds(watch.Step) });
        _given = new SearchContext(model, Unlogged.With(_readings, model), ruling: !readings.AreResiduals, options).Folded;
        _tanks = new TankMeters(_given, watch.Step);
    }

    public ImmutableArray<Sensor> Sensors { get; }

    public SearchContext Context => _tanks.Context;

    /// <summary>A stretch of the record. It has no residuals if nothing in it can be used.</summary>
    public Stretch Read(Interval interval) => _read.GetValueOrDefault(interval) ?? Compare(interval);

    /// <summary>Makes sure that the first of some days has been read. Days are read several at a time, on all threads.</summary>
    public void ReadAhead(IEnumerable<Interval> days, int threads)
    {
        if (days.Take(DaysAhead).ToArray() is [var first, ..] next && !_read.ContainsKey(first))
        {
            _read.Clear();
            foreach (var (day, stretch) in next.Zip(ParallelLoop.Select(next.Length, threads, i => Compare(next[i]), _cancellation)))
            {
                _read[day] = stretch;
            }
        }
    }

    /// <summary>Any readings, such as a baseline's.</summary>
    /// <exception cref="InputException">They cannot be used.</exception>
    public Stretch Read(ReadingSet readings)
    {
        var comparison = new Comparison(_given, Aligned(readings), _cancellation, isBaseline: true);
        return new Stretch(_tanks.Read(comparison.Records[0], _cancellation), [.. comparison.Warnings]);
    }

    private Stretch Compare(Interval interval)
    {
        var readings = _readings.Within(interval) with { AssumedUnits = ImmutableDictionary<string, Unit>.Empty };
        try
        {
            return readings.Cases[0].Series.Any(series => series.Count > 0) ? Read(readings) : new Stretch(null, []);
        }
        catch (InputException refusal)
        {
            string day = CsvOutput.TimeText(interval.From, readings.Start);
            return new Stretch(
                null, [new Warning($"The readings from {day} were passed over. {refusal.Errors[0].Problem}", readings.Source)]);
        }
    }

    private ReadingSet Aligned(ReadingSet readings)
    {
        int[] columns = [.. Sensors.Select(sensor => readings.Sensors.Select(each => each.Name).ToList().IndexOf(sensor.Name))];
        return readings.WithSensors(
            Sensors, each => [.. columns.Select(column => column < 0 ? TimeSeries.Empty : each.Series[column])]) with
        {
            Unread = [.. readings.Unread.Concat(readings.Sensors).DistinctBy(each => each.Name)
                .ExceptBy(Sensors.Select(each => each.Name), each => each.Name)],
            Warnings = [],
        };
    }
}

/// <summary>Some readings' residuals, or null for none, and what was wrong with them.</summary>
internal sealed record Stretch(ResidualSeries? Record, ImmutableArray<Warning> Warnings);
