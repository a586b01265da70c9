using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>An unmeasured tank's level at the first reading, as a share of its range.</summary>
internal sealed class FirstLevelShape : ErrorShape
{
    public static FirstLevelShape Instance { get; } = new();

    public override Matrix Loadings(ResponseSet responses)
    {
        var prepared = responses.Context.Prepared;
        double[] ranges = [.. prepared.Tanks.Select(node => prepared.Network.Nodes[node] is Tank tank ? tank.MaxLevel - tank.MinLevel : 0)];
        var loadings = responses.FirstLevel.Copy();
        for (int row = 0; row < loadings.Rows; row++)
        {
            Dense.Multiply(loadings[row], ranges);
        }

        return loadings;
    }
}
