using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>How some quantities, one in each row, respond to persistent causes. Rows are reused from one instant to the next.</summary>
/// <param name="Leak">Per m³/s lost at each leak column.</param>
/// <param name="Demand">Per unit of the logarithm of each junction's demand, as it is before it follows any inflow.</param>
/// <param name="Link">
/// For an open pipe, per unit of the logarithm of its roughness. For an open valve, per metre that throttling it would lose at its
/// nominal flow. For a link that is always shut, per m³/s that it would pass under a metre of head.
/// </param>
/// <param name="FirstLevel">Per metre of error in each tank's level at the first instant.</param>
/// <param name="Input">Per unit of each of the layout's inputs.</param>
internal sealed record Responses(Matrix Leak, Matrix Demand, Matrix Link, Matrix FirstLevel, Matrix Input)
{
    public Matrix[] Parts { get; } = [Leak, Demand, Link, FirstLevel, Input];

    /// <summary>Zeros. Without <paramref name="withErrors"/>, only the leak part has columns.</summary>
    public static Responses For(InstrumentedNetwork context, int rows, bool withErrors, Scratch storage) => new(
        storage.Matrix(rows, context.Columns.Count),
        storage.Matrix(rows, withErrors ? context.Prepared.JunctionCount : 0),
        storage.Matrix(rows, withErrors ? context.Prepared.LinkCount : 0),
        storage.Matrix(rows, withErrors ? context.Prepared.Tanks.Length : 0),
        storage.Matrix(rows, withErrors ? context.Layout.Inputs.Length : 0));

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
