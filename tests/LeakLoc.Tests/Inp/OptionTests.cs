using LeakLoc.Model;

namespace LeakLoc.Tests.Inp;

public class OptionTests
{
    // Exact sizes, from which EPANET's rounded factors differ by up to 1.2e-4.
    [Theory]
    [InlineData("CFS", 0.028316847, "psi", "ft")]
    [InlineData("GPM", 3.785411784e-3 / 60, "psi", "ft")]
    [InlineData("MGD", 3785.411784 / 86400, "psi", "ft")]
    [InlineData("IMGD", 4546.09 / 86400, "psi", "ft")]
    [InlineData("AFD", 1233.48184 / 86400, "psi", "ft")]
    [InlineData("LPS", 1e-3, "m", "m")]
    [InlineData("si", 1e-3, "m", "m")]
    [InlineData("LPM", 1e-3 / 60, "m", "m")]
    [InlineData("MLD", 1000.0 / 86400, "m", "m")]
    [InlineData("CMH", 1.0 / 3600, "m", "m")]
    [InlineData("CMD", 1.0 / 86400, "m", "m")]
    [InlineData("CMS", 1, "m", "m")]
    public void The_flow_unit_sets_the_system(string units, double size, string pressure, string length)
    {
        var network = SmallInp.Parse(units: units);

        (network.Node<Junction>("A").BaseDemand / (2 * size)).Should().BeApproximately(1, 2e-4);
        (network.Units.Pressure.Symbol, network.Units.Length.Symbol).Should().Be((pressure, length));
    }

    [Theory]
    [InlineData("METERS", 1)]
    [InlineData("FEET", 0.3048)]
    [InlineData("PSI", 0.3048 / 0.4333 / 2)]
    [InlineData("KPA", 0.3048 / 0.4333 / 6.895 / 2)]
    [InlineData("BAR", 0.3048 / 0.4333 / 0.068948 / 2)]
    public void Pressures_depend_on_the_specific_gravity_and_heads_do_not(string unit, double metres)
    {
        var network = SmallInp.Parse($"Pressure {unit}|Specific Gravity 2|Demand Model PDA|Minimum Pressure 1|Required Pressure 3");

        network.Options.PressureDriven!.MinimumPressure.Should().BeApproximately(metres, 1e-12);
        network.Options.PressureDriven.RequiredPressure.Should().BeApproximately(3 * metres, 1e-12);
    }

    [Fact]
    public void A_demand_driven_model_may_have_any_pressure_exponent() =>
        SmallInp.Parse("Pressure Exponent 0|Demand Model DDA").Fingerprint().Should().Be(SmallInp.Parse().Fingerprint());

    [Fact]
    public void A_required_pressure_that_is_not_given_follows_the_minimum() =>
        SmallInp.Parse("Demand Model PDA|Minimum Pressure 5|Pressure Exponent 0.7").Options.PressureDriven
            .Should().Be(new PressureDrivenDemand(5, 5.1, 0.7));

    [Theory]
    [InlineData("LPS", "2", 2.2e-5 * 0.3048 * 0.3048)]
    [InlineData("LPS", "1.3e-6", 1.3e-6)]
    [InlineData("GPM", "1e-5", 1e-5 * 0.3048 * 0.3048)]
    public void Viscosity_is_relative_unless_it_is_small(string units, string value, double expected) =>
        SmallInp.Parse($"Viscosity {value}", units).Options.Viscosity.Should().BeApproximately(expected, 1e-18);

    [Fact]
    public void Solver_options_are_read_and_the_rest_pass_in_silence()
    {
        var network = SmallInp.Parse(
            "Trials 40|Unbalanced Continue 10|CHECKFREQ 3|MAXCHECK 7|DAMPLIMIT 0.01|HTOL 1|QTOL 1|Backflow Allowed No|Demand Multiplier 1.5"
            + "|Accuracy 0.01|Quality Chlorine mg/L|Diffusivity 1|Tolerance 0.01|Map a.map|Pattern|[QUALITY]|A 1|[ENERGY]|Global Price 0");

        network.Warnings.Should().BeEmpty();
        network.Options.Should().Be(new HydraulicOptions
        {
            Trials = 40,
            ContinueUnbalanced = true,
            CheckFrequency = 3,
            MaxCheck = 7,
            DampLimit = 0.01,
            HeadTolerance = 0.3048,
            FlowTolerance = 0.028317,
            EmitterBackflow = false,
            DemandMultiplier = 1.5,
        });
    }

    [Theory]
    [InlineData("Demand Multiplier 0,75", 0.75)]
    [InlineData("Demand Multiplier 2|[DEMANDS]|MULTIPLY .75", 0.75)]
    [InlineData("[DEMANDS]|MULTIPLY .75|[OPTIONS]|Demand Multiplier 2", 2)]
    public void The_last_demand_multiplier_holds_however_it_is_written(string added, double expected) =>
        SmallInp.Parse(added).Options.DemandMultiplier.Should().Be(expected);

    [Fact]
    public void Each_time_setting_goes_to_its_place() =>
        SmallInp.Parse(
            "[TIMES]|Duration 10|Hydraulic Timestep 0:01|Quality Timestep 0:02|Pattern Timestep 0:03|Pattern Start 0:04|Report Timestep 0:05"
            + "|Report Start 0:06|Rule Timestep 0:07|Start Clock Time 25|Statistic None").Times
            .Should().Be(new TimeOptions
            {
                Duration = 36_000,
                StatedHydraulicStep = 60,
                StatedPatternStep = 180,
                PatternStart = 240,
                StatedReportStep = 300,
                StatedReportStart = 360,
                StatedRuleStep = 420,
                StartClock = 3600,
            });

    [Theory]
    [InlineData("1.5", 5400, false)]
    [InlineData("4:06", 14_760, false)]
    [InlineData("48:00:30", 172_830, false)]
    [InlineData("90 seconds", 90, false)]
    [InlineData("90 MIN", 5400, false)]
    [InlineData("2 Hours", 7200, false)]
    [InlineData("36500 DAYS", 3_153_600_000, false)]
    [InlineData("12 AM", 0, false)]
    [InlineData("12:30 PM", 45_000, false)]
    [InlineData("8 pm", 72_000, false)]
    [InlineData("20 PM", 72_000, true)]
    [InlineData("8PM", 72_000, true)]
    [InlineData("2:00 HOURS", 7200, true)]
    [InlineData("2 HRS", 7200, true)]
    [InlineData("0,5", 1800, true)]
    public void A_time_is_read_in_every_form_with_a_warning_if_EPANET_refuses_it(string time, long seconds, bool warns)
    {
        var network = SmallInp.Parse($"[TIMES]|Duration {time}");

        network.Times.Duration.Should().Be(seconds);
        network.Warnings.Should().HaveCount(warns ? 1 : 0);
    }
}
