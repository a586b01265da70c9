using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>The evidence for every place under one linear model, with the places that matter simulated in full.</summary>
internal sealed class Posterior
{
    private const int PlacesPerBatch = 8;
    private const int MostSimulated = 96;

    // A large network gets fewer simulations, so that a case stays within seconds. The unit is a link at one solve of one leak.
    private const double SimulationBudget = 4e7;

    // Simulating stops once the places that were only linearized hold less than this, or once it changes the fit by less than this χ².
    private const double NegligibleProbability = 0.02;
    private const double NegligibleCorrection = 0.02;

    private const double OnsetCharge = 7;
    private const double OnsetPriority = 2;

    private readonly LeakProblem _problem;
    private readonly LinearModel _model;
    private readonly Places _places;
    private readonly (int Start, int End)[] _ends;
    private readonly Dictionary<int, Matrix[]> _corrections = [];
    private readonly Matrix _residuals;

    public Posterior(LeakProblem problem, LinearModel model)
    {
        (_problem, _model, _residuals) = (problem, model, model.Residuals());
        _places = problem.Context.PlacesOf(problem.Options.Candidates);
        _ends = [.. Enumerable.Range(0, _places.Count).Select(place => problem.Context.Columns.Of(_places, place))];
        (Fits, Flows) = (new PlaceFit[_places.Count], problem.LeakFlow);
        Columns = new Products([], [], []);
    }

    public PlaceFit[] Fits { get; }

    /// <summary>The prior's range of flows.</summary>
    public FlowRange Flows { get; set; }

    /// <summary>The products of the leak columns.</summary>
    public Products Columns { get; private set; }

    /// <summary>The most, as a χ², by which a simulated place's effect differs from the linear one.</summary>
    public double LargestCorrection { get; private set; }

    /// <summary>The likeliest place.</summary>
    public int Best { get; private set; }

    /// <summary>The logarithm of the odds of a leak somewhere against none, from even odds.</summary>
    public double LogOdds => Fits[Best].LogEvidence + Math.Log(Weights().Average());

    /// <summary>The linear signature of the likeliest leak.</summary>
    public Matrix BestSignature => _model.Signature(_ends[Best], Fits[Best].BestPosition);

    private bool ArePipes => _places.Kind == PlaceKind.Pipe;

    /// <summary>Each place's evidence against the best one's.</summary>
    public double[] Weights(double temperature = 1) =>
        Array.ConvertAll(Fits, fit => Weight((Fits[Best].LogEvidence - fit.LogEvidence) / temperature));

    /// <summary>The likeliest leak, for the solver.</summary>
    public PlacedLeak BestLeak() => new(LeakAt(Best, Fits[Best].BestPosition), _ends[Best]);

    /// <summary>The likeliest leak's effect on the readings.</summary>
    public Matrix BestEffect()
    {
        var effect = new Matrix(_residuals.Rows, _residuals.Columns).AddScaled(Fits[Best].BestFlow, BestSignature);
        var corrections = _corrections.GetValueOrDefault(Best, []);
        double[] weights = new double[2 + corrections.Length];
        PlaceFit.Weights(Fits[Best].BestPosition, weights);
        for (int i = 0; i < corrections.Length; i++)
        {
            effect.AddScaled(weights[2 + i], corrections[i]);
        }

        return effect;
    }

    /// <summary>The residuals less the likeliest leak.</summary>
    public Matrix Leftover() => _residuals.Copy().AddScaled(-1, BestEffect());

    /// <summary>Another start for the likeliest leak, with at least a few instants after it.</summary>
    public Remedy BetterOnset(StackedCovariance covariance)
    {
        const int MostTried = 48, LeastRunning = 3;
        int count = _residuals.Rows, stride = Math.Max(1, count / MostTried), now = _model.Onset;
        int[] onsets = [.. Enumerable.Range(0, Math.Max(0, count - LeastRunning + 1))
            .Where(onset => onset % stride == 0 || Math.Abs(onset - now) < stride).Prepend(now)];
        var signature = _model.Signature(_ends[Best], Fits[Best].BestPosition, onset: 0);
        var columns = new Matrix[count];
        for (int instant = 0; instant < count; instant++)
        {
            var started = new Matrix(1, onsets.Length);
            Array.ConvertAll(onsets, onset => instant >= onset ? 1.0 : 0).CopyTo(started[0]);
            var response = new Matrix(1, signature.Columns);
            signature[instant].CopyTo(response[0]);
            columns[instant] = new Matrix(signature.Columns, onsets.Length).AddTransposedProduct(1, response, started);
        }

        var products = covariance.Scan(columns, [], _residuals);
        double[] gains =
            [.. products.WithResidual.Zip(products.Self, (along, self) => along > 0 && self > 0 ? along * along / self / 2 : 0)];
        int best = Array.IndexOf(gains, gains.Max());

        // A late start also looks like a swing of the sensors, which is free to fit better than a leak at a place that is still wrong.
        return new Remedy(OnsetPriority * (gains[best] - gains[0] - (now == 0 ? OnsetCharge + Math.Log(count) : 1)), () =>
        {
            _model.Onset = onsets[best];
            _corrections.Clear();
        });
    }

