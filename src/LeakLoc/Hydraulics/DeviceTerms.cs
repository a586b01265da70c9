using System.Runtime.CompilerServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Hydraulics;

/// <summary>
/// The part that pumps, valves, shut links and isolated junctions play in a Newton step. They differ by lane, so this is scalar.
/// </summary>
/// <remarks>
/// An active PRV or PSV ties one of its nodes to its setting, and passes whatever balances that node. The other node takes the
/// flow of the last iterate, which keeps the matrix symmetric.
/// </remarks>
internal sealed class DeviceTerms(LaneState state, OutflowTerms outflows, LeakTerms leaks)
{
    private const double SettledFlow = 1e-7;
    private const double SettledHead = 1e-6;

    private readonly PreparedNetwork _prepared = state.Prepared;
    private readonly Link[] _elements = [.. state.Prepared.Switchable.Select(link => state.Prepared.Network.Links[link])];
    private readonly LaneArray _before = new(state.Prepared.Switchable.Length, state.Width);

    /// <summary>The node whose head a link is holding at its setting, or -1.</summary>
    public int HeldNode(int link, int lane) =>
        state.Status(link, lane) != LinkStatus.Active || double.IsNaN(state.Setting[link, lane]) || state.TouchesIsolated(link, lane) ? -1
        : ((Valve)_prepared.Network.Links[link]).Kind switch
        {
            ValveKind.PressureReducing => _prepared.Places[link].To,
            ValveKind.PressureSustaining => _prepared.Places[link].From,
            _ => -1,
        };

    /// <summary>Overwrites the open-pipe terms of every link that is something else.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Linearize(int lane)
    {
        for (int i = 0; i < _elements.Length; i++)
        {
            int link = _prepared.Switchable[i];
            double flow = _before[i, lane] = state.Flow[link, lane];
            if (state.IsClosed(link, lane) || (_elements[i] is Pump && state.Setting[link, lane] == 0))
            {
                Set(link, lane, Conductance.Closed, flow);
            }
            else if (_elements[i] is not Pipe)
            {
                LinearizeDevice(_elements[i], link, lane, flow);
            }
        }

        foreach (int node in state.IsolatedNodes[lane])
        {
            foreach (int link in _prepared.Network.Incidence[node])
            {
                Set(link, lane, Conductance.Closed, state.Flow[link, lane]);
            }
        }
    }

    /// <summary>Ties held nodes to their settings, and isolated ones to the ground that they stand on.</summary>
    public void Assemble(LaneArray matrix, LaneArray right, int lane)
    {
        var pattern = _prepared.Pattern;
        foreach (int link in _prepared.PressureValves)
        {
            if (HeldNode(link, lane) is >= 0 and int node)
            {
                matrix[pattern.GroundSlot(pattern.Row(node)), lane] += Conductance.Held;
                right[pattern.Row(node), lane] +=
                    Conductance.Held * (_prepared.Elevation[node] + state.SettingInForce(link, lane) - state.Head[node, lane]);
            }
        }

        foreach (int node in state.IsolatedNodes[lane])
        {
            matrix[pattern.GroundSlot(pattern.RowOf[node]), lane] += Conductance.Held;
            right[pattern.RowOf[node], lane] = Conductance.Held * (_prepared.Elevation[node] - state.Head[node, lane]);
        }
    }

    /// <summary>Mends what the common flow update gets wrong for devices, and says whether they have all settled.</summary>
    [MethodImpl(Kernel.Hot)]
    public bool Update(int lane)
    {
        bool settled = true;
        for (int i = 0; i < _elements.Length; i++)
        {
            int link = _prepared.Switchable[i];
            if (_elements[i] is Pipe || state.IsClosed(link, lane) || state.TouchesIsolated(link, lane))
            {
                continue;
            }

            ref double flow = ref state.Flow[link, lane];
            if (_elements[i] is Pump { Curve: PumpCurve.ConstantPower } && flow < 0 && _before[i, lane] >= DeviceLaws.LeastFlow)
            {
                // Its law has no reverse branch. If halving goes on to nothing, the status check shuts it.
                flow = _before[i, lane] / 2;
                settled = false;
            }
            else if (flow * _before[i, lane] < 0 && DeviceLaws.IsSteepestAtRest(_elements[i]))
            {
                // Newton's step would swing across the steep part for ever. From inside it, it creeps out only if it should.
                flow = 0;
                settled = false;
            }
            else if (_elements[i] is Pump { Curve: PumpCurve.Segments or PumpCurve.PowerLaw { Exponent: < 1 } }
                or Valve { Kind: ValveKind.GeneralPurpose or ValveKind.PressureBreaker })
            {
                // A short step says nothing where it crosses a corner of the law.
                settled &= Math.Abs(Law(_elements[i], link, state.SettingInForce(link, lane), flow).Loss - state.Drop(link, lane))
                    <= SettledHead;
            }
            else if (HeldNode(link, lane) is >= 0 and int node)
            {
                flow = _before[i, lane];
                settled &= Math.Abs(BalancingFlow(link, node, lane) - flow) <= SettledFlow;
            }
        }

        return settled;
    }

    /// <summary>Gives each active pressure valve the flow that balances its held node.</summary>
    public void BalanceHeldNodes(int lane)
    {
        foreach (int link in _prepared.PressureValves)
        {
            if (HeldNode(link, lane) is >= 0 and int node)
            {
                state.Flow[link, lane] = BalancingFlow(link, node, lane);
            }
        }
    }

    /// <summary>How a device's loss at its present flow changes with its setting.</summary>
    public double LossPerSetting(int link, int lane)
    {
        const double RelativeStep = 1e-6;
        double setting = state.SettingInForce(link, lane);
        double step = RelativeStep * Math.Max(Math.Abs(setting), 1);
        var element = _prepared.Network.Links[link];
        double flow = state.Flow[link, lane];
        return (Law(element, link, setting + step, flow).Loss - Law(element, link, setting, flow).Loss) / step;
    }

    private void LinearizeDevice(Link element, int link, int lane, double flow)
    {
        double setting = state.SettingInForce(link, lane);
        if (HeldNode(link, lane) >= 0)
        {
            // Water cannot go back through the valve, so the step sees none. The reversed flow is put back for the status check.
            state.Flow[link, lane] = Math.Max(flow, 0);
            Set(link, lane, Conductance.Closed, Conductance.Closed * state.Drop(link, lane));
        }
        else if (element is Valve { Kind: ValveKind.FlowControl } && state.Status(link, lane) == LinkStatus.Active
            && !double.IsNaN(setting))
        {
            Set(link, lane, Conductance.Closed, flow - setting);
        }
        else
        {
            var (loss, gradient) = Law(element, link, setting, flow);
            Set(link, lane, 1 / gradient, loss / gradient);
        }
    }

    private (double Loss, double Gradient) Law(Link element, int link, double setting, double flow) => element is Pump pump
        ? DeviceLaws.Pump(pump.Curve, setting, flow)
        : DeviceLaws.Valve((Valve)element, _prepared.MinorLoss[link], setting, flow);

    private double BalancingFlow(int link, int node, int lane)
    {
        double surplus = leaks.InflowTo(node, lane, except: link) - outflows.Total(node, lane) - leaks.At(node, lane);
        return node == _prepared.Places[link].From ? surplus : -surplus;
    }

    private void Set(int link, int lane, double conductance, double correction)
    {
        state.Conductance[link, lane] = conductance;
        state.Correction[link, lane] = correction;
    }
}
