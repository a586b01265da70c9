using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Hydraulics;

/// <summary>Head loss = f·r·q², with f laminar below Re 2000, Swamee and Jain's above 4000, and Dunlop's cubic between them.</summary>
/// <remarks>Swamee and Jain have 1/√f = −2·log₁₀(ε/3.7 + u), with the relative roughness ε and the viscous term u = 5.74·Re^−0.9.</remarks>
internal static class DarcyWeisbach
{
    private const double Laminar = 2000, Turbulent = 4000;
    private const double Log10Of2 = 0.30102999566398120, Ln10 = 2.3025850929940457;

    /// <summary>The chord (loss over flow) and the gradient at a flow above zero.</summary>
    [MethodImpl(Kernel.Hot)]
    public static (Lanes1 Chord, Lanes1 Gradient) Law(Lanes1 q, Lanes1 resistance, Lanes1 roughness, Lanes1 reynoldsPerFlow)
    {
        var viscous = ViscousTerm(LogReynolds(q * reynoldsPerFlow));
        return Law(q, resistance, roughness, reynoldsPerFlow, viscous, InverseRoot(roughness, viscous));
    }

    /// <summary>log₂ Re. The cubic needs the turbulent law only at its own end, so Re is taken to be no less than that.</summary>
    [MethodImpl(Kernel.Inline)]
    public static T LogReynolds<T>(T reynolds)
        where T : unmanaged, ILanes<T> => LaneMath.Log2(T.Max(reynolds, T.Of(Turbulent)));

    /// <summary>u.</summary>
    [MethodImpl(Kernel.Inline)]
    public static T ViscousTerm<T>(T logReynolds)
        where T : unmanaged, ILanes<T> => T.Of(5.74) * LaneMath.Exp2(T.Of(-0.9) * logReynolds);

    /// <summary>1/√f.</summary>
    [MethodImpl(Kernel.Inline)]
    public static T InverseRoot<T>(T roughness, T viscous)
        where T : unmanaged, ILanes<T> => LaneMath.Log2(T.Fma(roughness, T.Of(1 / 3.7), viscous)) * T.Of(-2 * Log10Of2);

    /// <summary>The chord and the gradient, once u and 1/√f are known.</summary>
    [MethodImpl(Kernel.Inline)]
    public static (T Chord, T Gradient) Law<T>(T q, T resistance, T roughness, T reynoldsPerFlow, T viscous, T inverseRoot)
        where T : unmanaged, ILanes<T>
    {
        // A slope is the derivative of f by ln Re.
        T reynolds = q * reynoldsPerFlow;
        T a = T.Of(1) / (inverseRoot * inverseRoot);
        T slope = T.Of(-3.6 / Ln10) * a * viscous / (T.Fma(roughness, T.Of(1 / 3.7), viscous) * inverseRoot);

        T b = T.Fma(T.Of(2), a, slope);
        T ratio = T.Min(reynolds * T.Of(1 / Laminar), T.Of(Turbulent / Laminar));
        T c1 = T.Of(0.128) - (T.Of(17) * a) + (T.Of(2.5) * b);
        T c2 = T.Of(-0.128) + (T.Of(13) * a) - (T.Of(2) * b);
        T c3 = T.Of(0.032) - (T.Of(3) * a) + (T.Of(0.5) * b);
        T cubic = T.Fma(T.Fma(T.Fma(c3, ratio, c2), ratio, c1), ratio, (T.Of(7) * a) - b);
        T cubicSlope = T.Fma(T.Fma(T.Of(3) * c3, ratio, T.Of(2) * c2), ratio, c1) * ratio;

        T factor = T.IfLess(reynolds, T.Of(Turbulent), cubic, a);
        slope = T.IfLess(reynolds, T.Of(Turbulent), cubicSlope, slope);
        T laminar = T.Of(64) * resistance / reynoldsPerFlow;
        return (T.IfLess(T.Of(Laminar), reynolds, factor * resistance * q, laminar),
            T.IfLess(T.Of(Laminar), reynolds, T.Fma(T.Of(2), factor, slope) * resistance * q, laminar));
    }
}
