using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Picks the instants at which the model is linearized. Days repeat the same hours, so each can stand for several.</summary>
/// <remarks>
/// One instant stands for another that has the same sensors and statuses, and nearly the same flows and heads. Where the network
/// remembers something that no reading gives, such as a tank's level, each instant stands only for itself.
/// </remarks>
internal static class Representatives
{
    // A head or setting that differs by this many of its own scale counts like flows that differ by all that they are.
    private const double WholeChange = 50;

    /// <summary>For each instant, the one of its group that stands for it.</summary>
    /// <param name="context">The network and sensors.</param>
    /// <param name="groups">The instants.</param>
    /// <param name="tolerance">The share by which their flows may differ.</param>
    public static int[] Of(InstrumentedNetwork context, InstantGroups groups, double tolerance)
    {
        int[] chosen = [.. Enumerable.Range(0, groups.Instants.Length)];
        foreach (var alike in chosen.GroupBy(i => (groups.Instants[i].Record, groups.GroupOf[i])).ToList())
        {
            var record = groups.Records[alike.Key.Record];
            if (record.Timeline.IsMemoryless)
            {
                int[] members = [.. alike];
                var states = Array.ConvertAll(members, member => new State(context, record, groups.Instants[member].Instant));
                int[] centres = Cover(Array.ConvertAll(states, one => Array.ConvertAll(states, one.DistanceTo)), tolerance);
                for (int i = 0; i < members.Length; i++)
                {
                    chosen[members[i]] = members[centres[i]];
                }
            }
        }

        return chosen;
    }

    // Each point's nearest centre. The next centre is always the point that brings the most others nearest.
    private static int[] Cover(double[][] distances, double tolerance)
    {
        int[] nearest = new int[distances.Length];
        double[] apart = new double[distances.Length];
        Array.Fill(apart, double.PositiveInfinity);
        while (true)
        {
            var (centre, most) = (-1, 0.0);
            for (int point = 0; point < apart.Length; point++)
            {
                double gain = 0;
                for (int other = 0; other < apart.Length && apart[point] > tolerance; other++)
                {
                    double distance = distances[point][other];
                    gain += apart[other] > tolerance && distance <= tolerance ? 2 - (distance / tolerance) : 0;
                }

                (centre, most) = gain > most ? (point, gain) : (centre, most);
            }

            if (centre < 0)
            {
                return nearest;
            }

            for (int point = 0; point < apart.Length; point++)
            {
                if (distances[centre][point] < apart[point])
                {
                    nearest[point] = centre;
                    apart[point] = distances[centre][point];
                }
            }
        }
    }

    /// <summary>What the readings say of how the network runs at one instant.</summary>
    private sealed class State
    {
        private readonly ResidualSeries _record;
        private readonly int _instant;
        private readonly List<double> _flows;
        private readonly List<double> _heads = [];

        public State(InstrumentedNetwork context, ResidualSeries record, int instant)
        {
            (_record, _instant, _flows) = (record, instant, [record.Model.Demand[instant], .. record.Model.TankInflows[instant]]);
            var layout = context.Layout;
            for (int sensor = 0; sensor < layout.Count; sensor++)
            {
                if (layout.Sensors[sensor].Kind == SensorKind.Flow && record.Counts[instant, sensor] > 0)
                {
                    _flows.Add(record.Measured(instant, sensor));
                }
            }

            for (int i = 0; i < layout.Boundaries.Length; i++)
            {
                var input = layout.Inputs[i];
                bool isFlow = input.Kind == InputKind.Demand
                    || (input.Kind == InputKind.Setting && context.Prepared.Network.Links[input.Index] is Valve { IsMetered: true });
                (isFlow ? _flows : _heads).Add(record.Timeline.Values(instant)[i] / (isFlow ? 1 : WholeChange * input.Scale));
            }
        }

        public double DistanceTo(State other)
        {
            if (!HasSameReadings(other))
            {
                return double.PositiveInfinity;
            }

            double change = 0, total = double.Epsilon, heads = 0;
            for (int i = 0; i < _flows.Count; i++)
            {
                change += double.IsNaN(_flows[i]) ? 0 : Math.Abs(_flows[i] - other._flows[i]);
                total += double.IsNaN(_flows[i]) ? 0 : (Math.Abs(_flows[i]) + Math.Abs(other._flows[i])) / 2;
            }

            for (int i = 0; i < _heads.Count; i++)
            {
                heads = double.MaxNumber(heads, Math.Abs(_heads[i] - other._heads[i]));
            }

            return Math.Max(change / total, heads);
        }

        private bool HasSameReadings(State other)
        {
            var timeline = _record.Timeline;
            ReadOnlySpan<double> own = timeline.Values(_instant), theirs = timeline.Values(other._instant);
            for (int i = 0; i < own.Length; i++)
            {
                if (double.IsNaN(own[i]) != double.IsNaN(theirs[i])
                    || timeline.GapErrors?[_instant, i] != timeline.GapErrors?[other._instant, i])
                {
                    return false;
                }
            }

            for (int tank = 0; tank < _record.Model.TankInflows.Columns; tank++)
            {
                if (_record.Model.TankInflows[_instant, tank] == 0 != (_record.Model.TankInflows[other._instant, tank] == 0))
                {
                    return false;
                }
            }

            return _record.Model.Statuses[_instant] == _record.Model.Statuses[other._instant]
                && _record.Counts[_instant].SequenceEqual(_record.Counts[other._instant]);
        }
    }
}
