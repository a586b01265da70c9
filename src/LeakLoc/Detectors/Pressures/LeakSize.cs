using LeakLoc.Hydraulics;
using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Pressures;

/// <summary>
/// A leak's flow from pressures alone: by least squares (Casillas et al. 2014, eq. 11), at the junction where it fits best.
/// </summary>
internal static class LeakSize
{
    // The best junctions are simulated again at their fitted flows, which settle within a few rounds.
    private const int Shortlist = 16;
    private const int Rounds = 4;

    // A leak's effect grows with a power of its flow between 1 and 2, so the flow is corrected by the inverse of a middling one.
    private const double CorrectionExponent = 0.7;

    // A junction that the loggers hardly feel needs an absurd flow: this many times the largest that is looked for.
    private const double AbsurdMultiple = 3;

    /// <param name="context">The network and its loggers.</param>
    /// <param name="steps">The steps after the change.</param>
    /// <param name="sign">1 for a leak that began, and -1 for one that ended.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>In m³/s; null if no leak fits.</returns>
    public static double? Fit(WatchContext context, AdjustedStep[] steps, int sign, CancellationToken cancellation)
    {
        var search = context.Search;
        LeakSpec[] leaks = [.. Enumerable.Range(0, search.Network.JunctionCount)
            .Select(junction => new LeakSpec(PlaceKind.Node, junction, search.NominalFlow))];
        for (int round = 0; round < Rounds; round++)
        {
            double[] products = new double[leaks.Length], squares = new double[leaks.Length];
            foreach (var alike in steps.GroupBy(each => each.Step.OperatingPoint))
            {
                Matrix Simulate() => alike.Key.LeakResiduals(leaks, cancellation).Transposed();
                var effects = round == 0 ? context.Memo.Get((nameof(LeakSize), alike.Key), Simulate) : Simulate();
                foreach (var (logger, value) in alike.SelectMany(each => each.Values.Index()).Where(each => !double.IsNaN(each.Item)))
                {
                    Dense.AddScaled(products, sign * value, effects[logger]);
                    Dense.AddProduct(squares, 1, effects[logger], effects[logger]);
                }
            }

            var fits =
                from each in leaks.Index()
                let scale = products[each.Index] / squares[each.Index]
                let flow = each.Item.Flow * Math.Pow(scale, CorrectionExponent)
                where flow > 0 && flow < AbsurdMultiple * search.LeakFlow.Max
                orderby scale * products[each.Index] descending
                select each.Item with { Flow = flow };
            leaks = [.. fits.Take(Shortlist)];
            if (leaks.Length == 0)
            {
                return null;
            }
        }

        return leaks[0].Flow;
    }
}
