using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>One sensor's residuals at each instant, in SI, beside what the best candidate explains of them.</summary>
/// <param name="Sensor">The sensor.</param>
/// <param name="Measured">The residuals as the locator saw them; NaN where there was no reading.</param>
/// <param name="Fitted">The residuals that the best candidate would give.</param>
public sealed record SensorFit(Sensor Sensor, ImmutableArray<double> Measured, ImmutableArray<double> Fitted);

/// <summary>What one method made of one case.</summary>
/// <param name="Case">The case's name; empty where the readings have none.</param>
/// <param name="Method">The locator's name.</param>
/// <param name="Ranking">The candidates.</param>
/// <param name="Times">The instants, since the model's start.</param>
/// <param name="Fits">How well the best candidate explains each sensor at those instants.</param>
public sealed record Answer(string Case, string Method, LeakRanking Ranking, ImmutableArray<TimeSpan> Times, ImmutableArray<SensorFit> Fits)
{
    /// <summary>The date and time of the model's start, for dated readings.</summary>
    public DateTime? Start { get; init; }
}

/// <summary>The outcome of a search.</summary>
public sealed class SearchResult
{
    internal SearchResult(Network network, SearchOptions options, ImmutableArray<Answer> answers, ReadingsSummary readings) =>
        (Network, Options, Answers, Readings) = (network, options, answers, readings);

    /// <summary>The network that was searched.</summary>
    public Network Network { get; }

    /// <summary>The options in force, with the range of leak flows filled in.</summary>
    public SearchOptions Options { get; }

    /// <summary>An answer for each case and method, case by case.</summary>
    public ImmutableArray<Answer> Answers { get; }

    /// <summary>What was made of the readings.</summary>
    public ReadingsSummary Readings { get; }

    /// <summary>What was made of the baseline; null if there was none.</summary>
    public ReadingsSummary? Baseline { get; internal init; }

    /// <summary>How well each sensor has worked, in the readings and the baseline together.</summary>
    public ImmutableArray<SensorHealth> Health { get; internal init; } = [];

    /// <summary>The steps of any step test among the operations, where the readings are one case.</summary>
    public ImmutableArray<TestedSection> Steps { get; internal init; } = [];

    /// <summary>Everything that the user should know: of the readings, the baseline, the model's run and the answers.</summary>
    public ImmutableArray<Warning> Warnings { get; internal init; } = [];

    /// <summary>The ranking, where there is one case and one method.</summary>
    /// <exception cref="InvalidOperationException">There are several; see <see cref="Answers"/>.</exception>
    public LeakRanking Ranking => Answers.Length == 1
        ? Answers[0].Ranking
        : throw new InvalidOperationException("The search has several cases or methods. Take each one's ranking from Answers.");

    /// <summary>Where to search, where there is one case and one method.</summary>
    /// <exception cref="InvalidOperationException">There are several; see <see cref="Answers"/>.</exception>
    public SearchArea SearchArea => Ranking.SearchArea;
}
