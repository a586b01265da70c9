using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Track;

/// <summary>A step's values less the mean of its part of the day.</summary>
internal sealed record StepDeparture(int Day, int Hour, double[] Values);

/// <summary>What the steps of the last fortnight have left unexplained at each hour of the day, and so what the next will leave.</summary>
internal sealed class UsualSteps(int width)
{
    private const int RememberedDays = 14;

    // The level comes from fewer days than the shape, so that it follows whatever drifts.
    private const int LevelDays = 4;

    // An hour's shape is shrunk as if this many further days had shown none.
    private const double Shrinkage = 0.5;

    private readonly Queue<StepDeparture> _steps = new();
    private readonly Matrix _shape = new(24, width);
    private double[] _level = [];

    /// <summary>The remembered steps from some day on, less their hours' shapes.</summary>
    public StepDeparture[] Departures(int from) =>
        [.. _steps.Where(step => step.Day >= from)
            .Select(step => step with { Values = [.. step.Values.Select((value, i) => value - _shape[step.Hour, i])] })];

    public ReadOnlySpan<double> ShapeAt(int hour) => _shape[hour];

    public double[] Expected(int part, int hour)
    {
        double[] expected = [.. _shape[hour]];
        Dense.AddScaled(expected, 1, _level.Length > 0 ? _level.AsSpan(part * width, width) : new double[width]);
        return expected;
    }

    /// <summary>Remembers how a day's steps departed from the means of their parts.</summary>
    public void Add(int day, IEnumerable<StepDeparture> steps)
    {
        foreach (var step in steps)
        {
            _steps.Enqueue(step);
        }

        while (_steps.TryPeek(out var first) && first.Day <= day - RememberedDays)
        {
            _steps.Dequeue();
        }

        foreach (var alike in _steps.GroupBy(step => step.Hour))
        {
            _shape[alike.Key].Clear();
            double weight = 1 / (alike.Count() + Shrinkage);
            foreach (var step in alike)
            {
                Dense.AddScaled(_shape[alike.Key], weight, step.Values);
            }
        }
    }

    /// <summary>Takes the level from what the last of some days left unexplained.</summary>
    public void Level(IEnumerable<TrackedDay> days, Func<TrackedDay, double[]> unexplained)
    {
        var last = days.TakeLast(LevelDays).Select(unexplained).ToList();
        _level = last.Count == 0 ? _level : [.. last[0].Select((_, i) => last.Average(day => day[i]))];
    }
}
