using System.Text;
using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Inp;
using LeakLoc.Inp.Editing;
using LeakLoc.Input;
using LeakLoc.Locators.Bayes;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Calibration;

/// <summary>Calibrates the model in one INP file to readings. It can be used often, and from many threads.</summary>
public sealed class Calibrator
{
    // A fit is tested on the last of every so many days, if that leaves it at least two.
    private const int DaysPerTestDay = 4;
    private const int LeastDays = 3;

    // A pipe is unseen if a roughness that is off by half would move the readings by less than a standard deviation.
    private const double UnseenInformation = 4;

    // A logger is a stray if its misfit swings about its own mean by more than this many metres, and this many times the usual.
    private const double StraySwing = 3;
    private const double StrayRatio = 6;

    // A fit has mended it if it then swings by less than this, or by less than that many times the usual.
    private const double MendedSwing = 1;

    // The model's own errors may hide this many metres of a logger's offset. A meter's zero is off by no more than a night flow, which is
    // about this share of its mean.
    private const double HiddenOffset = 2;
    private const double MostMeterZero = 0.25;

    private readonly InpFile _file;

    private Calibrator(InpFile file, Network network) => (_file, Network) = (file, network);

    /// <summary>The model as it is in the file.</summary>
    public Network Network { get; }

    /// <summary>Reads a model. The file is never written to.</summary>
    /// <param name="path">The INP file.</param>
    /// <param name="encoding">Its code page; null to tell it from the content.</param>
    /// <exception cref="InputException">The file cannot be read or has errors, or the network has no pipe.</exception>
    public static Calibrator For(string path, Encoding? encoding = null)
    {
        var network = InpReader.Read(path, encoding);
        SearchContext.CheckHasPlaces(network, "calibrate");
        return new Calibrator(InpFile.Read(path, encoding), network);
    }

    /// <summary>Fits the model to some readings, and tests it on sensors and days that were left out.</summary>
    /// <param name="readings">Measurements. A hydrant test is a case with a sensor of demand at the hydrant.</param>
    /// <param name="options">What may change; null for everything.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The readings do not fit the network.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public CalibrationResult Calibrate(
        ReadingSet readings, CalibrationOptions? options = null, IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new CalibrationOptions();
        var before = ReadingCheck.Run(Network, readings, options.Threads, cancellation);
        var search = new SearchOptions { Errors = options.Errors, Step = options.Step, Threads = options.Threads };
        var prepared = Schedule.Prepare(new PreparedNetwork(Network), readings.Operations);
        var context = new SearchContext(prepared, Unlogged.With(readings, prepared), ruling: true, search)
        {
            Calibrated = options.Fit,
            PipeClasses = options.PipeClasses,
            LargestOffsets = before.Sensors.Where(each => !each.Values.IsEmpty).ToDictionary(each => each.Sensor.Name, LargestOffset),
        };
        var records = new Comparison(context, readings, cancellation, isBaseline: true).Records;

        // A closure behind a logger makes its misfit swing too. So a stray is left out only if a rough fit does not mend that.
        int[] strays = Strays(before, StraySwing);
        strays = strays.Length > 0 && WithClosures() is { } mended ? [.. strays.Intersect(Strays(mended, MendedSwing))] : strays;
        records = [.. records.Select(record => record.Without(strays))];
        var longest = records.MaxBy(record => record.Timeline.Count)!;
        long? testedFrom = TestedFrom(longest);
        IReadOnlyList<ResidualSeries>[] sets = testedFrom is { } cut
            ? [records, records.Replace(longest, longest.Between(long.MinValue, cut - 1))]
            : [records];
        int done = 0;
        var models = ParallelLoop.Select(sets.Length, context.Threads, index =>
        {
            var fit = new FittedModel(context, sets[index], Resolution.Calibration, cancellation);
            progress?.Report((double)Interlocked.Increment(ref done) / sets.Length);
            return fit;
        }, cancellation);
        var fits = ParallelLoop.Select(
            models.Length, context.Threads, index => Checked(index + 1 < models.Length ? models[0].Beside(models[1]) : models[index]),
            cancellation);
        var (all, edited, after) = fits[0];
        double[] shifts = all.Posterior.LeftOutShifts(all.Pass.Alpha());
        double[] information = all.Posterior.RoughnessInformation();
        return new CalibrationResult(edited, before, after)
        {
            TestedFrom = testedFrom is { } time ? TimeSpan.FromSeconds(time) : null,
            Validation = [.. before.Sensors.Select((misfit, sensor) => new SensorValidation(
                misfit.Sensor, misfit.MeanAbsolute, after.Sensors[sensor].MeanAbsolute, LeftOut(all, after, shifts, sensor), Later(misfit),
                Later(fits[^1].Check.Sensors[sensor])))],
            UnseenPipes = [.. Network.Links.Where((link, i) => link is Pipe && IsUnseen(i)).Select(link => link.Id)],
            Warnings = Warning.InOrder([.. before.Warnings, .. edited.Warnings, .. Doubts(all, fits[^1].Fitted, strays)]),
        };

        bool IsUnseen(int pipe) => all.Context.Skeleton is var skeleton && (skeleton.RunOf(pipe) is not { } run
            || information[run] * Math.Pow(skeleton.Locate(PlaceKind.Pipe, pipe).Share, 2) < UnseenInformation);

        CheckedFit Checked(FittedModel fitted)
        {
            var model = new EditedModel(_file, fitted);
            return new CheckedFit(fitted, model, ReadingCheck.Run(model.Network, model.Correct(readings), options.Threads, cancellation));
        }

