using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Sensitivity;

/// <summary>Sets a user's readings against the model: screens out faulty ones, makes the residuals, and says what happened.</summary>
internal sealed class Comparison
{
    // A record this long is one to watch for leaks, not to search as a whole.
    private const int LongRecordDays = 45;

    // Readings with a test among them keep their own step, while there are no more than a week's quarter hours of them.
    private const int MostTestInstants = 7 * 96;

    private readonly SearchContext _context;
    private readonly ResidualBuilder _builder;
    private readonly Schedule? _schedule;
    private readonly CancellationToken _cancellation;
    private readonly List<Warning> _warnings = [];

    /// <exception cref="InputException">Nothing is left to compare, or the readings are in another unit than was assumed.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public Comparison(SearchContext context, ReadingSet readings, CancellationToken cancellation, bool isBaseline = false)
    {
        WorkLimits.CheckSensors(context, readings.Source);
        readings = Unlogged.Padded(readings, context.Layout);
        _schedule = HydrantFlows.Fit(context, readings, Schedule.Of(context.Layout, readings), cancellation);
        (_context, _builder, _cancellation) = (context, new ResidualBuilder(context, readings.AreResiduals, _schedule), cancellation);
        (readings, Cases) = Screen(readings);
        _warnings.AddRange([.. readings.Warnings, .. context.Layout.Warnings]);
        _warnings.AddRange(Cases.Select(each => each.Model.Warnings).FirstOrDefault(warnings => warnings.Length > 0, [])
            .Select(warning => warning with { Weight = WarningWeight.Model }));
        _warnings.AddRange(NominalRun.Disobedience(context, [.. Cases.Select(each => each.Model)]));

        long step = ChooseStep(readings.Source, isBaseline);
        var records = ParallelLoop.Select(
            Cases.Length, context.Threads,
            i => _builder.Average(readings.Cases[i].Name, Cases[i], step, cancellation) with { Start = readings.Start }, cancellation);
        Records = KeepUsable(records, readings.Source);
        _warnings.AddRange(InferredBoundaries.Warnings(context, readings, Cases));
        int[] unmet = [.. context.Layout.Sensors.Select((_, sensor) => records.Sum(record => record.Unmet[sensor]))];
        _warnings.AddRange(UnmetWarning(context.Layout, unmet, readings.Source));
        Summary = Summarize(readings, step, unmet.Sum());
        Screened = readings;
    }

    public SearchContext Context => _context;

    /// <summary>The readings that were left to use, with a series for each of the layout's sensors.</summary>
    public ReadingSet Screened { get; }

    /// <summary>Each case's screened readings beside the model, whose closed zones follow their inflows.</summary>
    public SimulatedCase[] Cases { get; }

    /// <summary>The residuals of each case that has something to compare.</summary>
    public ImmutableArray<ResidualSeries> Records { get; }

    public ReadingsSummary Summary { get; }

    public IReadOnlyList<Warning> Warnings => _warnings;

    /// <summary>A warning, if any compared sensor has readings that found the model without an answer.</summary>
    public static IEnumerable<Warning> UnmetWarning(SensorLayout layout, int[] unmet, string source) => unmet.Sum() == 0 ? [] :
    [
        new Warning(
            $"Left out {Wording.Count(unmet.Sum(), "reading")} of "
            + $"{Wording.List([.. layout.Sensors.Where((_, i) => unmet[i] > 0).Select(sensor => sensor.Name)])}: "
            + "at those times the model has no water there, did not converge, or cannot know whether a pump had switched yet.", source),
    ];

    // Readings are judged by the model with its own demands, or it would follow a meter with the wrong unit or sign. The cases that
    // are returned follow the inflows that are left.
    private (ReadingSet Readings, SimulatedCase[] Cases) Screen(ReadingSet given)
    {
        var possible = FalseSources.LeaveOut(
            _builder, WithoutDeadOutlets(ReadingScreen.ScreenWithoutModel(given, _context.Network)), _cancellation);
        var cases = SimulateAtReadings(possible);
        if (given.AreResiduals)
        {
            return (given, cases);
        }

        var followed = Array.ConvertAll(cases, each => new Lazy<SimulatedCase>(() => _builder.Follow(each, _cancellation)));
        var screened = ReadingScreen.Screen(
            ReversedMeters.LeaveOut(_context, possible, Modelled), Modelled, _context.Network, _schedule?.Tests);
        double[] peaks = BoundaryConditions.UsualPeaks(_context, screened.Cases);
        return (screened, ParallelLoop.Select(cases.Length, _context.Threads, index =>
            screened.Cases[index].Series.Select(series => series.Count)
                .SequenceEqual(possible.Cases[index].Series.Select(series => series.Count))
                ? followed[index].Value
                : _builder.Follow(_builder.InferAndSimulate(screened.Cases[index].Series, peaks, _cancellation), _cancellation),
            _cancellation));

        // A logger that the zones' measured inflows bring near the model is a victim of wrong demands, and not to blame.
        double[] Modelled(int index, int sensor)
        {
            double[] read = possible.Cases[index].Series[sensor].Values.ToArray(), asWritten = At(cases[index].Model);
            return ErrorModel.IsLogger(possible.Sensors[sensor]) && Miss(asWritten) > ScaleCheck.Near
                && At(followed[index].Value.Model) is var withInflows && Miss(withInflows) < Miss(asWritten) ? withInflows : asWritten;

            double Miss(double[] model) => read.Zip(model, (a, b) => Math.Abs(a - b)).Where(double.IsFinite).Median();

            double[] At(NominalRun model)
            {
                var grid = cases[index].Grid;
                int column = Array.IndexOf(_context.Layout.Compared, sensor);
                double[] values = [.. grid.InstantsOf(sensor).Chunk(grid.Parts[sensor])
                    .Select(parts => column < 0 ? double.NaN : parts.Average(instant => model.Predicted[instant, column]))];
                return [.. Enumerable.Repeat(double.NaN, read.Length - values.Length), .. values];
            }
        }
    }

