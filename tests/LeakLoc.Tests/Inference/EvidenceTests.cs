using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Locators.Bayes;
using MathNet.Numerics.LinearAlgebra;
using Matrix = LeakLoc.Numerics.Matrix;

namespace LeakLoc.Tests.Inference;

/// <summary>The shortcuts of a fit against its plain algebra in Math.NET, on a day of the town with an onset and gaps.</summary>
public sealed class EvidenceTests
{
    private const long Onset = (FieldDay.FirstHour + 10) * 3600;

    private static readonly Lazy<Linearization> Day = new(() => Linearize(threads: 1));

    [Fact]
    public void Every_kind_of_signature_has_the_products_that_the_inverse_covariance_gives()
    {
        const double Overdispersion = 2;
        var (linearization, sizes) = (Day.Value, Day.Value.Point.Sizes);
        var table = new SignatureTable(linearization);
        var model = new LinearModel(linearization, table, Belief.Prior(linearization.Context));
        var covariance = (Overdispersion * Theirs(model.Observations.Covariance(sizes))).Cholesky();
        table.Simulate([], [[new Event(table.Catalog.All[0], 0.004)]]);
        Event[] events =
        [
            .. table.Catalog.Kinds.Select(table.Catalog.OfKind).Where(own => own.Length > 0)
                .SelectMany(own => new[] { own[0], own[^1] }).Select(hypothesis => new Event(hypothesis, 1, Position: 0.3)),
        ];

        var evidence = new Evidence(model, table, sizes, Overdispersion, threads: 2);

        events.Should().Contain(each => each.Hypothesis.Kind.IsTimed && each.Cause == Cause.ShutLink);
        var other = Vector<double>.Build.Dense(table.Effect(events[1]));
        double[] products = evidence.Products(evidence.PointOf(events[1]));
        double[] residuals = model.Observations.Values;
        foreach (var each in events)
        {
            var point = evidence.PointOf(each);
            var alpha = covariance.Solve(Vector<double>.Build.Dense(table.Effect(each)));
            double square = alpha * Vector<double>.Build.Dense(table.Effect(each));
            point.Precision.Should().BeApproximately(square, 1e-6 * square);
            point.Slope.Should().BeApproximately(alpha * Vector<double>.Build.Dense(residuals), 1e-5 * Math.Sqrt(square));
            point.At(products).Should().BeApproximately(alpha * other, 1e-6 * Math.Sqrt(square * (other * covariance.Solve(other))));
        }
    }

    [Fact]
    public void A_late_event_does_nothing_before_the_onset_and_as_its_twin_does_after()
    {
        var table = new SignatureTable(Day.Value);
        var groups = Day.Value.Groups;
        var early = table.Catalog.All[40];
        var late = table.Catalog.All.Single(each => each.Kind.IsTimed && each.Cause == early.Cause && each.Id == early.Id);

        double[] whole = table.Effect(new Event(early, 1)), part = table.Effect(new Event(late, 1));

        whole.Should().Contain(value => value != 0);
        for (int instant = 0; instant < groups.Instants.Length; instant++)
        {
            part[groups.Row(0, instant)].Should().Be(instant < 10 ? 0 : whole[groups.Row(0, instant)]);
        }
    }

    [Fact]
    public void The_correlation_of_means_is_the_weights_around_that_of_instants()
    {
        var groups = Day.Value.Groups;
        var weights = Theirs(groups.Weights);

        var expected = weights * Theirs(groups.Clock.Correlation(Persistence.Hours)) * weights.Transpose();

        (Theirs(groups.Correlation(Persistence.Hours)) - expected).InfinityNorm().Should().BeLessThan(1e-12);
    }

    [Fact]
    public void The_responses_have_the_same_bits_however_the_instants_are_shared_out()
    {
        using var shared = Linearize(threads: 5);

        Theirs(shared.Responses.Leak).Equals(Theirs(Day.Value.Responses.Leak)).Should().BeTrue();
        Theirs(shared.Responses.Link).Equals(Theirs(Day.Value.Responses.Link)).Should().BeTrue();
        Theirs(shared.Residuals).Equals(Theirs(Day.Value.Residuals)).Should().BeTrue();
    }

    private static Linearization Linearize(int threads)
    {
        var readings = FieldDay.InTown(seed: 5, Leak.OnPipe("P450", 0.004))
            .Readings((sensor, hour, value) => sensor == 1 && hour % 3 == 0 ? double.NaN : value);
        var context = new SearchContext(new PreparedNetwork(FieldDay.Town), readings.Sensors, ruling: true, new SearchOptions());
        var course = new Course([(Onset, Course.Open)]);
        var groups = new InstantGroups(context, new Comparison(context, readings, default).Records, new Resolution(80, 0.1), course, null);
        var point = new FitPoint(VarianceComponents.Initial(ErrorModel.Default)) { Course = course };
        return new Linearization(context, groups, point, threads, default);
    }

    private static Matrix<double> Theirs(Matrix ours) =>
        Matrix<double>.Build.Dense(ours.Rows, ours.Columns, (row, column) => ours[row, column]);
}
