namespace LeakLoc.Cli.Tests.Html;

public sealed partial class BrowserTests
{
    [BrowserFact]
    public async Task A_night_sheet_fits_a_phone_and_has_each_valve_of_the_operations_with_its_times()
    {
        string Sample(string name) => Repository.PathOf($"samples/survey/{name}");
        ToolRun.Done(
            "plan", Repository.PathOf("networks/town.inp"), "--sensors", Sample("sensors.csv"), "--measurements", Sample("day-0.csv"),
            "--loggers", "2", "--closures", "6", "--valves", Sample("valves.csv"), "--out", Out);
        string[][] closures = [.. File.ReadLines(Path.Combine(Out, "operations.csv")).Skip(1).Select(line => line.Split(','))];

        await browser.Open(Report);
        (await browser.TextOf("#lead h1")).Should().Contain("should cut the search");
        await ShouldBeSound();

        await browser.Open(CrewSheet, onPhone: true);
        closures.Should().NotBeEmpty();
        (await Texts("td[data-column=Valve]")).Should().Equal(closures.Select(row => row[1]));
        (await Texts("td[data-column=\"Open at\"]")).Should().Equal(closures.Select(row => row[3][^5..]));
        (await browser.Evaluate<bool>("document.documentElement.scrollWidth <= innerWidth")).Should().BeTrue();
        await browser.Click("td[data-column=\"Open again\"] input");
        (await browser.Evaluate<int>("document.querySelectorAll('input:checked').length")).Should().Be(1);
        await ShouldBeSound("crew-sheet.html");
    }
}
