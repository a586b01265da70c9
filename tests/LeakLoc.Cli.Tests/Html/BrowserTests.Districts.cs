using static LeakLoc.Cli.Tests.Commands.DistrictFlows;

namespace LeakLoc.Cli.Tests.Html;

public sealed partial class BrowserTests
{
    [BrowserFact]
    public async Task The_districts_sort_and_filter_and_each_leads_to_its_own_page()
    {
        string list = Csv("districts.csv", $"name,inflow|Big,A|{OddPipe},B|Lost,Z");
        string export = Csv("flows.csv", Wide(0, FirstMorning + 24, ("A", _ => 9), ("B", Burst)));
        ToolRun.Of("watch", list, "--measurements", export, "--out", Out).Code.Should().Be(4);
        await browser.Open(Report);
        (await Listed()).Should().Be($"{OddPipe}, Big, Lost");
        (await browser.Evaluate<int>("document.querySelectorAll('.districts td svg').length")).Should().Be(2);

        await browser.Click("th[data-column=\"Night flow\"] button");
        await browser.Click(".districts td button");

        (await Listed()).Should().Be($"Big, {OddPipe}, Lost");
        (await browser.Until("document.querySelector('.detail .chart svg')?.ariaLabel === 'Night line of Big'")).Should().BeTrue();
        await ShouldBeSound();

        await browser.Open(Report, "#only=With+a+running+alarm", onPhone: true);

        (await Listed()).Should().Be(OddPipe);
        (await browser.Evaluate<bool>("document.documentElement.scrollWidth <= innerWidth")).Should().BeTrue();

        await browser.Follow(".districts td a");

        (await browser.TextOf("h1")).Should().Be("1 leak detected");

        Task<string> Listed() =>
            browser.Evaluate<string>("[...document.querySelectorAll('td[data-column=District]')].map(cell => cell.textContent).join(', ')");
    }
}
