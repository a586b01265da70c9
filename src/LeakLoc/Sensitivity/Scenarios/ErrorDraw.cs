using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>Makes one lane of a simulator a "real" network: the model with errors drawn from an error model. A null size is zero.</summary>
internal sealed class ErrorDraw(Simulator simulator, int lane, SensorLayout layout, ErrorModel errors)
{
    // A normal draw can exceed 100%, and a pipe must keep some roughness.
    private const double LeastRoughness = 0.1;

    private readonly double[] _bias = new double[simulator.Prepared.JunctionCount];
    private readonly double[] _offsets = new double[layout.All.Length];

    // The noise of the pattern, and then that of each junction.
    private readonly Autoregression _demandNoise =
        new(1 + (errors.DemandNoise > 0 ? simulator.Prepared.JunctionCount : 0), errors.CorrelationTime);

    private readonly Autoregression _sensorNoise = new(layout.All.Length, errors.CorrelationTime);
    private RandomStream _demands;
    private RandomStream _days;
    private RandomStream _readings;
    private long _day;
    private double _drift;

    // Each kind of error has its own stream, so that turning one on leaves the others as they were.
    private enum Purpose
    {
        Bias = 1,
        Roughness,
        Offsets,
        Demands = 16,
        Days = 32,
        Readings = 48,
    }

    private bool IsNormal => errors.DemandDistribution == ErrorDistribution.Normal;

    /// <summary>Draws the systematic errors.</summary>
    public void BeginTrial(long seed, long trial)
    {
        var random = new RandomStream(seed, trial, (int)Purpose.Bias);
        double bias = errors.DemandBias ?? 0, roughness = errors.RoughnessBias ?? 0;
        for (int junction = 0; junction < _bias.Length; junction++)
        {
            _bias[junction] = bias > 0 ? Math.Max(1 + (bias * random.Standard(IsNormal)), 0) : 1;
        }

        random = new RandomStream(seed, trial, (int)Purpose.Roughness);
        for (int link = 0; link < simulator.Prepared.LinkCount; link++)
        {
            simulator.Step.Friction.ScaleRoughness(
                link, lane, roughness > 0 ? Math.Max(1 + (roughness * random.Normal()), LeastRoughness) : 1);
        }

        random = new RandomStream(seed, trial, (int)Purpose.Offsets);
        for (int sensor = 0; sensor < _offsets.Length; sensor++)
        {
            _offsets[sensor] = ErrorModel.IsLogger(layout.All[sensor]) ? (errors.SensorOffset ?? 0) * random.Normal() : 0;
        }

        BeginRun(seed, trial, run: 0);
    }

    /// <summary>Starts the random errors afresh for one of up to 16 runs of the same real network, such as its baseline.</summary>
    public void BeginRun(long seed, long trial, int run)
    {
        _demands = new RandomStream(seed, trial, (int)Purpose.Demands + run);
        _days = new RandomStream(seed, trial, (int)Purpose.Days + run);
        _readings = new RandomStream(seed, trial, (int)Purpose.Readings + run);
        _day = -1;
        _demandNoise.Restart();
        _sensorNoise.Restart();
        for (int junction = 0; junction < _bias.Length; junction++)
        {
            simulator.DemandFactor[junction, lane] = _bias[junction];
        }
    }

    /// <summary>Takes the noise through a time before the run, with the draws that the first run of a seed and trial begins with.</summary>
    public void SpinUp(long seed, long trial, long time)
    {
        RandomStream demands = new(seed, trial, (int)Purpose.Demands), readings = new(seed, trial, (int)Purpose.Readings);
        _demandNoise.Advance(time, ref demands, IsNormal);
        _sensorNoise.Advance(time, ref readings, normal: true);
    }

    /// <summary>Draws the demands that hold from the lane's present time until this is called again.</summary>
    /// <param name="days">Replaces the run's own stream of each day's drift.</param>
    [MethodImpl(Kernel.Hot)]
    public void BeginStep(RandomStream? days = null)
    {
        long time = simulator.State.Time[lane];
        long day = (time + simulator.Prepared.Network.Times.StartClock) / TimeOptions.Day;
        _days = days ?? _days;
        if (day != _day)
        {
            _day = day;
            _drift = Math.Max(1 + ((errors.DemandDrift ?? 0) * _days.Standard(IsNormal)), 0);
        }

        double[] draws = _demandNoise.Advance(time, ref _demands, IsNormal), bias = _bias;
        double common = _drift * Math.Max(1 + ((errors.PatternNoise ?? 0) * draws[0]), 0);
        double noise = errors.DemandNoise ?? 0;
        var factors = simulator.DemandFactor;
        for (int junction = 0, own = lane; junction < bias.Length; junction++)
        {
            factors[junction, own] = common * bias[junction] * (noise > 0 ? double.MaxNative(1 + (noise * draws[junction + 1]), 0) : 1);
        }
    }

    /// <summary>What every sensor reports at the solved instant; NaN for one that is cut off.</summary>
    public void Read(Span<double> values)
    {
        for (int sensor = 0; sensor < layout.All.Length; sensor++)
        {
            values[sensor] = layout.Read(simulator, lane, sensor);
        }

        Distort(values, simulator.State.Time[lane]);
    }

    /// <summary>Turns what perfect sensors read into what the real ones report.</summary>
    /// <param name="values">A reading for each sensor.</param>
    /// <param name="time">When they are read, in seconds.</param>
    /// <param name="modelled">What the model says that they read. Without it there is no noise as a share of the residual.</param>
    public void Distort(Span<double> values, long time, ReadOnlySpan<double> modelled = default)
    {
        double[] draws = _sensorNoise.Advance(time, ref _readings, normal: true);
        for (int sensor = 0; sensor < layout.All.Length; sensor++)
        {
            double exact = values[sensor];
            double noise = errors.NoiseOf(layout.All[sensor], exact);
            if (errors.ResidualNoise > 0 && !modelled.IsEmpty && ErrorModel.IsLogger(layout.All[sensor]) && !double.IsNaN(modelled[sensor]))
            {
                noise = ErrorModel.Together(noise, errors.ResidualNoise * (exact - modelled[sensor]));
            }

            double value = exact + _offsets[sensor] + (noise * draws[sensor]);
            double step = ErrorModel.IsLogger(layout.All[sensor]) ? errors.SensorResolution ?? 0 : 0;
            values[sensor] = step > 0 ? Math.Round(value / step) * step : value;
        }
    }
}
