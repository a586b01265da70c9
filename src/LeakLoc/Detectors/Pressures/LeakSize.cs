using LeakLoc.Hydraulics;
using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Pressures;

/// <summary>
/// A leak's flow from pressures alone: by least squares (Casillas et al. 2014, eq. 11), at the junction where it fits best.
/// </summary>
internal static class LeakSize
{
    private const int Finalists = 16;
    private const int Rounds = 4;

    /// <param name="context">The network and its loggers.</param>
    /// <param name="departures">The steps after the change.</param>
    /// <param name="sign">1 for a leak that began, and -1 for one that ended.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>In m³/s; null if no leak fits.</returns>
    public static double? Fit(WatchContext context, Departure[] departures, int sign, CancellationToken cancellation)
    {
        var search = context.Search;
        LeakSpec[] leaks = [.. Enumerable.Range(0, search.Network.JunctionCount)
            .Select(junction => new LeakSpec(PlaceKind.Node, junction, search.NominalFlow))];
        for (int round = 0; round < Rounds; round++)
        {
            double[] products = new double[leaks.Length], squares = new double[leaks.Length];
            foreach (var alike in departures.GroupBy(each => each.Step.OperatingPoint))
            {
                Matrix Simulate() => alike.Key.LeakResiduals(context, leaks, cancellation).Transposed();
                var effects = round == 0 ? context.Memo.Get((nameof(LeakSize), alike.Key), Simulate) : Simulate();
                foreach (var (logger, value) in alike.SelectMany(each => each.Values.Index()).Where(each => !double.IsNaN(each.Item)))
                {
                    Dense.AddScaled(products, sign * value, effects[logger]);
                    Dense.AddProduct(squares, 1, effects[logger], effects[logger]);
                }
            }

            // A leak's effect grows with a power of its flow between 1 and 2. A junction that the loggers hardly feel needs an absurd flow.
            leaks =
            [
                .. leaks.Select((leak, i) => (Leak: leak with { Flow = leak.Flow * Math.Pow(products[i] / squares[i], 0.7) },
                    Gain: products[i] * products[i] / squares[i]))
                    .Where(fit => fit.Leak.Flow > 0 && fit.Leak.Flow < 3 * search.LeakFlow.Max)
                    .OrderByDescending(fit => fit.Gain).Take(Finalists).Select(fit => fit.Leak),
            ];
            if (leaks.Length == 0)
            {
                return null;
            }
        }

        return leaks[0].Flow;
    }
}
