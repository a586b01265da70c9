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

    // For each shape, what multiplies its F·Fᵀ between two groups: of the sources that a baseline shares, and of the others.
    private readonly List<(Loadings Loadings, Matrix Systematic, Matrix Random)> _shapes = [];
    private readonly (Matrix Systematic, Matrix Random)[] _own;
    private readonly (Matrix Systematic, Matrix Random)?[] _columns;

    public ErrorCovariance(Observations observations)
    {
        Observations = observations;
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

            _shapes.Add((new Loadings(sources.Key, responses), systematic, random));
        }

        _own = [.. observations.Sensors.Select((_, sensor) => Blocks(sensor, 1, sensor, 1))];
        _columns = new (Matrix, Matrix)?[_own.Length];
    }

    public Observations Observations { get; }

    private int Groups => Observations.Groups;

    /// <summary>
    /// Forms a sensor's covariance with all the others, which <see cref="Between"/> needs. Not for several threads at once.
    /// </summary>
    public void Prepare(int sensor) => _columns[sensor] ??= Blocks(0, _own.Length, sensor, 1);

    /// <summary>The same for a run of sensors, in one pass over the responses.</summary>
    public void Prepare(int first, int count)
    {
        var (systematic, random) = Blocks(0, _own.Length, first, count);
        for (int i = 0; i < count; i++)
        {
            _columns[first + i] =
                (systematic.Block(0, i * Groups, systematic.Rows, Groups), random.Block(0, i * Groups, random.Rows, Groups));
        }
    }

    /// <summary>The covariance of a sensor's rows with each other.</summary>
    public Matrix Own(int sensor, Contrast contrast)
    {
        var block = new Matrix(Groups, Groups).AddScaled(contrast.Systematic, _own[sensor].Systematic)
            .AddScaled(contrast.Random, _own[sensor].Random);
        for (int group = 0; group < Groups; group++)
        {
            block[group, group] = block[group, group] > 0 ? block[group, group] * (1 + Nugget) : 1;
        }

        return block;
    }

    /// <summary>The covariance of some prepared sensors' rows, down, with another sensor's, across.</summary>
    public Matrix Between(IReadOnlyList<int> prepared, int sensor, Contrast contrast)
    {
        var blocks = new Matrix(prepared.Count * Groups, Groups);
        for (int row = 0; row < blocks.Rows; row++)
        {
            var (systematic, random) = _columns[prepared[row / Groups]]
                ?? throw new InvalidOperationException("The sensor has not been prepared.");
            for (int group = 0; group < Groups; group++)
            {
                int other = (sensor * Groups) + group;
                blocks[row, group] =
                    (contrast.Systematic * systematic[other, row % Groups]) + (contrast.Random * random[other, row % Groups]);
            }
        }

        return blocks;
    }

    // A run of sensors' rows, down, with another run's, across.
    private (Matrix Systematic, Matrix Random) Blocks(int first, int count, int otherFirst, int otherCount)
    {
        Matrix systematic = new(count * Groups, otherCount * Groups), random = new(count * Groups, otherCount * Groups);
        foreach (var shape in _shapes)
        {
            var gram = shape.Loadings.Gram(first, count, shape.Loadings, otherFirst, otherCount);
            for (int row = 0; row < gram.Rows; row++)
            {
                for (int column = 0; column < gram.Columns; column += Groups)
                {
                    Dense.AddProduct(systematic[row].Slice(column, Groups), 1, gram[row][column..], shape.Systematic[row % Groups]);
                    Dense.AddProduct(random[row].Slice(column, Groups), 1, gram[row][column..], shape.Random[row % Groups]);
                }
            }
        }

        return (systematic, random);
    }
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
