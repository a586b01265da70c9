using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using LeakLoc.Tests.Sensitivity;

namespace LeakLoc.Tests.Locators.Bayes;

// The truth in these tests is the leak that was simulated, in full and with errors that the locator is not shown.
public class BayesLocatorTests
{
    private static readonly ErrorModel HanoiErrors = ErrorModel.Default with { DemandNoise = 0.03, DemandDrift = 0.02 };

    [Fact]
    [Trait("Length", "Long")]
    public void The_search_area_and_the_flow_interval_hold_the_truth_about_as_often_as_they_claim()
    {
        const int Trials = 120;
        var random = new Random(5);
        var options = new SearchOptions
        {
            Errors = HanoiErrors,
            LeakFlow = new FlowRange(0.03, 0.35),
            Confidence = 0.8,
            Prior = new() { ByLength = false }
        };
        double claimed = 0;
        int held = 0, sized = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            var leak = Leak.OnPipe(
                FieldDay.Hanoi.Links[random.Next(34)].Id, 0.03 * Math.Pow(0.2 / 0.03, random.NextDouble()), random.NextDouble());
            var day = new FieldDay(FieldDay.Hanoi, FieldDay.HanoiSensors, HanoiErrors, trial, leak);

            var ranking = day.Locate(options);

            var truth = ranking.Candidates.Single(candidate => candidate.Id == leak.Id);
            claimed += ranking.SearchArea.Probability / Trials;
            held += truth.InSearchArea == true ? 1 : 0;
            sized += day.MeanFlow >= truth.LeakFlowInterval?.Min && day.MeanFlow <= truth.LeakFlowInterval?.Max ? 1 : 0;
        }

