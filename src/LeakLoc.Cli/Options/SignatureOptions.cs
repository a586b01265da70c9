using System.CommandLine;
using LeakLoc.Cli.Commands;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Options;

/// <summary>What kind of leak is looked for, and how its effect is computed.</summary>
internal sealed class SignatureOptions
{
    private readonly Option<string> _by = new("--by")
    {
        HelpName = "analytic|perturbation",
        Description = "Signatures as derivatives, or by simulating a nominal leak at each candidate. [default: analytic]",
    };

    private readonly Option<string> _candidates =
        new("--candidates") { HelpName = "nodes|pipes", Description = "Where a leak may be. [default: pipes]" };
    private readonly Option<string> _flow = new("--leak-flow")
    {
        HelpName = "Q|Q..Q",
        Description =
            "The leak's flow or its range, such as 2..8L/s. The nominal leak is its geometric middle. [default: 0.2% to 30% of the mean demand]",
    };

    private readonly Option<string> _type = new("--leak-type")
    {
        HelpName = "fixed|orifice",
        Description = "Whether the leak's flow is steady or follows the pressure. [default: fixed; for bayes, orifice]",
    };

    public static (string, LeakType)[] LeakTypes => [("fixed", LeakType.Fixed), ("orifice", LeakType.Orifice)];

    public IEnumerable<Symbol> Symbols => [_candidates, _flow, _type, _by];

    public SearchOptions Read(Job job, UnitSystem units) => new()
    {
        Signatures = job.Arguments.Choice(_by, ("analytic", SignatureMethod.Analytic), ("perturbation", SignatureMethod.Perturbation))
            ?? SignatureMethod.Analytic,
        Candidates = job.Arguments.Choice(_candidates, ("nodes", PlaceKind.Node), ("pipes", PlaceKind.Pipe)) ?? PlaceKind.Pipe,
        LeakFlow = job.Arguments.Flows(_flow, units),
        LeakType = job.Arguments.Choice(_type, LeakTypes),
        Threads = job.Threads,
    };
}
