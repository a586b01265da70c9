using System.Runtime.CompilerServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>What is known of an event at one place, with its size and position integrated out.</summary>
/// <param name="Hypothesis">The place.</param>
/// <param name="LogWeight">The logarithm of a number in proportion to its probability.</param>
/// <param name="Size">The mean of its size.</param>
/// <param name="SizeVariance">The variance.</param>
/// <param name="Position">The mean of its position.</param>
internal readonly record struct PlaceFit(Hypothesis Hypothesis, double LogWeight, double Size, double SizeVariance, double Position)
{
    public Event Event => new(Hypothesis, Size, Position);

    /// <summary>The mixture of this and another account of the same place.</summary>
    public PlaceFit Plus(PlaceFit other)
    {
        if (double.IsNegativeInfinity(other.LogWeight) || double.IsNegativeInfinity(LogWeight))
        {
            return other.LogWeight > LogWeight ? other : this;
        }

        double share = 1 / (1 + Math.Exp(LogWeight - other.LogWeight));
        double logWeight = Dense.LogAddExp(LogWeight, other.LogWeight);
        double variance = double.Lerp(SizeVariance, other.SizeVariance, share) + (share * (1 - share) * Math.Pow(Size - other.Size, 2));
        return new PlaceFit(
            Hypothesis, logWeight, double.Lerp(Size, other.Size, share), variance, double.Lerp(Position, other.Position, share));
    }
}

/// <summary>Tries one more event at every place of a kind, beside some others.</summary>
internal static class PlaceScan
{
    // A position whose odds are below those of its place by e to this power adds nothing.
    private const double Negligible = 10;

    private const double LeastOverlap = 0.05;
    private const int PlacesAtOnce = 128;

    /// <summary>For each of the kind's hypotheses in turn, a fit whose weight is the odds of the whole set against no event.</summary>
    /// <param name="evidence">The whitened observations.</param>
    /// <param name="background">The other events.</param>
    /// <param name="kind">The kind.</param>
    /// <param name="screening">Whether hypotheses that must be simulated count although they have not been.</param>
    /// <param name="floor">Positions whose log-odds are surely below this count as impossible.</param>
    public static PlaceFit[] Of(Evidence evidence, EventFit background, EventKind kind, bool screening = false,
        double floor = double.NegativeInfinity)
    {
        double[][] rows = Array.ConvertAll(background.Points, evidence.Products);
        Hypothesis[] places = evidence.Signatures.Catalog.OfKind(kind);
        Hypothesis[] taken = kind.Cause == Cause.Leak ? [] : Array.ConvertAll(background.Points, point => point.Hypothesis);
        int[] filled = [.. background.Points.Select(point => point.Slot).Where(slot => slot > 0)];
        EventPoint[][] points = Array.ConvertAll(places, place => IsPossible(place) ? evidence.PointsOf(place) : []);
        var fits = new PlaceFit[places.Length];
        ParallelLoop.ForParts(places.Length, PlacesAtOnce, evidence.Threads, (first, count) =>
        {
            for (int i = first; i < first + count; i++)
            {
                fits[i] = Fit(places[i], points[i], background, rows, floor);
            }
        });
        return fits;

        bool IsPossible(Hypothesis hypothesis) =>
            (screening ? evidence.Signatures.IsSought(hypothesis) : evidence.Signatures.IsUsable(hypothesis))
            && !taken.Contains(hypothesis) && !filled.Contains(evidence.Signatures.SlotOf(hypothesis).Number);
    }

    /// <summary>The logarithm of the sum of the weights.</summary>
    public static double LogTotal(this PlaceFit[] fits) => Dense.LogSumExp(Array.ConvertAll(fits, fit => fit.LogWeight));

    /// <summary>Whether two events have one cause, and share some of their chances of places.</summary>
    public static bool AgreesWith(this PlaceFit[] fits, PlaceFit[] others) => fits[0].Hypothesis.Cause == others[0].Hypothesis.Cause
        && fits.Join(others, fit => fit.Hypothesis.Id, fit => fit.Hypothesis.Id, (own, its) => Math.Min(own.LogWeight, its.LogWeight))
            .Sum(Math.Exp) >= LeastOverlap;

    [MethodImpl(Kernel.Hot)]
    private static PlaceFit Fit(Hypothesis hypothesis, EventPoint[] points, EventFit background, double[][] rows, double floor)
    {
        Span<double> products = stackalloc double[rows.Length];
        var fit = new PlaceFit(hypothesis, double.NegativeInfinity, hypothesis.Sizes.Least, 0, 0.5);
        foreach (var point in points)
        {
            for (int i = 0; i < products.Length; i++)
            {
                products[i] = point.At(rows[i]);
            }

            var (logOdds, size) = background.With(point, products, Math.Max(fit.LogWeight - Negligible, floor));
            fit = fit.Plus(new PlaceFit(hypothesis, logOdds, size.Mean, size.Variance, point.Position));
        }

        return fit;
    }
}
