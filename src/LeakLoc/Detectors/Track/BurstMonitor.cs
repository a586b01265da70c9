using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Track;

/// <summary>Steps since some moment that depart together from what was foreseen.</summary>
/// <param name="Onset">The time of the first.</param>
/// <param name="Steps">How many there are.</param>
/// <param name="Scan">What they say of an event at each point.</param>
internal sealed record Burst(long Onset, int Steps, PointScan Scan);

/// <summary>Tests after every step whether something has begun or ended within the last few.</summary>
/// <remarks>
/// With R the covariance of a step and s a point's signature, a run of innovations v has the score Σ sᵀR⁻¹v / √(Σ sᵀR⁻¹s). Errors
/// persist from step to step, so each point's score is held against the scatter that it has had over runs of that length.
/// </remarks>
internal sealed class BurstMonitor(int points)
{
    /// <summary>The standard deviations that a score must reach.</summary>
    public const double Threshold = 6.5;

    // The scatter of a score is remembered for this many steps, and starts from a guess that counts for a day.
    private const double Memory = 600;
    private const double GuessedSteps = 24;
    private const double MostLearnt = 16;

    private static readonly int[] Lengths = [2, 3, 4, 6, 9, 13, 18, 24];

    private readonly List<(long Time, double[] Slopes, double[] Precisions)> _recent = [];
    private readonly double[][] _variances = [.. Lengths.Select(length => Enumerable.Repeat(1 + (length / 3.0), points).ToArray())];
    private readonly double[] _seen = [.. Lengths.Select(_ => GuessedSteps)];
    private Cholesky[] _covariances = [];
    private Matrix[] _signatures = [];
    private double[][] _squares = [];
    private double _signatureError;

    /// <summary>The factor on the scores' variances while what is foreseen rests on fewer days than usual.</summary>
    public double Doubt { get; set; } = 1;

    /// <summary>The largest score after the last step.</summary>
    public double Score { get; private set; }

    /// <summary>Takes a model's signatures, with the covariance and the part of the day of each hour.</summary>
    public void Use(DayModel model, Cholesky[] covariances, Func<int, int> partOf)
    {
        (_covariances, _signatureError) = (covariances, model.SignatureError);
        Matrix[] byPart = [.. Enumerable.Range(0, model.Parts)
            .Select(part => model.Signatures.Block(0, part * model.Width, points, model.Width).Transposed())];
        _signatures = [.. covariances.Select((_, hour) => byPart[partOf(hour)])];
        _squares = [.. covariances.Select((covariance, hour) =>
        {
            var whitened = covariance.Whiten(_signatures[hour]);
            double[] squares = new double[points];
            for (int row = 0; row < whitened.Rows; row++)
            {
                Dense.AddProduct(squares, 1, whitened[row], whitened[row]);
            }

            return squares;
        })];
    }

    public void Forget() => _recent.Clear();

    /// <summary>Takes in a step's innovation, and gives the run that stands out most, if one does.</summary>
    [MethodImpl(Kernel.Hot)]
    public Burst? Add(long time, int hour, double[] innovation)
    {
        _recent.Insert(0, (time, _signatures[hour].TransposedTimes(_covariances[hour].Solve(innovation)), _squares[hour]));
        _recent.RemoveRange(Math.Min(_recent.Count, Lengths[^1]), Math.Max(_recent.Count - Lengths[^1], 0));
        double[] slopes = new double[points], precisions = new double[points];
        Burst? burst = null;
        Score = 0;
        for (int length = 1; length <= _recent.Count; length++)
        {
            Dense.AddScaled(slopes, 1, _recent[length - 1].Slopes);
            Dense.AddScaled(precisions, 1, _recent[length - 1].Precisions);
            if (Array.IndexOf(Lengths, length) is not (>= 0 and int run))
            {
                continue;
            }

            var (point, score) = Largest(run, slopes, precisions);
            if (score > Score && Lasts(point, length, slopes[point], precisions[point]))
            {
                Score = score;
                double variance = _variances[run][point] * Doubt;
                burst = score < Threshold ? null
                    : new Burst(_recent[length - 1].Time, length, new PointScan(
                        Array.ConvertAll(slopes, each => each / variance), Array.ConvertAll(precisions, each => each / variance),
                        _signatureError));
            }
        }

        return burst;
    }

    [MethodImpl(Kernel.Hot)]
    private (int Point, double Score) Largest(int run, double[] slopes, double[] precisions)
    {
        double[] variances = _variances[run];
        _seen[run] = Math.Min(_seen[run] + 1, Memory);
        double weight = 1 / _seen[run];
        var (best, largest) = (0, 0.0);
        for (int point = 0; point < variances.Length; point++)
        {
            double square = slopes[point] * slopes[point] / (precisions[point] + double.Epsilon);
            if (square > largest * variances[point])
            {
                (best, largest) = (point, square / variances[point]);
            }

            variances[point] = double.MaxNative(
                double.Lerp(variances[point], double.MinNative(square, MostLearnt * variances[point]), weight), 1);
        }

        return (best, Math.Sqrt(largest / Doubt));
    }

    // One wild step is no change: the others must show at least half the size, and so must the latest.
    private bool Lasts(int point, int length, double slope, double precision)
    {
        var steps = _recent.Take(length).Select(step => (Slope: Math.Sign(slope) * step.Slopes[point], Precision: step.Precisions[point]))
            .ToList();
        var largest = steps.MaxBy(step => step.Slope);
        double half = Math.Abs(slope) / precision / 2;
        return Math.Abs(slope) - largest.Slope > half * (precision - largest.Precision) && steps[0].Slope > half * steps[0].Precision;
    }
}
