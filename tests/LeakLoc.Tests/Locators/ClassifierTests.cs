using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Locators.Classifier;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using LeakLoc.Tests.Studies;

namespace LeakLoc.Tests.Locators;

// The paper is Ferrandez-Gamot et al. 2015.
public sealed class ClassifierTests
{
    private static Network Hanoi { get; } = Trial.Hanoi.WithDemandMultiplier(0.53).WithPeriod(TimeSpan.FromHours(20));

    [Fact]
    public void The_filter_has_the_coefficients_of_equation_14()
    {
        var weights = new FirFilter(21, [0], (_, _) => true, order: 20, FirFilter.RatioFor(0.04)).Weights;

        weights[0, 20].Should().BeApproximately((1.0 / 50) + (49.0 / 50 / 21), 1e-15);
        weights[0][..20].ToArray().Should().AllSatisfy(weight => weight.Should().BeApproximately(49.0 / 50 / 21, 1e-15));
    }

    [Fact]
    public void A_longer_record_gives_the_mean_of_the_filters_outputs()
    {
        var weights = new FirFilter(3, [0], (_, _) => true, order: 1, ratio: 2).Weights;

        // The two outputs weigh the instants (1/4, 3/4, 0) and (0, 1/4, 3/4).
        weights[0].ToArray().Should().Equal(0.125, 0.5, 0.375);
    }

    [Theory]
    [InlineData(0.25, 3)]
    [InlineData(0.5, 2)]
    [InlineData(1, 1)]
    public void A_class_is_merged_with_those_it_is_taken_for_until_it_reaches_the_precision(double precision, int zones)
    {
        // The first place is taken for the second twice and for the third once.
        int[] found = [0, 1, 1, 2, 1, 1, 1, 1, 2, 2, 2, 2];

        int[] merged = ClassMerging.Zones(
            [.. found.Select(best => Enumerable.Range(0, 3).Select(place => place == best ? 1f : 0).ToArray())], precision);

        merged.Distinct().Should().HaveCount(zones);
        (merged[0] == merged[1]).Should().Be(zones < 3);
    }

    // Section 4.2 finds 26 classes: 24 single nodes, one class of three and one of four. They are the two dead ends that no logger sees
    // into.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_search_finds_the_leak_and_reports_the_papers_merged_zones(bool withGap)
    {
        var readings = new Experiment(Hanoi) { Sensors = Trial.Loggers("14", "30"), Leaks = [Leak.AtNode("27", 0.05)] }.Run().Residuals;
        var series = readings.Cases[0].Series;
        var shortened = new TimeSeries(series[0].Seconds[5..].ToArray(), series[0].Values[5..].ToArray());
        readings = withGap
            ? new ReadingSet(readings.Sensors, [new ReadingCase("", [shortened, series[1]])]) { AreResiduals = true }
            : readings;
        var options = new SearchOptions
        {
            Candidates = PlaceKind.Node,
            Errors = ErrorModel.None with { SensorNoise = 0.001 },
            LeakFlow = new FlowRange(0.045, 0.055),
        };

        var ranking = LeakSearch.For(Hanoi, options).Locate(readings, locators: [new ClassifierLocator()]).Answers[0].Ranking;

        ranking.Best.Id.Should().Be("27");
        ranking.Best.LeakFlow.Should().BeApproximately(0.05, 0.0005);
        ranking.Zones.Select(zone => string.Join(' ', zone)).Should().Equal("10 11 12 13", "20 21 22");
    }

    // Table 3 has 54% against 25%.
    [Fact]
    public void Under_demand_errors_it_is_exact_at_least_15_points_more_often_than_the_angle()
    {
        var study = new LocatingStudy(Hanoi, Trial.Loggers("14", "30"))
        {
            Locators = [new ClassifierLocator(), new AngleLocator()],
            Search = new SearchOptions
            {
                Candidates = PlaceKind.Node,
                Errors = ErrorModel.None with { DemandNoise = 0.1 / Math.Sqrt(3), DemandDistribution = ErrorDistribution.Uniform },
            },
            Leaks = new LeakPlan
            {
                Exhaustive = true,
                Flows = [.. Enumerable.Range(2, 5).Select(tens => new FlowRange(0.01 * tens, 0.01 * tens))],
            },
            KnownFlowOffset = 0,
            Trials = 1550,
        };

        var methods = study.Run().Methods;

        (methods[0].Overall.Exact.Value - methods[1].Overall.Exact.Value).Should().BeGreaterThan(0.15);
    }
}
