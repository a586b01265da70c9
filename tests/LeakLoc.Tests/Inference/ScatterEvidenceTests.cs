using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using LeakLoc.Tests.Locators.Bayes;

namespace LeakLoc.Tests.Inference;

// The readings are a week of the town, simulated with demand noise.
public class ScatterEvidenceTests
{
    private static readonly Network Town = FieldDay.Town;
    private static readonly ErrorModel Noise = ErrorModel.Default with { SensorOffset = 0, DemandBias = 0, RoughnessBias = 0 };

    // A χ² with k degrees of freedom is within √(2/k) of its mean as a share, which is about 0.15 here.
    [Fact]
    public void The_true_network_leaves_the_misfit_of_chance() => Weigh(Town, days: 7).Scatter!.Misfit.Should().BeInRange(-0.5, 0.5);

    [Fact]
    public void A_shut_pipe_fits_the_scatter_better_than_none_and_than_any_other()
    {
        var (scatter, model) = Weigh(Town.With(((Pipe)Town.FindLink("P409")!).Shut()), days: 7);
        var point = model.Linearization.Point;

        var closures = HypothesisCatalog.Of(model.Linearization.Context).All.Where(each => each.Kind is ShutLinkEvents)
            .ToDictionary(each => each.Id, each => scatter!.LogLikelihood(point with { Events = [new Event(each, 1)] }));

        closures["P409"].Should().BeGreaterThan(scatter!.LogLikelihood(point) + 10).And.BeGreaterThan(closures.Values.Max() - 2);
    }

    [Fact]
    public void One_day_shows_no_covariance() => Weigh(Town, days: 1).Scatter.Should().BeNull();

    private static (ScatterEvidence? Scatter, LinearModel Model) Weigh(Network real, int days)
    {
        var readings = new Experiment(real.WithPeriod(TimeSpan.FromHours((24 * days) - 1)))
        {
            Sensors = FieldDay.TownSensors,
            Errors = Noise,
            Seed = 1,
        }.Run().Measurements;
        var context = new SearchContext(new PreparedNetwork(Town), readings.Sensors, ruling: true, new SearchOptions { Errors = Noise });
        var records = new Comparison(context, readings, CancellationToken.None, isBaseline: true).Records;
        var point = new FitPoint(VarianceComponents.Initial(Noise));
        var groups = new InstantGroups(context, records, Resolution.Calibration, Course.Always, scales: null);
        var linearization = new Linearization(context, groups, point, threads: 1, CancellationToken.None);
        var model = new LinearModel(linearization, new SignatureTable(linearization), Belief.Prior(context));
        var errors = new ErrorPosterior(model, point.Sizes, model.CovarianceAt(point.Sizes));
        return (ScatterEvidence.Of(model, errors, new FitSettings(context, records, 1, CancellationToken.None)), model);
    }
}
