using LeakLoc.Inference;
using LeakLoc.Model;

namespace LeakLoc.Detectors.Track;

/// <summary>The events of a record so far. After each day it refits them, places them anew, and only then looks for another.</summary>
internal sealed class EventLedger(EventPoints points, DayWindow window, int threads)
{
    // The logarithm of the odds that a new event needs. It is tried on every day, with dozens of courses.
    public const double NewEventOdds = 22;

    // What the end of a known event and the growth of a steady one need. They pay for no choice of place.
    public const double ChangeOdds = 10;

    // A loss that stops without having been found is this much less likely than a new one, in the logarithm.
    private const double UnknownRepairCost = 4;

    // Other causes have so many signatures that one of them fits any misfit. So they need this much more.
    private const double OtherCauseCost = 20;

    // What is left of a mended leak is within this share of nothing.
    private const double MendedShare = 0.4;

    // A repair is matched with the known leaks until it is this many days old.
    private const int RepairDays = 20;

    private const int MostChangesInDay = 5;

    // A step this near to a known one is tried as beginning with it. Else it would take that one's place, by leaving out its first days.
    public const double SameOnsetDays = 2.5;

    // No other cause is urgent, and a tank that fills early or a passing operation looks like one for some hours.
    private const int LeastStepsOfOthers = 9;

    // An event is not placed rightly at once, and what the model misses of it must not pass for another. So a burst must gain this
    // share of what each known event would, which fades over some days to a part of that.
    private const double EchoShare = 0.5;
    private const double EchoDays = 2;
    private const double LastingEcho = 0.004;

    // The size of a step is fitted while the window has this many days before it.
    private const int DaysBefore = 7;

    // An event is placed anew on each of its first days, and then on every third until as many days after its end. Once the window has
    // lost its onset, the window must show it nearly as well as ever.
    private const int YoungDays = 10;
    private const int DaysPerReview = 3;
    private const double WellShown = 0.7;

    // The ages in days at which steps and ramps are tried.
    private static readonly int[] StepAges = [2, 3, 4, 5, 6, 8, 10, 13, 17, 22, 28];
    private static readonly int[] RampAges = [4, 7, 10, 14, 19, 25, 32, 42, 56];

    private WindowFit? _fit;
    private int _today;

    /// <summary>All events, in the order in which they were found.</summary>
    public List<TrackedEvent> All { get; } = [];

    /// <summary>Those that still show in the window.</summary>
    public List<TrackedEvent> Shown { get; } = [];

    /// <summary>The moment of the latest sudden change.</summary>
    public double LastChange { get; private set; } = double.NegativeInfinity;

    /// <summary>No event is taken to begin before this day.</summary>
    public int FirstDay { get; set; } = int.MaxValue;

    private WindowFit Fit => _fit ??= new WindowFit(window, points, Shown);

    /// <summary>The earliest onset that the window shows whole.</summary>
    public int FreeFrom => _today - DayWindow.Length + DaysBefore;

    /// <summary>Enters what a run of steps has shown.</summary>
    /// <param name="burst">The run.</param>
    /// <param name="onset">The moment at which it began.</param>
    /// <param name="time">The time of its last reading.</param>
    /// <returns>Whether any event could have done it.</returns>
    public bool Enter(Burst burst, double onset, long time)
    {
        var scan = burst.Scan;
        var fresh = Fresh(scan, new Course(onset, IsRamp: false), isSudden: true);
        var ended = Shown.Where(each => each.IsRunning).Select(each =>
        {
            double size = each.SizeAhead((int)onset);
            return Ending(each, onset, -size * scan.Slopes[each.Point], size * size * scan.Precisions[each.Point]);
        });

        // The signature of a known event is never quite right, and a rival is free to choose its place.
        var change = ended.MaxBy(each => each.Margin) is { } end && end.Margin + ChangeOdds > WellShown * (fresh.Margin + NewEventOdds)
            ? end : fresh;
        double echo = Shown.Where(each => each.End > onset - EchoDays).Sum(each =>
        {
            double age = onset - (double.IsFinite(each.End) ? each.End : each.Onset);
            double size = each.UnendedSizeOn((int)Math.Min(onset, each.End) + 1);
            return Math.Max(Math.Exp(-age / EchoDays), LastingEcho) * size * size * scan.Precisions[each.Point] / 2;
        });
        bool isBelieved = (change.IsOfLeak || burst.Steps >= LeastStepsOfOthers) && change.Margin + NewEventOdds
            > ChangeOdds + (change.IsOfLeak ? EchoShare * echo : OtherCauseCost + (4 * EchoShare * echo));
        if (!isBelieved)
        {
            return false;
        }

        double quietDays = onset - LastChange;
        var happened = change.Make();
        window.Remove(day => day.Number > onset);
        Probation.WeighSudden(happened, quietDays, time);
        return true;
    }

