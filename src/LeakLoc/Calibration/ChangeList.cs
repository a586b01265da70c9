using System.Collections.Immutable;
using LeakLoc.Inp;
using LeakLoc.Inp.Editing;
using LeakLoc.Locators.Bayes;

namespace LeakLoc.Calibration;

/// <summary>Gathers the changes of a calibration: for the file, for the sensors, and as a list to read.</summary>
internal sealed class ChangeList(FittedModel fitted, Draft file)
{
    // A sensor or a setting is left alone unless it is off by its standard deviation. Roughness and demand are spread over many values,
    // none of which is known so well though together they are, so each of those need be off by only this share of it.
    private const double LeastSpreadShare = 0.1;

    // Look-alikes are listed until they hold this probability, but no more than a few.
    private const double Covered = 0.9;
    private const int MostLookAlikes = 20;
    private const double NamedChance = 0.1;

    private readonly List<ModelChange> _changes = [];

    public FittedModel Fitted => fitted;

    public FileUnits Units => file.Units;

    /// <summary>Whether the file or the changes have a pattern.</summary>
    public bool HasPattern(string id) => file.Tables.FindPattern(id) is not null || Inp.Patterns.ContainsKey(id);

    public InpChanges Inp { get; } = new();

    public ImmutableArray<ModelChange> Changes => [.. _changes.OrderBy(change => change.Chance is null).ThenBy(change => change.Property)];

    /// <summary>Lists a change from one value to another if it is worth making, and says whether it is.</summary>
    /// <param name="change">The change, in SI.</param>
    /// <param name="unit">The size of the file's unit.</param>
    /// <param name="fault">The single fault that has a part in it, if any.</param>
    public bool Add(ModelChange change, double unit, Fault? fault = null)
    {
        bool isSingle =
            change.Property is ChangedProperty.Offset or ChangedProperty.Scale or ChangedProperty.Setting or ChangedProperty.Speed;
        if (fault is null && !(Math.Abs(change.After - change.Before) > (isSingle ? 1 : LeastSpreadShare) * change.Uncertainty))
        {
            return false;
        }

        _changes.Add(change with
        {
            Before = change.Before / unit,
            After = change.After / unit,
            Uncertainty = change.Uncertainty / unit,
            Chance = fault?.Attribution.Chance,
            LookAlikes = fault is null ? [] : [.. LookAlikes(fault)],
            Alternative = fault?.Attribution is { Rival: { } rival, RivalChance: >= NamedChance } role
                ? $"{EventText.Describe(fitted.Context, rival)} ({EventText.Percent(role.RivalChance)})" : null,
        });
        return true;
    }

    private static IEnumerable<string> LookAlikes(Fault fault)
    {
        double covered = 0;
        return fault.Places.OrderByDescending(fit => fit.LogWeight)
            .TakeWhile(fit => (covered += Math.Exp(fit.LogWeight)) - Math.Exp(fit.LogWeight) < Covered)
            .SelectMany(fit => fit.Hypothesis.Series.Prepend(fit.Hypothesis.Id)).Distinct()
            .Where(id => id != fault.Event.Hypothesis.Id).Take(MostLookAlikes);
    }
}
