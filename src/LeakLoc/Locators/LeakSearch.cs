using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>Locates leaks in one network from its readings. It can be used often, and from many threads.</summary>
public sealed class LeakSearch
{
    private readonly PreparedNetwork _prepared;
    private readonly SearchOptions _options;

    private LeakSearch(Network network, SearchOptions options) => (_prepared, _options) = (new PreparedNetwork(network), options);

    internal PreparedNetwork Prepared => _prepared;

    /// <summary>Prepares a search of a network.</summary>
    /// <exception cref="InputException">The network has no pipe or no junction, or the prior names others or leaves none.</exception>
    public static LeakSearch For(Network network, SearchOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(network);
        SearchContext.CheckHasPlaces(network, "search");
        options ??= new SearchOptions();
        _ = options.Prior.WeightsOf(new Places(network, options.Candidates));
        return new LeakSearch(network, options);
    }

    /// <summary>Ranks the candidates for each case of the readings, with each locator.</summary>
    /// <param name="readings">Measurements or residuals.</param>
    /// <param name="baseline">A leak-free record from the same sensors.</param>
    /// <param name="locators">The methods; null for <see cref="BayesLocator"/> alone.</param>
    /// <param name="progress">Told the share of the answers that are done.</param>
    /// <param name="cancellation">Stops the search.</param>
    /// <exception cref="InputException">The readings do not fit the network, or no method can work with them.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public SearchResult Locate(
        ReadingSet readings, ReadingSet? baseline = null, IReadOnlyList<ILeakLocator>? locators = null, IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(readings);
        locators ??= [new BayesLocator()];
        ArgumentOutOfRangeException.ThrowIfZero(locators.Count);
        if (baseline is not null && baseline.AreResiduals != readings.AreResiduals)
        {
            throw new ArgumentException("The baseline and the readings must both be measurements, or both be residuals.", nameof(baseline));
        }

