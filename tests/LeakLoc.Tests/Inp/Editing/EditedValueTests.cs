using System.Text;
using LeakLoc.Hydraulics;
using LeakLoc.Inp.Editing;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Tests.Inp.Editing;

/// <summary>That each change lands on the line that decides it, in the file's units.</summary>
public class EditedValueTests
{
    private const string Devices = "[PUMPS]|U R B POWER 5|[VALVES]|V A B 100 PRV 30|F A B 100 TCV 10|";

    public static TheoryData<string> Mistakes => [.. Wrong.Keys];

    private static Dictionary<string, InpChanges> Wrong => new()
    {
        ["no pipe 'U'"] = new() { Roughness = { ["U"] = 100 } },
        ["no junction 'R'"] = new() { DemandFactors = { ["R"] = 2 } },
        ["no pattern 'night'"] = new() { AddedDemands = { new("A", 0.001, "night") } },
        ["no such demand"] = new() { Patterns = { ["p"] = [1] }, DemandPatterns = { [("B", 0)] = "p" } },
        ["cannot hold"] = new() { DemandFactors = { ["A"] = double.NaN } },
        ["diameter"] = new() { Diameters = { ["P"] = 0 } },
    };

    [Theory]
    [InlineData("LPS", "")]
    [InlineData("GPM", "")]
    [InlineData("CMH", "[OPTIONS]|Headloss D-W|Pressure KPA|")]
    [InlineData("MGD", "[OPTIONS]|Headloss D-W|Pressure FEET|")]
    [InlineData("CFS", "[OPTIONS]|Headloss C-M|")]
    public void Every_number_reads_back_as_it_was_given(string units, string options)
    {
        const double Factor = 1.2345678;
        string added = options + SmallInp.Everything;
        var before = SmallInp.Parse(added, units);

        var after = Changes.Read(added, Changes.Scaling(before, Factor), units);

        Numbers(after).Should().Equal(Numbers(before), (got, old) => Math.Abs(got - (Factor * old)) <= 1e-6 * old);
        after.Warnings.Should().BeEmpty();
    }

    // EPANET's factors: 0.3048 m to the foot, 28.317 L/s and 448.831 gpm to the cfs, and 0.4333 psi to the foot of head.
    [Fact]
    public void Values_are_written_in_the_files_units()
    {
        var changes = new InpChanges
        {
            Diameters = { ["S"] = 0.2032 },
            Roughness = { ["S"] = 0.0003048 },
            Heads = { ["R"] = 60.96 },
            Settings = { ["V"] = 30.48 },
            Emitters = { ["B"] = 0.028317 * Math.Sqrt(0.4333 / 0.3048) },
        };

        Changes.Edit("Headloss D-W|" + Devices, changes, "GPM").Should()
            .ContainAll("S A B 500 8 1\n", "R 200\n", "PRV 43.33\n", "[EMITTERS]\n B                448.831\n");
    }

    [Theory]
    [InlineData("Q A B 1 2 3", "Q A B 1 2 3 0 Closed")]
    [InlineData("Q A B 1 2 3 0.5", "Q A B 1 2 3 0.5 Closed")]
    [InlineData("Q A B 1 2 3 Open", "Q A B 1 2 3 Closed")]
    [InlineData("Q A B 1 2 3 0 CV", "Q A B 1 2 3 0 Closed")]
    [InlineData("Q A B 1 2 3 0 CLOSED", "Q A B 1 2 3 0 CLOSED")]
    [InlineData("Q A B 1 2 3|[STATUS]|Q CLOSED|Q OPEN", "Q A B 1 2 3|[STATUS]|Q CLOSED|Q Closed")]
    [InlineData("Q A B 1 2 3|[STATUS]|P S OPEN|Q OPEN", "Q A B 1 2 3|[STATUS]|P S OPEN|Q Closed")]
    [InlineData("Q A B 1 2 3|[STATUS]|Q OPEN|P S OPEN", "Q A B 1 2 3|[STATUS]|Q OPEN|P S OPEN| Q                Closed")]
    [InlineData("Q A B 1 2 3 0 CV|[STATUS]|Q S OPEN", "Q A B 1 2 3 0 Closed|[STATUS]|Q S OPEN| Q                Closed")]
    public void A_pipe_is_shut_where_its_status_is_decided(string before, string after)
    {
        var changes = new InpChanges { ShutPipes = { "Q" } };

        Changes.Edit($"[PIPES]|{before}", changes).Should().Be(SmallInp.Text($"[PIPES]|{after}"));
        Changes.Read($"[PIPES]|{before}", changes).Links.Where(link => link.StartsClosed).Select(link => link.Id).Should().Equal("Q");
    }

