using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace LeakLoc.Cli.Tests;

/// <summary>
/// Runs the manual: each <c>leakloc</c> line in an <c>sh</c> block, each <c>csharp</c> block, and each command's example.
/// </summary>
/// <remarks>A <c>console</c> block holds what needs a cluster, or files that are not in the repository, and is not run.</remarks>
[Collection(nameof(ManualTests))]
[CollectionDefinition(nameof(ManualTests), DisableParallelization = true)]
public sealed partial class ManualTests : IDisposable
{
    // What the manual's code may take for granted.
    private const string Prelude = """
        global using System;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using LeakLoc.Calibration;
        global using LeakLoc.Detectors;
        global using LeakLoc.Districts;
        global using LeakLoc.Hydraulics;
        global using LeakLoc.Inp;
        global using LeakLoc.Input;
        global using LeakLoc.Locators;
        global using LeakLoc.Model;
        global using LeakLoc.Placement;
        global using LeakLoc.Readings;
        global using LeakLoc.Reports;
        global using LeakLoc.Sensitivity;
        global using LeakLoc.Studies;
        global using Given;
        global using static Given.Town;

        namespace Given;

        static class Town
        {
            public static readonly Network network = InpReader.Read("networks/town.inp");
            public static readonly SensorList sensors = SensorsCsv.Read("samples/town/sensors.csv", network);
            public static readonly ReadingSet readings = ReadingsCsv.Read("samples/town/leak.csv", network, new() { Sensors = sensors });
            public static readonly ReadingSet baseline = ReadingsCsv.Read(
                "samples/town/baseline.csv", network, new() { Sensors = sensors });
        }

        class MyLocator : ILeakLocator
        {
            public string Name => "mine";

            public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation) =>
                new PipeWlsLocator().Locate(problem, cancellation);
        }
        """;

    private static readonly MetadataReference[] References =
    [
        .. $"{AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")}".Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path) is "LeakLoc.dll"
                || Path.GetFileName(path).StartsWith("System.", StringComparison.Ordinal))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    private readonly TempFolder _clone = new();
    private readonly string _before = Environment.CurrentDirectory;

    public ManualTests()
    {
        string[] folders = ["networks", "samples/town", "samples/hanoi", "samples/survey", "samples/districts", "samples/studies"];
        foreach (string file in folders.SelectMany(Files))
        {
            string copy = _clone.PathOf(Path.GetRelativePath(Repository.Root, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy) ?? "");
            File.Copy(file, copy);
        }

        Environment.CurrentDirectory = _clone.Root;
    }

    public static TheoryData<string> Pages =>
    [
        .. Files("docs").Select(path => $"docs/{Path.GetFileName(path)}").Order(),
        "README.md", "samples/README.md", "networks/README.md", "src/LeakLoc/PACKAGE.md",
    ];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Its_commands_and_code_run_and_its_links_lead_somewhere(string page)
    {
        string text = File.ReadAllText(Repository.PathOf(page)).ReplaceLineEndings("\n");
        foreach (Match block in Block().Matches(text))
        {
            if (block.Groups[1].Value == "csharp")
            {
                RunCode(block.Groups[2].Value);
            }
            else
            {
                RunCommands(block.Groups[2].Value);
            }
        }

        string folder = Path.GetDirectoryName(Repository.PathOf(page)) ?? "";
        Link().Matches(text).Where(link => !Leads(Path.Combine(folder, link.Groups[1].Value), link.Groups[2].Value))
            .Select(link => link.Value).Should().BeEmpty();

        static bool Leads(string file, string anchor) => Path.Exists(file) && (anchor.Length == 0 || File.ReadLines(file).Any(line =>
            line.StartsWith('#') && anchor == string.Concat(line.TrimStart('#', ' ')
                .Where(letter => char.IsLetterOrDigit(letter) || letter is ' ' or '-').Select(char.ToLowerInvariant)).Replace(' ', '-')));
    }

    [Fact]
    public void Every_command_has_an_example_that_runs_and_a_row_in_the_manual()
    {
        string[] commands = [.. Command().Matches(ToolRun.Done("--help").Out.Split("Commands:")[1]).Select(match => match.Groups[1].Value)];
        commands.Should().Contain(["inspect", "locate", "merge"]);
        foreach (string command in commands)
        {
            string example = ToolRun.Done(command, "--help").Out.Split("Example:")[1].Trim();
            example.Should().StartWith($"leakloc {command} ");
            File.ReadAllText(Repository.PathOf("docs/commands.md")).Should().Contain($"`{command}`");
            if (command == "merge")
            {
                const string Shard = "leakloc bench networks/hanoi.inp --sensors all --method angle --trials 16";
                RunCommands($"{Shard} --shard 1/2 --out out/shard-1\n{Shard} --shard 2/2 --out out/shard-2");
            }

            RunCommands(example);
        }
    }

    public void Dispose()
    {
        Environment.CurrentDirectory = _before;
        _clone.Dispose();
    }

    private static string[] Files(string folder) => Directory.GetFiles(Repository.PathOf(folder));

    private static void RunCommands(string script)
    {
        foreach (string line in script.Replace("\\\n", " ", StringComparison.Ordinal).Split('\n'))
        {
            if (line.StartsWith("leakloc ", StringComparison.Ordinal))
            {
                ToolRun.Done([.. System.CommandLine.Parsing.CommandLineParser.SplitCommandLine(line).Skip(1)]);
            }
        }
    }

    private static void RunCode(string code)
    {
        // A block that only declares a type is compiled as a library.
        bool isProgram = !code.StartsWith("sealed class", StringComparison.Ordinal);

        // A block with usings of its own must work as the whole of a new console project.
        string prelude = code.StartsWith("using LeakLoc", StringComparison.Ordinal) ? "global using System;" : Prelude;
        using var image = new MemoryStream();
        var options = new CSharpCompilationOptions(isProgram ? OutputKind.ConsoleApplication : OutputKind.DynamicallyLinkedLibrary);
        var built = CSharpCompilation.Create(
            $"Manual{Guid.NewGuid():N}", [CSharpSyntaxTree.ParseText(code), CSharpSyntaxTree.ParseText(prelude)], References, options)
            .Emit(image);
        built.Diagnostics.Where(each => each.Severity == DiagnosticSeverity.Error).Select(each => each.ToString()).Should()
            .BeEmpty("of {0}", code);
        Assembly.Load(image.ToArray()).EntryPoint?.Invoke(null, [Array.Empty<string>()]);
    }

    [GeneratedRegex(@"^```(sh|csharp)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]+)#?([^)]*)\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"^  (\w+) ", RegexOptions.Multiline)]
    private static partial Regex Command();
}
