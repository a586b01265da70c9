using LeakLoc.Model;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Detectors.Pressures;

/// <summary>
/// What a pressure detector takes for normal: the residuals of the model's errors and of leaks that are known. Immutable.
/// </summary>
internal sealed class LearntBaseline
{
    // A state of the pumps with fewer steps shares the line of all states.
    private const int LeastStepsOfState = 3;

    private readonly BaselineRegression _regression;

    public LearntBaseline(int loggers, IReadOnlyList<ResidualStep> steps)
    {
        // After an alarm there is one day to learn from, which is too little to tell its hours apart.
        _regression = new BaselineRegression(
            steps.Select(step => new BaselineStep(step.First, step.OperatingPoint.Statuses, step.Demand, step.Values)), loggers,
            width: TimeOptions.Day, LeastStepsOfState);

        // A single day that does not start at midnight touches two dates.
        int dates = steps.Select(step => step.First / TimeOptions.Day).Distinct().Count();
        Days = dates == 2 ? 1 : dates;
        double[][] postFit = [.. steps.Select(Subtract)];
        Scatter = [.. Enumerable.Range(0, loggers)
            .Select(logger => postFit.Select(row => row[logger]).Where(double.IsFinite).DefaultIfEmpty().RootMeanSquare())];
    }

    /// <summary>About how many days it was learnt from, whose own drift of demand is part of it. With none it subtracts nothing.</summary>
    public int Days { get; }

    /// <summary>For each logger, the root mean square of what it leaves of the steps that it was learnt from.</summary>
    public double[] Scatter { get; }

    /// <summary>A step's residuals less the expected ones. They are NaN for a logger of which nothing was learnt.</summary>
    public double[] Subtract(ResidualStep step) => Days == 0 ? [.. step.Values]
        : [.. step.Values.Zip(_regression.Expected(step.First, step.OperatingPoint.Statuses, step.Demand), (read, usual) => read - usual)];
}
