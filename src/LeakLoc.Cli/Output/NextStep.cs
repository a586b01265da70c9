using System.Text.Json.Nodes;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Placement;

namespace LeakLoc.Cli.Output;

/// <summary>Where to move a logger for one leak of an answer, in words and as JSON.</summary>
/// <param name="Answer">The answer.</param>
/// <param name="Finding">The leak's number among its findings, from 1; null where it has no finding of a leak.</param>
/// <param name="Length">The search area's present length, in m.</param>
/// <param name="Advice">What would shrink it.</param>
internal sealed record NextStep(Answer Answer, int? Finding, double Length, LoggerAdvice Advice)
{
    // A forecast is good to two digits at best.
    private const int Digits = 2;

    /// <param name="units">The units of the lengths.</param>
    /// <param name="withCase">Whether it is told among those of other answers.</param>
    public string Text(UnitSystem units, bool withCase = false)
    {
        string?[] owners =
        [
            withCase ? Answer.Case.Length > 0 ? $"case {Answer.Case}" : Answer.Method : null,
            Answer.Ranking.Findings.Length > 1 && Finding is not null ? $"finding {Finding}" : null,
        ];
        string owner = string.Join(", ", owners.OfType<string>());
        var first = Advice.Moves[0];
        return $"What next{(owner.Length > 0 ? $" for {owner}" : "")}: a logger at junction {first.Junction} could shrink the search "
            + $"from {Format.Distance(units, Length)} to about {Rough(first)}"
            + (Advice.Moves is [_, var second] ? $", and a second at {second.Junction} to about {Rough(second)}." : ".")
            + (Advice.LeastUseful is { } spare ? $" Of the present loggers, {spare.Name} matters least for this leak." : "");

        string Rough(LoggerMove move)
        {
            double length = Math.Max(units.Length.FromSi(move.ExpectedLength), 1);
            double step = Math.Pow(10, Math.Floor(Math.Log10(length)) + 1 - Digits);
            return Format.Distance(units, units.Length.ToSi(Math.Round(length / step) * step));
        }
    }

    public JsonObject Json(UnitSystem units) => new()
    {
        ["case"] = Answer.Case,
        ["method"] = Answer.Method,
        ["finding"] = Finding,
        ["length"] = Summary.Number(units.Length.FromSi(Length)),
        ["moves"] = Summary.List(Advice.Moves, move => new JsonObject
        {
            ["junction"] = move.Junction,
            ["expected_length"] = Summary.Number(units.Length.FromSi(move.ExpectedLength)),
        }),
        ["least_useful"] = Advice.LeastUseful?.Name,
    };
}
