using System.Collections.Immutable;
using System.CommandLine;
using System.Text;
using LeakLoc.Cli.Commands;
using LeakLoc.Fieldwork;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Options;

/// <summary>What is known of a leak's place before the readings are seen.</summary>
internal sealed class PriorOptions
{
    private readonly Option<string[]> _within = Files("--within", "Search only here: a list of IDs, or a GeoJSON polygon.");
    private readonly Option<string[]> _exclude = Files("--exclude", "What has been searched in vain: a list of IDs, or a GeoJSON polygon.");
    private readonly Option<string> _prior = new("--prior")
    {
        HelpName = "length|places|F",
        Description = "For bayes: weigh the places by their length, all alike, or further by a file of IDs and weights. "
            + "[default: pipes by length up to 100 m]",
    };

    public IEnumerable<Symbol> Symbols => [_within, _exclude, _prior];

    public bool HasWeights(Arguments arguments) => arguments.Has(_prior);

    public PlacePrior Read(Job job, Network network, SearchOptions options, Encoding? encoding)
    {
        var (arguments, kind) = (job.Arguments, options.Candidates);
        var prior = arguments.Text(_prior) switch
        {
            null => options.Prior,
            var word when word.Equals("length", StringComparison.OrdinalIgnoreCase) => options.Prior with { ByLength = true },
            var word when word.Equals("places", StringComparison.OrdinalIgnoreCase) => options.Prior with { ByLength = false },
            var word when !Path.Exists(word) && !Path.HasExtension(word) => throw new UsageException(
                $"'{word}' is not a value for {_prior.Name}. {Wording.Suggest(word, ["length", "places"])}Give length, places or a file."),
            var path => options.Prior with { Weights = Noted(PlaceList.ReadWeights(path, network, kind, encoding)).Weights },
        };
        prior = arguments.Has(_within) ? prior.Within(arguments.All(_within).SelectMany(path => Ids(path, isExcluded: false))) : prior;
        return prior.Excluding(arguments.All(_exclude).SelectMany(path => Ids(path, isExcluded: true)));

        PlaceList Noted(PlaceList list)
        {
            job.Terminal.Warn(list.Warnings);
            return list;
        }

        IEnumerable<string> Ids(string path, bool isExcluded) => Path.GetExtension(path).ToUpperInvariant() is ".GEOJSON" or ".JSON"
            ? InOutline(job, path, Outline.Read(path, network, kind, CrsOption.Read(job, network)), isExcluded)
            : Noted(PlaceList.ReadIds(path, network, kind, encoding)).Weights.Keys;
    }

    /// <summary>Which places are searched and how they are weighed; null if the user said nothing of either.</summary>
    public string? Describe(Arguments arguments, Network network, SearchOptions options)
    {
        var prior = options.Prior;
        string[] ids = options.Candidates == PlaceKind.Pipe
            ? [.. network.Links.OfType<Pipe>().Select(pipe => pipe.Id)]
            : [.. network.Nodes.OfType<Junction>().Select(junction => junction.Id)];
        int left = ids.Count(id => prior.Weights.GetValueOrDefault(id, prior.OtherWeight) > 0);
        bool hasFile = prior.Weights.Values.Any(weight => weight is not (0 or 1));
        string file = $"by {Path.GetFileName(arguments.Text(_prior))}";
        string weighed = prior.ByLength ?? options.Candidates == PlaceKind.Pipe ? $"weighed by length{(hasFile ? $" and {file}" : "")}"
            : hasFile ? $"weighed {file}" : "all alike";
        return !arguments.Has(_within) && !arguments.Has(_exclude) && !arguments.Has(_prior) ? null
            : $"{(left < ids.Length ? $"{left:N0} of " : "")}"
                + $"{Wording.Count(ids.Length, options.Candidates == PlaceKind.Pipe ? "pipe" : "junction")}, {weighed}";
    }

    // A place that is in doubt stays in the search.
    private static ImmutableArray<string> InOutline(Job job, string path, Outline outline, bool isExcluded)
    {
        if (outline.Unmapped.Length > 0)
        {
            string places = $"{Wording.Count(outline.Unmapped.Length, "place")} ({Wording.List(outline.Unmapped)})";
            job.Terminal.Warn([new Warning($"The model has no coordinates for {places}, so the outline does not rule them out.", path)]);
        }

        return isExcluded ? outline.Inside : [.. outline.Inside, .. outline.Crossing, .. outline.Unmapped];
    }

    private static Option<string[]> Files(string name, string description) =>
        new(name) { HelpName = "F...", Description = description, Arity = ArgumentArity.OneOrMore, AllowMultipleArgumentsPerToken = true };
}
