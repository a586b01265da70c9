using System.Collections.Immutable;
using System.Runtime.CompilerServices;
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

    private readonly DesignPeriod _period;
    private readonly List<ForecastStage> _stages = [];

    // The places in the order that the stages have them in: that of a walk through the network.
    private readonly int[] _tour;
    private readonly int _draws;

    /// <param name="period">The network, its period and the kept sensors.</param>
    /// <param name="added">The loggers to add, in turn.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Forecast(DesignPeriod period, IReadOnlyList<Sensor> added, IProgress<double>? progress, CancellationToken cancellation)
    {
        (_period, _tour) = (period, period.Space.Sample(period.Places.Count));
        int[] rank = [.. Enumerable.Range(0, _tour.Length)];
        Array.Sort([.. _tour], rank);
        Whiten(added, cancellation);
        int[] tried = period.Space.Sample(MostPlacesTried);
        _draws = Math.Clamp(Trials / tried.Length, LeastDraws, MostDraws);

        // The places of a batch share their errors, so they are taken from all over the network.
        int batches = (tried.Length + Batch - 1) / Batch, done = 0;
        var misses = new Matrix(_stages.Count, period.Places.Count);
        var scratch = new ScratchPool<(LinearizedTrials, Matrix)>(
            () => (new LinearizedTrials(Batch, _draws, _stages[0].Blocks, Kernel.BestWidth), new Matrix(Batch, _tour.Length)));
        ParallelLoop.ForEach(batches, period.Context.Threads, batch =>
        {
            var (trials, distances) = scratch.Rent();
            int[] leaks = [.. tried.Where((_, i) => i % batches == batch).Select(place => rank[place])];
            Search(leaks, batch, trials, distances, misses, cancellation);
            scratch.Return((trials, distances));
            progress?.Report((double)Interlocked.Increment(ref done) / batches);
        }, cancellation);

        MeanDistances = [.. _stages.Select((_, stage) => tried.Average(place => misses[stage, place]))];
        Distances = [.. period.Space.Representatives(tried).Select(place => misses[_stages.Count - 1, place])];
        SmallestLeaks = Array.ConvertAll(rank, place => DetectionDeviations / _stages[^1].Norm(place));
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
        double[] positions = _period.Places.Kind == PlaceKind.Pipe ? [ForecastStage.Near, ForecastStage.Far] : [ForecastStage.Near];
        LeakPoint[] points = [.. positions.SelectMany(position => _tour.Select(place => new LeakPoint(place, position)))];
        var observations = new Observations(_period, [.. kept, .. added], points, Groups, withErrors: true, cancellation);
        Warnings = observations.Warnings;
        var covariance = new ErrorCovariance(observations);
        covariance.Prepare(0, observations.Sensors.Length);
        var whitening = new SequentialWhitening(covariance, _period.BaselineShare, observations.Sensors.Length);
        foreach (int[] sensors in added.Select((_, i) => new[] { kept.Length + i }).Prepend([.. Enumerable.Range(0, kept.Length)]))
        {
            cancellation.ThrowIfCancellationRequested();
            _stages.Add(new ForecastStage(_stages.LastOrDefault(), whitening.Add(sensors), _tour.Length, _period.Context.LeakFlow));
        }
    }

    // The leaks are known by their steps on the tour.
    [MethodImpl(Kernel.Hot)]
    private void Search(int[] leaks, int batch, LinearizedTrials trials, Matrix distances, Matrix misses, CancellationToken cancellation)
    {
        var flows = new Matrix(leaks.Length, _draws);
        double[] positions = [.. Enumerable.Range(batch, _draws).Select(LowDiscrepancySequence.Offset)];
        for (int leak = 0; leak < leaks.Length; leak++)
        {
            int place = _tour[leaks[leak]];
            _period.Space.From(place, _tour, distances[leak]);
            for (int draw = 0; draw < _draws; draw++)
            {
                flows[leak, draw] = _period.Context.LeakFlow.At(((draw / (double)_draws) + LowDiscrepancySequence.Offset(place)) % 1);
            }
        }

        trials.Begin(leaks, seed: batch);
        foreach (var (index, stage) in _stages.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            trials.Add(stage);
            bool isGuess = stage.Signatures.Rows == 0;
            for (int leak = 0; leak < leaks.Length; leak++)
            {
                double sum = 0;
                for (int draw = 0; draw < _draws && !isGuess; draw++)
                {
                    sum += distances[leak, trials.MostProbablePlace(stage, leak, flows[leak, draw], positions[draw], draw)];
                }

                misses[index, _tour[leaks[leak]]] = isGuess ? Dense.Sum(distances[leak]) / _tour.Length : sum / _draws;
            }
        }
    }
}
