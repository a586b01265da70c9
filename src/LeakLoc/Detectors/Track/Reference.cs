using System.Collections.Immutable;
using LeakLoc.Inference;
using LeakLoc.Input;
using LeakLoc.Locators.Bayes;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>The model calibrated to some days, with the events that were known to run in them. Later days are set against it.</summary>
/// <remarks>It depends on nothing but those readings and the ledger, so it is the same when it is made again from a stored state.</remarks>
internal sealed class Reference
{
    private readonly Belief _belief;
    private readonly ImmutableArray<Mixup> _mixups;

    /// <exception cref="InputException">The readings cannot be used.</exception>
    public Reference(DayReader reader, ReadingSet readings, Ledger ledger, int threads, CancellationToken cancellation)
    {
        (Reader, Days) = (reader, ledger.Reference);
        var (context, stretch) = (reader.Context, reader.Read(readings));
        var held = ledger.Events.Where(each => each.IsKnown && ledger.Reference?.Overlaps(each.During()) == true).ToList();
        var prior = Belief.Prior(context);
        var record = Days is null ? stretch.Record! : WithoutPassing(stretch.Record!, ledger.Events);
        var estimate = Estimator.Update(
            prior with
            {
                Point = prior.Point with
                {
                    Known = [.. from each in held
                                let before = each.Before?.In(context, each.Cause)
                                where before is not null
                                select new KnownEvent(before, new Course([(each.Onset, each.End ?? Course.Open)]))],
                },
                Mixups = [.. held.Where(each => !(each.End < Days?.To)).Select(each => each.MixupIn(context.Layout)).OfType<Mixup>()],
            },
            new FitSettings(context, [record.HasReadings ? record : stretch.Record!], threads, cancellation)
            {
                Resolution = Resolution.Reference,
                IsBaseline = true,
                SeeksMixups = true,
            });
        (_belief, _mixups, Records) = (estimate.ToBelief(), estimate.Pass.Mixups, estimate.Pass.Linearization.Groups.Records);
        Unforeseen = Overdispersion.OfUnforeseen(estimate.Pass.Linearization);
        Warnings = [.. stretch.Warnings, .. FitDiagnostics.OfBaseline(estimate)];
        estimate.Pass.Release();
    }

    public DayReader Reader { get; }

    /// <inheritdoc cref="Ledger.Reference"/>
    public Interval? Days { get; }

    public IReadOnlyList<ResidualSeries> Records { get; }

    /// <inheritdoc cref="Overdispersion.OfUnforeseen"/>
    public double Unforeseen { get; }

    public ImmutableArray<Warning> Warnings { get; }

    /// <summary>A record without the hours of the events that came and went before they were put into the model.</summary>
    public static ResidualSeries WithoutPassing(ResidualSeries record, ImmutableArray<TrackedEvent> events) =>
        events.Where(each => each is { IsKnown: false, End: not null, Now: not null }).Select(each => each.During())
            .Where(during => record.Timeline.Times.Any(during.Holds)).ToList() is [_, ..] passing
            ? record.Where(time => !passing.Exists(during => during.Holds(time)))
            : record;

    /// <summary>What is believed before some later readings.</summary>
    /// <param name="known">The known events that run in them.</param>
    /// <param name="events">All events.</param>
    public Belief With(IEnumerable<KnownEvent> known, IEnumerable<TrackedEvent> events) => _belief with
    {
        Point = _belief.Point with
        {
            Known =
            [.. known, .. events.Where(each => each.IsKnown).Select(each => each.RemainderIn(Reader.Context)).OfType<KnownEvent>()]
        },
        Mixups = _mixups.AddRange(
            events.Where(each => each is { IsKnown: true, End: null }).Select(each => each.MixupIn(Reader.Context.Layout)).OfType<Mixup>()),
    };
}
