using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>Gathers the points that the readings cannot tell apart into classes, so that a search over sets meets each only once.</summary>
/// <remarks>
/// A class is its first point, with the prior of all. Distances are taken in a random projection of the whitened signatures.
/// </remarks>
internal static class EventClasses
{
    private const int Dimensions = 24;

    // Points whose effects are within this many standard deviations of each other are one class.
    private const double Radius = 1;

    public static EventPoint[] Of(Evidence evidence)
    {
        var projection = new Matrix(Dimensions, evidence.Residuals.Length);
        var random = new RandomStream(seed: 0, trial: 0, purpose: 0);
        for (int row = 0; row < Dimensions; row++)
        {
            random.Fill(projection[row], normal: true);
        }

        projection.Scale(1 / Math.Sqrt(Dimensions));
        var sketches = new double[]?[evidence.ColumnCount];
        return
        [
            .. evidence.Signatures.Catalog.All.Where(hypothesis => hypothesis.Weight > 0 && evidence.Signatures.IsUsable(hypothesis))
                .SelectMany(evidence.PointsOf).GroupBy(point => (point.Hypothesis.Kind, point.Sizes))
                .SelectMany(alike => Gather([.. alike], column => sketches[column] ??= projection.Times(evidence.Column(column)))),
        ];
    }

    [MethodImpl(Kernel.Hot)]
    private static IEnumerable<EventPoint> Gather(EventPoint[] points, Func<int, double[]> sketchOf)
    {
        // Effects are compared at the size that fits best where an event alone explains the most.
        var strongest = points.MaxBy(point =>
            point.Sizes.Best(point.Precision, point.Slope) is var size ? size * (point.Slope - (point.Precision * size / 2)) : 0)!;
        double reach = Radius / Math.Abs(strongest.Sizes.Best(strongest.Precision, strongest.Slope));
        var classes = new List<(EventPoint First, double Length, double[] Sketch, double Prior)>();
        foreach (var point in points.OrderBy(point => point.Precision))
        {
            double[] sketch = new double[Dimensions];
            Dense.AddScaled(sketch, 1 - point.Position, sketchOf(point.Ends.Start));
            Dense.AddScaled(sketch, point.Position, sketchOf(point.Ends.End));
            double length = Math.Sqrt(point.Precision);
            int found = classes.Count - 1;
            while (found >= 0 && length - classes[found].Length < reach && !IsWithin(sketch, classes[found].Sketch, reach))
            {
                found--;
            }

            if (found >= 0 && length - classes[found].Length < reach)
            {
                CollectionsMarshal.AsSpan(classes)[found].Prior += Math.Exp(point.LogPrior);
            }
            else
            {
                classes.Add((point, length, sketch, Math.Exp(point.LogPrior)));
            }
        }

        return classes.Select(each => each.First with { LogPrior = Math.Log(each.Prior) });
    }

    [MethodImpl(Kernel.Inline)]
    private static bool IsWithin(double[] a, double[] b, double reach)
    {
        double left = reach * reach;
        for (int i = 0; i < a.Length && left > 0; i++)
        {
            left -= (a[i] - b[i]) * (a[i] - b[i]);
        }

        return left > 0;
    }
}
