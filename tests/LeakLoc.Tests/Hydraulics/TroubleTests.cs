using LeakLoc.Hydraulics;
using LeakLoc.Input;

namespace LeakLoc.Tests.Hydraulics;

public class TroubleTests
{
    // From 2:00 the pipe's opening drops the pressure that opens it, and its closing brings that pressure back.
    private const string Hunting = "[JUNCTIONS]|A 0 1|[RESERVOIRS]|R 20 rise|S 0|[PIPES]|P R A 1000 100 120|K A S 10 200 120 0 CLOSED"
        + "|[PATTERNS]|rise 1 1 2 2|[CONTROLS]|LINK K OPEN IF NODE A ABOVE 30|LINK K CLOSED IF NODE A BELOW 25|[TIMES]|Duration 3";

    [Fact]
    public void A_step_that_does_not_converge_is_an_error_with_its_time_and_link()
    {
        var error = Runs.Parse(Hunting).Invoking(network => network.Run()).Should().Throw<HydraulicException>().Which;

        (error.Time, error.Link).Should().Be((TimeSpan.FromHours(2), "K"));
        error.Message.Should().Match("test.inp*2:00*'K'*UNBALANCED CONTINUE*");
    }

    [Fact]
    public void It_is_a_warning_if_the_file_says_to_continue()
    {
        var result = Runs.Parse(Hunting + "|[OPTIONS]|Unbalanced Continue 10").Run();

        result.Snapshots.Should().HaveCount(4).And.OnlyContain(snapshot => double.IsFinite(snapshot.Head("A")));
        result.Warnings.Should().ContainSingle().Which.Message.Should().Match("*2:00*'K'*2 steps*");
    }

    // The curve is 60 − 20·(q / 30)⁴ in L/s, so it is very flat at no flow. Either a control starts the pump, or its lift falls.
    [Theory]
    [InlineData("S 40|[STATUS]|U Closed|[CONTROLS]|LINK U OPEN AT TIME 1")]
    [InlineData("S 40 fall|[PATTERNS]|fall 2 1")]
    public void A_pump_that_starts_finds_its_duty_in_a_few_steps(string start)
    {
        var network = Runs.Parse(
            $"[JUNCTIONS]|A 0 0|[PIPES]|P A S 1 1000 140|[PUMPS]|U R A HEAD C|[CURVES]|C 0 60|C 15 58.75|C 30 40|[RESERVOIRS]|R 0|{start}");
        var simulator = new Simulator(new PreparedNetwork(network));
        simulator.MoveTo(3600);
        long before = simulator.NewtonSteps;

        simulator.Solve();

        simulator.Flow(network.LinkIndex("U"), 0).Should().BeApproximately(0.03, 1e-6);
        (simulator.NewtonSteps - before).Should().BeLessThan(15, because: "from no flow it takes over a hundred");
    }

    [Fact]
    public void A_period_of_too_many_steps_is_refused_before_it_starts() =>
        Features.With("[TIMES]|Duration 1000 days|Hydraulic Timestep 1 sec")
            .Invoking(network => network.Run()).Should().Throw<InputException>().WithMessage("*limit*");

    [Fact]
    public void A_run_can_be_cancelled() =>
        HydraulicSolver.For(Features.With("")).Invoking(solver => solver.Simulate(cancellation: new CancellationToken(canceled: true)))
            .Should().Throw<OperationCanceledException>();

    [Theory]
    [InlineData("[VALVES]|V B A 100 PRV 30", "*'V'*drawn against the flow*")]
    [InlineData("V B A 10 100 120 0 CV", "*'V'*drawn against the flow*")]
    [InlineData("V A B 10 100 120 0 CLOSED", "*source is shut. The way is shut at 'V'.*")]
    public void The_link_that_leaves_a_zone_dry_is_named(string link, string said) =>
        Runs.Parse($"[JUNCTIONS]|A 5 1|B 5 1|[RESERVOIRS]|R 50|[PIPES]|P R A 100 100 120|{link}").Run().Warnings
            .Should().ContainSingle().Which.Message.Should().Match(said);

    // The pipe holds 7.85 m³, which 0.003 L/s draws in 30 days.
    [Theory]
    [InlineData("0.002", true)]
    [InlineData("0.004", false)]
    public void The_model_check_notices_demands_that_are_far_too_small(string demand, bool warns) =>
        ModelCheck.Run(Runs.Parse($"[JUNCTIONS]|A 5 {demand}|[RESERVOIRS]|R 50|[PIPES]|P R A 1000 100 120")).Warnings
            .Any(warning => warning.Message.Contains("next to no demand", StringComparison.Ordinal)).Should().Be(warns);

