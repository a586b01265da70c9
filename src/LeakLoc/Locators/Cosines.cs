using System.Runtime.CompilerServices;
using LeakLoc.Input;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>Compares the direction of the residuals with that of each signature, instant by instant.</summary>
internal static class Cosines
{
    // What is left of a flat vector once its mean is taken off is round-off, of about this share.
    private const double RoundOff = 1e-10;

    /// <summary>
    /// The mean over the instants of the cosine, or of its angle. Instants whose residuals have no direction are left out.
    /// </summary>
    /// <param name="problem">The residuals.</param>
    /// <param name="signatures">The signatures.</param>
    /// <param name="sensors">The sensors to compare.</param>
    /// <param name="centred">Whether both vectors lose their mean first, which makes the cosine a correlation.</param>
    /// <param name="method">The locator's name, for the refusal.</param>
    /// <returns>A mean correlation if centred, or else a mean angle; NaN for a place whose signature never has a direction.</returns>
    /// <exception cref="InputException">No instant has readings from two of the sensors.</exception>
    public static double[] Mean(LeakProblem problem, Signatures signatures, int[] sensors, bool centred, string method)
    {
        int count = signatures.Places.Count, instants = 0;
        double[] sums = new double[count], along = new double[count], squares = new double[count], totals = new double[count];
        bool[] defined = new bool[count];
        bool compared = false;
        for (int instant = 0; instant < problem.InstantCount; instant++)
        {
            var residuals = problem.Residuals(instant);
            double mean = 0, norm = 0;
            int present = 0;
            foreach (int sensor in sensors)
            {
                if (!double.IsNaN(residuals[sensor]))
                {
                    mean += residuals[sensor];
                    present++;
                }
            }

            mean = centred ? mean / present : 0;
            Array.Clear(along);
            Array.Clear(squares);
            Array.Clear(totals);
            foreach (int sensor in sensors)
            {
                if (residuals[sensor] - mean is var residual and not double.NaN)
                {
                    var signature = signatures.Of(instant, sensor);
                    Dense.AddScaled(along, residual, signature);
                    Dense.AddProduct(squares, 1, signature, signature);
                    Dense.AddScaled(totals, centred ? 1 : 0, signature);
                    norm += residual * residual;
                }
            }

            compared |= present > 1;
            if (present > 1 && norm > RoundOff * RoundOff * mean * mean)
            {
                Accumulate(sums, defined, along, squares, totals, present, norm, centred);
                instants++;
            }
        }

        if (!compared)
        {
            throw new InputException(
                "", 0, $"Method '{method}' needs readings from two pressure sensors within one step, and no step has them.",
                    "Give a longer SearchOptions.Step.");
        }

        for (int place = 0; place < count; place++)
        {
            sums[place] = defined[place] ? sums[place] / instants : double.NaN;
        }

        return sums;
    }

    [MethodImpl(Kernel.Hot)]
    private static void Accumulate(
        double[] sums, bool[] defined, double[] along, double[] squares, double[] totals, int present, double norm, bool centred)
    {
        double negligible = FlowFit.NegligibleSquare(squares);
        for (int place = 0; place < sums.Length; place++)
        {
            double spread = squares[place] - (totals[place] * totals[place] / present);
            bool hasDirection = spread > RoundOff * squares[place] && squares[place] > negligible;
            double cosine = hasDirection ? Math.Clamp(along[place] / Math.Sqrt(spread * norm), -1, 1) : 0;
            sums[place] += !centred ? Math.Acos(cosine) : present == 2 ? Math.Round(cosine) : cosine;
            defined[place] |= hasDirection;
        }
    }
}
