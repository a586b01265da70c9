namespace LeakLoc.Cli.Tests.Commands;

public sealed class CalibrateCommandTests : CommandTests
{
    /// <summary>The tree with a pipe from B to C, which makes a loop.</summary>
    private static string Loop => Tree.Replace("[PATTERNS]", "P4 C B 600 200 100\n[PATTERNS]", StringComparison.Ordinal);

    private static string Rougher => Tree.Replace("200 100", "200 90", StringComparison.Ordinal);

    private string Sensors =>
        Csv("sensors.csv", "name,kind,element,noise|top,pressure,A,0.01|far,pressure,B,0.01|side,pressure,C,0.01|inlet,flow,P1,0.05");

    [Fact]
    public void A_rough_pipe_is_fitted_and_judged_on_the_day_left_out()
    {
        var json = ToolRun.Done([.. Calibrate(Tree, Rougher), "--fit", "roughness", "--json", "--out", Out]).Json;

        Files().Should().BeEquivalentTo("calibrated.inp", "changes.csv", "sensors.csv", "fit.csv", "report.html");
        var changes = Written("changes.csv");
        changes["property"].Should().OnlyContain(property => property == "roughness");
        changes.Numbers("after")[Array.IndexOf(changes["id"], "P2")].Should().BeApproximately(90, 1);
        File.ReadAllLines(Path.Combine(Out, "calibrated.inp")).Except(Tree.Split('\n')).Should().OnlyContain(line => line.StartsWith('P'));
        json.AsObject().Select(member => member.Key).Should().StartWith(["units", "left_out_days", "left_out_sensors"]);
        ((string?)json["left_out_from"]).Should().Be("72:00");
        var far = json["sensors"]![1]!;
        ((double)far["later_days_after"]!).Should().BeLessThan(0.1 * (double)far["later_days_before"]!);
    }

    [Fact]
    public void A_shut_pipe_is_proposed_after_the_figures_for_what_was_left_out()
    {
        var run = ToolRun.Done(Calibrate(Loop, Loop.Replace("600 200 100", "600 200 100 0 Closed", StringComparison.Ordinal)));

        run.Out.Should().MatchRegex(
            @"(?s)On days left out of the fit.*itself left out.*1\. Pipe P4 is shut \(.*% chance\).*closed valve between C and B");
    }

    [Fact]
    public void A_model_with_nothing_to_change_keeps_its_bytes()
    {
        var run = ToolRun.Done([.. Calibrate(Loop, Loop), "--fit", "status, Diameter", "--out", Out]);

        run.Out.Should().Contain("Fitted     statuses, diameters").And.Contain("Nothing was changed.");
        File.ReadAllBytes(Path.Combine(Out, "calibrated.inp")).Should().Equal(File.ReadAllBytes(Folder.PathOf("model.inp")));
    }

    // No water flows in P4 or P5, so they can change only with their class.
    [Fact]
    public void An_unseen_pipe_follows_its_class()
    {
        static string WithStubs(string tree) => tree.Replace("[RESERVOIRS]", "D 10 0\nE 10 0\n[RESERVOIRS]", StringComparison.Ordinal)
            .Replace("[PATTERNS]", "P4 A D 50 80 100\nP5 A E 50 80 100\n[PATTERNS]", StringComparison.Ordinal);
        string classes = Csv("classes.csv", "year,Pipe,Material|1950,P2,Iron|1950,P4,iron|1990,P3,PVC|1990,P5,PVC|1990,P9,PVC|1990,P1,");

        var run = ToolRun.Done(
            [.. Calibrate(WithStubs(Tree), WithStubs(Rougher)), "--fit", "roughness", "--classes", classes, "--json", "--out", Out]);

        var after = Written("changes.csv")["id"].Zip(Written("changes.csv").Numbers("after")).ToDictionary();
        after["P4"].Should().BeLessThan(after.GetValueOrDefault("P5", 100) - 0.5);
        run.Json["unseen_pipes"]!.AsArray().GetValues<string>().Should().Equal("P4", "P5");
        run.Error.Should().ContainAll("classes.csv:6: Left out 1 ID that the network has no pipe for: 'P9'", "with no class: 'P1'");
    }

