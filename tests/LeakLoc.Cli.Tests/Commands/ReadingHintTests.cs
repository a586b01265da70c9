namespace LeakLoc.Cli.Tests.Commands;

public sealed class ReadingHintTests : CommandTests
{
    [Theory]
    [InlineData("presure:B", "Did you mean 'pressure'?")]
    [InlineData("PT01x", "Did you mean 'PT-01'?")]
    public void A_mistyped_header_gets_a_suggestion(string header, string suggestion)
    {
        string sensors = Csv("sensors.csv", "name,element|PT-01,B");

        var run = ToolRun.Of("locate", Model(), "--sensors", sensors, "--residuals", Csv("r.csv", $"time,A,{header}|0:00,-0.1,-0.2"));

        run.Error.Should().Contain(suggestion);
    }

    [Fact]
    public void The_summary_says_that_times_were_moved()
    {
        string readings = Csv("r.csv", "time (UTC),A,B|2024-07-10 10:00,-0.1,-0.2");
        string[] words = ["locate", Model(), "--method", "angle", "--residuals", readings, "--time-zone", "W. Europe Standard Time"];

        ToolRun.Done(words).Out.Should().ContainAll("moved", "+2:00");
        ToolRun.Done([.. words, "--json"]).Json["notes"]!.AsArray().Should().ContainSingle();
    }

    [Fact]
    public void Small_gaps_in_many_sensors_make_one_warning()
    {
        // Sensor n lacks n of its 200 readings.
        var rows = Enumerable.Range(0, 200)
            .Select(hour => $"{hour}:00," + string.Join(',', Enumerable.Range(1, 3).Select(n => hour / 10 == n && hour % 10 < n ? "" : "-0.1")));

        var run = ToolRun.Done("locate", Model(), "--method", "angle", "--residuals", Csv("r.csv", $"time,A,B,C|{string.Join('|', rows)}"));

        run.Error.Split('\n').Should().ContainSingle(line => line.Contains("pressure:"))
            .Which.Should().Contain("missing from 3 sensors: 'pressure:C' 2%, 'pressure:B' 1%, 'pressure:A' 1%");
    }
}
