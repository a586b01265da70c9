using System.Globalization;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Input;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>Fits the lasting errors to a baseline by Gauss-Newton, keeps what stays uncertain, and estimates the sizes that the user left open.</summary>
internal static class Calibration
{
    private const int MostSteps = 5;
    private const int MostRounds = 10;

    // A step that moves no demand or roughness by more than this share leaves second-order errors far below any noise.
    private const double SettledStep = 0.03;

    // The default size of an error counts for this many observations of it.
    private const double DefaultWeight = 3;

    // An offset this many standard deviations out is a wrong elevation, not bad luck.
    private const double OddOffset = 4.5;

    public static Prior Run(SearchContext context, Baseline baseline, CancellationToken cancellation)
    {
        var prior = Prior.Uncalibrated(context);
        var point = prior.Mean;
        for (int step = 1; ; step++)
        {
            var model = new LinearModel(context, baseline.Records, prior, point, withLeak: false, leak: null, cancellation);

            // The first step's misfit is partly its own nonlinearity, so what it adds to the noise is not kept.
            var sizes = prior.Sizes.Branch();
            var covariance = FitSizes(model, sizes, cancellation);
            var next = model.ToEstimate(covariance.LikeliestErrors(model.Residuals()));
            double moved = Math.Max(Distance(next.Drift, point.Drift), Math.Max(Distance(next.Demand, point.Demand), Distance(next.Roughness, point.Roughness)));
            if (step == MostSteps || (step > 1 && moved < SettledStep))
            {
                return new Prior(next with { Drift = [] }, model.DemandBasis, model.RoughnessBasis, LastingPrecision(covariance), sizes)
                {
                    Warnings = [.. OddOffsets(model, sizes, next)],
                };
            }

            point = next;
            prior.Sizes.Model = sizes.Model with { PatternNoise = prior.Sizes.Model.PatternNoise, DemandNoise = context.Options.Errors.DemandNoise ?? sizes.Model.DemandNoise };
        }
    }

    private static double Distance(double[] a, double[] b) => a.Select((value, i) => Math.Abs(value - (i < b.Length ? b[i] : 0))).DefaultIfEmpty().Max();

    private static StackedCovariance FitSizes(LinearModel model, ErrorSizes sizes, CancellationToken cancellation)
    {
        var residuals = model.Residuals();
        for (int round = 1; ; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            var covariance = new StackedCovariance(model, sizes);
            if (round > MostRounds)
            {
                return covariance;
            }

            var passing = new PassingErrors(model, sizes, covariance, residuals);
            var estimated = Reestimate(model, sizes, covariance, passing, residuals);
            var remedy = passing.Remedies().Append(OddOffsetRemedy(model, sizes, covariance, residuals)).MaxBy(each => each.Gain);
            if (remedy?.Gain > 0)
            {
                remedy.Apply();
            }
            else if (Differ(estimated, sizes.Model))
            {
                sizes.Model = estimated;
            }
            else
            {
                return covariance;
            }
        }
    }

    // MacKay's update: an error's variance is the sum of its squared estimates over the number of them that the data determine.
    private static ErrorModel Reestimate(LinearModel model, ErrorSizes sizes, StackedCovariance covariance, PassingErrors passing, Matrix residuals)
    {
        var (given, now, usual) = (model.Context.Options.Errors, sizes.Model, ErrorModel.Default);
        var errors = covariance.LikeliestErrors(residuals);
        double[] remaining = covariance.RemainingVariance();
        return now with
        {
            SensorNoise = given.SensorNoise is null ? Passing(now.SensorNoise, usual.SensorNoise, passing.Pressure) : now.SensorNoise,
            FlowNoise = given.FlowNoise is null ? Passing(now.FlowNoise, usual.FlowNoise, passing.Flow) : now.FlowNoise,
            DemandNoise = given.DemandNoise is null ? Passing(now.DemandNoise, usual.DemandNoise, passing.Demand) : now.DemandNoise,
            PatternNoise = given.PatternNoise is null && now.PatternNoise > 0 ? Passing(now.PatternNoise, now.PatternNoise, passing.Pattern) : now.PatternNoise,
            SensorOffset = given.SensorOffset ?? Lasting(Cause.Offset, usual.SensorOffset),
            DemandDrift = given.DemandDrift ?? Lasting(Cause.Drift, usual.DemandDrift),
            DemandBias = given.DemandBias ?? Lasting(Cause.Demand, usual.DemandBias),
            RoughnessBias = given.RoughnessBias ?? Lasting(Cause.Roughness, usual.RoughnessBias),
        };

        static double Passing(double? size, double? usual, Scatter scatter) =>
            (size * size ?? 0) is var variance ? Blend(variance * variance * scatter.Seen, variance * scatter.Expected, usual) : 0;

        double Lasting(Cause cause, double? usual)
        {
            var ordinary = errors(cause).Zip(remaining[covariance.RangeOf(cause)]).Where((_, i) => cause != Cause.Offset || sizes.OwnOffset[i] == 0).ToList();
            return Blend(ordinary.Sum(each => each.First * each.First), ordinary.Sum(each => 1 - each.Second), usual);
        }

        static double Blend(double squares, double determined, double? usual) =>
            Math.Sqrt((squares + (DefaultWeight * usual * usual ?? 0)) / (Math.Max(determined, 0) + DefaultWeight));
    }

    private static bool Differ(ErrorModel a, ErrorModel b) => Sizes(a).Zip(Sizes(b)).Any(pair => Math.Abs((pair.First - pair.Second) ?? 0) > 0.04 * pair.Second);

    private static double?[] Sizes(ErrorModel errors) =>
        [errors.SensorNoise, errors.FlowNoise, errors.DemandNoise, errors.PatternNoise, errors.SensorOffset, errors.DemandDrift, errors.DemandBias, errors.RoughnessBias];

    private static Remedy OddOffsetRemedy(LinearModel model, ErrorSizes sizes, StackedCovariance covariance, Matrix residuals)
    {
        var blocks = model.Blocks(Cause.Offset);
        var products = covariance.Scan(blocks, [], residuals);
        var (gain, worst) = products.Self.Select((self, i) => (self > 0 ? products.WithResidual[i] * products.WithResidual[i] / self / 2 : 0, i)).Max();
        return new Remedy(gain - (OddOffset * OddOffset / 2), () => sizes.OwnOffset[worst] += Math.Abs(products.WithResidual[worst] / products.Self[worst]));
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
            var unit = sensor.Kind switch { SensorKind.Flow => units.Flow, SensorKind.Pressure => units.Pressure, _ => units.Length };
            yield return new Warning(string.Create(
                CultureInfo.InvariantCulture,
                $"All through the baseline, sensor '{sensor.Name}' is {unit.FromSi(Math.Abs(offset)):G2} {unit} off the model. That is allowed for; check its zero and its place."));
        }
    }
}
