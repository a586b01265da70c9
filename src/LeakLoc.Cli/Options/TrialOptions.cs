using System.CommandLine;
using System.Text.RegularExpressions;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Options;

/// <summary>How many trials a study has, and what happens in them.</summary>
internal sealed partial class TrialOptions
{
    private readonly Option<string> _trials = new("--trials")
    {
        HelpName = "N",
        Description = "The number of trials. [default with --exhaustive: one round]",
    };
    private readonly Option<string> _seed =
        new("--seed") { HelpName = "N", Description = "The same seed gives the same trials. [default: 1]" };
    private readonly Option<bool> _exhaustive = new("--exhaustive")
    {
        Description = "Take every place, listed flow and listed start in turn, not at random.",
    };
    private readonly Option<string> _places = new("--leak-at")
    {
        HelpName = "nodes|pipes",
        Description = "Where the real leaks are. [default: as --candidates]",
    };
    private readonly Option<string> _position = new("--leak-position")
    {
        HelpName = "%",
        Description = "How far along its pipe a real leak lies. [default: anywhere]",
    };
    private readonly Option<string> _flows = new("--true-flow")
    {
        HelpName = "Q..Q|Q,Q...",
        Description =
            "The real leaks' flows: a range, drawn evenly in the logarithm, or a list such as 20,40,60L/s. [default: as --leak-flow]",
    };

    private readonly Option<string> _tolerance = new("--flow-tolerance")
    {
        HelpName = "%",
        Description = "How far a real flow may be off the chosen one, either way. [default: 0%]",
    };
    private readonly Option<string> _starts = new("--leak-start")
    {
        HelpName = "T..T|T,T...",
        Description = "When the real leaks begin: a range or a list. [default: 0:00]",
    };
    private readonly Option<string> _others = new("--other-errors")
    {
        HelpName = "default|none",
        Description = "Whether errors that are not given have their default size or are zero. [default: default]",
    };

    public IEnumerable<Symbol> Symbols => [_trials, _seed, _exhaustive, _places, _position, _flows, _tolerance, _starts, _others];

    /// <summary>Null for one exhaustive round.</summary>
    public long? Trials(Arguments arguments) => arguments.Whole(_trials, 1, LocatingStudy.MaxTrials)
        ?? (arguments.Parsed.GetValue(_exhaustive) ? null : throw new UsageException(
            "Give the number of trials, such as --trials 1000, or --exhaustive."));

    public long Seed(Arguments arguments) => arguments.Whole(_seed, 0, long.MaxValue) ?? 1;

    /// <summary>The sizes of the errors that are not given.</summary>
    public ErrorModel OtherErrors(Arguments arguments) =>
        arguments.Choice(_others, ("default", false), ("none", true)) == true ? ErrorModel.None : ErrorModel.Default;

    public LeakPlan Leaks(Arguments arguments, UnitSystem units) => new()
    {
        Exhaustive = arguments.Parsed.GetValue(_exhaustive),
        Places = arguments.Choice(_places, ("nodes", PlaceKind.Node), ("pipes", PlaceKind.Pipe)),
        Position = arguments.Share(_position),
        FlowTolerance = arguments.Share(_tolerance) is not 1 and var share
            ? share ?? 0
            : throw new UsageException($"{_tolerance.Name} must be below 100%."),
        Flows = List(
            arguments,
            _flows,
            (string text, out FlowRange range) => Quantity.TryParseFlowRange(text, units, out range) && Arguments.IsRealistic(range),
            "realistic flows above zero, such as 2..8L/s or 20,40,60L/s"),
        Starts = List<TimeRange>(arguments, _starts, TryParseTimes, "times, such as 0:00..12:00 or 4:00,9:00"),
    };

    // As in a range, the last unit serves for the bare numbers before it.
    private static T[] List<T>(Arguments arguments, Option<string> option, TryParser<T> parser, string expected)
    {
        string[] items = arguments.Text(option)?.Split(',', StringSplitOptions.TrimEntries) ?? [];
        return [.. items.Select(item => Arguments.Parse(option.Name, WithUnit(item, items[^1]), parser, expected))];
    }

    private static string WithUnit(string item, string last) =>
        item is [.., >= '0' and <= '9'] && !item.Contains(':') ? item + LastUnit().Match(last).Groups[1].Value : item;

    private static bool TryParseTimes(string text, out TimeRange range)
    {
        string[] ends = text.Split("..");
        bool read = Quantity.TryParseTime(WithUnit(ends[0], ends[^1]), out var from) & Quantity.TryParseTime(ends[^1], out var to);
        range = new TimeRange(from, to);
        return read && ends.Length <= 2 && from <= to;
    }

    [GeneratedRegex(@"^(?:.*\.\.)?[0-9.]+(?:[eE][+-]?[0-9]+)?\s*([A-Za-z][^.]*)?$")]
    private static partial Regex LastUnit();
}
