using System.Collections.Immutable;
using LeakLoc.Inference;
using LeakLoc.Locators;
using LeakLoc.Locators.Bayes;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>One update with the readings that are not settled yet. It revises the known events, and lists what else it sees.</summary>
internal sealed class Review
{
    // A first pass in which no event gains this log-likelihood is quiet, and needs no second.
    private const double QuietGain = 12;

    // A finding with a lower chance is not worth another look, unless it is only its cause that is in doubt.
    private const double LeastChance = 0.9;

    // An event has ended once that has these log-odds, and explains this share of what any new events would.
    private const double EndedLogOdds = 2;
    private const double EndedShare = 0.8;

    // So it has once it has dwindled to this share of its greatest size.
    private const double Dwindled = 0.25;

    // A saving is as large as a leak if they differ by less than this share.
    private const double SameSize = 0.25;

    // This share of a leak is within the error of its signature. One that has grown by less in so many days has reached its size.
    private const double Slight = 0.1;
    private const int SteadyDays = 14;

    // No zone loses more than its night flow has risen by, give or take this many standard deviations.
    private const double NightDeviations = 2;

    private readonly Reference _reference;
    private readonly SearchContext _context;
    private readonly Interval _window;
    private readonly ImmutableArray<TrackedEvent> _given;
    private readonly TrackedEvent[] _events;
    private KnownEvent[][] _parts = [];

    private Review(Reference reference, SearchContext context, Interval window, ImmutableArray<TrackedEvent> events)
    {
        (_reference, _context, _window, _given) = (reference, context, window, events);
        _events = [.. events.Select(each => each.At((window.From + window.To) / 2))];
    }

    /// <summary>All events so far, with the known ones revised.</summary>
    public ImmutableArray<TrackedEvent> Events => [.. _events];

    /// <summary>What the readings show beyond the known events.</summary>
    public ImmutableArray<TrackedEvent> Sightings { get; private set; }

    /// <summary>The log-likelihood that those add.</summary>
    public double Gain => Sightings.Sum(each => each.Gain);

    /// <inheritdoc cref="DayFigures.Score"/>
    public double Score { get; private set; }

    /// <summary>Whether a leak was ended by the night flows alone, so that the model no longer fits the pressures.</summary>
    public bool HasOverruled { get; private set; }

    private bool IsWeekly => _window.Length > ReferenceRules.Week - TimeOptions.Day;

    private IEnumerable<int> Running => Enumerable.Range(0, _events.Length).Where(i => _parts[i].Length > 0 && _events[i].End is null);

    /// <summary>Makes the update.</summary>
    /// <param name="reference">What the readings are set against.</param>
    /// <param name="settings">The readings.</param>
    /// <param name="window">Their times.</param>
    /// <param name="events">All events so far.</param>
    public static Review Of(Reference reference, FitSettings settings, Interval window, ImmutableArray<TrackedEvent> events)
    {
        var review = new Review(reference, settings.Context, window, events);
        var pass = review.Begin(settings);
        while (!review.IsWeekly && review.EndOne(pass))
        {
            pass.Release();
            pass = review.Begin(settings);
        }

        review.Score = Math.Sqrt(2 * Math.Max(pass.Posterior.Best.Classes.Max(each => each.Point.BestGain), 0));
        pass = IsQuiet(pass) ? pass : Estimator.Finish(pass).Pass;
        review.Conclude(pass);
        pass.Release();
        return review;
    }

    /// <summary>The same, once the day before is known to lack what it plainly shows. That then began with its first hour.</summary>
    public Review AsNew()
    {
        Sightings = [.. Sightings.Select(
            each => each.Gain < AlarmRules.SureGain ? each : each with { IsOnsetSeen = true, Trend = each.Trend?.Steady() })];
        return this;
    }

    /// <summary>What the model has of each event within a window.</summary>
    public static KnownEvent[][] PartsOf(IEnumerable<TrackedEvent> events, SearchContext context, Interval window) =>
        [.. events.Select(each => each.IsKnown && each.During().Overlaps(window) ? each.PartsIn(context).ToArray() : [])];

    private FitPass Begin(FitSettings settings)
    {
        _parts = PartsOf(_events, _context, _window);
        var pass = Estimator.Begin(_reference.With(_parts.SelectMany(parts => parts), _events), settings);
        if (!IsQuiet(pass) && !pass.IsFar)
        {
            pass.WeighErrorSizes();
        }

        return pass;
    }

