using LeakLoc.Hydraulics.Lanes;

namespace LeakLoc.Placement;

/// <summary>The covariance of observations, a block for each pair of sensors. Only the blocks that a layout needs are formed.</summary>
internal sealed class ErrorCovariance
{
    // Keeps a layout's covariance positive definite in spite of round-off, where sensors are exact and the model is not.
    private const double Nugget = 1e-9;

    private readonly (Matrix Lasting, Matrix Fresh)[] _own;
    private readonly (Matrix Lasting, Matrix Fresh)?[] _columns;

    public ErrorCovariance(Observations observations)
    {
        Observations = observations;
        _own = [.. observations.Sensors.Select((_, sensor) => OwnBlock(sensor))];
        _columns = new (Matrix, Matrix)?[_own.Length];
    }

    public Observations Observations { get; }

    private int Groups => Observations.Groups;

    /// <summary>
    /// Forms a sensor's covariance with all the others, which <see cref="Between"/> needs. Not for several threads at once.
    /// </summary>
    public void Prepare(int sensor)
    {
        if (_columns[sensor] is not null)
        {
            return;
        }

        var (lasting, perRecord, passing) = (Observations.Lasting, Observations.PerRecord, Observations.Passing);
        var fresh = perRecord * perRecord.RowsFrom(sensor * Groups, Groups).Transposed();
        for (int row = 0; row < fresh.Rows; row++)
        {
            fresh[row, row % Groups] += Dense.Dot(passing[row], passing[(sensor * Groups) + (row % Groups)]);
        }

        _columns[sensor] = (lasting * lasting.RowsFrom(sensor * Groups, Groups).Transposed(), fresh);
    }

    /// <summary>The covariance of a sensor's rows with each other.</summary>
    public Matrix Own(int sensor, Contrast contrast)
    {
        var block = new Matrix(Groups, Groups).AddScaled(contrast.Lasting, _own[sensor].Lasting)
            .AddScaled(contrast.Fresh, _own[sensor].Fresh);
        for (int group = 0; group < Groups; group++)
        {
            block[group, group] *= 1 + Nugget;
        }

        return block;
    }

    /// <summary>The covariance of some prepared sensors' rows, down, with another sensor's, across.</summary>
    public Matrix Between(IReadOnlyList<int> prepared, int sensor, Contrast contrast)
    {
        var blocks = new Matrix(prepared.Count * Groups, Groups);
        for (int row = 0; row < blocks.Rows; row++)
        {
            var (lasting, fresh) = _columns[prepared[row / Groups]]
                ?? throw new InvalidOperationException("The sensor has not been prepared.");
            for (int group = 0; group < Groups; group++)
            {
                int other = (sensor * Groups) + group;
                blocks[row, group] = (contrast.Lasting * lasting[other, row % Groups]) + (contrast.Fresh * fresh[other, row % Groups]);
            }
        }

        return blocks;
    }

    private (Matrix Lasting, Matrix Fresh) OwnBlock(int sensor)
    {
        int first = sensor * Groups;
        var lasting = Observations.Lasting.RowsFrom(first, Groups).TimesOwnTranspose();
        var fresh = Observations.PerRecord.RowsFrom(first, Groups).TimesOwnTranspose();
        double offset = Observations.OffsetOf(Observations.Sensors[sensor]);
        for (int group = 0; group < Groups; group++)
        {
            var passing = Observations.Passing[first + group];
            fresh[group, group] += Dense.Dot(passing, passing) + Observations.OwnVariance[first + group];
            foreach (ref double entry in lasting[group])
            {
                entry += offset * offset;
            }
        }

        return (lasting, fresh);
    }
}

/// <summary>A combination of a record and its baseline, by how much it holds of each part. Those of one search are independent.</summary>
/// <param name="Leak">Of the leak's effect.</param>
/// <param name="Lasting">Of the covariance of the errors that both share.</param>
/// <param name="Fresh">Of the covariance of the errors that each record draws afresh.</param>
internal readonly record struct Contrast(double Leak, double Lasting, double Fresh)
{
    /// <summary>The record alone; or its difference from a baseline some times as long, and the mean of all their readings.</summary>
    public static Contrast[] For(double baseline) =>
        baseline == 0 ? [new(1, 1, 1)] : [new(1, 0, 1 + (1 / baseline)), new(1 / (1 + baseline), 1, 1 / (1 + baseline))];
}
