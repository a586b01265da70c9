using System.CommandLine;

namespace LeakLoc.Cli.Help;

/// <summary>Sorts a command's options under headings, with the few that most people need first.</summary>
/// <remarks>An option that is named nowhere here goes with the one that its command declares before it.</remarks>
internal static class OptionGroups
{
    private static readonly Dictionary<string, string> Usual = new()
    {
        ["inspect"] = "measurements sensors out",
        ["simulate"] = "leak sensors duration step out",
        ["sensitivity"] = "sensors leak-flow out",
        ["locate"] = "measurements sensors baseline from to crs out",
        ["detect"] = "measurements sensors inflow locate state crs out",
        ["watch"] = "measurements state time-zone value-column shard out",
        ["calibrate"] = "measurements sensors fit out",
        ["place"] = "count keep among leak-flow duration out",
        ["plan"] = "measurements sensors operations loggers closures valves leak-flow crs out",
        ["bench"] = "sensors method trials leak-flow duration out",
        ["merge"] = "out overwrite",
    };

    private static readonly (string Heading, string Names)[] Groups =
    [
        ("Readings",
            "measurements residuals sensors operations layout baseline start from to baseline-from baseline-to date-format time-zone "
            + "atmosphere"),
        ("The model, its map and its time steps", "duration step baseline-duration demand-multiplier encoding crs streets"),
        ("The leak that is sought", "candidates leak-flow leak-type by within exclude prior"),
        ("Methods", "method locator window confidence what-next fit classes"),
        ("Placing loggers", "count keep among blind-distance sensitivity-weight ratio-tolerance"),
        ("The night", "loggers closures valves protect longest-outage shut-from shut-to"),
        ("Trials", "trials exhaustive leak-at leak-position true-flow leak-start other-errors leaks shut-pipes background"),
        ("What the locators are told, and how they are scored", "flow-tolerance known-flow known-flow-offset within-hops within-distance"),
        ("Errors of the sensors", "sensor-noise residual-noise flow-noise level-noise sensor-offset sensor-resolution"),
        ("Errors of the model", "demand-noise pattern-noise demand-drift demand-bias demand-distribution noise-persistence roughness-bias"),
        ("Detectors", "inflow state deviations drift forgetting averaging false-alarm-rate split leak-sizes samples threshold"),
        ("Locators", "signature-threshold residual-threshold filter-order class-precision"),
        ("Long studies", "shard resume overwrite"),
        ("Output", "out units threads json quiet"),
    ];

    /// <summary>Every option once, under the headings that have any.</summary>
    public static IEnumerable<IGrouping<string, Option>> Of(Command command)
    {
        List<string> usual = [.. Usual.GetValueOrDefault(command.Name, "out").Split(' ')];
        var placed = new List<(int Group, int Order, Option Option)>();
        int group = 0;
        foreach (var option in command.Options)
        {
            string name = option.Name.TrimStart('-');
            group = Array.FindIndex(Groups, each => each.Names.Split(' ').Contains(name)) is >= 0 and int named ? named : group;
            placed.Add(option.Required || usual.Contains(name) ? (-1, usual.IndexOf(name), option) : (group, 0, option));
        }

        return placed.OrderBy(each => (each.Group, each.Order))
            .GroupBy(each => each.Group < 0 ? "Usual options" : Groups[each.Group].Heading, each => each.Option);
    }
}