        ((double)held / Trials).Should().BeApproximately(claimed, 0.1, because: "that is three standard errors");
        ((double)sized / Trials).Should().BeApproximately(0.8, 0.11);
    }

    [Fact]
    [Trait("Length", "Long")]
    public void On_leak_free_days_no_leak_is_the_likeliest_answer_nine_times_in_ten()
    {
        var rankings = Enumerable.Range(0, 20).Select(seed => FieldDay.InTown(seed).Locate()).ToList();

        rankings.Count(ranking => ranking.NoLeakProbability > 0.5).Should().BeGreaterThanOrEqualTo(18);
        rankings.Count(ranking => ranking.Warnings.Length > 0).Should().BeLessThanOrEqualTo(2);
    }

    // Four exact readings at night, which any pair of leaks would fit as well. The burst is several times the district's demand.
    [Theory]
    [InlineData("J14")]
    [InlineData("J21")]
    [InlineData("J24")]
    [InlineData("J45")]
    public void A_burst_in_a_perfect_model_is_not_split_into_two(string junction)
    {
        var district = InpReader.Read(Repository.PathOf("networks/district.inp")).WithPeriod(TimeSpan.Zero);
        var readings = Rig.Observe(district, "J8 J40 J79 flow:Inlet", Leak.AtNode(junction, 0.005)).Measurements;
        var options = new SearchOptions { Errors = ErrorModel.None, Candidates = PlaceKind.Node, LeakFlow = new FlowRange(0.001, 0.05) };

        var ranking = LeakSearch.For(district, options).Locate(readings).Ranking;

        ranking.Findings.Should().ContainSingle();
        ranking.Best.Id.Should().Be(junction);
    }

    [Fact]
    public void A_large_leak_is_placed_along_its_pipe_and_sized_although_its_effect_is_far_from_linear()
    {
        var exact = ErrorModel.None with { SensorNoise = 0.002 };
        var day = new FieldDay(FieldDay.Hanoi, FieldDay.HanoiSensors, exact, 1, Leak.OnPipe("15", 0.2, position: 0.8));

        var ranking = LeakSearch.For(day.Network, new SearchOptions { Errors = exact }).Locate(day.Readings()).Ranking;

        ranking.SearchArea.Select(candidate => candidate.Id).Should().Equal("15");
        ranking.Best.Position.Should().BeApproximately(0.8, 0.03);
        ranking.Best.LeakFlow.Should().BeApproximately(day.MeanFlow, 0.01 * day.MeanFlow);
        ranking.NoLeakProbability.Should().BeLessThan(1e-9);
        ranking.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void Sizes_that_the_user_left_open_are_estimated_from_the_baseline_and_the_rest_are_kept()
    {
        var real = ErrorModel.Default with { SensorNoise = 0.06, DemandNoise = 0.4, SensorOffset = 0.5 };
        var day = new FieldDay(FieldDay.Town,
            [.. FieldDay.TownSensors.Select(sensor => sensor.Name.StartsWith('P') ? sensor with { Noise = null } : sensor)], real, 3);

        var used = day.Locate(new SearchOptions { Errors = new ErrorModel { RoughnessBias = 0.07 } }).Errors;

        Assert.NotNull(used);
        used.SensorNoise.Should().BeApproximately(0.06, 0.01);
        used.DemandNoise.Should().BeApproximately(0.4, 0.1);
        used.SensorOffset.Should().BeApproximately(0.5, 0.25, because: "twelve loggers say little about a spread");
        used.RoughnessBias.Should().Be(0.07);
    }

    [Fact]
    public void A_baseline_shrinks_the_search_area()
    {
        var day = FieldDay.InTown(7, Leak.OnPipe("P450", 0.002));

        var without = LeakSearch.For(day.Network).Locate(day.Readings()).SearchArea;

        day.Locate().SearchArea.Length.Should().BeLessThan(without.Length / 2);
        without.Should().Contain(candidate => candidate.Id == "P450");
    }

    [Fact]
    public void Gaps_in_the_readings_cost_only_their_share()
    {
        var day = FieldDay.InTown(7, Leak.OnPipe("P450", 0.004));

        var ranking =
            day.Locate(change: (sensor, hour, value) => sensor < 12 && ((sensor + hour) % 3 == 0 || sensor == 2) ? double.NaN : value);

        ranking.SearchArea.Should().Contain(candidate => candidate.Id == "P450").And.HaveCountLessThan(30);
        ranking.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void A_logger_whose_zero_has_moved_is_named_and_does_not_pass_for_a_leak()
    {
        var ranking = FieldDay.InTown(2).Locate(change: (sensor, _, value) => sensor == 4 ? value + 0.8 : value);

        var finding = ranking.Findings.Should().ContainSingle().Which;
        (finding.Cause, finding.Places[0].Id).Should().Be((Cause.Sensor, "PT05"));
        finding.Places[0].Size.Should().BeApproximately(0.8, 0.05);
        ranking.NoLeakProbability.Should().BeGreaterThan(0.5);
    }

    [Fact]
    public void A_wrong_elevation_in_the_baseline_is_reported_and_allowed_for()
    {
        var day = FieldDay.InTown(7, Leak.OnPipe("P450", 0.004));
        static double Raised(int sensor, int hour, double value) => sensor == 1 ? value + 4 : value;

        var result = LeakSearch.For(day.Network, new SearchOptions { Errors = ErrorModel.Default })
            .Locate(day.Readings(Raised), day.Baseline(Raised));

        result.Warnings.Should().Contain(warning => warning.Message.Contains("'PT02'") && warning.Message.Contains("off the model"));
        result.SearchArea.Should().Contain(candidate => candidate.Id == "P450").And.HaveCountLessThan(20);
    }

    [Fact]
    public void Two_leaks_are_said_to_be_two_and_the_area_is_that_of_the_larger()
    {
        var ranking = FieldDay.InTown(4, Leak.OnPipe("P450", 0.006), Leak.OnPipe("P120", 0.003)).Locate();

        ranking.Findings.Select(finding => finding.Cause).Should().Equal(Cause.Leak, Cause.Leak);
        ranking.Findings[1].Places.Should().Contain(place => place.Id == "P120");
        ranking.SearchArea.Should().Contain(candidate => candidate.Id == "P450");
        ranking.NoLeakProbability.Should().BeLessThan(0.001);
    }

    [Fact]
    public void A_leak_that_opens_within_the_readings_is_timed_and_sized_by_the_hours_after()
    {
        var ranking = FieldDay.InTown(7, Leak.OnPipe("P450", 0.004) with { Start = TimeSpan.FromHours(9) }).Locate();

        ranking.Onset.Should().Be(TimeSpan.FromHours(FieldDay.FirstHour + 9));
        ranking.SearchArea.Should().Contain(candidate => candidate.Id == "P450");
        ranking.Best.LeakFlow.Should().BeApproximately(0.004, 0.0005);
    }

    [Fact]
    public void A_leak_that_opens_beside_an_older_one_is_found_with_it()
    {
        var ranking = FieldDay.InTown(7, Leak.OnPipe("P450", 0.005), Leak.OnPipe("P120", 0.003) with { Start = TimeSpan.FromHours(14) })
            .Locate();

        ranking.Findings.Select(finding => finding.Ranking?.Best.LeakFlow ?? 0).Should()
            .Equal([0.005, 0.003], (found, flow) => Math.Abs(found - flow) < 0.2 * flow);
    }

    [Fact]
    public void An_hour_of_hydrant_use_beside_a_leak_is_a_draw()
    {
        var hydrant = Leak.AtNode("J200", 0.02) with { Start = TimeSpan.FromHours(5), End = TimeSpan.FromHours(6) };

        var ranking = FieldDay.InTown(7, Leak.OnPipe("P450", 0.003), hydrant).Locate();

        ranking.Findings.Select(finding => finding.Cause).Should().Equal(Cause.Leak, Cause.Draw);
        ranking.SearchArea.Should().Contain(candidate => candidate.Id == "P450");
        ranking.Best.LeakFlow.Should().BeApproximately(0.003, 0.0005);
    }

    [Fact]
    public void A_leak_beyond_the_range_that_was_looked_for_is_pointed_out()
    {
        var ranking = FieldDay.InTown(7, Leak.OnPipe("P450", 0.006)).Locate(new SearchOptions { LeakFlow = new FlowRange(0.001, 0.003) });

        ranking.Warnings.Should().Contain(warning => warning.Message.Contains("SearchOptions.LeakFlow"));
        ranking.Candidates.Should().OnlyContain(candidate => candidate.LeakFlow <= 0.003 * (1 + 1e-9));
    }

    [Fact]
    public void A_known_flow_is_kept_and_probabilities_add_up_to_one()
    {
        var options = new SearchOptions { LeakFlow = new FlowRange(0.004, 0.004), Candidates = PlaceKind.Node };

        var ranking = FieldDay.InTown(7, Leak.AtNode("J325", 0.004)).Locate(options);

        ranking.Candidates.Sum(candidate => candidate.Probability).Should().BeApproximately(1, 1e-9);
        ranking.Best.LeakFlow.Should().BeApproximately(0.004, 1e-12);
        ranking.SearchArea.Should().Contain(candidate => candidate.Id == "J325");
    }

    [Fact]
    public void A_full_tank_whose_level_reads_just_under_its_top_is_not_filled_further()
    {
        var network = InpReader.Parse(
            "[JUNCTIONS]\nA 0 2\nB 0 2\n[RESERVOIRS]\nR 80\n[TANKS]\nT 50 5 0 5 10\n"
            + "[PIPES]\nP R A 900 150 110\nQ A B 900 150 110\nS B T 100 150 110\n[OPTIONS]\nUnits LPS\n");
        Sensor[] sensors = [new("A", SensorKind.Pressure, "A"), new("B", SensorKind.Pressure, "B"), new("T", SensorKind.Level, "T")];

        var ranking = new FieldDay(network, sensors, ErrorModel.Default, seed: 1).Locate();

        ranking.Warnings.Should().BeEmpty();
        Assert.NotNull(ranking.Errors);
        ranking.Errors.SensorNoise.Should().BeApproximately(0.02, 0.01, because: "an open inlet would take the pressures metres off");
    }

    // With one user, the mean loss under noise of 30% is 7% above the loss at the mean demand.
    [Fact]
    public void The_loss_that_noisy_demand_adds_on_average_is_not_taken_for_a_leak()
    {
        var network = InpReader.Parse(
            "[JUNCTIONS]\nA 0 30\n[RESERVOIRS]\nR 80\n[PIPES]\nP R A 900 150 110\n[OPTIONS]\nUnits LPS\n[TIMES]\nDuration 2000:00\n");
        var errors = ErrorModel.None with { DemandNoise = 0.3 };
        var readings = new Experiment(network) { Sensors = [new("A", SensorKind.Pressure, "A")], Errors = errors }.Run().Measurements;

        LeakSearch.For(network, new SearchOptions { Errors = errors }).Locate(readings).Ranking.NoLeakProbability.Should()
            .BeGreaterThan(0.5);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(int.MaxValue)]
    public void The_answer_does_not_depend_on_the_number_of_threads(int threads)
    {
        var day = FieldDay.InTown(7, Leak.OnPipe("P450", 0.004));

        day.Locate(new SearchOptions { Threads = 1 }).Candidates.Should()
            .Equal(day.Locate(new SearchOptions { Threads = threads }).Candidates);
    }
}
