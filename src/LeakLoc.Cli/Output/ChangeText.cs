using System.Text.Json.Nodes;
using LeakLoc.Calibration;
using LeakLoc.Cli.Options;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Output;

/// <summary>Says what a calibration has changed: the single faults one by one, and the rest by their kind.</summary>
internal sealed class ChangeText(CalibrationResult result)
{
    public static string[] Headings => ["Changed", ">Values", "Largest change at", ">Before", ">After", ">Give or take", "Unit"];

    public IReadOnlyList<ProposedFault> Faults { get; } = ProposedFault.AllOf(result);

    /// <summary>The changes that are spread over the model, by their property, each with its largest first.</summary>
    public IReadOnlyList<ModelChange[]> Spread { get; } =
    [
        .. result.Changes.Where(change => change.Chance is null).GroupBy(change => change.Property)
            .Select(same => same.OrderByDescending(change => Math.Abs(Size(change))).ToArray()),
    ];

    public IEnumerable<string[]> Rows => Spread.Select(same =>
        (string[])[CalibrationCsv.Word(same[0].Property), $"{same.Length:N0}", .. Cells(same[0]), result.UnitOf(same[0])]);

    public string Unseen => result.UnseenPipes.IsEmpty ? "The sensors see the roughness of every pipe."
        : $"The sensors cannot see the roughness of {result.UnseenPipes.Length:N0} of the "
            + $"{Wording.Count(result.Network.Links.Count(link => link is Pipe), "pipe")} one by one, so those follow their class.";

    /// <summary>How far a value has moved: as a share for roughness, whose scale is arbitrary, and otherwise in its own unit.</summary>
    public static double Size(ModelChange change) =>
        (change.After - change.Before) / (change.Property == ChangedProperty.Roughness ? change.Before : 1);

    /// <summary>The element, its value before and after, and the uncertainty.</summary>
    public static string[] Cells(ModelChange change) =>
        [change.Id, Value(change.Before, change), Value(change.After, change), Format.Number(change.Uncertainty ?? double.NaN, 2)];

    /// <summary>A value with enough digits for its change to show.</summary>
    public static string Value(double value, ModelChange change) =>
        Format.Number(value, (int)double.MinNumber(6, Math.Max(3, 3 + Math.Log10(Math.Abs(value / (change.After - change.Before))))));

    public Summary AddTo(Summary summary)
    {
        summary.Line(Faults.Count == 0 ? "No single fault, such as a shut pipe, is proposed."
            : $"Check {Wording.Count(Faults.Count, "proposed fault")} in the street. The calibrated model has "
                + $"{(Faults.Count == 1 ? "it" : "them")} already.");
        foreach (var (index, fault) in Faults.Index())
        {
            summary.Line($"  {index + 1}. {fault.Title} ({Format.Chance(fault.Chance)} chance).");
            foreach (string sentence in fault.Sentences().Append(fault.Doubt()).OfType<string>())
            {
                summary.Line($"     {sentence}");
            }
        }

        return Spread.Count == 0
            ? summary.Line(Faults.Count == 0 ? "Nothing was changed." : "Nothing else was changed.")
            : summary.Line().Table(Headings, Rows).Line("  changes.csv under --out lists all.")
                .Line().Line(Unseen);
    }

    public JsonObject AddTo(JsonObject json, ModelParts parts)
    {
        json["fit"] = Summary.List(FitOptions.Words(parts), word => word);
        json["faults"] = Summary.List(Faults, fault => new JsonObject
        {
            ["property"] = CalibrationCsv.Word(fault.First.Property),
            ["ids"] = Summary.List(fault.Changes, change => change.Id),
            ["chance"] = Summary.Number(fault.Chance),
            ["look_alikes"] = Summary.List(fault.First.LookAlikes, id => id),
            ["alternative"] = fault.First.Alternative,
        });
        json["changes"] = new JsonObject(result.Changes.CountBy(change => change.Property)
            .Select(same => KeyValuePair.Create(CalibrationCsv.Word(same.Key), (JsonNode?)same.Value)));
        json["unseen_pipes"] = Summary.List(result.UnseenPipes, id => id);
        return json;
    }
}
