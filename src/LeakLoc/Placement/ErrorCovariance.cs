using System.Runtime.CompilerServices;
using LeakLoc.Inference;
using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>
/// The covariance that <c>bayes</c> will use, a block for each pair of sensors. Only the blocks that a layout needs are formed.
/// </summary>
/// <remarks>Its sources are those of <see cref="ErrorSources"/>, less the ones that only readings could bring in.</remarks>
internal sealed class ErrorCovariance
{
    // Keeps a layout's covariance positive definite in spite of round-off, where sensors are exact and the model is not.
    private const double Nugget = 1e-9;

    // One thread takes so many sensors at a time. Their responses stay in the cache while it pairs them with others.
    private const int SensorsPerTask = 8;

    private readonly List<Shape> _shapes = [];
    private readonly int _sensors;
    private readonly int _threads;

    // Both have a row for each group, and a column for each group of each sensor.
    private readonly Parts _own;
    private readonly Parts?[] _withAll;

    public ErrorCovariance(Observations observations)
    {
        (Observations, Groups, _sensors) = (observations, observations.Groups, observations.Sensors.Length);
        var responses = observations.Responses ?? throw new ArgumentException("The responses to errors are needed.", nameof(observations));
        var errors = responses.Context.Options.Errors;
        var sizes = VarianceComponents.Initial(errors);
        foreach (var sources in ErrorSources.All.Where(source => sizes[source] > 0 && !VarianceComponents.IsDormant(source, errors))
            .GroupBy(source => source.Shape))
        {
            Matrix systematic = new(Groups, Groups), random = new(Groups, Groups);
            foreach (var source in sources)
            {
                (source.IsSystematic ? systematic : random).AddScaled(sizes[source] * sizes[source], observations.Correlation(source));
            }

            _shapes.Add(new Shape(sources.Key.Loadings(responses), sources.Key.IsPerSensor, new Parts(systematic, random)));
        }

        (_threads, _own, _withAll) = (responses.Context.Threads, NewParts(), new Parts?[_sensors]);
        InTasks((first, end) =>
        {
            for (int sensor = first; sensor < end; sensor++)
            {
                AddBlock(sensor, sensor, _own);
            }
        });
    }

    public Observations Observations { get; }

    public int Groups { get; }

    /// <summary>
    /// Forms the covariance of a run of sensors with all the others, which <see cref="Between"/> needs. Not for several threads at once.
    /// </summary>
    public void Prepare(int first, int count = 1)
    {
        if (Array.IndexOf(_withAll, null, first, count) < 0)
        {
            return;
        }

        Parts[] parts = [.. Enumerable.Range(first, count).Select(sensor => _withAll[sensor] = NewParts())];
        InTasks((firstOther, end) =>
        {
            for (int i = 0; i < count; i++)
            {
                for (int other = firstOther; other < end; other++)
                {
                    AddBlock(first + i, other, parts[i]);
                }
            }
        });
    }

    /// <summary>Adds the covariance of a sensor's rows with each other to a matrix, on its diagonal from some row on.</summary>
    [MethodImpl(Kernel.Hot)]
    public void AddOwn(int sensor, Contrast contrast, Matrix sum, int first)
    {
        for (int row = 0; row < Groups; row++)
        {
            for (int group = 0; group < Groups; group++)
            {
                double value = _own.At(row, (sensor * Groups) + group, contrast);
                sum[first + row, first + group] += group != row ? value : value > 0 ? value * (1 + Nugget) : 1;
            }
        }
    }

    /// <summary>Writes the covariance of some prepared sensors' rows, down, with other sensors', across.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Between(ReadOnlySpan<int> prepared, ReadOnlySpan<int> others, Contrast contrast, Matrix into)
    {
        int groups = Groups;
        for (int i = 0; i < prepared.Length; i++)
        {
            var parts = _withAll[prepared[i]] ?? throw new InvalidOperationException("The sensor has not been prepared.");
            for (int row = 0; row < groups; row++)
            {
                Span<double> systematic = parts.Systematic[row], random = parts.Random[row], values = into[(i * groups) + row];
                int column = 0;
                foreach (int other in others)
                {
                    for (int from = other * groups; from < (other + 1) * groups; from++)
                    {
                        values[column++] = (contrast.Systematic * systematic[from]) + (contrast.Random * random[from]);
                    }
                }
            }
        }
    }

    private Parts NewParts() => new(new Matrix(Groups, _sensors * Groups), new Matrix(Groups, _sensors * Groups));

    private void InTasks(Action<int, int> run) => ParallelLoop.ForEach(
        (_sensors + SensorsPerTask - 1) / SensorsPerTask, _threads,
        task => run(task * SensorsPerTask, Math.Min((task + 1) * SensorsPerTask, _sensors)), CancellationToken.None);

    // One sensor's rows, down, with another's, in that one's columns.
    [MethodImpl(Kernel.Hot)]
    private void AddBlock(int sensor, int other, Parts sum)
    {
        foreach (var (loadings, isPerSensor, factors) in _shapes)
        {
            for (int group = 0; group < Groups && (sensor == other || !isPerSensor); group++)
            {
                int column = (other * Groups) + group;
                for (int row = 0; row < Groups; row++)
                {
                    double product = Dense.Dot(loadings[(sensor * Groups) + row], loadings[column]);
                    sum.Systematic[row, column] += product * factors.Systematic[row, group];
                    sum.Random[row, column] += product * factors.Random[row, group];
                }
            }
        }
    }

    // Of the sources that a baseline shares, and of the others.
    private sealed record Parts(Matrix Systematic, Matrix Random)
    {
        public double At(int row, int column, Contrast contrast) =>
            (contrast.Systematic * Systematic[row, column]) + (contrast.Random * Random[row, column]);
    }

    // A shape's matrix F, and what multiplies its F·Fᵀ between each two groups.
    private sealed record Shape(Matrix Loadings, bool IsPerSensor, Parts Factors);
}

/// <summary>A combination of a record and its baseline, by how much it holds of each part. Those of one search are independent.</summary>
/// <remarks>This is what conditioning on the baseline comes to where both have the same responses.</remarks>
/// <param name="Leak">Of the leak's effect.</param>
/// <param name="Systematic">Of the covariance of the errors that both share.</param>
/// <param name="Random">Of the covariance of the errors that each record draws afresh.</param>
internal readonly record struct Contrast(double Leak, double Systematic, double Random)
{
    /// <summary>The record by itself.</summary>
    public static Contrast Alone => new(1, 1, 1);

    /// <summary>What it shares with the record by itself. It holds that record's random errors as it holds the leak.</summary>
    public Contrast WithRecord => this with { Random = Leak };

    /// <summary>The record alone; or its difference from a baseline some times as long, and the mean of all their readings.</summary>
    public static Contrast[] For(double baseline) =>
        baseline == 0 ? [Alone] : [new(1, 0, 1 + (1 / baseline)), new(1 / (1 + baseline), 1, 1 / (1 + baseline))];
}
