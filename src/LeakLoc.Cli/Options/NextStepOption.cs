using System.CommandLine;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Placement;

namespace LeakLoc.Cli.Options;

/// <summary>Whether a search goes on to say where a logger should be moved.</summary>
internal sealed class NextStepOption
{
    private readonly Option<string> _option = new("--what-next")
    {
        HelpName = "yes|no",
        Description = "Say where a moved logger would shrink a large search area most. [default: yes for one case and one method]",
    };

    public Symbol Symbol => _option;

    public bool? Read(Arguments arguments) => arguments.Choice(_option, ("yes", true), ("no", false));

    /// <summary>The advice for each leak of a search that has any.</summary>
    public static List<NextStep> Find(Job job, SearchResult result)
    {
        try
        {
            return
            [
                .. from answer in result.Answers
                   from leak in LeaksOf(answer.Ranking)
                   let advice = LoggerAdvisor.Advise(result, leak.Ranking, job.Cancellation)
                   where advice is not null
                   select new NextStep(answer, leak.Finding, leak.Ranking.SearchArea.Length, advice),
            ];
        }
        catch (HydraulicException)
        {
            // The search ran the model under its readings, and stands even if the model cannot run by itself.
            job.Terminal.Warn([new Warning("The model does not converge without the readings, so no place for a logger is suggested.")]);
            return [];
        }
    }

    private static IEnumerable<(int? Finding, LeakRanking Ranking)> LeaksOf(LeakRanking ranking) =>
        ranking.Findings.Index().Where(each => each.Item.Ranking is not null)
            .Select(each => ((int?)(each.Index + 1), each.Item.Ranking ?? ranking)).DefaultIfEmpty((null, ranking));
}
