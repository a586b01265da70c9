using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Tests;

/// <summary>A user's own locator. It is tested here because this project, like theirs, sees only the library's public API.</summary>
public sealed class OwnLocatorTests
{
    [Fact]
    public void It_runs_beside_the_built_in_ones_on_readings_from_memory_and_is_reported_like_them()
    {
        var network = InpReader.Read(Repository.PathOf("networks/hanoi.inp"));
        Sensor[] sensors = [.. "6 13 16 22 27 30".Split(' ').Select(id => new Sensor(id, SensorKind.Pressure, id))];
        var real = new List<Snapshot>();
        new Experiment(network) { Leaks = [Leak.AtNode("17", 0.02)] }.Run(real.Add);
        var series = sensors.Select(sensor => new TimeSeries(real.Select(snapshot => (snapshot.Time, snapshot.Pressure(sensor.Element)))));

        var result = LeakSearch.For(network, new SearchOptions { Candidates = PlaceKind.Node })
            .Locate(new ReadingSet(sensors, [new ReadingCase("test", [.. series])]), locators: [new KnownFlow(0.02), new AngleLocator()]);

        using var writer = new StringWriter();
        SearchCsv.WriteSummary(writer, result.Answers, UnitSystem.Si);
        var summary = CsvTable.Parse(writer.ToString());
        summary["method"].Should().Equal("known-flow", "angle");
        summary["id"].Should().Equal("17", "17");
        summary["area_candidates"].Should().Equal("1", "");
    }

    private sealed class KnownFlow(double flow) : ILeakLocator
    {
        public string Name => "known-flow";

        public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
        {
            var signatures = problem.GetSignatures(cancellation: cancellation);
            double[] misfits =
            [
                .. signatures.Places.Ids.Select((_, place) => (
                    from instant in Enumerable.Range(0, problem.InstantCount)
                    from sensor in Enumerable.Range(0, problem.Sensors.Length)
                    let left = problem.Residuals(instant)[sensor] - (flow * signatures.Of(instant, sensor)[place])
                    select Math.Pow(left / problem.Noise(instant, sensor), 2)).Sum()),
            ];
            double[] likelihoods = [.. misfits.Select(misfit => Math.Exp((misfits.Min() - misfit) / 2))];
            return new LeakRanking(signatures.Places, likelihoods, [.. misfits.Select(_ => flow)], problem.Options.Confidence);
        }
    }
}
