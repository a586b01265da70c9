namespace LeakLoc.Cli.Tests.Html;

// The pages as a crew meets them: by a link, after Back, on a phone, and in a preview that runs no script.
public sealed partial class BrowserTests
{
    private const string Shown = ".answer:not([hidden])";
    private const string Map = ".map canvas";
    private const string Picture = $"document.querySelector('{Map}').toDataURL()";

    [BrowserFact]
    public async Task A_choice_survives_back_and_goes_with_the_links_between_the_pages()
    {
        Locate(OddTree, "--method", "bayes,angle");
        await browser.Open(Report, "#method=angle");
        await browser.Click("[aria-label=Next]");
        (await browser.Evaluate<string>("location.hash")).Should().Be("#method=angle&show=two");
        (await browser.TextOf("main")).Should().NotContain("starting at", "only the sheet says where to start");

        await browser.Follow("#lead nav a");
        (await Chosen(), await browser.TextOf($"{Shown} .label")).Should().Be(("two", "two, by angle"));
        (await browser.TextOf($"{Shown} .tiles b")).Should().Be($"Pipe {await browser.TextOf($"{Shown} td[data-column=Pipe]")}");

        await browser.Back();
        (await Chosen(), await browser.TextOf(".label")).Should().Be(("two", "two, by angle"));

        await browser.Back();
        (await Chosen(), await browser.TextOf(".label")).Should().Be((OddCase, $"{OddCase}, by angle"));

        await browser.Follow("#lead nav a");
        await browser.Follow($"{Shown} nav a");
        (await browser.TextOf("#lead .label")).Should().Be($"{OddCase}, by angle");
        await ShouldBeSound();

        await browser.Open(CrewSheet, "#show=three");
        (await Texts(Shown)).Should().BeEmpty("a crew must not be given another case's pipes");
        (await browser.TextOf(".picker .doubt")).Should().Contain("three");
    }

    [BrowserFact]
    public async Task Every_part_of_a_record_shows_the_same_alarm_and_no_change_comes_before_its_onset()
    {
        ToolRun.Done(
            "detect", Repository.PathOf("networks/town.inp"), "--sensors", Repository.PathOf("samples/town/sensors.csv"), "--measurements",
            Repository.PathOf("samples/town/month.csv"), "--from", "2025-06-08", "--to", "2025-06-25", "--locate", "--out", Out);
        await browser.Open(Report);
        await ShouldShow("alarm 1");

        await browser.Click("[aria-label=Next]");
        await ShouldShow("alarm 2");
        (await browser.TextOf(".watched h2")).Should().EndWith("alarm 2");

        // Where the last chart's line leaves a point just before the second onset, in pixels below the threshold's line.
        const string BelowThreshold = """
            (chart => {
              const [statistic, threshold] = chart.querySelectorAll('path[fill=none]');
              const onset = [...chart.querySelectorAll('path[stroke-dasharray="2 3"]')].at(-1).getPointAtLength(0).x;
              const points = range(statistic.getTotalLength()).map(length => statistic.getPointAtLength(length));
              return points.findLast(point => point.x < onset).y - threshold.getPointAtLength(0).y;
            })([...document.querySelectorAll('.watched .chart')].at(-1))
            """;
        (await browser.Evaluate<double>(BelowThreshold)).Should().BePositive();

        await browser.Click(".alarms tbody tr");
        await ShouldShow("alarm 1");
        await browser.Click(".running tbody tr:last-child");
        await ShouldShow("alarm 2");
        await ShouldBeSound();
        await browser.Back();
        await ShouldShow("alarm 1");

        foreach (string page in (string[])[Report, CrewSheet])
        {
            await browser.Open(page, runsScripts: false);
            string visible = await browser.Evaluate<string>("document.body.innerText");
            visible.Should().ContainAll(["alarm 1", "alarm 2", .. Written("summary.csv")["id"]]);
        }

        async Task ShouldShow(string alarm) =>
            (await Texts(".running .chosen td:first-child, .alarms .chosen td:first-child, .watched option:checked, .label"))
                .Should().HaveCount(4).And.AllSatisfy(text => text.Should().StartWith(alarm));
    }

