using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.CompilerServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Hydraulics;

/// <summary>An instant that did not converge, and the link most to blame.</summary>
internal readonly record struct Unbalanced(long Time, int Link);

/// <summary>What a run carries from one instant to the next: its tanks, in their order, and its switchable links.</summary>
internal sealed record Checkpoint(
    long Time, double[] Heads, double[] Volumes, double[] Inflows, (LinkStatus Status, double Setting)[] Links);

/// <summary>Runs scenarios of one network through time, one in each lane. One thread uses it, for any number of runs.</summary>
/// <remarks>
/// A run is <see cref="Reset"/>, any leaks, and then for each instant <see cref="MoveTo"/>, any changes, and <see cref="Solve"/>.
/// Between instants each lane takes its own steps. Demand factors and roughness outlast a reset.
/// </remarks>
internal sealed class Simulator : ILaneJob
{
    private readonly InstantSolver _solver;
    private readonly Controller _controller;
    private readonly RuleEngine _rules;
    private readonly TimeOptions _times;
    private readonly LaneArray _patternFactors;
    private readonly LaneArray _measuredHead;

    private readonly Unbalanced?[] _firstUnbalanced;
    private int _lanes;
    private int _unsolved;
    private int _unbalanced;

    /// <param name="prepared">The network.</param>
    /// <param name="width">The number of lanes: 1, 2, 4 or 8.</param>
    public Simulator(PreparedNetwork prepared, int width = 1)
    {
        State = new LaneState(prepared, width);
        Step = new NewtonStep(State);
        _controller = new Controller(State);
        _solver = new InstantSolver(State, Step, _controller);
        _rules = new RuleEngine(State, Step.Outflows, _controller, SystemDemand);
        _times = prepared.Network.Times;
        _patternFactors = new LaneArray(prepared.DemandPatterns.Length, width, 1);
        _measuredHead = new LaneArray(prepared.NodeCount - prepared.JunctionCount, width);
        _firstUnbalanced = new Unbalanced?[width];
        DemandFactor = new LaneArray(prepared.JunctionCount, width, 1);
        MeasuredDemand = new double[prepared.JunctionCount];
        ExtraOutflow = new LaneArray(prepared.JunctionCount, width);
        HeadShift = new LaneArray(prepared.NodeCount - prepared.JunctionCount, width);
        LastStep = new (long, int)[width];
        Reset();
    }

    public LaneState State { get; }

    public NewtonStep Step { get; }

    public PreparedNetwork Prepared => State.Prepared;

    public int Width => State.Width;

    /// <summary>What each junction's demand is multiplied by, from the next solve on.</summary>
    public LaneArray DemandFactor { get; }

    /// <summary>What replaces each junction's demand in every lane; NaN for nothing.</summary>
    public double[] MeasuredDemand { get; }

    /// <summary>A steady outflow at each junction beside its demand, in m³/s.</summary>
    public LaneArray ExtraOutflow { get; }

    /// <summary>How far each reservoir's head, and each measured tank's, is above the model's or the logged one.</summary>
    public LaneArray HeadShift { get; }

    /// <summary>Each lane's last step: its length, and the tank whose level ended it or -1.</summary>
    public (long Seconds, int Tank)[] LastStep { get; }

    /// <summary>Called after every solve, those between instants included.</summary>
    public Action? Solved { get; set; }

    /// <summary>Checked before every solve.</summary>
    public CancellationToken Cancellation { get; set; }

    public long NewtonSteps => _solver.Steps;

