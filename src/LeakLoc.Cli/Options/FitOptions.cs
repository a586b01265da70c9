using System.CommandLine;
using System.Text;
using LeakLoc.Calibration;
using LeakLoc.Cli.Commands;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Options;

/// <summary>What a calibration may change, and which pipes are alike.</summary>
internal sealed class FitOptions
{
    // Each part's own word comes first, then its singular and the properties that it has in changes.csv.
    private static readonly (ModelParts Part, string[] Words)[] Parts =
    [
        (ModelParts.Roughness, ["roughness"]),
        (ModelParts.Demands, ["demands", "demand"]),
        (ModelParts.Patterns, ["patterns", "pattern"]),
        (ModelParts.Leakage, ["leakage", "emitters", "emitter"]),
        (ModelParts.Settings, ["settings", "setting", "speeds", "speed"]),
        (ModelParts.Sensors, ["sensors", "sensor", "offsets", "offset", "scales", "scale"]),
        (ModelParts.Statuses, ["statuses", "status", "loss"]),
        (ModelParts.Diameters, ["diameters", "diameter"]),
    ];

    private readonly Option<string> _fit = new("--fit")
    {
        HelpName = "WHAT[,WHAT...]",
        Description = $"What may change: {string.Join(", ", Words(ModelParts.All))}. [default: all]",
    };

    private readonly Option<string> _classes = new("--classes")
    {
        HelpName = "F",
        Description = "Pipe IDs, each with a class such as its material. [default: the pipes' tags, or else their roughness]",
    };

    public IEnumerable<Symbol> Symbols => [_fit, _classes];

    public static IEnumerable<string> Words(ModelParts parts) =>
        Parts.Where(each => parts.HasFlag(each.Part)).Select(each => each.Words[0]);

    public string? ClassesPath(Arguments arguments) => arguments.Text(_classes);

    public ModelParts Fit(Arguments arguments)
    {
        var parts = (arguments.Text(_fit) ?? "all").Split(',', StringSplitOptions.TrimEntries)
            .Aggregate(ModelParts.None, (some, word) => some | PartOf(word));
        return arguments.Has(_classes) && !parts.HasFlag(ModelParts.Roughness)
            ? throw new UsageException("--classes groups the pipes' roughness, which is not fitted. Add roughness to --fit.")
            : parts;
    }

    /// <summary>Reads the file of classes, and passes on its warnings. Null if none was named.</summary>
    public PipeClassList? Classes(Job job, Network network, Encoding? encoding)
    {
        var list = ClassesPath(job.Arguments) is { } path ? PipeClassList.Read(path, network, encoding) : null;
        job.Terminal.Warn(list?.Warnings ?? []);
        return list;
    }

    private ModelParts PartOf(string word)
    {
        var part = Parts.Append((Part: ModelParts.All, Words: ["all"]))
            .FirstOrDefault(each => each.Words.Contains(word, StringComparer.OrdinalIgnoreCase)).Part;
        return part != ModelParts.None ? part : throw new UsageException(
            $"'{word}' is not a value for {_fit.Name}. {Wording.Suggest(word, Parts.SelectMany(each => each.Words))}"
            + $"Give some of {string.Join(", ", Words(ModelParts.All))}, with commas between them.");
    }
}
