using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using static LeakLoc.Tests.Sensitivity.Rig;

namespace LeakLoc.Tests.Sensitivity;

/// <summary>The adjoint's derivatives against central differences of whole simulations, which share none of its algebra.</summary>
public sealed class SignatureTests
{
    private const string Valve = TwoLoops + "[VALVES]|X B D 150 ";
    private const string Second = "|[RESERVOIRS]|S 55|[PIPES]|P8 S F 300 100 120";
    private const string Tank = Joined + Day + "[PIPES]|P8 F T 300 100 120|[TANKS]|T 70 ";

    // Events fall on whole seconds. With steps of a day and wide tanks, a tiny change moves one by many seconds.
    private const string Slow = "|[TIMES]|Duration 23 days|Hydraulic Timestep 24|Pattern Timestep 24|Report Timestep 24|";

    private static readonly string Switched = Pumped.Replace("6 14 0", "6 70 0", StringComparison.Ordinal) + Slow;

    private static readonly Dictionary<string, string> Networks = new()
    {
        ["pipes"] = Joined,
        ["emitters"] = Joined + "[EMITTERS]|C 0.8|E 1.1|[OPTIONS]|Emitter Exponent 0.7",
        ["pump"] = TwoLoops + "[PUMPS]|X B D HEAD lift|[CURVES]|lift 15 20" + Second,
        ["pump with a curve of points"] =
            TwoLoops + "[PUMPS]|X B D HEAD lift SPEED 0.9|[CURVES]|lift 0 30|lift 10 26|lift 30 15|lift 60 2" + Second,
        ["pump of constant power"] = TwoLoops + "[PUMPS]|X B D POWER 3" + Second,
        ["PRV"] = Valve + "PRV 30",
        ["PRV with a bypass"] = Valve + "PRV 30|[PIPES]|Y C F 3000 50 100",
        ["PRV that is wide open"] = Valve + "PRV 90 4",
        ["PRVs in series"] = Valve + "PRV 50|V E G 100 PRV 20|[JUNCTIONS]|G 0 1|H 1 2|[PIPES]|P8 G H 200 80 120|Y C H 3000 30 100",
        ["emitters, pump and PRV"] = Valve + "PRV 30|[RESERVOIRS]|W 40|[PUMPS]|U W C HEAD lift|[CURVES]|lift 8 40|[EMITTERS]|C 0.8|E 1.1",
        ["PSV"] = Valve + "PSV 66.5" + Second,
        ["PSV with a bypass"] = Valve + "PSV 66.5|[PIPES]|Y C E 3000 50 100" + Second,
        ["FCV"] = Valve + "FCV 7" + Second,
        ["PBV"] = Valve + "PBV 12" + Second,
        ["TCV"] = Valve + "TCV 80" + Second,
        ["GPV"] = Valve + "GPV loss|[CURVES]|loss 0 0|loss 5 3|loss 50 40" + Second,
        ["PCV"] = Valve + "PCV 30 5" + Second,
        ["check valves"] = Joined + "Y C F 900 100 100 0 CV|Z E A 900 100 100 0 CV",
        ["closed pipe"] = Joined + "Y C F 900 100 100 0 Closed",
        ["pressure-driven demand"] = Joined + "[OPTIONS]|Demand Model PDA|Minimum Pressure 10|Required Pressure 70",
        ["leakage"] = Joined + "[LEAKAGE]|P3 20 0.1|P5 30 0|P6 0 0.5",
        ["Darcy-Weisbach"] = WithRoughness("0.3") + "[OPTIONS]|Headloss D-W",
        ["Darcy-Weisbach at slow flows"] = WithRoughness("0.3") + "[OPTIONS]|Headloss D-W|Viscosity 25",
        ["Chezy-Manning"] = WithRoughness("0.012") + "[OPTIONS]|Headloss C-M",
        ["tank"] = Tank + "4 0 20 12 0",
        ["tank with a volume curve"] = Tank + "2.5 0 20 12 0 shape|[CURVES]|shape 0 0|shape 1 50|shape 20 2500",
        ["tank that fills"] = Tank + "2 0 4 45 0" + Slow,
        ["tank that fills through its pipe's start"] = Tank.Replace("P8 F T", "P8 T F", StringComparison.Ordinal) + "2 0 4 45 0" + Slow,
        ["tank that overflows"] = Tank + "2 0 4 9 0 * YES",
        ["tanks that trade water"] = Tank + "4 0 20 12 0|T2 72 5 0 20 10 0|[PIPES]|P9 T2 T 900 80 120",
        ["level controls"] = Switched,
        ["level controls with short steps"] = Switched + "Hydraulic Timestep 7",
        ["level controls and a second tank"] = Switched + "[TANKS]|T2 44 4 0 20 100 0|[PIPES]|P9 E T2 900 80 120",
    };