    /// <summary>
    /// Goes back to time zero with no leaks and no measurements, using the first <paramref name="lanes"/> lanes (0 for all).
    /// </summary>
    public void Reset(int lanes = 0)
    {
        _unsolved = _lanes = (1 << (lanes > 0 ? lanes : Width)) - 1;
        _unbalanced = 0;
        State.Reset();
        Step.Leaks.Clear();
        Step.Friction.Unblock();
        ExtraOutflow.Values.Clear();
        HeadShift.Values.Clear();
        Array.Fill(MeasuredDemand, double.NaN);
        Step.Share.Values.Clear();
        _measuredHead.Values.Fill(double.NaN);
        Array.Clear(_firstUnbalanced);
        Array.Fill(LastStep, (0, -1));
        for (int lane = 0; lane < Width; lane++)
        {
            Step.Outflows.Restart(lane);
        }
    }

    /// <summary>The first lane's clock, tanks, statuses and settings, at an instant that is not solved yet.</summary>
    public Checkpoint Save() => new(
        State.Time[0],
        [.. Prepared.Tanks.Select(node => State.Head[node, 0])],
        [.. Prepared.Tanks.Select(node => State.Volume[node - Prepared.JunctionCount, 0])],
        [.. Prepared.Tanks.Select(node => State.Inflow[node - Prepared.JunctionCount, 0])],
        [.. Prepared.Switchable.Select(link => (State.Status(link, 0), State.Setting[link, 0]))]);

    /// <summary>Puts every lane where a saved run was. It follows a reset.</summary>
    public void Resume(Checkpoint saved)
    {
        for (int lane = 0; lane < Width; lane++)
        {
            State.Time[lane] = saved.Time;
            for (int i = 0; i < Prepared.Tanks.Length; i++)
            {
                int node = Prepared.Tanks[i], index = node - Prepared.JunctionCount;
                (State.Head[node, lane], State.Volume[index, lane], State.Inflow[index, lane]) =
                    (saved.Heads[i], saved.Volumes[i], saved.Inflows[i]);
            }

            for (int i = 0; i < Prepared.Switchable.Length; i++)
            {
                (State.Status(Prepared.Switchable[i], lane), State.Setting[Prepared.Switchable[i], lane]) = saved.Links[i];
            }

            State.Restart(lane);
        }
    }

    public void AddLeak(int lane, LeakSpec leak)
    {
        // A pipe that a reading rules has become a valve, and leaks at its end.
        if (leak.Kind == PlaceKind.Pipe && Prepared.Network.Links[leak.Index] is not Pipe)
        {
            var place = Prepared.Places[leak.Index];
            leak = leak with { Kind = PlaceKind.Node, Index = place.To < Prepared.JunctionCount ? place.To : place.From };
        }

        Step.Leaks.Add(lane, leak);
    }

    /// <summary>Sets a tank's present head, or holds a reservoir at one. NaN hands a reservoir back to the model.</summary>
    /// <param name="node">The tank or reservoir.</param>
    /// <param name="lane">The lane.</param>
    /// <param name="head">In m.</param>
    /// <param name="margin">How far off the head may be. A tank this near to a limit is taken to be full or empty.</param>
    public void ImposeHead(int node, int lane, double head, double margin = 0)
    {
        if (Prepared.Network.Nodes[node] is not Tank tank)
        {
            _measuredHead[node - Prepared.JunctionCount, lane] = head;
        }
        else if (!double.IsNaN(head))
        {
            State.SetLevel(node, lane, head + HeadShift[node - Prepared.JunctionCount, lane] - tank.Elevation);
            State.LevelMargin[node - Prepared.JunctionCount, lane] = margin;
        }
    }

    /// <summary>Holds a pump or controlled link open or shut, whatever the controls say.</summary>
    public void ImposeStatus(int link, int lane, Override status) => _controller.Overrule(link, lane, status);

    /// <summary>Holds a pump at a speed or a valve at a setting, whatever the controls ask. NaN hands it back to them.</summary>
    public void ImposeSetting(int link, int lane, double setting)
    {
        State.MeasuredSetting[link, lane] = setting;
        if (Prepared.Network.Links[link] is Valve { IsMetered: true } && State.Overridden(link, lane) != Override.Closed)
        {
            State.Status(link, lane) = double.IsNaN(setting) ? LinkStatus.Starved : LinkStatus.Active;
        }
    }

