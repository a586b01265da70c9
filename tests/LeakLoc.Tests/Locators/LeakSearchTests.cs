using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Inp;
using static LeakLoc.Tests.Sensitivity.Rig;

namespace LeakLoc.Tests.Locators;

public sealed class LeakSearchTests
{
    private const string Loggers = "A C E F";

    private static readonly Network Network = Parse(Joined + Day);
    private static readonly ILeakLocator[] Two = [new AngleLocator(), new NodeWlsLocator()];
    private static readonly SearchOptions Nodes = new() { Candidates = PlaceKind.Node };

    private static readonly ReadingSet Cases = new(
        Sensors(Loggers),
        "CEF".Select(
            node => Observe(Network, Loggers, Leak.AtNode($"{node}", 0.5 * Litre)).Measurements.Cases[0] with { Name = $"at {node}" }));

    [Fact]
    public void Each_case_gets_an_answer_from_each_method_in_order()
    {
        var result = LeakSearch.For(Network, Nodes).Locate(Cases, locators: Two);

        result.Answers.Select(answer => $"{answer.Case} {answer.Method} {answer.Ranking.Best.Id}").Should().Equal(
            "at C angle C", "at C node-wls C", "at E angle E", "at E node-wls E", "at F angle F", "at F node-wls F");
        result.Warnings.Should().BeEmpty();
        FluentActions.Invoking(() => result.Ranking).Should().Throw<InvalidOperationException>();
    }

    [Fact]
    public void The_best_candidate_explains_the_residuals_of_an_exact_model()
    {
        var answer = LeakSearch.For(Network, Nodes).Locate(Cases, locators: Two).Answers[2];

        answer.Times.Should().Equal(Enumerable.Range(0, 24).Select(hour => TimeSpan.FromHours(hour)));
        answer.Fits.Should()
            .AllSatisfy(fit => fit.Fitted.Should().Equal(fit.Measured, (fitted, measured) => Math.Abs((fitted / measured) - 1) < 0.05));
    }

    [Fact]
    public void Results_are_the_same_on_any_number_of_threads_and_in_any_culture()
    {
        string first = Written(1);

        Written(3).Should().Be(first);
        SmallInp.InCulture("de-DE", () => Written(1)).Should().Be(first);
        SmallInp.InCulture("sv-SE", () => Written(1)).Should().Be(first);

        static string Written(int threads)
        {
            var result = LeakSearch.For(Network, new SearchOptions { Threads = threads }).Locate(Cases, locators: LeakLocators.All);
            using var writer = new StringWriter();
            SearchCsv.WriteCandidates(writer, result.Answers, UnitSystem.Si);
            SearchCsv.WriteSummary(writer, result.Answers, UnitSystem.Si);
            SensitivityCsv.Write(writer, Signatures.Compute(Network, Sensors(Loggers)), UnitSystem.Si);
            return writer + result.Said();
        }
    }

    [Fact]
    public void A_method_that_cannot_work_is_a_warning_beside_one_that_can()
    {
        var result = LeakSearch.For(Network).Locate(Residuals(Sensors("flow:P1 flow:X"), [Litre, Litre]), locators: Two);

        result.Answers.Should().ContainSingle().Which.Ranking.First().Should().Equal("D", "E", "F");
        result.Said().Should().StartWith("Method 'angle' needs").And.EndWith("It gives no answer.");
    }

    [Fact]
    public void A_warning_is_said_once_with_its_methods_and_cases()
    {
        ReadingCase[] cases =
            [.. new[] { -1, 1, 2 }.Select(size => Residuals(Sensors("C F"), [0.1 * size, 0.2 * size]).Cases[0] with { Name = $"x{size}" })];

        var result = LeakSearch.For(Network).Locate(new ReadingSet(Sensors("C F"), cases) { AreResiduals = true }, locators: Two);

        result.Warnings.Should().ContainSingle().Which.Message.Should()
            .StartWith("angle, node-wls: case 'x1', 'x2': The readings do not point to a leak");
    }

    [Fact]
    public void A_case_without_readings_is_named_and_the_rest_are_answered()
    {
        var empty = new ReadingCase("lost", [.. Cases.Sensors.Select(_ => new TimeSeries([]))]);

        var result = new AngleLocator().Search(Network, new ReadingSet(Cases.Sensors, Cases.Cases.Insert(0, empty)));

        result.Answers.Should().HaveCount(3);
        result.Said().Should().Contain("case 'lost'");
    }

    [Fact]
    public void A_search_reports_its_progress_and_can_be_stopped()
    {
        var search = LeakSearch.For(Network, new SearchOptions { Threads = 1 });
        var progress = new Shares();

        search.Locate(Cases, locators: Two, progress: progress);

        progress.Should().BeInAscendingOrder().And.EndWith(1);
        FluentActions.Invoking(() => search.Locate(Cases, cancellation: new CancellationToken(canceled: true))).Should()
            .Throw<OperationCanceledException>();
    }

    [Fact]
    public void What_cannot_be_searched_is_refused()
    {
        FluentActions.Invoking(() => LeakSearch.For(Parse("[JUNCTIONS]|A 0 1|[RESERVOIRS]|R 9|[VALVES]|V R A 100 TCV 1"))).Should()
            .Throw<InputException>();
        FluentActions.Invoking(() => LeakSearch.For(Network).Locate(Cases, Cases with { AreResiduals = true })).Should()
            .Throw<ArgumentException>();
        FluentActions.Invoking(() => new SearchOptions { Confidence = 90 }).Should().Throw<ArgumentException>();
        FluentActions.Invoking(() => new SearchOptions { LeakFlow = new FlowRange(2, 1) }).Should().Throw<ArgumentException>();
        FluentActions.Invoking(() => new TimeSeries([(TimeSpan.FromHours(-1), 1)])).Should().Throw<ArgumentException>();
    }

    private sealed class Shares : List<double>, IProgress<double>
    {
        public void Report(double value) => Add(value);
    }
}