    /// <summary>Scores every place under a covariance.</summary>
    /// <param name="covariance">The covariance.</param>
    /// <param name="simulate">Whether the likeliest places are simulated, until those that are not hardly matter.</param>
    /// <param name="cancellation">Stops the work.</param>
    public void Score(StackedCovariance covariance, bool simulate, CancellationToken cancellation)
    {
        Columns = covariance.Scan(_model.Leak, ArePipes ? _ends : [], _residuals);
        for (int place = 0; place < Fits.Length; place++)
        {
            var (start, end) = _ends[place];
            double cross = ArePipes ? Columns.Pairs[place] : Columns.Self[start];
            Fits[place] = PlaceFit.Integrate(
                [Columns.Self[start], cross, cross, Columns.Self[end]],
                    [Columns.WithResidual[start], Columns.WithResidual[end]], Flows, ArePipes);
        }

        LargestCorrection = Correct(covariance, [.. _corrections.Keys]);
        double cost = (ArePipes ? 3.0 : 1) * _problem.Record.Timeline.Solves * _problem.Context.Prepared.LinkCount;
        int most = (int)Math.Clamp(SimulationBudget / cost, 2 * PlacesPerBatch, MostSimulated);
        while (simulate && _corrections.Count < most && (_corrections.Count == 0 || LargestCorrection > NegligibleCorrection))
        {
            double[] weights = Weights();
            int[] open = [.. Enumerable.Range(0, Fits.Length).Where(place => !_corrections.ContainsKey(place))
                .OrderByDescending(place => weights[place])];

            // A linear fit can be off by about the size of the corrections, so a place that close to the best may yet win.
            double doubt = Math.Exp(Math.Min(Math.Sqrt(LargestCorrection), 30));
            if (open.Sum(place => weights[place]) * doubt < NegligibleProbability * weights.Sum() && _corrections.Count > 0)
            {
                break;
            }

            int[] batch = open[..Math.Min(open.Length, PlacesPerBatch)];
            Simulate(batch, cancellation);
            LargestCorrection = Math.Max(LargestCorrection, Correct(covariance, batch));
        }
    }

    // Hopeless places keep their order instead of all underflowing to a tie at zero.
    private static double Weight(double deficit) => Math.Exp(deficit < 600 ? -deficit : -700 + (100 * 600 / deficit));

    private LeakSpec LeakAt(int place, double position)
    {
        double flow = Fits[place].BestFlow;
        var spec = new LeakSpec(_places.Kind, _places.Indices[place], flow, position) { Start = _model.OnsetTime };
        if (_model.Shape is not { } shape)
        {
            return spec;
        }

        // A tank or reservoir has no pressure to go by, so a pipe to one has that of its other end.
        var columns = _problem.Context.Columns;
        var (start, end) = _ends[place];
        double root = double.Lerp(
            shape.MeanRoot[columns.Junction(start) < 0 ? end : start], shape.MeanRoot[columns.Junction(end) < 0 ? start : end], position);
        bool hasPressure = root * root > 2 * OrificeShape.LeastPressure;
        return !hasPressure ? spec
            : columns.Junction(start) < 0 || columns.Junction(end) < 0 || start >= _problem.Context.Prepared.NodeCount
            ? spec with { Type = LeakType.Orifice }
            : spec with { Type = LeakType.Orifice, Coefficient = flow / root };
    }

    // What the linear model misses of each leak's effect, at the flow that fits it best.
    private void Simulate(int[] places, CancellationToken cancellation)
    {
        double[] positions = ArePipes ? [.. PlaceFit.SimulatedPositions] : [0.5];
        LeakSpec[] leaks = [.. places.SelectMany(place => positions.Select(position => LeakAt(place, position)))];
        var corrections = new Matrix[leaks.Length];
        LeakRuns.ForEach(_problem.Context, _problem.Record.Timeline, _model.Tuning, leaks, _problem.Threads, (i, run) =>
        {
            var signature = _model.Signature(_ends[places[i / positions.Length]], leaks[i].Position);
            corrections[i] = run.Readings.AddScaled(-1, _model.Unleaked)
                .AddScaled(-run.MeanFlow * signature.Rows / (signature.Rows - _model.Onset), signature);
            for (int instant = 0; instant < run.Readings.Rows; instant++)
            {
                foreach (ref double value in corrections[i][instant])
                {
                    value = double.IsFinite(value) ? value : 0;
                }
            }
        }, cancellation);
        for (int i = 0; i < places.Length; i++)
        {
            _corrections[places[i]] = corrections[(i * positions.Length)..((i + 1) * positions.Length)];
        }
    }

    // Scores simulated places again, and gives the largest χ² of their corrections.
    private double Correct(StackedCovariance covariance, int[] places)
    {
        int size = ArePipes ? 5 : 3;
        double largest = 0;
        if (places.Length > 0)
        {
            Matrix[] vectors = [.. places.SelectMany(
                place => (Matrix[])[_model.Signature(_ends[place], 0), _model.Signature(_ends[place], 1), .. _corrections[place]])];
            (int, int)[] pairs =
                [.. Enumerable.Range(0, vectors.Length * size).Select(i => (i / size, (i / size / size * size) + (i % size)))];
            var products = covariance.Scan(
                [.. Enumerable.Range(0, _residuals.Rows).Select(instant => AsColumns(vectors, instant))], pairs, _residuals);
            for (int i = 0; i < places.Length; i++)
            {
                Fits[places[i]] = PlaceFit.Integrate(
                    products.Pairs.AsSpan(i * size * size, size * size), products.WithResidual.AsSpan(i * size, size), Flows, ArePipes);
                largest = Math.Max(largest, products.Self[((i * size) + 2)..((i + 1) * size)].Max());
            }
        }

        Best = Enumerable.Range(0, Fits.Length).MaxBy(place => Fits[place].LogEvidence);
        return largest;
    }

    private Matrix AsColumns(Matrix[] vectors, int instant)
    {
        var columns = new Matrix(_residuals.Columns, vectors.Length);
        for (int column = 0; column < vectors.Length; column++)
        {
            for (int sensor = 0; sensor < columns.Rows; sensor++)
            {
                columns[sensor, column] = vectors[column][instant, sensor];
            }
        }

        return columns;
    }
}
