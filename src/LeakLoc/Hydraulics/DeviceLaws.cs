using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>The loss of head across pumps and valves. Each law gives its signed loss (m) and gradient (s/m²) at a flow in m³/s.</summary>
internal static class DeviceLaws
{
    /// <summary>Less than this, in m³/s, is no flow.</summary>
    public const double LeastFlow = 1e-6 * Epanet.Cfs;

    public static (double Loss, double Gradient) Pump(PumpCurve curve, double speed, double flow)
    {
        double q = Math.Max(Math.Abs(flow), LeastFlow);
        switch (curve)
        {
            case PumpCurve.PowerLaw law:
                double chord = speed * speed * law.DesignDrop * PipeFriction.Power(q / (speed * law.DesignFlow), law.Exponent) / q;
                double gradient = Math.Max(q > LeastFlow ? law.Exponent * chord : chord, 1 / Conductance.Stagnant);
                return ((chord * flow) - (speed * speed * law.MaxHead), gradient);
            case PumpCurve.Segments segments:
                var (intercept, slope) = segments.Points.Segment(q / speed);
                return ((-slope * speed * flow) - (speed * speed * intercept), -slope * speed);
            default:
                double lift = ((PumpCurve.ConstantPower)curve).Lift * speed * speed * speed;
                double steepness = lift / (flow * flow);
                return flow <= 0 || steepness > 1 / Conductance.Closed ? Linear(Conductance.Closed, flow)
                    : steepness < 1 / Conductance.Open ? Linear(Conductance.Open, flow)
                    : (-lift / flow, steepness);
        }
    }

    /// <summary>Any valve that is neither shut nor regulating a pressure or a flow.</summary>
    /// <param name="valve">The valve.</param>
    /// <param name="minorLoss">Its own m in loss = m·q².</param>
    /// <param name="setting">Its present setting; NaN if it has none.</param>
    /// <param name="flow">Its flow.</param>
    public static (double Loss, double Gradient) Valve(Valve valve, double minorLoss, double setting, double flow)
    {
        switch (valve.Kind)
        {
            case ValveKind.GeneralPurpose when valve.Curve is { } curve:
                double q = Math.Max(Math.Abs(flow), LeastFlow);
                var (intercept, slope) = curve.Segment(q);
                slope = Math.Max(slope, 1 / Conductance.Open);
                double loss = intercept + (slope * q);
                return q > LeastFlow ? (flow < 0 ? -loss : loss, slope) : Linear(q / Math.Max(loss, slope * q), flow);
            case ValveKind.PressureBreaker when setting > 0 && minorLoss * flow * flow <= setting:
                return (setting, 1 / Conductance.Forced);
            case ValveKind.ThrottleControl when !double.IsNaN(setting):
                return Quadratic(PipeFriction.MinorLoss(setting, valve.Diameter), flow);
            case ValveKind.PositionalControl when setting < 100:
                return Quadratic(Throttled(valve.Curve, minorLoss, setting), flow);
            default:
                return Quadratic(minorLoss, flow);
        }
    }

    /// <summary>Whether a law is all but upright at no flow: a sagging pump curve, or a GPV that needs some head to open.</summary>
    public static bool IsSteepestAtRest(Link element) =>
        element is Pump { Curve: PumpCurve.PowerLaw { Exponent: < 1 } }
        || (element is Valve { Kind: ValveKind.GeneralPurpose, Curve: { } curve } && curve.Segment(0).Intercept > 0);

    private static (double Loss, double Gradient) Linear(double conductance, double flow) => (flow / conductance, 1 / conductance);

    private static (double Loss, double Gradient) Quadratic(double minorLoss, double flow)
    {
        double chord = minorLoss * Math.Abs(flow);
        return minorLoss <= 0 ? Linear(Conductance.Open, flow)
            : chord < 1 / Conductance.Stagnant ? Linear(Conductance.Stagnant, flow)
            : (chord * flow, 2 * chord);
    }

    private static double Throttled(Curve? curve, double minorLoss, double percentOpen)
    {
        const double Shut = 1e8 * Epanet.Foot / (Epanet.Cfs * Epanet.Cfs);
        if (percentOpen <= 0)
        {
            return Shut;
        }

        // Beyond the curve's last point EPANET heads for (1, 1), not (100, 100), and models were calibrated with that.
        double capacity = curve is null ? percentOpen
            : percentOpen < curve.X[0] ? percentOpen / curve.X[0] * curve.Y[0]
            : percentOpen > curve.X[^1] ? curve.Y[^1] + ((percentOpen - curve.X[^1]) * (1 - curve.Y[^1]) / (1 - curve.X[^1]))
            : curve.At(percentOpen);
        double share = Math.Clamp(capacity / 100, 1e-6, 1);
        return Math.Min(minorLoss / (share * share), Shut);
    }
}