    private void Conclude(FitPass pass)
    {
        var findings = new CaseFindings(pass, _reference.Records, Growths());
        var likely = findings.All.FindAll(
            each => (each.Chance > LeastChance || each.Gain >= AlarmRules.SureGain) && !FitDiagnostics.IsSlight(each, pass));
        var doubtful = findings.All.Except(likely).Where(each => each is { Cause: Cause.Repair, Chance: > 0.5 }).ToList();
        likely.RemoveAll(leak => leak.Cause == Cause.Leak && doubtful.Exists(repair => Offsets(repair, leak, findings.Balance)));
        var seen = Unexplained.InPlaceOf(likely, pass);
        seen.RemoveAll(each => BelongsToKnown(each, pass, findings.Balance));
        Sightings = [.. seen.Select(each => Sighting.Of(each, pass, _window))];
        Follow(pass, [.. seen.Where(each => each.Gain > 0).Select(each => each.Fits.MaxBy(fit => fit.LogWeight).Event)]);
        if (!IsWeekly)
        {
            KeepWithin(findings.Balance);
        }
    }

    // The night flows bear out such a leak only together with that repair, so it is no surer.
    private bool Offsets(Finding repair, Finding leak, NightBalance balance)
    {
        var (saved, lost) = (repair.Fits.MaxBy(fit => fit.LogWeight), leak.Fits.MaxBy(fit => fit.LogWeight));
        return saved.Size > lost.Size / 2 && balance.ZoneOf(saved.Hypothesis, _context) == balance.ZoneOf(lost.Hypothesis, _context);
    }

    private static bool IsQuiet(FitPass pass) => pass.Posterior.Gains.All(gain => gain < QuietGain);

    // What the known events add to the night flows. One that was mended by day still ran in the night before.
    private IEnumerable<Event> Growths() =>
        from each in _events
        where each is { IsKnown: true, Cause: Cause.Leak or Cause.Repair }
        let growth = Nights().Average(night => (each.End > night ? each with { End = null } : each).Growth())
        let happened = each.Now?.In(_context, each.Cause)
        where happened is not null && growth != 0
        select happened with { Size = growth };

    private IEnumerable<long> Nights()
    {
        for (long midnight = _context.Network.Times.MidnightOf(_window.From); midnight < _window.To; midnight += TimeOptions.Day)
        {
            yield return midnight + ((NightFlow.SmallHours.From + NightFlow.SmallHours.To) / 2);
        }
    }

    // An end is tried in place of all new events, and beside those that could not be the end itself.
    private bool EndOne(FitPass pass)
    {
        var found = pass.Posterior.Events;
        double rivals = pass.Posterior.Best.Explanations[0].LogOdds;
        var (index, time, logOdds) = Running.Select(EndOf).DefaultIfEmpty().MaxBy(each => each.LogOdds);
        if (logOdds > EndedLogOdds)
        {
            End(index, Sighting.StepStart(time, pass));
        }

        return logOdds > EndedLogOdds;

        (int Index, long Time, double LogOdds) EndOf(int i)
        {
            long age = _window.From - _events[i].Onset;
            var others = found.RemoveAll(each => each.Cause == Cause.Repair || each.Hypothesis.Id == _events[i].Now?.Id);
            var end = Beside([]);
            end = end.LogOdds * _reference.Unforeseen >= EndedShare * rivals || others.IsEmpty ? end : Beside(others);
            return (i, end.Time, end.LogOdds);

            (long Time, double LogOdds) Beside(ImmutableArray<Event> events) =>
                new Refit(pass, events).Ending(_parts[i], age, _reference.Unforeseen);
        }
    }

    private void End(int index, long time) => _events[index] = _events[index] with { End = Math.Max(time, _events[index].Raised) };

    // Loggers that are swapped again have been put right, and what is still there had not ended.
    // A loss or a saving beside a known leak is that leak's.
    private bool BelongsToKnown(Finding finding, FitPass pass, NightBalance balance)
    {
        if (finding.Mixup is { } mixup && Array.FindIndex(_events, each => each is { IsKnown: true, End: null }
            && each.MixupIn(_context.Layout) is { } known && known.Lead == -mixup.Lead
            && known.Sensors.Order().SequenceEqual(mixup.Sensors.Order())) is >= 0 and int undone)
        {
            End(undone, _window.From);
            return true;
        }

        var sighting = Sighting.Of(finding, pass, _window);
        if (Array.FindIndex(_events, each => each.IsKnown && Sighting.GoesOn(_context, each, sighting)) is >= 0 and int back)
        {
            _events[back] = _events[back] with { End = sighting.End };
            return true;
        }

        if (finding.Cause is not (Cause.Leak or Cause.Repair))
        {
            return false;
        }

        // A saving of just what a known leak loses is that leak's repair, sooner than one of a leak that nobody knew.
        // And one in the zone of a leak that has just begun makes up for that leak's wrong size or place.
        double size = sighting.Now!.Size;
        int index = Running.Where(i => _events[i].Cause == Cause.Leak && (Sighting.IsNear(_context, sighting, _events[i])
                || (finding.Cause == Cause.Repair && (Math.Abs((size / _events[i].Now!.Size) - 1) < SameSize || IsYoungBeside(i)))))
            .DefaultIfEmpty(-1).MaxBy(i => i < 0 ? 0 : Math.Abs(_events[i].Growth()));
        if (index < 0 || _events.Any(each => AlarmRules.IsPending(each) && each.Number > 0 && Sighting.IsNear(_context, sighting, each)))
        {
            return false;
        }

        var known = _events[index];
        if (finding.Cause == Cause.Repair && size > (1 - Dwindled) * known.Now!.Size)
        {
            End(index, sighting.Onset);
            return true;
        }

        bool isThere = sighting.Places.Any(place => place.Id == known.Now!.Id);
        bool belongs = finding.Cause == Cause.Repair || size < Slight * known.Growth() || (isThere && known.Trend!.IsGrowing);
        _events[index] = belongs ? known with { Trend = known.Trend! with { SizeVariance = known.Trend.SizeVariance + (size * size) } }
            : known;
        return belongs;

        bool IsYoungBeside(int i) => sighting.Onset - _events[i].Onset < ReferenceRules.Week && sighting.Onset >= _events[i].Onset
            && balance.ZoneOf(_parts[i][^1].Event.Hypothesis, _context)
                == balance.ZoneOf(finding.Fits.MaxBy(fit => fit.LogWeight).Hypothesis, _context);
    }