    /// <summary>Takes in the window's latest day, whose last reading was at some time.</summary>
    public void Update(int today, long time)
    {
        _today = today;
        Shown.RemoveAll(each => each.End < today - DayWindow.Length);
        Shown.ForEach(each => each.Bend(today));
        for (int changes = 0; changes < MostChangesInDay && window.Days.Count > 0; changes++)
        {
            Refit();
            bool isReview = today % DaysPerReview == 0;
            Shown.FindAll(each => each.Onset < today + 0.5 && today - each.End < YoungDays
                && (each.Raised is null || today - each.Onset < YoungDays || changes > 0 || isReview)).ForEach(Place);
            if (Changes(Refit()).MaxBy(change => change.Margin) is { Margin: > 0 } best)
            {
                best.Make();
            }
            else if (isReview && changes == 0 && new LeakSplit(Fit, points, today, FreeFrom).Make(Shown, MayBegin, threads) is { } second)
            {
                Add(second);
            }
            else
            {
                break;
            }
        }

        Probation.Review(this, window, points, today, time);
        Shown.FindAll(each => each.IsRepair && today - each.Onset is > 1 and < RepairDays).ForEach(Match);
    }

    /// <summary>Strikes out an event that another has taken the place of.</summary>
    public void Remove(TrackedEvent happened)
    {
        All.Remove(happened);
        Shown.Remove(happened);
    }

    private TrackedEvent Add(TrackedEvent happened)
    {
        All.Add(happened);
        Shown.Add(happened);
        return happened;
    }

    // A leak that was a little out of place seems to go on, while an unknown one stops beside it.
    private void Match(TrackedEvent repair)
    {
        int day = (int)repair.Onset;
        var mended = Shown.Where(each => each is { IsRepair: false, IsRunning: true } && each.Onset < repair.Onset
            && points.CauseOf(each.Point) == Cause.Leak && window.AreAlike(each.Point, repair.Point)
            && Math.Abs((repair.SizeOn(day + 1) / each.SizeOn(day)) + 1) < MendedShare)
            .MaxBy(each => window.Cosine(each.Point, repair.Point));
        if (mended is not null)
        {
            mended.End = repair.Onset;
            Remove(repair);
        }
    }

    private bool MayBegin(Course course) => course.From >= FirstDay && course.From > window.Days[0].Number;

    private WindowFit.Solution Refit()
    {
        _fit = null;
        var solution = Fit.Solve(Shown, FreeFrom);
        solution.Adopt();
        return solution;
    }

    private void Place(TrackedEvent happened)
    {
        if (Fit.ScanBeside(happened, Shown, FreeFrom) is not var (scan, largest))
        {
            return;
        }

        // What has long been taken for one cause is not turned into another by whatever begins beside it.
        bool isSettled = happened.IsRepair || (happened.Raised is not null && _today - happened.Entered > YoungDays);
        var odds = new PointOdds(points, scan, Allows, sign: happened.IsRepair ? -1 : 1);
        happened.LogOdds = odds.LogOdds;
        double age = _today - happened.Onset;
        bool isWhole = happened.Onset > FreeFrom;
        if (odds.LogOdds < 0 && happened.IsRunning && age > 1 && (age < YoungDays || (happened.IsPending && isWhole)))
        {
            // What the days do not bear out has passed. It keeps the size that its first hours gave.
            happened.Pass();
            Shown.Remove(happened);
        }
        else if (odds.LogOdds > WellShown * happened.BestGain || (odds.LogOdds > NewEventOdds && isWhole))
        {
            happened.BestGain = Math.Max(happened.BestGain, odds.LogOdds);
            happened.Move(odds.Best, odds.Size / largest);
            happened.Places.Add(odds);
        }

        bool Allows(Cause cause) =>
            isSettled ? cause == points.CauseOf(happened.Point) : !happened.Terms[0].Course.IsRamp || MayRamp(cause);
    }

