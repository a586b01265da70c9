using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Detectors.Track;

/// <summary>
/// Takes a record step by step: tests each step for a burst, gathers the steps into days, and keeps the model up to date.
/// </summary>
internal sealed class Tracker
{
    private const int HoursPerPart = 6;

    // The model is linearized afresh this often, over this many of the latest days.
    private const int RefreshDays = 14;
    private const int LinearizedDays = 2;
    private const int LearningDays = 7;

    // After a change, the level is not known as well as usual until about this many days later.
    private const int SettledDays = 4;

    // A step whose χ² is this many times the day's median is left out of the day's means.
    private const double WildStep = 9;

    private readonly SearchContext _context;
    private readonly FitPoint _calibrated;
    private readonly ResidualSeries _learnt;
    private readonly int _threads;
    private readonly CancellationToken _cancellation;
    private readonly int[] _partOfQuarter;
    private readonly DayWindow _window;
    private readonly BurstMonitor _monitor;
    private readonly UsualSteps _usual;
    private readonly StepErrors _errors;
    private readonly TrackedRun _run;
    private readonly List<(int Part, int Hour, double[] Values, double Misfit, double Demand)> _steps = [];
    private double[] _foreseen;
    private int? _day;
    private int _refreshed = int.MinValue / 2;
    private bool _isMuted = true;
    private bool _hasChanged;

    /// <param name="context">The network and sensors.</param>
    /// <param name="learnt">Days in which nothing new happened.</param>
    /// <param name="calibrated">The model, calibrated to those days.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Tracker(SearchContext context, ResidualSeries learnt, FitPoint calibrated, int threads, CancellationToken cancellation)
    {
        (_context, _calibrated, _threads, _cancellation) = (context, calibrated, threads, cancellation);
        _learnt = learnt.Between(learnt.Timeline.Times[^1] - (LinearizedDays * TimeOptions.Day), long.MaxValue);
        int[] quarters = [.. _learnt.Timeline.Times.Select(QuarterOf).Distinct().Order()];
        _partOfQuarter = [.. Enumerable.Range(0, 24 / HoursPerPart)
            .Select(quarter => Array.IndexOf(quarters, quarters.MinBy(other => Math.Abs(other - quarter))))];
        Points = context.Memo.Get(typeof(EventPoints), () => new EventPoints(context));
        _window = new DayWindow(new DayModel(context, Points, GroupsOf(_learnt), calibrated, null, threads, cancellation));
        _usual = new UsualSteps(Model.Width);
        _monitor = new BurstMonitor(Points.Count);
        _errors = new StepErrors(Model.Width);
        _errors.Learn(Model, []);
        _monitor.Use(Model, _errors.Covariances, PartOf);
        _run = new TrackedRun(context, calibrated.Calibrated(context), Model.UsualRoots);
        _foreseen = new double[Model.Size];
        Ledger = new EventLedger(Points, _window, threads);
    }

    public EventPoints Points { get; }

    public EventLedger Ledger { get; }

    public DayModel Model => _window.Model;

    /// <summary>The last day that had a step.</summary>
    public int Today => _day ?? 0;

    /// <summary>The moment, in days since the midnight before the model's start, of a time.</summary>
    public double MomentOf(long time) => (double)(time + _context.Network.Times.StartClock) / TimeOptions.Day;

    /// <summary>Goes through a record.</summary>
    /// <param name="record">The residuals of the model as written.</param>
    /// <param name="readingTimes">The times of all its readings.</param>
    /// <param name="daysEarlier">By how many days it is moved back, so that it comes before the next record.</param>
    /// <param name="watchFrom">The time before which it is only learnt from.</param>
    /// <returns>Each step once it has been taken in, with its largest score; NaN where it was not tested.</returns>
    public IEnumerable<(TrackedStep Step, double Score)> Follow(ResidualSeries record, long[] readingTimes, int daysEarlier, long watchFrom)
    {
        foreach (var step in _run.Steps(record, readingTimes, _cancellation))
        {
            int day = (int)Math.Floor(MomentOf(step.Time)) - daysEarlier;
            bool isWatched = step.Known >= watchFrom;
            Ledger.FirstDay = isWatched ? Math.Min(Ledger.FirstDay, day) : Ledger.FirstDay;
            if (day > _day && _steps.Count > 0)
            {
                // The day's last step was missing. This one was solved with that day's leaks, and is passed over.
                CloseDay(record, step, isWatched);
                continue;
            }

            _day = day;
            yield return (step, Take(step, isWatched));
            if (Math.Floor(MomentOf(step.Time + record.Step)) - daysEarlier > day)
            {
                CloseDay(record, step, isWatched);
            }
        }
    }

