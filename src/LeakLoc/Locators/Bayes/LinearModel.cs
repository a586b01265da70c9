using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>One instant's residuals, and how its passing errors show in them.</summary>
/// <param name="Residual">Measured minus the prior's model, to first order; NaN for none.</param>
/// <param name="Count">How many readings each residual averages.</param>
/// <param name="Size">The size of each reading, for noise that is a share of it.</param>
/// <param name="DemandCovariance">The residuals' covariance if each junction's demand were uncertain by 100%.</param>
/// <param name="AllDemands">Their response to all demands together.</param>
/// <param name="ImposedHead">Their response to each imposed head.</param>
internal sealed record InstantModel(
    double[] Residual, double[] Count, double[] Size, Matrix DemandCovariance, double[] AllDemands, Matrix ImposedHead)
{
    /// <summary>The variance of what is not linear in the demand noise, per fourth power of that noise.</summary>
    public required double[] Curvature { get; init; }

    /// <summary>Its covariance over the whole record, likewise; null with no demand noise.</summary>
    public Matrix? UsualCurvature { get; init; }
}

/// <summary>The errors that outlast an instant. Those from <see cref="Offset"/> to <see cref="Roughness"/> outlast a record too.</summary>
internal enum Cause
{
    Drift,
    FirstLevel,
    LoggerDrift,
    OtherOutflow,
    OtherLeaks,
    Swing,
    Offset,
    Demand,
    Roughness,
}

/// <summary>The residuals of some records as a linear function of the leak and the model's errors, around one guess at them.</summary>
internal sealed class LinearModel
{
    // An unmeasured tank's level at the first reading is uncertain by this share of its range.
    private const double FirstLevelShare = 0.1;

    // A swing that turns about three times in a record leaves a mean of this share of its size.
    private const double SlowSwingShare = 0.6;

    // A direction of error is left out if, added up over all instants, it stays below this share of the noise's variance.
    private const double NegligibleVariance = 0.2;

    // No factor of e² or more on a demand or a roughness is believable, and one could keep the solver from converging.
    private const double LargestLogFactor = 2;

    private readonly Prior _prior;
    private readonly Estimate _point;
    private readonly List<Matrix>[] _blocks = [.. Enum.GetValues<Cause>().Select(_ => new List<Matrix>())];
    private readonly List<Tuning> _tunings = [];
    private readonly List<InstantModel> _instants = [];
    private readonly List<Matrix> _leak = [];
    private readonly long[] _times;
    private readonly double _negligible;

    /// <param name="context">The network and sensors.</param>
    /// <param name="records">A case, or the records of a baseline.</param>
    /// <param name="prior">What is known already. Residuals are from its mean.</param>
    /// <param name="point">The errors at which to linearize.</param>
    /// <param name="withLeak">Whether the responses to leaks are kept.</param>
    /// <param name="leak">A leak that runs at that point, if any. Its first-order effect is taken off again.</param>
    /// <param name="cancellation">Stops the work.</param>
    public LinearModel(
        SearchContext context, IReadOnlyList<Record> records, Prior prior, Estimate point, bool withLeak, PlacedLeak? leak,
            CancellationToken cancellation)
    {
        (Context, _prior, _point) = (context, prior, point);
        (DemandBasis, RoughnessBasis) = (prior.Demand.Branch(), prior.Roughness.Branch());
        int count = records.Sum(record => record.Timeline.Count);
        _times = records[0].Timeline.Times;
        Onset = leak is null ? 0 : Array.IndexOf(_times, leak.Value.Spec.Start);
        _negligible = Math.Sqrt(NegligibleVariance / count);
        Unleaked = new Matrix(count, context.Layout.Count);
        Shape = withLeak && context.Options.LeakType != LeakType.Fixed ? new OrificeShape(context, count) : null;
        double[] demandShift = [.. point.Demand.Zip(prior.Mean.Demand, (a, b) => a - b)];
        double[] roughnessShift = [.. point.Roughness.Zip(prior.Mean.Roughness, (a, b) => a - b)];
        double flow = 0;
        int firstDay = 0, firstTank = 0;
        foreach (var record in records)
        {
            int[] days = DaysOf(record.Timeline, firstDay);
            _tunings.Add(
                new Tuning(point.Demand, point.Roughness, point.Drift.Length > 0 ? [.. days.Select(day => point.Drift[day])] : []));
            var probe = prior.Sizes.Model.DemandNoise is > 0 and double noise
                ? new NoiseProbe(context, record.Timeline, _tunings[^1], leak?.Spec, noise, cancellation)
                : null;
            ResponseSweep.Run(context, record.Timeline, _tunings[^1], leak?.Spec, withErrors: true, sweep =>
            {
                Add(sweep, record, days[sweep.Instant], firstTank, (demandShift, roughnessShift), probe);
                if (withLeak)
                {
                    _leak.Add(sweep.Lasting.Leak.Copy());
                    Shape?.Note(sweep);
                    flow += leak is null ? 0 : sweep.Simulator.Step.Leaks[0][0].Flow / (count - Onset);
                }
            }, cancellation);
            (firstDay, firstTank) = (days[^1] + 1, firstTank + (record.Timeline.HasFreeTank ? context.Prepared.Tanks.Length : 0));
        }

        AllowSwings(prior.Sizes);
        Shape?.Apply([.. _leak]);
        if (leak is { } running)
        {
            TakeOff(Signature(running.Ends, running.Spec.Position), flow);
        }
    }