    private static bool MayRamp(Cause cause) => cause is Cause.Leak or Cause.Sensor;

    private IEnumerable<Change> Changes(WindowFit.Solution solution)
    {
        var courses = StepAges.Select(age => new Course(_today + 1 - age, IsRamp: false))
            .Where(course => !Shown.Exists(each => !each.Terms[0].Course.IsRamp && Math.Abs(course.From - each.Onset) < SameOnsetDays))
            .Concat(RampAges.Select(age => new Course(_today + 1 - age, IsRamp: true)))
            .Concat(Shown.Where(each => !each.Terms[0].Course.IsRamp && each.Onset < _today - 0.5 && each.Onset > FreeFrom)
            .Select(each => each.Terms[0].Course))
            .Where(MayBegin).Distinct();
        var running = Shown.FindAll(each => each.IsRunning);
        foreach (var course in courses)
        {
            var scan = solution.Scan(Fit.Along(day => course.On(day) / course.On(_today)));
            yield return Fresh(scan, course, isSudden: false);
            foreach (var each in running.Where(each => each.Onset < course.From - 1))
            {
                var (slope, precision, size) = (scan.Slopes[each.Point], scan.Precisions[each.Point], each.SizeOn(_today));
                if (!course.IsRamp)
                {
                    yield return Ending(each, course.From, -size * slope, size * size * precision);
                }
                else if (!each.MayGrow && course.From < each.Onset + TrackedEvent.PaceDays / 2 && MayRamp(points.CauseOf(each.Point)))
                {
                    yield return Growth(each, course, slope, precision);
                }
            }
        }
    }

    private Change Fresh(PointScan scan, Course course, bool isSudden)
    {
        var begun = new PointOdds(points, scan, cause => !course.IsRamp || MayRamp(cause));
        var stopped = new PointOdds(points, scan, cause => cause == Cause.Leak, sign: -1);
        bool isRepair = !course.IsRamp && stopped.LogOdds - UnknownRepairCost > begun.LogOdds;
        var odds = isRepair ? stopped : begun;
        double cost = isRepair ? UnknownRepairCost : points.CauseOf(odds.Best) == Cause.Leak || isSudden ? 0
            : OtherCauseCost + (EchoShare * Shown.Where(each => _today - each.Onset < 2 * YoungDays).Sum(each => each.BestGain));
        return new Change(odds.LogOdds - NewEventOdds - cost, points.CauseOf(odds.Best) == Cause.Leak, () =>
        {
            if (!course.IsRamp)
            {
                NoteStep(course.From);
            }

            // A step that begins within a day was sudden, or began with one that was.
            return Add(new TrackedEvent(odds, course, odds.Size / (course.IsRamp ? course.On(_today) : 1))
            {
                IsRepair = isRepair,
                Entered = isSudden ? (int)course.From : _today,
                MayGrow = !isSudden && course.From % 1 == 0 && MayRamp(points.CauseOf(odds.Best)),
            });
        });
    }

    // The slope and precision are those of the share of the event that has gone.
    private Change Ending(TrackedEvent happened, double moment, double slope, double precision)
    {
        double evidence = new SizePrior(1 - MendedShare, 1 + MendedShare).Marginalize(Math.Max(precision, 0), slope).LogEvidence;
        return new Change(evidence - ChangeOdds, points.CauseOf(happened.Point) == Cause.Leak, () =>
        {
            happened.End = moment;
            NoteStep(moment);
            return happened;
        });
    }

    private Change Growth(TrackedEvent happened, Course ramp, double slope, double precision) => new(
        precision > 0 ? (slope * slope / precision / 2) - ChangeOdds : 0,
        points.CauseOf(happened.Point) == Cause.Leak,
        () =>
        {
            double pace = slope / precision / ramp.On(_today);
            happened.Terms.Add(new CourseTerm(ramp, pace, 2 * Math.Abs(pace)));
            happened.MayGrow = true;
            return happened;
        });

    // The day of a step holds an unknown part of it, so it is left out.
    private void NoteStep(double moment)
    {
        LastChange = Math.Max(LastChange, moment);
        window.Remove(day => day.Number == (int)Math.Floor(moment - 1e-6));
    }

    /// <summary>A change to the events that may be made, with how far the logarithm of its odds is above what it needs.</summary>
    private sealed record Change(double Margin, bool IsOfLeak, Func<TrackedEvent> Make);
}
