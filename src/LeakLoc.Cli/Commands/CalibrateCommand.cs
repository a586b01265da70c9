using LeakLoc.Calibration;
using LeakLoc.Cli.Html;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Input;
using LeakLoc.Readings;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Commands;

internal sealed class CalibrateCommand : Verb
{
    private const string ModelFile = "calibrated.inp", ChangesFile = "changes.csv", SensorsFile = "sensors.csv", FitFile = "fit.csv";

    private readonly NetworkOptions _network = new(withPeriod: false);
    private readonly ReadingsOptions _readings = new();
    private readonly FitOptions _fit = new();
    private readonly ErrorOptions _errors = new(ErrorModel.Default);

    public CalibrateCommand()
        : base(
            "calibrate",
            "Fit a model to your loggers, and write it back with what was changed and how sure that is.",
            "leakloc calibrate networks/town.inp --sensors samples/town/sensors.csv --measurements samples/town/baseline.csv --out out")
    {
        AddOptions([.. _readings.MeasurementSymbols, .. _fit.Symbols, .. _errors.FittingSymbols, .. _network.AsWrittenSymbols]);
    }

    protected override Summary Execute(Job job)
    {
        var arguments = job.Arguments;
        var (path, encoding, parts) = (_network.PathOf(arguments), _network.EncodingOf(arguments), _fit.Fit(arguments));
        _readings.RequireMeasurements(arguments);
        job.Files.Spare(
            [ModelFile, ChangesFile, SensorsFile, FitFile, Page.FileName],
            _readings.Paths(arguments).Append(path).Append(_fit.ClassesPath(arguments)).OfType<string>());

        var calibrator = Calibrator.For(path, encoding);
        var (network, units) = (calibrator.Network, arguments.UnitsOf(calibrator.Network));
        job.Terminal.Warn(network.Warnings);
        var options = new CalibrationOptions
        {
            Fit = parts,
            PipeClasses = _fit.Classes(job, network, encoding)?.Classes ?? [],
            Errors = _errors.Read(arguments, units),
            Step = _readings.Step(arguments),
            Threads = job.Threads,
        };
        var (readings, _) = _readings.Read(job, network, encoding);
        var result = job.Terminal.WithProgress(
            "Calibrating", progress => calibrator.Calibrate(readings, options, progress, job.Cancellation));
        job.Terminal.Warn(result.Warnings);

        job.Files.Write(ModelFile, [.. result.Inp]);
        job.Files.Write(ChangesFile, writer => CalibrationCsv.WriteChanges(writer, result));
        job.Files.Write(SensorsFile, writer => SensorsCsv.Write(writer, result.Sensors, units));
        job.Files.Write(FitFile, writer => CalibrationCsv.WriteFit(writer, result, units));
        var (validation, changes) = (new ValidationText(result, units), new ChangeText(result));
        var summary = new Summary(units, () => changes.AddTo(validation.Json(), parts))
            .Fact("Model", Format.Model(path, network))
            .Readings("Readings", result.Before.Readings, units)
            .Fact("Fitted", string.Join(", ", FitOptions.Words(parts)));
        if (options.PipeClasses is { Count: > 0 } classes)
        {
            summary.Fact("Classes", $"{Wording.List([.. classes.Values.Distinct().Order()])}, for {Wording.Count(classes.Count, "pipe")}");
        }

        CalibratePage.Write(job, result, path, summary, units);
        return changes.AddTo(validation.AddTo(summary.Line()).Line());
    }
}
