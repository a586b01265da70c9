using System.Collections.Immutable;
using LeakLoc.Inference;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>Takes a ledger through a record, one day at a time.</summary>
internal sealed class Tracker
{
    // A first pass allows for no larger errors, so it needs this many times the usual gain to stand for a whole update.
    private const double EarlyMargin = 1.5;

    // The hours after a burst's onset at which an earlier alarm is tried, and the hours before it that are then looked at.
    private static readonly int[] EarlyHours = [3, 5, 8, 12];
    private const long EarlyLead = 6 * TimeOptions.Hour;

    private readonly WatchContext _watch;
    private readonly ReadingSet _readings;
    private readonly ReadingSet? _baseline;
    private readonly int _threads;
    private readonly CancellationToken _cancellation;
    private readonly long[] _times;
    private readonly long _first;
    private readonly List<Warning> _warnings = [];
    private Reference? _reference;

    /// <param name="watch">The network and options.</param>
    /// <param name="readings">One record, of which only those days need be left that <see cref="Needed"/> names.</param>
    /// <param name="first">The time of the first reading that it ever had.</param>
    /// <param name="baseline">One leak-free record; null for none.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Tracker(WatchContext watch, ReadingSet readings, long first, ReadingSet? baseline, int threads, CancellationToken cancellation)
    {
        (_watch, _readings, _first, _baseline, _threads, _cancellation) = (watch, readings, first, baseline, threads, cancellation);
        _times = TimesOf(readings);
    }

    /// <summary>What was wrong with the reference and the days that were taken in.</summary>
    public IEnumerable<Warning> Warnings => _warnings;

    private TimeOptions Clock => _watch.Search.Network.Times;

    /// <summary>The times of some readings, rising.</summary>
    public static long[] TimesOf(ReadingSet readings)
    {
        var (times, last) = (new HashSet<int>(), TimeSeries.Empty);
        foreach (var series in readings.Cases.SelectMany(each => each.Series))
        {
            times.UnionWith(series.Seconds.SequenceEqual(last.Seconds) ? [] : series.Seconds.ToArray());
            last = series;
        }

        return [.. times.Order().Select(time => (long)time)];
    }

    /// <summary>The parts of the record that a ledger may still ask for.</summary>
    public static Interval[] Needed(Ledger ledger) =>
        [new(ledger.Settled - ReferenceRules.Week, Interval.Far), .. new[] { ledger.Reference, ledger.Successor }.OfType<Interval>()];

    /// <summary>The ledger after the last reading, and before the last day, which further readings may add to.</summary>
    public (Ledger Latest, Ledger Kept) Follow(Ledger ledger, IProgress<double>? progress)
    {
        Interval[] days =
        [
            .. _times.Where(time => time >= ledger.Done).Select(Clock.MidnightOf).Distinct()
                .Select(midnight => new Interval(Math.Max(midnight, ledger.Done), midnight + TimeOptions.Day)),
        ];
        var kept = ledger;
        foreach (var (i, day) in days.Index())
        {
            kept = ledger = Renewed(ledger);
            _reference!.Reader.ReadAhead(days.Skip(i), _threads);
            ledger = Take(ledger, day);
            progress?.Report((i + 1.0) / days.Length);
        }

        return (ledger, kept);
    }

    private Ledger Renewed(Ledger ledger)
    {
        // A sensor counts once the reference has readings of it.
        var recent = _readings.Within(new Interval(ledger.Settled - (TrackDetector.LearningDays * TimeOptions.Day), ledger.Settled));
        var known = SensorsIn(ReadingsOf(ledger)).Select(sensor => sensor.Name).ToHashSet();
        var fresh = recent.Sensors.Zip(recent.Cases[0].Series).Where(each => each.Second.Count > 1 && !known.Contains(each.First.Name))
            .Select(each => each.Second.Seconds is [var from, .., var to] && to - from >= 2 * TimeOptions.Day ? from : -Interval.Far);
        var renewed = ReferenceRules.Renew(
            ledger with { Changed = fresh.Append(ledger.Changed).Max() },
            ledger.Reference?.Length ?? Clock.MidnightOf(
                TimesOf(_baseline!) is [var first, .., var last] ? last - first + TimeOptions.Day : 0) + Clock.StartClock,
            _first,
            days => _times.Where(days.Holds).Select(time => time / TimeOptions.Hour).Distinct()
                .Count() * Math.Max(_watch.Step, TimeOptions.Hour) >= days.Length / 2);
        try
        {
            return Calibrated(renewed);
        }
        catch (InputException) when (renewed.Reference != ledger.Reference)
        {
            return Calibrated(ledger);
        }
    }

    private Ledger Calibrated(Ledger ledger)
    {
        if (_reference is null || _reference.Days != ledger.Reference)
        {
            var readings = ReadingsOf(ledger);
            var sensors = SensorsIn(readings);
            var reader = _reference?.Reader.Sensors.SequenceEqual(sensors) == true ? _reference.Reader
                : new DayReader(_watch, _readings, sensors, _cancellation);
            _reference = new Reference(reader, readings, ledger, _threads, _cancellation);
            _warnings.AddRange(_reference.Warnings);
        }

        return ledger;
    }

    private ReadingSet ReadingsOf(Ledger ledger) => ledger.Reference is { } days ? _readings.Within(days) : _baseline!;

