using LeakLoc.Hydraulics.Lanes;

namespace LeakLoc.Sensitivity;

/// <summary>How some quantities, one in each row, respond to causes that last. Rows are reused from one instant to the next.</summary>
/// <param name="Leak">Per m³/s lost at each leak column.</param>
/// <param name="Demand">Per unit of the logarithm of each junction's demand.</param>
/// <param name="Roughness">Per unit of the logarithm of each pipe's roughness.</param>
/// <param name="FirstLevel">Per metre of error in each tank's level at the first instant.</param>
internal sealed record Responses(Matrix Leak, Matrix Demand, Matrix Roughness, Matrix FirstLevel)
{
    public Matrix[] Parts { get; } = [Leak, Demand, Roughness, FirstLevel];

    /// <summary>Zeros. Without <paramref name="withErrors"/>, only the leak part has columns.</summary>
    public static Responses For(SearchContext context, int rows, bool withErrors) => new(
        new Matrix(rows, context.Columns.Count),
        new Matrix(rows, withErrors ? context.Prepared.JunctionCount : 0),
        new Matrix(rows, withErrors ? context.Prepared.LinkCount : 0),
        new Matrix(rows, withErrors ? context.Prepared.Tanks.Length : 0));

    public void AddRow(int row, double factor, Responses source, int sourceRow)
    {
        for (int part = 0; part < Parts.Length && factor != 0; part++)
        {
            Dense.AddScaled(Parts[part][row], factor, source.Parts[part][sourceRow]);
        }
    }

    public void ClearRow(int row)
    {
        foreach (var part in Parts)
        {
            part[row].Clear();
        }
    }
}
