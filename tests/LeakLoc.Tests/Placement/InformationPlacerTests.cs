using LeakLoc.Inp;
using LeakLoc.Model;
using LeakLoc.Placement;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using static LeakLoc.Tests.Placement.PlacementFixture;

namespace LeakLoc.Tests.Placement;

public sealed class InformationPlacerTests
{
    // In a tree, all leaks beyond a branch's last logger look the same.
    [Fact]
    public void Loggers_go_to_the_ends_of_a_tree()
    {
        var plan = LoggerPlanner.For(Star, NoiseOnly).Plan(new PlacementRequest(3));

        plan.Junctions().Should().BeEquivalentTo("A3", "B3", "C3");
        plan.Added.Select(logger => logger.Gain).Should().OnlyContain(gain => gain > 0);
    }

    [Fact]
    public void A_new_logger_goes_where_the_kept_ones_do_not_see()
    {
        var plan = LoggerPlanner.For(Star, NoiseOnly).Plan(new PlacementRequest(1) { Keep = Loggers("A3", "C3") });

        plan.Junctions().Should().Equal("B3");
    }

    [Fact]
    public void A_site_whose_logger_would_be_noisy_gives_way_to_its_neighbour()
    {
        Sensor[] among = [.. Loggers("B2", "Hub"), new("poor", SensorKind.Pressure, "B3") { Noise = 5 }];

        var plan = LoggerPlanner.For(Star, NoiseOnly).Plan(new PlacementRequest(1) { Keep = Loggers("A3", "C3"), Among = among });

        plan.Junctions().Should().Equal("B2");
    }

    [Fact]
    public void Its_layout_beats_the_papers_method_in_simulated_searches()
    {
        var network = Hanoi.WithPeriod(TimeSpan.FromHours(3));
        var options = new SearchOptions { LeakFlow = new FlowRange(0.04, 0.12), Errors = ErrorModel.Default with { DemandNoise = 0.02 } };
        var request = new PlacementRequest(4) { Baseline = TimeSpan.FromHours(4) };

        var plans = LoggerPlacers.All.Select(placer => LoggerPlanner.For(network, options).Plan(request, placer)).ToList();
        double[] measured = [.. plans.Select(plan => Measure(plan))];

        measured[0].Should().BeLessThan(measured[1]);
        plans[0].ExpectedDistance.Should()
            .BeApproximately(measured[0], 0.25 * measured[0], because: "200 trials leave a mean uncertain by about a tenth");

        double Measure(LoggerPlan plan) =>
            new LocatingStudy(network, plan.Sensors) { Search = options, Baseline = request.Baseline, Trials = 200, Seed = 1 }.Run()
                .Methods[0].Overall.MeanDistance.Value;
    }

    // The estimates are off by up to ten places in the order of the sites, and put a poor site first.
    [Fact]
    public void Screening_by_a_rough_estimate_still_finds_the_best_sites_and_works_out_few()
    {
        const int Sites = 500;
        var worked = new HashSet<int>();
        var search = new LayoutSearch(
            Sites, others => sites => Array.ConvertAll(sites, site => Cost(others, site)), threads: 1, CancellationToken.None)
        {
            EstimateGiven = _ => sites =>
                Array.ConvertAll(sites, site => site == Sites - 1 ? 0.0 : 1 + Math.Abs(site - 200) + (site * 7 % 10)),
        };

        search.GreedyWithExchanges(3, rounds: 2, progress: null).Should().BeEquivalentTo([199, 200, 201]);
        worked.Should().HaveCountLessThan(Sites / 10);

        double Cost(int[] others, int site)
        {
            worked.Add(site);
            return others.Append(site).Sum(each => 1 + Math.Abs(each - 200));
        }
    }

    [Fact]
    public void The_plan_does_not_depend_on_the_threads()
    {
        var network = InpReader.Read(Repository.PathOf("networks/district.inp")).WithPeriod(TimeSpan.FromHours(2));
        var plans = Enumerable.Range(1, 2)
            .Select(threads => LoggerPlanner.For(network, new SearchOptions { Threads = threads }).Plan(new PlacementRequest(2))).ToList();

        plans[1].Added.Should().Equal(plans[0].Added);
        plans[1].Places.Should().Equal(plans[0].Places);
    }
}
