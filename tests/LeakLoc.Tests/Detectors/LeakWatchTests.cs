using LeakLoc.Detectors;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using static LeakLoc.Tests.Detectors.Records;

namespace LeakLoc.Tests.Detectors;

public sealed class LeakWatchTests
{
    private static readonly Sensor[] Meters =
        [new("Works outlet", SensorKind.Flow, "Pump"), Meter("P-1"), Meter("P"), Meter("1"), Logger("J1")];

    [Theory]
    [InlineData("Works outlet - P-1", "Works outlet - P-1")]
    [InlineData("pump+P - 1", "Works outlet + P - 1")]
    [InlineData(" -flow:P ", "-P")]
    public void An_inflow_names_meters_or_their_links(string text, string understood) =>
        Inflow.Parse(text, Meters).ToString().Should().Be(understood);

    [Theory]
    [InlineData("Works outlt + P", "*'Works outlt'*Works outlet*")]
    [InlineData("J1", "*'J1'*no flow meter*")]
    [InlineData("P +", "*lacks a meter*")]
    [InlineData("Pump + Works outlet", "*twice*")]
    public void A_wrong_inflow_is_refused(string text, string message) =>
        FluentActions.Invoking(() => Inflow.Parse(text, Meters)).Should().Throw<InputException>().WithMessage(message);

    // The town's water comes through Pump, and leaves or returns through P618 at the tank. PRV feeds a small part.
    [Theory]
    [InlineData("PRV,P618,Pump", "Pump - P618")]
    [InlineData("Pump", null)]
    [InlineData("PRV", null)]
    public void The_inflow_is_found_where_the_meters_enclose_most_junctions(string meters, string? inflow) =>
        (Inflow.Find(Town, meters.Split(',').Select(Meter))?.ToString()).Should().Be(inflow);

    [Fact]
    public void Meters_are_summed_only_while_all_are_fresh()
    {
        Sensor[] meters = [Meter("A"), Meter("B")];
        var steady = Series(300, 1500, _ => 10);
        var late = Series(300, 1520, time => time == 920 ? double.NaN : time, from: 20);

        var sum = Inflow.Parse("B - A", meters).Sum([.. meters], [steady, late]);

        sum.Seconds.ToArray().Should().Equal(320, 620, 1220, 1520);
        sum.Values.ToArray().Should().Equal(310, 610, 1210, 1510);
    }

    [Theory]
    [InlineData(Hour, 14, false, "profile")]
    [InlineData(Minute, 1, false, "cusum")]
    [InlineData(Hour, 3, false, "profile")]
    [InlineData(Hour, 1, true, "threshold")]
    public void The_default_is_the_detector_that_the_readings_allow(int step, int days, bool hasPressure, string method)
    {
        var flows = Series(step, days * Day, _ => 0.003);
        var readings = hasPressure
            ? new ReadingSet([Inlet, Logger("J8")], [new ReadingCase("", [flows, Series(step, days * Day, _ => 60)])])
            : new ReadingSet([Inlet], [new ReadingCase("", [flows])]);

        var result = LeakWatch.For(District).Detect(readings);

        result.Detector.Name.Should().Be(method);
        result.Reason.Should().NotBeNullOrEmpty();
    }

    [Fact]
    public void An_inflow_with_the_wrong_sign_is_warned_of() =>
        LeakWatch.For(District).Detect(AtInlet(Hour, Day, _ => -3)).Warnings.Should()
            .Contain(warning => warning.Message.Contains("mostly negative"));

    [Fact]
    public void The_alarms_of_a_users_own_detector_are_named_and_located()
    {
        var leak = Leak.AtNode("13", 0.1) with { Start = TimeSpan.FromHours(30) };
        var readings = Simulate(Hanoi.WithPeriod(TimeSpan.FromHours(40)), HanoiLoggers, ErrorModel.None, seed: 1, leak);
        var watch = LeakWatch.For(Hanoi, new SearchOptions { Candidates = PlaceKind.Node });

        var result = watch.Locate(watch.Detect(readings, detector: new FirstFall()));

        result.Alarms.Should().ContainSingle().Which.Time.Should().Be(leak.Start);
        result.Answers.Select(answer => (answer.Case, answer.Ranking.Best.Id)).Should().Equal(("alarm 1", "13"));
    }

    private sealed class FirstFall : ILeakDetector
    {
        public string Name => "first-fall";

        public Detection Detect(DetectionProblem problem, CancellationToken cancellation = default)
        {
            var residuals = problem.GetResiduals(cancellation);
            return new Detection(
                [.. residuals.Times.Where((_, step) => residuals.Of(step)[2] < -0.01).Take(1).Select(time => new Alarm(time, time, null))]);
        }
    }
}
