using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Tests.Studies;

/// <summary>What the methods of a study are shown.</summary>
public sealed class StudyReadingTests
{
    // The first trial has the errors of an experiment with the same seed, so its readings can also go the way that a user's do.
    [Theory]
    [InlineData("networks/town.inp", "samples/town/sensors.csv", 60)]
    [InlineData("networks/town.inp", "samples/town/sensors.csv", 20)]
    [InlineData("networks/hanoi.inp", "samples/hanoi/sensors.csv", 60)]
    [InlineData("networks/hanoi.inp", "samples/hanoi/sensors.csv", 15)]
    public void A_trial_poses_the_problem_that_its_readings_would_in_a_search(string model, string sensorFile, int minutes)
    {
        var network = InpReader.Read(Repository.PathOf(model)).WithPeriod(TimeSpan.FromHours(10), TimeSpan.FromMinutes(minutes));
        var sensors = SensorsCsv.Read(Repository.PathOf(sensorFile), network);
        var options = new SearchOptions { Candidates = PlaceKind.Node, LeakFlow = new FlowRange(0.004, 0.004) };
        var experiment = new Experiment(network)
        {
            Sensors = sensors,
            Errors = ErrorModel.Default,
            Seed = 5,
            Leaks = [Leak.AtNode(network.Nodes[0].Id, 0.004)],
        };
        var searched = LeakSearch.For(network, options).Locate(experiment.Run().Measurements, locators: [new AngleLocator()]).Answers[0];

        var study = new LocatingStudy(network, sensors) { Search = options, Seed = 5, Trials = 1, Leaks = new() { Exhaustive = true } };
        var posed = Trial.Problems(study)[0];

        var (_, _, _, times, fits) = searched;
        posed.GetSignatures().Times.Should().Equal(times);
        foreach (var (index, (sensor, residuals, _)) in fits.Index())
        {
            posed.Sensors[index].Should().Be(sensor);
            Enumerable.Range(0, posed.InstantCount).Select(instant => posed.Residuals(instant)[index])
                .Should().Equal(residuals, (own, other) => Math.Abs(own - other) < 1e-5 || (double.IsNaN(own) && double.IsNaN(other)));
        }
    }

    [Fact]
    public void A_baseline_takes_off_the_loggers_offsets()
    {
        var exact = Trial.OnLine(new AngleLocator());
        var offset = exact with { Search = exact.Search with { Errors = ErrorModel.None with { SensorOffset = 1 } } };
        double truth = Trial.Problems(exact)[2].Residuals(0)[3];

        Trial.Problems(offset)[2].Residuals(0)[3].Should().NotBeApproximately(truth, 0.01);
        Trial.Problems(offset with { Baseline = TimeSpan.FromHours(2) })[2].Residuals(0)[3].Should().BeApproximately(truth, 1e-6);
    }

    [Fact]
    public void A_late_leak_shows_from_its_start_and_a_window_begins_there()
    {
        var start = TimeSpan.FromHours(2.5);
        var study = Trial.OnLine(new AngleLocator()) with
        {
            Network = Trial.Line("[TIMES]|Duration 6"),
            Leaks = new LeakPlan { Exhaustive = true, Starts = [new(start, start)] },
        };

        var whole = Trial.Problems(study)[0];
        var windowed = Trial.Problems(study with { Window = TimeSpan.FromHours(1) })[0];

        Enumerable.Range(0, 7).Select(hour => whole.Residuals(hour)[0] < -0.01).Should().Equal(false, false, false, true, true, true, true);
        windowed.GetSignatures().Times.Select(time => time.TotalHours).Should().Equal(3, 4);
        (study with { Network = Trial.Line() }).Invoking(each => each.Run()).Should().Throw<InputException>()
            .WithMessage("*after the last reading*");
    }

    [Fact]
    public void Methods_are_told_a_leaks_own_flow_only_when_it_is_known()
    {
        var study = Trial.OnLine(new AngleLocator());
        study = study with
        {
            Search = study.Search with { LeakFlow = null },
            Leaks = study.Leaks with { Flows = [new(0.25, 0.25), new(0.5, 0.5)] },
        };

        Trial.Problems(study).Should().OnlyContain(problem => problem.LeakFlow == new FlowRange(0.25, 0.5));
        Trial.Problems(study with { KnownFlowOffset = 0.125 }).Select(problem => problem.LeakFlow.Max).Distinct().Should()
            .Equal(0.375, 0.625);
    }

    [Theory]
    [InlineData(0.02, 0)]
    [InlineData(0, 0.02)]
    public void Noise_can_be_a_share_of_the_pressure_or_of_the_residual(double ofPressure, double ofResidual)
    {
        double[] exact = Residuals(ErrorModel.None);

        double[] noisy = Residuals(ErrorModel.None with { RelativeNoise = ofPressure, ResidualNoise = ofResidual });

        // The pressure at A is within half a percent of the reservoir's 50 m.
        double expected = (ofPressure * 50) + (ofResidual * Math.Abs(exact[0]));
        noisy.StandardDeviation().Should().BeApproximately(expected, 0.06 * expected);
    }

    [Fact]
    public void Uniform_demand_errors_have_the_stated_deviation_and_stay_within_root_three_of_it()
    {
        var experiment = new Experiment(Trial.Line("[TIMES]|Duration 2000"))
        {
            Sensors = [new Sensor("last", SensorKind.Flow, "P4")],
            Errors = ErrorModel.None with { DemandNoise = 0.1 / Math.Sqrt(3), DemandDistribution = ErrorDistribution.Uniform },
        };

        double[] shares = [.. experiment.Run().Residuals.Cases[0].Series[0].Values.ToArray().Select(flow => flow / 0.001)];

        shares.StandardDeviation().Should().BeApproximately(0.0577, 0.002);
        shares.MaximumAbsolute().Should().BeInRange(0.099, 0.10001);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Draws_in_bulk_are_those_made_one_by_one_whatever_the_vector_width(bool isNormal)
    {
        RandomStream bulk = new(3, 4, 5), single = bulk;
        double[] values = new double[1003];

        bulk.Fill(values, isNormal);

        values.Append(bulk.Uniform()).Should().Equal([.. values.Select(_ => single.Standard(isNormal)), single.Uniform()]);
    }

    private static double[] Residuals(ErrorModel errors)
    {
        var study = Trial.OnLine(new AngleLocator());
        study = study with { Network = Trial.Line("[TIMES]|Duration 2000"), Trials = 1, Search = study.Search with { Errors = errors } };
        var problem = Trial.Problems(study)[0];
        return [.. Enumerable.Range(0, problem.InstantCount).Select(instant => problem.Residuals(instant)[0])];
    }
}
