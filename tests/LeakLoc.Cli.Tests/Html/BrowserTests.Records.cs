namespace LeakLoc.Cli.Tests.Html;

public sealed partial class BrowserTests
{
    [BrowserFact]
    public async Task A_calibration_marks_its_changes_and_charts_both_models()
    {
        string real = Folder.Write("real.inp", OddTree.Replace("150 100", "150 90", StringComparison.Ordinal));
        ToolRun.Done("simulate", real, "--sensors", Sensors, "--duration", "95:00", "--out", Folder.PathOf("real"));
        ToolRun.Done(
            "calibrate", Model(OddTree), "--sensors", Sensors, "--measurements", Folder.PathOf("real/measurements.csv"),
            "--fit", "roughness,offsets", "--out", Out);
        await browser.Open(Report);

        await browser.Click(Rows);

        (await MarkedIds()).Should().Equal(OddPipe);
        (await browser.TextOf(Rows)).Should().EndWith("C factor");
        (await browser.TextOf("h1")).Should().StartWith("On days left out of the fit");
        (await browser.TextOf(".misfits")).Should().Contain("If left out").And.Contain(OddSensor);
        (await browser.TextOf(".close-up")).Should().Contain($"{OddSensor}: measured minus model");
        (await browser.Evaluate<int>("document.querySelectorAll('.multiples .chart path[fill=none]').length"))
            .Should().Be(9, "each of three sensors has its readings and two models");
        await ShouldBeSound();
    }

    [BrowserFact]
    public async Task A_calibration_maps_its_fault_and_the_pipes_that_no_sensor_sees()
    {
        string model = Tree.Replace("[RESERVOIRS]", "D 10 0\n[RESERVOIRS]", StringComparison.Ordinal)
            .Replace("[PATTERNS]", "P4 C B 600 200 100\nP5 A D 50 80 100\n[PATTERNS]", StringComparison.Ordinal);
        string real = Folder.Write("real.inp", model.Replace("600 200 100", "600 200 100 0 Closed", StringComparison.Ordinal));
        string sensors = Csv("loggers.csv", "element,noise|A,0.01|B,0.01|C,0.01");
        ToolRun.Done("simulate", real, "--sensors", sensors, "--duration", "23:00", "--out", Folder.PathOf("real"));
        ToolRun.Done(
            "calibrate", Model(model), "--sensors", sensors, "--measurements", Folder.PathOf("real/measurements.csv"),
            "--fit", "roughness,statuses", "--out", Out);
        await browser.Open(Report);

        await browser.Click(".cards li");

        (await MarkedIds()).Should().Equal("P4");
        (await browser.TextOf("h1")).Should().StartWith("A typical logger that is left out", "one day leaves none to test on");
        (await browser.TextOf("#drawn > section:last-child")).Should().Contain("cannot see the roughness of").And.Contain("Unseen pipe");
        await ShouldBeSound();
    }

    [BrowserFact]
    public async Task Tracked_leaks_are_stacked_and_those_still_running_are_mapped()
    {
        ToolRun.Done(
            "detect", Repository.PathOf("networks/town.inp"), "--sensors", Repository.PathOf("samples/town/sensors.csv"), "--measurements",
            Repository.PathOf("samples/town/month.csv"), "--from", "2025-06-08", "--to", "2025-06-25", "--out", Out);
        await browser.Open(Report);

        await browser.Click(Rows);

        (await MarkedIds()).Should().Contain("P450", "the larger leak is listed first");
        (await browser.Evaluate<int>("document.querySelectorAll('.losses .fill').length")).Should().Be(2);
        (await browser.TextOf(".tiles")).Should().Contain("Water lost").And.Contain("from 2 leaks");
        (await browser.TextOf("#drawn")).Should().Contain("Night flow of Bridge PRV");
        await ShouldBeSound();
    }
}
