using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Tests.Locators.Bayes;

/// <summary>Things that are no leak, and faults of sensors, on the town. The truth is what was simulated or done to the readings.</summary>
public sealed class SurpriseTests
{
    private const int TankOutlet = 13;

    private static readonly Leak Burst = Leak.OnPipe("P450", 0.004);
    private static readonly FieldDay Quiet = FieldDay.InTown(seed: 4), Leaking = FieldDay.InTown(seed: 4, Burst);

    [Fact]
    public void Water_that_is_taken_for_three_hours_is_a_draw_with_its_hours()
    {
        var hydrant = Leak.OnPipe("P450", 0.01) with { Start = TimeSpan.FromHours(10), End = TimeSpan.FromHours(13) };

        var ranking = FieldDay.InTown(seed: 4, hydrant).Locate();

        ranking.NoLeakProbability.Should().BeGreaterThan(0.5);
        ranking.Findings.Should().ContainSingle().Which.Cause.Should().Be(Cause.Draw);
        ranking.Findings[0].Description.Should().Contain("from 58:00 until 61:00");
    }

    [Fact]
    public void A_logger_that_is_new_since_the_baseline_and_far_off_is_left_out_with_a_warning()
    {
        var result = LeakSearch.For(FieldDay.Town).Locate(
            Leaking.Readings((sensor, _, value) => sensor == 4 ? value - 15 : value),
            Leaking.Baseline((sensor, _, value) => sensor == 4 ? double.NaN : value));

        result.Ranking.Findings.Should().ContainSingle().Which.Places.Should().Contain(place => place.Id == Burst.Id);
        result.Ranking.Warnings.Should().Contain(warning => warning.Message.Contains("'PT05': left out"));
    }

    [Fact]
    public void A_leak_that_only_the_baseline_has_is_a_repair()
    {
        var old = Burst with { Start = TimeSpan.FromHours(-FieldDay.FirstHour), End = TimeSpan.Zero };

        var finding = FieldDay.InTown(seed: 4, old).Locate().Findings.Should().ContainSingle().Subject;

        finding.Cause.Should().Be(Cause.Repair);
        finding.Places[0].Size.Should().BeApproximately(0.004, 0.001);
    }

    [Fact]
    public void A_customer_who_draws_only_by_night_is_a_draw()
    {
        Leak Hours(int from, int to) => Leak.AtNode("J297", 0.003) with { Start = TimeSpan.FromHours(from), End = TimeSpan.FromHours(to) };

        var ranking = FieldDay.InTown(seed: 4, Hours(0, 5), Hours(22, 24)).Locate();

        ranking.NoLeakProbability.Should().BeGreaterThan(0.5);
        ranking.Findings.Should().ContainSingle().Which.Cause.Should().Be(Cause.Draw);
    }

    [Fact]
    [Trait("Length", "Long")]
    public void After_a_week_of_baseline_gardens_that_are_watered_all_over_town_are_seldom_a_leak()
    {
        var hot = TownWith(
            ("homes  0.29 0.25 0.24 0.25 0.33 0.64", "homes  0.52 0.45 0.43 0.45 0.59 1.15"),
            ("1.39 1.56 1.57 1.34 0.97 0.63 0.40", "1.39 2.8 2.8 2.41 1.75 1.13 0.72"));

        var rankings = Enumerable.Range(1, 3).Select(
            seed => LeakSearch.For(FieldDay.Town).Locate(Days(hot, 1, seed), Days(FieldDay.Town, 7, seed)).Ranking);

        rankings.Count(ranking => ranking.NoLeakProbability > 0.5).Should().BeGreaterThanOrEqualTo(2);
    }

    [Fact]
    public void A_boundary_valve_that_was_opened_is_named_and_is_no_change_of_the_prv()
    {
        var opened = TownWith(("140  0  Closed", "140  0  Open"));

        var ranking = LeakSearch.For(FieldDay.Town).Locate(Days(opened, 1, seed: 4), Quiet.Baseline()).Ranking;

        ranking.NoLeakProbability.Should().BeGreaterThan(0.5);
        (ranking.Findings[0].Cause, ranking.Findings[0].Places[0].Id).Should().Be((Cause.OpenedLink, "P429"));
        ranking.Findings.Should().NotContain(finding => finding.Cause == Cause.Setting);
    }

