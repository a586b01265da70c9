using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;
using LeakLoc.Studies.Field;
using LeakLoc.Studies.Storage;

namespace LeakLoc.Studies.Trials;

/// <summary>
/// The trials of a locating study: each makes a real network, shows its readings to every method, and judges the answers.
/// </summary>
internal sealed partial class LocatingTrials
{
    // A leak that gives less than this share of its flow has no water.
    private const double DryShare = 1e-6;

    private readonly LocatingStudy _study;
    private readonly CancellationToken _cancellation;
    private readonly NominalRun? _baseline;
    private readonly ResidualBuilder[] _builders;
    private readonly long _step;
    private readonly PlaceDistances _distances;
    private readonly ClosureDraw _closures;
    private readonly SearchContext _real;

    /// <exception cref="InputException">The settings do not fit the network.</exception>
    /// <exception cref="HydraulicException">The model itself does not converge.</exception>
    public LocatingTrials(LocatingStudy study, CancellationToken cancellation)
    {
        (_study, _cancellation, _distances) = (study, cancellation, new PlaceDistances(study.Network));
        var prepared = LeakSearch.For(study.Network).Prepared;
        var options = study.Search with
        {
            Errors = study.Search.Errors.Or(ErrorModel.Default),
            LeakType = study.Search.LeakType ?? (study.Field is null ? LeakType.Fixed : LeakType.Orifice),

            // A study draws its leaks from all places alike.
            Prior = study.Search.Prior with { ByLength = study.Search.Prior.ByLength ?? false },
            Threads = 1,
        };
        if (options.LeakFlow is null && study.Leaks.Flows is { Count: > 0 } flows)
        {
            options = options with { LeakFlow = Widened(new FlowRange(flows.Min(flow => flow.Min), flows.Max(flow => flow.Max)), 0) };
        }

        World = new SearchContext(prepared, study.Sensors, ruling: false, options);
        long[] times = [.. HydraulicSolver.ReportTimes(study.Network)];
        long[] before = study.Baseline is { } length
            ? [.. HydraulicSolver.ReportTimes(study.Network.WithPeriod(length - TimeSpan.FromSeconds(1)))]
            : [];
        Leaks = new LeakDraw(study.Leaks, World, times[^1], study.Seed);
        if (study.LeakCount?.Most > Leaks.Places.Count)
        {
            throw new InputException(
                study.Network.Source, 0, $"The network has {Wording.Count(Leaks.Places.Count, "place")} for a leak, and each has its own.",
                "Give a smaller LocatingStudy.LeakCount.");
        }

        _closures = new ClosureDraw(prepared, study.ShutPipes, study.Seed);
        _real = study.BackgroundLeakage == 0 ? World : new SearchContext(
            new PreparedNetwork(EmitterLeakage.Background(prepared, study.BackgroundLeakage, cancellation)), study.Sensors, ruling: false,
            options);
        // In the field nobody knows more than the user says.
        var known = study.Field is null ? options with { LeakFlow = World.LeakFlow }
            : study.Search with { Prior = options.Prior, Threads = 1 };
        IEnumerable<SearchOptions> told = study.KnownFlowOffset is { } offset
            ? Leaks.Flows.Select(flow => known with { LeakFlow = Widened(flow, offset) })
            : [known];
        var sensors = study.Field is null ? study.Sensors : Unlogged.With(study.Sensors, prepared);
        SearchContext[] contexts = [.. told.Select(each => new SearchContext(prepared, sensors, ruling: true, each))];
        if (contexts[0].Layout.Count == 0)
        {
            throw new InputException("", 0, "No sensor can see a leak: tank levels and source heads only set the model's state.",
                "Add a pressure or flow sensor.");
        }

        _builders = [.. contexts.Select(context => new ResidualBuilder(context))];
        _step = options.Step is { } chosen
            ? (long)Math.Round(chosen.TotalSeconds)
            : _builders[0].UsualHours([times, before]) * TimeOptions.Hour;
        Signatures.CheckSize(contexts[0], times.Select(time => time / _step).Distinct().Count());

        Model = new NominalRun(World, Timeline.Simulation(World, times, solvesEveryStep: false), cancellation);
        _field = study.Field is null ? null : FieldTrialsOf(study.Field);
        _baseline = before.Length > 0 && _field is null
            ? new NominalRun(World, Timeline.Simulation(World, before, solvesEveryStep: false), cancellation)
            : null;
    }

    /// <summary>The network with every sensor as a mere observer, and the options with their defaults filled in.</summary>
    public SearchContext World { get; }

