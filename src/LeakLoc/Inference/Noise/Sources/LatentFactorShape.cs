using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>A way in which the sensors were seen to stray together, or one alone, for no reason that the model knows.</summary>
/// <param name="Loadings">Each compared sensor's part in one standard deviation of it, at the mean demand.</param>
/// <param name="Rhythm">The power of the demand with which it grows: 0 for a logger's own noise, and about 2 for a head loss.</param>
internal sealed record LatentFactor(double[] Loadings, int Rhythm);

/// <summary>The latent factors that have been learnt from the readings.</summary>
internal sealed class LatentFactorShape : ErrorShape
{
    public static LatentFactorShape Instance { get; } = new();

    public override Matrix Loadings(ResponseSet responses)
    {
        var loadings = new Matrix(responses.Rows, responses.Factors.Length);
        foreach (var (column, factor) in responses.Factors.Index())
        {
            for (int row = 0; row < loadings.Rows; row++)
            {
                loadings[row, column] =
                    responses.Present[row] * factor.Loadings[responses.SensorOf(row)] * Math.Pow(responses.DemandShare[row], factor.Rhythm);
            }
        }

        return loadings;
    }
}