    private int QuarterOf(long time) => _context.Network.Times.HourOf(time) / HoursPerPart;

    private int PartOf(int hour) => _partOfQuarter[hour / HoursPerPart];

    private InstantGroups GroupsOf(ResidualSeries days) =>
        new(_context, [days], Resolution.Case,
            time => _partOfQuarter[QuarterOf(time - _context.Network.Times.StartClock)], Sensitivity.Course.Always, scales: null);

    private double Take(TrackedStep step, bool isWatched)
    {
        var (part, hour) = (_partOfQuarter[QuarterOf(step.Time)], _context.Network.Times.HourOf(step.Time));
        if (step.Values.Take(_context.Layout.Count).All(double.IsNaN))
        {
            return double.NaN;
        }

        double[] expected = _usual.Expected(part, hour);
        Dense.AddScaled(expected, 1, _foreseen.AsSpan(part * Model.Width));
        double[] innovation = Filled([.. step.Values.Zip(expected, (value, usual) => value - usual)], hour);
        double[] whitened = _errors.Covariances[hour].Whiten(innovation);
        Dense.AddScaled(expected, 1, innovation);
        _steps.Add((part, hour, expected, Dense.Dot(whitened, whitened), step.Demand));
        if (_isMuted)
        {
            return double.NaN;
        }

        if (_monitor.Add(step.Time, hour, innovation) is { } burst && isWatched)
        {
            double onset = Math.Max(MomentOf(burst.Onset), Ledger.FirstDay + 1e-3);
            _isMuted = _hasChanged = Ledger.Enter(burst, onset, step.Known);
        }

        return _monitor.Score;
    }

    // A missing value becomes the likeliest one beside the others. A zone with no inflow has not followed it, so its demand is fitted.
    private double[] Filled(double[] innovation, int hour)
    {
        var (part, covariance) = (PartOf(hour), _errors.Covariances[hour]);
        int sensors = _context.Layout.Count;
        int[] missing = [.. Enumerable.Range(0, innovation.Length).Where(i => double.IsNaN(innovation[i]))];
        int[] unfollowed = [.. missing.Where(i => i >= sensors && _context.Zones.IsClosed[i - sensors])];
        var free = new Matrix(innovation.Length, missing.Length + unfollowed.Length);
        foreach (var (column, i) in missing.Index())
        {
            (innovation[i], free[i, column]) = (0, 1);
        }

        foreach (var (column, i) in unfollowed.Index())
        {
            for (int sensor = 0; sensor < sensors; sensor++)
            {
                free[sensor, missing.Length + column] = Model.ZoneResponses[(sensor * Model.Parts) + part, i - sensors];
            }
        }

        var whitened = covariance.Whiten(free);
        var normal = new Matrix(free.Columns, free.Columns).AddTransposedProduct(1, whitened, whitened);
        for (int i = 0; i < normal.Rows; i++)
        {
            normal[i, i] = (normal[i, i] * (1 + 1e-9)) + 1e-12;
        }

        double[] fitted = new Cholesky(normal).Solve(whitened.TransposedTimes(covariance.Whiten(innovation)));
        Dense.AddScaled(innovation, -1, free.Times(fitted));
        return innovation;
    }

