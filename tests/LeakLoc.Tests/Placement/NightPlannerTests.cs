using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Placement;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using LeakLoc.Tests.Hydraulics;
using LeakLoc.Tests.Locators.Bayes;
using static LeakLoc.Tests.Detectors.Records;

namespace LeakLoc.Tests.Placement;

public class NightPlannerTests
{
    private static readonly TimeSpan Quarter = TimeSpan.FromMinutes(15);

    // The truth is what was simulated: an old leak, no baseline, and only the town's meters at first.
    [Fact]
    public void A_planned_night_shortens_the_search_about_as_promised_and_its_steps_show_the_leak()
    {
        var leak = Leak.OnPipe("P450", 0.004);
        Sensor[] meters = [.. FieldDay.TownSensors.Where(sensor => sensor.Kind != SensorKind.Pressure)];
        var search = LeakSearch.For(Town, new SearchOptions { LeakFlow = new FlowRange(0.001, 0.01) });
        var request = new NightRequest { Loggers = 4, Closures = 10, Valves = [.. Town.Links.OfType<Pipe>().Select(pipe => pipe.Id)] };

        var plan = NightPlanner.Plan(search, Lived(Town, 1, meters, [], leak), request);
        var after = search.Locate(Lived(Town, 2, plan.Sensors, plan.Operations, leak));

        plan.Loggers.Select(logger => logger.Name).Should().BeEquivalentTo("L1", "L2", "L3", "L4");
        after.SearchArea.Should().Contain(place => place.Id == leak.Id);
        after.SearchArea.Length.Should().BeLessThan(plan.Search.SearchArea.Length / 2).And.BeLessThan(4 * plan.ExpectedLength);
        after.Steps.SelectMany(step => step.Valves).Distinct().Should().BeEquivalentTo(plan.Closures.Select(closure => closure.Link));
    }

    [Fact]
    public void A_step_that_shuts_the_leak_off_drops_the_inflow_by_its_flow_and_places_it()
    {
        var map = new ValveMap(District, _ => false, [], []);
        var section = District.Links.Select((_, link) => map.SectionOf([link])).First(each => each?.Dry.Count(dry => dry) is > 0 and < 12)!;
        var leak = Leak.AtNode(District.Nodes[Array.LastIndexOf(section.Dry, true)].Id, 0.0015);
        var step = new Operation(OperationKind.Shut, District.Links[section.Valves[0]].Id)
        {
            From = new(TimeSpan.FromHours(26)),
            To = new(TimeSpan.FromHours(26.25)),
        };

        var result = LeakSearch.For(District, new SearchOptions { Candidates = PlaceKind.Node })
            .Locate(Lived(District, 2, [Inlet], [step], leak));

        (result.Steps.Single().Drop - result.Steps[0].NightUse).Should().BeApproximately(0.0015, 0.0004);
        result.Ranking.NoLeakProbability.Should().BeLessThan(0.1);
        result.SearchArea.Should().OnlyContain(place => section.Dry[District.NodeIndex(place.Id)]);
    }

    // Who has water is asked of the solver, with each quarter hour's valves shut.
    [Fact]
    public void No_plan_on_a_random_network_breaks_its_limits_or_leaves_a_valve_shut()
    {
        using var folder = new TempFolder();
        int closures = 0;
        foreach (int seed in Enumerable.Range(1, 14))
        {
            File.WriteAllText(folder.PathOf("random.inp"), RandomNetwork.Text(seed, devices: 0.04));
            var (network, random) = (InpReader.Read(folder.PathOf("random.inp")), new Random(seed));
            var sources = network.Nodes.Where(node => node is not Junction).Select(node => node.Id).ToHashSet();
            Sensor[] sensors =
            [
                .. network.Links.Where(link => sources.Contains(link.From) || sources.Contains(link.To)).Select(link => Meter(link.Id)),
                .. network.Nodes.OfType<Tank>().Select(tank => new Sensor($"level {tank.Id}", SensorKind.Level, tank.Id)),
            ];
            var request = new NightRequest
            {
                Loggers = random.Next(3),
                Closures = random.Next(1, 9),
                Valves = [.. network.Links.Where(_ => random.Next(4) > 0).Select(link => link.Id)],
                Protected = [network.Nodes[random.Next(network.JunctionCount)].Id],
                LongestOutage = Quarter * random.Next(1, 4),
                From = TimeSpan.FromMinutes(random.Next(60, 120)),
                To = TimeSpan.FromMinutes(random.Next(150, 300)),
            };

            var plan = NightPlanner.Plan(LeakSearch.For(network), Lived(network, 1, sensors, []), request);

            closures += plan.Closures.Length;
            plan.Closures.Length.Should().BeLessThanOrEqualTo(request.Closures);
            plan.Closures.Select(each => each.Link).Should().OnlyHaveUniqueItems().And.BeSubsetOf(request.Valves);
            plan.Operations.Should().NotContain(each => each.To == null);
            plan.Closures.Should().NotContain(each =>
                each.From - plan.Day < request.From || each.To - plan.Day > request.To || each.From.Ticks % Quarter.Ticks != 0
                    || each.To <= each.From);
            var (open, shut) = (DryQuarters(network, []), DryQuarters(network, plan.Operations));
            var outages = shut.Except(open).CountBy(each => each.Junction).ToList();
            outages.Should()
                .NotContain(each => each.Value * Quarter > request.LongestOutage || request.Protected.Contains(each.Key), $"seed {seed}");
            outages.Select(each => each.Key).Should().NotIntersectWith(network.Links.OfType<Pump>().Select(pump => pump.From));
        }

        closures.Should().BeGreaterThan(10, "the limits must have been tried");
    }

    private static ReadingSet Lived(
        Network network, int days, IReadOnlyList<Sensor> sensors, IReadOnlyList<Operation> operations, params Leak[] leaks) =>
        new Experiment(network.WithPeriod(TimeSpan.FromDays(days) - Quarter, Quarter))
        {
            Sensors = sensors,
            Operations = operations,
            Leaks = leaks,
            Errors = ErrorModel.Default,
            Seed = 5,
        }.Run().Measurements;

    private static List<(string Junction, int Quarter)> DryQuarters(Network network, IReadOnlyList<Operation> operations)
    {
        Sensor[] loggers = [.. network.Nodes.OfType<Junction>().Select(junction => Logger(junction.Id))];
        var read = new Experiment(network.WithPeriod(TimeSpan.FromHours(30), Quarter)) { Sensors = loggers, Operations = operations }.Run()
            .Measurements;
        return
        [
            .. from each in loggers.Zip(read.Cases[0].Series)
               from quarter in Enumerable.Range(96, 24).Except(each.Second.Seconds.ToArray().Select(time => time / 900))
               select (each.First.Element, quarter),
        ];
    }
}
