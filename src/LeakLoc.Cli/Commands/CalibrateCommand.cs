using System.CommandLine;
using LeakLoc.Calibration;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Readings;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Commands;

internal sealed class CalibrateCommand : Verb
{
    private readonly NetworkOptions _network = new(withPeriod: false);
    private readonly ReadingsOptions _readings = new();
    private readonly ErrorOptions _errors = new(ErrorModel.Default);

    public CalibrateCommand()
        : base(
            "calibrate",
            "Fit a model to your loggers, and write it back with what was changed and how sure that is.",
            "leakloc calibrate networks/town.inp --sensors samples/town/sensors.csv --measurements samples/town/baseline.csv --out calibrated")
    {
        AddOptions([.. _readings.Symbols, .. _errors.Symbols, .. _network.Symbols]);
    }

    protected override Summary Execute(Job job)
    {
        var arguments = job.Arguments;
        var calibrator = Calibrator.For(_network.PathOf(arguments), _network.EncodingOf(arguments));
        var units = arguments.UnitsOf(calibrator.Network);
        var options = new CalibrationOptions { Errors = _errors.Read(arguments, units), Step = _readings.Step(arguments), Threads = job.Threads };
        var (readings, _) = _readings.Read(job, calibrator.Network, _network.EncodingOf(arguments));
        var result = job.Terminal.WithProgress("Calibrating", progress => calibrator.Calibrate(readings, options, progress, job.Cancellation));
        job.Terminal.Warn([.. calibrator.Network.Warnings, .. result.Warnings]);
        job.Files.Write("calibrated.inp", [.. result.Inp]);
        job.Files.Write("changes.csv", writer => CalibrationCsv.WriteChanges(writer, result));
        job.Files.Write("sensors.csv", writer => SensorsCsv.Write(writer, result.Sensors, units));
        job.Files.Write("fit.csv", writer => CalibrationCsv.WriteFit(writer, result, units));
        return new Summary(units, () => []).Fact("Model", Format.Model(_network.PathOf(arguments), calibrator.Network));
    }
}