    private ImmutableArray<Sensor> SensorsIn(ReadingSet some) =>
    [
        .. some.Sensors.Where((_, i) => some.Cases[0].Series[i].Count > 0)
            .Select(sensor => _readings.Sensors.FirstOrDefault(own => own.Name == sensor.Name, sensor)),
    ];

    private Ledger Take(Ledger ledger, Interval day)
    {
        var reader = _reference!.Reader;
        long last = _times.Last(day.Holds), until = Math.Min(day.To, last - (last % _watch.Step) + _watch.Step);
        ledger = AlarmRules.Obey(ledger, _readings, reader.Context, day.To);
        var today = reader.Read(day);
        _warnings.AddRange(today.Warnings);
        var window = new Interval(
            ledger.Events.Any(AlarmRules.IsPending) ? Math.Max(ledger.Settled, day.From - (3 * TimeOptions.Day)) : day.From, day.To);
        var review = today.Record is null ? null : Reviewed(ledger, window, until);

        // What holds from the first hour on may have begun the day before.
        long yesterday = Math.Max(day.From - TimeOptions.Day, ledger.Reference?.To ?? _first);
        if (window.From == day.From && yesterday < day.From
            && review?.Sightings.Any(each => each is { IsOnsetSeen: false, Lead: null }) == true)
        {
            var longer = Reviewed(ledger, window with { From = yesterday }, until);
            bool wasThere = longer?.Sightings.Sum(each => each.Gain) >= review.Sightings.Sum(each => each.Gain) / 2;
            review.Sightings =
                [.. review.Sightings.Select(each => each.Gain < AlarmRules.SureGain ? each : each with { IsOnsetSeen = true })];
            review = wasThere ? longer : review;
        }

        var after = review is null ? ledger
            : AlarmRules.Enter(ledger, review, reader.Context, until, each => RaisedAt(ledger, each, day, last));
        var week = new Interval(day.To - ReferenceRules.Week, day.To);
        if (day.To / TimeOptions.Day % 7 == 0 && until == day.To && !after.Events.Any(AlarmRules.IsPending)
            && week.From >= (ledger.Reference?.To ?? _first)
            && Reviewed(after, week, until) is { } weekly)
        {
            after = AlarmRules.Enter(after, weekly, reader.Context, until, _ => last);
        }

        return after with
        {
            Done = day.To,
            Days = after.Days.Add(new DayFigures(Clock.MidnightOf(day.From), NightFlows(today.Record), review?.Score ?? double.NaN))
        };
    }

    private Review? Reviewed(Ledger ledger, Interval window, long until) =>
        SettingsOf(ledger, window) is { } settings ? new Review(_reference!, settings, window with { To = until }, ledger.Events) : null;

    private FitSettings? SettingsOf(Ledger ledger, Interval window) =>
        _reference!.Reader.Read(window).Record is { } whole
            && Reference.WithoutPassing(whole, ledger.Events) is { HasReadings: true } record
            ? new FitSettings(_reference.Reader.Context, [record], _threads, _cancellation)
            {
                Resolution = Resolution.Day,
                SeeksMixups = window.Length < ReferenceRules.Week,
                SeeksCourse = window.Length < ReferenceRules.Week,
            }
            : null;

    // The first of some hours at which the readings so far already showed a burst beyond doubt; or else the day's last reading.
    private long RaisedAt(Ledger ledger, TrackedEvent happened, Interval day, long last)
    {
        foreach (long until in EarlyHours.Select(hours => happened.Onset + (hours * TimeOptions.Hour))
            .Where(until =>
                until > day.From && until <= last && (happened.IsOnsetSeen || happened.Onset <= _first) && Sighting.IsLoss(happened)))
        {
            var window = new Interval(Math.Max(happened.Onset - EarlyLead, _first), until);
            if (SettingsOf(ledger, window) is { } settings)
            {
                var known = Review.PartsOf(ledger.Events, settings.Context, window).SelectMany(parts => parts);
                var pass = Estimator.Begin(_reference!.With(known, ledger.Events), settings);
                bool shows = pass.Posterior.Events.Zip(pass.Posterior.Gains)
                    .Any(each => (each.First.Hypothesis.Kind.IsTimed || happened.Onset <= _first)
                        && each.Second >= EarlyMargin * AlarmRules.SureGain);
                pass.Release();
                if (shows)
                {
                    return _times.Last(time => time < until);
                }
            }
        }

        return last;
    }

    private ImmutableSortedDictionary<string, double> NightFlows(ResidualSeries? day)
    {
        const int Dawn = 6;
        var context = _reference!.Reader.Context;
        var night = day?.Undisturbed().Where(time => Clock.HourOf(time) < Dawn);
        return night?.Inflows(context) is not { } inflows ? ImmutableSortedDictionary<string, double>.Empty
            : Enumerable.Range(0, inflows.Columns)
            .Select(zone => (Name: NameOf(zone), Flow: inflows.Column(zone).Aggregate(double.NaN, double.MinNumber)))
                .Where(zone => double.IsFinite(zone.Flow)).DistinctBy(zone => zone.Name)
                .ToImmutableSortedDictionary(zone => zone.Name, zone => zone.Flow);

        string NameOf(int zone) => string.Concat(context.Zones.Meters[zone].Select(
            (term, i) => (term.Sign < 0 ? " - " : i == 0 ? "" : " + ") + context.Layout.All[term.Sensor].Name)).TrimStart();
    }
}