    public SearchContext Context { get; }

    public IReadOnlyList<InstantModel> Instants => _instants;

    /// <summary>Each instant's response to a leak's mean flow at each leak column.</summary>
    public IReadOnlyList<Matrix> Leak =>
        Onset == 0 ? _leak : [.. Enumerable.Repeat(new Matrix(_leak[0].Rows, _leak[0].Columns), Onset), .. _leak[Onset..]];

    /// <summary>The first instant at which the leak runs.</summary>
    public int Onset { get; set; }

    public long OnsetTime => _times[Onset];

    /// <summary>How a hole's flow follows the pressure; null where the leak's flow is fixed.</summary>
    public OrificeShape? Shape { get; }

    /// <summary>What the sensors would read at the point with no leak, to first order.</summary>
    public Matrix Unleaked { get; }

    /// <summary>The point, as the first record is simulated there.</summary>
    public Tuning Tuning => _tunings[0];

    public ErrorBasis DemandBasis { get; }

    public ErrorBasis RoughnessBasis { get; }

    public Matrix? PriorPrecision => _prior.Precision;

    /// <summary>Each instant's response to each variable of a cause. An early instant may know fewer of them than a later one.</summary>
    public IReadOnlyList<Matrix> Blocks(Cause cause) => _blocks[(int)cause];

    public int CountOf(Cause cause) => Blocks(cause).Count > 0 ? Blocks(cause)[^1].Columns : 0;

    /// <summary>How many of a cause's variables the prior's precision covers.</summary>
    public int PriorCountOf(Cause cause) => cause switch
    {
        Cause.Offset => Context.Layout.All.Length,
        Cause.Demand => _prior.Demand.Count,
        Cause.Roughness => _prior.Roughness.Count,
        _ => 0,
    };

    /// <summary>The standard deviation of one variable of a cause.</summary>
    public double SizeOf(Cause cause, int variable, ErrorSizes sizes) => cause switch
    {
        Cause.Drift => sizes.Model.DemandDrift,
        Cause.FirstLevel => Context.Network.Nodes[Context.Prepared.Tanks[variable % Context.Prepared.Tanks.Length]] is Tank tank
            ? FirstLevelShare * (tank.MaxLevel - tank.MinLevel)
            : 0,
        Cause.LoggerDrift => ErrorModel.IsLogger(Context.Layout.Sensors[variable]) ? sizes.LoggerDrift : 0,
        Cause.OtherOutflow => sizes.OtherOutflow,
        Cause.OtherLeaks => 1,
        Cause.Swing => SlowSwingShare,
        Cause.Offset =>
            Math.Max(sizes.OwnOffset[variable], ErrorModel.IsLogger(SensorOfOffset(variable)) ? sizes.Model.SensorOffset ?? 0 : 0),
        Cause.Demand => sizes.Model.DemandBias,
        _ => sizes.Model.RoughnessBias,
    } ?? 0;

