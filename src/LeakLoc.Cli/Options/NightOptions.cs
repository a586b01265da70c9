using System.CommandLine;
using System.Text;
using LeakLoc.Cli.Commands;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Placement;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Options;

/// <summary>What a crew has for one night, and its limits.</summary>
internal sealed class NightOptions
{
    private const int MostLoggers = 100;
    private const int MostClosures = 200;

    private readonly Option<string> _loggers = new(
        "--loggers")
    { HelpName = "N", Required = true, Description = "How many pressure loggers can be moved." };
    private readonly Option<string> _among = new(
        "--among")
    { HelpName = "F", Description = "A list of the junctions at which a logger may stand. [default: all]" };
    private readonly Option<string> _closures = new(
        "--closures")
    { HelpName = "N", Description = "The most valves to shut, each once. [default: 0]" };
    private readonly Option<string> _valves = new("--valves") { HelpName = "F", Description = "A list of the links that can be shut." };
    private readonly Option<string> _protect = new(
        "--protect")
    { HelpName = "F", Description = "A list of the junctions that must keep their water." };
    private readonly Option<string> _outage = new(
        "--longest-outage")
    { HelpName = "T", Description = "The longest that anyone is without water. [default: 30min]" };
    private readonly Option<string> _from = new(
        "--shut-from")
    { HelpName = "T", Description = "The time of day from which valves may be shut. [default: 1:00]" };
    private readonly Option<string> _to = new(
        "--shut-to")
    { HelpName = "T", Description = "The time of day by which all are open again. [default: 5:00]" };

    public IEnumerable<Symbol> Symbols => [_loggers, _among, _closures, _valves, _protect, _outage, _from, _to];

    public NightRequest Read(Job job, Network network, Encoding? encoding)
    {
        var (arguments, usual) = (job.Arguments, new NightRequest());
        int closures = (int)(arguments.Whole(_closures, 0, MostClosures) ?? 0);
        if (closures > 0 ? !arguments.Has(_valves) : arguments.Has(_valves) && !arguments.Has(_closures))
        {
            throw new UsageException("--closures and --valves go together: how many valves may be shut, and a list of those that can be.");
        }

        return new NightRequest
        {
            Loggers = (int)(arguments.Whole(_loggers, 0, MostLoggers) ?? 0),
            Among = Junctions(_among),
            Closures = closures,
            Valves = arguments.Text(_valves) is { } valves ? Noted(PlaceList.ReadLinks(valves, network, encoding)) : [],
            Protected = Junctions(_protect) ?? [],
            LongestOutage = arguments.Time(_outage) ?? usual.LongestOutage,
            From = arguments.Time(_from) ?? usual.From,
            To = arguments.Time(_to) ?? usual.To,
        };

        string[]? Junctions(Option<string> option) =>
            arguments.Text(option) is { } path ? Noted(PlaceList.ReadIds(path, network, PlaceKind.Node, encoding)) : null;

        string[] Noted(PlaceList list)
        {
            job.Terminal.Warn(list.Warnings);
            return [.. list.Weights.Keys];
        }
    }
}
