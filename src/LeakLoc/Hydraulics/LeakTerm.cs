using LeakLoc.Numerics;

namespace LeakLoc.Hydraulics;

/// <summary>The part that one leak in one lane plays in a Newton step.</summary>
/// <remarks>
/// A leak along a pipe is a node between two part pipes. That node is eliminated by hand before assembly, so the result is that
/// of a split pipe while every lane keeps the network's own sparsity pattern. A shut pipe is shut at its start node, unless a
/// tank at its end shut it.
/// </remarks>
internal sealed class LeakTerm(LaneState state, PipeFriction friction, int lane)
{
    private const double ShortestPart = 1e-6;
    private const double SettledFlow = 1e-9;
    private const double SettledHead = 1e-6;

    private LinkPlace _place;
    private double _elevation;
    private double _coefficient;
    private double _share;
    private double _head;
    private Line _first;
    private Line _second;
    private Line _hole;

    public LeakSpec Spec { get; private set; }

    public bool IsOpen { get; private set; }

    /// <summary>The leak's present flow.</summary>
    public double Flow { get; private set; }

    /// <summary>The flow in the part of the pipe between the leak and the end node.</summary>
    public double EndFlow { get; set; }

    public bool OnPipe => Spec.Kind == PlaceKind.Pipe;

    /// <summary>The head at the leak.</summary>
    public double Head => OnPipe ? _head : state.Head[Spec.Index, lane];

    /// <summary>The node from which the leak draws while its pipe is shut.</summary>
    public int Feed => ShutAtEnd ? _place.From : _place.To;

    /// <summary>The pressure at the leak, in m.</summary>
    public double Pressure => Head - _elevation;

    /// <summary>Whether no water can reach the leak.</summary>
    public bool IsDry =>
        OnPipe ? state.Isolated(Feed, lane) || (state.IsClosed(Spec.Index, lane) && state.IsEmpty(Feed, lane))
            : state.Isolated(Spec.Index, lane);

    private double NominalFlow => _share * Spec.Flow;

    private double Position => Math.Clamp(Spec.Position, ShortestPart, 1 - ShortestPart);

    private double Total => _first.Conductance + _second.Conductance + _hole.Conductance;

    private double Surplus => _first.Flow - _second.Flow - _hole.Flow;

    private bool ShutAtEnd => state.IsShutAtEnd(Spec.Index, lane);

    public void Reset(LeakSpec spec)
    {
        Spec = spec;
        IsOpen = false;
        Flow = 0;
        _coefficient = spec.Coefficient;
        _share = 1;
        _place = OnPipe ? state.Prepared.Places[spec.Index] : default;
        _elevation = OnPipe ? LeakSpec.ElevationAlong(state.Prepared.Network, spec.Index, spec.Position)
            : state.Prepared.Elevation[spec.Index];
    }

    /// <summary>Opens, widens or shuts the leak to suit the lane's clock.</summary>
    public void BeginInstant()
    {
        double share = Spec.ShareAt(state.Time[lane]);
        bool open = share > 0;
        if (open && share != _share)
        {
            _coefficient *= share / _share;
            Flow *= share / _share;
            _share = share;
        }

        if (open != IsOpen)
        {
            IsOpen = open;
            Restart();
        }
    }

    public void Restart()
    {
        Flow = IsOpen ? NominalFlow : 0;
        if (OnPipe)
        {
            _head = double.Lerp(state.Head[_place.From, lane], state.Head[_place.To, lane], Position);
            EndFlow = state.Flow[Spec.Index, lane];
        }
    }

    /// <summary>
    /// Sizes an orifice from the pressure that its nominal flow leaves, and says whether that calls for another iteration.
    /// </summary>
    public bool SizeOrifice()
    {
        // A flow that the network cannot deliver leaves no pressure to size by; the hole then passes that flow at this head.
        const double LeastPressure = 1;
        if (!IsOpen || Spec.Type != LeakType.Orifice || _coefficient > 0 || IsDry)
        {
            return false;
        }

        _coefficient = NominalFlow / Math.Sqrt(Math.Max(Pressure, LeastPressure));
        return Pressure < LeastPressure;
    }