    private void Follow(FitPass pass, Event[] beside)
    {
        var refit = new Refit(pass, beside);
        foreach (int i in Running.Where(i => _events[i].Trend is not null).ToList())
        {
            var part = _parts[i][^1];
            double pressure = part.Event.RootPressure > 0 ? pass.Signatures.ForSolver(part.Event).RootPressure / part.Event.RootPressure
                : 1;
            var leak = IsWeekly ? _given[i] : Resized(_events[i], part, refit, pressure);
            bool isYoung = _window.To - leak.Onset <= ReferenceRules.Week;
            if (leak.Odds is { } odds && part.Unseen > part.Deviation && (IsWeekly ? leak.Trend!.IsGrowing : isYoung))
            {
                var pooled = odds.Plus(PlaceOdds.Of(refit.Places(part), (double)_window.Length / TimeOptions.Day));
                double size = (pressure * leak.Now!.Size)
                    + (leak.Growth() * ((pooled.Sizes[pooled.Best()] / pooled.Sizes[odds.Best()]) - 1));
                var fits = pooled.Fits(_context, size);
                leak = leak with
                {
                    Odds = pooled,
                    Now = NamedEvent.Of(pass.Signatures.ForSolver(fits[pooled.Best()].Event)),
                    Places = [.. FindingBuilder.Of(_context, Cause.Leak, 1, fits).Places.Select(NamedPlace.Of)],
                };
            }

            _events[i] = leak;
            if (leak.Now!.Size < Dwindled * leak.Sizes.Max(day => day.Size))
            {
                End(i, _window.From);
            }
        }
    }

    // A sighting that was taken for this leak has widened its variance since the pass began, which counts from the next day on.
    private TrackedEvent Resized(TrackedEvent leak, KnownEvent part, Refit refit, double pressure)
    {
        var (precision, slope) = refit.Size(part);
        double widened = leak.Trend!.SizeVariance - (part.Deviation * part.Deviation);
        var (size, trend) = (leak.Trend with { SizeVariance = part.Deviation * part.Deviation }).Given(leak.Now!.Size, precision, slope);
        bool hasStopped = leak.Sizes.Length > SteadyDays && size < (1 + Slight) * leak.Sizes[^SteadyDays].Size;
        trend = trend with { SizeVariance = trend.SizeVariance + widened };
        long today = Math.Max(_context.Network.Times.MidnightOf(_window.From), leak.Sizes[^1].Midnight + TimeOptions.Day);
        return leak.Sized(today, _window.To, size, pressure * size) with
        {
            Now = leak.Now with { Size = size },
            Trend = hasStopped ? trend.Steady() : trend,
        };
    }

    private void KeepWithin(NightBalance balance)
    {
        foreach (var night in balance.Changes)
        {
            int[] leaks = [.. Running.Where(i => _events[i].Cause == Cause.Leak && _events[i].Growth() > 0
                && balance.ZoneOf(_parts[i][^1].Event.Hypothesis, _context) == night.Zone)];
            double claimed = Growths().Where(each => balance.ZoneOf(each.Hypothesis, _context) == night.Zone)
                .Sum(each => each.Hypothesis.Kind.SignOf(_context, 0) * each.Size);
            double excess = Math.Min(
                (claimed - night.Change - (NightDeviations * night.Deviation)) / leaks.Sum(i => _events[i].Growth()), 1);
            foreach (int i in excess > 0 ? leaks : [])
            {
                var today = _events[i].Sizes[^1];
                double flow = Math.Max(today.Flow - (excess * _events[i].Growth()), 0);
                _events[i] = _events[i].Sized(today.Midnight, _window.To, today.Size, flow);
                if (flow < Dwindled * today.Flow)
                {
                    End(i, today.Midnight);
                    HasOverruled = true;
                }
            }
        }
    }
}
