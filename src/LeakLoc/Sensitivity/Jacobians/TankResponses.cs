using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>How each tank's volume and inflow respond to causes that last, and the step from the one to the other.</summary>
internal sealed class TankResponses
{
    // A linear response means nothing once a small cause would move a tank through all its range, and pumps that switch each other
    // can take it there and on without bound. It stops at twice the range for the least leak, or for an error of this share.
    private const double SmallError = 0.02;

    private readonly SearchContext _context;
    private readonly Tank[] _tanks;

    public TankResponses(SearchContext context, int[] tanks, bool withErrors, Scratch scratch)
    {
        (_context, _tanks) = (context, [.. tanks.Select(node => (Tank)context.Network.Nodes[node])]);
        Volume = Responses.For(context, tanks.Length, withErrors, scratch);
        Inflow = Responses.For(context, tanks.Length, withErrors, scratch);
        Coupling = new double[tanks.Length, tanks.Length];
    }

    public Responses Volume { get; }

    /// <summary>It includes what the volumes do to the inflows.</summary>
    public Responses Inflow { get; }

    /// <summary>The change in each tank's inflow per m³ in each tank.</summary>
    public double[,] Coupling { get; }

    /// <summary>Whether the least leak would by now have moved some tank through all its range.</summary>
    public bool HasSaturated { get; private set; }

    /// <summary>Lets the inflows act for a time.</summary>
    /// <remarks>
    /// The step is explicit, like the simulation's own. Where tanks are so closely joined that such a step overshoots, the simulation only
    /// chatters, but its derivative would double at every step. There the step is implicit.
    /// </remarks>
    public void Advance(long seconds)
    {
        int count = _tanks.Length;
        double time = seconds * TankStorage.VolumePerFlow;
        var implicitly = Enumerable.Range(0, count).Any(tank => -time * Coupling[tank, tank] > 1) ? Implicit(time) : null;
        for (int tank = 0; tank < count; tank++)
        {
            for (int other = 0; other < count; other++)
            {
                Volume.AddRow(tank, time * (implicitly?[tank, other] ?? (other == tank ? 1 : 0)), Inflow, other);
            }
        }
    }

    public void Saturate()
    {
        for (int tank = 0; tank < _tanks.Length; tank++)
        {
            double reach = 2 * (_tanks[tank].VolumeAt(_tanks[tank].MaxLevel) - _tanks[tank].VolumeAt(_tanks[tank].MinLevel));
            foreach (var part in Volume.Parts)
            {
                bool isLeak = part == Volume.Leak;
                HasSaturated |= Clamp(part[tank], reach / (isLeak ? _context.LeakFlow.Min : SmallError)) && isLeak;
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static bool Clamp(Span<double> values, double limit)
    {
        bool clamped = false;
        foreach (ref double value in values)
        {
            if (Math.Abs(value) > limit)
            {
                (value, clamped) = (Math.CopySign(limit, value), true);
            }
        }

        return clamped;
    }

    private double[,] Implicit(double time) => MathNet.Numerics.LinearAlgebra.Matrix<double>.Build
        .Dense(_tanks.Length, _tanks.Length, (row, column) => (row == column ? 1 : 0) - (time * Coupling[row, column])).Inverse().ToArray();
}
