using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>Explains the residuals by up to five leaks at junctions, to learn where all but the largest may be.</summary>
/// <remarks>
/// It is a Gibbs sampler on the linear model: each leak in turn is moved or removed, with the others' flows refitted. It starts hot,
/// since the best single leak often lies between two real ones. The seed is fixed, so results repeat.
/// </remarks>
internal sealed class OtherLeaks
{
    private const int Slots = 5;
    private const int CoolingSweeps = 25;
    private const int SamplingSweeps = 40;

    // The odds of each further leak, beforehand.
    private const double Odds = 0.3;

    // The other leaks are only linearized, so their places are taken to be less sure than the fit says.
    private const double FinalTemperature = 2;

    private readonly LinearModel _model;
    private readonly StackedCovariance _covariance;
    private readonly Products _columns;
    private readonly Dictionary<int, double[]> _gram = [];
    private readonly double[] _weights;

    /// <param name="model">The case.</param>
    /// <param name="covariance">Its covariance, with no other leaks in it.</param>
    /// <param name="columns">The products of the leak columns under it.</param>
    /// <param name="misfit">About how much log-likelihood one leak leaves to gain.</param>
    public OtherLeaks(LinearModel model, StackedCovariance covariance, Products columns, double misfit)
    {
        (_model, _covariance, _columns) = (model, covariance, columns);
        _weights = new double[model.Context.Prepared.JunctionCount];
        Variance = new double[model.Context.Columns.Count];
        var random = new RandomStream(seed: 0, trial: 0, purpose: 0);
        int[] places = [.. Enumerable.Repeat(-1, Slots)];
        var largestFlows = new List<double>();
        for (int sweep = -CoolingSweeps; sweep < SamplingSweeps; sweep++)
        {
            double temperature =
                FinalTemperature * Math.Pow(Math.Max(misfit / FinalTemperature, 1), Math.Max(-sweep, 0) / (double)CoolingSweeps);
            for (int slot = 0; slot < Slots; slot++)
            {
                places[slot] = Draw([.. places.Where((place, other) => other != slot && place >= 0)], temperature, random.Uniform());
            }

            var (leaks, fit) = Fit([.. places.Where(place => place >= 0)]);
            if (sweep >= 0 && leaks.Length > 0)
            {
                largestFlows.Add(leaks[0].Flow);
                Array.ForEach(leaks[1..], leak => Variance[leak.Junction] += leak.Flow * leak.Flow / SamplingSweeps);
                (Best, LogLikelihood) = Charged(leaks, fit) > Charged(Best, LogLikelihood) ? (leaks, fit) : (Best, LogLikelihood);
            }
        }

        LargestFlow = largestFlows.Count > 0 ? largestFlows.Order().ElementAt(largestFlows.Count / 2) : 0;
    }

    /// <summary>What each further leak must gain to be believed.</summary>
    public static double Charge => 7;

    /// <summary>The mean square of the flow lost at each leak column by leaks other than the largest.</summary>
    public double[] Variance { get; }

    /// <summary>The median flow of the largest leak.</summary>
    public double LargestFlow { get; }

    /// <summary>The best explanation that was seen, largest leak first.</summary>
    public (int Junction, double Flow)[] Best { get; } = [];

    /// <summary>Its log-likelihood against no leak.</summary>
    public double LogLikelihood { get; }

    private static double Charged((int, double)[] leaks, double fit) => fit - (Charge * leaks.Length);

    private double[] GramRow(int junction)
    {
        if (!_gram.TryGetValue(junction, out double[]? row))
        {
            _gram[junction] = row = StackedCovariance.Correlate(_model.Leak, _covariance.Weigh(_model.Signature((junction, junction), 0)));
        }

        return row;
    }

    // The inverse of the leaks' Gram matrix, and their least-squares flows.
    private (Matrix Inverse, double[] Flows) Solve(int[] places)
    {
        var gram = new Matrix(places.Length, places.Length);
        for (int row = 0; row < places.Length; row++)
        {
            Array.ConvertAll(places, place => GramRow(places[row])[place]).CopyTo(gram[row]);
        }

        var half = gram.Cholesky().InverseOfLower();
        var inverse = gram.Clear().AddTransposedProduct(1, half, half);
        return (inverse, inverse.Times(Array.ConvertAll(places, place => _columns.WithResidual[place])));
    }

    private ((int Junction, double Flow)[] Leaks, double LogLikelihood) Fit(int[] places)
    {
        double[] flows = Solve(places).Flows;
        return flows.Any(flow => flow <= 0)
            ? Fit([.. places.Where((_, i) => flows[i] > 0)])
            : ([.. places.Zip(flows).OrderByDescending(leak => leak.Second)],
                places.Zip(flows).Sum(leak => _columns.WithResidual[leak.First] * leak.Second) / 2);
    }

    // A junction for one leak, or -1 for none, given the others.
    [MethodImpl(Kernel.Hot)]
    private int Draw(int[] others, double temperature, double uniform)
    {
        var (inverse, flows) = Solve(others);
        double[][] rows = Array.ConvertAll(others, GramRow);
        var range = _model.Context.LeakFlow;
        double none = Math.Log(_weights.Length * (1 + Math.Log(range.Max / range.Min)) / Odds), peak = none;
        Span<double> shared = stackalloc double[others.Length], displaced = stackalloc double[others.Length];
        for (int junction = 0; junction < _weights.Length; junction++)
        {
            double slope = _columns.WithResidual[junction], curvature = _columns.Self[junction];
            for (int other = 0; other < others.Length; other++)
            {
                shared[other] = rows[other][junction];
            }

            for (int other = 0; other < others.Length; other++)
            {
                displaced[other] = Dense.Dot(shared, inverse[other]);
                slope -= shared[other] * flows[other];
                curvature -= shared[other] * displaced[other];
            }

            double flow = slope / curvature;
            bool possible = curvature > 1e-6 * _columns.Self[junction] && flow > 0 && flow <= range.Max;
            for (int other = 0; other < others.Length; other++)
            {
                possible &= flows[other] - (flow * displaced[other]) > 0;
            }

            // Laplace's approximation of the integral over a log-uniform flow.
            _weights[junction] = possible
                ? (slope * flow / 2 / temperature) + Math.Min(Math.Log(Math.Sqrt(2 * Math.PI * temperature / curvature) / flow), 0)
                : double.NegativeInfinity;
            peak = Math.Max(peak, _weights[junction]);
        }

        double total = Math.Exp(none - peak);
        foreach (ref double weight in _weights.AsSpan())
        {
            total += weight = Math.Exp(weight - peak);
        }

        double left = uniform * total;
        return Array.FindIndex(_weights, weight => (left -= weight) < 0);
    }
}
