using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>
/// Looks for what the likeliest leak leaves unexplained all through a case: a bad logger, loggers that have drifted, or other
/// outflows.
/// </summary>
/// <remarks>Such a misfit has few dimensions, so it hides in the overall χ² of a thousand readings and must be asked for by name.</remarks>
internal sealed class LastingMisfit
{
    private const double Charge = 5;

    // The best of the hundreds of places for a second leak gains about 4 by chance.
    private const double SecondLeakCharge = 9;

    // A named culprit is taken if it explains this share of what a vague remedy does.
    private const double NamedShare = 0.6;

    // Among several outflows the largest is looked for, so its flow is at least this share of what it seemed to be. Without that,
    // the others would explain everything and leave it free to be a drip anywhere.
    private const double LeastOfLargest = 0.6;

    // It takes this many other sensors to outvote one.
    private const int LeastWitnesses = 3;

    private readonly LinearModel _model;
    private readonly ErrorSizes _sizes;
    private readonly StackedCovariance _covariance;
    private readonly Posterior _posterior;
    private readonly Matrix _leftover;
    private readonly Matrix _signature;
    private readonly Matrix _weighedSignature;
    private readonly double _signatureSquare;
    private readonly double _explained;
    private readonly Lazy<Remedy?> _best;

    public LastingMisfit(LinearModel model, ErrorSizes sizes, StackedCovariance covariance, Posterior posterior)
    {
        (_model, _sizes, _covariance, _posterior) = (model, sizes, covariance, posterior);
        _best = new(Choose);
        (_leftover, _signature) = (posterior.Leftover(), posterior.BestSignature);
        _weighedSignature = covariance.Weigh(_signature);
        _signatureSquare = Math.Max(_signature.Dot(_weighedSignature), 1e-300);

        // The best fit may lie outside the prior's range. That is no misfit of the kinds looked for here.
        FlowBeyond = _leftover.Dot(_weighedSignature) / _signatureSquare;
        FlowBeyondGain = FlowBeyond * FlowBeyond * _signatureSquare / 2;
        _leftover.AddScaled(-Math.Max(FlowBeyond, -posterior.Fits[posterior.Best].BestFlow), _signature);
        var residuals = model.Residuals();
        _explained = (residuals.Dot(covariance.Weigh(residuals)) - _leftover.Dot(covariance.Weigh(_leftover))) / 2;
    }

    /// <summary>How much more flow would fit the best place better, were it not for the prior's range.</summary>
    public double FlowBeyond { get; }

    /// <summary>The log-likelihood that that would gain.</summary>
    public double FlowBeyondGain { get; }

    /// <summary>The sensor whose shift alone would explain the readings as well as the leak does; -1 if there is none.</summary>
    public int OnlyWitness { get; private set; } = -1;

    /// <summary>The remedy to take, if any. One that names a culprit goes before a vague one that explains a little more.</summary>
    public Remedy? BestRemedy() => _best.Value;

    private Remedy? Choose()
    {
        var steps = _model.Blocks(Cause.LoggerDrift);
        var weighed = _covariance.Weigh(steps);
        var gram = StackedCovariance.Correlate(weighed, steps);
        var (secondGain, secondFlow) = SecondLeak();
        bool lacksFlow = secondGain > SecondLeakCharge;
        var named = Remedy.Best([BadSensor(weighed, gram), lacksFlow && _sizes.OtherLeaks is null ? MoreLeaks(secondGain) : Remedy.None]);
        var vague = Remedy.Best(
        [
            _sizes.LoggerDrift == 0 ? LoggerDrift(weighed, gram) : Remedy.None,
            lacksFlow && _sizes.OtherOutflow == 0 ? OtherOutflows(secondFlow) : Remedy.None,
        ]);
        return named is not null && !(named.Gain < NamedShare * vague?.Gain) ? named : vague;
    }

    private Remedy LoggerDrift(Matrix[] weighed, Matrix gram)
    {
        var (gain, size) = BestSize(weighed, gram, [.. _model.Context.Layout.Sensors.Select(ErrorModel.IsLogger)], largest: 1);
        return new Remedy(gain - Charge, () => _sizes.LoggerDrift = size);
    }

    private Remedy MoreLeaks(double secondGain)
    {
        var others = new OtherLeaks(_model, _covariance, _posterior.Columns, secondGain);
        double gain = others.LogLikelihood - _explained - (OtherLeaks.Charge * (others.Best.Length - 1));
        return others.Best.Length < 2 ? Remedy.None : new Remedy(gain, () =>
        {
            (_sizes.OtherLeaks, _sizes.LeastFlow) = (others, LeastOfLargest * others.LargestFlow);
            _model.AllowOutflows(Cause.OtherLeaks, [.. others.Variance.Select(Math.Sqrt)], 1, _sizes);
        });
    }

