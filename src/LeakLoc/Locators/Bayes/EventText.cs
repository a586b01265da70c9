using System.Globalization;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>Puts events into words, in the model's units.</summary>
internal static class EventText
{
    /// <summary>A phrase such as <c>a leak of 2.6 L/s near pipe P200</c>.</summary>
    public static string Describe(SearchContext context, Event happened)
    {
        var (element, kind) = FindingBuilder.KindsOf(context, happened.Hypothesis);
        var unit = kind?.UnitIn(context.Network.Units);
        string size = string.Create(
            CultureInfo.InvariantCulture, $"{Rounded(unit?.FromSi(Math.Abs(happened.Size)) ?? Math.Abs(happened.Size))} {unit}").TrimEnd();
        string id = happened.Hypothesis.Id;
        return happened.Cause switch
        {
            Cause.Leak => $"a leak of {size} near {(element == ElementKind.Pipe ? "pipe" : "junction")} {id}",
            Cause.ShutLink when happened.Hypothesis.Kind is DiameterEvents =>
                $"a {(happened.Hypothesis.Degree < 1 ? "narrower" : "wider")} pipe at or near {id}",
            Cause.ShutLink => $"a closure at or near {id}",
            Cause.OpenedLink => $"link {id} standing open",
            Cause.Sensor => $"sensor '{id}' reading {size} too {(happened.Size > 0 ? "high" : "low")}",
            _ => (element == ElementKind.Node ? "the head of source"
                    : context.Network.FindLink(id) is Pump ? "the speed of pump" : "the setting of valve")
                + $" {id} being {size} {(happened.Size > 0 ? "higher" : "lower")}",
        };
    }

    /// <summary>The check that shows whether an event which is no leak has happened.</summary>
    public static string HowToSettle(Event happened) => happened.Cause switch
    {
        Cause.ShutLink or Cause.OpenedLink => $"Checking the valves at {happened.Hypothesis.Id} would settle it.",
        Cause.Sensor => $"Checking sensor '{happened.Hypothesis.Id}' against a gauge would settle it.",
        _ => $"Reading or logging the setting of {happened.Hypothesis.Id} would settle it.",
    };

    public static string Capitalized(string text) => char.ToUpperInvariant(text[0]) + text[1..];

    public static string Percent(double chance) => string.Create(CultureInfo.InvariantCulture, $"{100 * chance:0}%");

    private static double Rounded(double value) =>
        double.Parse(value.ToString("G2", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
