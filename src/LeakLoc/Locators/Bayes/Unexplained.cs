using System.Collections.Immutable;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Locators.Bayes;

/// <summary>Findings of a change that no known cause fits. Their places are the sensors that show it.</summary>
internal static class Unexplained
{
    // A random error must have grown by this factor since the baseline.
    private const double NoticedGrowth = 3;

    // The logarithm of the odds against errors that have really grown. It is large, since dozens of sizes are fitted.
    private const double LogOddsAgainst = 15;

    // So many valves and sensors do not fail on one day.
    private const int SeveralFaults = 3;

    /// <summary>The finding of readings that even their best explanation fits worse than the baseline's; null if it does not.</summary>
    public static Finding? OfMisfit(FitPass pass)
    {
        // Demands that differ are a cause that is known.
        var sizes = pass.Sizes;
        int[] unknown = [.. sizes.Free.Where(source => ErrorSources.All[source].Shape is SensorShape or LatentFactorShape)];
        if (!unknown.Any(source => sizes[source] > NoticedGrowth * sizes.Expected(source)))
        {
            return null;
        }

        var left = pass.Model.Observations.Allowing(pass.Posterior.Events.Select(pass.Signatures.Effect));
        var usual = left.Factor(sizes.Scaled(source => unknown.Contains(source) ? sizes.Expected(source) / sizes[source] : 1));
        double gain = (left.LogLikelihood(left.Factor(sizes)) - left.LogLikelihood(usual)) / pass.Prior.Overdispersion;
        double[] pulls = usual.Solve(left.Values);
        return gain < LogOddsAgainst ? null
            : new Finding(Cause.Unexplained, 1 / (1 + Math.Exp(LogOddsAgainst - gain)), Sensors(pass, left.Values, pulls))
            {
                Description = "Even the best explanation fits these readings worse than the model fits the baseline's own days. "
                + "The errors are taken to be larger, which widens the search areas.",
            };
    }

    /// <summary>The finding of pressures that look like a leak or a repair which the night flows do not show.</summary>
    public static Finding OfDeniedLoss(FitPass pass, Event denied, double chance)
    {
        double[] effect = pass.Signatures.Effect(denied);
        return new Finding(Cause.Unexplained, chance, Sensors(pass, effect, pass.Posterior.Best.Evidence.Covariance.Solve(effect)))
        {
            Description =
                $"The pressures look like {EventText.Describe(pass.Linearization.Context, denied)}, but the night flows do not show it.",
        };
    }

    /// <summary>
    /// Some findings of a watch, with one unexplained change for those that cannot be believed: several faults that come at once, or
    /// all of them if a loss is more than ever came in. A change that is left over beside other findings waits until those are known.
    /// </summary>
    public static List<Finding> InPlaceOf(List<Finding> findings, FitPass pass)
    {
        var (context, record) = (pass.Linearization.Context, pass.Linearization.Groups.Records[0]);
        var inflows = record.Inflows(context);
        double most = Enumerable.Range(0, record.Timeline.Count).Max(instant =>
            inflows is not null && Dense.Sum(inflows[instant]) is > 0 and var inflow ? inflow
                : record.Model.Demand.Max() + context.LeakFlow.Max);
        var byCause = findings.Where(each => each.Cause != Cause.Unexplained)
            .ToLookup(each => each.Cause is Cause.Leak or Cause.Draw or Cause.Repair);
        bool isImpossible = byCause[true].Any(each => each.Cause != Cause.Repair && each.Places[0].Size > most);
        if (!isImpossible && byCause[false].Count() < SeveralFaults)
        {
            return findings.Count > 1 ? findings.FindAll(each => each.Cause != Cause.Unexplained) : findings;
        }

        double[] values = pass.Model.Observations.Values;
        var change = new Finding(Cause.Unexplained, findings.Max(each => each.Chance),
            Sensors(pass, values, pass.Posterior.Best.Evidence.Covariance.Solve(values)))
        {
            Description = "Several sensors have changed at once. Ask whether valves were worked or loggers were moved.",
        };
        return [.. isImpossible ? [] : byCause[true], change];
    }

    // Each sensor's share of a change's χ², which is the change times its pull. As many as make up the search's confidence.
    private static ImmutableArray<FindingPlace> Sensors(FitPass pass, double[] change, double[] pulls)
    {
        var context = pass.Linearization.Context;
        var shares = change.Index().GroupBy(row => pass.Linearization.Responses.SensorOf(row.Index), row => row.Item * pulls[row.Index])
            .Select(rows => (Sensor: context.Layout.Sensors[rows.Key], Square: Math.Abs(rows.Sum()))).OrderByDescending(each => each.Square)
            .ToList();
        double total = shares.Sum(each => each.Square) + double.Epsilon;
        return
        [
            .. shares.TakeWhile((_, i) => shares.Take(i).Sum(each => each.Square) < context.Options.Confidence * total)
                .Select(each => new FindingPlace(ElementKind.Sensor, each.Sensor.Name, each.Square / total)),
        ];
    }
}