    // Each sensor in turn is free to be off by any constant, and the leak is free to move in answer. If none was needed before, it is
    // charged for.
    private Remedy BadSensor(Matrix[] weighed, Matrix gram)
    {
        var residuals = _model.Residuals();
        var cross = StackedCovariance.Correlate(weighed, _model.Leak);
        double[] shifts = StackedCovariance.Correlate(weighed, residuals), left = StackedCovariance.Correlate(weighed, _leftover);
        double[] withLeak = StackedCovariance.Correlate(weighed, _signature);
        int[] live = [.. Enumerable.Range(0, gram.Rows).Where(sensor => gram[sensor, sensor] > 0)];
        var worst = (Gain: double.NegativeInfinity, Sensor: -1);
        foreach (int sensor in live)
        {
            double weight = gram[sensor, sensor], alone = shifts[sensor] * shifts[sensor] / weight / 2;
            OnlyWitness = alone > _explained - 3 && alone > 3 ? sensor : OnlyWitness;

            // The best leak's flow may give way to the shift, but not below zero.
            double apart = Math.Max(weight - (withLeak[sensor] * withLeak[sensor] / _signatureSquare), 0.05 * weight);
            double flowLeft =
                _posterior.Fits[_posterior.Best].BestFlow + FlowBeyond - (left[sensor] / apart * withLeak[sensor] / _signatureSquare);
            double gain = left[sensor] * left[sensor] / (flowLeft > 0 && FlowBeyond > -_posterior.Fits[_posterior.Best].BestFlow
                ? apart
                : weight) / 2;
            var columns = _posterior.Columns;
            for (int column = 0; column < cross.Columns; column++)
            {
                double shared = cross[sensor, column] / weight;
                double slope = columns.WithResidual[column] - (shared * shifts[sensor]),
                    curvature = columns.Self[column] - (shared * cross[sensor, column]);
                double flow = slope > 0 && curvature > 0 ? Math.Min(slope / curvature, _model.Context.LeakFlow.Max) : 0;
                gain = Math.Max(gain, alone + (flow * (slope - (0.5 * curvature * flow))) - Math.Max(_explained, SecondLeakCharge));
            }

            worst = gain > worst.Gain ? (gain, sensor) : worst;
        }

        return live.Length <= LeastWitnesses ? Remedy.None
            : new Remedy(worst.Gain - SecondLeakCharge - Math.Log(live.Length), () => _sizes.Dropped.Add(worst.Sensor));
    }

    // The most that one more outflow or inflow at a junction gains, and its flow.
    private (double Gain, double Flow) SecondLeak()
    {
        var columns = _posterior.Columns;
        double[] along = StackedCovariance.Correlate(_model.Leak, _covariance.Weigh(_leftover));
        double[] shared = StackedCovariance.Correlate(_model.Leak, _weighedSignature);
        var second = (Gain: 0.0, Flow: 0.0);
        for (int column = 0; column < _model.Context.Prepared.JunctionCount; column++)
        {
            // A place that looks just like the first leak's could only be told from it by flows far larger than either.
            double apart =
                Math.Max(columns.Self[column] - (shared[column] * shared[column] / _signatureSquare), 1e-3 * columns.Self[column]);
            double flow = Math.Clamp(along[column] / apart, -_model.Context.LeakFlow.Max, _model.Context.LeakFlow.Max);
            double gain = flow * (along[column] - (0.5 * apart * flow));
            second = gain > second.Gain ? (gain, flow) : second;
        }

        return second;
    }

    // A shut valve or a wrong diameter acts like water lost at some nodes and gained at others.
    private Remedy OtherOutflows(double secondFlow)
    {
        int count = _model.Context.Columns.Count;
        double largest = 4 * Math.Max(Math.Abs(secondFlow), _posterior.Fits[_posterior.Best].BestFlow) / Math.Sqrt(count);
        if (_model.CountOf(Cause.OtherOutflow) == 0)
        {
            _model.AllowOutflows(Cause.OtherOutflow, [.. Enumerable.Repeat(1.0, count)], largest / 2, _sizes);
        }

        var blocks = _model.Blocks(Cause.OtherOutflow);
        var weighed = _covariance.Weigh(blocks);
        var (gain, size) =
            BestSize(weighed, StackedCovariance.Correlate(weighed, blocks), [.. Enumerable.Repeat(true, blocks[^1].Columns)], largest);
        double least = _sizes.LeastFlow > 0 ? _sizes.LeastFlow : LeastOfLargest * _posterior.Fits[_posterior.Best].BestFlow;
        return new Remedy(gain - Charge, () => (_sizes.OtherOutflow, _sizes.LeastFlow) = (size, least));
    }

    // The standard deviation that makes the leftover likeliest if some columns are independent errors, with the leak's flow free.
    private (double Gain, double Size) BestSize(Matrix[] weighed, Matrix gram, bool[] included, double largest)
    {
        double[] along = StackedCovariance.Correlate(weighed, _leftover), shared = StackedCovariance.Correlate(weighed, _signature);
        Dense.AddScaled(along, -_leftover.Dot(_weighedSignature) / _signatureSquare, shared);
        int[] kept = [.. Enumerable.Range(0, gram.Rows).Where(column => included[column])];
        var best = (Gain: double.NegativeInfinity, Size: largest);
        for (double size = largest; size > largest / 400; size /= 1.6)
        {
            var system = Matrix.Identity(kept.Length);
            for (int row = 0; row < kept.Length; row++)
            {
                for (int column = 0; column <= row; column++)
                {
                    system[row, column] += size * size
                        * (gram[kept[row], kept[column]] - (shared[kept[row]] * shared[kept[column]] / _signatureSquare));
                }
            }

            var factor = system.Cholesky();
            double[] solved = new double[kept.Length];
            double gain = 0;
            for (int row = 0; row < kept.Length; row++)
            {
                solved[row] = ((size * along[kept[row]]) - Dense.Dot(solved.AsSpan(0, row), factor[row])) / factor[row, row];
                gain += (solved[row] * solved[row] / 2) - Math.Log(factor[row, row]);
            }

            best = gain > best.Gain ? (gain, size) : best;
        }

        return best;
    }
}
