using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Locators.Bayes;

namespace LeakLoc.Tests.Inference;

/// <summary>The town's zone south of the river is fed through one metered PRV.</summary>
public sealed class NightBalanceTests
{
    private const int Works = 12, TankOutlet = 13, Bridge = 14, Customer = 16;

    private static readonly FieldDay Exact = new(FieldDay.Town, FieldDay.TownSensors, ErrorModel.None, seed: 1);

    [Fact]
    public void Water_that_one_meter_adds_is_a_rise_behind_it_and_a_fall_before_it()
    {
        var (balance, _) = Balance((sensor, _, value) => sensor == Bridge ? value + 0.003 : value);

        var behind = balance.Changes.Single(night => balance.Inlets(night.Zone).Any(meter => meter.Name == "Bridge PRV"));
        behind.Change.Should().BeApproximately(0.003, 2e-4);
        balance.Changes.Single(night => night != behind).Change.Should().BeApproximately(-0.003, 1e-3);
    }

    [Fact]
    public void What_a_logged_customer_draws_is_no_rise()
    {
        var customer = new Sensor("Brewery", SensorKind.Demand, "J165");
        var day = new FieldDay(FieldDay.Town, [.. FieldDay.TownSensors, customer], ErrorModel.None, seed: 1);

        var (balance, _) = Balance((sensor, _, value) => sensor is Bridge or Customer ? value + 0.003 : value, day);

        balance.Changes.Single(night => balance.Inlets(night.Zone).Any(meter => meter.Name == "Bridge PRV"))
            .Change.Should().BeApproximately(0, 2e-4);
    }

    [Fact]
    public void Two_zones_are_one_while_the_meter_between_them_is_out()
    {
        var (balance, _) = Balance((sensor, _, value) => sensor == Bridge ? double.NaN : value);

        balance.Zones.Meters[balance.Changes.Single().Zone].Select(meter => meter.Sensor).Should().BeEquivalentTo([Works, TankOutlet]);
    }

    [Fact]
    public void A_leak_that_the_model_is_sure_of_is_turned_down_if_the_night_flow_has_not_moved()
    {
        var (balance, context) = Balance((_, _, value) => value);

        var verdict = new BalanceJudge(context, balance, offset: 1).Judge([], chance: 1, SureOf(context, InSouth(context, balance), 0.008));

        verdict.Chance.Should().BeLessThan(0.5);
    }

    [Fact]
    public void A_loss_that_the_model_does_not_see_is_a_leak_whose_area_is_the_zone()
    {
        var (balance, context) = Balance((sensor, _, value) => sensor == Bridge ? value + 0.004 : value);
        var south = InSouth(context, balance);

        var verdict = new BalanceJudge(context, balance, offset: 1).Judge([], chance: 0, SureOf(context, south, 0.001));

        verdict.Chance.Should().BeGreaterThan(0.95);
        verdict.IsPlaced.Should().BeFalse();
        var inZone = verdict.Places.Where(fit => balance.ZoneOf(fit.Hypothesis, context) == balance.ZoneOf(south, context)).ToList();
        inZone.Sum(fit => Math.Exp(fit.LogWeight)).Should().BeGreaterThan(0.99);
        inZone[0].Size.Should().BeApproximately(0.004, 4e-4);
    }

    [Fact]
    public void The_odds_of_a_loss_that_only_the_night_flow_shows_are_in_proportion_to_its_odds_beforehand()
    {
        var (balance, context) = Balance((sensor, _, value) => sensor == Bridge ? value + 0.001 : value);
        var (judge, places) = (new BalanceJudge(context, balance, offset: 1e9), SureOf(context, InSouth(context, balance), 0.001));

        double first = judge.Judge([], chance: 0, places).Chance, second = judge.Judge([], chance: 0, places, odds: 0.25).Chance;

        (second / (1 - second) / (first / (1 - first))).Should().BeApproximately(0.25, 1e-6);
    }

    [Fact]
    public void A_leak_behind_a_meter_is_told_with_its_zone_and_the_rise_of_its_night_flow()
    {
        var (balance, context) = Balance((_, _, value) => value);

        var finding = FieldDay.InTown(seed: 2, Leak.OnPipe(InSouth(context, balance).Id, 0.004)).Locate().Findings.Single();

        finding.Cause.Should().Be(Cause.Leak);
        finding.Description.Should().MatchRegex(@"fed by 'Bridge PRV' has risen by (3\.[5-9]|4(\.[0-5])?) L/s");
    }

    private static Hypothesis InSouth(SearchContext context, NightBalance balance) => HypothesisCatalog.Of(context).OfKind(EventRates.Leaks)
        .Last(place => place.Weight > 0 && balance.ZoneOf(place, context) is >= 0 and int zone
            && balance.Inlets(zone).Any(meter => meter.Name == "Bridge PRV"));

    private static PlaceFit[] SureOf(SearchContext context, Hypothesis place, double flow) =>
    [
        .. HypothesisCatalog.Of(context).OfKind(EventRates.Leaks)
            .Select(each => new PlaceFit(each, each == place ? 0 : double.NegativeInfinity, flow, 0, 0.5)),
    ];

    private static (NightBalance Balance, SearchContext Context) Balance(Func<int, int, double, double> change, FieldDay? day = null)
    {
        day ??= Exact;
        var context = new SearchContext(new PreparedNetwork(FieldDay.Town), day.Baseline().Sensors, ruling: true, new SearchOptions());
        return (new NightBalance(context, [Record(day.Baseline())], Record(day.Readings(change))), context);

        ResidualSeries Record(ReadingSet readings) => new Comparison(context, readings, default).Records[0];
    }
}
