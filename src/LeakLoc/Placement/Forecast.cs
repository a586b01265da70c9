using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Placement;

/// <summary>The distance by which a search will miss, from simulated searches in the linear model, after each logger of a layout.</summary>
/// <remarks>
/// Each trial draws a flow, a position and all errors, and names the likeliest place. All stages see the same trials, so their
/// differences are far more exact than their own figures. It owes nothing to the measure by which a method chose the loggers.
/// </remarks>
internal sealed class Forecast
{
    // Twice as fine as the choice of the loggers, since only one layout is worked out.
    private const int Groups = 8;

    // The trials are shared among the places, or a sample of them, and give a mean distance to about 1%.
    private const int Trials = 64_000;
    private const int MostPlacesTried = 4096;
    private const int LeastDraws = 16;
    private const int MostDraws = 256;

    // The places that one thread works on together.
    private const int Batch = 32;

    // A leak shows when its effect is this many standard deviations of the errors.
    private const double DetectionDeviations = 3;

    // Places that only pad the vectors get a signature too large to fit anything.
    private const double PaddingSquare = 1e200;

    // A search tries a pipe at a sixth, a half and five sixths of its length.
    private const double Near = 1.0 / 6;
    private const double Far = 5.0 / 6;

    private readonly DesignPeriod _period;
    private readonly List<Stage> _stages = [];
    private readonly int _draws;

    /// <param name="period">The network, its period and the kept sensors.</param>
    /// <param name="added">The loggers to add, in turn.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Forecast(DesignPeriod period, IReadOnlyList<Sensor> added, IProgress<double>? progress, CancellationToken cancellation)
    {
        _period = period;
        Whiten(added, cancellation);
        int[] tried = period.Space.Sample(MostPlacesTried);
        _draws = Math.Clamp(Trials / tried.Length, LeastDraws, MostDraws);

        // The places of a batch share their errors, so they are taken from all over the network.
        int batches = (tried.Length + Batch - 1) / Batch, done = 0;
        var misses = new Matrix(_stages.Count, period.Places.Count);
        ParallelLoop.ForEach(batches, period.Context.Threads, batch =>
        {
            Search([.. tried.Where((_, i) => i % batches == batch)], batch, misses, cancellation);
            progress?.Report((double)Interlocked.Increment(ref done) / batches);
        }, cancellation);

        MeanDistances = [.. _stages.Select((_, stage) => tried.Average(place => misses[stage, place]))];
        Distances = [.. period.Space.Representatives(tried).Select(place => misses[_stages.Count - 1, place])];
        SmallestLeaks = [.. Distances.Select((_, place) => DetectionDeviations / Math.Sqrt(_stages[^1].Squares[1, place]))];
    }

    /// <summary>The mean over all places with the kept sensors, and then after each added logger, in m.</summary>
    public double[] MeanDistances { get; }

    /// <summary>For a leak at each place, with all sensors, in m.</summary>
    public double[] Distances { get; }

    /// <summary>The flow at each place that stands clear of the errors, in m³/s.</summary>
    public double[] SmallestLeaks { get; }

    public ImmutableArray<Warning> Warnings { get; private set; }

    private void Whiten(IReadOnlyList<Sensor> added, CancellationToken cancellation)
    {
        var kept = _period.Context.Layout.Sensors;
        int count = _period.Places.Count, padded = (count + Kernel.MaxWidth - 1) / Kernel.MaxWidth * Kernel.MaxWidth;
        double[] positions = _period.Places.Kind == PlaceKind.Pipe ? [Near, Far] : [Near];
        LeakPoint[] points =
            [.. positions.SelectMany(position => Enumerable.Range(0, count).Select(place => new LeakPoint(place, position)))];
        var observations = new Observations(_period, [.. kept, .. added], points, Groups, withErrors: true, cancellation);
        Warnings = observations.Warnings;
        var covariance = new ErrorCovariance(observations);
        covariance.Prepare(0, observations.Sensors.Length);
        var whitening = new SequentialWhitening(covariance, _period.BaselineShare, observations.Sensors.Length);

        var squares = new Matrix(3, padded);
        for (int position = 0; position < squares.Rows; position++)
        {
            squares[position][count..].Fill(PaddingSquare);
        }

        foreach (int[] sensors in added.Select((_, i) => new[] { kept.Length + i }).Prepend([.. Enumerable.Range(0, kept.Length)]))
        {
            cancellation.ThrowIfCancellationRequested();
            double[][] rows = [.. sensors.Select(whitening.Add)
                .SelectMany(block => Enumerable.Range(0, block.Rows).Select(row => block[row].ToArray()))];
            Matrix near = new(rows.Length, padded), far = new(rows.Length, padded);
            foreach (var (row, values) in rows.Index())
            {
                values.AsSpan(..count).CopyTo(near[row]);
                values.AsSpan(^count..).CopyTo(far[row]);
                for (int place = 0; place < count; place++)
                {
                    squares[0, place] += Math.Pow(near[row, place], 2);
                    squares[1, place] += Math.Pow((near[row, place] + far[row, place]) / 2, 2);
                    squares[2, place] += Math.Pow(far[row, place], 2);
                }
            }

            _stages.Add(new Stage(near, far, squares.Copy(), _period.Context.LeakFlow));
        }
    }

    private void Search(int[] places, int batch, Matrix misses, CancellationToken cancellation)
    {
        double[][] distances = [.. places.Select(_period.Space.From)];
        var search = new LinearizedTrials(places, _draws, _stages[0].Near.Columns, seed: batch);
        foreach (var (index, stage) in _stages.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            search.Add(stage);
            for (int leak = 0; leak < places.Length; leak++)
            {
                misses[index, places[leak]] = stage.Near.Rows == 0 ? distances[leak].Average() : Enumerable.Range(0, _draws).Average(draw =>
                {
                    double flow = stage.Range.At(((draw / (double)_draws) + LowDiscrepancySequence.Offset(places[leak])) % 1);
                    double share = (LowDiscrepancySequence.Offset(draw + batch) - Near) / (Far - Near);
                    return distances[leak][search.MostProbablePlace(stage, leak, flow * (1 - share), flow * share, draw)];
                });
            }
        }
    }
}