    public Sensor SensorOfOffset(int variable) =>
        variable < Context.Layout.Count
            ? Context.Layout.Sensors[variable]
            : Context.Layout.All[Context.Layout.Imposed[variable - Context.Layout.Count]];

    /// <summary>All residuals, by instant and sensor, with zero for none.</summary>
    public Matrix Residuals()
    {
        var residuals = new Matrix(_instants.Count, Context.Layout.Count);
        for (int instant = 0; instant < residuals.Rows; instant++)
        {
            Array.ConvertAll(_instants[instant].Residual, value => double.IsNaN(value) ? 0 : value).CopyTo(residuals[instant]);
        }

        return residuals;
    }

    /// <summary>The response to a leak part-way between two leak columns, by instant and sensor.</summary>
    public Matrix Signature((int Start, int End) ends, double position, int? onset = null)
    {
        var signature = new Matrix(_leak.Count, Context.Layout.Count);
        for (int instant = onset ?? Onset; instant < signature.Rows; instant++)
        {
            for (int sensor = 0; sensor < signature.Columns; sensor++)
            {
                signature[instant, sensor] = double.Lerp(_leak[instant][sensor, ends.Start], _leak[instant][sensor, ends.End], position);
            }
        }

        return signature;
    }

    /// <summary>Adds steady outflows as a cause, with the directions that matter.</summary>
    /// <param name="cause">The cause.</param>
    /// <param name="shape">The outflows' standard deviation at each leak column, per unit of the cause's size.</param>
    /// <param name="size">About how large that size may be.</param>
    /// <param name="sizes">The other errors.</param>
    public void AllowOutflows(Cause cause, double[] shape, double size, ErrorSizes sizes)
    {
        var basis = new ErrorBasis(shape.Length);
        _blocks[(int)cause] =
            [.. _leak.Select((leak, i) => basis.Reduce(Shaped(leak), sizes.Whitener(_instants[i], i), _negligible / size))];

        Matrix Shaped(Matrix leak)
        {
            var shaped = leak.Copy();
            for (int sensor = 0; sensor < shaped.Rows; sensor++)
            {
                Dense.Multiply(shaped[sensor], shape);
            }

            return shaped;
        }
    }

    /// <summary>Makes the means of the slow swings a cause.</summary>
    public void AllowSwings(ErrorSizes sizes)
    {
        var block = new Matrix(sizes.SlowSwings, Context.Layout.Count);
        for (int swing = 0; swing < block.Rows; swing++)
        {
            sizes.Swings[swing].CopyTo(block[swing]);
        }

        _blocks[(int)Cause.Swing] = [.. Enumerable.Repeat(block.Transposed(), _instants.Count)];
    }

    /// <summary>The errors that some values of each cause's variables stand for.</summary>
    public Estimate ToEstimate(Func<Cause, double[]> values) => new(
        Shifted(_prior.Mean.Demand, DemandBasis.Expand(values(Cause.Demand))),
        Shifted(_prior.Mean.Roughness, RoughnessBasis.Expand(values(Cause.Roughness))),
        [.. _prior.Mean.Offsets.Zip(values(Cause.Offset), (mean, shift) => mean + shift)],
        [.. values(Cause.Drift).Select(drift => Math.Clamp(drift, -LargestLogFactor, LargestLogFactor))]);

    private static double[] Shifted(double[] mean, double[] shift) =>
        [.. mean.Zip(shift, (a, b) => Math.Clamp(a + b, -LargestLogFactor, LargestLogFactor))];

    private static double[] RowSums(Matrix matrix)
    {
        double[] ones = new double[matrix.Columns];
        Array.Fill(ones, 1);
        return matrix.Times(ones);
    }