    [Theory]
    [InlineData("P1,iron|P1,PVC", "classes.csv:2: Pipe 'P1' is 'PVC' here, but 'iron' on line 1")]
    [InlineData("P1|P2", "classes.csv:1: Pipe 'P1' has no class")]
    [InlineData("A,iron", "names no pipe of the network")]
    [InlineData("id,year,make|P1,1950,iron", "classes.csv:1: It is not clear which column")]
    public void A_faulty_file_of_classes_is_refused_with_its_line(string text, string message)
    {
        var run = ToolRun.Of("calibrate", Model(), "--measurements", "none.csv", "--classes", Csv("classes.csv", text));

        run.Code.Should().Be(2);
        run.Error.Should().Contain(message);
    }

    [Theory]
    [InlineData("", "with --measurements")]
    [InlineData("--measurements a.csv --fit rougness", "Did you mean 'roughness'")]
    [InlineData("--measurements a.csv --fit demand --classes c.csv", "Add roughness to --fit")]
    [InlineData("--measurements a.csv --baseline b.csv", "Unknown option '--baseline'")]
    [InlineData("--residuals a.csv", "Unknown option '--residuals'")]
    [InlineData("--measurements a.csv --demand-multiplier 2", "Unknown option '--demand-multiplier'")]
    [InlineData("--measurements a.csv --residual-noise 2%", "Unknown option '--residual-noise'")]
    public void An_option_that_would_be_ignored_is_refused(string options, string message)
    {
        var run = ToolRun.Of(["calibrate", Model(), .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        run.Code.Should().Be(1);
        run.Error.Should().Contain(message);
    }

    [Theory]
    [InlineData("calibrated.inp", "loggers.csv", "a.csv", "calibrated.inp")]
    [InlineData("model.inp", "sensors.csv", "a.csv", "sensors.csv")]
    [InlineData("model.inp", "loggers.csv", "fit.csv", "fit.csv")]
    public void No_input_is_replaced_by_a_result(string model, string sensors, string readings, string spared)
    {
        var run = ToolRun.Of(
            "calibrate", Folder.Write(model, Tree), "--sensors", Csv(sensors, "A"), "--measurements", Csv(readings, "time,A|0:00,189"),
            "--out", Path.Combine(Folder.Root, "other", ".."));

        run.Code.Should().Be(2);
        run.Error.Should().Contain($"{spared}: This file is an input");
        Directory.GetFiles(Folder.Root).Should().HaveCount(3);
    }

    // The zone of C alone comes first in the file, and the larger one of A and B first in zones.csv.
    [Fact]
    public void A_pattern_names_its_zone_as_inspect_numbers_it()
    {
        string model = Tree.Replace("C 15 5\n", "", StringComparison.Ordinal)
            .Replace("A 10 10", "C 15 5 own\nA 10 10", StringComparison.Ordinal).Replace("1 1 2", "1 1\nown 1", StringComparison.Ordinal);
        string real = model.Replace("own 1", "own 1 1 1 1 1 1 1.2 1.4 1.5 1.5 1.4 1.2 1 1 1 1 1 1 1 1 1 1 1 1", StringComparison.Ordinal);
        string[] calibrate = Calibrate(model, real, Csv("zoned.csv", "kind,element,noise|pressure,B,0.01|flow,P1,0.01|flow,P3,0.01"));

        ToolRun.Done([.. calibrate, "--fit", "patterns", "--out", Out]);
        ToolRun.Done(["inspect", .. calibrate[1..], "--out", Out]);

        Written("zones.csv")["junctions"].Should().Equal("2", "1");
        var changes = Written("changes.csv");
        changes["id"].Zip(changes.Numbers("after")).MaxBy(change => change.Second).First.Should().StartWith("zone 2 at");
    }

    /// <summary>The arguments that calibrate a model to four days of readings from the real network.</summary>
    private string[] Calibrate(string model, string real, string? sensors = null)
    {
        sensors ??= Sensors;
        string path = Folder.Write("real.inp", real);
        ToolRun.Done("simulate", path, "--sensors", sensors, "--duration", "95:00", "--out", Folder.PathOf("real"));
        return ["calibrate", Model(model), "--sensors", sensors, "--measurements", Folder.PathOf("real/measurements.csv")];
    }
}
