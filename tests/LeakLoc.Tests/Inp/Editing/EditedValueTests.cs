using LeakLoc.Inp.Editing;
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
        ["would become the default"] = new() { Patterns = { ["1"] = [1] } },
        ["cannot read 'zone 1'"] = new() { Patterns = { ["zone 1"] = [1] } },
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

    [Theory]
    [InlineData("U R B POWER 5", "U R B POWER 5 SPEED 0.9")]
    [InlineData("U R B SPEED 1.1 POWER 5", "U R B SPEED 0.9 POWER 5")]
    [InlineData("U R B POWER 5 0.12", "U R B POWER 5 0.12||[STATUS]| U                0.9")]
    [InlineData("U R B 30 10", "U R B 30 10||[STATUS]| U                0.9")]
    [InlineData("U R B POWER 5 SPEED 2|[STATUS]|U OPEN", "U R B POWER 5 SPEED 2|[STATUS]|U 0.9")]
    public void A_speed_is_set_where_it_is_decided(string before, string after)
    {
        var changes = new InpChanges { Speeds = { ["U"] = 0.9 } };

        Changes.Edit($"[PUMPS]|{before}", changes).Should().Be(SmallInp.Text($"[PUMPS]|{after}"));
        Changes.Read($"[PUMPS]|{before}", changes).Link<Pump>("U").Speed.Should().Be(0.9);
    }

    [Fact]
    public void A_pump_that_starts_shut_runs_at_its_new_speed_once_it_is_opened()
    {
        const string Orders = "[STATUS]|U CLOSED|[CONTROLS]|LINK U {0} AT TIME 1|LINK U CLOSED AT TIME 2|[RULES]|RULE 1|IF SYSTEM TIME > 3"
            + "|AND PUMP U STATUS IS OPEN|THEN PUMP U SETTING IS {1}|ELSE PIPE P STATUS IS OPEN|AND PUMP U {2} IS {0}";

        Changes.Edit(Devices + string.Format(null, Orders, "OPEN", "0.5", "STATUS"), new() { Speeds = { ["U"] = 0.9 } })
            .Should().Be(SmallInp.Text(Devices + string.Format(null, Orders, "0.9", "0.45", "SETTING")));
    }

    [Fact]
    public void A_speed_pattern_is_scaled_for_that_pump_alone()
    {
        var network = Changes.Read(
            "[PUMPS]|U R B POWER 5 PATTERN p|W R B POWER 5 PATTERN p|[PATTERNS]|p 0 1 2", new() { Speeds = { ["U"] = 0.9 } });

        network.Link<Pump>("U").SpeedPattern!.Factors.Should().Equal(0, 0.9, 1.8);
        network.Link<Pump>("W").SpeedPattern!.Factors.Should().Equal(0, 1, 2);
    }

    [Theory]
    [InlineData("", "V", 25, 35)]
    [InlineData("[STATUS]|V 20|", "V", 25, 45)]
    [InlineData("[STATUS]|V OPEN|", "V", 25, 40)]
    [InlineData("", "F", 25, 100)]
    public void The_settings_that_a_valve_is_given_later_move_with_its_first(string status, string id, double setting, double later)
    {
        string orders = $"[CONTROLS]|LINK {id} 40 AT TIME 1|[RULES]|RULE 1|IF SYSTEM TIME > 3|THEN VALVE {id} SETTING IS 40";

        var network = Changes.Read(Devices + status + orders, new() { Settings = { [id] = setting } });

        network.Link<Valve>(id).Setting.Should().Be(setting);
        network.Controls.Single().Action.Setting.Should().Be(later);
        network.Rules.Single().Then.Single().Setting.Should().Be(later);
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
        .. network.Links.OfType<Pump>().Select(pump => pump.Speed),
        .. network.Nodes.OfType<Reservoir>().Select(reservoir => reservoir.Head),
        .. network.Nodes.OfType<Junction>().Select(junction => junction.EmitterCoefficient),
        .. network.Nodes.OfType<Junction>().SelectMany(junction => junction.Demands)
            .SelectMany(demand => (demand.Pattern?.Factors ?? []).Add(demand.BaseFlow)),
    ];
}
