using System.CommandLine;
using System.Text;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Output;
using LeakLoc.Inp;
using LeakLoc.Model;

namespace LeakLoc.Cli.Options;

/// <summary>The model, and what may be changed in it from the command line.</summary>
/// <param name="withPeriod">Whether the command runs the model over a period of the user's choosing.</param>
/// <param name="leftOut">When the model may be left out, as a sentence; null if it never may.</param>
internal sealed class NetworkOptions(bool withPeriod, string? leftOut = null)
{
    private readonly Argument<string> _path = new("NET.inp")
    {
        Description = $"The EPANET model. {leftOut}".TrimEnd(),
        Arity = leftOut is null ? ArgumentArity.ExactlyOne : ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _encoding = new("--encoding")
    {
        HelpName = "NAME",
        Description = "The code page of input files that are not UTF-8 or UTF-16, such as gbk or cp1250. [default: Windows-1252]",
    };

    private readonly Option<string> _multiplier =
        new("--demand-multiplier") { HelpName = "X", Description = "Replaces the model's demand multiplier." };
    private readonly Option<string> _duration =
        new("--duration") { HelpName = "T", Description = "How long to run, such as 24:00 or 7d. [default: the model's]" };
    private readonly Option<string> _step =
        new("--step") { HelpName = "T", Description = "The time between results, such as 15min. [default: the model's]" };

    private readonly Option<string> _crs = CrsOption.Create();

    public IEnumerable<Symbol> Symbols =>
        withPeriod ? [_path, _duration, _step, _multiplier, _encoding, _crs] : [_path, _multiplier, _encoding, _crs];

    /// <summary>The options of a command that takes the model just as it is written.</summary>
    public IEnumerable<Symbol> AsWrittenSymbols => [_path, _encoding, _crs];

    /// <summary>The options of a command whose models are named in a file.</summary>
    public IEnumerable<Symbol> FileSymbols => [_encoding, _crs];

    public bool IsGiven(Arguments arguments) => arguments.Parsed.GetResult(_path) is { Tokens.Count: > 0 };

    public string PathOf(Arguments arguments) => arguments.Parsed.GetRequiredValue(_path);

    public bool HasStep(Arguments arguments) => arguments.Has(_step);

    /// <summary>The period of a study. Many models are saved as one instant, which makes loggers look far worse than they are.</summary>
    public string StudyPeriod(Arguments arguments, Network network) => Format.Period(network)
        + (network.Duration == TimeSpan.Zero && !arguments.Has(_duration) ? " (for a day of readings, give --duration 24:00)" : "");

    public Encoding? EncodingOf(Arguments arguments)
    {
        string? name = arguments.Text(_encoding);
        try
        {
            return name is null ? null : EncodingNames.Find(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new UsageException($"'{name}' is not a known encoding. Give a name such as gbk, shift_jis, windows-1250 or utf-8.");
        }
    }

    /// <summary>Reads the model, and passes on its warnings.</summary>
    public Network Read(Job job)
    {
        var arguments = job.Arguments;
        double? multiplier = arguments.Positive(_multiplier);
        var (duration, step) = withPeriod ? (arguments.Time(_duration), arguments.Time(_step, isStep: true)) : (null, null);
        var network = InpReader.Read(PathOf(arguments), EncodingOf(arguments));
        job.Terminal.Warn(network.Warnings);
        if (CrsOption.Read(job, network) is { Centre: var centre } placed)
        {
            job.Terminal.Notes.Add($"In {placed.System.Name}, the network lies around {centre.Latitude:0.0000}, {centre.Longitude:0.0000}");
        }

        return (multiplier is { } factor ? network.WithDemandMultiplier(factor) : network).WithPeriod(duration, step);
    }
}