    // The affinity laws: at 0.9 of its speed a pump passes 0.9 of the flow, at 0.81 of the head, with 0.729 of the power.
    [Theory]
    [InlineData("U R B POWER 5", "U R B POWER 3.645")]
    [InlineData("U R B SPEED 1.8 POWER 8", "U R B SPEED 1.8 POWER 1")]
    [InlineData("U R B 30 10", "U R B 24.3 9")]
    [InlineData("U R B 40 30 10 20 20", "U R B 32.4 24.3 9 16.2 18")]
    [InlineData(
        "U R B HEAD c|W R B HEAD c|[CURVES]|c 10 30",
        "U R B HEAD U-fitted|W R B HEAD c|[CURVES]|c 10 30|;PUMP: curve c at 0.9 times its speed| U-fitted         9                24.3")]
    public void A_speed_is_written_into_the_pumps_curve_and_leaves_its_orders_alone(string before, string after)
    {
        const string Orders = "[CONTROLS]|LINK U OPEN AT TIME 1|[RULES]|RULE 1|IF PUMP U SETTING < 1|THEN PUMP U STATUS IS OPEN|[PUMPS]|";

        Changes.Edit(Orders + before, new InpChanges { Speeds = { ["U"] = 0.9 } }).Should().Be(SmallInp.Text(Orders + after));
    }

    [Theory]
    [InlineData("c 10 30")]
    [InlineData("c 0 40|c 10 30|c 20 10")]
    [InlineData("c 5 40|c 10 35|c 15 25|c 30 5")]
    public void A_scaled_curve_lifts_as_the_speed_would(string curve)
    {
        double Flow(Network network) => HydraulicSolver.For(network).Simulate().Snapshots[0].Flow("U");

        Flow(Changes.Read($"[PUMPS]|U R B HEAD c|[CURVES]|{curve}", new() { Speeds = { ["U"] = 0.9 } }))
            .Should().BeApproximately(Flow(SmallInp.Parse($"[PUMPS]|U R B HEAD c SPEED 0.9|[CURVES]|{curve}")), 1e-8);
    }

    // EPANET 2.2 and 2.3 hold 31 bytes of an ID, and a Cyrillic letter takes two.
    [Theory]
    [InlineData("НаселениеЗимойВБудни-zone1", "НаселениеЗим-zone1")]
    [InlineData("zone 1;a", "zone_1_a")]
    [InlineData("1", "1-2")]
    public void A_new_pattern_gets_an_id_that_epanet_reads(string wanted, string given)
    {
        var network = Changes.Read("", new() { Patterns = { [wanted] = [2] }, DemandPatterns = { [("A", 0)] = wanted } });

        network.Node<Junction>("A").Demands[0].Pattern!.Id.Should().Be(given);
        network.Warnings.Should().BeEmpty();
    }

    // A metre is 9.802 kPa to EPANET, and the square root of that is 3.131.
    [Theory]
    [InlineData("LPS", "Pressure KPA", "EPANET 2.2 * 3.131 times as much water")]
    [InlineData("LPS", "[PUMPS]|U R B POWER 5", "Pump 'U'*2.3.5 delivers 1.341 times")]
    [InlineData("LPS", "Pressure METERS", null)]
    [InlineData("GPM", "[PUMPS]|U R B POWER 5", null)]
    public void What_the_versions_of_epanet_read_differently_gets_a_warning(string units, string added, string? said)
    {
        List<Warning> warnings = [];
        var file = new InpFile(Encoding.UTF8.GetBytes(SmallInp.Text(added, units)), Encoding.UTF8);

        InpEditor.Apply(file, new InpChanges { Emitters = { ["B"] = 1e-4 } }, warnings);

        warnings.Should().HaveCount(said is null ? 0 : 1);
        warnings.ForEach(warning => warning.Message.Should().Match($"*{said}*"));
    }

