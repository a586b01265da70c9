using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Cli.Output;

/// <summary>Puts one finding into words: what it is, how large, and where to look.</summary>
internal sealed class FindingText(Finding finding, Network network, UnitSystem units)
{
    private const int NamedPlaces = 5;

    private FindingPlace Likeliest => finding.Places[0];

    private bool IsFlow => finding.Cause is Cause.Leak or Cause.Draw or Cause.Repair;

    /// <summary>Its cause in a word or three.</summary>
    public string Noun => finding.Cause switch
    {
        Cause.Leak => "leak",
        Cause.ShutLink => "shut pipe or valve",
        Cause.OpenedLink => "pipe or valve left open",
        Cause.Sensor or Cause.Draw or Cause.Repair or Cause.Unexplained => AlarmText.Noun(finding.Cause),
        _ => "changed " + string.Join(" or ", finding.Places
            .Select(place => place.Kind == ElementKind.Node ? "source head" : IsPump(place) ? "pump speed" : "valve setting").Distinct()),
    };

    /// <summary>Such as <c>a leak of 4 L/s</c>.</summary>
    public string Title => IsFlow ? $"a {Noun} of {Size(Likeliest)}" : $"a {Noun}";

    /// <summary>The size of its search area.</summary>
    public string Area => finding.Ranking is { } ranking ? LeakText.Area(ranking, units) : Wording.Count(finding.Places.Length, "place");

    /// <summary>Such as <c>valve V3</c>.</summary>
    public string Name(FindingPlace place) => place.Kind switch
    {
        ElementKind.Sensor => $"sensor {place.Id}",
        ElementKind.Node => $"{Format.Noun(network.FindNode(place.Id))} {place.Id}",
        _ => $"{Format.Noun(network.FindLink(place.Id))} {place.Id}",
    };

    /// <summary>A leak's flow or a change, with its unit; empty for a link that was shut or opened.</summary>
    public string Size(FindingPlace place) =>
        place.Size is { } size ? (size > 0 && !IsFlow ? "+" : "") + Amount(place, size) : "";

    /// <summary>Where it is and what to search. The other cause that it may have is not among them.</summary>
    public IEnumerable<string> Sentences()
    {
        var sentences = finding.Ranking is { } ranking ? LeakText.Sentences(ranking, network, units)
            : finding.Cause == Cause.Unexplained
            ? [$"It shows most at {Wording.List([.. finding.Places.Select(place => place.Id)], NamedPlaces)}."]
            : Likeliest is { Kind: ElementKind.Sensor, Size: null } ? []
            : OfOtherCause();
        return finding.Description is { } description ? sentences.Prepend(description) : sentences;
    }

    private IEnumerable<string> OfOtherCause()
    {
        string ends = Likeliest.Kind == ElementKind.Link && network.FindLink(Likeliest.Id) is { } link
            ? $", between {link.From} and {link.To}"
            : "";
        yield return $"The likeliest place is {Name(Likeliest)}{ends}.";
        if (!IsFlow && Likeliest is { Size: { } size, SizeLow: { } low, SizeHigh: { } high })
        {
            (low, high) = size < 0 ? (-high, -low) : (low, high);
            string amount = Amount(Likeliest, Math.Abs(size)), range = $"({Amount(Likeliest, low)} to {Amount(Likeliest, high)})";
            string what = Likeliest.Kind == ElementKind.Node ? "head" : IsPump(Likeliest) ? "speed" : "setting";
            yield return finding.Cause == Cause.Sensor
                ? $"It reads {amount} too {(size < 0 ? "low" : "high")} {range}."
                : $"Its {what} is {(size < 0 ? "down" : "up")} by {amount} {range}.";
        }

        if (finding.Places.Length > 1)
        {
            var named = finding.Places.Take(NamedPlaces).Select(place =>
                $"{Name(place)} ({Format.Chance(place.Probability)}{(place.Size is null || IsFlow ? "" : $", changed by {Size(place)}")})");
            string more = finding.Places.Length > NamedPlaces ? $" and {finding.Places.Length - NamedPlaces} more" : "";
            yield return $"Check {Area}: {string.Join(", ", named)}{more}.";
        }
    }

    private bool IsPump(FindingPlace place) => place.Kind == ElementKind.Link && network.FindLink(place.Id) is Pump;

    private string Amount(FindingPlace place, double size) =>
        place.SizeKind is { } kind ? Format.In(Format.UnitOf(kind, units), size, IsFlow ? 3 : 2)
        : IsPump(place) || place.Kind == ElementKind.Sensor ? Format.Percent(size)
        : Format.Number(size, 2);
}
