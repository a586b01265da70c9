namespace LeakLoc.Model;

/// <summary>The head that a pump adds at full speed. Heads are in m and flows in m³/s.</summary>
/// <param name="MaxHead">The most that it can lift.</param>
/// <param name="DesignFlow">A typical flow, from which iteration starts.</param>
internal abstract record PumpCurve(double MaxHead, double DesignFlow)
{
    /// <summary>The curve that EPANET makes of these points of head against flow; null if they describe no pump.</summary>
    public static PumpCurve? Fit(Curve points)
    {
        var (q, h) = (points.X, points.Y);
        if (q.Length == 1)
        {
            return FitPowerLaw(1.33334 * h[0], q[0], h[0], 2 * q[0], 0);
        }

        if (q.Length == 3 && q[0] == 0)
        {
            return FitPowerLaw(h[0], q[1], h[1], q[2], h[2]);
        }

        return h.Zip(h.Skip(1)).All(pair => pair.Second < pair.First) ? new Segments(points) : null;
    }

    private static PowerLaw? FitPowerLaw(double h0, double q1, double h1, double q2, double h2)
    {
        double exponent = Math.Log((h0 - h2) / (h0 - h1)) / Math.Log(q2 / q1);
        return h0 > 0 && h0 > h1 && h1 > h2 && q2 > q1 && q1 > 0 && exponent is > 0 and <= 20
            ? new PowerLaw(h0, q1, h0 - h1, Math.Abs(exponent - 1) < 1e-6 ? 1 : exponent)
            : null;
    }

    /// <summary>Head = MaxHead − DesignDrop·(q / DesignFlow)^Exponent.</summary>
    internal sealed record PowerLaw(double MaxHead, double DesignFlow, double DesignDrop, double Exponent) : PumpCurve(MaxHead, DesignFlow);

    /// <summary>Straight lines between the points.</summary>
    internal sealed record Segments(Curve Points) : PumpCurve(Points.Y[0], (Points.X[0] + Points.X[^1]) / 2);

    /// <summary>A pump that gives the water the same power, in W, at every flow.</summary>
    internal sealed record ConstantPower(double Power) : PumpCurve(double.PositiveInfinity, Epanet.Cfs)
    {
        /// <summary>Head times flow, in m⁴/s.</summary>
        public double Lift => 8.814 * Power / Epanet.Horsepower * Epanet.Foot * Epanet.Cfs;
    }
}
