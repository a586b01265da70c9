namespace LeakLoc.Cli.Tests;

public sealed class PlaceTests : IDisposable
{
    private static readonly string Hanoi = Repository.PathOf("networks/hanoi.inp");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("information")]
    [InlineData("compromise")]
    public void The_sensor_file_keeps_the_old_sensors_and_serves_the_other_commands(string method)
    {
        string keep =
            _folder.Write("keep.csv", "name,kind,element,unit,noise\n\"Mill, north\",pressure,13,psi,0.05\nInlet,flow,1,m3/h,36\n");
        string sensors = _folder.PathOf("sensors.csv");

        var place = Place("--count", "2", "--method", method, "--keep", keep, "--out", _folder.Root);
        var simulate = ToolRun.Done(
            "simulate", Hanoi, "--duration", "2:00", "--sensors", sensors, "--leak", "pipe=30,flow=80L/s", "--out", _folder.PathOf("leak"));
        var locate = ToolRun.Done("locate", Hanoi, "--sensors", sensors, "--measurements", _folder.PathOf("leak/measurements.csv"));
        var bench = ToolRun.Done("bench", Hanoi, "--duration", "2:00", "--sensors", sensors, "--trials", "2");

        var rows = CsvTable.Read(sensors).Rows;
        rows.Should().HaveCount(4);
        rows[0].Should().Equal("Mill, north", "pressure", "13", "psi", "0.05");
        rows[1].Should().Equal("Inlet", "flow", "1", "m3/h", "36");
        (place.Error + simulate.Error + locate.Error + bench.Error).Should().BeEmpty();
    }

    [Fact]
    public void The_files_and_the_JSON_tell_the_same_gains_and_blind_places()
    {
        var json = Place("--count", "3", "--blind-distance", "2km", "--json", "--out", _folder.Root).Json;

        var (gains, coverage) = (CsvTable.Read(_folder.PathOf("gains.csv")), CsvTable.Read(_folder.PathOf("coverage.csv")));
        double[] distances = gains.Numbers("expected_distance [m]");
        gains["element"].Skip(1).Should().Equal(json["added"]!.AsArray().Select(logger => (string?)logger!["element"]));
        gains.Numbers("gain [m]").Skip(1).Sum().Should().BeApproximately(distances[0] - distances[^1], 0.3);
        distances[^1].Should().BeApproximately((double)json["expected_distance"]!, 0.1);
        coverage.Numbers("expected_distance [m]").Should().HaveCount(34).And.Subject.Average().Should().BeApproximately(distances[^1], 0.1);
        coverage["id"].Where((_, row) => coverage["blind"][row] == "true").Should().NotBeEmpty()
            .And.BeEquivalentTo(json["blind_areas"]!.AsArray().SelectMany(area => area!["places"]!.AsArray().Select(id => (string?)id)));
    }

    [Theory]
    [InlineData("3\n4\n5\n")]
    [InlineData("name,element\nHydrant 1,3\nHydrant 2,4\nHydrant 3,5\n")]
    public void The_choice_is_limited_to_a_list_or_a_sensor_file(string among)
    {
        var json = Place("--count", "2", "--among", _folder.Write("among.csv", among), "--json").Json;

        json["added"]!.AsArray().Select(logger => (string?)logger!["element"]).Should().HaveCount(2).And.BeSubsetOf(["3", "4", "5"]);
    }

    [Fact]
    public void A_baseline_shortens_the_expected_distance_of_the_kept_sensors()
    {
        string[] args = ["--count", "0", "--keep", Repository.PathOf("samples/hanoi/sensors.csv"), "--demand-noise", "1%", "--json"];

        double without = (double)Place(args).Json["expected_distance"]!;
        double with = (double)Place([.. args, "--baseline-duration", "24:00"]).Json["expected_distance"]!;

        with.Should().BeLessThan(0.8 * without);
    }

    [Theory]
    [InlineData("", 1, "--count")]
    [InlineData("--count -1", 1, "not a value for --count")]
    [InlineData("--count 0", 1, "--keep")]
    [InlineData("--count 2 --method compromize", 1, "Did you mean 'compromise'?")]
    [InlineData("--count 2 --ratio-tolerance 0.1", 1, "--method compromise")]
    [InlineData("--count 32", 2, "room for 31 more loggers")]
    [InlineData("--count 2 --among missing.csv", 2, "missing.csv")]
    public void A_request_that_cannot_be_met_is_explained_and_writes_nothing(string args, int code, string message)
    {
        var run = ToolRun.Of(["place", Hanoi, .. args.Split(' ', StringSplitOptions.RemoveEmptyEntries), "--out", _folder.Root]);

        run.Code.Should().Be(code);
        run.Error.Should().Contain(message);
        Directory.GetFiles(_folder.Root).Should().BeEmpty();
    }

    private static ToolRun Place(params string[] args) => ToolRun.Done(["place", Hanoi, "--duration", "2:00", .. args]);
}
