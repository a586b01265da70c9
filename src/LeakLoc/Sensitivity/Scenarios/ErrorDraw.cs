using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
    private readonly double[] _factors = new double[simulator.Prepared.JunctionCount];
    private readonly double[] _roughness = new double[simulator.Prepared.LinkCount];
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
    [MethodImpl(Kernel.Hot)]
    public void BeginTrial(long seed, long trial)
    {
        var random = new RandomStream(seed, trial, (int)Purpose.Bias);
        DrawFactors(_bias, errors.DemandBias ?? 0, least: 0, random, IsNormal);
        random = new RandomStream(seed, trial, (int)Purpose.Roughness);
        DrawFactors(_roughness, errors.RoughnessBias ?? 0, LeastRoughness, random, normal: true);
        simulator.Step.Friction.ScaleRoughness(lane, _roughness);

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
        SetDemandFactors(_bias);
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

        double[] draws = _demandNoise.Advance(time, ref _demands, IsNormal);
        double common = _drift * Math.Max(1 + ((errors.PatternNoise ?? 0) * draws[0]), 0);
        TensorPrimitives.Multiply(_bias, common, _factors);
        if (errors.DemandNoise is > 0 and double noise)
        {
            ApplyNoise(_factors, noise, draws.AsSpan(1));
        }

        SetDemandFactors(_factors);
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

    [MethodImpl(Kernel.Hot)]
    private static void DrawFactors(Span<double> factors, double size, double least, RandomStream random, bool normal)
    {
        random.Fill(size > 0 ? factors : [], normal);
        foreach (ref double factor in factors)
        {
            factor = size > 0 ? double.MaxNative(1 + (size * factor), least) : 1;
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static void ApplyNoise(Span<double> factors, double noise, ReadOnlySpan<double> draws)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(factors);
        var drawn = MemoryMarshal.Cast<double, Vector<double>>(draws)[..vectors.Length];
        for (int i = 0; i < vectors.Length; i++)
        {
            vectors[i] *= Vector.MaxNative(Vector<double>.One + (noise * drawn[i]), Vector<double>.Zero);
        }

        for (int i = vectors.Length * Vector<double>.Count; i < factors.Length; i++)
        {
            factors[i] *= double.MaxNative(1 + (noise * draws[i]), 0);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void SetDemandFactors(double[] factors)
    {
        var all = simulator.DemandFactor.Values;
        for (int junction = 0, at = lane, width = simulator.Width; junction < factors.Length; junction++, at += width)
        {
            all[at] = factors[junction];
        }
    }
}
