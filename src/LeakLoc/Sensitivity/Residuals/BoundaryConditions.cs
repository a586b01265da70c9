using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>What one case's readings impose on the model at each instant of their grid, with their gaps filled.</summary>
internal sealed class BoundaryConditions
{
    private const int LongestBridgedGap = 3 * TimeOptions.Hour;

    // Live loggers on different clocks: a reading still counts this many seconds after it was made.
    private const int LongestHold = 900;

    // A link is shut while its meter reads less than this share of its usual flow, and a pump stands below this speed.
    private const double ShutShare = 0.02;
    private const double StoppedSpeed = 0.05;

    // So it is while the meter reads less than this many times its noise, or than a millilitre a second.
    private const double ShutDeviations = 4;
    private const double LeastFlow = 1e-6;

    // A meter's usual peak leaves out its spikes.
    private const double PeakQuantile = 0.99;

    // A lone reading is taken to come from a logger that reads no more often than this, in seconds.
    private const int LeastAssumedInterval = 300;

    // A value that fills a gap is wrong by at least this share of its input's scale.
    private const double LeastGapError = 0.25;

    private readonly SearchContext _context;
    private readonly ReadingGrid _grid;
    private readonly long[] _times;
    private Matrix? _gapErrors;

    /// <param name="context">The network and sensors.</param>
    /// <param name="grid">The case.</param>
    /// <param name="peaks">
    /// For each sensor, the largest that it usually reads: see <see cref="UsualPeaks"/>. Null for live readings.
    /// </param>
    /// <param name="schedule">What people did; null for nothing.</param>
    public BoundaryConditions(SearchContext context, ReadingGrid grid, double[]? peaks, Schedule? schedule = null)
    {
        (_context, _grid, _times) = (context, grid, grid.Times);
        var layout = context.Layout;
        Unsure = new bool[_times.Length];
        var values = new Matrix(_times.Length, layout.Boundaries.Length);
        foreach (var (column, boundary) in layout.Boundaries.Index())
        {
            double[] series = ValuesOf(column, boundary);
            for (int instant = 0; instant < series.Length; instant++)
            {
                values[instant, column] = series[instant];
            }
        }

        var states = new Override[_times.Length * layout.SwitchedLinks.Length];
        foreach (int sensor in layout.StatusSensors)
        {
            AddStates(states, sensor, peaks?[sensor]);
        }

        Timeline = new Timeline(context, _times, values, states) { GapErrors = _gapErrors, Schedule = schedule };
    }

    public Timeline Timeline { get; private set; }

    /// <summary>For each sensor that rules the model, the times at which its value was inferred from the others, and that value.</summary>
    public List<(int Sensor, long Time, double Value)> Inferred { get; } = [];

    /// <summary>The ruling sensors' readings that the other sensors contradict, each with its time.</summary>
    public List<(int Sensor, long Time)> Overruled { get; } = [];

    /// <summary>The instants at which nobody can say whether a link had switched yet.</summary>
    public bool[] Unsure { get; }

    /// <summary>For each sensor that tells a status, the size that all but a hundredth of its readings stay within.</summary>
    public static double[] UsualPeaks(InstrumentedNetwork context, IEnumerable<ReadingCase> cases) =>
    [
        .. context.Layout.All.Select((_, sensor) => context.Layout.StatusSensors.Contains(sensor)
            && cases.SelectMany(each => each.Series[sensor].Values.ToArray()).Select(Math.Abs).Order().ToList() is [_, ..] sizes
                ? sizes[(int)(PeakQuantile * (sizes.Count - 1))]
                : 0),
    ];

