using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Inference;

/// <summary>Finds the spells within the readings in which something may have held. The posterior then says whether anything did.</summary>
/// <remarks>
/// At each instant the size q = sᵀC⁻¹r / sᵀC⁻¹s is fitted for an outflow at each junction and a shift of each sensor, with s its signature
/// and C that instant's random errors. Each such series is taken as a hidden Markov chain with two levels, whose likeliest path Viterbi's
/// algorithm gives. An event that runs throughout makes steps in the series of other places, where pumps switch, so the strongest such
/// event is taken off first.
/// </remarks>
internal static class CourseSearch
{
    private const int MostJunctions = 200;

    // An event that has run for fewer instants than this when the readings end cannot be told from a wild reading.
    private const int LeastRunning = 3;

    // The log-likelihood that a course must gain beyond its own odds. That is about what choosing a place and a size costs.
    private const double LeastGain = 10;

    // The errors have not been fitted to these readings yet. So that a hot day makes no course, those of daytime demand get this factor.
    private const double Weather = 4;

    // While the path is sought, in log-likelihood. It is between what a beginning and an end cost.
    private const double SwitchCost = 3;

    /// <summary>The likeliest course; <see cref="Course.Always"/> if none is likely enough.</summary>
    /// <param name="linearization">One with no events, along one record.</param>
    /// <param name="residuals">Its residuals, less any daily misfit.</param>
    public static Course Of(Linearization linearization, Matrix residuals)
    {
        var groups = linearization.Groups;
        int[] places = LowDiscrepancySequence.Sample(linearization.Context.Prepared.JunctionCount, MostJunctions);
        int[] instants = [.. Enumerable.Range(0, residuals.Rows)];
        var covariances = linearization.RandomCovariances(
            linearization.Point.Sizes.Scaled(source => ErrorSources.All[source].Shape is DaytimeShape ? Weather : 1));
        var signatures = linearization.ByRepresentative(instant => SignaturesAt(linearization, instant, places));
        var whitened = linearization.ByRepresentative(instant => covariances[instant].Whiten(signatures[instant]));
        var precisions = Matrix.OfRows(linearization.ByRepresentative(instant => ColumnSquares(whitened[instant])), whitened[0].Columns);

        var raw = Slopes(residuals).Slopes;
        double[] sizes =
            [.. Enumerable.Range(0, raw.Columns).Select(j => raw.Column(j).Sum() / (precisions.Column(j).Sum() + double.Epsilon))];
        int strongest = Enumerable.Range(0, raw.Columns).MaxBy(j => sizes[j] * raw.Column(j).Sum());
        var left = residuals.Copy();
        Array.ForEach(instants, instant => Dense.AddScaled(left[instant], -sizes[strongest], signatures[instant].Column(strongest)));
        var (slopes, squares) = Slopes(WithoutDrift(linearization, covariances, groups.Centred(left)));
        double usual = Math.Max(squares.Median(), groups.Sensors);
        long[] times = Array.ConvertAll(instants, groups.TimeOf);
        long[] hours = [.. times.Select(time => time % TimeOptions.Day).Distinct().Order()];
        int[] hourOf = Array.ConvertAll(times, time => Array.BinarySearch(hours, time % TimeOptions.Day));
        return ParallelLoop.Select(raw.Columns, linearization.Threads, column => Candidates(column).ToList(), CancellationToken.None)
            .SelectMany(courses => courses).Append((Course: Course.Always, Gain: LeastGain)).MaxBy(each => each.Gain).Course;

        (Matrix Slopes, double[] Squares) Slopes(Matrix values)
        {
            double[][] own = Array.ConvertAll(instants, instant => covariances[instant].Whiten(values[instant]));
            return (
                Matrix.OfRows(Array.ConvertAll(instants, instant => whitened[instant].TransposedTimes(own[instant])), precisions.Columns),
                Array.ConvertAll(own, each => Dense.Dot(each, each)));
        }

        IEnumerable<(Course Course, double Gain)> Candidates(int column)
        {
            // An instant that fits badly whatever the size counts for less, as under a Student distribution.
            double[] slope = slopes.Column(column), precision = precisions.Column(column);
            double[] weights = Array.ConvertAll(
                instants, i =>
                    Math.Min(1, usual / Math.Max(squares[i] - (slope[i] * slope[i] * Dense.InverseOrZero(precision[i])), usual)));
            Dense.Multiply(slope, weights);
            Dense.Multiply(precision, weights);
            var series = new SizeSeries(slope, precision);
            var whole = new SizeSeries(raw.Column(column), precisions.Column(column));
            foreach (bool[] path in series.Paths().Concat(column < places.Length ? series.DailyPaths(hourOf) : []))
            {
                // The event holds where the readings are further from the model.
                bool[] holds = Math.Abs(whole.Level(path, true)) > Math.Abs(whole.Level(path, false)) ? path : [.. path.Select(on => !on)];
                var course = Course.Of(times, holds);
                bool isInflow = column < places.Length && whole.Level(holds, true) < 0;
                if (course.IsLasting ? holds.Count(on => on) >= LeastRunning : !isInflow)
                {
                    yield return (course, series.Gain(path) + Math.Log(EventRates.ChanceOf(course)));
                }
            }
        }
    }