        // A model that is bent to a true stray may have no solution.
        ReadingCheck? WithClosures()
        {
            try
            {
                var fitted = new FittedModel(context, records, Resolution.Baseline, cancellation);
                var found = Array.Exists(fitted.Faults, fault => fault.Event.Cause == Cause.ShutLink) ? Checked(fitted).Check : null;
                fitted.Pass.Release();
                return found;
            }
            catch (HydraulicException)
            {
                return null;
            }
        }

        double Later(SensorMisfit misfit) =>
            misfit.Values.Where(value => value.Case == longest.Name && value.Time.TotalSeconds >= testedFrom)
            .Select(value => Math.Abs(value.Measured - value.Modelled)).DefaultIfEmpty(double.NaN).Average();
    }

    // Without a limit, a huge offset and a fault that it cancels can mimic any small misfit between them.
    private static double LargestOffset(SensorMisfit misfit) => misfit.Sensor.Kind == SensorKind.Flow
        ? (MostMeterZero * misfit.Values.Average(value => Math.Abs(value.Measured))) + misfit.MeanAbsolute
        : HiddenOffset + (2 * misfit.MeanAbsolute);

    // No offset mends a logger that is in another zone than the model says, and bending the model to it would spoil all the others.
    private static int[] Strays(ReadingCheck check, double leastSwing)
    {
        var swings = check.Sensors.Index().Where(each => ErrorModel.IsLogger(each.Item.Sensor) && !each.Item.Values.IsEmpty)
            .Select(each =>
                (each.Index, Swing: each.Item.Values.Average(value => Math.Abs(value.Measured - value.Modelled - each.Item.Mean))))
            .ToList();
        double usual = swings.Select(each => each.Swing).Median();
        return [.. swings.Where(each => each.Swing > Math.Max(leastSwing, StrayRatio * usual)).Select(each => each.Index)];
    }

    private static long? TestedFrom(ResidualSeries record)
    {
        long[] times = record.Timeline.Times;
        long days = (long)Math.Round((double)(times[^1] - times[0] + record.Step) / TimeOptions.Day);
        return days < LeastDays ? null
            : (times[0] / record.Step * record.Step) + ((days - Math.Max(days / DaysPerTestDay, 1)) * TimeOptions.Day);
    }

    // Each reading's misfit, with what leaving its sensor out would add in the group of the instant nearest to it.
    private static double LeftOut(FittedModel fitted, ReadingCheck after, double[] shifts, int sensor)
    {
        var groups = fitted.Pass.Linearization.Groups;
        int index = fitted.Context.Layout.Compared[sensor];
        double ownFault = fitted.Faults.Where(fault => fault.Event.Cause == Cause.Sensor && fault.Event.Hypothesis.Index == index)
            .Sum(fault => fault.Event.Size);
        var instants = groups.Instants.Index().ToLookup(
            each => groups.Records[each.Item.Record].Name, each =>
                (each.Index, Time: groups.Records[each.Item.Record].Timeline.Times[each.Item.Instant]));
        return after.Sensors[sensor].Values.Where(value => instants.Contains(value.Case))
            .Select(value => Math.Abs(value.Measured - value.Modelled + ownFault
            + shifts[groups.Row(sensor, instants[value.Case].MinBy(each => Math.Abs(each.Time - value.Time.TotalSeconds)).Index)]))
            .DefaultIfEmpty(double.NaN).Average();
    }

    private static IEnumerable<Warning> Doubts(FittedModel fitted, FittedModel tested, int[] strays)
    {
        if (strays.Length > 0)
        {
            yield return new Warning(
                $"The fit leaves out {Wording.List([.. strays.Select(sensor => fitted.Context.Layout.Sensors[sensor].Name)])}, "
                + "whose misfit swings far more than any other logger's. "
                + "Check that it is on the right node, and on the right side of any valve.")
            {
                Weight = WarningWeight.Sensor,
            };
        }

        if (ReferenceEquals(tested, fitted))
        {
            yield return new Warning($"With fewer than {LeastDays} days of readings, none could be left out to test the fit.");
        }

        if (fitted.Faults.Where(fault => tested.ChanceOf(fault) == 0).ToList() is [_, ..] unconfirmed)
        {
            yield return new Warning(
                "The fit without the last days does not find "
                + $"{string.Join(", or ", unconfirmed.Select(fault => EventText.Describe(fitted.Context, fault.Event)))}. "
                + "That halves its chance.")
            {
                Weight = WarningWeight.Answer,
            };
        }

        foreach (var (happened, role, _) in fitted.Doubtful)
        {
            yield return new Warning(
                $"The readings hint at {EventText.Describe(fitted.Context, happened)}, but its chance is only "
                + $"{EventText.Percent(role.Chance)}, so the model is not changed for it.");
        }

        if (fitted.Faults.Length + fitted.Doubtful.Length == EventSearch.MostEvents)
        {
            yield return new Warning(
                $"One run proposes at most {EventSearch.MostEvents} single faults, and this one has. "
                + "Check them, and calibrate the corrected model again.")
            {
                Weight = WarningWeight.Answer,
            };
        }

        if (fitted.End == FitEnd.TooManyPasses)
        {
            yield return new Warning(
                "The fit had not settled when it stopped. Check the proposed changes, and calibrate the result again.");
        }

        if (fitted.Pass.Linearization.Failure is { } failure)
        {
            yield return new Warning(
                $"With the fitted values: {HydraulicException.Describe(fitted.Context.Network, failure)} The readings there are left out.")
            {
                Weight = WarningWeight.Answer,
            };
        }
    }

    private sealed record CheckedFit(FittedModel Fitted, EditedModel Model, ReadingCheck Check);
}
