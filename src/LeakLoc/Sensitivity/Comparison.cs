using System.Collections.Concurrent;
using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>What was made of a set of readings.</summary>
/// <param name="Sensors">The sensors, with the units in which they were read.</param>
/// <param name="Imposed">Those whose readings replaced a level, a source head or a pump's state in the model.</param>
/// <param name="Cases">The number of independent events.</param>
/// <param name="Start">The date and time of the model's time zero, for dated readings.</param>
/// <param name="From">The time of the first reading.</param>
/// <param name="To">The time of the last reading.</param>
/// <param name="Step">The time over which readings were averaged.</param>
/// <param name="Used">The number of readings that were used.</param>
/// <param name="Dropped">The number that were missing, faulty, or had nothing in the model to be compared with.</param>
public sealed record ReadingsSummary(
    ImmutableArray<Sensor> Sensors, ImmutableArray<Sensor> Imposed, int Cases, DateTime? Start, TimeSpan From, TimeSpan To,
    TimeSpan Step, long Used, long Dropped);

/// <summary>Sets readings against the model: imposes what they fix, screens out faulty ones, and averages the residuals.</summary>
internal sealed class Comparison
{
    // Where the user names no step, a long record is averaged until its signatures take about 100 MB, but never below a week of hours.
    private const long ComfortableValues = 12_000_000;
    private const int AlwaysAffordableInstants = 7 * 24 + 1;

    private readonly SearchContext _context;
    private readonly CancellationToken _cancellation;
    private readonly ConcurrentDictionary<long[], Lazy<NominalRun>> _freeRuns = new(new SameTimes());
    private readonly List<Warning> _warnings = [];

    /// <exception cref="InputException">Nothing is left to compare, or the readings are in another unit than was assumed.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public Comparison(SearchContext context, ReadingSet readings, int threads, CancellationToken cancellation)
    {
        (_context, _cancellation) = (context, cancellation);
        readings = readings.AreResiduals ? readings : ReadingScreen.ScreenWithoutModel(readings, context.Network);
        var met = Meet(readings, threads);
        if (!readings.AreResiduals)
        {
            var unscreened = readings;
            readings = ReadingScreen.Screen(
                readings, (index, sensor) => Modelled(unscreened.Cases[index], sensor, met[index]), context.Network);
            int[] ruling = [.. context.Layout.Imposed, .. context.Layout.Meters];
            bool changed = readings.Cases.Zip(unscreened.Cases)
                .Any(pair => ruling.Any(i => pair.First.Series[i].Count != pair.Second.Series[i].Count));
            met = changed ? Meet(readings, threads) : met;
        }

        _warnings.AddRange(readings.Warnings);
        _warnings.AddRange(met.Select(each => each.Run.Warnings).FirstOrDefault(warnings => warnings.Length > 0, []));
        long step = ChooseStep(met, readings.Source);
        var averagings = new Averaging[met.Length];
        var records = new Record[met.Length];
        SearchContext.ForEach(met.Length, threads, index =>
        {
            var (grid, raw) = met[index];
            var averaging = averagings[index] = new Averaging(context, grid, raw, step);
            Signatures.CheckSize(context, averaging.Instants.Length);
            var model = averaging.Instants.Length == raw.Timeline.Count ? raw : Run(raw.Timeline.Select(averaging.Instants));
            records[index] = averaging.Average(readings.Cases[index], readings.AreResiduals, model) with { Start = readings.Start };
        }, cancellation);

        Records = KeepUsable(records, readings.Source);
        WarnOfFreeTanks(readings, met);
        Summary = Summarize(readings, met, step, WarnUnmet(averagings, readings.Source));
    }

    /// <summary>A record for each case that has something to compare.</summary>
    public ImmutableArray<Record> Records { get; }

    public ReadingsSummary Summary { get; }

    public IReadOnlyList<Warning> Warnings => _warnings;

    /// <summary>The hours over which records with these times are averaged, where the user names no step.</summary>
    public static long UsualHours(SearchContext context, IEnumerable<long[]> records)
    {
        // A long step is split by pump state, so with a pump's meter it has two instants or more.
        long perStep = (long)context.Layout.Count * Math.Max(context.Columns.Count, context.Prepared.LinkCount)
            * (1 + Math.Min(context.Layout.Meters.Length, 1));
        long affordable = Math.Max(AlwaysAffordableInstants, ComfortableValues / Math.Max(1, perStep));
        long hours = 1;
        while (records.Any(times => times.Select(time => time / (hours * TimeOptions.Hour)).Distinct().Count() > affordable))
        {
            hours = hours switch { < 4 => hours + 1, 4 => 6, < 24 => hours * 2, _ => hours + (24 * Math.Max(1, hours / 96)) };
        }

        return hours;
    }

    private (ReadingGrid Grid, NominalRun Run)[] Meet(ReadingSet readings, int threads)
    {
        double[] shutFlows = ReadingGrid.ShutFlows(_context, readings);
        var met = new (ReadingGrid, NominalRun)[readings.Cases.Length];
        SearchContext.ForEach(met.Length, threads, index =>
        {
            var grid = new ReadingGrid(_context, readings.Cases[index]);
            met[index] = (grid, Run(grid.BuildTimeline(shutFlows)));
        }, _cancellation);
        return met;
    }

