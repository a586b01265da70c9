using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>Looks for the set of sites with the least cost. Ties go to the earlier site, so results do not depend on the threads.</summary>
/// <param name="sites">The number of sites, which are known by their indices.</param>
/// <param name="costGiven">For some sites, the costs of the layouts that each of a few other sites makes with them. Many threads ask
/// for those costs at once.</param>
/// <param name="threads">The most threads to use.</param>
/// <param name="cancellation">Stops the search.</param>
internal sealed class LayoutSearch(
    int sites, Func<int[], Func<int[], double[]>> costGiven, int threads, CancellationToken cancellation)
{
    // An exchange must gain more than round-off, or two equal sites could swap for ever.
    private const double LeastGain = 1e-6;

    // About the share of the time that the first choice takes.
    private const double GreedyShare = 0.3;

    // So many of the sites with the best estimates have their costs worked out. Neighbours are much alike, so a handful would not do.
    private const int Finalists = 32;

    // A thread takes so many sites at a time: enough to share some work, and few enough to keep all threads busy.
    private const int SitesPerTask = SequentialWhitening.MostTried;

    private readonly int[] _all = [.. Enumerable.Range(0, sites)];

    /// <summary>A cheap estimate of the costs, by which sites are screened; null to work out the cost of each.</summary>
    public Func<int[], Func<int[], double[]>>? EstimateGiven { get; init; }

    /// <summary>Takes the best next site until there are enough.</summary>
    public int[] Greedy(int count, IProgress<double>? progress) => Greedy(count, _all, progress);

    /// <summary>The same, and then exchanges.</summary>
    public int[] GreedyWithExchanges(int count, int rounds, IProgress<double>? progress) =>
        Exchange(Greedy(count, ProgressPart.Of(progress, 0, GreedyShare)), rounds, ProgressPart.Of(progress, GreedyShare, 1));

    /// <summary>The same sites, each in turn the best of those left.</summary>
    public int[] InOrderOfUse(int[] layout) => Greedy(layout.Length, [.. layout.Order()], progress: null);

    /// <summary>Moves each logger in turn to its best site, until none moves or each has had some turns.</summary>
    public int[] Exchange(int[] layout, int rounds, IProgress<double>? progress)
    {
        layout = [.. layout];
        int turns = rounds * layout.Length;
        for (int turn = 0, settled = 0; turn < turns && settled < layout.Length; turn++)
        {
            int slot = turn % layout.Length;
            int[] others = [.. layout[..slot], .. layout[(slot + 1)..]];
            int[] tried = [layout[slot], .. Screen(others, [.. _all.Except(others)]).Except([layout[slot]])];
            double[] costs = Costs(costGiven, others, tried);
            double least = costs.Min();
            if (least < costs[0] * (1 - LeastGain))
            {
                layout[slot] = tried[Array.IndexOf(costs, least)];
                settled = 0;
            }

            settled++;
            progress?.Report((turn + 1.0) / turns);
        }

        return layout;
    }

    /// <summary>The best of all sets of a size.</summary>
    public int[] Exhaustive(int count, IProgress<double>? progress)
    {
        var best = new (double Cost, int[] Layout)[sites - count + 1];
        int done = 0;
        ParallelLoop.ForEach(best.Length, threads, first =>
        {
            best[first] = count == 1 ? (costGiven([])([first])[0], [first]) : Complete([first], count);
            progress?.Report((double)Interlocked.Increment(ref done) / best.Length);
        }, cancellation);
        return best.MinBy(each => each.Cost).Layout;
    }

    private (double Cost, int[] Layout) Complete(int[] start, int count)
    {
        cancellation.ThrowIfCancellationRequested();
        int[] later = _all[(start[^1] + 1)..(sites - count + start.Length + 1)];
        if (start.Length < count - 1)
        {
            return later.Select(site => Complete([.. start, site], count)).MinBy(each => each.Cost);
        }

        double[] costs = costGiven(start)(later);
        double least = costs.Min();
        return (least, [.. start, later[Array.IndexOf(costs, least)]]);
    }

    private int[] Greedy(int count, int[] among, IProgress<double>? progress)
    {
        int[] layout = [];
        while (layout.Length < count)
        {
            int[] tried = Screen(layout, [.. among.Except(layout)]);
            double[] costs = Costs(costGiven, layout, tried);
            layout = [.. layout, tried[Array.IndexOf(costs, costs.Min())]];
            progress?.Report((double)layout.Length / count);
        }

        return layout;
    }

    // With few sites, the estimates would cost about as much as they save.
    private int[] Screen(int[] layout, int[] among) => EstimateGiven is null || among.Length <= 2 * Finalists
        ? among
        : [.. among.Zip(Costs(EstimateGiven, layout, among)).OrderBy(site => site.Second)
            .Take(Finalists).Select(site => site.First).Order()];

    private double[] Costs(Func<int[], Func<int[], double[]>> given, int[] layout, int[] among)
    {
        var cost = given(layout);
        double[] costs = new double[among.Length];
        ParallelLoop.ForEach((among.Length + SitesPerTask - 1) / SitesPerTask, threads, task =>
        {
            int first = task * SitesPerTask;
            cost(among[first..Math.Min(first + SitesPerTask, among.Length)]).CopyTo(costs, first);
        }, cancellation);
        return costs;
    }
}
