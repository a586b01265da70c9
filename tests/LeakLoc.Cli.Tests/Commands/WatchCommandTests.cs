using static LeakLoc.Cli.Tests.Commands.DistrictFlows;

namespace LeakLoc.Cli.Tests.Commands;

public sealed class WatchCommandTests : CommandTests
{
    private const int Second = FirstMorning + 24;

    private static readonly string[] Tables = ["ranking.csv", "nights.csv", "alarms.csv"];

    private string Three => Csv("districts.csv", "name,inflow,properties,mains [km],night_use|Quiet,A,,,|Old,B - A,800,10,0.5|New,C,,,");

    [Fact]
    public void Districts_are_ranked_by_what_could_be_recovered_with_the_reason()
    {
        var run = ToolRun.Done("watch", Three, "--measurements", Export(0, Second), "--out", Out);

        var ranking = Written("ranking.csv");
        ranking["district"].Should().Equal("New", "Old", "Quiet");
        ranking.Numbers("night_flow [L/s]").Should().Equal(3, 2, 1);
        ranking.Numbers("excess [L/s]").Should().Equal(2, 0, 0);

        // Old loses 1.5 L/s, of which 10 km at 20 L/h and 800 properties at 1.25 L/h are a third of a litre.
        ranking.Numbers("recoverable [L/s]")[1].Should().BeApproximately(1.5 - (1200.0 / 3600), 1e-5);
        (ranking["loss_per_km [L/h]"][1], ranking["loss_per_property [L/h]"][1]).Should().Be(("540", "6.75"));
        ranking["reason"][0].Should().Contain("2 L/s above its best").And.Contain("began at 2025-03-23 14:00");
        Written("nights.csv")["district"].Should().HaveCount(3 * 22);
        Written("alarms.csv")["district"].Should().Equal("New");
        run.Out.Should().Contain("Visit New first.");
    }

    [Fact]
    public void A_burst_counts_before_any_night_has_shown_it()
    {
        ToolRun.Done("watch", Three, "--measurements", Export(0, FirstMorning + 17), "--out", Out);

        (Written("ranking.csv")["district"][0], Written("ranking.csv")["excess [L/s]"][0]).Should().Be(("New", "0"));
        Written("ranking.csv").Numbers("recoverable [L/s]")[0].Should().BeApproximately(2, 0.1);
    }

    [Fact]
    public void With_a_state_the_new_day_alone_gives_the_whole_history_and_marks_its_changes_however_often_it_is_run()
    {
        ToolRun.Done("watch", Three, "--measurements", Export(0, Second), "--out", Folder.PathOf("whole"));
        ToolRun.Done("watch", Three, "--measurements", Export(0, FirstMorning), "--state", Folder.PathOf("state"));
        for (int run = 0; run < 2; run++)
        {
            string today = Export(FirstMorning - 2, Second);

            ToolRun.Done("watch", Three, "--measurements", today, "--state", Folder.PathOf("state"), "--out", Out);

            Written("ranking.csv")["changes"].Should().Equal("new alarm, night flow up 2 L/s", "", "");
            Written("ranking.csv")["earlier_rank"].Should().Equal("3", "1", "2");
            ShouldBeAsIn("whole", "nights.csv", "alarms.csv");
        }
    }

    [Fact]
    public void A_meter_that_the_days_export_lacks_is_silent_and_keeps_its_figures()
    {
        ToolRun.Done("watch", Three, "--measurements", Export(0, Second), "--state", Folder.PathOf("state"));
        string today = Csv("today.csv", Wide(Second + 1, Second + 24, ("A", Steady), ("B", Doubled)));

        ToolRun.Done("watch", Three, "--measurements", today, "--state", Folder.PathOf("state"), "--out", Out);

        Written("ranking.csv")["health"].Should().Equal("silent", "good", "good");
        Written("ranking.csv")["reason"][0].Should().StartWith("No usable reading since 2025-03-24 06:00");
    }

    [Fact]
    public void A_tracked_district_gets_its_crew_sheet_from_an_export_that_it_shares()
    {
        string[] month = File.ReadAllLines(Repository.PathOf("samples/town/month.csv"));
        string export = Csv("all.csv", string.Join('|', month.Select((row, i) => $"{row},{(i == 0 ? "J5" : Flow(i - 1, Steady))}")));
        string town = $"Town,{Repository.PathOf("networks/town.inp")},{Repository.PathOf("samples/town/sensors.csv")}";
        string list = Csv("districts.csv", $"name,model,sensors|{town}|J5");

        ToolRun.Done("watch", list, "--measurements", export, "--from", "2025-06-08", "--to", "2025-06-13 06:00", "--out", Out);

        Written("ranking.csv")["method"].Should().Equal("track", "profile");
        Written("alarms.csv")["district"].Should().Equal("Town");
        File.ReadAllText(Path.Combine(Out, "report.html")).Should().Contain("href=\"districts/Town/crew-sheet.html\"");
        File.ReadAllText(Path.Combine(Out, "districts/Town/crew-sheet.html")).Should().Contain("P450");
    }

