using LeakLoc.Detectors;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Locators.Bayes;
using static LeakLoc.Tests.Detectors.Records;

namespace LeakLoc.Tests.Detectors;

// The truth is what was simulated on the town, with the default errors and no baseline.
public class TrackTests
{
    private static readonly Leak Burst = Leak.OnPipe("P450", 0.004) with
    {
        Start = TimeSpan.FromDays(12.4),
        End = TimeSpan.FromDays(30.5),
        Type = LeakType.Orifice,
    };

    private static readonly Leak Growing = Leak.OnPipe("P120", 0.003) with
    {
        Start = TimeSpan.FromDays(20),
        Growth = TimeSpan.FromDays(30),
        Type = LeakType.Orifice,
    };

    [Fact]
    public void A_burst_and_a_leak_that_grows_beside_it_are_found_placed_followed_and_seen_mended()
    {
        var result = Watch(Record(56, Burst, Growing));

        result.Detector.Should().BeOfType<TrackDetector>();
        result.Alarms.Select(alarm => (alarm.Cause, alarm.IsGradual)).Should().Equal((Cause.Leak, false), (Cause.Leak, true));
        var (burst, growing) = (result.Alarms[0], result.Alarms[1]);
        burst.Time.Should().BeCloseTo(Burst.Start + TimeSpan.FromHours(2), TimeSpan.FromHours(2));
        burst.End.Should().BeCloseTo(Burst.End!.Value, TimeSpan.FromHours(3));
        burst.Ranking!.SearchArea.Should().Contain(place => place.Id == Burst.Id);
        burst.Losses.Sum(day => day.Value).Should().BeApproximately(0.004 * 18.1, 0.004 * 2, because: "it ran for 18.1 days");
        growing.Time.Should().BeLessThan(Growing.Start + (Growing.Growth * 2 / 3));
        growing.End.Should().BeNull();
        growing.Ranking!.SearchArea.Should().Contain(place => place.Id == Growing.Id);
        growing.Losses[^1].Value.Should().BeApproximately(0.003, 0.0006);
    }

    [Fact]
    public void An_alarm_depends_on_no_later_reading() => ShouldBeCausal(Watch, Record(15, Burst));

    [Fact]
    [Trait("Length", "Long")]
    public void A_leak_free_year_raises_one_alarm_at_most() => Watch(Record(365)).Alarms.Should().HaveCountLessThanOrEqualTo(1);

    [Fact]
    public void A_drifting_logger_is_named_and_a_silent_one_is_no_event()
    {
        var readings = Record(40).Changed((sensor, time, value) =>
            sensor == 4 ? value - (0.02 * Math.Max((time / (double)Day) - 15, 0)) : sensor == 7 && time > 10 * Day ? double.NaN : value);

        var alarm = Watch(readings).Alarms.Should().ContainSingle().Which;

        (alarm.Cause, alarm.Finding!.Places[0].Id).Should().Be((Cause.Sensor, "PT05"));
        alarm.Losses.Should().BeEmpty();
    }

    [Theory]
    [InlineData(3, Cause.Draw)]
    [InlineData(7, Cause.Leak)]
    public void What_runs_for_some_hours_has_its_own_end_and_volume(int hours, Cause cause)
    {
        var passing = Leak.OnPipe("P450", 0.008) with { Start = TimeSpan.FromHours(97), End = TimeSpan.FromHours(97 + hours) };

        var alarm = Watch(Record(6, passing)).Alarms.Should().ContainSingle().Which;

        (alarm.Cause, alarm.Onset, alarm.End).Should().Be((cause, passing.Start, passing.End));
        (alarm.Losses.Sum(day => day.Value) * 24).Should().BeApproximately(cause == Cause.Leak ? 0.008 * hours : 0, 0.008 * hours / 4);
    }

    [Theory]
    [InlineData(8, Cause.Draw)]
    [InlineData(21, Cause.Leak)]
    public void A_small_loss_of_ten_hours_is_a_burst_only_if_it_runs_by_night(int hour, Cause cause)
    {
        var passing = Leak.OnPipe("P450", 0.0025) with { Start = TimeSpan.FromHours(96 + hour), End = TimeSpan.FromHours(106 + hour) };

        Watch(Record(7, passing)).Alarms.Should().ContainSingle().Which.Cause.Should().Be(cause);
    }

    [Fact]
    public void A_mix_up_needs_no_new_reference_and_is_in_none_for_only_some_of_its_days()
    {
        var swap = new TrackedEvent(Cause.Sensor, 33 * Day, true, 1, 0, [], []) { IsKnown = true, Lead = 0 };
        var ledger = Ledger.Begin(new Interval(0, 7 * Day), 36 * Day) with { Events = [swap] };

        var renewed = ReferenceRules.Renew(ledger, 7 * Day, first: 0, _ => true);

        (renewed.Reference, renewed.Successor).Should().Be((ledger.Reference, new Interval(33 * Day, 36 * Day)));
    }

    // A size of 3 ± 0.6 and a reading with an error of 0.8 have the gain 0.36 / (0.36 + 0.64), and differ by 1 as a rule.
    [Theory]
    [InlineData(5, 3.72)]
    [InlineData(70, 3 + (0.36 * 4))]
    public void A_wild_day_moves_a_leaks_size_no_further_than_one_that_is_four_deviations_off(double read, double expected) =>
        Trend.First(0, 3, isBurst: true).Given(3, precision: 1, slope: read - 3).Size.Should().BeApproximately(expected, 1e-9);

    [Fact]
    public void A_turned_valve_is_no_leak()
    {
        var valve = Town.Links.OfType<Valve>().First(each => each.Kind == ValveKind.PressureReducing);
        var turned = Town.With(valve with { Setting = valve.Setting - 2 });
        var after = Simulate(
            turned.WithPeriod(TimeSpan.FromDays(16)), [.. FieldDay.TownSensors], ErrorModel.Default, seed: 1).Cases[0].Series;

        var alarm = Watch(Record(16).Changed((sensor, time, value) => time < 10.5 * Day ? value : after[sensor].Values[time / Hour]))
            .Alarms.Should().ContainSingle().Which;

        (alarm.Cause, alarm.Finding!.Places[0].Id).Should().Be((Cause.Setting, valve.Id));
    }

    [Fact]
    public void A_record_that_ends_within_the_days_that_it_learns_from_is_refused()
    {
        var detect = () => LeakWatch.For(Town).Detect(Record(2), detector: new TrackDetector());

        detect.Should().Throw<InputException>().WithMessage("*first 3 days*baseline*");
    }

    private static ReadingSet Record(int days, params Leak[] leaks) =>
        Simulate(Town.WithPeriod(TimeSpan.FromDays(days)), [.. FieldDay.TownSensors], ErrorModel.Default, seed: 1, leaks);

    private static WatchResult Watch(ReadingSet readings) => LeakWatch.For(Town).Detect(readings);
}