    /// <summary>Replaces the pipe's conductance and correction with those of the split pipe.</summary>
    /// <param name="atItsFlow">
    /// Whether an orifice keeps its present flow, so that a response is per unit of the water that is really lost.
    /// </param>
    public void Linearize(bool atItsFlow)
    {
        double pressure = Pressure;
        Flow = IsDry ? 0 : _coefficient == 0 ? NominalFlow : Flow > 0 ? Flow : _coefficient * Math.Sqrt(Math.Max(pressure, 0));
        double conductance = _coefficient > 0 && Flow > 0 && !atItsFlow
            ? Math.Min(_coefficient * _coefficient / (2 * Flow), Conductance.Open)
            : 0;
        _hole = new Line(conductance == 0 ? Flow : Flow + (conductance * (pressure - NeededPressure())), conductance);
        if (!OnPipe)
        {
            return;
        }

        int link = Spec.Index;
        bool shut = state.IsClosed(link, lane) || state.TouchesIsolated(link, lane), shutAtEnd = ShutAtEnd;
        _first = Part(state.Flow[link, lane], Position, state.Head[_place.From, lane] - _head, shut && !shutAtEnd);
        _second = Part(EndFlow, 1 - Position, _head - state.Head[_place.To, lane], shut && shutAtEnd);
        double through = _first.Conductance * _second.Conductance / Total;
        state.Conductance[link, lane] = through;
        state.Correction[link, lane] =
            state.Flow[link, lane] + (through * state.Drop(link, lane)) - (_first.Flow - (_first.Conductance * Surplus / Total));
    }

    /// <summary>Adds what the link's own terms leave out: the water lost, shared between the ends.</summary>
    public void Assemble(LaneArray matrix, LaneArray right)
    {
        var pattern = state.Prepared.Pattern;
        if (!OnPipe)
        {
            int row = pattern.RowOf[Spec.Index];
            right[row, lane] -= _hole.Flow;
            matrix[pattern.GroundSlot(row), lane] += _hole.Conductance;
            return;
        }

        right[_place.ToRow, lane] -= _hole.Flow + (_hole.Conductance * Surplus / Total);
        matrix[pattern.GroundSlot(_place.FromRow), lane] += _first.Conductance * _hole.Conductance / Total;
        matrix[pattern.GroundSlot(_place.ToRow), lane] += _second.Conductance * _hole.Conductance / Total;
    }

    /// <summary>Takes a share of the step, after the heads and links have, and says whether the leak has settled.</summary>
    public bool Update(LaneArray headChange, double share)
    {
        double change = OnPipe ? 0 : headChange[state.Prepared.Pattern.RowOf[Spec.Index], lane];
        bool settled = true;
        if (OnPipe)
        {
            double atStart = headChange[_place.FromRow, lane], atEnd = headChange[_place.ToRow, lane];
            change = (Surplus + (_first.Conductance * atStart) + (_second.Conductance * atEnd)) / Total;
            _head += change;
            state.Flow[Spec.Index, lane] += share * _first.Conductance * _hole.Conductance / Total * atStart;
            double step = _second.Flow + (_second.Conductance * (change - atEnd)) - EndFlow;
            EndFlow += share * step;
            settled = NewtonStep.HasSettled(step, EndFlow, _second.Conductance, state.Tolerance);
        }

        Flow = _coefficient == 0 ? Flow : Math.Max(Flow + (share * (_hole.Flow + (_hole.Conductance * change) - Flow)), 0);
        return settled && (_coefficient == 0 || IsDry
            || Math.Abs(Flow - (_coefficient * Math.Sqrt(Math.Max(Pressure, 0)))) <= SettledFlow
            || Math.Abs(NeededPressure() - Pressure) <= SettledHead);
    }

    private double NeededPressure() => Flow * Flow / (_coefficient * _coefficient);

    private Line Part(double flow, double lengthShare, double drop, bool shut)
    {
        if (shut)
        {
            return new Line(Conductance.Closed * drop, Conductance.Closed);
        }

        var (chord, gradient) = friction.Evaluate(Spec.Index, lane, flow);
        double conductance = Math.Min(1 / (lengthShare * gradient), Conductance.Stagnant);
        return new Line(flow + (conductance * (drop - (lengthShare * chord * flow))), conductance);
    }

    /// <summary>A flow as a linear function of the change in the head across it.</summary>
    private readonly record struct Line(double Flow, double Conductance);
}
