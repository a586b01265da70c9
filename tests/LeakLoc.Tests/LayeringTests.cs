using System.Text.RegularExpressions;
using LeakLoc.Model;
using Microsoft.CodeAnalysis.CSharp;

namespace LeakLoc.Tests;

public sealed class LayeringTests
{
    private static readonly string[] Folders =
    [
        "Input", "Numerics", "Model", "Geography", "Inp", "Hydraulics", "Readings", "Sensitivity", "Inference", "Locators", "Detectors",
        "Placement", "Calibration", "Studies", "Districts", "Fieldwork", "Reports",
    ];

    private static readonly string Library = Repository.PathOf("src/LeakLoc");

    [Fact]
    public void Every_folder_has_a_place_in_the_order() =>
        Sources().Select(source => source.Folder).Distinct().Should().BeSubsetOf(Folders);

    [Fact]
    public void Every_file_is_in_the_namespace_of_its_folder() =>
        Sources().Where(source => !Regex.IsMatch(source.Code, $@"^namespace LeakLoc\.{source.Folder}[.;]", RegexOptions.Multiline))
            .Select(source => source.Path).Should().BeEmpty();

    [Fact]
    public void A_folder_uses_only_those_before_it()
    {
        var types = typeof(Network).Assembly.GetTypes().Where(type => !type.IsNested)
            .ToLookup(type => type.Namespace, type => Regex.Escape(type.Name));

        // A sibling namespace is reached by its full name, or by its last part before one of its types.
        var uses = Folders.ToDictionary(
            folder => folder,
            folder => new Regex(
                $@"\bLeakLoc\.{folder}\b|(?<![.\w]){folder}\.({string.Join('|', types[$"LeakLoc.{folder}"].Append("(?!)"))})\b"));
        var faults =
            from source in Sources()
            from later in Folders.SkipWhile(folder => folder != source.Folder).Skip(1)
            where uses[later].IsMatch(source.Code)
            select $"{source.Path} uses {later}";

        faults.Should().BeEmpty();
    }

    [Fact]
    public void The_library_never_touches_the_console() =>
        typeof(Network).Assembly.GetReferencedAssemblies().Select(assembly => assembly.Name)
            .Should().NotContain(["System.Console", "Spectre.Console", "System.CommandLine"]);

    // A message names the library's own option, and the tool turns that into its flag.
    [Fact]
    public void No_string_of_the_library_names_a_flag()
    {
        var faults =
            from source in Sources()
            from token in CSharpSyntaxTree.ParseText(source.Code).GetRoot().DescendantTokens()
            where token.Value is string text && Regex.IsMatch(text, "(?<!-)--[a-z]")
            select $"{source.Path}: {token.ValueText}";

        faults.Should().BeEmpty();
    }

    private static IEnumerable<(string Path, string Folder, string Code)> Sources() =>
        from file in Directory.EnumerateFiles(Library, "*.cs", SearchOption.AllDirectories)
        let path = Path.GetRelativePath(Library, file)
        let folder = path.Split(Path.DirectorySeparatorChar)[0]
        where folder is not ("bin" or "obj")
        select (path, folder, Regex.Replace(File.ReadAllText(file), @"^\s*//.*$", "", RegexOptions.Multiline));
}