    // A day on which everyone draws a little more looks like a step at dawn. So what swings as the demand does is taken off each day.
    private static Matrix WithoutDrift(Linearization linearization, Cholesky[] covariances, Matrix centred)
    {
        var (groups, responses) = (linearization.Groups, linearization.Responses);
        var byRow = DemandShape.All.Loadings(responses);
        var swings = new Matrix(centred.Rows, centred.Columns);
        for (int instant = 0; instant < swings.Rows; instant++)
        {
            foreach (int sensor in Enumerable.Range(0, groups.Sensors).Where(sensor => groups.Weight(sensor, instant) > 0))
            {
                int row = groups.Row(sensor, instant);
                swings[instant, sensor] = byRow[row, 0] * linearization.DemandShares[instant] * Dense.InverseOrZero(
                    responses.DemandShare[row]);
            }
        }

        groups.Centred(swings);
        double drift = linearization.Point.Sizes[ErrorSources.DemandDrift];
        foreach (var day in Enumerable.Range(0, swings.Rows).GroupBy(instant => groups.Clock.Times[instant] / TimeOptions.Day))
        {
            double[][] weighed = [.. day.Select(instant => covariances[instant].Solve(swings[instant]))];
            double slope = day.Select((instant, i) => Dense.Dot(weighed[i], centred[instant])).Sum();
            double precision = day.Select((instant, i) => Dense.Dot(weighed[i], swings[instant])).Sum();
            double share = drift * drift * slope / (1 + (drift * drift * precision));
            day.ToList().ForEach(instant => Dense.AddScaled(centred[instant], -share, swings[instant]));
        }

        return centred;
    }

    private static Matrix SignaturesAt(Linearization linearization, int instant, int[] places)
    {
        var groups = linearization.Groups;
        var signatures = new Matrix(groups.Sensors, places.Length + groups.Sensors);
        foreach (int sensor in Enumerable.Range(0, groups.Sensors).Where(sensor => groups.Weight(sensor, instant) > 0))
        {
            int row = groups.Row(sensor, instant);
            Array.ConvertAll(places, place => linearization.Responses.Leak[row, place]).CopyTo(signatures[sensor]);
            signatures[sensor, places.Length + sensor] = 1;
        }

        return signatures;
    }

    private static double[] ColumnSquares(Matrix values)
    {
        double[] squares = new double[values.Columns];
        for (int row = 0; row < values.Rows; row++)
        {
            Dense.AddProduct(squares, 1, values[row], values[row]);
        }

        return squares;
    }

    /// <summary>What each instant says of one size: sᵀC⁻¹r and sᵀC⁻¹s.</summary>
    private sealed class SizeSeries(double[] slopes, double[] precisions)
    {
        private readonly double _mean = Dense.Sum(slopes) * Dense.InverseOrZero(Dense.Sum(precisions));

        /// <summary>The size that fits the instants on one side of a path.</summary>
        public double Level(bool[] path, bool side) => Sum(slopes, path, side) * Dense.InverseOrZero(Sum(precisions, path, side));

