using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Track;

/// <summary>Tries whether a growing leak is really two.</summary>
/// <remarks>
/// A growing leak takes up the flow of another that grows beside it, and moves to between the two. A second leak then gains little
/// unless the first moves back, so the two are placed in turn.
/// </remarks>
/// <param name="fit">The window.</param>
/// <param name="points">What may happen.</param>
/// <param name="today">The window's last day.</param>
/// <param name="freeFrom">The earliest onset whose size is still fitted.</param>
internal sealed class LeakSplit(WindowFit fit, EventPoints points, int today, int freeFrom)
{
    // The log-likelihood that the second leak and the move must add together.
    private const double LeastGain = 20;

    private const int Rounds = 3;

    // The second leak starts with at least this share of the first one's flow, or its prior would hold it at nothing.
    private const double LeastShare = 1.0 / 3;

    // The ages in days at which the second leak is tried.
    private static readonly int[] Ages = [10, 19, 32, 56];

    /// <summary>Makes the best split of any of some events, and gives the second leak; null if none is good enough.</summary>
    public TrackedEvent? Make(IReadOnlyList<TrackedEvent> events, Func<Course, bool> mayBegin, int threads)
    {
        int[] growing = [.. Enumerable.Range(0, events.Count)
            .Where(i => events[i] is { MayGrow: true, IsRunning: true } && points.CauseOf(events[i].Point) == Cause.Leak)];
        if (growing.Length == 0)
        {
            return null;
        }

        var before = fit.Solve(events, freeFrom);
        var starts = (
            from course in Ages.Select(age => new Course(today + 1 - age, IsRamp: true)).Where(mayBegin)
            let odds = OfLeaks(before.Scan(fit.Along(day => course.On(day) / course.On(today))))
            from first in growing
            select (First: first, Course: course, Odds: odds)).ToList();
        var (misfit, best) = ParallelLoop
            .Select(starts.Count, threads, i => Try(events, starts[i].First, starts[i].Course, starts[i].Odds), CancellationToken.None)
            .DefaultIfEmpty((Misfit: double.PositiveInfinity, Events: [])).MinBy(trial => trial.Misfit);
        if ((before.Misfit - misfit) / 2 <= LeastGain)
        {
            return null;
        }

        foreach (var (own, tried) in events.Zip(best))
        {
            own.Become(tried);
        }

        return best[^1];
    }

    private (double Misfit, TrackedEvent[] Events) Try(IReadOnlyList<TrackedEvent> events, int index, Course course, PointOdds start)
    {
        double flow = Math.Max(start.Size, LeastShare * events[index].SizeOn(today));
        var second = new TrackedEvent(start, course, flow / course.On(today)) { MayGrow = true, Entered = today };
        TrackedEvent[] trial = [.. events.Select(each => each.Copy()), second];
        PointOdds? last = null;
        for (int turn = 0; turn < 2 * Rounds; turn++)
        {
            fit.Solve(trial, freeFrom).Adopt();
            var moved = turn % 2 == 0 ? trial[index] : second;
            if (fit.ScanBeside(moved, trial, freeFrom) is not (var scan, > 0 and var largest))
            {
                return (double.PositiveInfinity, []);
            }

            last = OfLeaks(scan);
            moved.Move(last.Best, last.Size / largest);
        }

        second.Places.Add(last!);
        var after = fit.Solve(trial, freeFrom);
        after.Adopt();
        return (second.SizeOn(today) > 0 && trial[index].SizeOn(today) > 0 ? after.Misfit : double.PositiveInfinity, trial);
    }

    private PointOdds OfLeaks(PointScan scan) => new(points, scan, cause => cause == Cause.Leak);
}
