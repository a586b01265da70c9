using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>Fills and drains tanks between solves, by explicit Euler steps as EPANET does.</summary>
internal static class TankStorage
{
    /// <summary>
    /// The volume that a flow of 1 m³/s brings in a second. It is not quite 1, because EPANET rounds its flow factors only.
    /// </summary>
    public const double VolumePerFlow = Epanet.CubicFoot / Epanet.Cfs;

    /// <summary>A tank with less net flow than this, in m³/s, stands still.</summary>
    public const double StillFlow = 1e-6 * Epanet.Cfs;

    /// <summary>The whole seconds until a tank rises, or falls, to a level; zero or less if it is not heading there.</summary>
    public static long SecondsTo(LaneState state, int node, int lane, double level, bool rising)
    {
        int index = node - state.Prepared.JunctionCount;
        double inflow = state.Inflow[index, lane];
        return (rising ? inflow : -inflow) <= StillFlow ? 0
            : (long)Math.Floor(((((Tank)state.Prepared.Network.Nodes[node]).VolumeAt(level) - state.Volume[index, lane])
                / (inflow * VolumePerFlow)) + 0.5);
    }

    /// <summary>The seconds until the next tank is full or empty, and that tank or -1.</summary>
    public static (long Seconds, int Tank) NextLimit(LaneState state, int lane, long within)
    {
        int first = -1;
        foreach (int node in state.Prepared.Tanks)
        {
            var tank = (Tank)state.Prepared.Network.Nodes[node];
            bool rising = state.Inflow[node - state.Prepared.JunctionCount, lane] > 0;
            long seconds = SecondsTo(state, node, lane, rising ? tank.MaxLevel : tank.MinLevel, rising);

            // A limit that is under half a second away rounds to no time, and must not be passed by a whole step.
            bool hasRoom = rising ? !tank.CanOverflow && !state.IsFull(node, lane) : !state.IsEmpty(node, lane);
            seconds = seconds == 0 && hasRoom
                && Math.Abs(state.Inflow[node - state.Prepared.JunctionCount, lane]) > StillFlow ? 1 : seconds;
            if (seconds > 0 && seconds < within)
            {
                (within, first) = (seconds, node);
            }
        }

        return (within, first);
    }

    public static void Advance(LaneState state, int lane, long seconds)
    {
        foreach (int node in state.Prepared.Tanks)
        {
            int index = node - state.Prepared.JunctionCount;
            double inflow = state.Inflow[index, lane];
            if (Math.Abs(inflow) <= StillFlow)
            {
                continue;
            }

            state.LevelMargin[index, lane] = 0;

            // Within a second of a limit the tank is put exactly on it. Otherwise rounding could leave it a hair short, with its
            // links open for a whole step of water that it has no room for, or does not have.
            var tank = (Tank)state.Prepared.Network.Nodes[node];
            double volume = state.Volume[index, lane] + (inflow * VolumePerFlow * seconds);
            double limit = inflow > 0 ? tank.MaxLevel : tank.MinLevel;
            if ((volume + inflow - tank.VolumeAt(limit)) * inflow >= 0)
            {
                state.SetLevel(node, lane, limit);
            }
            else
            {
                state.Volume[index, lane] = volume;
                state.Head[node, lane] = tank.Elevation + tank.LevelAt(volume);
            }
        }
    }
}
