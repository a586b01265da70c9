using System.Collections.Immutable;

namespace LeakLoc.Inference;

/// <summary>What the passes of one fit have found so far, to tell which of it keeps coming back.</summary>
/// <remarks>
/// Where a model is wrong in ways that no event describes, each pass finds other ones, and is sure of them. Only an event that outlasts
/// the changes of the model around it can be believed.
/// </remarks>
/// <param name="seeksFaults">Whether the fit is a calibration.</param>
internal sealed class PassHistory(bool seeksFaults)
{
    // A calibration seeks faults for this many passes. The rest fit the model around those that kept coming back in their second half.
    private const int SeekingPasses = 6;

    // A place with less than this chance is no longer tried.
    private const double Negligible = 1e-3;

    private readonly List<ImmutableArray<Event>> _adopted = [];
    private readonly List<PlaceFit[][]> _faults = [];

    /// <summary>Whether a calibration has just had its last pass in which any fault was sought.</summary>
    public bool EndsSeeking => seeksFaults && _adopted.Count == SeekingPasses;

    /// <summary>Takes a pass's events, and the places of those that are likelier than not, which only some passes work out.</summary>
    public void Add(ImmutableArray<Event> adopted, IEnumerable<PlaceFit[]> faults)
    {
        _adopted.Add(adopted);
        if (seeksFaults && _adopted.Count is > SeekingPasses / 2 and <= SeekingPasses)
        {
            _faults.Add([.. faults]);
        }
    }

    /// <summary>The most log-odds by which a pass's events lead the same with the leaks of one of the last two passes.</summary>
    public double LeadOf(FitPass pass)
    {
        return _adopted.TakeLast(2).Select(earlier =>
                pass.FitOf(pass.Adopted).LogOdds - pass.FitOf([.. pass.Adopted.RemoveAll(IsLeak), .. earlier.Where(IsLeak)]).LogOdds)
            .DefaultIfEmpty().Max();

        static bool IsLeak(Event happened) => happened.Hypothesis.Kind == EventRates.Leaks;
    }

    /// <summary>A point from which only the faults that most passes have found are sought, at their likely places.</summary>
    public FitPoint WithRecurringFaults(FitPoint point)
    {
        ImmutableHashSet<Hypothesis> sought =
        [
            .. from fault in _faults.SelectMany(faults => faults)
               where 2 * _faults.Count(faults => faults.Any(other => other.AgreesWith(fault))) > _faults.Count
               from fit in fault
               where Math.Exp(fit.LogWeight) > Negligible
               select fit.Hypothesis,
        ];
        return point with { Sought = sought, Events = point.Events.RemoveAll(each => !sought.Contains(each.Hypothesis)) };
    }
}