    [Fact]
    public void A_leak_three_times_the_largest_that_is_sought_is_still_a_leak()
    {
        double largest = LeakSearch.For(FieldDay.Town).Locate(Quiet.Readings()).Options.LeakFlow!.Value.Max;

        var ranking = FieldDay.InTown(seed: 4, Leak.OnPipe("P20", 3 * largest)).Locate();

        ranking.Findings[0].Cause.Should().Be(Cause.Leak);
        ranking.Best.LeakFlow.Should().BeGreaterThan(2 * largest);
    }

    [Fact]
    public void Two_loggers_that_have_changed_places_are_named_and_the_leak_beside_them_is_found()
    {
        var series = Leaking.Readings().Cases[0].Series;

        var ranking = Leaking.Locate(change: (sensor, hour, value) => sensor is 1 or 4 ? series[5 - sensor].Values[hour] : value);

        ranking.Findings.Select(finding => finding.Cause).Should().Equal(Cause.Leak, Cause.Sensor);
        ranking.Findings[1].Places.Select(place => place.Id).Should().Equal("PT02", "PT05");
        ranking.Findings[0].Places.Should().Contain(place => place.Id == Burst.Id);
    }

    [Fact]
    public void Clocks_that_are_an_hour_fast_are_named_and_are_no_leak()
    {
        var series = Quiet.Readings().Cases[0].Series;

        var result = Search(Quiet, (sensor, hour, value) => sensor >= 3 ? value : hour == 0 ? double.NaN : series[sensor].Values[hour - 1]);

        result.Ranking.Findings.Should().ContainSingle().Which.Description.Should().Contain("1 hour fast");
        result.Health.Where(each => each.Clock == TimeSpan.FromHours(1)).Select(each => each.Sensor.Name).Should()
            .Equal("PT01", "PT02", "PT03");
    }

    [Fact]
    public void A_meter_that_writes_zero_for_some_hours_is_left_out_there()
    {
        var result = Search(Quiet, (sensor, hour, value) => sensor == TankOutlet && hour is >= 2 and < 8 ? 0 : value);

        result.Ranking.Findings.Should().BeEmpty();
        result.Health[TankOutlet].Dead.Should().Be(TimeSpan.FromHours(6));
    }

    [Fact]
    public void A_logger_that_drifts_about_zero_is_dead()
    {
        var result = Search(Leaking, (sensor, hour, value) => sensor == 2 ? 0.6 * Math.Sin(hour) : value);

        result.Ranking.Findings.Should().ContainSingle().Which.Cause.Should().Be(Cause.Leak);
        result.Health[2].Coverage.Should().BeApproximately(2.0 / 3, 0.01);
    }

    [Fact]
    public void A_logger_that_is_somewhere_else_all_along_is_left_out()
    {
        static double Moved(int sensor, int hour, double value) => sensor == 6 ? value + 20 : value;

        var result = LeakSearch.For(FieldDay.Town).Locate(Leaking.Readings(Moved), Leaking.Baseline(Moved));

        result.Ranking.Findings.Should().ContainSingle().Which.Places.Should().Contain(place => place.Id == Burst.Id);
        result.Warnings.Should().Contain(warning => warning.Message.StartsWith("Logger 'PT07': left out"));
        result.Health[6].Offset.Should().BeApproximately(20, 1);
    }

    [Fact]
    public void Loggers_that_move_as_nothing_in_the_network_could_move_them_are_no_leak()
    {
        var ranking = Quiet.Locate(change: (sensor, _, value) => sensor < 12 ? value + (sensor % 2 == 0 ? 0.5 : -0.5) : value);

        ranking.NoLeakProbability.Should().BeGreaterThan(0.5);
        ranking.Findings.Should().Contain(finding => finding.Cause == Cause.Unexplained)
            .Which.Places.Should().OnlyContain(place => place.Id.StartsWith("PT"));
    }

    private static Network TownWith(params (string Old, string New)[] edits) => InpReader.Parse(
        edits.Aggregate(File.ReadAllText(Repository.PathOf("networks/town.inp")), (text, edit) =>
            text.Should().Contain(edit.Old).And.Subject.Replace(edit.Old, edit.New, StringComparison.Ordinal)));

    private static ReadingSet Days(Network network, int days, int seed) =>
        new Experiment(network.WithPeriod(TimeSpan.FromHours((24 * days) - 1)))
        {
            Sensors = FieldDay.TownSensors,
            Errors = ErrorModel.Default,
            Seed = seed,
        }.Run().Measurements;

    private static SearchResult Search(FieldDay day, Func<int, int, double, double> change) =>
        LeakSearch.For(FieldDay.Town).Locate(day.Readings(change), day.Baseline());
}
