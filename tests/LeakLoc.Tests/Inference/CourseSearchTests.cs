using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Locators.Bayes;

namespace LeakLoc.Tests.Inference;

public sealed class CourseSearchTests
{
    // The town's pump stops at night, which changes what the leak does to every sensor.
    [Theory]
    [InlineData("P450", 0)]
    [InlineData("P120", 0)]
    [InlineData("P120", 15)]
    public void A_large_leak_has_an_onset_only_if_it_opens_within_the_readings(string pipe, int hour)
    {
        var errors = new ErrorModel { SensorOffset = 0, DemandBias = 0, RoughnessBias = 0, DemandDrift = 0, DemandNoise = 0.2 };
        var leak = Leak.OnPipe(pipe, 0.005) with { Start = TimeSpan.FromHours(hour) };
        var readings = new FieldDay(FieldDay.Town, FieldDay.TownSensors, errors, 3, leak).Readings();
        var context = new SearchContext(new PreparedNetwork(FieldDay.Town), readings.Sensors, ruling: true, new SearchOptions());
        var groups = new InstantGroups(context, new Comparison(context, readings, default).Records, Resolution.Case, Course.Always, null);
        var linearization = new Linearization(context, groups, new FitPoint(VarianceComponents.Initial(errors)), 1, default);

        CourseSearch.Of(linearization, linearization.Residuals).Spells
            .Should().Equal((hour == 0 ? 0 : (FieldDay.FirstHour + hour) * 3600, Course.Open));
    }
}