    private int[] DaysOf(Timeline timeline, int first)
    {
        int[] days = new int[timeline.Count];
        for (int instant = 0; instant < days.Length; instant++)
        {
            days[instant] = instant == 0 ? first : days[instant - 1] + (Day(instant) != Day(instant - 1) ? 1 : 0);
        }

        return days;

        long Day(int instant) => (timeline.Times[instant] + Context.Network.Times.StartClock) / TimeOptions.Day;
    }

    private void Add(
        ResponseSweep sweep, Record record, int day, int firstTank, (double[] Demand, double[] Roughness) shift, NoiseProbe? probe)
    {
        int count = Context.Layout.Count, index = _instants.Count;
        var lasting = sweep.Lasting;
        Matrix offsets = sweep.ImposedHead.Widened(Context.Layout.All.Length, count), drift = new(count, day + 1);
        double[] allDemands = RowSums(lasting.Demand), residual = new double[count];
        for (int sensor = 0; sensor < count; sensor++)
        {
            (offsets[sensor, sensor], drift[sensor, day]) = (1, allDemands[sensor]);
            residual[sensor] =
                record.Measured(sweep.Instant, sensor) - sweep.Predicted[sensor] - Dense.Dot(offsets[sensor], _prior.Mean.Offsets)
                + Dense.Dot(lasting.Demand[sensor], shift.Demand) + Dense.Dot(lasting.Roughness[sensor], shift.Roughness)
                + (_point.Drift.Length > 0 ? allDemands[sensor] * _point.Drift[day] : 0);
        }

        var (bend, curvature) = probe?.At(sweep.Instant, sweep.Predicted) ?? (new double[count], new double[count]);
        Dense.AddScaled(residual, -Math.Pow(_prior.Sizes.Model.DemandNoise ?? 0, 2), bend);
        sweep.Predicted.CopyTo(Unleaked[index]);
        var instant = new InstantModel(
            residual, [.. record.Counts[sweep.Instant]],
                [.. Enumerable.Range(0, count).Select(sensor => record.Model.SizeOf(sweep.Instant, sensor))],
            sweep.PassingDemand.TimesOwnTranspose(), RowSums(sweep.PassingDemand), sweep.ImposedHead.Copy())
        {
            Curvature = curvature,
            UsualCurvature = probe?.Covariance,
        };
        _instants.Add(instant);

        var sizes = _prior.Sizes;
        var whitener = sizes.Whitener(instant, index);
        _blocks[(int)Cause.Drift].Add(drift);
        _blocks[(int)Cause.FirstLevel].Add(
            record.Timeline.HasFreeTank ? lasting.FirstLevel.Copy().Widened(firstTank + lasting.FirstLevel.Columns, firstTank)
                : new Matrix(count, firstTank));
        _blocks[(int)Cause.LoggerDrift].Add(index > 0 ? _blocks[(int)Cause.LoggerDrift][0] : Matrix.Identity(count));
        _blocks[(int)Cause.Offset].Add(offsets);
        _blocks[(int)Cause.Demand].Add(Reduce(DemandBasis, lasting.Demand, sizes.Model.DemandBias));
        _blocks[(int)Cause.Roughness].Add(Reduce(RoughnessBasis, lasting.Roughness, sizes.Model.RoughnessBias));

        Matrix Reduce(ErrorBasis basis, Matrix responses, double? size) =>
            size > 0 ? basis.Reduce(responses, whitener, _negligible / size.Value) : new Matrix(count, basis.Count);
    }

    private void TakeOff(Matrix signature, double flow)
    {
        for (int instant = 0; instant < _instants.Count; instant++)
        {
            Dense.AddScaled(_instants[instant].Residual, flow, signature[instant]);
            Dense.AddScaled(Unleaked[instant], -flow, signature[instant]);
        }
    }
}

/// <summary>A leak for the solver, with the leak columns at the ends of its place.</summary>
internal readonly record struct PlacedLeak(LeakSpec Spec, (int Start, int End) Ends);