    [Theory]
    [InlineData("", "V", 25, 35)]
    [InlineData("[STATUS]|V 20|", "V", 25, 45)]
    [InlineData("[STATUS]|V OPEN|", "V", 25, 40)]
    [InlineData("", "F", 25, 100)]
    public void The_settings_that_a_valve_is_given_later_move_with_its_first(string status, string id, double setting, double later)
    {
        string orders = $"[CONTROLS]|LINK {id} 40 AT TIME 1|[RULES]|RULE 1|IF VALVE {id} SETTING = 40|THEN VALVE {id} SETTING IS 40";

        var network = Changes.Read(Devices + status + orders, new() { Settings = { [id] = setting } });

        network.Link<Valve>(id).Setting.Should().Be(setting);
        network.Controls.Single().Action.Setting.Should().Be(later);
        network.Rules.Single().Then.Single().Setting.Should().Be(later);
        network.Rules.Single().Premises.Single().Value.Should().Be(later);
    }

    [Theory]
    [InlineData("", "4 zone, 0.5 flat")]
    [InlineData("[DEMANDS]|A 1 old ;homes|A 3|", "2 zone, 6 1, 0.5 flat")]
    public void Demands_are_scaled_moved_and_added_together(string categories, string expected)
    {
        var changes = new InpChanges
        {
            Patterns = { ["zone"] = [.. Enumerable.Range(1, 96).Select(step => step / 100.0)], ["flat"] = [1] },
            DemandFactors = { ["A"] = 2, ["B"] = 2 },
            DemandPatterns = { [("A", 0)] = "zone" },
            AddedDemands = { new("A", 0.0005, "flat", "leakage"), new("B", 0.00025, "old") },
        };

        var network = Changes.Read(categories + "[PATTERNS]|1 2|old 3", changes);

        Describe(network.Node<Junction>("A")).Should().Be(expected);
        Describe(network.Node<Junction>("B")).Should().Be("0.25 old");
        network.Node<Junction>("A").Demands[0].Pattern!.Factors.Should().Equal(changes.Patterns["zone"]);
        network.Warnings.Should().BeEmpty();

        static string Describe(Junction junction) =>
            string.Join(
                ", ", junction.Demands.Select(demand => FormattableString.Invariant($"{demand.BaseFlow * 1000:0.##} {demand.Pattern?.Id}")));
    }

    [Fact]
    public void A_tank_of_no_diameter_takes_a_head_like_a_reservoir() =>
        Changes.Read("[TANKS]|T 50 3 0 5 0", new() { Heads = { ["T"] = 60 } }).Node<Reservoir>("T").Head.Should().Be(60);

    [Theory]
    [MemberData(nameof(Mistakes))]
    public void A_change_that_does_not_fit_the_model_is_refused(string said) =>
        FluentActions.Invoking(() => Changes.Edit(Devices, Wrong[said])).Should().Throw<ArgumentException>().WithMessage($"*{said}*");

    private static List<double> Numbers(Network network) =>
    [
        .. network.Links.OfType<Pipe>().SelectMany(pipe => new[] { pipe.Roughness, pipe.Diameter }),
        .. network.Links.OfType<Valve>().Select(valve => valve.Setting ?? 0),
        .. network.Nodes.OfType<Reservoir>().Select(reservoir => reservoir.Head),
        .. network.Nodes.OfType<Junction>().Select(junction => junction.EmitterCoefficient),
        .. network.Nodes.OfType<Junction>().SelectMany(junction => junction.Demands)
            .SelectMany(demand => (demand.Pattern?.Factors ?? []).Add(demand.BaseFlow)),
    ];
}
