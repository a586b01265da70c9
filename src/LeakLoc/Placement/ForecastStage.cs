using System.Runtime.CompilerServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>What the kept sensors, or one more logger, add to the whitened signatures of all places. Immutable.</summary>
/// <remarks>
/// Places are taken in blocks, each with bounds by which a search can pass it over. So neighbours should come one after the other.
/// </remarks>
internal sealed class ForecastStage
{
    /// <summary>The places in a block. More would loosen its bounds, and fewer would leave more bounds to check.</summary>
    public const int BlockSize = 16;

    /// <summary>A search tries a pipe at three points: near its start, in the middle, and as far along.</summary>
    public const int Points = 3;

    /// <summary>The share of the way along a pipe at which its first point lies.</summary>
    public const double Near = 1.0 / 6;

    /// <summary>The same for its last.</summary>
    public const double Far = 5.0 / 6;

    // What only pads the vectors gets a signature too large to fit anything.
    private const double PaddingNorm = 1e100;

    /// <param name="before">The stage that this one adds to; null for the first.</param>
    /// <param name="rows">The new rows: a column for each place's near point, and then, for pipes, one for each far point.</param>
    /// <param name="places">The number of places.</param>
    /// <param name="range">The flows that a leak may have.</param>
    [MethodImpl(Kernel.Hot)]
    public ForecastStage(ForecastStage? before, Matrix rows, int places, FlowRange range)
    {
        (Range, Blocks) = (range, BlocksFor(places));
        Signatures = new Matrix(rows.Rows, 2 * Blocks * BlockSize);
        Squares = before?.Squares.Copy() ?? new Matrix(Blocks, Points * BlockSize);
        for (int row = 0; row < rows.Rows; row++)
        {
            for (int place = 0; place < places; place++)
            {
                var (block, slot) = Math.DivRem(place, BlockSize);
                double near = rows[row, place], far = rows[row, rows.Columns - places + place], middle = (near + far) / 2;
                (Signatures[row, NearColumn(place)], Signatures[row, NearColumn(place) + BlockSize]) = (near, far);
                Squares[block, slot] += near * near;
                Squares[block, BlockSize + slot] += middle * middle;
                Squares[block, (2 * BlockSize) + slot] += far * far;
            }
        }

        (Inverses, InverseNorms) = (new Matrix(Blocks, Squares.Columns), new Matrix(Blocks, Squares.Columns));
        Hidden = new Matrix(Blocks, BlockSize);
        int bounds = PaddedBlocks(Blocks);
        (LeastEffect, MostEffect, MostHidden) = (new double[bounds], new double[bounds], new double[bounds]);
        Array.Fill(LeastEffect, PaddingNorm);
        Array.Fill(MostEffect, PaddingNorm, Blocks, bounds - Blocks);
        Array.Fill(MostHidden, double.NegativeInfinity);
        for (int place = 0; place < Blocks * BlockSize; place++)
        {
            Describe(place / BlockSize, place % BlockSize, isPadding: place >= places);
        }
    }

    public FlowRange Range { get; }

    public int Blocks { get; }

    /// <summary>The new rows. Each block has a column for each of its near points, and then one for each of its far points.</summary>
    public Matrix Signatures { get; }

    /// <summary>The squared lengths of all rows so far. Each block's row has its near points, its middles and its far points.</summary>
    public Matrix Squares { get; }

    /// <summary>One over each of the squares; 0 for no signature.</summary>
    public Matrix Inverses { get; }

    /// <summary>The roots of those.</summary>
    public Matrix InverseNorms { get; }

    /// <summary>By block, the span, in the logarithm of flow, of the leaks at each place that the errors hide.</summary>
    public Matrix Hidden { get; }

    /// <summary>The least effect of any leak in each block, in standard deviations of the errors. Padded to whole vectors.</summary>
    public double[] LeastEffect { get; }

    /// <summary>The greatest.</summary>
    public double[] MostEffect { get; }

    /// <summary>The greatest of each block's <see cref="Hidden"/>. Padded to whole vectors.</summary>
    public double[] MostHidden { get; }

    public static int BlocksFor(int places) => (places + BlockSize - 1) / BlockSize;

    public static int PaddedBlocks(int blocks) => (blocks + Kernel.MaxWidth - 1) / Kernel.MaxWidth * Kernel.MaxWidth;

    /// <summary>A new row of the signature at any share of the way along a place.</summary>
    public double SignatureAt(int row, int place, double position) => double.Lerp(
        Signatures[row, NearColumn(place)], Signatures[row, NearColumn(place) + BlockSize], (position - Near) / (Far - Near));

    /// <summary>The length of all rows so far of the signature in the middle of a place.</summary>
    public double Norm(int place) => Math.Sqrt(Squares[place / BlockSize, BlockSize + (place % BlockSize)]);

    private static int NearColumn(int place) => place + (place / BlockSize * BlockSize);

    [MethodImpl(Kernel.Hot)]
    private void Describe(int block, int slot, bool isPadding)
    {
        for (int point = slot; point < Squares.Columns; point += BlockSize)
        {
            if (isPadding)
            {
                Squares[block, point] = PaddingNorm * PaddingNorm;
                continue;
            }

            double norm = Math.Sqrt(Squares[block, point]);
            Inverses[block, point] = Dense.InverseOrZero(Squares[block, point]);
            InverseNorms[block, point] = norm * Inverses[block, point];
            LeastEffect[block] = Math.Min(LeastEffect[block], Range.Min * norm);
            MostEffect[block] = Math.Max(MostEffect[block], Range.Max * norm);
        }

        double square = Squares[block, BlockSize + slot];
        Hidden[block, slot] = Math.Log((square + (1 / (Range.Min * Range.Min))) / (square + (1 / (Range.Max * Range.Max)))) / 2;
        MostHidden[block] = Math.Max(MostHidden[block], Hidden[block, slot]);
    }
}
