using LeakLoc.Hydraulics;
using LeakLoc.Model;

namespace LeakLoc.Tests.Hydraulics;

/// <summary>Checks a solved instant against the laws as the EPANET manual gives them, written here without the solver's kernels.</summary>
internal static class Balances
{
    // A shut link passes about 1e-9 m³/s for each metre across it, and statuses have a margin of 0.15 mm.
    private const double FlowTolerance = 1e-6;
    private const double HeadTolerance = 2e-4;

    public static void Check(Simulator simulator, Snapshot state)
    {
        var network = simulator.Prepared.Network;
        double[] inflow = new double[network.Nodes.Length];
        foreach (var (index, link) in network.Links.Index())
        {
            double flow = state.Flows[index], drop = state.Head(link.From) - state.Head(link.To);
            inflow[network.From[index]] -= flow;
            inflow[network.To[index]] += flow;
            if (!double.IsNaN(drop) && !simulator.State.IsClosed(index, 0))
            {
                double setting = simulator.State.Setting[index, 0];
                bool active = simulator.State.Status(index, 0) == LinkStatus.Active;
                double error = link switch
                {
                    Pipe pipe => drop - PipeLoss(pipe, network.HeadLoss, flow, drop),
                    Pump pump => drop + (PumpHead(pump.Curve, Math.Abs(flow) / setting) * setting * setting),
                    Valve { Kind: ValveKind.PressureReducing } when active => state.Pressure(link.To) - setting,
                    Valve { Kind: ValveKind.PressureSustaining } when active => state.Pressure(link.From) - setting,
                    Valve { Kind: ValveKind.FlowControl } when active => (flow - setting) * HeadTolerance / FlowTolerance,
                    _ => drop - ValveLoss((Valve)link, setting, flow),
                };
                Require(Math.Abs(error) <= HeadTolerance, link.Id, error);
            }
        }

        for (int junction = 0; junction < network.JunctionCount; junction++)
        {
            double error = inflow[junction] - simulator.Step.Outflows.Total(junction, 0);
            Require(Math.Abs(error) <= FlowTolerance, network.Nodes[junction].Id, error);
        }

        void Require(bool holds, string id, double error)
        {
            if (!holds)
            {
                Assert.Fail($"{network.Source}: {id} is out of balance by {error} at {state.Time}.");
            }
        }
    }

    private static double VelocityHead(double flow, double diameter) =>
        0.3048 * 0.02517 * (flow / 0.028317) * Math.Abs(flow / 0.028317) / Math.Pow(diameter / 0.3048, 4);

    private static double PipeLoss(Pipe pipe, HeadLossFormula formula, double flow, double drop)
    {
        double feetPerSecond = flow / 0.028317 / (Math.PI / 4 * Math.Pow(pipe.Diameter / 0.3048, 2));
        double squared = feetPerSecond * Math.Abs(feetPerSecond), feet = pipe.Diameter / 0.3048;
        double reynolds = Math.Abs(feetPerSecond) * feet / 1.1e-5;
        double minor = pipe.MinorLoss * VelocityHead(flow, pipe.Diameter);

        // Below turbulence Darcy's factor is only bounded here; other tests have its values.
        double slow = Darcy(0.1 + (64 / (reynolds + 1e-9))) + Math.Abs(minor);
        double swameeJain = 0.25 / Math.Pow(Math.Log10((pipe.Roughness / pipe.Diameter / 3.7) + (5.74 / Math.Pow(reynolds, 0.9))), 2);
        return formula switch
        {
            HeadLossFormula.HazenWilliams => minor + Runs.HazenWilliams(flow, pipe.Length, pipe.Diameter, pipe.Roughness),
            HeadLossFormula.ChezyManning =>
                minor + (Math.Pow(pipe.Roughness / 1.49, 2) * Math.Pow(feet / 4, -1.333) * pipe.Length * squared),
            _ when reynolds < 4000 => Math.Clamp(drop, -slow, slow),
            _ => minor + (Math.Sign(flow) * Darcy(swameeJain)),
        };

        double Darcy(double factor) => factor * pipe.Length / feet * Math.Abs(squared) / (2 * 32.2);
    }

    private static double PumpHead(PumpCurve curve, double flow) => curve is PumpCurve.PowerLaw law
        ? law.MaxHead - (law.DesignDrop * Math.Pow(flow / law.DesignFlow, law.Exponent))
        : OnLine(((PumpCurve.Segments)curve).Points, flow);

    private static double ValveLoss(Valve valve, double setting, double flow)
    {
        double velocityHead = VelocityHead(flow, valve.Diameter), open = valve.MinorLoss * velocityHead;
        return valve.Kind switch
        {
            ValveKind.GeneralPurpose => Math.Sign(flow) * OnLine(valve.Curve!, Math.Abs(flow)),
            ValveKind.PressureBreaker when Math.Abs(open) <= setting => setting,
            ValveKind.ThrottleControl when setting >= 0 => setting * velocityHead,
            ValveKind.PositionalControl when setting >= 0 => open * Math.Pow(100 / setting, 2),
            _ => open,
        };
    }

    private static double OnLine(Curve curve, double x) => curve.Segment(x).Intercept + (curve.Segment(x).Slope * x);
}