    // Cases that impose nothing and have the same times share one run, and later its signatures.
    private NominalRun Run(Timeline timeline) => _context.Layout.Imposed.Length + _context.Layout.Meters.Length > 0
        ? NominalRun.Of(_context, timeline, _cancellation)
        : _freeRuns.GetOrAdd(timeline.Times, _ => new Lazy<NominalRun>(() => NominalRun.Of(_context, timeline, _cancellation))).Value;

    private double[] Modelled(ReadingCase readings, int sensor, (ReadingGrid Grid, NominalRun Run) met)
    {
        int column = Array.IndexOf(_context.Layout.Compared, sensor);
        return Array.ConvertAll(
            met.Grid.InstantsOf(readings.Series[sensor]), instant => column < 0 ? double.NaN : met.Run.Predicted[instant, column]);
    }

    private long ChooseStep((ReadingGrid Grid, NominalRun Run)[] met, string source)
    {
        if (_context.Options.Step is { } chosen)
        {
            return (long)Math.Round(chosen.TotalSeconds);
        }

        long hours = UsualHours(_context, met.Select(each => each.Grid.Times));
        if (hours > 1)
        {
            _warnings.Add(new Warning(
                $"The record is long, so it is averaged over steps of {Wording.Count(hours, "hour")}. The leak is taken to run all through it: "
                + "--from and --to pick out the days that matter, and --step sets the step.", source));
        }

        return hours * TimeOptions.Hour;
    }

    private ImmutableArray<Record> KeepUsable(Record[] records, string source)
    {
        var usable =
            records.ToLookup(record => Enumerable.Range(0, record.Counts.Rows).Any(instant => record.Counts[instant].ContainsAnyExcept(0)));
        if (!usable[true].Any())
        {
            string why = _context.Layout.Count == 0 ? "Tank levels and source heads only set the model's state."
                : string.Join(" ", _warnings.Select(warning => warning.Message).Take(3));
            throw new InputException(
                source, 0, $"No reading is left to compare with the model. {why}".TrimEnd(),
                    "Give readings of a pressure or a flow in a part that has water.");
        }

        if (usable[false].Any())
        {
            _warnings.Add(new Warning(
                $"No usable reading is left in case {Wording.List([.. usable[false].Select(record => record.Name)])}, so it has no answer.",
                    source));
        }

        return [.. usable[true]];
    }

    // A run that starts with the readings starts from the file's levels, which the user may have set for that day.
    private void WarnOfFreeTanks(ReadingSet readings, (ReadingGrid Grid, NominalRun Run)[] met)
    {
        var layout = _context.Layout;
        var measured = layout.Imposed.Where(sensor => readings.Cases.Any(each => each.Series[sensor].Count > 0));
        var nodes = measured.Select(sensor => layout.AllProbes[sensor].Index);
        string[] free = [.. _context.Prepared.Tanks.Except(nodes).Select(tank => _context.Network.Nodes[tank].Id)];
        long first = met.Where(each => each.Grid.Times.Length > 0).Min(each => each.Grid.Times[0]);
        if (free.Length > 0 && !readings.AreResiduals && (readings.Start is not null || first > TimeOptions.Day))
        {
            string run = first >= 2 * TimeOptions.Day ? $", after {Wording.Count(first / TimeOptions.Day, "day")} on its own," : "";
            _warnings.Add(new Warning(
                $"There are no level readings of tank {Wording.List(free)}, so the model's level{run} stands in. "
                + "If the real tank fills at other times, that can hide or fake a leak: add its level, and the flow of its pump.",
                    readings.Source));
        }
    }

    private long WarnUnmet(Averaging[] averagings, string source)
    {
        var unmet = averagings.SelectMany(averaging => averaging.Unmet).ToList();
        long count = unmet.Sum(pair => (long)pair.Value);
        if (count > 0)
        {
            string[] names = [.. unmet.Select(pair => pair.Key).Distinct().Order().Select(sensor => _context.Layout.Sensors[sensor].Name)];
            _warnings.Add(new Warning(
                $"Left out {Wording.Count(count, "reading")} of {Wording.List(names)}: at those times the model has no water there, did not converge, "
                + "or cannot know whether a pump had switched yet.", source));
        }

        return count;
    }

    private ReadingsSummary Summarize(ReadingSet readings, (ReadingGrid Grid, NominalRun Run)[] met, long step, long unmet)
    {
        var layout = _context.Layout;
        var grids = met.Select(each => each.Grid).Where(grid => grid.Times.Length > 0).ToList();
        return new ReadingsSummary(
            layout.All,
            [.. layout.Imposed.Concat(layout.Meters).Order().Select(sensor => layout.All[sensor])],
            Records.Length,
            readings.Start,
            TimeSpan.FromSeconds(grids.Min(grid => grid.Times[0])),
            TimeSpan.FromSeconds(grids.Max(grid => grid.Times[^1])),
            TimeSpan.FromSeconds(Math.Max(step, grids.Min(grid => grid.Interval))),
            readings.Cases.Sum(each => each.Series.Sum(series => (long)series.Count)) - unmet,
            readings.Dropped + unmet);
    }

    private sealed class SameTimes : IEqualityComparer<long[]>
    {
        public bool Equals(long[]? x, long[]? y) => x.AsSpan().SequenceEqual(y);

        public int GetHashCode(long[] times) => times.Length == 0 ? 0 : HashCode.Combine(times.Length, times[0], times[^1]);
    }
}
