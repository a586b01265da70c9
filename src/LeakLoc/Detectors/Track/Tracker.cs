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
    private const double EarlyMargin = 1.2;

    // The hours after a burst's onset at which an earlier alarm is tried, and the hours before it that are then looked at.
    private static readonly int[] EarlyHours = [3, 4, 6, 9, 13];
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
        var reference = ReadingsOf(ledger);
        var recent = _readings.Within(new Interval(ledger.Settled - ReferenceRules.Week, ledger.Settled));
        var known = SensorsIn(reference).Select(sensor => sensor.Name).ToHashSet();
        var arrivals = recent.Sensors.Zip(recent.Cases[0].Series).Where(each => !known.Contains(each.First.Name)).Select(each =>
            each.Second.Seconds is [var from, .., var to] && to - from >= ReferenceRules.Shortest ? from : -Interval.Far);
        long length = ledger.Reference?.Length ?? (TimesOf(reference) is [var first, .., var last] ? last - first + _watch.Step : 0);
        var renewed = ReferenceRules.Renew(ledger with { Changed = arrivals.Append(ledger.Changed).Max() }, length, _first, IsHalfRead);
        try
        {
            return Calibrated(renewed);
        }
        catch (InputException) when (renewed.Reference != ledger.Reference)
        {
            return Calibrated(ledger);
        }
    }

    private bool IsHalfRead(Interval days)
    {
        long step = Math.Max(_watch.Step, TimeOptions.Hour);
        return _times[CountBefore(days.From)..CountBefore(days.To)].DistinctBy(time => time / step).Count() * step >= days.Length / 2;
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
        long last = _times[CountBefore(day.To) - 1], until = Math.Min(day.To, last - (last % _watch.Step) + _watch.Step);
        long? whole = KnownAt(day.To);
        var before = AlarmRules.Obey(ledger, _readings, reader.Context, day.To);
        var today = reader.Read(day);
        _warnings.AddRange(today.Warnings);
        var review = today.Record is null ? null : Daily(before, day, until);
        ledger = review is null ? before
            : AlarmRules.Enter(before, review, reader.Context, until, each => RaisedEarly(before, each, day) ?? whole);

        // A week's readings show a leak of half the size that a day's do.
        var week = day with { From = day.To - ReferenceRules.Week };
        bool isDue = day.To / TimeOptions.Day % 7 == 0 && whole is not null && week.From >= Earliest(ledger);
        if (isDue && !ledger.Events.Any(AlarmRules.IsPending) && Reviewed(ledger, week, until) is { } weekly)
        {
            ledger = AlarmRules.Enter(ledger, weekly, reader.Context, until, _ => whole);
        }

        var figures = new DayFigures(Clock.MidnightOf(day.From), NightFlows(today.Record), review?.Score ?? double.NaN);
        return ledger with { Done = day.To, Days = ledger.Days.Add(figures) };
    }

    // How far back a review may look.
    private long Earliest(Ledger ledger) => ReferenceRules.MixedUpAt(ledger, ledger.Reference?.To ?? _first);

    private Review? Daily(Ledger ledger, Interval day, long until)
    {
        if (ledger.Settled < day.From && ledger.Events.Any(AlarmRules.IsPending))
        {
            return Reviewed(ledger, day with { From = Math.Max(ledger.Settled, day.From - AlarmRules.LongestDoubt) }, until);
        }

        // What holds from the first hour on may have begun the day before. Loggers that are mixed up for half of that fit nothing.
        var review = Reviewed(ledger, day, until);
        long yesterday = Math.Max(day.From - TimeOptions.Day, Earliest(ledger));
        if (review is null || yesterday >= day.From || review.Sightings.All(each => each.IsOnsetSeen)
            || review.Sightings.Any(each => each.Lead is not null))
        {
            return review;
        }

        var longer = Reviewed(ledger, day with { From = yesterday }, until);
        return longer?.Gain >= review.Gain / 2 ? longer : review.AsNew();
    }

    private Review? Reviewed(Ledger ledger, Interval window, long until) =>
        SettingsOf(ledger, window) is { } settings ? Review.Of(_reference!, settings, window with { To = until }, ledger.Events) : null;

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

    // The first of some hours at which the readings so far already showed a burst beyond doubt; null for none.
    private long? RaisedEarly(Ledger ledger, TrackedEvent happened, Interval day)
    {
        bool isFromStart = happened.Onset <= _first;
        var hours = Sighting.IsLoss(happened) && (happened.IsOnsetSeen || isFromStart) ? EarlyHours : [];
        foreach (long until in hours.Select(hour => happened.Onset + (hour * TimeOptions.Hour))
            .Where(until => until > day.From && until < day.To && KnownAt(until) is not null))
        {
            var window = new Interval(Math.Max(Math.Min(happened.Onset - EarlyLead, day.From), _first), until);
            if (SettingsOf(ledger, window) is { } settings)
            {
                var known = Review.PartsOf(ledger.Events, settings.Context, window).SelectMany(parts => parts);
                var pass = Estimator.Begin(_reference!.With(known, ledger.Events), settings);
                bool shows = pass.Posterior.Events.Zip(pass.Posterior.Gains)
                    .Any(each => (each.First.Hypothesis.Kind.IsTimed || isFromStart)
                        && each.Second >= EarlyMargin * AlarmRules.SureGain);
                pass.Release();
                if (shows)
                {
                    return KnownAt(until);
                }
            }
        }

        return null;
    }

    // The reading with which all before a time are in: the last of them if no other is due, or else the next. Null if none is yet.
    private long? KnownAt(long until)
    {
        int next = CountBefore(until);
        long interval = next > 1 ? Math.Min(_times[next - 1] - _times[next - 2], _watch.Step) : _watch.Step;
        return next > 0 && _times[next - 1] + interval >= until ? _times[next - 1] : next < _times.Length ? _times[next] : null;
    }

    private int CountBefore(long time) => Array.BinarySearch(_times, time) is var found && found < 0 ? ~found : found;

    private ImmutableSortedDictionary<string, double> NightFlows(ResidualSeries? day)
    {
        var context = _reference!.Reader.Context;
        var night = day?.Undisturbed().Where(time => Clock.HourOf(time) < NightFlow.EndHour);
        return night?.Inflows(context) is not { } inflows ? ImmutableSortedDictionary<string, double>.Empty
            : Enumerable.Range(0, inflows.Columns)
            .Select(zone => (Name: NameOf(zone), Flow: inflows.Column(zone).Aggregate(double.NaN, double.MinNumber)))
                .Where(zone => double.IsFinite(zone.Flow)).DistinctBy(zone => zone.Name)
                .ToImmutableSortedDictionary(zone => zone.Name, zone => zone.Flow);

        string NameOf(int zone) => string.Concat(context.Zones.Meters[zone].Select(
            (term, i) => (term.Sign < 0 ? " - " : i == 0 ? "" : " + ") + context.Layout.All[term.Sensor].Name)).TrimStart();
    }
}
