using System.Collections.Immutable;

namespace LeakLoc.Inference;

/// <summary>Notes the faults that each pass of a calibration finds, to tell those that keep coming back.</summary>
/// <remarks>
/// Where a model is wrong in ways that no fault describes, each pass finds other ones, and is sure of them. Only a fault that outlasts
/// the changes of the model around it can be believed.
/// </remarks>
internal sealed class Recurrence
{
    // A place with less than this chance is no longer tried.
    private const double Negligible = 1e-3;

    private readonly List<PlaceFit[][]> _passes = [];

    /// <summary>Takes the places of each fault that a pass has found.</summary>
    public void Note(IEnumerable<PlaceFit[]> faults) => _passes.Add([.. faults]);

    /// <summary>A point from which only the faults that most passes have found are sought, at their likely places.</summary>
    public FitPoint Restrict(FitPoint point)
    {
        ImmutableHashSet<Hypothesis> sought =
        [
            .. from fault in _passes.SelectMany(faults => faults)
               where 2 * _passes.Count(faults => faults.Any(other => other.AgreesWith(fault))) > _passes.Count
               from fit in fault
               where Math.Exp(fit.LogWeight) > Negligible
               select fit.Hypothesis,
        ];
        return point with { Sought = sought, Events = point.Events.RemoveAll(each => !sought.Contains(each.Hypothesis)) };
    }
}
