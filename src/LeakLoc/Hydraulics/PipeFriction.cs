using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Hydraulics;

/// <summary>The three laws of pipe friction, with their coefficients for every link and lane.</summary>
/// <remarks>
/// A law gives its chord (loss over flow) and its gradient. All links are treated alike, pumps and valves with dummy
/// coefficients, so the kernel runs across links at full vector width even when there is one scenario.
/// </remarks>
internal sealed class PipeFriction : ILaneJob
{
    // Newton's step divides by the gradient, which a power law takes to zero in a stagnant pipe. There the law follows a line
    // through the origin. Clamping the gradient alone would leave it at odds with the loss, and sensitivities are built on it.
    private const double LeastGradient = 1 / Conductance.Stagnant;
    private const double LeastFlow = 1e-30;

    // As m in loss = m·q², this passes 0.01 L/s under 10 m of head.
    private const double BlockingLoss = 1e11;

    private readonly PreparedNetwork _prepared;
    private readonly LaneState _state;
    private readonly HeadLossFormula _formula;
    private readonly LaneArray _resistance;
    private readonly LaneArray _minorLoss;
    private readonly LaneArray _relativeRoughness;
    private readonly LaneArray _reynoldsPerFlow;
    private readonly ExponentPowers _powers = LaneMath.Powers0852;
    private readonly List<(int Link, int Lane)> _blocked = [];

    public PipeFriction(PreparedNetwork prepared, LaneState state)
    {
        (_prepared, _state, _formula) = (prepared, state, prepared.Network.HeadLoss);
        int count = prepared.LinkCount, darcyCount = _formula == HeadLossFormula.DarcyWeisbach ? count : 0;
        _resistance = new LaneArray(count, state.Width, 1);
        _minorLoss = new LaneArray(count, state.Width);
        _relativeRoughness = new LaneArray(darcyCount, state.Width, 1e-3);
        _reynoldsPerFlow = new LaneArray(darcyCount, state.Width, 1);
        _resistance.Spread(prepared.Resistance);
        _minorLoss.Spread(prepared.MinorLoss);
        for (int link = 0; link < darcyCount; link++)
        {
            for (int lane = 0; lane < state.Width && prepared.Network.Links[link] is Pipe pipe; lane++)
            {
                _relativeRoughness[link, lane] = pipe.Roughness / pipe.Diameter;
                _reynoldsPerFlow[link, lane] = 4 / (Math.PI * pipe.Diameter * prepared.Network.Options.Viscosity);
            }
        }
    }

    /// <summary>What has been given to <see cref="Block"/>.</summary>
    public IReadOnlyList<(int Link, int Lane)> Blocked => _blocked;

    // Of the roughness, in a power law's resistance.
    private double RoughnessExponent => _formula == HeadLossFormula.HazenWilliams ? -1.852 : 2;

    /// <summary>r in loss = r·qⁿ, in SI. For Darcy-Weisbach the friction factor multiplies it.</summary>
    public static double Resistance(Pipe pipe, HeadLossFormula formula)
    {
        double length = pipe.Length / Epanet.Foot, d = pipe.Diameter / Epanet.Foot, area = Math.PI * d * d / 4;
        return Epanet.Foot * formula switch
        {
            HeadLossFormula.HazenWilliams => 4.727 * length * Power(pipe.Roughness * Epanet.Cfs, -1.852) * Power(d, -4.871),
            HeadLossFormula.DarcyWeisbach => length / (2 * 32.2 * d * area * area) / (Epanet.Cfs * Epanet.Cfs),
            _ => Power(pipe.Roughness / (1.49 * area * Epanet.Cfs), 2) * Power(d / 4, -1.333) * length,
        };
    }

    /// <summary>The resistance that leaves a link only the least gradient. A Darcy law is then always in its laminar part.</summary>
    public static double Frictionless(HeadLossFormula formula) => formula == HeadLossFormula.DarcyWeisbach ? LeastGradient / 64 : 0;

    /// <summary>m in loss = m·q², in SI, for a loss coefficient K and a diameter in m.</summary>
    public static double MinorLoss(double coefficient, double diameter)
    {
        double squared = diameter * diameter / (Epanet.Foot * Epanet.Foot);
        return 0.02517 * coefficient / (squared * squared) * Epanet.Foot / (Epanet.Cfs * Epanet.Cfs);
    }

    /// <summary>Gives every pipe the model's roughness in every lane.</summary>
    public void ResetRoughness()
    {
        _resistance.Spread(_prepared.Resistance);
        for (int link = 0; link < _prepared.LinkCount && _formula == HeadLossFormula.DarcyWeisbach; link++)
        {
            for (int lane = 0; lane < _state.Width; lane++)
            {
                ScaleRoughness(link, lane, 1);
            }
        }
    }

    /// <summary>Gives one lane the roughness that another has.</summary>
    public void CopyRoughness(int from, int to)
    {
        var values = _formula == HeadLossFormula.DarcyWeisbach ? _relativeRoughness : _resistance;
        for (int link = 0; link < _prepared.LinkCount; link++)
        {
            values[link, to] = values[link, from];
        }
    }

