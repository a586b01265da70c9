using System.Numerics;
using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>Iterates each lane until its heads, flows and statuses agree at one instant.</summary>
/// <remarks>A lane that is done stops changing, so its result never depends on its neighbours.</remarks>
internal sealed class InstantSolver
{
    // Files often allow as few as 40 trials for a far looser answer than ours.
    private const int LeastTrials = 500;
    private const int MostTrials = 1000;
    private const int DampFromTrial = 40;
    private const double Damping = 0.6;

    // A pressure valve with a bypass converges only linearly, and round-off can stall an ill-posed model. After this many trials a
    // relative flow change of a hundredth of EPANET's tightest setting is accepted.
    private const int RelaxFromTrial = 60;
    private const double RelaxedChange = 1e-7;

    private readonly LaneState _state;
    private readonly NewtonStep _step;
    private readonly Controller _controller;
    private readonly StatusChecks _checks;
    private readonly HydraulicOptions _options;
    private readonly int[] _nextCheck;

    public InstantSolver(LaneState state, NewtonStep step, Controller controller)
    {
        (_state, _step, _controller, _options) = (state, step, controller, state.Prepared.Network.Options);
        Supply = new Supply(state, step);
        _checks = new StatusChecks(state, step.Leaks, Supply);
        _nextCheck = new int[state.Width];
    }

    public Supply Supply { get; }

    /// <summary>The number of Newton steps taken so far, for profiling.</summary>
    public long Steps { get; private set; }

    /// <param name="lanes">A bit for each lane to solve.</param>
    /// <returns>A bit for each lane that did not converge. Such a lane holds finite numbers, but no solution.</returns>
    public int Solve(int lanes)
    {
        for (int rest = lanes; rest != 0; rest &= rest - 1)
        {
            int lane = BitOperations.TrailingZeroCount(rest);
            Supply.Begin(lane);
            _checks.LastChanged[lane] = -1;
            _nextCheck[lane] = _options.CheckFrequency;
            _step.Share[0, lane] = 1;
        }

        int failed = 0, limit = Math.Clamp(_options.Trials, LeastTrials, MostTrials);
        for (int trial = 1; lanes != 0; trial++)
        {
            _step.Take(lanes);
            Steps++;
            for (int rest = lanes; rest != 0; rest &= rest - 1)
            {
                int lane = BitOperations.TrailingZeroCount(rest);
                bool blownUp = !double.IsFinite(_step.RelativeChange(lane));
                bool done = !blownUp && Judge(lane, trial, mayChangeStatus: trial <= limit);
                if (blownUp)
                {
                    Restart(lane);
                }

                // Past the limit statuses are frozen for a few trials, so that the numbers left behind at least balance.
                if (done || blownUp || trial >= limit + 20)
                {
                    failed |= done && trial <= limit ? 0 : 1 << lane;
                    lanes &= ~(1 << lane);
                    _step.Share[0, lane] = 0;
                }
            }
        }

        return failed;
    }

    /// <summary>The link that kept a lane from converging: one that is still changing status, or else the furthest from its law.</summary>
    public int WorstLink(int lane)
    {
        if (_step.HasSettled(lane) && _checks.LastChanged[lane] >= 0)
        {
            return _checks.LastChanged[lane];
        }

        int worst = Math.Max(_checks.LastChanged[lane], 0);
        double largest = 0;
        for (int link = 0; link < _state.Prepared.LinkCount; link++)
        {
            double change = Math.Abs(_state.Correction[link, lane] - _state.Flow[link, lane]);
            (worst, largest) = change > largest ? (link, change) : (worst, largest);
        }

        return worst;
    }

    private void Restart(int lane)
    {
        _state.Restart(lane);
        _step.Outflows.Restart(lane);
        foreach (var leak in _step.Leaks[lane])
        {
            leak.Restart();
        }
    }

    private bool Judge(int lane, int trial, bool mayChangeStatus)
    {
        double change = _step.RelativeChange(lane);
        bool settled = _step.HasSettled(lane), damped = _step.Share[0, lane] < 1;
        bool converged = (settled && !damped) || (trial >= RelaxFromTrial && change <= RelaxedChange);
        bool nearing = _options.DampLimit > 0 && change <= _options.DampLimit;
        _step.Share[0, lane] = !settled && (nearing || trial >= DampFromTrial) ? Damping : 1;
        if (!mayChangeStatus)
        {
            return converged;
        }

        bool checksValves = _options.DampLimit == 0 || nearing || converged || trial >= DampFromTrial;
        bool changed = checksValves ? _checks.CheckPressureValves(lane) : _checks.OpenSoleFeeds(lane);
        if (!converged)
        {
            if (trial <= _options.MaxCheck && trial == _nextCheck[lane])
            {
                _checks.CheckLinks(lane);
                _nextCheck[lane] += _options.CheckFrequency;
            }

            return false;
        }

        changed |= _checks.CheckLinks(lane);
        if (_controller.CheckPressures(lane))
        {
            Supply.Begin(lane);
            changed = true;
        }

        changed = changed || _checks.ReleaseMeteredValves(lane) || Supply.Settle(lane);
        foreach (var leak in _step.Leaks[lane])
        {
            changed = changed || leak.SizeOrifice();
        }

        _nextCheck[lane] = trial + _options.CheckFrequency;
        return !changed;
    }
}
