using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Pressures;

/// <summary>
/// Unit vectors in nested clusters, so that the one nearest to another is found without looking at most of them. Immutable.
/// </summary>
/// <remarks>A cluster is opened only if one of its members could beat the best so far. The answer is that of a full search.</remarks>
internal sealed class DirectionTree
{
    private const double WidestRadius = 0.5, LeastRadius = 1e-3;
    private const int LargestLeaf = 64;

    private readonly Matrix _leaders;
    private readonly double[] _reach;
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
            : Gather(directions, rows, radius);
        _leaders = new Matrix(directions.Columns, clusters.Count);
        foreach (var (index, members) in clusters.Index())
        {
            for (int column = 0; column < directions.Columns; column++)
            {
                _leaders[column, index] = directions[members[0], column];
            }
        }

        _reach = [.. clusters.Select(members => members.Max(row => Distance(directions[row], directions[members[0]])))];
        _clusters = [.. clusters.Select(members => members.Count > 1 ? new DirectionTree(directions, members, radius / 2.5) : null)];
    }

    /// <summary>The largest product of any of the vectors with a unit vector, or a given value if that is larger.</summary>
    [MethodImpl(Kernel.Hot)]
    public double LargestProduct(ReadOnlySpan<double> vector, double best = -1)
    {
        Span<double> products = _reach.Length <= 1024 ? stackalloc double[_reach.Length] : new double[_reach.Length];
        for (int column = 0; column < vector.Length; column++)
        {
            Dense.AddScaled(products, vector[column], _leaders[column]);
        }

        foreach (double product in products)
        {
            best = double.MaxNative(best, product);
        }

        for (int index = 0; index < products.Length; index++)
        {
            if (products[index] + _reach[index] > best && _clusters[index] is { } cluster)
            {
                best = cluster.LargestProduct(vector, best);
            }
        }

        return best;
    }

    private static double Distance(ReadOnlySpan<double> a, ReadOnlySpan<double> b) =>
        Math.Sqrt(Math.Max(Dense.Dot(a, a) + Dense.Dot(b, b) - (2 * Dense.Dot(a, b)), 0));

    // Each joins a cluster whose first member is within the radius. Rows in turn are alike, so the last one's cluster is tried first.
    private static List<List<int>> Gather(Matrix directions, List<int> rows, double radius)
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