    private void CloseDay(ResidualSeries record, TrackedStep last, bool isWatched)
    {
        int today = Today;
        if (!_hasChanged && Gather(today, record.Step) is { } day)
        {
            _window.Add(day);
            Refresh(record, last.Known, isWatched);

            Ledger.Update(today, last.Known);
        }

        _steps.Clear();
        _hasChanged = false;
        var settled = _window.Days.Where(each => each.Number >= Ledger.LastChange).ToList();
        _usual.Level(settled, each => _window.Unexplained(each, Ledger.Shown));
        if (_isMuted || settled.Count == 0)
        {
            _monitor.Forget();
        }

        _isMuted = settled.Count == 0;
        _monitor.Doubt = Math.Max(1, (double)SettledDays / (settled.Count + 1));
        _run.Leaks = [.. Leaks(today + 1).SelectMany(leak => Points.Outflows(leak.Point, leak.Size, _context.Columns))];
        _foreseen = Model.EffectOf(_run.Leaks);
        Dense.Scale(_foreseen, -1);
        Ledger.Shown.ForEach(each => Dense.AddScaled(_foreseen, each.SizeAhead(today + 1), Model.Signatures[each.Point]));
    }

    // The errors are learnt anew each week and whenever they grow. The model is linearized anew less often, and after each change.
    private void Refresh(ResidualSeries record, long time, bool isWatched)
    {
        bool hasGrown = _errors.Notice(_usual.Departures(Today - 1));
        bool isStale = isWatched
            && (Today - _refreshed >= RefreshDays || Today - Ledger.LastChange is > LinearizedDays and <= LinearizedDays + 1);
        if (hasGrown || isStale || Today % LearningDays == 0)
        {
            _refreshed = isStale ? Today : _refreshed;
            _window.Use((isStale ? Relinearized(record, time, Today) : null) ?? Model, Ledger.Shown, _errors.Excess);
            _errors.Learn(Model, _usual.Departures(int.MinValue));
            _monitor.Use(Model, _errors.Covariances, PartOf);
        }
    }

    private IEnumerable<(int Point, double Size)> Leaks(int day) => Ledger.Shown.Where(each => Points.CauseOf(each.Point) == Cause.Leak)
        .Select(each => (each.Point, Size: each.SizeAhead(day))).Where(leak => leak.Size > 0);

    // The day's means, if at least half of each part was read.
    private TrackedDay? Gather(int today, long step)
    {
        double usualMisfit = Math.Max(_steps.Select(each => each.Misfit).Median(), Model.Width);
        var parts = _steps.Where(each => each.Misfit < WildStep * usualMisfit).ToLookup(each => each.Part);
        if (Enumerable.Range(0, Model.Parts).Any(part => parts[part].Count() < Math.Max(1, HoursPerPart * TimeOptions.Hour / step / 2)))
        {
            return null;
        }

        double[] means = new double[Model.Size];
        foreach (var part in parts)
        {
            foreach (var each in part)
            {
                Dense.AddScaled(means.AsSpan(part.Key * Model.Width, Model.Width), 1.0 / part.Count(), each.Values);
                Dense.AddScaled(means.AsSpan(part.Key * Model.Width, Model.Width), -1.0 / part.Count(), _usual.ShapeAt(each.Hour));
            }
        }

        _usual.Add(today, parts.SelectMany(part => part).Select(
            each => new StepDeparture(
                today, each.Hour, each.Values.Select((value, i) => value - means[(each.Part * Model.Width) + i]).ToArray())));
        return new TrackedDay(today, means, _run.Leaks, _steps.Average(each => each.Demand));
    }

    // A tank that is not measured would have to be followed from the record's start, so the days that were learnt stand in.
    private DayModel? Relinearized(ResidualSeries record, long time, int today)
    {
        var recent = record.Timeline.HasFreeTank ? _learnt : record.Between(time - (LinearizedDays * TimeOptions.Day), time);
        if (!recent.HasReadings || GroupsOf(recent) is var groups && groups.Count < Model.Parts)
        {
            return null;
        }

        var leaks = Leaks(today).Select(leak => new Event(Points.Hypotheses[leak.Point], leak.Size, Points.Positions[leak.Point])
        {
            RootPressure = Points.Blend(leak.Point, junction => Model.UsualRoots[junction], _context.Columns),
        });
        var point = _calibrated with { Standing = [.. _calibrated.Standing, .. leaks] };
        return new DayModel(_context, Points, groups, point, Model.UsualRoots, _threads, _cancellation);
    }
}
