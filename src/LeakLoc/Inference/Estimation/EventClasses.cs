using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>Points that the readings cannot tell apart.</summary>
/// <param name="Point">The first, with the prior of all.</param>
/// <param name="Members">All of them.</param>
internal sealed record EventClass(EventPoint Point, List<EventPoint> Members);

/// <summary>Gathers the points that the readings cannot tell apart into classes, so that a search over sets meets each only once.</summary>
/// <remarks>
/// Distances are taken in a random projection of the whitened signatures.
/// </remarks>
internal static class EventClasses
{
    // Points whose effects are within this many standard deviations of each other are one class.
    private const double Radius = 1;

    public static EventClass[] Of(Evidence evidence)
    {
        var signatures = evidence.Signatures;
        var alike = evidence.PointsOf([.. signatures.Catalog.All.Where(each => each.Weight > 0 && signatures.IsUsable(each))])
            .GroupBy(points => (points[0].Hypothesis.Kind, points[0].Sizes, points[0].Slot)).ToList();
        return
        [
            .. ParallelLoop.Select(
                alike.Count, evidence.Threads, i => Gather([.. alike[i].SelectMany(points => points)], evidence), CancellationToken.None)
                .SelectMany(classes => classes),
        ];
    }

    [MethodImpl(Kernel.Hot)]
    private static List<EventClass> Gather(EventPoint[] points, Evidence evidence)
    {
        // Effects are compared at the size that fits best where an event alone explains the most.
        var strongest = points.MaxBy(point => point.BestGain)!;
        double reach = Radius / Math.Abs(strongest.Sizes.Best(strongest.Precision, strongest.Slope));
        var classes = new List<(double Length, double[] Sketch, List<EventPoint> Members)>();
        double[] sketch = new double[Evidence.SketchLength];
        foreach (var point in points.OrderBy(point => point.Precision))
        {
            evidence.Sketch(point.Blend, 1, sketch);
            double length = Math.Sqrt(point.Precision);
            int found = classes.Count - 1;
            while (found >= 0 && length - classes[found].Length < reach && !IsWithin(sketch, classes[found].Sketch, reach))
            {
                found--;
            }

            if (found >= 0 && length - classes[found].Length < reach)
            {
                classes[found].Members.Add(point);
            }
            else
            {
                classes.Add((length, [.. sketch], [point]));
            }
        }

        return classes.ConvertAll(each => new EventClass(
            (points[0].Slot > 0 ? each.Members.MaxBy(point => point.LogPrior)! : each.Members[0]) with
            {
                LogPrior = Math.Log(each.Members.Sum(point => Math.Exp(point.LogPrior))),
            },
            each.Members));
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
