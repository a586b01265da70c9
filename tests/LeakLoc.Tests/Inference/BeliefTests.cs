using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Placement;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Locators.Bayes;

namespace LeakLoc.Tests.Inference;

/// <summary>Updates of a belief on a linear problem: the model is linearized at one point, and the sizes of the errors are held.</summary>
public sealed class BeliefTests
{
    private const int Hour = 3600;

    private static readonly ReadingSet Readings =
        new FieldDay(FieldDay.Hanoi, FieldDay.HanoiSensors, ErrorModel.Default, seed: 3).Baseline();

    private static readonly SearchContext Context = new(
        new PreparedNetwork(FieldDay.Hanoi), Readings.Sensors, ruling: true, new SearchOptions());

    private static readonly ResidualSeries Whole = new Comparison(Context, Readings, default).Records[0];

    private static readonly ResidualSeries First = Whole.Between(-1, 3 * Hour);
    private static readonly ResidualSeries Second = Whole.Between(9 * Hour, 12 * Hour);
    private static readonly ResidualSeries Later = Whole.Between(30 * Hour, 32 * Hour);

    [Fact]
    public void Two_updates_foretell_later_readings_as_one_update_with_all_of_theirs_does()
    {
        var prior = Belief.Prior(Context);

        var inTurn = Model(Update(Update(prior, First), Second), Later).Observations;
        var atOnce = Model(Update(prior, First, Second), Later).Observations;

        var unseen = Model(prior, Later).Observations;
        var sizes = prior.Point.Sizes;
        atOnce.Covariance(sizes)[0, 0].Should().BeLessThan(unseen.Covariance(sizes)[0, 0] * 0.6);
        inTurn.Values.Should().Equal(atOnce.Values, (one, other) => Math.Abs(one - other) < 1e-7);
        for (int row = 0; row < atOnce.Values.Length; row++)
        {
            inTurn.Covariance(sizes)[row][..(row + 1)].ToArray()
                .Should().Equal(atOnce.Covariance(sizes)[row][..(row + 1)].ToArray(), (one, other) => Math.Abs(one - other) < 1e-7);
        }
    }

    // With an offset of variance a and n readings of noise b, the offset's mean is n·a / (n·a + b) of theirs.
    [Fact]
    public void An_offset_is_learnt_as_the_closed_form_says()
    {
        const double Offset = 0.2, Noise = 0.3;
        var sizes = VarianceComponents.Initial(ErrorModel.None with { SensorOffset = Offset, SensorNoise = Noise });
        double[] seen = [.. First.Residuals.Column(0), .. Second.Residuals.Column(0)];
        double share = seen.Length * Offset * Offset / ((seen.Length * Offset * Offset) + (Noise * Noise));

        var later = Model(Update(Update(new Belief(new FitPoint(sizes)), First), Second), Later).Observations;

        later.Values[0].Should().BeApproximately(Later.Residuals[0, 0] - (share * seen.Average()), 1e-6);
        later.Covariance(sizes)[0, 0].Should().BeApproximately((Noise * Noise) + ((1 - share) * Offset * Offset), 1e-6);
    }

    // A layout is scored from blocks of the covariance, since all pairs of a thousand sites would not fit into memory.
    // The leaks are at their pipes' ends, as the two take the pressure along a pipe in different ways.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_planned_layout_is_promised_the_precision_that_an_update_has(bool hasBaseline)
    {
        var errors = ErrorModel.None with { SensorNoise = 0.05, SensorOffset = 0.2, DemandDrift = 0.05, RoughnessBias = 0.1 };
        var sizes = VarianceComponents.Initial(errors).Scaled(i => VarianceComponents.IsDormant(ErrorSources.All[i], errors) ? 0 : 1);
        var network = FieldDay.Hanoi.WithPeriod(TimeSpan.FromHours(3), TimeSpan.FromHours(1));
        var period = DesignPeriod.Of(
            new SearchContext(new PreparedNetwork(network), [], ruling: true, new SearchOptions { Errors = errors }),
            hasBaseline ? TimeSpan.FromHours(4) : null, default);
        LeakPoint[] leaks = [new(3, 1), new(15, 1), new(27, 1)];
        var covariance = new ErrorCovariance(new Observations(period, [.. Context.Layout.Sensors], leaks, 4, withErrors: true, default));
        var prior = new Belief(new FitPoint(sizes));
        var exact = new Comparison(Context, new FieldDay(FieldDay.Hanoi, FieldDay.HanoiSensors, ErrorModel.None, 3).Baseline(), default)
            .Records[0];

        var rows = new SequentialWhitening(covariance, period.BaselineShare, Context.Layout.Count)
            .Add([.. Enumerable.Range(0, Context.Layout.Count)]);
        var model = Model(hasBaseline ? Update(prior, exact.Between(-1, 3 * Hour)) : prior, exact.Between(23 * Hour, 27 * Hour));

        var signatures = new SignatureTable(model.Linearization);
        var evidence = new Evidence(model, signatures, sizes, overdispersion: 1, threads: 1);
        foreach (var (i, leak) in leaks.Index())
        {
            double precision = evidence.PointOf(new Event(signatures.Catalog.OfKind(EventRates.Leaks)[leak.Place], 1, 1)).Precision;
            rows.Column(i).Sum(value => value * value).Should().BeApproximately(precision, 1e-3 * precision);
        }
    }

    [Fact]
    public void A_fit_of_ordinary_readings_says_that_it_converged()
    {
        var estimate = Estimator.Update(Belief.Prior(Context), new FitSettings(Context, [Whole], 1, default) { IsBaseline = true });

        estimate.End.Should().Be(FitEnd.Converged);
        estimate.ToBelief().Seen.Should().HaveCount(1);
    }

    private static Belief Update(Belief belief, params ResidualSeries[] records)
    {
        var model = Model(belief, records);
        return belief with
        {
            Seen = belief.Seen.Add(
            model.ToInnovation(model.CovarianceAt(belief.Point.Sizes), model.Observations.Values, null))
        };
    }

    // Each instant is a group of its own, so nothing is averaged away.
    private static LinearModel Model(Belief belief, params ResidualSeries[] records)
    {
        var groups = new InstantGroups(
            Context, records, new Resolution(1000, Tolerance: 0), time => (int)(time / Hour), Course.Always, scales: null);
        var linearization = new Linearization(Context, groups, belief.Point, threads: 1, default);
        return new LinearModel(linearization, new SignatureTable(linearization), belief);
    }
}
