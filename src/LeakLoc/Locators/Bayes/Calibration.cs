using System.Globalization;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Input;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>
/// Fits the lasting errors to a baseline by Gauss-Newton, keeps what stays uncertain, and estimates the sizes that the user left
/// open.
/// </summary>
internal static class Calibration
{
    private const int MostSteps = 5;
    private const int MostRounds = 16;
    private const int UpdatesBetweenRemedies = 2;

    // A step that moves no demand or roughness by more than this share leaves second-order errors far below any noise.
    private const double SettledStep = 0.03;

    // An offset this many standard deviations out is a wrong elevation, not bad luck.
    private const double OddOffset = 4.5;

    // An imposed head that hardly reaches the sensors could explain anything by an absurd offset. This, in m, is the most that is believed.
    private const double LargestHeadOffset = 10;

    public static Prior Run(SearchContext context, Baseline baseline, CancellationToken cancellation)
    {
        var prior = Prior.Uncalibrated(context);
        var point = prior.Mean;
        for (int step = 1; ; step++)
        {
            var model = new LinearModel(context, baseline.Records, prior, point, withLeak: false, leak: null, cancellation);

            // An early step's misfit is partly its own nonlinearity, so the next one keeps its sizes but not its remedies.
            var sizes = prior.Sizes.Branch();
            var covariance = FitSizes(model, sizes, cancellation);
            var next = model.ToEstimate(covariance.LikeliestErrors(model.Residuals()));
            double moved = Math.Max(Distance(next.Drift, point.Drift),
                Math.Max(Distance(next.Demand, point.Demand), Distance(next.Roughness, point.Roughness)));
            if (step == MostSteps || (step > 1 && moved < SettledStep))
            {
                return new Prior(next with { Drift = [] }, model.DemandBasis, model.RoughnessBasis, LastingPrecision(covariance), sizes)
                {
                    Warnings = [.. OddOffsets(model, sizes, next)],
                };
            }

            point = next;
            prior.Sizes.Model = context.Options.Errors.Or(sizes.Model);
        }
    }

    private static double Distance(double[] a, double[] b) =>
        a.Select((value, i) => Math.Abs(value - (i < b.Length ? b[i] : 0))).DefaultIfEmpty().Max();

    // Sizes go first, since a size that is too small makes every remedy look good.
    private static StackedCovariance FitSizes(LinearModel model, ErrorSizes sizes, CancellationToken cancellation)
    {
        var residuals = model.Residuals();
        for (int round = 1, updates = 0; ; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            sizes.SlowSwings = sizes.Swings.Count;
            model.AllowSwings(sizes);
            var covariance = new StackedCovariance(model, sizes);
            if (round > MostRounds)
            {
                return covariance;
            }

            var passing = new PassingErrors(model, sizes, covariance, residuals);
            var estimated = Reestimate(model, sizes, covariance, passing.Reestimate(), residuals);
            bool differs = SizeEstimates.Differ(estimated, sizes.Model);
            var remedy = differs && updates < UpdatesBetweenRemedies ? null
                : Remedy.Best(passing.Remedies().Append(OddOffsetRemedy(model, sizes, covariance, residuals)));
            if (remedy is null && !differs)
            {
                return covariance;
            }

            updates = remedy is null ? updates + 1 : 0;
            (remedy?.Apply ?? (() => sizes.Model = estimated))();
        }
    }

    private static ErrorModel Reestimate(
        LinearModel model, ErrorSizes sizes, StackedCovariance covariance, ErrorModel passing, Matrix residuals)
    {
        var (given, usual) = (model.Context.Options.Errors, ErrorModel.Default);
        var errors = covariance.LikeliestErrors(residuals);
        double[] remaining = covariance.RemainingVariance();
        return passing with
        {
            SensorOffset = given.SensorOffset ?? Lasting(Cause.Offset, usual.SensorOffset),
            DemandDrift = given.DemandDrift ?? Lasting(Cause.Drift, usual.DemandDrift),
            DemandBias = given.DemandBias ?? SizeEstimates.Capped(Lasting(Cause.Demand, usual.DemandBias), usual.DemandBias),
            RoughnessBias = given.RoughnessBias ?? SizeEstimates.Capped(Lasting(Cause.Roughness, usual.RoughnessBias), usual.RoughnessBias),
        };

        double Lasting(Cause cause, double? size)
        {
            var ordinary = errors(cause).Zip(remaining[covariance.RangeOf(cause)])
                .Where((_, i) => cause != Cause.Offset || sizes.OwnOffset[i] == 0).ToList();
            return SizeEstimates.Blend(ordinary.Sum(each => each.First * each.First), ordinary.Sum(each => 1 - each.Second), size);
        }
    }

    private static Remedy OddOffsetRemedy(LinearModel model, ErrorSizes sizes, StackedCovariance covariance, Matrix residuals)
    {
        var products = covariance.Scan(model.Blocks(Cause.Offset), [], residuals);
        var (gain, offset, worst) = products.Self
            .Select((self, i) => (Gain: products.WithResidual[i] * products.WithResidual[i] / self / 2,
                Offset: Math.Abs(products.WithResidual[i] / self), i))
            .Where(each => double.IsFinite(each.Gain) && (each.i < model.Context.Layout.Count || each.Offset < LargestHeadOffset))
            .DefaultIfEmpty().Max();
        return new Remedy(gain - (OddOffset * OddOffset / 2), () => sizes.OwnOffset[worst] += offset);
    }

    // The causes that end with the record come first, so the rest of the Cholesky factor is that of the others' marginal precision.
    private static Matrix LastingPrecision(StackedCovariance covariance)
    {
        int first = covariance.RangeOf(Cause.Offset).Start.Value;
        var factor = new Matrix(covariance.Factor.Rows - first, covariance.Factor.Rows - first);
        for (int row = 0; row < factor.Rows; row++)
        {
            covariance.Factor[first + row][first..].CopyTo(factor[row]);
        }

        return factor.TimesOwnTranspose();
    }

    private static IEnumerable<Warning> OddOffsets(LinearModel model, ErrorSizes sizes, Estimate estimate)
    {
        foreach (var (variable, offset) in estimate.Offsets.Index().Where(each => sizes.OwnOffset[each.Index] > 0))
        {
            var sensor = model.SensorOfOffset(variable);
            var units = model.Context.Network.Units;
            var unit = sensor.UnitIn(units);
            string advice = sensor.Kind == SensorKind.Flow
                ? "Check the meter, or look for a leak or a user that was there already."
                : "Check its zero, its elevation and its node.";
            yield return new Warning(string.Create(
                CultureInfo.InvariantCulture,
                $"All through the baseline, sensor '{sensor.Name}' is {unit.FromSi(Math.Abs(offset)):0.##} {unit} off the model. "
                + $"That is allowed for. {advice}"));
        }
    }
}