        /// <summary>The log-likelihood that two levels gain over one.</summary>
        public double Gain(bool[] path)
        {
            double explained = (Level(path, true) * Sum(slopes, path, true)) + (Level(path, false) * Sum(slopes, path, false));

            // A series that is rough at both levels says less than its weights claim.
            double scatter = slopes.Zip(precisions, (slope, precision) => slope * slope * Dense.InverseOrZero(precision)).Sum();
            return (explained - (_mean * Dense.Sum(slopes))) / 2 / Math.Max(1, (scatter - explained) / Math.Max(slopes.Length - 2, 1));
        }

        /// <summary>Paths that switch, from two starts: the instant that stands out most, and the two halves. Then single spells.</summary>
        public IEnumerable<bool[]> Paths()
        {
            int[] instants = [.. Enumerable.Range(0, slopes.Length)];
            int peak = instants.MaxBy(i => Math.Pow(slopes[i] - (_mean * precisions[i]), 2) * Dense.InverseOrZero(precisions[i]));
            bool[][] starts =
                [Array.ConvertAll(instants, i => i == peak), Array.ConvertAll(instants, i => slopes[i] > _mean * precisions[i])];
            return starts.Select(start => Viterbi(Viterbi(start))).Concat(Spells())
                .Where(path => path.Contains(true) && path.Contains(false));
        }

        /// <summary>Paths that are the same every day, as a shift is.</summary>
        /// <param name="hourOf">For each instant, the rank of its time of day.</param>
        public IEnumerable<bool[]> DailyPaths(int[] hourOf)
        {
            var folded = new Partition(hourOf);
            return folded.Count == hourOf.Length ? []
                : new SizeSeries(folded.Sum(slopes), folded.Sum(precisions)).Paths()
                .Select(path => Array.ConvertAll(hourOf, hour => path[hour]));
        }

        // Viterbi's starts miss a step that no single instant shows. These are the best step, and the best spell beside it.
        private IEnumerable<bool[]> Spells()
        {
            int count = slopes.Length;
            double[] slope = new double[count + 1], precision = new double[count + 1];
            for (int i = 0; i < count; i++)
            {
                (slope[i + 1], precision[i + 1]) = (slope[i] + slopes[i], precision[i] + precisions[i]);
            }

            int step = BestEdge(count), other = BestEdge(step);
            step = BestEdge(other);
            return new[] { (BestEdge(count), count), (Math.Min(step, other), Math.Max(step, other)) }
                .Select(spell => Enumerable.Range(0, count).Select(i => i >= spell.Item1 && i < spell.Item2).ToArray());

            int BestEdge(int given)
            {
                var (best, most) = (0, double.NegativeInfinity);
                for (int edge = 0; edge <= count; edge++)
                {
                    var (from, to) = (Math.Min(edge, given), Math.Max(edge, given));
                    double within = slope[to] - slope[from], weight = precision[to] - precision[from], rest = slope[count] - within;
                    double explained = (within * within * Dense.InverseOrZero(weight))
                        + (rest * rest * Dense.InverseOrZero(precision[count] - weight));
                    (best, most) = explained > most ? (edge, explained) : (best, most);
                }

                return best;
            }
        }

        private static double Sum(double[] values, bool[] path, bool side)
        {
            double sum = 0;
            for (int i = 0; i < values.Length; i++)
            {
                sum += path[i] == side ? values[i] : 0;
            }

            return sum;
        }

        // The likeliest path between the levels that another gives. With two states only the lead of one over the other matters.
        private bool[] Viterbi(bool[] start)
        {
            double off = Level(start, false), on = Level(start, true);
            double[] leads = new double[slopes.Length];
            for (int i = 0; i < leads.Length; i++)
            {
                leads[i] = SizePrior.LogLikelihoodRatio(on, precisions[i], slopes[i])
                    - SizePrior.LogLikelihoodRatio(off, precisions[i], slopes[i])
                    + (i > 0 ? Math.Clamp(leads[i - 1], -SwitchCost, SwitchCost) : 0);
            }

            bool[] path = new bool[leads.Length];
            for (int i = path.Length - 1; i >= 0; i--)
            {
                path[i] = leads[i] > (i == path.Length - 1 ? 0 : path[i + 1] ? -SwitchCost : SwitchCost);
            }

            return path;
        }
    }
}
