using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>How much of a search area further readings should leave, from simulated updates of its probabilities.</summary>
/// <remarks>
/// At a place with fitted flow q, of variance v, and new whitened signature s, the new readings z are normal with mean q·s and covariance
/// I + v·s·sᵀ. With e = z − q·s, their log-likelihood is −(eᵀe − v·(sᵀe)²/(1 + v·sᵀs) + ln(1 + v·sᵀs))/2.
/// All sites see the same trials, so their differences are far more exact than their own figures.
/// </remarks>
internal sealed class AreaForecast
{
    // These give the mean area to about a twentieth.
    private const int Trials = 192;

    // A place this far below the likeliest, in the logarithm of probability, is in no search area.
    private const double Negligible = -12;

    // A leak that shows at all has its flow known to about this share, even where the linear model says that it does not show.
    private const double MostFlowError = 0.5;

    private readonly PosteriorSample _places;
    private readonly double _confidence;
    private readonly double[] _flowVariances;
    private readonly double[] _logPriors;
    private readonly (int Place, double Flow)[] _leaks = new (int, double)[Trials];
    private readonly Matrix _errors;
    private readonly double _present;

    /// <param name="places">Where the leak may be.</param>
    /// <param name="products">The inner products of their whitened signatures at the present sensors.</param>
    /// <param name="confidence">The probability that an area must reach.</param>
    /// <param name="mostRows">The most rows that the new readings will have.</param>
    public AreaForecast(PosteriorSample places, Matrix products, double confidence, int mostRows)
    {
        (_places, _confidence, _errors) = (places, confidence, new Matrix(Trials, mostRows));
        _flowVariances = [.. places.Flows.Select((flow, i) => 1 / Math.Max(products[i, i], Math.Pow(MostFlowError * flow, -2)))];
        _logPriors = Array.ConvertAll(places.Probabilities, Math.Log);
        double[] masses = [.. places.Probabilities.Zip(places.Weights, (probability, weight) => probability * weight)];
        double total = masses.Sum(), reached = masses[0];
        var random = new RandomStream(seed: 0, trial: 0, purpose: 0);
        for (int trial = 0, place = 0; trial < Trials; trial++)
        {
            while (reached < total * (trial + 0.5) / Trials)
            {
                reached += masses[++place];
            }

            _leaks[trial] = (place, places.Flows[place] + (Math.Sqrt(_flowVariances[place]) * random.Normal()));
            random.Fill(_errors[trial], normal: true);
        }

        _present = AreaOf(_logPriors);
    }

    /// <summary>The expected length of the area, as a share of what it is now. Many threads may ask at once.</summary>
    /// <param name="signatures">The new readings' whitened signatures. The first columns are those of the places.</param>
    [MethodImpl(Kernel.Hot)]
    public double ShareLeft(Matrix signatures)
    {
        int count = _places.Count;
        var readings = new Matrix(Trials, signatures.Rows);
        double[] squares = new double[count], constants = new double[count], gains = new double[count], logs = new double[count];
        for (int row = 0; row < signatures.Rows; row++)
        {
            Dense.AddProduct(squares, 1, signatures[row], signatures[row]);
            for (int trial = 0; trial < Trials; trial++)
            {
                readings[trial, row] = (_leaks[trial].Flow * signatures[row, _leaks[trial].Place]) + _errors[trial, row];
            }
        }

        for (int place = 0; place < count; place++)
        {
            double spread = 1 + (_flowVariances[place] * squares[place]);
            (constants[place], gains[place]) = (_logPriors[place] - (Math.Log(spread) / 2), _flowVariances[place] / spread);
        }

        var products = readings * signatures;
        double sum = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            for (int place = 0; place < count; place++)
            {
                // zᵀz is the same for all places, and is left out of eᵀe.
                double flow = _places.Flows[place], along = products[trial, place] - (flow * squares[place]);
                double misfit = -flow * (products[trial, place] + along);
                logs[place] = constants[place] - ((misfit - (gains[place] * along * along)) / 2);
            }

            sum += AreaOf(logs);
        }

        return sum / Trials / _present;
    }

    // Of the pipes that the last place stands for, only as many count as are needed.
    [MethodImpl(Kernel.Hot)]
    private double AreaOf(double[] logProbabilities)
    {
        Span<double> probabilities = stackalloc double[logProbabilities.Length];
        Span<int> order = stackalloc int[logProbabilities.Length];
        double top = logProbabilities.Max(), total = 0, length = 0;
        int count = 0;
        for (int place = 0; place < logProbabilities.Length; place++)
        {
            if (logProbabilities[place] - top > Negligible)
            {
                (probabilities[count], order[count]) = (Math.Exp(logProbabilities[place] - top), place);
                total += probabilities[count++] * _places.Weights[place];
            }
        }

        probabilities[..count].Sort(order[..count]);
        double wanted = _confidence * total;
        for (int i = count - 1; i >= 0 && wanted > 0; i--)
        {
            double weight = _places.Weights[order[i]], mass = probabilities[i] * weight;
            length += _places.Lengths[order[i]] * Math.Clamp(wanted / mass, 1 / weight, 1);
            wanted -= mass;
        }

        return length;
    }
}
