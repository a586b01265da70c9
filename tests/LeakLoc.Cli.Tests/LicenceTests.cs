using System.Text.Json.Nodes;

namespace LeakLoc.Cli.Tests;

public sealed class LicenceTests
{
    // The dependency file is the SDK's own account of what ships with the tool.
    [Fact]
    public void The_notices_name_our_licence_and_every_package_that_is_bundled()
    {
        var dependencies = JsonNode.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "LeakLoc.Cli.deps.json")))!;
        string[] bundled =
        [
            .. dependencies["libraries"]!.AsObject().Where(library => (string?)library.Value!["type"] == "package")
                .Select(library => $"======== {library.Key.Replace('/', ' ')}\nLicence: "),
        ];

        string notices = ToolRun.Done("--licenses").Out.ReplaceLineEndings("\n");

        bundled.Should().ContainMatch("*CsvHelper*");
        notices.Should().ContainAll(bundled).And.Contain(File.ReadAllText(Repository.PathOf("LICENSE")).Trim());
    }
}
