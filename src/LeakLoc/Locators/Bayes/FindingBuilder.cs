using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Distributions;

namespace LeakLoc.Locators.Bayes;

/// <summary>Turns the places of a posterior into rankings and findings.</summary>
internal static class FindingBuilder
{
    // However exact the readings, the approximations leave a size uncertain by this share.
    private const double LeastSpread = 0.005;

    // Another cause is named from this chance on.
    private const double NamedChance = 0.1;

    // Places whose probabilities agree to this share cannot be told apart, and are in an area or out of it together.
    private const double Tie = 1e-6;

    /// <summary>The ranking of a leak's places.</summary>
    public static LeakRanking Rank(SearchContext context, PlaceFit[] fits)
    {
        var range = context.Options.LeakFlow ?? context.LeakFlow with { Max = double.PositiveInfinity };
        double top = fits.Max(fit => fit.LogWeight);
        double reach = Reach(context);
        double[] spreads = Array.ConvertAll(fits, fit => Math.Sqrt(Math.Log(1 + (fit.SizeVariance / (fit.Size * fit.Size)))));

        // The posterior of a flow is taken as log-normal, and its median is reported.
        double[] flows =
            [.. fits.Zip(spreads, (fit, spread) => Math.Clamp(fit.Size * Math.Exp(-spread * spread / 2), range.Min, range.Max))];
        return new LeakRanking(
            context.PlacesOf(context.Options.Candidates), Array.ConvertAll(fits, fit => Weight(top - fit.LogWeight)), flows,
            context.Options.Confidence)
        {
            FlowIntervals = [.. flows.Zip(spreads, (flow, spread) => Math.Exp(reach * double.Hypot(spread, LeastSpread)) is var factor
                ? new FlowRange(Math.Max(range.Min, flow / factor), Math.Min(range.Max, flow * factor))
                : default)],
            Positions = context.Options.Candidates == PlaceKind.Pipe ? Array.ConvertAll(fits, fit => fit.Position) : null,
        };
    }

    public static Finding Of(SearchContext context, Cause cause, double chance, PlaceFit[] fits)
    {
        var ranking = cause == Cause.Leak ? Rank(context, fits) : null;
        var places = ranking?.SearchArea.Select(candidate =>
            new FindingPlace(candidate.Kind == PlaceKind.Pipe ? ElementKind.Pipe : ElementKind.Node, candidate.Id, candidate.Probability
                ?? 0)
            {
                Size = candidate.LeakFlow,
                SizeLow = candidate.LeakFlowInterval?.Min,
                SizeHigh = candidate.LeakFlowInterval?.Max,
                SizeKind = SensorKind.Flow,
            });
        return new Finding(cause, chance, [.. places ?? Area(context, fits)]) { Ranking = ranking, Fits = fits };
    }

    /// <summary>The finding of one event in a record, with its rival.</summary>
    public static Finding Of(SearchContext context, Attribution role, PlaceFit[] fits, ResidualSeries record)
    {
        return Of(context, role.Anchor.Cause, role.Chance, fits) with
        {
            Description = EventText.Beyond(context, fits.MaxBy(fit => fit.LogWeight).Event, record),
            Alternative = role is { Rival: { } rival, RivalChance: >= NamedChance }
                ? $"{EventText.Capitalized(EventText.Describe(context, rival))} would explain it too "
                    + $"({EventText.Percent(role.RivalChance)}). "
                    + EventText.HowToSettle(rival.Cause == Cause.Leak ? role.Anchor : rival)
                : null,
        };
    }

    /// <summary>The finding of loggers that were mixed up.</summary>
    public static Finding Of(InstrumentedNetwork context, Mixup mixup) => new(
        Cause.Sensor,
        1 / (1 + Math.Exp(-mixup.LogOdds)),
        [.. mixup.Sensors.Select(sensor => new FindingPlace(ElementKind.Sensor, context.Layout.Sensors[sensor].Name, 1))])
    {
        Description = $"The readings fit {EventText.Describe(context, mixup)}, and were put right for the search.",
        Mixup = mixup,
    };

    private static double Reach(SearchContext context) => Normal.InvCDF(0, 1, (1 + context.Options.Confidence) / 2);

    // Hopeless places keep their order instead of all underflowing to a tie at zero.
    private static double Weight(double deficit) =>
        double.IsInfinity(deficit) ? 0 : Math.Exp(deficit < 600 ? -deficit : -700 + (100 * 600 / deficit));

    private static IEnumerable<FindingPlace> Area(SearchContext context, PlaceFit[] fits)
    {
        double covered = 0, last = 0;
        foreach (var fit in fits.OrderByDescending(fit => fit.LogWeight))
        {
            double probability = Math.Exp(fit.LogWeight);
            if (covered >= context.Options.Confidence && probability < last * (1 - Tie))
            {
                yield break;
            }

            (covered, last) = (covered + probability, probability);
            var (element, sizeKind) = ((ElementKind)fit.Hypothesis.Subject, fit.Hypothesis.SizeKind);
            double reach = Reach(context) * double.Hypot(Math.Sqrt(fit.SizeVariance), LeastSpread * fit.Size);
            if (fit.Hypothesis.Kind.NeedsSimulation)
            {
                string[] series = [.. fit.Hypothesis.Series.Prepend(fit.Hypothesis.Id).Distinct()];
                foreach (string id in series)
                {
                    yield return new FindingPlace(element, id, Math.Min(probability, 1) / series.Length);
                }

                continue;
            }

            yield return new FindingPlace(element, fit.Hypothesis.Id, Math.Min(probability, 1))
            {
                Size = fit.Size,
                SizeLow = fit.Size - reach,
                SizeHigh = fit.Size + reach,
                SizeKind = sizeKind,
            };
        }
    }
}
