using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>The drift of a CUSUM test at each reading: given, learnt from a baseline, or learnt from the record so far.</summary>
internal sealed class CusumDrift
{
    // Without a baseline: this many standard deviations of the errors of about the last sixty readings, once there are ten.
    private const double Deviations = 3;
    private const int Remembered = 60;
    private const int LeastSeen = 10;

    // Of the flow. It keeps readings without noise from alarming at their round-off.
    private const double LeastShare = 0.005;

    // The real demand may change this many times as much as the model's.
    private const double DemandMargin = 1.5;

    // The largest of this many changes in a baseline is passed over, as a meter's spike.
    private const int ReadingsPerSpike = 1000;

    private readonly WatchContext _context;
    private readonly ImmutableArray<double> _drifts;
    private readonly (Pattern? Pattern, double Flow)[] _demands;
    private double _variance;
    private double _flow;
    private int _seen;

    public CusumDrift(CusumDetector settings, WatchContext context, ImmutableArray<TimeSeries> baseline)
    {
        _context = context;
        _drifts = settings.Drift.IsEmpty ? Learn(baseline, settings.Forgetting) : settings.Drift;
        var prepared = context.Search.Prepared;
        _demands = [.. prepared.Demands.GroupBy(term => term.Pattern)
            .Select(terms => (prepared.DemandPatterns[terms.Key], terms.Sum(term => term.BaseFlow)))];
    }

    /// <summary>The drift for a reading, given the time of the one before; infinite while too little is known.</summary>
    public double Next(long before, long time, double flow, double error)
    {
        int hour = _context.Search.Network.Times.HourOf(time);
        double known = _drifts.Length switch { 0 => double.NaN, 1 => _drifts[0], 2 => _drifts[IsNight(hour) ? 0 : 1], _ => _drifts[hour] };

        // The morning's rise comes too fast to be learnt, but the model foresees it.
        double foreseen = Math.Abs(Demand(time) - Demand(before));
        double usual = _seen < LeastSeen ? double.PositiveInfinity : Math.Max(Deviations * Math.Sqrt(_variance), LeastShare * _flow);
        double unforeseen = Math.Min(Math.Max(Math.Abs(error) - foreseen, 0), usual);
        double weight = 1.0 / Math.Min(++_seen, Remembered);
        _variance = double.Lerp(_variance, unforeseen * unforeseen, weight);
        _flow = double.Lerp(_flow, Math.Abs(flow), weight);
        return double.IsNaN(known) ? usual + (DemandMargin * foreseen) : known;
    }

    private static bool IsNight(int hour) => hour is >= 22 or < 6;

    private double Demand(long time) =>
        _demands.Sum(each => each.Flow * (each.Pattern?.At(_context.Search.Network.Times.PatternPeriod(Math.Max(time, 0))) ?? 1));

    // As in the paper, the largest change by night and by day.
    private ImmutableArray<double> Learn(ImmutableArray<TimeSeries> baseline, double forgetting)
    {
        List<double>[] changes = [[], []];
        foreach (var series in baseline)
        {
            var times = series.Seconds;
            double estimate = series.Values[0];
            for (int at = 1; at < series.Count; at++)
            {
                double error = series.Values[at] - estimate;
                bool isGap = at > 1 && CusumDetector.IsGap(times[at - 2], times[at - 1], times[at]);
                estimate += isGap ? error : (1 - forgetting) * error;
                if (!isGap)
                {
                    int part = IsNight(_context.Search.Network.Times.HourOf(times[at])) ? 0 : 1;
                    changes[part].Add(Math.Max(Math.Abs(error), LeastShare * Math.Abs(estimate)));
                }
            }
        }

        return baseline.IsEmpty
            ? []
            : [.. changes.Select(
                each => each.Count < LeastSeen / 2 ? double.NaN : each.OrderDescending().ElementAt(each.Count / ReadingsPerSpike))];
    }
}
