using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using LeakLoc.Tests.Locators.Bayes;
using LeakLoc.Tests.Sensitivity;

namespace LeakLoc.Tests.Inference;

public sealed class LinearizationTests
{
    private static readonly Network Loops = Rig.Parse(Rig.Joined + Rig.Day);

    // B has two feeds, P2 and P4. With both shut, 15 of the 23 L/s are cut off. The readings come from a model that has them so.
    [Theory]
    [InlineData("X", null)]
    [InlineData("P2", "P4")]
    [InlineData("P2", "P2")]
    public void The_readings_of_a_step_test_are_met_exactly_also_beside_a_pipe_that_was_shut_all_along(string worked, string? unknown)
    {
        Operation[] step = [new(OperationKind.Shut, worked) { From = new(TimeSpan.FromHours(3)), To = new(TimeSpan.FromHours(5)) }];
        var real = unknown is null ? Loops : Loops.With((Pipe)Loops.FindLink(unknown)! with { StartsClosed = true });
        var readings = new Experiment(real) { Sensors = Rig.Sensors("A C flow:P1"), Operations = step }.Run().Measurements.With(step);
        var (context, record) = Compare(Schedule.Prepare(new PreparedNetwork(Loops), step), readings);
        var closures = HypothesisCatalog.Of(context, hasBaseline: false).All.Where(each => each.Cause == Cause.ShutLink);

        using var linearization = Linearize(context, record, Belief.Prior(context).Point with
        {
            Events = unknown is null ? [] : [new Event(closures.Single(each => each.Id == unknown), 1)],
        });

        linearization.Residuals.Column(0).Concat(linearization.Residuals.Column(1)).Should().OnlyContain(metres => Math.Abs(metres) < 0.03);
        linearization.Residuals.Column(2).Should().OnlyContain(flow => Math.Abs(flow) < 0.05 * Rig.Litre);
    }

    [Theory]
    [InlineData(-0.6)]
    [InlineData(2)]
    public void The_response_to_a_junctions_demand_is_its_finite_difference_however_far_that_has_been_fitted(double fitted)
    {
        const double Change = 1e-3;
        var (context, record) = Compare(new PreparedNetwork(Loops), Rig.Observe(Loops, "A E").Measurements);
        Linearization At(double value) => Linearize(context, record, Belief.Prior(context).Point with
        {
            Errors = ImmutableDictionary<ErrorSource, double[]>.Empty.Add(ErrorSources.DemandBias, [0, 0, 0, value, 0, 0]),
        });

        using Linearization here = At(fitted), further = At(fitted + Change);

        var slopes = here.Groups.Mean(here.Residuals).Zip(further.Groups.Mean(further.Residuals), (one, other) => (one - other) / Change);
        DemandShape.Junctions.Loadings(here.Responses).Column(3).Should().Equal(slopes, (one, other) => Math.Abs((one / other) - 1) < 0.01);
    }

    // The model's source is 3 m too low, so its tank would feed the loops. With the tank shut, every head is off by just those 3 m.
    [Fact]
    public void A_tank_that_stays_full_gives_no_water_whatever_the_models_heads_say()
    {
        const string Tank = "[TANKS]|T 70 6 0 6 10 0|[PIPES]|P8 D T 300 200 120|";
        var readings = Rig.Observe(Rig.Parse(Rig.Joined + Tank + Rig.Day), "A E level:T").Measurements;
        var model = Rig.Parse(Rig.Joined.Replace("R 80", "R 77", StringComparison.Ordinal) + Tank + Rig.Day);
        var (context, record) = Compare(new PreparedNetwork(model), readings);

        var read = new TankMeters(context, record.Step).Read(record, default);

        record.Model.TankInflows.Column(0).Should().Contain(inflow => inflow < -Rig.Litre);
        read.Residuals.Column(1)[..^2].Should().OnlyContain(metres => Math.Abs(metres - 3) < 1e-3);
    }

    [Fact]
    public void Only_a_fault_that_most_late_passes_find_is_still_sought_with_all_its_likely_places()
    {
        var (context, _) = Compare(new PreparedNetwork(Loops), Rig.Observe(Loops, "A E").Measurements);
        var places = HypothesisCatalog.Of(context, hasBaseline: false).OfKind(EventRates.Leaks);
        PlaceFit[] At(params int[] some) => [.. some.Select(i => new PlaceFit(places[i], -Math.Log(some.Length), 1, 0, 0.5))];
        var history = new PassHistory(seeksFaults: true);
        PlaceFit[][][] passes = [[At(6)], [At(6)], [At(6)], [At(0, 1), At(4)], [At(5)], [At(1, 2), At(6)]];

        Array.ForEach(passes, faults => history.Add([], faults));
        var point = history.WithRecurringFaults(Belief.Prior(context).Point with { Events = [new(places[1], 1), new(places[6], 1)] });

        history.EndsSeeking.Should().BeTrue();
        point.Sought.Should().BeEquivalentTo(places[..3], options => options.ComparingByValue<Hypothesis>());
        point.Events.Should().ContainSingle().Which.Hypothesis.Should().BeSameAs(places[1]);
    }

    private static (SearchContext Context, ResidualSeries Record) Compare(PreparedNetwork model, ReadingSet readings)
    {
        var options = new SearchOptions { Errors = ErrorModel.None with { SensorNoise = 0.02, DemandBias = 0.1 } };
        var context = new SearchContext(model, readings.Sensors, ruling: true, options);
        return (context, new Comparison(context, readings, default).Records[0]);
    }

    private static Linearization Linearize(SearchContext context, ResidualSeries record, FitPoint point) => new(
        context, new InstantGroups(context, [record], new Resolution(300, Tolerance: 0), Course.Always, scales: null), point, threads: 1,
        default);
}