    /// <summary>Fills in what nobody logged from the other readings, and sets aside what those contradict.</summary>
    public void Infer(CancellationToken cancellation)
    {
        var (layout, logged) = (_context.Layout, Timeline);
        if (!BoundaryFilter.HasChoice(_context, logged))
        {
            return;
        }

        var measured = Matrix.OfRows([.. layout.Compared.Select(Interpolated)], _times.Length).Transposed();
        var guesses = BoundaryFilter.Run(_context.Folded, logged.In(_context.Folded), measured, cancellation);
        foreach (var (instant, guess) in guesses.Index())
        {
            foreach (int i in guess.Free)
            {
                var (sensor, _, _, datum) = layout.Boundaries[i];
                _gapErrors ??= new Matrix(_times.Length, layout.Boundaries.Length);
                Overruled.AddRange(
                    double.IsNaN(logged.Values(instant)[i]) || _gapErrors[instant, i] > 0 ? [] : [(sensor, _times[instant])]);
                _gapErrors[instant, i] = BoundaryFilter.InferredError * layout.Inputs[i].Scale;
                Inferred.Add((sensor, _times[instant], guess.Values[i] - datum));
            }

            foreach (var (i, link) in layout.SwitchedLinks.Index()
                .Where(each => guess.States[each.Index] != logged.States(instant)[each.Index]))
            {
                int sensor = Array.Find(layout.StatusSensors, each => layout.Elements[each] == link);
                if (logged.States(instant)[i] != Override.None)
                {
                    Overruled.AddRange(Unsure[instant] ? [] : [(sensor, _times[instant])]);
                    Unsure[instant] = true;
                }
                else if (layout.All[sensor].Kind == SensorKind.Status)
                {
                    Inferred.Add((sensor, _times[instant], guess.States[i] == Override.Open ? 1 : 0));
                }
            }
        }

        var values = Matrix.OfRows([.. guesses.Select(guess => guess.Values)], layout.Boundaries.Length);
        Timeline = new Timeline(
            _context, _times, values, [.. guesses.SelectMany(guess => guess.States)], logged.LeadIn)
        {
            GapErrors = _gapErrors,
            Schedule = logged.Schedule,
        };
    }

    /// <summary>The net inflow of each closed zone at each instant; null if there is no such zone.</summary>
    public Matrix? Inflows()
    {
        var flows = new Dictionary<int, double[]>();
        return _context.Zones.Inflows(_times.Length, (instant, sensor) =>
            (flows.TryGetValue(sensor, out double[]? known) ? known : flows[sensor] = Interpolated(sensor))[instant]);
    }

    // A mean holds all through its step, as the model's demands do. An instant between two steps begins the later one.
    private double[] Interpolated(int sensor) =>
        _context.Layout.All[sensor] is { Sampling: not Sampling.Spot, Kind: SensorKind.Flow or SensorKind.Demand }
        ? [.. Around(sensor).Select(pair => pair.Share < 0.5 ? pair.Before : pair.After)]
        : [.. Around(sensor).Select(pair => double.Lerp(pair.Before, pair.After, pair.Share))];

    private double[] ValuesOf(int column, Boundary boundary)
    {
        if (_context.Layout.All[boundary.Sensor].Kind == SensorKind.Speed)
        {
            // A pump that stands has no speed to impose, and one that starts between two readings does not run up slowly.
            return [.. Around(boundary.Sensor).Select(pair => Math.Min(pair.Before, pair.After) < StoppedSpeed
                ? (Math.Max(pair.Before, pair.After) is >= StoppedSpeed and var speed ? speed : double.NaN)
                : double.Lerp(pair.Before, pair.After, pair.Share))];
        }

        double[] values = [.. Interpolated(boundary.Sensor).Select(value => value + boundary.Datum)];
        if (boundary.Kind != InputKind.Head || _context.Network.Nodes[boundary.Index] is Reservoir)
        {
            FillGaps(values, column, boundary);
        }

        return values;
    }

    // A source or a valve does not go back to the model's value because its logger is silent. A tank is left to the simulation.
    private void FillGaps(double[] values, int column, Boundary boundary)
    {
        bool[] known = Array.ConvertAll(values, double.IsFinite);
        int first = Array.IndexOf(known, true);
        for (int instant = _grid.IsLive ? first : 0, last = first; first >= 0 && instant < values.Length; instant++)
        {
            if (known[instant])
            {
                last = instant;
                continue;
            }

            double held = values[last] + Pattern(instant) - Pattern(last);
            int otherDay = Array.BinarySearch(_times, _times[instant] + (instant < first ? TimeOptions.Day : -TimeOptions.Day));
            values[instant] = otherDay >= 0 && !double.IsNaN(values[otherDay]) ? values[otherDay] : held;
            _gapErrors ??= new Matrix(values.Length, _context.Layout.Boundaries.Length);
            _gapErrors[instant, column] = Math.Abs(values[instant] - held) + (LeastGapError * _context.Layout.Inputs[column].Scale);
        }

        double Pattern(int instant) => boundary.Kind == InputKind.Head && _context.Network.Nodes[boundary.Index] is Reservoir reservoir
            ? reservoir.Head * (reservoir.HeadPattern?.At(_context.Network.Times.PatternPeriod(_times[instant])) ?? 1)
            : 0;
    }