    public NominalRun Model { get; }

    public LeakDraw Leaks { get; }

    public BlockWorker NewWorker() => TrialWorker.Of(
        TrialWorker.Networks(_real, _study.Seed, _cancellation),
        (networks, first, count, writer) =>
            Array.ForEach(Run(networks, first, count, threads: 1, refusals: null), row => row.Write(writer)));

    /// <summary>
    /// Runs the first trial once ahead, so that what all trials share is computed on all threads, and a hopeless study ends at
    /// once.
    /// </summary>
    /// <exception cref="InputException">No method can work with these sensors.</exception>
    public void RunPilot(int threads)
    {
        var refusals = new List<InputError>();
        Run(TrialWorker.Networks(_real, _study.Seed, _cancellation), 0, 1, threads, refusals);
        if (refusals.Count == _study.Locators.Count)
        {
            throw new InputException([.. refusals.Distinct()]);
        }
    }

    private FlowRange Widened(FlowRange flow, double offset) => flow.Min + offset > 0
        ? new FlowRange((flow.Min + offset) * (1 - _study.Leaks.FlowTolerance), (flow.Max + offset) * (1 + _study.Leaks.FlowTolerance))
        : throw new InputException(
            "", 0, "The methods would be told a leak flow that is not above zero.",
            "Give a smaller LocatingStudy.KnownFlowOffset, or larger leaks.");

    private TrialRow[] Run(RealNetworks networks, long first, int count, int threads, List<InputError>? refusals)
    {
        Truth[] truths = [.. Enumerable.Range(0, count).Select(lane => Draw(first + lane))];
        if (_field is not null)
        {
            return Array.ConvertAll(truths, truth => RunInField(_field, truth, threads, refusals));
        }

        networks.Begin(first, count);
        var during = networks.Run(Model.Timeline, Model.Predicted, Array.ConvertAll(truths, truth => truth.WithLeaks), run: 0);
        var before = _baseline is null
            ? null
            : networks.Run(_baseline.Timeline, _baseline.Predicted, Array.ConvertAll(truths, truth => truth.LeakFree), run: 1);
        var rows = new TrialRow[count];
        foreach (var (lane, truth) in truths.Index())
        {
            var (spec, place, _, band) = truth.Largest;
            var (opened, seen) = Instants(spec.Start);
            double flow = Dense.MeanOfNumbers(during[lane].LeakFlows[0][opened..seen.End]);
            var (problem, failure) = Pose(
                truth.Largest, flow, during[lane].Failure ?? before?[lane].Failure, threads,
                builder => Residuals(builder, seen, during[lane], before?[lane]));
            Verdict[] verdicts = [.. _study.Locators.Select(locator => problem is null ? failure : Ask(locator, problem, truth, refusals))];
            rows[lane] = new TrialRow(truth.Trial, place, band, spec.Position, flow, spec.Start, verdicts)
            {
                Leaks = _study.ScoresFindings ? truth.WithLeaks.Leaks.Length : null,
            };
        }

        return rows;
    }

    private Truth Draw(long trial)
    {
        var (least, most) = _study.LeakCount ?? (1, 1);
        var leaks = Leaks.Of(trial, least, most);
        var shut = _closures.Of(trial, spared: leaks.Where(leak => leak.Spec.Kind == PlaceKind.Pipe).Select(leak => leak.Spec.Index));
        var leakFree = new Scenario { Changes = [.. shut.Select(link => new Change(ChangeKind.ShutLink, link))] };
        return new Truth(trial, leaks[0], leakFree, leakFree with { Leaks = [.. leaks.Select(leak => leak.Spec)] });
    }

    // The first reading with the leak running, and the readings that the methods get.
    private (int Opened, Range Seen) Instants(long start)
    {
        long[] times = Model.Timeline.Times;
        int opened = Array.BinarySearch(times, start) is var at && at < 0 ? ~at : at;
        return _study.Window is { } window
            ? (opened, opened..(int)Math.Min(times.Length, opened + 1 + ((long)window.TotalSeconds / _study.Network.Times.ReportStep)))
            : (opened, 0..times.Length);
    }