    /// <summary>Runs every lane up to a time, and leaves that instant unsolved.</summary>
    /// <param name="time">In seconds. A lane that is there already, or beyond, stays.</param>
    /// <param name="exactly">
    /// Whether to cut a step short to land on the time. If not, a lane stops at its first step at or after it.
    /// </param>
    public void MoveTo(long time, bool exactly = true)
    {
        for (int behind; (behind = Behind(time)) != 0;)
        {
            SolveLanes(behind & _unsolved);
            for (int rest = behind; rest != 0; rest &= rest - 1)
            {
                int lane = BitOperations.TrailingZeroCount(rest);
                TakeStep(lane, exactly ? time - State.Time[lane] : long.MaxValue);
            }

            _unsolved |= behind;
        }
    }

    /// <summary>Sets the clocks forward without solving anything between. Tanks keep their levels, and timed controls act.</summary>
    public void JumpTo(long time)
    {
        for (int rest = Behind(time); rest != 0; rest &= rest - 1)
        {
            int lane = BitOperations.TrailingZeroCount(rest);
            _controller.PassOver(lane, State.Time[lane] + ((_unsolved >> lane & 1) == 0 ? 1 : 0), time);
            (State.Time[lane], LastStep[lane]) = (time, (0, -1));
            _unsolved |= 1 << lane;
        }
    }

    /// <summary>Solves every lane at its present time.</summary>
    public void Solve() => SolveLanes(_lanes);

    /// <summary>Whether a lane's last solve converged.</summary>
    public bool IsBalanced(int lane) => (_unbalanced >> lane & 1) == 0;

    /// <summary>The first solve of this run that did not converge, if there was one.</summary>
    public Unbalanced? FirstUnbalanced(int lane) => _firstUnbalanced[lane];

    public bool IsCutOff(int node, int lane) => _solver.Supply.IsCutOff(node, lane);

    /// <summary>The junctions that the links which are held shut will leave without water at the next solve.</summary>
    public IReadOnlySet<int> ShutOff(int lane)
    {
        if (!_solver.Supply.IsWorked(lane))
        {
            return ImmutableHashSet<int>.Empty;
        }

        _solver.Supply.Begin(lane);
        return State.IsolatedNodes[lane].ToHashSet();
    }

    /// <summary>A node's head; NaN if it is cut off from every source.</summary>
    public double Head(int node, int lane) => IsCutOff(node, lane) ? double.NaN : State.Head[node, lane];

    /// <summary>A link's flow at its start node; zero if it is cut off, or shut with no leak to feed from there.</summary>
    public double Flow(int link, int lane) =>
        IsCutOff(Prepared.Places[link].From, lane) ? 0
        : State.IsClosed(link, lane) ? Step.Leaks.DrawnByShut(link, Prepared.Places[link].From, lane)
        : State.Flow[link, lane];

    [MethodImpl(Kernel.Hot)]
    void ILaneJob.Run<T>()
    {
        Span<T> demand = State.Demand.As<T>(), patterns = _patternFactors.As<T>(), factor = DemandFactor.As<T>();
        demand.Clear();
        foreach (var (junction, pattern, baseFlow) in Prepared.Demands)
        {
            demand[junction] = T.Fma(T.Of(baseFlow) * patterns[pattern], factor[junction], demand[junction]);
        }

        var extra = ExtraOutflow.As<T>();
        for (int junction = 0; junction < MeasuredDemand.Length; junction++)
        {
            demand[junction] =
                (double.IsNaN(MeasuredDemand[junction]) ? demand[junction] : T.Of(MeasuredDemand[junction])) + extra[junction];
        }
    }

    // EPANET adds up the positive categories, so an inflow does not offset a demand at the same junction.
    private double SystemDemand(int lane)
    {
        double sum = 0;
        foreach (var (junction, pattern, baseFlow) in Prepared.Demands)
        {
            sum += Math.Max(baseFlow * _patternFactors[pattern, lane] * DemandFactor[junction, lane], 0);
        }

        return sum;
    }

