using System.Runtime.CompilerServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>
/// A smooth, cheap stand-in for the distance by which a search misses: how far away the places are that look like the leak's.
/// </summary>
/// <remarks>
/// A leak of flow q at place p is mistaken for place r with a weight that falls with Δ², the least squared distance between q times p's
/// whitened signature and r's at any flow that is sought. The cost is the weighted mean distance from p, averaged over places and
/// flows.
/// </remarks>
internal sealed class ConfusionCost
{
    private readonly SequentialWhitening _whitening;
    private readonly int _threads;
    private readonly ConfusionStrip[] _strips;
    private readonly double[] _squares;
    private readonly FurtherRows _alone;
    private readonly ScratchPool<Matrix> _stripScratch;
    private readonly ScratchPool<(Matrix[] Rows, FurtherRows[] Sites)> _siteScratch;

    /// <param name="whitening">The signatures of the places. This cost has it to itself.</param>
    /// <param name="distances">From each place to each.</param>
    /// <param name="range">The flows that a leak may have.</param>
    /// <param name="threads">The most threads to use.</param>
    public ConfusionCost(SequentialWhitening whitening, Matrix distances, FlowRange range, int threads)
    {
        int places = distances.Rows;
        (_whitening, _threads, _squares, _alone) = (whitening, threads, new double[places], new FurtherRows(places, rows: 0));
        _strips =
            [.. Enumerable.Range(0, places).Chunk(ConfusionStrip.Size).Select(strip => new ConfusionStrip(distances, strip[0], range))];
        _stripScratch = new(() => new Matrix(places, ConfusionStrip.Size));
        _siteScratch = new(() => (
            whitening.NewRows(),
            [.. Enumerable.Range(0, SequentialWhitening.MostTried).Select(_ => new FurtherRows(places, whitening.RowsPerSensor))]));
    }

    /// <summary>
    /// The costs, in m, of some sensors with each of some further ones. Many threads may ask at once, until this is called again.
    /// </summary>
    public Func<int[], double[]> Given(int[] sensors, CancellationToken cancellation)
    {
        var known = _whitening.Hold(sensors);
        Array.Clear(_squares);
        foreach (var rows in known)
        {
            for (int row = 0; row < rows.Rows; row++)
            {
                Dense.AddProduct(_squares, 1, rows[row], rows[row]);
            }
        }

        _alone.Set(_squares, parts: [], first: 0, count: 0);
        ParallelLoop.ForEach(_strips.Length, _threads, strip =>
        {
            var scratch = _stripScratch.Rent();
            _strips[strip].Prepare(known, _alone, scratch);
            _stripScratch.Return(scratch);
        }, cancellation);
        return Costs;
    }

    // A few sites go through each strip together, while it is in the cache.
    [MethodImpl(Kernel.Hot)]
    private double[] Costs(int[] sites)
    {
        double[] costs = new double[sites.Length];
        var (rows, further) = _siteScratch.Rent();
        for (int first = 0; first < sites.Length; first += further.Length)
        {
            int count = Math.Min(further.Length, sites.Length - first);
            _whitening.Try(sites.AsSpan(first, count), rows);
            for (int site = 0; site < count; site++)
            {
                further[site].Set(_squares, rows, site * _whitening.Groups, _whitening.Groups);
            }

            foreach (var strip in _strips)
            {
                for (int site = 0; site < count; site++)
                {
                    costs[first + site] += strip.Sum(further[site]) / (ConfusionStrip.Flows * _squares.Length);
                }
            }
        }

        _siteScratch.Return((rows, further));
        return costs;
    }
}
