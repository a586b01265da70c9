using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>Finds a time within the readings at which something may have begun. The posterior then says whether anything did.</summary>
/// <remarks>
/// At each instant the size q = sᵀC⁻¹r / sᵀC⁻¹s is fitted for a leak at each junction and a shift of each sensor, with s its signature
/// and C that instant's random errors. An onset is a step in such a series from about nothing, which fits far better than a constant.
/// An event that runs throughout makes such steps in the series of other places, where pumps switch. So the strongest constant event
/// is taken off. A step that stays then goes before the others, and if no step is left anywhere there is no onset.
/// </remarks>
internal static class OnsetEstimate
{
    private const int LeastRunning = 3;
    private const int MostJunctions = 200;

    // The log-likelihood that a step must gain, beyond the price of choosing its time.
    private const double LeastGain = 10;

    // Before an onset the size is at most this share of what it is after.
    private const double MostShareBefore = 0.5;

    /// <summary>The time of the first instant at which it runs; 0 if there is none.</summary>
    /// <param name="linearization">One with no events.</param>
    /// <param name="residuals">Its residuals, less any daily misfit.</param>
    /// <param name="scales">The factor on each instant's variance; null for none.</param>
    public static long Of(Linearization linearization, Matrix residuals, double[]? scales)
    {
        var groups = linearization.Groups;
        int junctions = linearization.Context.Prepared.JunctionCount;
        int[] places =
            [.. Enumerable.Range(0, junctions).Where(junction => LowDiscrepancySequence.Offset(junction) * junctions < MostJunctions)];
        var (slopes, precisions) = Weigh(instant => [.. residuals[instant]]);
        int[] columns = [.. Enumerable.Range(0, slopes.Columns)];
        var steps = Array.ConvertAll(columns, column => BestStep(slopes.Column(column), precisions.Column(column)));
        int strongest = columns.MaxBy(column => SizeOf(column) * slopes.Column(column).Sum());
        int first = steps.Max().First;
        if (first > 0 && steps[strongest].First == 0)
        {
            double size = SizeOf(strongest);
            var (left, _) = Weigh(instant =>
                [.. SignaturesAt(instant).Column(strongest).Select((effect, sensor) => residuals[instant, sensor] - (size * effect))]);
            int[][] stay = Array.ConvertAll(
                columns, column => Steps(left.Column(column), precisions.Column(column)).Select(step => step.First).ToArray());
            first = stay.All(times => times.Length == 0) ? 0
                : steps.Where((step, column) => stay[column].Contains(step.First)).DefaultIfEmpty(steps.Max()).Max().First;
        }

        return first == 0 ? 0 : groups.Records[groups.Instants[first].Record].Timeline.Times[groups.Instants[first].Instant];

        double SizeOf(int column) => slopes.Column(column).Sum() / (precisions.Column(column).Sum() + double.Epsilon);

        Matrix SignaturesAt(int instant)
        {
            var signatures = new Matrix(groups.Sensors, places.Length + groups.Sensors);
            foreach (int sensor in Enumerable.Range(0, groups.Sensors).Where(sensor => groups.Weight(sensor, instant) > 0))
            {
                int row = groups.Row(sensor, instant);
                Array.ConvertAll(places, place => linearization.Responses.Leak[row, place]).CopyTo(signatures[sensor]);
                signatures[sensor, places.Length + sensor] = 1;
            }

            return signatures;
        }

        // sᵀC⁻¹r and sᵀC⁻¹s, by instant and signature.
        (Matrix Slopes, Matrix Precisions) Weigh(Func<int, double[]> residualsAt)
        {
            Matrix products = new(residuals.Rows, places.Length + groups.Sensors), squares = new(products.Rows, products.Columns);
            for (int instant = 0; instant < residuals.Rows; instant++)
            {
                var covariance = new Cholesky(
                    linearization.RandomErrorsAt(instant).Covariance(linearization.Point.Sizes).Scale(scales?[instant] ?? 1));
                var whitened = covariance.Whiten(SignaturesAt(instant));
                whitened.TransposedTimes(covariance.Whiten(residualsAt(instant))).CopyTo(products[instant]);
                for (int row = 0; row < whitened.Rows; row++)
                {
                    Dense.AddProduct(squares[instant], 1, whitened[row], whitened[row]);
                }
            }

            return (products, squares);
        }
    }

    private static (double Gain, int First) BestStep(double[] slopes, double[] precisions) =>
        Steps(slopes, precisions).Where(step => step.ShareBefore is > -1 and < MostShareBefore).Select(step => (step.Gain, step.First))
            .DefaultIfEmpty().MaxBy(step => step.Gain);

    // The steps that gain enough.
    private static IEnumerable<(double Gain, int First, double ShareBefore)> Steps(double[] slopes, double[] precisions)
    {
        double slope = slopes.Sum();
        double precision = precisions.Sum();
        double scatter = slopes.Zip(precisions, (each, weight) => weight > 0 ? each * each / weight : 0).Sum();
        double slopeBefore = 0, precisionBefore = 0, least = LeastGain + Math.Log(slopes.Length);
        for (int first = 1; first <= slopes.Length - LeastRunning; first++)
        {
            slopeBefore += slopes[first - 1];
            precisionBefore += precisions[first - 1];
            double before = slopeBefore / precisionBefore;
            double after = (slope - slopeBefore) / (precision - precisionBefore);
            double explained = (before * slopeBefore) + (after * (slope - slopeBefore));

            // A series that is rough on both sides of the step says less than its weights claim.
            double roughness = Math.Max(1, (scatter - explained) / (slopes.Length - 2));
            double gain = (explained - (slope * slope / precision)) / 2 / roughness;
            if (gain > least)
            {
                yield return (gain, first, before / after);
            }
        }
    }
}