    private int Behind(long time)
    {
        int behind = 0;
        for (int lane = 0; lane < Width; lane++)
        {
            behind |= State.Time[lane] < time ? 1 << lane : 0;
        }

        return behind & _lanes;
    }

    private void SolveLanes(int lanes)
    {
        if (lanes == 0)
        {
            return;
        }

        Cancellation.ThrowIfCancellationRequested();
        for (int rest = lanes; rest != 0; rest &= rest - 1)
        {
            BeginInstant(BitOperations.TrailingZeroCount(rest));
        }

        var job = this;
        Kernel.Run(Width, ref job);
        _unbalanced = (_unbalanced & ~lanes) | _solver.Solve(lanes);
        _unsolved &= ~lanes;
        for (int rest = lanes; rest != 0; rest &= rest - 1)
        {
            int lane = BitOperations.TrailingZeroCount(rest);
            for (int node = Prepared.JunctionCount; node < Prepared.NodeCount; node++)
            {
                State.Inflow[node - Prepared.JunctionCount, lane] = Step.Leaks.InflowTo(node, lane);
            }

            _firstUnbalanced[lane] ??= IsBalanced(lane) ? null : new Unbalanced(State.Time[lane], _solver.WorstLink(lane));
        }

        Solved?.Invoke();
    }

    private void BeginInstant(int lane)
    {
        long period = _times.PatternPeriod(State.Time[lane]);
        for (int pattern = 0; pattern < Prepared.DemandPatterns.Length; pattern++)
        {
            _patternFactors[pattern, lane] = Prepared.DemandPatterns[pattern]?.At(period) ?? 1;
        }

        for (int node = Prepared.JunctionCount; node < Prepared.NodeCount; node++)
        {
            if (Prepared.Network.Nodes[node] is Reservoir reservoir)
            {
                double measured = _measuredHead[node - Prepared.JunctionCount, lane];
                double head = double.IsNaN(measured) ? reservoir.Head * (reservoir.HeadPattern?.At(period) ?? 1) : measured;
                State.Head[node, lane] = head + HeadShift[node - Prepared.JunctionCount, lane];
            }
        }

        _controller.BeginInstant(lane);
        foreach (var leak in Step.Leaks[lane])
        {
            leak.BeginInstant();
        }
    }

    private void TakeStep(int lane, long longest)
    {
        // As in EPANET, the pattern start shifts the period that is in force but not the times at which a step is forced.
        long time = State.Time[lane];
        long seconds = Math.Min(longest, Math.Min(_times.HydraulicStep, _times.ReportStep - (time % _times.ReportStep)));
        seconds = Math.Min(seconds, ((_times.PatternPeriod(time) + 1) * _times.PatternStep) - time);
        foreach (var leak in Step.Leaks[lane])
        {
            long next = leak.Spec.Start > time ? leak.Spec.Start : leak.Spec.End;
            seconds = next > time ? Math.Min(seconds, next - time) : seconds;
        }

        var limit = TankStorage.NextLimit(State, lane, seconds);
        var control = _controller.NextEvent(lane, limit.Seconds);
        var step = control.Seconds < limit.Seconds ? control : limit;
        long end = time + step.Seconds;
        bool hasRules = Prepared.Controls.Rules.Length > 0;
        for (bool acted = false; State.Time[lane] < end && !acted;)
        {
            long since = State.Time[lane];
            State.Time[lane] = hasRules ? Math.Min(end, ((since / _times.RuleStep) + 1) * _times.RuleStep) : end;
            TankStorage.Advance(State, lane, State.Time[lane] - since);
            acted = hasRules && _rules.Evaluate(lane, since);
        }

        LastStep[lane] = State.Time[lane] == end ? step : (State.Time[lane] - time, -1);
    }
}
