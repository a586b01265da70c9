using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Pressures;

/// <summary>
/// Unit vectors in nested clusters, so that the one nearest to another is found without looking at most of them. Immutable.
/// </summary>
/// <remarks>A cluster is opened only if one of its members could beat the best so far. The answer is that of a full search.</remarks>
internal sealed class DirectionTree
{
    // The radius of the clusters shrinks by a ratio from level to level, until they are as quick to search in full. Only speed depends on
    // it.
    private const double WidestRadius = 0.5;
    private const double RadiusRatio = 2.5;
    private const double LeastRadius = 1e-3;
    private const int LargestLeaf = 64;
    private const int MostOnStack = 1024;

    private readonly Matrix _centres;
    private readonly double[] _radii;
    private readonly DirectionTree?[] _clusters;

    /// <param name="directions">A row for each.</param>
    public DirectionTree(Matrix directions)
        : this(directions, [.. Enumerable.Range(0, directions.Rows)], WidestRadius)
    {
    }

    private DirectionTree(Matrix directions, List<int> rows, double radius)
    {
        var clusters = rows.Count <= LargestLeaf || radius < LeastRadius
            ? rows.ConvertAll<List<int>>(row => [row])
            : Cluster(directions, rows, radius);
        _centres = new Matrix(directions.Columns, clusters.Count);
        foreach (var (index, members) in clusters.Index())
        {
            for (int column = 0; column < directions.Columns; column++)
            {
                _centres[column, index] = directions[members[0], column];
            }
        }

        _radii = [.. clusters.Select(members => members.Max(row => Distance(directions[row], directions[members[0]])))];
        _clusters =
            [.. clusters.Select(members => members.Count > 1 ? new DirectionTree(directions, members, radius / RadiusRatio) : null)];
    }

    /// <summary>The largest product of any of the vectors with a unit vector, or a given value if that is larger.</summary>
    [MethodImpl(Kernel.Hot)]
    public double LargestProduct(ReadOnlySpan<double> vector, double best = -1)
    {
        Span<double> products = _radii.Length <= MostOnStack ? stackalloc double[_radii.Length] : new double[_radii.Length];
        for (int column = 0; column < vector.Length; column++)
        {
            Dense.AddScaled(products, vector[column], _centres[column]);
        }

        foreach (double product in products)
        {
            best = double.MaxNative(best, product);
        }

        for (int index = 0; index < products.Length; index++)
        {
            if (products[index] + _radii[index] > best && _clusters[index] is { } cluster)
            {
                best = cluster.LargestProduct(vector, best);
            }
        }

        return best;
    }

    private static double Distance(ReadOnlySpan<double> a, ReadOnlySpan<double> b) =>
        Math.Sqrt(Math.Max(Dense.Dot(a, a) + Dense.Dot(b, b) - (2 * Dense.Dot(a, b)), 0));

    // Each joins a cluster whose first member is within the radius. Rows in turn are alike, so the last one's cluster is tried first.
    private static List<List<int>> Cluster(Matrix directions, List<int> rows, double radius)
    {
        var clusters = new List<List<int>>();
        List<int>? last = null;
        foreach (int row in rows)
        {
            bool IsNear(List<int> members) => Distance(directions[row], directions[members[0]]) <= radius;
            last = last is not null && IsNear(last) ? last : clusters.Find(IsNear);
            if (last is null)
            {
                clusters.Add(last = []);
            }

            last.Add(row);
        }

        return clusters;
    }
}
