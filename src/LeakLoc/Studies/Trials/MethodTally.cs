using System.Runtime.InteropServices;
using LeakLoc.Hydraulics;
using LeakLoc.Input;

namespace LeakLoc.Studies.Trials;

/// <summary>Sums up one method's verdicts: in all, by size, by place, and true against found place.</summary>
internal sealed class MethodTally(Legend legend, int method)
{
    private readonly AccuracyTally _overall = new(legend);
    private readonly AccuracyTally[] _bySize = [.. legend.Bands.Select(_ => new AccuracyTally(legend))];
    private readonly (long Answered, long Exact, Moments Distance)[] _places =
        new (long, long, Moments)[legend.Ids(legend.LeakKind).Length];
    private readonly Dictionary<(int Leak, PlaceKind Kind, int Found), (long Count, double Distance)> _locations = [];
    private readonly SortedDictionary<Outcome, (long Count, long First, string Reason)> _failures = [];
    private readonly AccuracyTally[] _bySurprise = [.. (legend.Surprises ?? []).Select(_ => new AccuracyTally(legend))];
    private long _unreachable;

    public CalibrationTally Calibration { get; } = new(legend.Methods[method]);

    public void Add(TrialRow trial)
    {
        ref readonly var verdict = ref trial.Verdicts[method];
        _overall.Add(trial, verdict);
        _bySize[trial.Band].Add(trial, verdict);
        _bySurprise.ElementAtOrDefault(trial.Surprise ?? -1)?.Add(trial, verdict);
        Array.ForEach(verdict.Claims ?? [], Calibration.Add);
        if (verdict.Outcome != Outcome.Answered)
        {
            var (count, first, reason) = _failures.GetValueOrDefault(verdict.Outcome, (0, trial.Index, verdict.Reason));
            _failures[verdict.Outcome] = (count + 1, first, reason);
            return;
        }

        if (trial.Leaks == 0)
        {
            return;
        }

        ref var place = ref _places[trial.Place];
        place.Answered++;
        place.Exact += verdict.IsExact ? 1 : 0;
        place.Distance.Add(verdict.Distance);
        ref var location = ref CollectionsMarshal.GetValueRefOrAddDefault(_locations, (trial.Place, verdict.Kind, verdict.Place), out _);
        location = (location.Count + 1, verdict.Distance);
        _unreachable += double.IsFinite(verdict.Distance) ? 0 : 1;
    }

    public MethodResult Result()
    {
        string[] ids = legend.Ids(legend.LeakKind);
        var locations = _locations.ToArray();
        Array.Sort(locations, (a, b) => (a.Key.Leak, b.Value.Count, a.Key.Found).CompareTo((b.Key.Leak, a.Value.Count, b.Key.Found)));
        return new MethodResult(
            legend.Methods[method],
            _overall.Result(),
            [.. legend.Bands.Select((band, i) => (band, _bySize[i].Result()))],
            [.. ids.Select((id, i) => new PlaceTally(id, _places[i].Answered, _places[i].Exact, _places[i].Distance.Mean.Value))],
            [.. locations.Select(each => new Location(
                ids[each.Key.Leak], each.Key.Kind, legend.Ids(each.Key.Kind)[each.Key.Found], each.Value.Count, each.Value.Distance))])
        {
            BySurprise = [.. (legend.Surprises ?? []).Zip(_bySurprise, (name, tally) => (name, tally.Result()))],
        };
    }

    public IEnumerable<Warning> Warnings()
    {
        foreach (var (outcome, (count, first, reason)) in _failures)
        {
            string trials = Wording.Count(count, "trial"), example = $"The first is trial {first + 1}: {reason}";
            yield return new Warning(outcome switch
            {
                Outcome.Unanswered => $"{legend.Methods[method]}: no answer in {trials}, counted as missed. {example}",
                Outcome.Dry => $"The leak did not run in {trials}, counted as unsolved and left out of the figures. {example}",
                _ => $"{trials} could not be solved, counted as unsolved and left out of the figures. {example}",
            });
        }

        if (_unreachable > 0)
        {
            yield return new Warning(
                $"{legend.Methods[method]}: in {Wording.Count(_unreachable, "trial")} no pipe leads from the found place to the leak. "
                + "They are misses with no distance.");
        }
    }
}
