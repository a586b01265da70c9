using System.CommandLine;
using System.Globalization;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Cli.Options;

internal delegate bool TryParser<T>(string text, out T value);

/// <summary>The values of options, each null if it was not given. One that cannot be read is a usage error that shows a good one.</summary>
internal sealed record Arguments(ParseResult Parsed)
{
    // In m and m³/s. No network comes near these, and far beyond them variances overflow.
    private const double LargestPressure = 1e5;
    private const double SmallestFlow = 1e-12;
    private const double LargestFlow = 1e4;

    /// <summary>Whether bare numbers and results are in m and L/s instead of the network's units.</summary>
    public bool UseSi { get; init; }

    public static T Parse<T>(string name, string text, TryParser<T> parser, string expected) =>
        parser(text, out var value) ? value : throw new UsageException($"'{text}' is not a value for {name}. Give {expected}.");

    public static bool IsRealistic(FlowRange flows) => flows.Min >= SmallestFlow && flows.Max >= flows.Min && flows.Max <= LargestFlow;

    public UnitSystem UnitsOf(Network network) => UseSi ? UnitSystem.Si : network.Units;

    public string? Text(Option<string> option) => Parsed.GetValue(option);

    /// <summary>A path that need not exist yet. An empty one is most often a script's variable that was never set.</summary>
    public string? NewPath(Option<string> option) => Text(option) is { } text && string.IsNullOrWhiteSpace(text)
        ? throw new UsageException($"{option.Name} is empty. Give it a path, or leave it out.")
        : Text(option);

    public string[] All(Option<string[]> option) => Parsed.GetValue(option) ?? [];

    public bool Has(Option option) => Parsed.GetResult(option) is { Implicit: false };

    public T? Value<T>(Option<string> option, TryParser<T> parser, string expected)
        where T : struct => Text(option) is { } text ? Parse(option.Name, text, parser, expected) : null;

    public T? Choice<T>(Option<string> option, params (string Word, T Value)[] choices)
        where T : struct => Text(option) is { } text ? Choose(option.Name, text, choices) : null;

    public static T Choose<T>(string name, string text, params IReadOnlyList<(string Word, T Value)> choices)
    {
        foreach (var (word, value) in choices)
        {
            if (word.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase))
            {
                return value;
            }
        }

        var words = choices.Select(choice => choice.Word).ToList();
        throw new UsageException(
            $"'{text}' is not a value for {name}. {Wording.Suggest(text, words)}Give one of {string.Join(", ", words)}.");
    }

    public long? Whole(Option<string> option, long least, long most) => Value(
        option,
        (string text, out long value) =>
            long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out value) && value >= least && value <= most,
        most == long.MaxValue ? $"a whole number, {least} or more" : $"a whole number from {least} to {most}");

    public double? Positive(Option<string> option) => Value(
        option,
        (string text, out double value) =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && value is > 0 and < 1e12,
        "a number above zero, with a decimal point");

    /// <summary>A share from 0 to 100%. A bare 20 is more likely a forgotten sign than 2000%, so it is refused.</summary>
    public double? Share(Option<string> option) =>
        Value(option, (string text, out double value) => Quantity.TryParseShare(text, out value) && value is >= 0 and <= 1,
            "a share up to 100%, such as 20% or 0.2");

    /// <summary>A share that is neither 0 nor 100%.</summary>
    public double? Probability(Option<string> option) =>
        Value(option, (string text, out double value) => Quantity.TryParseShare(text, out value)
            && value is > 0 and < 1, "a share between 0 and 100%, such as 90%");

    public double? Pressure(Option<string> option, UnitSystem units, bool aboveZero = false) => Value(
        option,
        (string text, out double value) => Quantity.TryParsePressure(text, units, out value)
            && (aboveZero ? value > 0 : value >= 0) && value <= LargestPressure,
        $"a realistic pressure {(aboveZero ? "above zero" : "that is not negative")}, such as 0.05m or 0.1psi");

    public double? Length(Option<string> option, UnitSystem units) =>
        Value(option, (string text, out double value) => Quantity.TryParseLength(text, units, out value) && value >= 0,
            "a length, such as 0.01m or 300ft");

    public FlowRange? Flows(Option<string> option, UnitSystem units) => Value(
        option,
        (string text, out FlowRange value) => Quantity.TryParseFlowRange(text, units, out value) && IsRealistic(value),
        "a realistic flow above zero or a range of them, such as 5L/s or 2..8L/s");

    /// <param name="option">The option.</param>
    /// <param name="isStep">Whether it must be a second or more.</param>
    public TimeSpan? Time(Option<string> option, bool isStep = false) => Value(
        option,
        (string text, out TimeSpan value) => Quantity.TryParseTime(text, out value) && value >= TimeSpan.FromSeconds(isStep ? 1 : 0),
        isStep ? "a time of a second or more, such as 1:00 or 15min" : "a time, such as 24:00, 90min or 7d");
}