        // Only bayes knows how to search a skeleton. It reads the same there, at a fraction of the cost.
        var whole = ContextOf(readings, baseline);
        var context = locators.All(locator => locator is BayesLocator { Keep: null }) ? whole.Folded : whole;
        var (compared, before) = Compare(context, readings, baseline, cancellation);
        Comparison[] comparisons = before is null ? [compared] : [compared, before];
        var outcomes =
            Answer(context, compared.Records, before is null ? null : new Baseline(before.Records), locators, progress, cancellation);
        ImmutableArray<Answer> answers = [.. outcomes.Select(outcome => outcome.Answer).OfType<Answer>()];
        return answers.IsEmpty
            ? throw new InputException([.. outcomes.Select(outcome => outcome.Refusal).OfType<InputError>().Distinct()])
            : new SearchResult(_prepared.Network, _options with { LeakFlow = whole.LeakFlow }, answers, compared.Summary)
            {
                Baseline = before?.Summary,
                Steps = compared.Records is [var only] ? TestedSection.In(whole, only, readings, cancellation) : [],
                Health = SensorHealth.Of(comparisons, [.. answers.SelectMany(answer => answer.Ranking.Mixups).Distinct()]),
                Warnings = Warning.InOrder(
                [
                    .. BaselineDates.Check(readings, baseline).Select(warning => warning with { Weight = WarningWeight.Answer }),
                    .. RepeatedWarnings.Join(compared.Warnings, before?.Warnings ?? [], "The same holds in the baseline."),
                    .. Gather(outcomes, compared.Records.Length, locators.Count),
                ]),
            };
    }

    private SearchContext ContextOf(ReadingSet readings, ReadingSet? baseline)
    {
        var prepared = Schedule.Prepare(_prepared, readings.Operations.Concat(baseline?.Operations ?? []));
        return new SearchContext(prepared, Unlogged.With(readings, prepared), ruling: !readings.AreResiduals, _options)
        {
            Mended =
                [.. readings.Operations.Where(each => each.Kind == OperationKind.Mended && IsSinceBaseline(each)).Select(each => each.Id)],
        };

        bool IsSinceBaseline(Operation repair) => !(repair.From?.Date < baseline?.Start) && !Operation.NamesAlarm(repair.Id);
    }

    private static (Comparison Readings, Comparison? Baseline) Compare(
        SearchContext context, ReadingSet readings, ReadingSet? baseline, CancellationToken cancellation)
    {
        var comparisons = ParallelLoop.Select(baseline is null ? 1 : 2, context.Threads, i => i == 0
            ? new Comparison(context, readings, cancellation)
            : new Comparison(
                context, Baseline.Align(Logbook.Shared(baseline!, readings), context.Layout.All), cancellation, isBaseline: true),
            cancellation);
        return (comparisons[0], comparisons.ElementAtOrDefault(1));
    }

    private static Outcome[] Answer(
        SearchContext context, ImmutableArray<ResidualSeries> records, Baseline? baseline, IReadOnlyList<ILeakLocator> locators,
            IProgress<double>? progress,
        CancellationToken cancellation)
    {
        var outcomes = new Outcome[records.Length * locators.Count];
        int done = 0;
        ParallelLoop.ForEach(records.Length, context.Threads, index =>
        {
            var record = records[index];
            var problem = new LeakProblem(context, record, baseline, record.Shared ?? new Memo())
            {
                Threads = Math.Max(1, context.Threads / records.Length),
            };
            for (int method = 0; method < locators.Count; method++)
            {
                outcomes[(index * locators.Count) + method] = Ask(locators[method], problem, cancellation);
                progress?.Report((double)Interlocked.Increment(ref done) / outcomes.Length);
            }
        }, cancellation);
        return outcomes;
    }

    private static Outcome Ask(ILeakLocator locator, LeakProblem problem, CancellationToken cancellation)
    {
        var record = problem.Record;
        try
        {
            var ranking = WithinPrior(locator.Locate(problem, cancellation), problem.Context.Options);
            var signatures = ranking.Fit is null ? problem.GetSignatures(ranking.Places.Kind, cancellation) : null;
            int[] instants = [.. Enumerable.Range(0, problem.InstantCount)];
            var fits = problem.Sensors.Select((sensor, i) => new SensorFit(
                sensor,
                [.. instants.Select(instant => ranking.Fit?.Seen[instant, i] ?? problem.Residuals(instant)[i])],
                [.. instants.Select(instant => ranking.Fit?.Explained[instant, i]
                    ?? (signatures?.Of(instant, i)[ranking.Best.Place] * ranking.Best.LeakFlow) ?? 0)]));
            var answer = new Answer(
                record.Name, locator.Name, ranking, [.. record.Timeline.Times.Select(time => TimeSpan.FromSeconds(time))], [.. fits])
            {
                Start = record.Start,
            };
            return new Outcome(record.Name, locator.Name, answer, null);
        }
        catch (InputException refusal)
        {
            return new Outcome(record.Name, locator.Name, null, refusal.Errors[0]);
        }
    }

    private static LeakRanking WithinPrior(LeakRanking ranking, SearchOptions options) =>
        options.Prior.Allowed(ranking.Places, options.Candidates) is { } allowed && allowed.Contains(true)
            ? ranking.Among(allowed)
            : ranking;

    // The same warning from two hundred cases, or from eight methods, is said once. A refusal names its method itself.
    private static IEnumerable<Warning> Gather(Outcome[] outcomes, int cases, int methods) =>
        from outcome in outcomes
        from warning in outcome.Answer?.Ranking.Warnings
            ?? [new Warning($"{outcome.Refusal?.Problem} It gives no answer.") { Weight = WarningWeight.Answer }]
        let named = methods > 1 && outcome.Refusal?.Problem.Contains($"'{outcome.Method}'", StringComparison.Ordinal) != true
        group outcome.Case by (Method: named ? outcome.Method : "", warning) into same
        let which = cases > 1 && same.Count() < cases ? $"case {Wording.List([.. same])}: " : ""
        group same.Key.Method by same.Key.warning with { Message = which + same.Key.warning.Message } into said
        select said.First().Length == 0 ? said.Key : said.Key with { Message = $"{string.Join(", ", said)}: {said.Key.Message}" };

    private sealed record Outcome(string Case, string Method, Answer? Answer, InputError? Refusal);
}
