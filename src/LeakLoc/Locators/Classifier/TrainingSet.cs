using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Classifier;

/// <summary>Simulated, filtered residuals: those of each leak, and those of the errors. A sample is the sum of one of each.</summary>
/// <remarks>
/// Simulating every leak under every draw of the errors would take their product in runs. What the sum leaves out is the effect of an
/// error on a leak's own small effect.
/// </remarks>
internal sealed class TrainingSet
{
    /// <summary>Fixed, so that the same readings always get the same answer.</summary>
    public const long Seed = 2015;

    // A sample covariance needs several runs for each sensor.
    private const int RunsPerSensor = 8;
    private const int LeastRuns = 512;
    private const int MostRuns = 2048;
    private const int ValidationRuns = 128;

    // A leak's effect is near enough linear within this ratio of flows, so one flow is simulated for each such part of the range.
    private const double LinearRatio = 3;
    private const int MostSimulatedFlows = 3;

    // Node solves, about ten seconds' worth. Beyond it the search's own signatures stand for the leaks.
    private const double AffordableWork = 2e8;

    public TrainingSet(LeakProblem problem, FirFilter filter, CancellationToken cancellation)
    {
        var (context, range) = (problem.Context, problem.LeakFlow);
        Places = context.PlacesOf(problem.Options.Candidates);
        double work = (double)Places.Count * problem.Record.Timeline.Solves * context.Prepared.NodeCount;
        int flows = (int)Math.Min(
            Math.Clamp(Math.Ceiling(Math.Log(range.Max / range.Min, LinearRatio)), 1, MostSimulatedFlows), AffordableWork / work);
        Effects = new Matrix[Math.Max(flows, 1)];
        for (int i = 0; i < Effects.Length; i++)
        {
            var signatures = flows == 0 ? problem.GetSignatures(cancellation: cancellation) : Signatures.Simulated(
                context, problem.Record.Timeline, Places, Scenario.AsWritten, range.At((i + 0.5) / flows), problem.Threads, progress: null,
                cancellation);
            Effects[i] = Filtered(signatures, filter);
            Warnings = signatures.Warnings.IsEmpty ? Warnings : signatures.Warnings;
        }

        var errors = ErrorsOf(problem);
        int runs = Math.Clamp(RunsPerSensor * filter.Sensors.Length, LeastRuns, MostRuns);
        Training = SimulateErrors(problem, filter, errors, 0, runs, cancellation);
        Validation = SimulateErrors(problem, filter, errors, Training.Rows, ValidationRuns, cancellation);
        OwnVariance = new double[filter.Sensors.Length];
        UnsimulatedVariance = new double[filter.Sensors.Length];
        for (int i = 0; i < filter.Sensors.Length; i++)
        {
            double gain = Dense.Dot(filter.Weights[i], filter.Weights[i]), effect = Dense.Dot(Effects[0][i], Effects[0][i]) / Places.Count;
            OwnVariance[i] = gain * Math.Pow(problem.Noise(0, filter.Sensors[i]), 2);
            UnsimulatedVariance[i] = gain * effect * Math.Pow(errors.ResidualNoise * context.NominalFlow, 2);
        }
    }

    public Places Places { get; }

    /// <summary>What went wrong in simulating the leaks.</summary>
    public ImmutableArray<Warning> Warnings { get; } = [];

    /// <summary>For each of some equal parts of the range of flows, the filtered residual per m³/s, by sensor and place.</summary>
    public Matrix[] Effects { get; }

    /// <summary>The filtered residuals of leak-free runs, by run and sensor.</summary>
    public Matrix Training { get; }

    /// <summary>More of them, for the confusion matrix.</summary>
    public Matrix Validation { get; }

    /// <summary>The part of each sensor's variance that is its own noise. It is above zero.</summary>
    public double[] OwnVariance { get; }

    /// <summary>The noise that grows with a leak's effect, which leak-free runs lack, for a typical leak.</summary>
    public double[] UnsimulatedVariance { get; }

    private static ErrorModel ErrorsOf(LeakProblem problem) =>
        problem.Baseline is null ? problem.Context.Errors : problem.Context.Errors.LeftByBaseline(days: 1);

    private static Matrix Filtered(Signatures signatures, FirFilter filter)
    {
        var effects = new Matrix(filter.Sensors.Length, signatures.Places.Count);
        for (int i = 0; i < effects.Rows; i++)
        {
            for (int instant = 0; instant < signatures.Times.Length; instant++)
            {
                if (filter.Weights[i, instant] > 0)
                {
                    Dense.AddScaled(effects[i], filter.Weights[i, instant], signatures.Of(instant, filter.Sensors[i]));
                }
            }
        }

        return effects;
    }

    private static Matrix SimulateErrors(
        LeakProblem problem, FirFilter filter, ErrorModel errors, int first, int count, CancellationToken cancellation)
    {
        var (context, layout, model) = (problem.Context, problem.Context.Layout, problem.Record.Model);
        var runs = new Matrix(count, filter.Sensors.Length);
        int width = context.Width;
        ParallelLoop.ForEach((count + width - 1) / width, problem.Threads, batch =>
        {
            using var run = new ScenarioRun(context, width, cancellation);
            int lanes = Math.Min(width, count - (batch * width));
            double[] read = new double[layout.All.Length], residuals = new double[layout.Count];
            ErrorDraw[] draws = [.. Enumerable.Range(0, lanes).Select(lane => new ErrorDraw(run.Simulator, lane, layout, errors))];
            run.Start(model.Timeline, [.. draws.Select(_ => Scenario.AsWritten)]);
            for (int lane = 0; lane < lanes; lane++)
            {
                // Negative trials, so that no study with the same seed is tested on what was trained on.
                draws[lane].BeginTrial(Seed, ~(first + (batch * width) + lane));
            }

            for (int instant = 0; instant < model.Timeline.Count; instant++)
            {
                run.Reach(instant);
                Array.ForEach(draws, draw => draw.BeginStep());
                run.Solve();
                for (int lane = 0; lane < lanes; lane++)
                {
                    draws[lane].Read(read);
                    for (int sensor = 0; sensor < residuals.Length; sensor++)
                    {
                        residuals[sensor] = read[layout.Compared[sensor]] - model.Predicted[instant, sensor];
                    }

                    filter.Add(runs[(batch * width) + lane], instant, residuals);
                }
            }
        }, cancellation);
        return runs;
    }
}