    public static TheoryData<string> Names => [.. Networks.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Analytic_signatures_agree_with_central_differences(string name)
    {
        var (context, timeline) = Prepare(name);
        double flow = Nudge(name) * 20 * Litre;
        foreach (var places in new[] { context.PlacesOf(PlaceKind.Node), context.PlacesOf(PlaceKind.Pipe) })
        {
            var signatures = Signatures.Of(context, timeline, places, 1, null, default);
            var differences = places.Indices.Select(
                index => Difference(flow, size => WithLeak(context, timeline, new LeakSpec(places.Kind, index, size))));

            ShouldAgree(context, [.. differences], (instant, sensor, place) => signatures.Of(instant, sensor)[place], name, places.Ids);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Responses_to_demand_and_roughness_agree_with_central_differences(string name)
    {
        var (context, timeline) = Prepare(name);
        var responses = Sweep(context, timeline);
        double size = Nudge(name) * 3;
        int[] pipes = [.. context.PlacesOf(PlaceKind.Pipe).Indices.Where(link => !context.Prepared.IsAlwaysShut(link))];
        var byDemand = Enumerable.Range(0, context.Prepared.JunctionCount).Select(junction => Difference(
            size, by => Run(context, timeline, new Scenario { LogDemand = Only(junction, by, context.Prepared.JunctionCount) })));
        var byRoughness = pipes.Select(link => Difference(
            size, by => Run(context, timeline, new Scenario { LogRoughness = Only(link, by, context.Prepared.LinkCount) })));

        ShouldAgree(context, [.. byDemand], (instant, sensor, junction) => responses[instant].Demand[sensor, junction], name);
        ShouldAgree(context, [.. byRoughness], (instant, sensor, pipe) => responses[instant].Link[sensor, pipes[pipe]], name);
    }

    [Theory]
    [InlineData("pump")]
    [InlineData("pump with a curve of points")]
    [InlineData("pump of constant power")]
    [InlineData("PRV with a bypass")]
    [InlineData("emitters, pump and PRV")]
    [InlineData("PSV")]
    [InlineData("PSV with a bypass")]
    [InlineData("FCV")]
    [InlineData("PBV")]
    [InlineData("TCV")]
    [InlineData("PCV")]
    [InlineData("level controls")]
    public void Responses_to_settings_and_speeds_agree_with_central_differences(string name)
    {
        var (context, timeline) = Prepare(name);
        var responses = Sweep(context, timeline);
        var inputs = context.Layout.Inputs;

        inputs.Should().Contain(input => input.Kind == InputKind.Setting);
        foreach (var (index, input) in inputs.Index().Where(each => each.Item.Kind == InputKind.Setting))
        {
            var difference = Difference(
                Nudge(name) * 10 * input.Scale, by => Run(context, timeline, new Scenario { InputShift = Only(index, by, inputs.Length) }));

            ShouldAgree(context, [difference], (instant, sensor, _) => responses[instant].Input[sensor, index], name);
        }
    }

    // Such a valve moves no flow, so differences would be round-off.
    [Fact]
    public void A_valve_that_is_a_zones_only_feed_moves_all_its_pressures_alike()
    {
        var (context, timeline) = Prepare("PRV");
        int valve = Array.FindIndex(context.Layout.Inputs, input => input.Kind == InputKind.Setting);

        Sweep(context, timeline)[0].Input.Column(valve).Should().Equal(
            context.Layout.Sensors.Select(sensor => sensor.Name is "D" or "E" or "F" ? 1.0 : 0), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    // A link that is barely open moves water from one end to the other, in proportion to the root of the head across it.
    [Fact]
    public void The_response_to_opening_a_shut_link_agrees_with_central_differences()
    {
        var network = Parse(Networks["closed pipe"]);
        var context =
            new SearchContext(new PreparedNetwork(network), Sensors("A C E F flow:P3 flow:X"), ruling: false, new SearchOptions());
        var timeline = Timeline.Free(context, [0]);
        var shut = HydraulicSolver.For(network).Simulate().Snapshots[0];
        double root = Math.Sqrt(shut.Head("C") - shut.Head("F"));

        var responses = Sweep(context, timeline);

        var difference = Difference(
            0.01 * Litre, size => Run(context, timeline, new Scenario { Outflow = [0, 0, size * root, 0, 0, -size * root] }));
        ShouldAgree(context, [difference], (_, sensor, _) => responses[0].Link[sensor, network.LinkIndex("Y")], "closed pipe");
    }

    [Theory]
    [InlineData("PRV with a bypass", "head:R")]
    [InlineData("PSV", "head:R head:S")]
    [InlineData("pump", "head:R head:S")]
    [InlineData("tank", "head:R level:T")]
    public void Responses_to_imposed_heads_agree_with_central_differences(string name, string imposed)
    {
        var network = Parse(Networks[name]);
        var context =
            new SearchContext(new PreparedNetwork(network), Sensors($"A E F flow:P1 flow:P6 {imposed}"), ruling: true, new SearchOptions());
        int[] nodes = [.. context.Layout.Boundaries.Select(boundary => boundary.Index)];
        var responses = Sweep(context, Raised(-1, 0));

        var differences = nodes.Select(node => Difference(0.002, size => Run(context, Raised(node, size), Scenario.AsWritten)));

        ShouldAgree(context, [.. differences], (_, sensor, column) => responses[0].Input[sensor, column], name);

        Timeline Raised(int raised, double by)
        {
            var heads = new Matrix(1, nodes.Length);
            for (int i = 0; i < nodes.Length; i++)
            {
                heads[0, i] = network.Nodes[nodes[i]].Elevation + (network.Nodes[nodes[i]] is Tank ? 3 : 0) + (nodes[i] == raised ? by : 0);
            }

            return new Timeline(context, [0], heads, new Override[context.Layout.SwitchedLinks.Length]);
        }
    }

    [Fact]
    public void The_response_to_a_tanks_first_level_agrees_with_central_differences()
    {
        var (context, timeline) = Prepare("tank");
        var responses = Sweep(context, timeline);

        var difference = Difference(0.01, size =>
        {
            var (other, times) = Prepare(Parse(FormattableString.Invariant($"{Tank}{4 + size} 0 20 12 0")));
            return Run(other, times, Scenario.AsWritten);
        });

        ShouldAgree(context, [difference], (instant, sensor, tank) => responses[instant].FirstLevel[sensor, tank], "tank");
    }

    [Theory]
    [InlineData("PRV", 30, "D")]
    [InlineData("PRV with a bypass", 30, "D")]
    [InlineData("PRVs in series", 20, "G")]
    [InlineData("PSV", 66.5, "B")]
    [InlineData("PSV with a bypass", 66.5, "B")]
    public void The_pressure_valves_under_test_are_active(string name, double setting, string node) =>
        HydraulicSolver.For(Parse(Networks[name])).Simulate().Snapshots[0].Pressure(node).Should().BeApproximately(setting, 1e-6);

    [Fact]
    public void The_tanks_under_test_fill_and_switch_their_pump()
    {
        HydraulicSolver.For(Parse(Networks["tank that fills"])).Simulate().Snapshots.Max(each => each.Pressure("T")).Should()
            .BeApproximately(4, 1e-6);
        var running = HydraulicSolver.For(Parse(Switched)).Simulate().Snapshots.Select(each => each.Flow("U") > 0).ToList();
        running.Zip(running.Skip(1)).Count(pair => pair.First != pair.Second).Should().BeGreaterThan(2);
    }

    [Fact]
    public void An_orifices_signature_is_that_of_a_small_simulated_hole()
    {
        var network = Parse(Joined + Day + "[OPTIONS]|Demand Multiplier 2.5");
        var options = new SearchOptions { Candidates = PlaceKind.Node, LeakType = LeakType.Orifice, LeakFlow = new FlowRange(1e-5, 1e-5) };

        double[] analytic = Flat(Signatures.Compute(network, Sensors("C F"), options));
        double[] simulated = Flat(Signatures.Compute(network, Sensors("C F"), options with { Signatures = SignatureMethod.Perturbation }));

        analytic.Should().Equal(simulated, (a, b) => Math.Abs((a / b) - 1) < 2e-3);
        analytic.Should().NotEqual(Flat(Signatures.Compute(network, Sensors("C F"), options with { LeakType = LeakType.Fixed })));
    }

    [Theory]
    [InlineData("emitters, pump and PRV", LeakType.Fixed)]
    [InlineData("level controls and a second tank", LeakType.Orifice)]
    public void Perturbation_signatures_are_identical_in_every_lane_width_and_thread_count(string name, LeakType type)
    {
        var network = Parse(Networks[name]);
        var options = new SearchOptions { Signatures = SignatureMethod.Perturbation, LeakType = type };
        double[] scalar = Compute(1, 1);

        foreach (var (width, threads) in new[] { (1, 3), (2, 1), (2, 2), (4, 1), (4, 2), (8, 1), (8, 2) })
        {
            Compute(width, threads).Should().Equal(scalar, "of {0} lanes on {1} threads", width, threads);
        }

        double[] Compute(int width, int threads)
        {
            var context =
                new SearchContext(new PreparedNetwork(network), Sensors("A C F flow:X"), ruling: false, options) { Width = width };
            var timeline = Timeline.Free(context, [.. HydraulicSolver.ReportTimes(network)]);
            return Flat(Signatures.Of(context, timeline, context.PlacesOf(PlaceKind.Pipe), threads, null, default));
        }
    }

    [Theory]
    [InlineData(SignatureMethod.Analytic)]
    [InlineData(SignatureMethod.Perturbation)]
    public void A_zone_without_water_has_no_signatures_and_a_warning(SignatureMethod method)
    {
        var options = new SearchOptions { Candidates = PlaceKind.Node, Signatures = method };

        var signatures = Signatures.Compute(Parse(TwoLoops + "X B D 200 150 120 0 Closed"), Sensors("C F"), options);

        signatures.Of(0, 0)[..3].ToArray().Should().OnlyContain(value => value < 0);
        signatures.Of(0, 0)[3..].ToArray().Concat(signatures.Of(0, 1).ToArray()).Should().OnlyContain(value => value == 0);
        signatures.Warnings.Should().ContainSingle().Which.Message.Should().Contain("No water reaches 3 junctions");
    }

    [Fact]
    public void An_unknown_element_and_a_matrix_beyond_the_limit_are_refused()
    {
        FluentActions.Invoking(() => Signatures.Compute(Hanoi, Sensors("flow:nowhere"))).Should().Throw<InputException>()
            .WithMessage("*'nowhere'*");
        FluentActions.Invoking(
            () => Signatures.Compute(Hanoi.WithPeriod(TimeSpan.FromDays(365), TimeSpan.FromMinutes(1)), AllPressures(Hanoi)))
            .Should().Throw<InputException>().WithMessage("*limit*SearchOptions.Step*");
    }

    private static string WithRoughness(string value) => string.Join('|', Joined.Split('|')
        .Select(line => line.Split(' ') is { Length: >= 6 } words ? string.Join(' ', [.. words[..5], value, .. words[6..]]) : line));

    private static bool HasEvents(string name) =>
        name.StartsWith("level controls", StringComparison.Ordinal) || name.StartsWith("tank that fills", StringComparison.Ordinal);

    private static double Nudge(string name) => HasEvents(name) ? 3e-3 : 2e-4;

    private static (SearchContext Context, Timeline Timeline) Prepare(string name) => Prepare(Parse(Networks[name]));

    private static (SearchContext Context, Timeline Timeline) Prepare(Network network)
    {
        IEnumerable<Sensor> sensors =
        [
            .. network.Nodes.Where(node => node is not Reservoir).Select(node => new Sensor(node.Id, SensorKind.Pressure, node.Id)),
            .. network.Links.Select(link => new Sensor(link.Id, SensorKind.Flow, link.Id)),
        ];
        var context = new SearchContext(new PreparedNetwork(network), sensors, ruling: false, new SearchOptions());
        return (context, Timeline.Free(context, [.. HydraulicSolver.ReportTimes(network)]));
    }

    private static Matrix WithLeak(SearchContext context, Timeline timeline, LeakSpec leak)
    {
        // A pressure valve does not see a negative leak at the node that it holds, so there less demand stands for one.
        if (leak is { Kind: PlaceKind.Node, Flow: < 0 } && context.Prepared.PressureValves.Length > 0)
        {
            double share = leak.Flow / context.Prepared.Demands.Single(term => term.Junction == leak.Index).BaseFlow;
            double[] demands = Only(leak.Index, Math.Log(1 + share), context.Prepared.JunctionCount);
            return Run(context, timeline, new Scenario { LogDemand = demands });
        }

        return Run(context, timeline, Scenario.AsWritten.With(leak));
    }

    private static Matrix Run(SearchContext context, Timeline timeline, Scenario scenario) =>
        ScenarioRun.All(context, timeline, [scenario], 1, default)[0].Readings;

    private static List<Responses> Sweep(SearchContext context, Timeline timeline)
    {
        List<Responses> all = [];
        ResponseSweep.Run(context, timeline, Scenario.AsWritten, withErrors: true, sweep =>
        {
            var (leak, demand, link, firstLevel, input) = sweep.Persistent;
            all.Add(new Responses(leak.Copy(), demand.Copy(), link.Copy(), firstLevel.Copy(), input.Copy()));
        }, default);
        return all;
    }

    private static double[] Only(int index, double value, int count) => [.. Enumerable.Range(0, count).Select(i => i == index ? value : 0)];

    private static Matrix Difference(double size, Func<double, Matrix> readings) =>
        readings(size).AddScaled(-1, readings(-size)).Scale(0.5 / size);

    // Each value must be within 0.1% of itself, or of a twentieth of the largest of its kind, which lets zeros be compared.
    // Where a level triggers an event, rounding its time adds an error that is as large for small values as for large ones.
    private static void ShouldAgree(
        SearchContext context, Matrix[] differences, Func<int, int, int, double> analytic, string name, IReadOnlyList<string>? ids = null)
    {
        var values =
            from column in Enumerable.Range(0, differences.Length)
            from instant in Enumerable.Range(0, differences[column].Rows)
            from sensor in Enumerable.Range(0, context.Layout.Count)
            select (Sensor: context.Layout.Sensors[sensor], Cause: ids?[column] ?? $"{column}", instant,
                Expected: differences[column][instant, sensor], Found: analytic(instant, sensor, column));
        foreach (var kind in values.GroupBy(value => value.Sensor.Kind))
        {
            double floor = (HasEvents(name) ? 1 : 0.05) * kind.Max(value => Math.Abs(value.Expected));
            var worst = kind.MaxBy(value => Math.Abs(value.Found - value.Expected) / Math.Max(Math.Abs(value.Expected), floor));
            floor.Should().BePositive();
            worst.Found.Should().BeApproximately(
                worst.Expected, 1e-3 * Math.Max(Math.Abs(worst.Expected), floor),
                "it is the response of {0} to cause {1} at instant {2}", worst.Sensor.Name, worst.Cause, worst.instant);
        }
    }

    private static double[] Flat(Signatures signatures) =>
    [
        .. from instant in Enumerable.Range(0, signatures.Times.Length)
           from sensor in Enumerable.Range(0, signatures.Sensors.Length)
           from value in signatures.Of(instant, sensor).ToArray()
           select value,
    ];
}
