namespace LeakLoc.Cli.Tests;

public sealed class WhatNextTests : IDisposable
{
    private static readonly string Hanoi = Repository.PathOf("networks/hanoi.inp");

    private readonly TempFolder _folder = new();
    private readonly string _sensors;

    public WhatNextTests()
    {
        _sensors = _folder.Write("sensors.csv", "name,kind,element\nEast,pressure,13\nWest,pressure,22\n");
        Simulate("--out", _folder.PathOf("before"));
        Simulate("--out", _folder.PathOf("leak"), "--leak", "pipe=29,flow=120L/s");
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_summary_the_JSON_and_the_report_name_the_same_junction()
    {
        var step = Locate("--json").Json["what_next"]!.AsArray().Should().ContainSingle().Subject!;
        var run = Locate("--out", _folder.Root);

        string advice = $"What next: a logger at junction {step["moves"]![0]!["junction"]} could shrink the search";
        ((double)step["moves"]![0]!["expected_length"]!).Should().BeLessThan((double)step["length"]!);
        run.Out.Should().Contain(advice).And.Contain($"{step["least_useful"]} matters least");
        File.ReadAllText(_folder.PathOf("report.html")).Should().Contain(advice).And.Contain("\"moves\":[{\"place\":");
    }

    [Fact]
    public void Several_answers_get_advice_only_on_request()
    {
        Locate("--method", "bayes,angle").Out.Should().NotContain("What next");
        Locate("--method", "bayes,angle", "--what-next", "yes").Out.Should().Contain("What next for bayes:");
        Locate("--what-next", "no").Out.Should().NotContain("What next");
    }

    private void Simulate(params string[] options) =>
        ToolRun.Done(["simulate", Hanoi, "--duration", "3:00", "--sensors", _sensors, .. options]);

    private ToolRun Locate(params string[] options) => ToolRun.Done(
    [
        "locate", Hanoi, "--sensors", _sensors, "--measurements", _folder.PathOf("leak/measurements.csv"),
        "--baseline", _folder.PathOf("before/measurements.csv"), "--demand-noise", "1%", "--demand-drift", "0%", "--demand-bias", "1%",
        "--roughness-bias", "1%", .. options,
    ]);
}
