using LeakLoc.Model;

namespace LeakLoc.Studies.Trials;

/// <summary>Running sums for one method. Trials are added in their order, so that round-off is the same however they were run.</summary>
internal sealed class AccuracyTally(Legend legend)
{
    private readonly Histogram _distances = new();
    private readonly Histogram _sizeErrors = new();
    private long _trials, _unsolved, _unanswered, _exact, _amongTied, _alone, _twoHops, _threeHundred, _nearHops,
        _nearDistance, _inArea, _warned, _leaks, _leaksFound, _leaksInArea, _quiet, _quietClear;
    private Moments _distance, _sizeError, _areaLength, _areaPlaces, _falseFindings;
    private double _farthest = double.NaN;

    public void Add(TrialRow trial, in Verdict verdict)
    {
        if (verdict.Outcome == Outcome.Answered)
        {
            _falseFindings.Add(verdict.Findings.False);
        }

        if (trial.Leaks == 0)
        {
            _quiet += One(verdict.Outcome == Outcome.Answered);
            _quietClear += One(verdict.Outcome == Outcome.Answered && verdict.Claims?.All(claim => claim.Cause != Cause.Leak) == true);
            return;
        }

        _trials++;
        _unsolved += One(verdict.Outcome is Outcome.Unsolved or Outcome.Dry);
        _unanswered += One(verdict.Outcome == Outcome.Unanswered);
        _leaks += verdict.Outcome is Outcome.Answered or Outcome.Unanswered ? trial.Leaks ?? 1 : 0;
        if (verdict.Outcome != Outcome.Answered)
        {
            return;
        }

        _exact += One(verdict.IsExact);
        _amongTied += One(verdict.AmongTied);
        _alone += One(verdict.IsExact && verdict.Ties == 0);
        _twoHops += One(verdict.Hops <= 2);
        _threeHundred += One(verdict.Distance <= 300 + PlaceDistances.RoundOff);
        _nearHops += One(verdict.Hops <= legend.NearHops);
        _nearDistance += One(verdict.Distance <= legend.NearDistance + PlaceDistances.RoundOff);
        _warned += One(verdict.Warned);
        _leaksFound += verdict.Findings.Found;
        _leaksInArea += verdict.Findings.InArea;
        double sizeError = Math.Abs(verdict.Flow - trial.Flow) / trial.Flow;
        _sizeError.Add(sizeError);
        _sizeErrors.Add(sizeError);
        if (double.IsFinite(verdict.Distance))
        {
            _distance.Add(verdict.Distance);
            _farthest = double.MaxNumber(_farthest, verdict.Distance);
            _distances.Add(verdict.Distance);
        }

        if (verdict.AreaCount > 0)
        {
            _inArea += One(verdict.InArea);
            _areaLength.Add(verdict.AreaLength);
            _areaPlaces.Add(verdict.AreaCount);
        }
    }

    public Accuracy Result() => new()
    {
        Trials = _trials,
        Unsolved = _unsolved,
        Unanswered = _unanswered,
        Exact = Share(_exact),
        AmongTied = Share(_amongTied),
        Alone = Share(_alone),
        WithinTwoHops = Share(_twoHops),
        Within300Metres = Share(_threeHundred),
        WithinNearHops = Share(_nearHops),
        WithinNearDistance = Share(_nearDistance),
        MeanDistance = _distance.Mean,
        MaxDistance = _farthest,
        Distances = _distances.Counts(),
        SizeError = _sizeError.Mean,
        MedianSizeError = Histogram.Quantile(_sizeErrors.Counts(), 0.5),
        AreaCoverage = _areaPlaces.Count > 0 ? Share(_inArea) : null,
        AreaLength = _areaPlaces.Count > 0 ? _areaLength.Mean : null,
        AreaPlaces = _areaPlaces.Count > 0 ? _areaPlaces.Mean : null,
        Warned = Share(_warned),
        LeaksFound = legend.ScoresFindings ? Figure.Share(_leaksFound, _leaks) : null,
        LeaksInArea = legend.ScoresFindings && _areaPlaces.Count > 0 ? Figure.Share(_leaksInArea, _leaks) : null,
        FalseFindings = legend.ScoresFindings ? _falseFindings.Mean : null,
        QuietClear = legend.Surprises is null ? null : Figure.Share(_quietClear, _quiet),
    };

    private static int One(bool counts) => counts ? 1 : 0;

    private Figure Share(long hits) => Figure.Share(hits, _trials - _unsolved);
}
