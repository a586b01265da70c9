using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>What one case's estimate comes to, once the night flows have judged it.</summary>
internal sealed class CaseFindings
{
    private readonly FitPass _pass;
    private readonly SearchContext _context;
    private readonly NightBalance _balance;
    private readonly BalanceJudge _judge;
    private readonly List<Finding> _findings = [];

    // The leaks and repairs that are believed so far, and the verdict on each leak that has been heard.
    private readonly List<Event> _losses;
    private readonly List<Verdict> _leaks = [];

    /// <param name="pass">The last pass of the case's update.</param>
    /// <param name="baseline">The records from before it; none for no baseline.</param>
    /// <param name="accounted">How far the leaks that are known have grown since then.</param>
    public CaseFindings(FitPass pass, IReadOnlyList<ResidualSeries> baseline, IEnumerable<Event>? accounted = null)
    {
        (_pass, _context) = (pass, pass.Linearization.Context);
        var (posterior, record) = (_pass.Posterior, _pass.Linearization.Groups.Records[0]);
        var likely = posterior.Likely.Select(each => each.Anchor).ToList();
        _losses = likely.FindAll(each => each.Cause is Cause.Leak or Cause.Repair);

        // A loss that began within the readings is judged by the nights since.
        var course = _losses.Find(each => each.Hypothesis.Kind.IsTimed)?.Hypothesis.Kind.Course ?? Course.Always;
        var (from, to) = course.Spells[0];
        _balance = new NightBalance(
            _context, [.. baseline.Select(each => each.Undisturbed())], record.Between(from - 1, to - 1).Undisturbed());
        _judge = new BalanceJudge(_context, _balance, _pass.Sizes[ErrorSources.SensorOffset]);

        likely.ForEach(_judge.Excuse);
        _losses.AddRange(accounted ?? []);
        foreach (var (i, attribution) in posterior.Attributions.Index())
        {
            var places = posterior.Places(attribution);
            var finding = FindingBuilder.Of(_context, attribution, places, record) with { Gain = posterior.Gains[i] };
            _findings.Add(_losses.Remove(attribution.Anchor) ? Judged(finding, attribution.Anchor, places) : finding);
        }

        Seek(_leaks.Count == 0 ? 1 - posterior.NoLeakChance : 0, posterior.PlacesOfUnseenLeak());
        Seek(0, [.. _pass.Signatures.Catalog.OfKind(EventRates.Repairs).Select(place => new PlaceFit(place, 0, 0, 0, 0.5))]);
        _findings.AddRange(pass.Mixups.Where(mixup => !mixup.IsStray).Select(mixup => FindingBuilder.Of(_context, mixup)));
        if (baseline.Count > 0 && !_findings.Exists(each => each.Cause == Cause.Unexplained) && Unexplained.OfMisfit(_pass) is { } misfit)
        {
            _findings.Add(misfit);
        }

        All = [.. _findings.OrderByDescending(each => each.Chance > 0.5).ThenByDescending(each => each.Ranking?.Best.LeakFlow ?? 0)];
        NoLeakChance = _balance.Changes.IsEmpty ? posterior.NoLeakChance
            : _leaks.Where(leak => leak.Chance > 0.5).DefaultIfEmpty(_leaks[0]).Aggregate(1.0, (none, leak) => none * (1 - leak.Chance));
        Largest = All.Find(finding => finding.Ranking is not null)?.Ranking ?? FindingBuilder.Rank(_context, _leaks[0].Places);
    }

    /// <summary>Those that are likelier than not first, and among them the largest leak.</summary>
    public List<Finding> All { get; }

    public double NoLeakChance { get; }

    public NightBalance Balance => _balance;

    /// <summary>The ranking of the largest leak, or where one would be if none was found.</summary>
    public LeakRanking Largest { get; }

    private Finding Judged(Finding finding, Event anchor, PlaceFit[] places)
    {
        var verdict = Hear(finding.Chance, places);
        return verdict.Chance > 0.5 ? Accept(verdict) with { Alternative = finding.Alternative, Gain = verdict.IsPlaced ? finding.Gain : 0 }
            : Unexplained.OfDeniedLoss(_pass, anchor, finding.Chance - verdict.Chance);
    }

    // Whatever change is left may be a loss that the model did not see, or blamed on meters. Two in series do not shift together.
    private void Seek(double chance, PlaceFit[] places)
    {
        if (places.Length > 0 && Hear(chance, places) is { Chance: > 0.5, Night: not null } verdict)
        {
            _findings.RemoveAll(finding => finding is { Cause: Cause.Sensor, Places: [{ SizeKind: SensorKind.Flow }, ..] });
            _findings.Add(Accept(verdict));
        }
    }

    private Verdict Hear(double chance, PlaceFit[] places)
    {
        bool isSecond = _findings.Exists(finding => finding is { Cause: Cause.Leak or Cause.Repair, Chance: > 0.5 });
        var verdict = _judge.Judge(_losses, chance, places, isSecond ? EventRates.OddsOfSecond : 1);
        _leaks.AddRange(places[0].Hypothesis.Cause == Cause.Leak ? [verdict] : []);
        return verdict;
    }

    private Finding Accept(Verdict verdict)
    {
        _losses.Add(verdict.Places.MaxBy(fit => fit.LogWeight).Event);
        return FindingBuilder.Of(_context, _losses[^1].Cause, verdict.Chance, verdict.Places) with
        {
            Description = verdict.Night is { } night ? EventText.Describe(_context, _balance, night, verdict.IsPlaced) : null,
        };
    }
}
