namespace LeakLoc.Numerics;

/// <summary>Ward's clustering: it merges the two groups whose union adds least to the sum of squares, until few enough are left.</summary>
internal static class WardClustering
{
    /// <summary>The indices of the points in each group, rising. The groups are in the order of their first points.</summary>
    public static int[][] Group(IReadOnlyList<double[]> points, int most)
    {
        List<int>?[] members = [.. points.Select((_, i) => new List<int> { i })];
        double[][] means = [.. points.Select(point => (double[])point.Clone())];
        var nearest = new (double Loss, int Other)[points.Count];
        for (int group = 0; group < points.Count && points.Count > most; group++)
        {
            nearest[group] = Nearest(group);
        }

        for (int left = points.Count; left > most; left--)
        {
            int chosen = Enumerable.Range(0, points.Count).Where(group => members[group] is not null).MinBy(group => nearest[group].Loss);
            int kept = Math.Min(chosen, nearest[chosen].Other);
            int merged = Math.Max(chosen, nearest[chosen].Other);
            double share = (double)members[merged]!.Count / (members[kept]!.Count + members[merged]!.Count);
            Dense.Scale(means[kept], 1 - share);
            Dense.AddScaled(means[kept], share, means[merged]);
            members[kept]!.AddRange(members[merged]!);
            members[merged] = null;

            // A merged group is never nearer to a third than the nearer of its parts was, so other neighbours stand.
            for (int group = 0; group < points.Count; group++)
            {
                if (members[group] is not null && (group == kept || nearest[group].Other == kept || nearest[group].Other == merged))
                {
                    nearest[group] = Nearest(group);
                }
            }
        }

        return [.. members.OfType<List<int>>().Select(group => group.Order().ToArray())];

        (double Loss, int Other) Nearest(int group)
        {
            var best = (Loss: double.PositiveInfinity, Other: -1);
            for (int other = 0; other < points.Count; other++)
            {
                if (other != group && members[other] is { } those)
                {
                    double loss = SquaredDistance(means[group], means[other]) / ((1.0 / members[group]!.Count) + (1.0 / those.Count));
                    best = loss < best.Loss ? (loss, other) : best;
                }
            }

            return best;
        }
    }

    private static double SquaredDistance(double[] a, double[] b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += (a[i] - b[i]) * (a[i] - b[i]);
        }

        return sum;
    }
}