    [Fact]
    public void Bad_files_stop_only_their_own_districts()
    {
        string list = Csv(
            "districts.csv",
            "name,inflow,model,measurements,properties|Good,A|Typo,Z|Twice,B|Lost,A,,gone.csv|Unmodelled,,gone.inp|Few,A,,,some|Sum,A +");
        string rows =
            string.Join('|', from hour in Enumerable.Range(0, 30) from tag in "AB" select $"{tag},{Time(hour)},{Flow(hour, Steady)}");

        var run = ToolRun.Of("watch", list, "--measurements", Csv("long.csv", $"tag,time,value|{rows}|B,{Time(3)},7"), "--out", Out);

        run.Code.Should().Be(4);
        var ranking = Written("ranking.csv");
        ranking["rank"].Should().Equal("1", "", "", "", "", "", "");
        ranking["reason"][1..].Should().SatisfyRespectively(
            typo => typo.Should().Contain("'Z'"),
            twice => twice.Should().Contain("long.csv:62: Sensor 'B' has two different values"),
            lost => lost.Should().Contain("gone.csv"),
            unmodelled => unmodelled.Should().Contain("gone.inp"),
            few => few.Should().Contain("districts.csv:7: 'properties' cannot be 'some'"),
            sum => sum.Should().Contain("lacks a meter's name"));
        run.Error.Should().Contain("error: District 'Twice': ");
    }

    [Fact]
    public void An_option_names_the_values_of_a_long_export()
    {
        string rows = string.Join('|', Enumerable.Range(0, 30).Select(hour => $"A,{Time(hour)},3.6,{Flow(hour, Steady)}"));
        string[] watch = ["watch", Csv("districts.csv", "name|A"), "--measurements", Csv("long.csv", $"DMA,Time,Cell,Q1 (m3/h)|{rows}")];

        ToolRun.Of(watch).Error.Should().Contain("Say which with --value-column");
        ToolRun.Of([.. watch, "--value-column", "Q2"]).Error.Should().Contain("--value-column is 'Q2', which fits 0 columns");
        ToolRun.Done([.. watch, "--value-column", "Q1", "--out", Out]);

        Written("nights.csv").Numbers("night_flow [L/s]")[0].Should().BeApproximately(1 / 3.6, 1e-5);
    }

    [Fact]
    public void A_meter_that_is_named_with_its_unit_is_read_in_it()
    {
        string export = Csv("flows.csv", Wide(0, 30, ("North (m3/h)", Steady)));

        ToolRun.Done("watch", Csv("districts.csv", "name,inflow|A,North (m3/h)"), "--measurements", export, "--out", Out);

        Written("nights.csv").Numbers("night_flow [L/s]")[0].Should().BeApproximately(1 / 3.6, 1e-5);
    }

    [Fact]
    public void Shards_merge_into_the_whole_and_a_missing_one_is_named()
    {
        string[] watch = ["watch", Three, "--measurements", Export(0, Second)];
        string[] shards = [Folder.PathOf("one"), Folder.PathOf("two")];
        ToolRun.Done([.. watch, "--threads", "1", "--out", Folder.PathOf("whole")]);
        ToolRun.Done([.. watch, "--shard", "1/2", "--out", shards[0]]);
        ToolRun.Done([.. watch, "--shard", "2/2", "--out", shards[1]]);

        ToolRun.Done("merge", shards[1], shards[0], "--out", Out);

        ShouldBeAsIn("whole", Tables);
        File.ReadAllText(Path.Combine(Out, "report.html")).Should().Contain("href=\"../two/districts/New/report.html\"");
        ToolRun.Of("merge", shards[0]).Error.Should().Contain("Shard 2/2 is missing.");
    }

    [Theory]
    [InlineData("../up", "%2E%2E%2Fup", "../up")]
    [InlineData("=1+1", "%3D1%2B1", "'=1+1")]
    [InlineData("nul", "%6Eul", "nul")]
    [InlineData("Süd 2", "Süd 2", "Süd 2")]
    public void A_name_stays_text_in_files_and_their_names(string name, string file, string cell)
    {
        string list = Csv("districts.csv", $"name,inflow|{name},A");

        ToolRun.Done("watch", list, "--measurements", Export(0, 30), "--state", Folder.PathOf("state"), "--out", Out);

        Written("ranking.csv")["district"].Should().Equal(cell);
        Directory.GetDirectories(Path.Combine(Out, "districts")).Select(Path.GetFileName).Should().Equal(file);
        File.Exists(Folder.PathOf($"state/{file}.state")).Should().BeTrue();
    }

    // With A taken off it, 2 L/s at night.
    private static double Doubled(int hour) => 2 + (6 * (1 - Math.Cos((hour - 3) * Math.PI / 12)));

    private string Export(int from, int to) => Csv("flows.csv", Wide(from, to, ("A", Steady), ("B", Doubled), ("C", Burst)));

    private void ShouldBeAsIn(string folder, params string[] files) => files.Should().AllSatisfy(
        file => File.ReadAllText(Path.Combine(Out, file)).Should().Be(File.ReadAllText(Folder.PathOf($"{folder}/{file}"))));
}
