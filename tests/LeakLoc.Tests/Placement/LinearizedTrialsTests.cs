using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Placement;

namespace LeakLoc.Tests.Placement;

public sealed class LinearizedTrialsTests
{
    // The last block is only partly full.
    private const int Places = 150;
    private const int Draws = 24;
    private const int RowsPerStage = 3;

    // The flows run from leaks that the errors hide to ones that stand far above them.
    [Theory]
    [InlineData(0.2, 30, 1)]
    [InlineData(0.2, 30, 2)]
    [InlineData(0.2, 30, 4)]
    [InlineData(0.2, 30, 8)]
    [InlineData(2, 2, 8)]
    public void Passing_over_blocks_names_the_place_that_trying_all_would(double least, double most, int width)
    {
        var range = new FlowRange(least, most);
        int[] leaks = [0, 40, 77, Places - 1];
        var trials = new LinearizedTrials(leaks.Length, Draws, ForecastStage.BlocksFor(Places), width);
        trials.Begin(leaks, seed: 3);
        List<double[]> signatures = [], errors = [];
        ForecastStage? stage = null;
        while (signatures.Count < 3 * RowsPerStage)
        {
            double[][] rows = [.. Enumerable.Range(signatures.Count, RowsPerStage).Select(SmoothRow)];
            stage = new ForecastStage(stage, Matrix.OfRows(rows, 2 * Places), Places, range);
            var parts = trials.Add(stage);
            signatures.AddRange(rows);
            errors.AddRange(Enumerable.Range(0, parts.Rows).Select(row => parts[row].ToArray()));
            foreach (var (leak, place) in leaks.Index())
            {
                for (int draw = 0; draw < Draws; draw++)
                {
                    double flow = range.At((draw + 0.5) / Draws), position = LowDiscrepancySequence.Offset(draw);
                    double[] readings = [.. signatures.Zip(errors, (row, error) => (flow * At(row, place, position)) + error[draw])];

                    trials.MostProbablePlace(stage, leak, flow, position, draw).Should().Be(TryAll(signatures, readings, range));
                }
            }
        }
    }

    // Neighbours are alike, as along a street.
    private static double[] SmoothRow(int row) =>
        [.. Enumerable.Range(0, 2 * Places).Select(i => Math.Sin(row + ((row + 1) * ((i % Places) + (0.6 * (i / Places))) / 47)))];

    private static double At(double[] row, int place, double position) =>
        double.Lerp(row[place], row[Places + place], (position - (1.0 / 6)) / (4.0 / 6));

    private static int TryAll(List<double[]> signatures, double[] readings, FlowRange range)
    {
        double[] fits = [.. Enumerable.Range(0, Places).Select(place => Enumerable.Range(0, 3).Max(i => Fit(place, ((2 * i) + 1) / 6.0)))];
        bool isSeen = fits.Max() > 20 || range.Min == range.Max;
        return Enumerable.Range(0, Places).MaxBy(place => isSeen ? fits[place] : Likelihood(place));

        double Square(int place, double position) => signatures.Sum(row => Math.Pow(At(row, place, position), 2));

        double Fit(int place, double position)
        {
            double product = signatures.Zip(readings, (row, reading) => At(row, place, position) * reading).Sum();
            double flow = Math.Clamp(product / Square(place, position), range.Min, range.Max);
            return flow * ((2 * product) - (flow * Square(place, position)));
        }

        double Likelihood(int place)
        {
            double hidden = Math.Log((Square(place, 0.5) + Math.Pow(range.Min, -2)) / (Square(place, 0.5) + Math.Pow(range.Max, -2))) / 2;
            double width = Math.Min(Math.Sqrt(Math.Tau / Math.Max(fits[place], 1)), Math.Log(range.Max / range.Min));
            return hidden + (width * (Math.Exp(fits[place] / 2) - 1));
        }
    }
}