    private (LeakProblem? Problem, Verdict Failure) Pose(
        DrawnLeak leak, double flow, Unbalanced? failure, int threads,
        Func<ResidualBuilder, (ResidualSeries? Record, ResidualSeries? Earlier)> compare)
    {
        if (failure is { } step)
        {
            return (null, new Verdict(Outcome.Unsolved, HydraulicException.Describe(_study.Network, step)));
        }

        if (flow < DryShare * leak.Spec.Flow)
        {
            return (null, new Verdict(Outcome.Dry, "No water reaches the leak."));
        }

        try
        {
            var builder = _builders[_builders.Length > 1 ? leak.Choice : 0];
            if (double.IsNaN(flow) || compare(builder) is not ({ } record, var earlier))
            {
                return (null, new Verdict(Outcome.Unsolved, "No reading is left to compare with the model."));
            }

            var baseline = earlier is null ? null : new Baseline([earlier]);
            return (new LeakProblem(builder.Context, record, baseline, record.Shared ?? new Memo()) { Threads = threads }, default);
        }
        catch (HydraulicException error)
        {
            return (null, new Verdict(Outcome.Unanswered, Reason(error)));
        }
        catch (InputException refusal) when (_field is not null)
        {
            return (null, new Verdict(Outcome.Unanswered, refusal.Errors[0].Problem));
        }
    }

    private (ResidualSeries? Record, ResidualSeries? Earlier) Residuals(
        ResidualBuilder builder, Range seen, RealRun during, RealRun? before)
    {
        long[] times = Model.Timeline.Times[seen];
        var readings = during.Readings.Block(seen.Start.Value, 0, times.Length, during.Readings.Columns);
        return (
            builder.OfTable(times, readings, _step, _cancellation),
            before is null || _baseline is null ? null : builder.OfTable(_baseline.Timeline.Times, before.Readings, _step, _cancellation));
    }

    private Verdict Ask(ILeakLocator locator, LeakProblem problem, Truth truth, List<InputError>? refusals)
    {
        try
        {
            return Judge(locator.Locate(problem, _cancellation), truth);
        }
        catch (InputException refusal)
        {
            refusals?.Add(refusal.Errors[0]);
            return new Verdict(Outcome.Unanswered, refusal.Errors[0].Problem);
        }
        catch (Exception error) when (error is HydraulicException or ArithmeticException)
        {
            // One odd trial in a million must not make a study impossible to finish.
            return new Verdict(Outcome.Unanswered, Reason(error));
        }
    }

    // Without the model's path, which may differ between shards.
    private string Reason(Exception error) => error is HydraulicException step
        ? HydraulicException.Describe(_study.Network, new Unbalanced((long)step.Time.TotalSeconds, _study.Network.LinkIndex(step.Link)))
        : error.Message;

    private Verdict Judge(LeakRanking ranking, Truth truth)
    {
        var leak = (truth.Largest.Spec.Kind, truth.Largest.Spec.Index);
        var places = ranking.Places;
        var leaders = ranking.Leaders();
        var (place, flow) = leaders[Leaks.BreakTie(truth.Trial, leaders.Count)];
        var (metres, hops) = _distances.Between(leak, (places.Kind, places.Indices[place]));
        var area = ranking.HasProbabilities ? ranking.SearchArea : null;
        var leaks = truth.WithLeaks.Leaks;
        return new Verdict(Outcome.Answered)
        {
            Kind = places.Kind,
            Place = place,
            Ties = leaders.Count - 1,
            AmongTied = leaders.Any(leader => IsHit(leader.Place)),
            Warned = !ranking.Warnings.IsDefaultOrEmpty,
            Distance = metres,
            Hops = hops,
            Flow = flow,
            AreaCount = area?.Count ?? 0,
            InArea = area?.Any(candidate => IsHit(candidate.Place)) ?? false,
            AreaLength = area?.Length ?? 0,
            Findings = _study.ScoresFindings ? FindingScore.Of(ranking, place, leaks, IsReal, _distances, _study.NearDistance) : default,
            Claims = truth.Happenings is null ? null : Claim.All(ranking, leaks, truth.Happenings, _distances),
        };

        bool IsReal(Finding finding) => truth.Happenings is { } happenings
            ? Claim.IsOneOf(finding, happenings)
            : finding.Cause == Cause.ShutLink && finding.Places.Any(
                each => truth.LeakFree.Changes.Any(change => _study.Network.Links[change.Index].Id == each.Id));

        bool IsHit(int candidate) => _distances.IsHit(leak, (places.Kind, places.Indices[candidate]));
    }

    // What one trial's real network has, beside its errors.
    private sealed record Truth(long Trial, DrawnLeak Largest, Scenario LeakFree, Scenario WithLeaks)
    {
        /// <summary>All else that a finding may rightly name, in the field; otherwise null.</summary>
        public Happening[]? Happenings { get; init; }
    }
}
