using LeakLoc.Calibration;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Output;

/// <summary>A single fault that a calibration proposes, in words for someone who is to check it.</summary>
/// <param name="Changes">What it has changed: one value, or the emitters at both ends of a pipe that loses water.</param>
/// <param name="Result">The calibration.</param>
internal sealed record ProposedFault(IReadOnlyList<ModelChange> Changes, CalibrationResult Result)
{
    private const int NamedLookAlikes = 8;

    public ModelChange First => Changes[0];

    public double Chance => First.Chance ?? 0;

    public string Title => First.Property switch
    {
        ChangedProperty.Status => $"Pipe {First.Id} is shut",
        ChangedProperty.Loss => $"A valve on pipe {First.Id} is partly shut",
        ChangedProperty.Diameter => $"Pipe {First.Id} is {(First.After < First.Before ? "narrower" : "wider")} than in the model",
        ChangedProperty.Emitter => $"Water is lost or drawn near {string.Join(" and ", Changes.Select(change => change.Id))}",
        ChangedProperty.Offset => $"Sensor {First.Id} reads too {(First.After < First.Before ? "high" : "low")}",
        ChangedProperty.Speed => $"Pump {First.Id} runs at another speed",
        _ => IsValve ? $"Valve {First.Id} has another setting" : $"Reservoir {First.Id} has another head",
    };

    private bool IsValve => Result.Network.FindLink(First.Id) is Valve;

    /// <summary>The faults of a calibration, the likeliest first.</summary>
    public static IReadOnlyList<ProposedFault> AllOf(CalibrationResult result)
    {
        var faults = new List<List<ModelChange>>();
        foreach (var change in result.Changes.Where(change => change.Chance is not null))
        {
            if (faults.Find(fault => fault is [var end] && AreOneLoss(end, change, result.Network)) is { } loss)
            {
                loss.Add(change);
            }
            else
            {
                faults.Add([change]);
            }
        }

        return [.. faults.Select(changes => new ProposedFault(changes, result)).OrderByDescending(fault => fault.Chance)];
    }

    public IEnumerable<string> Sentences()
    {
        string values = $"{ChangeText.Value(First.Before, First)} and is now {ChangeText.Value(First.After, First)}";
        yield return First.Property switch
        {
            ChangedProperty.Status when Result.Network.FindLink(First.Id) is { } pipe =>
                $"Look for a closed valve between {pipe.From} and {pipe.To}.",
            ChangedProperty.Loss => $"Its loss coefficient was {values}. Count the turns of the valves there.",
            ChangedProperty.Diameter => $"Its diameter was {values}. Check the records, and look for a valve that is partly shut.",
            ChangedProperty.Emitter => "The model now has an emitter there. Look for a leak, or for a customer that the model lacks.",
            ChangedProperty.Offset when Result.Sensors.Any(sensor => sensor.Name == First.Id && sensor.Kind == SensorKind.Flow) =>
                $"Its offset was {values}. Check its zero, with the flow stopped.",
            ChangedProperty.Offset => $"Its offset was {values}. Check its zero and its elevation.",
            _ => $"It was {values}. Check it on site.",
        };
        if (!First.LookAlikes.IsEmpty)
        {
            yield return $"The readings would look the same with it at {Wording.List(First.LookAlikes, NamedLookAlikes)}.";
        }
    }

    public string? Doubt() => First.Alternative is { } other ? $"It could also be {other}." : null;

    private static bool AreOneLoss(ModelChange one, ModelChange other, Network network) =>
        (one.Property, other.Property) is (ChangedProperty.Emitter, ChangedProperty.Emitter)
        && one.Chance == other.Chance && one.LookAlikes.SequenceEqual(other.LookAlikes)
        && network.Links.Any(link => (link.From, link.To) == (one.Id, other.Id) || (link.To, link.From) == (one.Id, other.Id));
}
