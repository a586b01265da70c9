using LeakLoc.Input;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>Puts into words whatever a fit needed beyond one leak and the error model.</summary>
internal static class Doubts
{
    // Errors are called larger than stated from this factor on.
    private const double Noticeable = 1.5;

    public static IEnumerable<Warning> Of(LeakProblem problem, Prior prior, CaseFit fit) =>
        Sentences(problem, prior, fit).Select(text => new Warning(text));

    private static IEnumerable<string> Sentences(LeakProblem problem, Prior prior, CaseFit fit)
    {
        var (sizes, sensors) = (fit.Sizes, problem.Sensors);
        foreach (int sensor in sizes.Dropped.Order())
        {
            yield return $"Sensor '{sensors[sensor].Name}' contradicts the others, and is left out. Check its zero, its elevation and its node.";
        }

        if (sizes.OtherLeaks is { } others)
        {
            string[] near = [.. others.Best.Select(leak => problem.Network.Nodes[leak.Junction].Id)];
            yield return $"No single leak explains the readings, but {near.Length} would, near junctions {Wording.List(near)}. The answer is for the "
                + "largest, with a wider search area. A shut valve or a fault in the model can look the same.";
        }

        if (sizes.OtherOutflow > 0 || !fit.Fits)
        {
            yield return "No single leak explains the readings: a shut valve, more leaks or a fault in the model is likely. "
                + "The search area is widened for that, and may still miss.";
        }

        if (sizes.LoggerDrift > 0)
        {
            yield return "The loggers disagree with each other, and with any one leak, by more than their offsets allow. The search area is widened for that.";
        }

        string[] noisy = [.. sensors.Where((_, sensor) => IsNoisy(fit, sensor)).Select(sensor => sensor.Name)];
        if (noisy.Length > 0 || sizes.SwingExcess > ErrorSizes.NotableSwing
            || sizes.Model.DemandNoise > Noticeable * prior.Sizes.Model.DemandNoise)
        {
            string which = noisy.Length > 0 && noisy.Length <= sensors.Length / 2 ? $" of {Wording.List(noisy)}" : "";
            yield return $"The readings{which} scatter more than the error sizes allow. They count for less, which widens the search area.";
        }

        if (sizes.InstantScale.Count > 0)
        {
            string[] times = [.. sizes.InstantScale.Keys.Order().Select(instant => TimeOf(problem.Record, instant))];
            yield return $"The readings at {Wording.List(times)} fit far worse than the rest, and count for less. "
                + "A pump or valve may have switched at another time than in the model, or water was drawn for a while.";
        }

        if (fit.LogOdds > 1 && fit.Misfit.OnlyWitness >= 0 && sensors.Length > 1)
        {
            yield return $"Only sensor '{sensors[fit.Misfit.OnlyWitness].Name}' shows this leak, and a shift of its zero would look the same. Check it first.";
        }

        if (fit.IsBeyondRange)
        {
            yield return "The leak seems larger than any that was looked for, which misleads the search. Raise the upper end of --leak-flow.";
        }
    }

    private static string TimeOf(Record record, int instant) =>
        record.Start is { } start ? CsvOutput.Date(start.AddSeconds(record.Timeline.Times[instant]))
            : Wording.Time(record.Timeline.Times[instant]);

    private static bool IsNoisy(CaseFit fit, int sensor) =>
        fit.Model.Instants.FirstOrDefault(instant => fit.Sizes.Uses(instant, sensor)) is { } first
        && fit.Sizes.ExtraVariance[sensor] > (Noticeable * Noticeable - 1) * fit.Sizes.Model.VarianceOf(
            fit.Model.Context.Layout.Sensors[sensor], first.Size[sensor]);
}
