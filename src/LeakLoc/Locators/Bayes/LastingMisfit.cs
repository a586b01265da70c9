using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>Looks for what the likeliest leak leaves unexplained all through a case: a bad logger, loggers that have drifted, or other outflows.</summary>
/// <remarks>Such a misfit has few dimensions, so it hides in the overall χ² of a thousand readings and must be asked for by name.</remarks>
internal sealed class LastingMisfit
{
    private const double Charge = 5;

    // The best of the hundreds of places for a second leak gains about 4 by chance.
    private const double SecondLeakCharge = 9;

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

    public LastingMisfit(LinearModel model, ErrorSizes sizes, StackedCovariance covariance, Posterior posterior)
    {
        (_model, _sizes, _covariance, _posterior) = (model, sizes, covariance, posterior);
        (_leftover, _signature) = (posterior.Leftover(), posterior.BestSignature);
        _weighedSignature = covariance.Weigh(_signature);
        _signatureSquare = Math.Max(_signature.Dot(_weighedSignature), 1e-300);

        // The best fit may lie outside the prior's range. That is no misfit of the kinds looked for here.
        FlowBeyond = _leftover.Dot(_weighedSignature) / _signatureSquare;
        FlowBeyondGain = FlowBeyond * FlowBeyond * _signatureSquare / 2;
        _leftover.AddScaled(-Math.Max(FlowBeyond, -posterior.Fits[posterior.Best].BestFlow), _signature);
    }

    /// <summary>How much more flow would fit the best place better, were it not for the prior's range.</summary>
    public double FlowBeyond { get; }

    /// <summary>The log-likelihood that that would gain.</summary>
    public double FlowBeyondGain { get; }

    /// <summary>The leak column where a second leak would explain most, if one was called for; otherwise -1.</summary>
    public int SecondLeak { get; private set; } = -1;

    /// <summary>The sensor whose shift alone would explain the readings as well as the leak does; -1 if there is none.</summary>
    public int OnlyWitness { get; private set; } = -1;

    public IEnumerable<Remedy> Remedies()
    {
        var steps = _model.Blocks(Cause.LoggerDrift);
        var weighed = _covariance.Weigh(steps);
        var gram = StackedCovariance.Correlate(weighed, steps);
        yield return BadSensor(weighed, gram);
        if (_sizes.LoggerDrift == 0)
        {
            bool[] isLogger = [.. _model.Context.Layout.Sensors.Select(ErrorModel.IsLogger)];
            var (gain, size) = BestSize(weighed, gram, isLogger, largest: 1);
            yield return new Remedy(gain - Charge, () => _sizes.LoggerDrift = size);
        }

        if (_sizes.OtherOutflow == 0)
        {
            yield return OtherOutflows();
        }
    }

    // Each sensor in turn is free to be off by any constant, and the leak is free to move in answer.
    private Remedy BadSensor(Matrix[] weighed, Matrix gram)
    {
        var residuals = _model.Residuals();
        var cross = StackedCovariance.Correlate(weighed, _model.Leak);
        double[] shifts = StackedCovariance.Correlate(weighed, residuals), left = StackedCovariance.Correlate(weighed, _leftover);
        double[] withLeak = StackedCovariance.Correlate(weighed, _signature);
        double explained = (residuals.Dot(_covariance.Weigh(residuals)) - _leftover.Dot(_covariance.Weigh(_leftover))) / 2;
        int[] live = [.. Enumerable.Range(0, gram.Rows).Where(sensor => gram[sensor, sensor] > 0)];
        var worst = (Gain: double.NegativeInfinity, Sensor: -1);
        foreach (int sensor in live)
        {
            double weight = gram[sensor, sensor], alone = shifts[sensor] * shifts[sensor] / weight / 2;
            OnlyWitness = alone > explained - 3 && alone > 3 ? sensor : OnlyWitness;
            double apart = weight - (withLeak[sensor] * withLeak[sensor] / _signatureSquare);
            double gain = left[sensor] * left[sensor] / Math.Max(apart, 0.05 * weight) / 2;
            var columns = _posterior.Columns;
            for (int column = 0; column < cross.Columns; column++)
            {
                double shared = cross[sensor, column] / weight;
                double slope = columns.WithResidual[column] - (shared * shifts[sensor]), curvature = columns.Self[column] - (shared * cross[sensor, column]);
                double flow = slope > 0 && curvature > 0 ? Math.Min(slope / curvature, _model.Context.LeakFlow.Max) : 0;
                gain = Math.Max(gain, alone + (flow * (slope - (0.5 * curvature * flow))) - explained);
            }

            worst = gain > worst.Gain ? (gain, sensor) : worst;
        }

        return live.Length <= LeastWitnesses ? new Remedy(0, () => { })
            : new Remedy(worst.Gain - SecondLeakCharge - Math.Log(live.Length), () => _sizes.Dropped.Add(worst.Sensor));
    }

    private Remedy OtherOutflows()
    {
        var columns = _posterior.Columns;
        double[] along = StackedCovariance.Correlate(_model.Leak, _covariance.Weigh(_leftover));
        double[] shared = StackedCovariance.Correlate(_model.Leak, _weighedSignature);
        var second = (Gain: 0.0, Column: -1, Flow: 0.0);
        for (int column = 0; column < _model.Context.Prepared.JunctionCount; column++)
        {
            // A place that looks just like the first leak's could only be told from it by flows far larger than either.
            double apart = Math.Max(columns.Self[column] - (shared[column] * shared[column] / _signatureSquare), 1e-3 * columns.Self[column]);
            double flow = Math.Clamp(along[column] / apart, -_model.Context.LeakFlow.Max, _model.Context.LeakFlow.Max);
            double gain = flow * (along[column] - (0.5 * apart * flow));
            second = gain > second.Gain ? (gain, column, flow) : second;
        }

        if (second.Gain < SecondLeakCharge)
        {
            return new Remedy(0, () => { });
        }

        double largest = 4 * Math.Max(Math.Abs(second.Flow), _posterior.Fits[_posterior.Best].BestFlow) / Math.Sqrt(_model.Context.Columns.Count);
        if (_model.CountOf(Cause.OtherOutflow) == 0)
        {
            _model.AllowOtherOutflows(largest / 2, _sizes);
        }

        var blocks = _model.Blocks(Cause.OtherOutflow);
        var weighed = _covariance.Weigh(blocks);
        var (diffuse, size) = BestSize(weighed, StackedCovariance.Correlate(weighed, blocks), [.. Enumerable.Repeat(true, blocks[^1].Columns)], largest);
        return new Remedy(Math.Max(diffuse - Charge, second.Gain - SecondLeakCharge), () =>
        {
            _sizes.OtherOutflow = size;
            SecondLeak = second.Flow > 0 ? second.Column : -1;
        });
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
                    system[row, column] += size * size * (gram[kept[row], kept[column]] - (shared[kept[row]] * shared[kept[column]] / _signatureSquare));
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
