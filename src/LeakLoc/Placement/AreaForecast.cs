using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>How much of a search area further readings should leave, from simulated updates of its probabilities.</summary>
/// <remarks>
/// A leak with fitted flow q gives the new whitened readings z = q·s + a₁·s + a₂·u + noise. Here s is its signature, and u is how that
/// changes towards the pipe's far end. The present sensors leave its flow and position open by a, with precision Λ. With B = [s u],
/// e = z − q·s, b = Bᵀe and M = Λ + BᵀB, the log-likelihood of the place is −(eᵀe − bᵀM⁻¹b + ln det M − ln det Λ)/2.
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

    // Of a position that is equally likely anywhere along a pipe of length 1.
    private const double PositionVariance = 1.0 / 12;

    private readonly PosteriorSample _places;
    private readonly double _confidence;
    private readonly int _firstFarEnd;
    private readonly Precision[] _precisions;
    private readonly double[] _logPriors;
    private readonly (int Place, double Flow, double Shift)[] _leaks = new (int, double, double)[Trials];
    private readonly Matrix _errors;
    private readonly double _present;

    /// <param name="places">Where the leak may be.</param>
    /// <param name="products">The inner products of the present sensors' whitened signatures. Places come first, and far ends last.</param>
    /// <param name="confidence">The probability that an area must reach.</param>
    /// <param name="mostRows">The most rows that the new readings will have.</param>
    public AreaForecast(PosteriorSample places, Matrix products, double confidence, int mostRows)
    {
        (_places, _confidence, _errors) = (places, confidence, new Matrix(Trials, mostRows));
        _firstFarEnd = products.Columns - places.Count;
        _precisions = [.. places.FarEnds.Select((end, place) =>
        {
            double flow = places.Flows[place], reach = end.Position - places.Points[place].Position;
            var prior = new Precision(Math.Pow(MostFlowError * flow, -2), 0, Math.Pow(reach / flow, 2) / PositionVariance);
            return prior.With(products[place, place], products[place, FarEnd(place)], products[FarEnd(place), FarEnd(place)]);
        })];
        _logPriors = Array.ConvertAll(places.Probabilities, Math.Log);
        _present = AreaOf(_logPriors);
        DrawTrials();
    }

    /// <summary>One that takes each place's position as known, and its flow as well known as the search has it.</summary>
    /// <remarks>The new readings' signatures are then given twice, since each place is its own far end.</remarks>
    public static AreaForecast OfFlows(PosteriorSample places, double confidence, int mostRows)
    {
        var products = new Matrix(2 * places.Count, 2 * places.Count);
        foreach (var (place, deviation) in places.FlowDeviations.Index())
        {
            int far = places.Count + place;
            products[place, place] = products[place, far] = products[far, far] = Dense.InverseOrZero(deviation * deviation);
        }

        return new AreaForecast(places, products, confidence, mostRows);
    }

    /// <summary>The expected length of the area, as a share of what it is now. Many threads may ask at once.</summary>
    /// <param name="signatures">The new readings' whitened signatures, with the same columns as the present sensors'.</param>
    [MethodImpl(Kernel.Hot)]
    public double ShareLeft(Matrix signatures)
    {
        int count = _places.Count;
        var readings = new Matrix(Trials, signatures.Rows);
        double[] squares = new double[count], crossed = new double[count], farSquares = new double[count], logs = new double[count];
        for (int row = 0; row < signatures.Rows; row++)
        {
            Span<double> near = signatures[row], far = near[_firstFarEnd..];
            Dense.AddProduct(squares, 1, near, near);
            Dense.AddProduct(crossed, 1, near, far);
            Dense.AddProduct(farSquares, 1, far, far);
            for (int trial = 0; trial < Trials; trial++)
            {
                var (place, flow, shift) = _leaks[trial];
                readings[trial, row] = (flow * near[place]) + (shift * (far[place] - near[place])) + _errors[trial, row];
            }
        }

        Precision[] updated = [.. _precisions.Select((before, place) => before.With(squares[place], crossed[place], farSquares[place]))];
        double[] constants =
            [.. updated.Select((after, i) => _logPriors[i] - (Math.Log(after.Determinant / _precisions[i].Determinant) / 2))];
        var products = readings * signatures;
        double sum = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            for (int place = 0; place < count; place++)
            {
                // zᵀz is the same for all places, and is left out of eᵀe.
                double flow = _places.Flows[place], along = products[trial, place] - (flow * squares[place]);
                double sideways = products[trial, FarEnd(place)] - (flow * crossed[place]) - along;
                double misfit = -flow * (products[trial, place] + along);
                logs[place] = constants[place] - ((misfit - updated[place].InverseForm(along, sideways)) / 2);
            }

            sum += AreaOf(logs);
        }

        return sum / Trials / _present;
    }

    private int FarEnd(int place) => _firstFarEnd + place;

    // Each place gets its share of the trials, rather than a random number of them.
    private void DrawTrials()
    {
        double[] masses = [.. _places.Probabilities.Zip(_places.Weights, (probability, weight) => probability * weight)];
        double total = masses.Sum(), reached = masses[0];
        var random = new RandomStream(seed: 0, trial: 0, purpose: 0);
        for (int trial = 0, place = 0; trial < Trials; trial++)
        {
            while (reached < total * (trial + 0.5) / Trials)
            {
                reached += masses[++place];
            }

            var precision = _precisions[place];
            double shift = random.Normal() * Math.Sqrt(precision.Flow / precision.Determinant);
            double excess = (random.Normal() / Math.Sqrt(precision.Flow)) - (shift * precision.Both / precision.Flow);
            _leaks[trial] = (place, _places.Flows[place] + excess, shift);
            random.Fill(_errors[trial], normal: true);
        }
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

    /// <summary>A symmetric 2 by 2 precision of a leak's flow and of its shift along the pipe.</summary>
    private readonly record struct Precision(double Flow, double Both, double Shift)
    {
        public double Determinant => (Flow * Shift) - (Both * Both);

        /// <summary>With some more readings, given the inner products of their signatures at the leak and at the far end.</summary>
        public Precision With(double square, double crossed, double farSquare) =>
            new(Flow + square, Both + crossed - square, Shift + Math.Max(farSquare - (2 * crossed) + square, 0));

        /// <summary>bᵀM⁻¹b, where this is M.</summary>
        [MethodImpl(Kernel.Inline)]
        public double InverseForm(double first, double second) =>
            ((Shift * first * first) - (2 * Both * first * second) + (Flow * second * second)) / Determinant;
    }
}