    /// <summary>Makes a pipe's roughness a multiple of the model's in one lane, until it is set again.</summary>
    public void ScaleRoughness(int link, int lane, double factor)
    {
        if (_prepared.Network.Links[link] is not Pipe pipe)
        {
            return;
        }

        if (_formula == HeadLossFormula.DarcyWeisbach)
        {
            _relativeRoughness[link, lane] = factor * pipe.Roughness / pipe.Diameter;
        }
        else
        {
            _resistance[link, lane] = _prepared.Resistance[link] * (factor == 1 ? 1 : Power(factor, RoughnessExponent));
        }
    }

    /// <summary>The same for every link, a vector at a time.</summary>
    [MethodImpl(Kernel.Hot)]
    public void ScaleRoughness(int lane, ReadOnlySpan<double> factors)
    {
        int link = 0;
        foreach (var some in MemoryMarshal.Cast<double, Lanes4>(_formula == HeadLossFormula.DarcyWeisbach ? [] : factors))
        {
            var effects = Unsafe.BitCast<Lanes4, Vector256<double>>(LaneMath.Pow(some, Lanes4.Of(RoughnessExponent)));
            for (int i = 0; i < Lanes4.Width; i++, link++)
            {
                if (_prepared.IsPipe[link])
                {
                    _resistance[link, lane] = _prepared.Resistance[link] * (factors[link] == 1 ? 1 : effects[i]);
                }
            }
        }

        for (; link < factors.Length; link++)
        {
            ScaleRoughness(link, lane, factors[link]);
        }
    }

    /// <summary>Gives a pipe in one lane the resistance of a multiple of its diameter. A Darcy friction factor stays as it is.</summary>
    public void ScaleDiameter(int link, int lane, double factor) => _resistance[link, lane] *= Power(
        factor, _formula switch { HeadLossFormula.HazenWilliams => -4.871, HeadLossFormula.DarcyWeisbach => -5, _ => -5.333 });

    /// <summary>All but shuts a pipe or passive valve in one lane. Unlike a status, this leaves the zones as they are.</summary>
    /// <remarks>With a throttle m above zero, it only loses a further m·q².</remarks>
    public void Block(int link, int lane, double throttle = 0)
    {
        _minorLoss[link, lane] = throttle > 0 ? _prepared.MinorLoss[link] + throttle : BlockingLoss;
        _blocked.Add((link, lane));

        // Newton's method would only halve the old flow at each step, so it starts from that under a metre of head.
        _state.Flow[link, lane] = throttle > 0 ? _state.Flow[link, lane]
            : Math.CopySign(1 / Math.Sqrt(BlockingLoss), _state.Flow[link, lane]);
    }

    /// <summary>Whether a link is blocked, and not just throttled.</summary>
    public bool IsShut(int link, int lane) => _minorLoss[link, lane] == BlockingLoss;

    /// <summary>Opens one blocked pipe in one lane.</summary>
    public void Unblock(int link, int lane)
    {
        _minorLoss[link, lane] = _prepared.MinorLoss[link];
        _blocked.Remove((link, lane));
        _state.Flow[link, lane] = _prepared.FirstFlow[link];
    }

    /// <summary>Opens every blocked pipe.</summary>
    public void Unblock()
    {
        if (_blocked.Count > 0)
        {
            _minorLoss.Spread(_prepared.MinorLoss);
            _blocked.Clear();
        }
    }

    /// <summary>How a pipe's head loss at its present flow changes with the logarithm of its roughness, in m.</summary>
    public double LossPerRoughness(int link, int lane)
    {
        const double Step = 1e-4;
        double flow = _state.Flow[link, lane];
        double loss = (Evaluate(link, lane, flow).Chord - (_minorLoss[link, lane] * Math.Abs(flow))) * flow;
        if (_formula != HeadLossFormula.DarcyWeisbach)
        {
            return loss * RoughnessExponent;
        }

        var (rougher, _) = DarcyWeisbach.Law(
            Lanes1.Of(Math.Max(Math.Abs(flow), LeastFlow)),
            Lanes1.Of(_resistance[link, lane]),
            Lanes1.Of(_relativeRoughness[link, lane] * (1 + Step)),
            Lanes1.Of(_reynoldsPerFlow[link, lane]));
        return ((Scalar(rougher) * flow) - loss) / Step;
    }

    /// <summary>The law of one pipe in one lane, at any flow.</summary>
    [MethodImpl(Kernel.Hot)]
    public (double Chord, double Gradient) Evaluate(int link, int lane, double flow)
    {
        Lanes1 q = Lanes1.Of(Math.Max(Math.Abs(flow), LeastFlow)), r = Lanes1.Of(_resistance[link, lane]);
        var (chord, gradient) = _formula switch
        {
            HeadLossFormula.HazenWilliams => PowerLaw(r * LaneMath.Pow0852(q, _powers.Entries), 1.852),
            HeadLossFormula.ChezyManning => PowerLaw(r * q, 2),
            _ => DarcyWeisbach.Law(q, r, Lanes1.Of(_relativeRoughness[link, lane]), Lanes1.Of(_reynoldsPerFlow[link, lane])),
        };
        double minor = _minorLoss[link, lane] * Scalar(q);
        return (Scalar(chord) + minor, Scalar(gradient) + (2 * minor));
    }