    [Fact]
    public void The_model_check_sums_lengths_and_demands_and_finds_the_extreme_pressures()
    {
        var check = ModelCheck.Run(Runs.Parse("[JUNCTIONS]|A 10 10 day|B 0|[RESERVOIRS]|R 50|[PIPES]|P R A 1000 200 120|Q R B 50 100 120"
            + "|[PATTERNS]|day 1 3|[TIMES]|Duration 2|[COORDINATES]|A 0 0|B 1 1|R 2 0"));

        check.PipeLength.Should().BeApproximately(1050, 1e-9);
        check.MeanDemand.Should().BeApproximately(0.02, 1e-12);
        check.PeakDemand.Should().BeApproximately(0.03, 1e-12);
        check.LowestPressure.Should().BeEquivalentTo(new { Junction = "A", Time = TimeSpan.FromHours(1) });
        check.LowestPressure!.Pressure.Should().BeApproximately(40 - Runs.HazenWilliams(0.03, 1000, 0.2, 120), 1e-6);
        check.HighestPressure!.Junction.Should().Be("B");
        check.Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData("", "The model has no coordinates*")]
    [InlineData("[COORDINATES]|A 0 0", "Coordinates are missing for 7 nodes*")]
    [InlineData("[STATUS]|P7 CLOSED", "No water reaches 1 junction*E*")]
    [InlineData("[JUNCTIONS]|F 0 1", "No water reaches 1 junction*F*")]
    [InlineData("[JUNCTIONS]|F 90 1|[PIPES]|K A F 10 100 120", "Pressure is negative at 1 junction*F*")]
    [InlineData("[JUNCTIONS]|F 0 5|[VALVES]|V A F 100 FCV 1", "Heads are absurd at 1 junction*F*")]
    [InlineData("[TANKS]|T2 60 2 0 4 4|[PIPES]|K B T2 400 100 110", "*T2*will be full*")]
    [InlineData("[TANKS]|T2 90 2 0 4 4|[PIPES]|K B T2 400 100 110", "*T2*will be empty*")]
    [InlineData("[PUMPS]|U W A HEAD lift|[CURVES]|lift 10 10", "Too much head is asked of 1 pump*U*")]
    public void The_model_check_names_what_would_spoil_a_study(string added, string warning) =>
        ModelCheck.Run(Features.With(added)).Warnings.Select(found => found.Message).Should().ContainMatch(warning);

    [Theory]
    [InlineData(0, "Every junction's elevation is 0*")]
    [InlineData(45, "The elevation of 1 junction ('B') is 0*")]
    [InlineData(4, null)]
    public void The_model_check_tells_missing_elevations_from_a_coast(int elevation, string? warning)
    {
        var network = Runs.Parse($"[JUNCTIONS]|A {elevation} 1|B 0 1|[RESERVOIRS]|R 90|[PIPES]|P R A 100 200 120|Q A B 50 100 120"
            + "|[COORDINATES]|A 0 0|B 1 1|R 2 0");

        var messages = ModelCheck.Run(network).Warnings.Select(found => found.Message);

        _ = warning is null ? messages.Should().BeEmpty() : messages.Should().ContainMatch(warning);
    }

    [Fact]
    public void A_leak_with_no_pressure_behind_it_gets_a_warning()
    {
        // The hill rises from 10 m to 90 m, so the reservoir's 50 m reach halfway up it.
        var network = Runs.Parse("[JUNCTIONS]|A 10 1|Top 90|[RESERVOIRS]|R 50|[PIPES]|P R A 100 200 120|Hill A Top 100 200 120");

        network.Run(Leak.AtNode("Top", 0.001)).Warnings.Should().ContainSingle().Which.Message.Should().Match("*no pressure*'Top'*");
        network.Run(Leak.OnPipe("Hill", 0.001, 0.8)).Warnings.Should().ContainSingle().Which.Message.Should().Match("*no pressure*'Hill'*");
        network.Run(Leak.OnPipe("Hill", 0.001, 0.2)).Warnings.Should().BeEmpty();
    }

    [Fact]
    public void The_model_check_goes_on_past_a_step_that_does_not_converge_and_stops_after_a_week()
    {
        var check = ModelCheck.Run(Runs.Parse(Hunting + "|Duration 30 days"));

        check.Duration.Should().Be(TimeSpan.FromDays(7));
        check.Warnings.Select(warning => warning.Message).Should().ContainMatch("*do not converge at 2:00*");
    }
}
