using System.Collections.Immutable;
using LeakLoc.Inference;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>An event by the names of things, so that it outlasts a change of sensors.</summary>
/// <param name="Id">Its place.</param>
/// <param name="IsShare">Whether its size is a bare number.</param>
/// <param name="Size">As <see cref="Event.Size"/>, like the rest.</param>
/// <param name="Position">How far along its pipe it is.</param>
/// <param name="RootPressure">What drives it.</param>
/// <param name="Throttle">How far its valve is shut.</param>
internal sealed record NamedEvent(string Id, bool IsShare, double Size, double Position, double RootPressure, double Throttle)
{
    public static NamedEvent Of(Event happened) => new(
        happened.Hypothesis.Id, happened.Hypothesis.SizeKind is null, happened.Size, happened.Position, happened.RootPressure,
        happened.Throttle);

    /// <summary>The event of some cause in a search; null if that has no such place.</summary>
    public Event? In(SearchContext context, Cause cause) => HypothesisCatalog.Of(context, hasBaseline: true).All
        .FirstOrDefault(each => each.Cause == cause && each.Names(Id) && each.SizeKind is null == IsShare) is { } hypothesis
        ? new Event(hypothesis, Size, Position) { RootPressure = RootPressure, Throttle = Throttle }
        : null;
}

/// <summary>An event on one day.</summary>
/// <param name="Midnight">The time at which the day begins.</param>
/// <param name="Size">Its size in the model.</param>
/// <param name="Flow">For a leak, what it lost while it ran, in m³/s.</param>
internal sealed record DailySize(long Midnight, double Size, double Flow);

/// <summary>A <see cref="FindingPlace"/> as it is stored.</summary>
internal sealed record NamedPlace(
    ElementKind Kind, string Id, double Probability, double? Size, double? Low, double? High, SensorKind? Unit)
{
    public static NamedPlace Of(FindingPlace place) =>
        new(place.Kind, place.Id, place.Probability, place.Size, place.SizeLow, place.SizeHigh, place.SizeKind);

    public FindingPlace ToPlace() => new(Kind, Id, Probability) { Size = Size, SizeLow = Low, SizeHigh = High, SizeKind = Unit };
}

/// <summary>Something that has happened, from its first sighting to its end. Immutable.</summary>
/// <param name="Cause">What it is.</param>
/// <param name="Onset">When it began.</param>
/// <param name="IsOnsetSeen">Whether the readings show it beginning then. If not, it has crept up, or began in a gap.</param>
/// <param name="Chance">The probability that it is real, and has that cause.</param>
/// <param name="Gain">The log-likelihood that it added when it was last sought afresh.</param>
/// <param name="Places">Its search area at that time.</param>
/// <param name="Sizes">One for each day since its onset.</param>
internal sealed record TrackedEvent(
    Cause Cause, long Onset, bool IsOnsetSeen, double Chance, double Gain, ImmutableArray<NamedPlace> Places,
    ImmutableArray<DailySize> Sizes)
{
    // The size that a leak had in the reference is known to about this share.
    private const double RemainderShare = 0.15;

    /// <summary>When it stopped; null if it has not.</summary>
    public long? End { get; init; }

    /// <summary>The number of its alarm from 1; 0 if it has raised none.</summary>
    public int Number { get; init; }

    /// <summary>The time of the reading that raised its alarm.</summary>
    public long Raised { get; init; }

    /// <summary>When people closed its alarm; null if they have not. It stays in the model, or it would alarm again.</summary>
    public long? Dismissed { get; init; }

    /// <summary>Whether it is in the model. Until then it is sought afresh each day.</summary>
    public bool IsKnown { get; init; }

    /// <summary>What it is now; null if the model cannot hold it.</summary>
    public NamedEvent? Now { get; init; }

    /// <summary>What it was in the reference; null if that does not hold it.</summary>
    public NamedEvent? Before { get; init; }

    /// <summary>For a mix-up of the loggers in <see cref="Places"/>, as <see cref="Mixup.Lead"/>; otherwise null.</summary>
    public long? Lead { get; init; }

    /// <summary>For a leak, what its days have said of every place.</summary>
    public PlaceOdds? Odds { get; init; }

    /// <summary>For a leak, how its size moves.</summary>
    public Trend? Trend { get; init; }

    public string? Description { get; init; }

    /// <summary>What may be left of a leak that the reference holds and that has ended, for being wrongly sized or placed there.</summary>
    public KnownEvent? RemainderIn(SearchContext context) => End is not null && Odds is { } odds && Before?.In(context, Cause) is { } before
        ? new KnownEvent(before with { Size = 0 }, Course.Always)
        {
            Deviation = RemainderShare * before.Size,
            Unseen = before.Size,
            Rivals = odds.Draws(context, before.Size)
        }
        : null;

    /// <summary>The same with the size that is expected at a time.</summary>
    public TrackedEvent At(long time) =>
        this is { IsKnown: true, End: null, Now: { } now } && Trend?.At(time, now.Size) is var (size, trend)
        ? this with { Now = now with { Size = size }, Trend = trend }
        : this;

    public Interval During() => new(Onset, End ?? Interval.Far);

    /// <summary>How far it has grown since the reference.</summary>
    public double Growth() => (End is null ? Now?.Size ?? 0 : 0) - (Before?.Size ?? 0);

    /// <summary>The same with a size on each day from one on, up to a time.</summary>
    public TrackedEvent Sized(long midnight, long until, double size, double flow) => this with
    {
        Sizes =
        [
            .. Sizes.Where(day => day.Midnight < midnight),
            .. Enumerable.Range(0, (int)Math.Max((until - midnight + TimeOptions.Day - 1) / TimeOptions.Day, 1))
                .Select(day => new DailySize(midnight + (day * (long)TimeOptions.Day), size, flow)),
        ],
    };

    /// <summary>The mix-up that it is among some sensors; null if it is none, or they lack its loggers.</summary>
    public Mixup? MixupIn(SensorLayout layout) =>
        Lead is { } lead && Places.Select(place => layout.Sensors.Select(sensor => sensor.Name).ToList().IndexOf(place.Id))
            .ToArray() is var sensors && !sensors.Contains(-1) ? new Mixup(sensors, lead) : null;

    /// <summary>
    /// What the model has of it. What the reference holds stays at the place that it has there, so that an error in that place
    /// cancels, and only what it has grown by since is at its likeliest place.
    /// </summary>
    public IEnumerable<KnownEvent> PartsIn(SearchContext context)
    {
        if (Now?.In(context, Cause) is not { } now)
        {
            yield break;
        }

        var (course, before) = (new Course([(Onset, End ?? Course.Open)]), Before?.In(context, Cause));
        double unseen = End is null && Cause == Cause.Leak ? Growth() : 0;
        if (before is not null && before.Hypothesis != now.Hypothesis && unseen > 0)
        {
            yield return new KnownEvent(before, course);
            now = now with { Size = unseen };
        }
        else if (before is not null)
        {
            now = before with { Size = now.Size };
        }

        yield return new KnownEvent(now, course)
        {
            Deviation = End is null ? Math.Sqrt(Trend?.SizeVariance ?? 0) : 0,
            Unseen = unseen,
            Rivals = unseen > 0 && Odds is { } odds ? odds.Draws(context, unseen) : [],
        };
    }
}
