using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;
using MathNet.Numerics;

namespace LeakLoc.Calibration;

/// <summary>Turns a fit into new demands, patterns and emitters.</summary>
internal static class DemandChanges
{
    // EPANET's longest ID.
    private const int LongestId = 31;

    // A pattern is rewritten only if the readings have moved some hour by this many of its standard deviations.
    private const double NoticedDeviations = 1;

    public static void AddTo(ChangeList list)
    {
        var (fitted, context) = (list.Fitted, list.Fitted.Context);
        double[] roots = fitted.Pass.Linearization.MeanRoots;
        double[] usualRoots = BackgroundLeakageShape.UsualRoots(context);
        double[] demands = context.Prepared.MeanDemands();
        double exponent = context.Network.Options.EmitterExponent;
        var losses = Losses(fitted).ToLookup(loss => loss.Junction);
        var customers = context.Skeleton.Customers();
        for (int index = 0; index < context.Network.JunctionCount; index++)
        {
            var junction = (Junction)context.Network.Nodes[index];
            double outflow = (fitted.Errors.Outflow[index] * roots[index] / usualRoots[index]) + losses[index].Sum(loss => loss.Flow);
            double drive = Math.Pow(roots[index], 2 * exponent);
            double emitter = Math.Max(junction.EmitterCoefficient + (outflow / drive), 0);
            var fault = losses[index].Select(loss => loss.Fault).FirstOrDefault();
            double doubt = double.Hypot(fitted.Uncertainty(errors => errors.Outflow[index]), fault?.Uncertainty ?? 0) / drive;
            if (list.Add(new ModelChange(ChangedProperty.Emitter, junction.Id, junction.EmitterCoefficient, emitter, doubt),
                list.Units.Emitter(exponent), fault))
            {
                list.Inp.Emitters[junction.Id] = emitter;
                outflow -= (emitter - junction.EmitterCoefficient) * drive;
            }

            // What an emitter cannot hold, being below zero or too slight, goes into the demand.
            double factor = Math.Max(Math.Exp(fitted.Errors.LogDemand[index]) + (demands[index] > 0 ? outflow / demands[index] : 0), 0);
            doubt = factor * fitted.Uncertainty(errors => errors.LogDemand[index]);
            bool mayMove = (context.Calibrated & (ModelParts.Demands | ModelParts.Leakage)) != ModelParts.None;
            foreach (var each in mayMove ? customers[index] : [])
            {
                double before = each.BaseDemand;
                if (list.Add(new ModelChange(ChangedProperty.Demand, each.Id, before, factor * before, doubt * Math.Abs(before)),
                    list.Units.Flow))
                {
                    list.Inp.DemandFactors[each.Id] = factor;
                }
            }
        }

        var zones = fitted.Whole.Zones;
        foreach (var (index, zone) in zones.InNumberedOrder().Index())
        {
            int customer = fitted.Whole.Prepared.Demands.First(term => zones.Of[term.Junction] == zone).Junction;
            AddPatterns(
                list, context.Zones.Of[context.Skeleton.Locate(PlaceKind.Node, customer).Index],
                fitted.Whole.Network.Nodes.Where((_, node) => zones.Of[node] == zone).Cast<Junction>(), number: index + 1);
        }
    }

    // A leak along a pipe goes to the junctions at its ends.
    private static IEnumerable<(int Junction, double Flow, Fault Fault)> Losses(FittedModel fitted) =>
        from fault in fitted.Faults
        where fault.Event.Cause == Cause.Leak
        from end in fault.Event.Outflows(fitted.Context.Columns)
        select (end.Junction, end.Flow, fault);

    // Each pattern that the zone's demands follow gets a copy of its own, since other zones and sources may follow it too.
    private static void AddPatterns(ChangeList list, int zone, IEnumerable<Junction> junctions, int number)
    {
        var (fitted, times) = (list.Fitted, list.Fitted.Context.Network.Times);
        double[] factors = [.. Enumerable.Range(0, 24).Select(hour => Math.Exp(LogFactor(fitted.Errors, hour)))];
        double[] doubts = [.. factors.Select((factor, hour) => factor * fitted.Uncertainty(errors => LogFactor(errors, hour)))];
        if (!factors.Where((factor, hour) => Math.Abs(factor - 1) > NoticedDeviations * doubts[hour]).Any())
        {
            return;
        }

        var copies = new Dictionary<string, string>();
        foreach (var junction in junctions)
        {
            foreach (var (category, (_, pattern)) in junction.Demands.Index().Where(each => each.Item.BaseFlow != 0))
            {
                list.Inp.DemandPatterns[(junction.Id, category)] = copies.GetValueOrDefault(pattern?.Id ?? "")
                    ?? (copies[pattern?.Id ?? ""] = Copy(pattern));
            }
        }

        foreach (var (hour, factor) in factors.Index())
        {
            list.Add(new ModelChange(
                ChangedProperty.Pattern, FormattableString.Invariant($"zone {number} at {hour}:00"), 1, factor, doubts[hour]), 1);
        }

        double LogFactor(Scenario errors, int hour) =>
            Dense.Dot(DailyHarmonics.InHour(hour), errors.LogPattern.AsSpan(zone * DailyHarmonics.Count));

        string Copy(Pattern? pattern)
        {
            long periodsInDays = TimeOptions.Day / Euclid.GreatestCommonDivisor(TimeOptions.Day, times.PatternStep);
            int length = (int)Euclid.LeastCommonMultiple(pattern?.Factors.Length ?? 1, periodsInDays);
            int hoursInPeriod = (int)Math.Max(times.PatternStep / TimeOptions.Hour, 1);
            string id = FreeId(list, pattern?.Id ?? "Daily", number);
            list.Inp.Patterns[id] =
                [.. Enumerable.Range(0, length).Select(period => (pattern?.At(period) ?? 1) * Enumerable.Range(0, hoursInPeriod)
                .Average(hour => factors[times.HourOf((period * times.PatternStep) - times.PatternStart + (hour * TimeOptions.Hour))]))];
            return id;
        }
    }

    private static string FreeId(ChangeList list, string stem, int number) => Enumerable.Range(1, int.MaxValue - 1)
        .Select(attempt => attempt == 1 ? FormattableString.Invariant($"-zone{number}")
        : FormattableString.Invariant($"-zone{number}-{attempt}"))
        .Select(ending => stem[..Math.Min(stem.Length, LongestId - ending.Length)] + ending)
        .First(id => !list.HasPattern(id));
}
