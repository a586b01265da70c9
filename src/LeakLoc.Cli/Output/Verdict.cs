using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Cli.Output;

/// <summary>What an answer amounts to. The terminal, the report and the crew's sheets all tell it this way.</summary>
internal sealed class Verdict(Answer answer, Network network, UnitSystem units)
{
    private LeakRanking Ranking => answer.Ranking;

    /// <summary>Whether no leak is likelier than a leak. Something else may still have changed.</summary>
    public bool IsClear => Ranking.NoLeakProbability >= 0.5;

    /// <summary>The findings, where they are told one by one: none if the only one is a leak, which is then the whole answer.</summary>
    public IReadOnlyList<Finding> Numbered => Ranking.Findings is [{ Cause: Cause.Leak }] ? [] : Ranking.Findings;

    /// <summary>Whether the answer's own ranking is told. It is not where a numbered finding repeats it, or where no leak shows.</summary>
    public bool TellsRanking => !IsClear && !Numbered.Any(finding => finding.Cause == Cause.Leak);

    /// <summary>The other cause that a lone leak may have.</summary>
    public string? Alternative => Ranking.Findings is [{ Cause: Cause.Leak } only] ? only.Alternative : null;

    /// <summary>All that comes before the numbered findings.</summary>
    public IEnumerable<string> Sentences()
    {
        if (Ranking.NoLeakProbability is { } none)
        {
            int leaks = Ranking.Findings.Count(finding => finding.Cause == Cause.Leak);
            string said = none switch
            {
                < 0.2 when leaks > 1 => $"There seem to be {leaks} leaks",
                < 0.01 => "There is a leak",
                < 0.2 => "There is probably a leak",
                < 0.5 => "The readings hint at a leak, but ordinary errors could explain them",
                _ => "No leak shows in these readings",
            };
            yield return $"{said} (chance of none: {Format.Chance(none)}).";
        }

        if (IsClear && Ranking.DetectableFlow is { } flows)
        {
            yield return Detectable(flows);
        }

        foreach (string sentence in TellsRanking ? LeakText.Sentences(Ranking, network, units) : [])
        {
            yield return sentence;
        }

        if (Ranking.Findings is [{ Cause: Cause.Leak, Description: { } description }])
        {
            yield return description;
        }

        if (Numbered.Any(finding => finding.Cause != Cause.Leak))
        {
            yield return IsClear ? "Something else has changed." : "Something else has changed too.";
        }

        if (Ranking.Onset is { } onset && (!IsClear || Numbered.Count > 0))
        {
            yield return $"{(Numbered.Count == 0 ? "It seems to have opened" : "The change seems to have come")} "
                + $"at about {Format.Time(onset, answer.Start)}.";
        }
    }

    private string Detectable(FlowRange flows)
    {
        string places = $"{LeakText.Noun(Ranking.Best)}s";
        return !double.IsFinite(flows.Min) ? $"But these sensors would miss a leak of any size at most {places}."
            : $"A leak of {Format.In(units.Flow, flows.Min, 2)} would have shown at half of the {places}"
                + (double.IsFinite(flows.Max) ? $", and one of {Format.In(units.Flow, flows.Max, 2)} at nine in ten." : ".");
    }
}
