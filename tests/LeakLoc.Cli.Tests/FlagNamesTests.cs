using LeakLoc.Cli.Output;
using LeakLoc.Model;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace LeakLoc.Cli.Tests;

public sealed class FlagNamesTests
{
    [Theory]
    [InlineData("Give ReadingOptions.From or ReadingOptions.To.", "Give --from or --to.")]
    [InlineData("Use SignatureMethod.Perturbation, as below.", "Use --by perturbation, as below.")]
    [InlineData("For a long record, use LeakWatch.Detect.", "For a long record, use leakloc detect.")]
    [InlineData("Sensor 'ReadingOptions.To' in ReadingOptions.To.csv", "Sensor 'ReadingOptions.To' in ReadingOptions.To.csv")]
    public void An_option_becomes_its_flag(string message, string expected) => FlagNames.Rewrite(message).Should().Be(expected);

    [Fact]
    public void Every_row_joins_a_public_member_to_a_flag_of_the_tool()
    {
        var members = typeof(Network).Assembly.GetExportedTypes()
            .SelectMany(type => type.GetMembers().Select(member => $"{type.Name}.{member.Name}"));
        var flags = Strings("src/LeakLoc.Cli").Where(text => Path.GetFileName(text.File) != "FlagNames.cs").Select(text => text.Value);

        FlagNames.ByMember.Keys.Except(members).Should().BeEmpty();
        FlagNames.ByMember.Values.Select(typed => typed.Split(' ').First(word => word != "leakloc")).Except(flags).Should().BeEmpty();
    }

    private static IEnumerable<(string File, string Value)> Strings(string project) =>
        from path in Directory.EnumerateFiles(Repository.PathOf(project), "*.cs", SearchOption.AllDirectories)
        let file = Path.GetRelativePath(Repository.PathOf(project), path)
        where file.Split(Path.DirectorySeparatorChar)[0] is not ("bin" or "obj")
        from token in CSharpSyntaxTree.ParseText(File.ReadAllText(path)).GetRoot().DescendantTokens()
        where token.Value is string && !token.IsKind(SyntaxKind.IdentifierToken)
        select (file, token.ValueText);
}
