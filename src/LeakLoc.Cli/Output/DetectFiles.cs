using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Html;
using LeakLoc.Cli.Options;
using LeakLoc.Detectors;
using LeakLoc.Reports;

namespace LeakLoc.Cli.Output;

/// <summary>The results of <c>detect</c>, which each district of <c>watch</c> gets too.</summary>
internal static class DetectFiles
{
    /// <param name="job">Takes the files and the warnings.</param>
    /// <param name="result">What was found.</param>
    /// <param name="model">The model's path; null if only the inflow was watched.</param>
    /// <param name="backdrop">What lies behind its map.</param>
    /// <param name="isLocated">Whether the alarms have been located.</param>
    /// <param name="name">What the page is about; null for the model or the inflow.</param>
    public static Summary Write(Job job, WatchResult result, string? model, Backdrop backdrop, bool isLocated, string? name = null)
    {
        var (network, units) = (result.Network, job.Arguments.UnitsOf(result.Network));
        if (isLocated)
        {
            job.Files.WriteAnswers(
                result.Answers, network, result.Readings.Sensors, units, backdrop, answer => DetectPage.Stopped(answer, result), "Alarm");
        }

        job.Terminal.Warn(result.Warnings);
        job.Files.Write("alarms.csv", writer => AlarmsCsv.Write(writer, result, units));
        if (result.Detector is TrackDetector)
        {
            job.Files.Write("losses.csv", writer => LossesCsv.Write(writer, result, units));
        }

        var summary = new Summary(units, () => AlarmText.Json(result, units))
            .Fact("Model", model is null ? "none: only the inflow is watched" : Format.Model(model, network))
            .Watch(result, units);
        DetectPage.Write(job, result, name ?? (model is null ? $"{result.Inflow}" : Page.NameOf(network, model)), summary, units, backdrop);
        return summary;
    }
}