    /// <summary>Sets every link's conductance and correction as if it were an open pipe.</summary>
    public void Linearize()
    {
        var job = this;
        Kernel.Run(Kernel.BestWidth, ref job);
    }

    void ILaneJob.Run<T>()
    {
        if (_formula == HeadLossFormula.DarcyWeisbach)
        {
            LinearizeDarcyWeisbach<T>();
        }
        else
        {
            LinearizePowerLaw<T>();
        }
    }

    private static double Scalar(Lanes1 value) => Unsafe.BitCast<Lanes1, double>(value);

    // Math.Pow differs in the last bit between platforms, and shards of one study may run on several.
    [MethodImpl(Kernel.Hot)]
    internal static double Power(double x, double exponent) => Scalar(LaneMath.Pow(Lanes1.Of(x), Lanes1.Of(exponent)));

    [MethodImpl(Kernel.Inline)]
    private static (Lanes1 Chord, Lanes1 Gradient) PowerLaw(Lanes1 chord, double exponent) =>
        PowerLaw(chord, Lanes1.Of(exponent), Lanes1.Of(LeastGradient / exponent));

    [MethodImpl(Kernel.Inline)]
    private static (T Chord, T Gradient) PowerLaw<T>(T chord, T exponent, T least)
        where T : unmanaged, ILanes<T> => (T.Max(chord, least), T.IfLess(chord, least, least, chord * exponent));

    [MethodImpl(Kernel.Hot)]
    private void LinearizePowerLaw<T>()
        where T : unmanaged, ILanes<T>
    {
        int count = _state.Flow.As<T>().Length;
        Unchecked<T> flow = new(_state.Flow.As<T>(), count), resistance = new(_resistance.As<T>(), count);
        Unchecked<T> conductance = new(_state.Conductance.As<T>(), count), correction = new(_state.Correction.As<T>(), count);
        var minorLoss = new Unchecked<T>(_minorLoss.As<T>(), count);
        bool hazenWilliams = _formula == HeadLossFormula.HazenWilliams, hasMinorLoss = _prepared.HasMinorLoss || _blocked.Count > 0;
        double exponent = hazenWilliams ? 1.852 : 2;
        T n = T.Of(exponent), least = T.Of(LeastGradient / exponent);
        var powers = _powers.Entries;
        for (nint i = 0; i < count; i++)
        {
            T q = T.Max(T.Abs(flow[i]), T.Of(LeastFlow));
            T power = hazenWilliams ? LaneMath.Pow0852(q, powers) : q;
            var (chord, gradient) = PowerLaw(resistance[i] * power, n, least);
            if (hasMinorLoss)
            {
                T minor = minorLoss[i] * q;
                chord += minor;
                gradient += minor + minor;
            }

            T p = T.Of(1) / gradient;
            conductance[i] = p;
            correction[i] = p * chord * flow[i];
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void LinearizeDarcyWeisbach<T>()
        where T : unmanaged, ILanes<T>
    {
        const int Block = 32;
        int count = _state.Flow.As<T>().Length;
        Unchecked<T> flow = new(_state.Flow.As<T>(), count), resistance = new(_resistance.As<T>(), count);
        Unchecked<T> roughness = new(_relativeRoughness.As<T>(), count), reynoldsPerFlow = new(_reynoldsPerFlow.As<T>(), count);
        Unchecked<T> conductance = new(_state.Conductance.As<T>(), count), correction = new(_state.Correction.As<T>(), count);
        var minorLoss = new Unchecked<T>(_minorLoss.As<T>(), count);

        // Each stage of the law waits for the one before, so a stage is taken for a block of links, and kept where their results go.
        Unchecked<T> viscous = conductance, inverseRoot = correction;
        for (nint first = 0; first < count; first += Block)
        {
            nint end = Math.Min(first + Block, count);
            for (nint i = first; i < end; i++)
            {
                viscous[i] = DarcyWeisbach.LogReynolds(T.Abs(flow[i]) * reynoldsPerFlow[i]);
            }

            for (nint i = first; i < end; i++)
            {
                viscous[i] = DarcyWeisbach.ViscousTerm(viscous[i]);
            }

            for (nint i = first; i < end; i++)
            {
                inverseRoot[i] = DarcyWeisbach.InverseRoot(roughness[i], viscous[i]);
            }

            for (nint i = first; i < end; i++)
            {
                T q = T.Max(T.Abs(flow[i]), T.Of(LeastFlow));
                var (chord, gradient) = DarcyWeisbach.Law(q, resistance[i], roughness[i], reynoldsPerFlow[i], viscous[i], inverseRoot[i]);
                T minor = minorLoss[i] * q;
                T p = T.Of(1) / (gradient + minor + minor);
                conductance[i] = p;
                correction[i] = p * (chord + minor) * flow[i];
            }
        }
    }
}