    private void AddStates(Override[] states, int sensor, double? peak)
    {
        var layout = _context.Layout;
        int column = Array.IndexOf(layout.SwitchedLinks, layout.Elements[sensor]);
        double usual = peak ?? 0;

        // A speed that is never zero may be a set point, which says nothing of whether the pump runs.
        bool saysOpen = layout.All[sensor].Kind != SensorKind.Speed;
        saysOpen |= !_grid.IsLive && _grid.Series[sensor].Values.ToArray().Any(speed => speed < StoppedSpeed);
        var own = new Override[_times.Length];
        foreach (var (instant, (before, after, share)) in Around(sensor).Index().Where(each => !double.IsNaN(each.Item.Before)))
        {
            double threshold = ShutBelow(sensor, usual);
            bool wasOpen = Math.Abs(before) > threshold;
            bool isOpen = Math.Abs(after) > threshold;
            saysOpen |= !isOpen;
            own[instant] = !(share < 0.5 ? wasOpen : isOpen) ? Override.Closed : saysOpen ? Override.Open : Override.None;

            usual = peak is null && isOpen ? LearnPeak(usual, Math.Abs(after)) : usual;
            ref var state = ref states[(instant * layout.SwitchedLinks.Length) + column];
            Unsure[instant] |= state == Override.None && wasOpen != isOpen;
            state = state == Override.None ? own[instant] : state;
        }

        MarkPartRuns(sensor, own);
    }

    // Live, the usual flow is a running mean of about ten readings, each capped so that no single spike may set it.
    private static double LearnPeak(double usual, double flow)
    {
        const double Memory = 10, FirstCap = 0.01;
        return double.Lerp(usual, Math.Min(flow, (Memory * usual) + FirstCap), 1 / Memory);
    }

    // The mean over a step in which a pump started or stopped is neither of its states.
    private void MarkPartRuns(int sensor, Override[] states)
    {
        int[] instants = _context.Layout.All[sensor].Sampling == Sampling.Spot ? [] : _grid.InstantsOf(sensor);
        int parts = _grid.Parts[sensor];
        for (int i = 0; i < instants.Length; i++)
        {
            bool followsStop = i >= parts && states[instants[i - parts]] == Override.Closed;
            bool precedesStop = !_grid.IsLive && i + parts < instants.Length && states[instants[i + parts]] == Override.Closed;
            Unsure[instants[i]] |= states[instants[i]] == Override.Open && (followsStop || precedesStop);
        }
    }

    private double ShutBelow(int index, double usualPeak)
    {
        var sensor = _context.Layout.All[index];
        int link = _context.Layout.Elements[index];
        double rated = _context.Network.Links[link] is Pump pump
            ? (pump.Curve is PumpCurve.ConstantPower ? 0 : pump.Curve.DesignFlow)
            : _context.Prepared.FirstFlow[link];
        return sensor.Kind == SensorKind.Flow
            ? Math.Max(ShutShare * Math.Max(usualPeak, rated), Math.Max(ShutDeviations * (sensor.Noise ?? 0), LeastFlow))
            : StoppedSpeed;
    }

    // The readings on either side of each instant, and how far between them it lies. Both are NaN where none is near enough.
    private IEnumerable<(double Before, double After, double Share)> Around(int sensor)
    {
        var series = _grid.Series[sensor];
        int[] instants = _grid.InstantsOf(sensor);
        long interval = series.Count > 1 ? ReadingGrid.TypicalInterval(series) : Math.Max(_grid.Interval, LeastAssumedInterval);
        for (int instant = 0, next = 0; instant < _times.Length; instant++)
        {
            // Live, the last of several readings in one cell is the latest news.
            while (next < instants.Length && instants[next] < instant + (_grid.IsLive ? 1 : 0))
            {
                next++;
            }

            long since = next > 0 ? _times[instant] - _times[instants[next - 1]] : int.MaxValue;
            long until = next < instants.Length && !_grid.IsLive ? _times[instants[next]] - _times[instant] : int.MaxValue;
            if (until > 0 && since + until <= Math.Max(LongestBridgedGap, interval * 3 / 2))
            {
                yield return (series.Values[next - 1], series.Values[next], (double)since / (since + until));
                continue;
            }

            long reach = _grid.IsLive ? LongestHold - 1 : Math.Min(interval, TimeOptions.Hour) / 2;
            double nearest = Math.Min(since, until) > reach ? double.NaN : series.Values[until <= since ? next : next - 1];
            yield return (nearest, nearest, 0);
        }
    }
}