    // A logger that rules a valve has no model to be judged by, but no valve is set to give no pressure.
    private ReadingSet WithoutDeadOutlets(ReadingSet readings)
    {
        const double SomePressure = 10;
        var outlets = _context.Layout.Boundaries.Where(boundary => boundary.Kind == InputKind.Setting).Select(boundary => boundary.Sensor)
            .Where(sensor => readings.Sensors[sensor].Kind == SensorKind.Pressure).ToList();
        return outlets.Count == 0 ? readings
            : ReadingScreen.Without(readings, [.. readings.Cases.Select(each => each.Series.Select(Faults).ToArray())], []);

        SeriesFaults Faults(TimeSeries series, int sensor)
        {
            var faults = new SeriesFaults(
                readings.Sensors[sensor], series, [.. Enumerable.Repeat(outlets.Contains(sensor) ? SomePressure : 0, series.Count)]);
            faults.MarkDead();
            return faults;
        }
    }

    private SimulatedCase[] SimulateAtReadings(ReadingSet readings)
    {
        double[] peaks = BoundaryConditions.UsualPeaks(_context, readings.Cases);
        return ParallelLoop.Select(
            readings.Cases.Length, _context.Threads, i => _builder.InferAndSimulate(readings.Cases[i].Series, peaks, _cancellation),
            _cancellation);
    }

    private long ChooseStep(string source, bool isBaseline)
    {
        long days = Cases.Max(each => each.Grid.Times is [var first, .., var last] ? last - first : 0) / TimeOptions.Day;
        if (days >= LongRecordDays && !isBaseline)
        {
            _warnings.Add(new Warning(
                $"The readings span {Wording.Count(days, "day")}, and a search takes every leak to run all through them. "
                + "To learn when leaks began in a long record, use LeakWatch.Detect.", source)
            { Weight = WarningWeight.Answer });
        }

        if (_context.Options.Step is { } chosen)
        {
            return (long)Math.Round(chosen.TotalSeconds);
        }

        if (Array.TrueForAll(Cases, each => each.Grid is { Times.Length: <= MostTestInstants, Interval: > 0 and < TimeOptions.Hour })
            && _schedule?.Tests.Any(test => Cases.Any(each => each.Grid.Times.Any(test.Holds))) == true)
        {
            return Cases.Max(each => each.Grid.Interval);
        }

        long hours = _builder.UsualHours(Cases.Select(each => each.Grid.Times));
        if (hours > 1)
        {
            _warnings.Add(new Warning(
                $"The record is long, so it is averaged over steps of {Wording.Count(hours, "hour")}. "
                + "ReadingOptions.From and ReadingOptions.To pick out the days that matter, and SearchOptions.Step sets the step.",
                source));
        }

        return hours * TimeOptions.Hour;
    }

    private ImmutableArray<ResidualSeries> KeepUsable(ResidualSeries[] records, string source)
    {
        var usable = records.ToLookup(record => record.HasReadings);
        if (!usable[true].Any())
        {
            string why = _context.Layout.Count == 0 ? "Tank levels, source heads and settings only set the model's state."
                : string.Join(" ", _warnings.Select(warning => warning.Message).Take(3));
            throw new InputException(
                source, 0, $"No reading is left to compare with the model. {why}".TrimEnd(),
                "Give readings of a pressure or a flow in a part that has water.");
        }

        if (usable[false].Any())
        {
            _warnings.Add(new Warning(
                $"No usable reading is left in case {Wording.List([.. usable[false].Select(record => record.Name)])}, so it has no answer.",
                source)
            { Weight = WarningWeight.Answer });
        }

        return [.. usable[true]];
    }

    private ReadingsSummary Summarize(ReadingSet readings, long step, long unmet)
    {
        var layout = _context.Layout;
        var grids = Cases.Select(each => each.Grid).Where(grid => grid.Times.Length > 0).ToList();
        var series = readings.Cases.SelectMany(each => each.Series).Where(each => each.Count > 0).ToList();
        bool areSpot = layout.All.All(sensor => sensor.Sampling == Sampling.Spot);
        return new ReadingsSummary(
            layout.All.RemoveAll(sensor => sensor.IsInferred),
            [.. layout.Ruling.Select(sensor => layout.All[sensor]).Where(sensor => !sensor.IsInferred)],
            Records.Length,
            readings.Start,
            TimeSpan.FromSeconds(areSpot ? grids.Min(grid => grid.Times[0]) : series.Min(each => each.Seconds[0])),
            TimeSpan.FromSeconds(areSpot ? grids.Max(grid => grid.Times[^1]) : series.Max(each => each.Seconds[^1])),
            TimeSpan.FromSeconds(Math.Max(step, grids.Min(grid => grid.Interval))),
            series.Sum(each => (long)each.Count) - unmet,
            readings.Dropped + unmet)
        {
            Inferred = InferredBoundaries.Series(_context, readings, Cases),
        };
    }
}