    [BrowserFact]
    public async Task On_a_phone_the_sheet_fits_ticks_shows_the_way_and_scrolls_past_its_map()
    {
        const string Widest = $"Math.max(...[...document.querySelectorAll('{Shown} *')].map(node => node.getBoundingClientRect().right))";
        const string Ticks = $"[...document.querySelectorAll('{Shown} input')].map(box => Number(box.checked)).join('')";
        Locate(OnGrid, "--method", "angle", "--crs", "EPSG:27700", "--exclude", Csv("done.csv", "P1"));
        await browser.Open(CrewSheet, onPhone: true);

        (await browser.Evaluate<double>(Widest)).Should().BeLessThan(320);
        (await Texts($"{Shown} td[data-column=Walk]")).Should().Equal("south", "east");
        (await browser.Evaluate<string>($"[...document.querySelectorAll('.way')].map(way => parseFloat(way.style.rotate).toFixed(1))+''"))
            .Should().Be("1.6,0.0", "the first arrow points down the page, and the second to its right");
        (await PixelsOf("0xff4b6b00")).Should().BePositive("the map has arrows too");

        // PROJ puts the branch's far end, where the walk starts, at 51.75565588, -1.24370760.
        (await browser.Evaluate<string>("document.querySelector('td a').href")).Should().Contain("mlat=51.755656&mlon=-1.243708");

        string picture = await browser.Evaluate<string>(Picture);
        await browser.Swipe(Map, fingers: 1);
        (await browser.Until(MapIsAbove(middleBy: 40))).Should().BeTrue("one finger scrolls the page");
        (await browser.Evaluate<string>(Picture) == picture).Should().BeTrue();
        await browser.Open(CrewSheet, onPhone: true);
        await browser.Swipe(Map, fingers: 2);
        (await browser.Until($"{Picture} !== '{picture}'")).Should().BeTrue("two fingers move the map");
        (await browser.Evaluate<bool>(MapIsAbove(middleBy: 10))).Should().BeFalse();

        await browser.Click($"{Shown} tr:last-child input");
        await browser.Open(CrewSheet, onPhone: true);
        (await browser.Evaluate<string>(Ticks)).Should().Be("01");
        await browser.Click("[aria-label=Next]");
        (await browser.Evaluate<string>(Ticks)).Should().Be("00");
        await ShouldBeSound("crew-sheet.html");
    }

    [BrowserFact]
    public async Task The_wheel_scrolls_the_page_and_a_table_says_what_it_hides()
    {
        ToolRun.Done("locate", Hanoi, "--residuals", HanoiResiduals, "--method", "angle,correlation", "--out", Out);
        await browser.Open(Report);
        string picture = await browser.Evaluate<string>(Picture);

        await browser.Wheel(Map, withCtrl: false);
        (await browser.Until(MapIsAbove(middleBy: 40))).Should().BeTrue();
        (await browser.Evaluate<string>(Picture) == picture).Should().BeTrue();
        await browser.Open(Report);
        await browser.Wheel(Map, withCtrl: true);
        (await browser.Until($"{Picture} !== '{picture}'")).Should().BeTrue();

        (await browser.TextOf(".split .more")).Should().MatchRegex(@"^↓ \d+ more rows$");
        await browser.Evaluate<int>("document.querySelector('.split .rows').scrollTop = 9999");
        (await browser.TextOf(".split .more")).Should().BeEmpty();
        await browser.Open(Report, onPhone: true);
        (await browser.TextOf("#drawn section:not(.split *) .more")).Should().Be("more columns →");
        await ShouldBeSound();
    }

    private static string MapIsAbove(int middleBy) =>
        $"(box => box.top + box.height / 2 < innerHeight / 2 - {middleBy})(document.querySelector('{Map}').getBoundingClientRect())";

    private Task<string> Chosen() => browser.Evaluate<string>("document.querySelector('select').selectedOptions[0].textContent");
}
