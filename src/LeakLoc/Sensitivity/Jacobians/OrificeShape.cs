using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>How an orifice's flow at each leak column follows the square root of its pressure through a timeline.</summary>
internal sealed class OrificeShape(InstrumentedNetwork context, int instants)
{
    /// <summary>A model with wrong elevations should not rule a place out, so pressures count as at least this, in m.</summary>
    public const double LeastPressure = 1;

    private readonly Matrix _roots = new(instants, context.Columns.Count);

    /// <summary>The mean root of the pressure at each column. A hole's mean flow over this is its coefficient.</summary>
    public double[] MeanRoot { get; } = new double[context.Columns.Count];

    /// <summary>
    /// What a leak's flow is in proportion to at each column: the root of the pressure for a hole, and 1 for a fixed flow.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public static double[] Roots(InstrumentedNetwork context, Simulator simulator, LeakType type)
    {
        double[] roots = new double[context.Columns.Count];
        for (int column = 0; column < roots.Length; column++)
        {
            int junction = type == LeakType.Orifice ? context.Columns.Junction(column) : -1;
            double pressure = junction < 0 ? double.NaN : simulator.Head(junction, 0) - context.Prepared.Elevation[junction];
            roots[column] = Math.Sqrt(pressure > LeastPressure ? pressure : LeastPressure);
        }

        return roots;
    }

    public void Note(ResponseSweep sweep)
    {
        Roots(context, sweep.Simulator, LeakType.Orifice).CopyTo(_roots[sweep.Instant]);
        Dense.AddScaled(MeanRoot, 1.0 / instants, _roots[sweep.Instant]);
    }

    /// <summary>Turns each instant's responses per unit of flow into responses per unit of mean flow.</summary>
    public void Apply(Matrix[] responses)
    {
        double[] inverse = [.. MeanRoot.Select(root => 1 / root)];
        for (int instant = 0; instant < instants; instant++)
        {
            Dense.Multiply(_roots[instant], inverse);
            for (int sensor = 0; sensor < responses[instant].Rows; sensor++)
            {
                Dense.Multiply(responses[instant][sensor], _roots[instant]);
            }
        }
    }
}
