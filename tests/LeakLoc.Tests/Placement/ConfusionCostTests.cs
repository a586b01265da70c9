using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Placement;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Tests.Placement;

public sealed class ConfusionCostTests
{
    private static readonly FlowRange Range = new(1e-3, 50e-3);

    // Neither the places nor the sites fill their last group, and the second layout shares only its start with the first.
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Leaving_out_places_that_are_told_apart_keeps_the_cost_of_the_whole_formula(int baselineDays)
    {
        var town = InpReader.Read(Repository.PathOf("networks/town.inp")).WithPeriod(TimeSpan.FromHours(5));
        var options = new SearchOptions { Errors = ErrorModel.Default, LeakFlow = Range };
        var period = DesignPeriod.Of(
            new SearchContext(new PreparedNetwork(town), [], ruling: true, options),
            baselineDays > 0 ? TimeSpan.FromDays(baselineDays) : null, CancellationToken.None);
        int[] places = period.Space.Sample(75);
        var sensors = period.Space.Spread([.. town.Nodes.OfType<Junction>().Select(junction => SensorKind.Pressure.At(junction.Id))], 12);
        var covariance = new ErrorCovariance(new Observations(
            period, sensors, [.. places.Select(place => new LeakPoint(place))], mostGroups: 4, withErrors: true, CancellationToken.None));
        var distances = new Matrix(places.Length, places.Length);
        for (int row = 0; row < places.Length; row++)
        {
            period.Space.From(places[row], places, distances[row]);
        }

        var cost = new ConfusionCost(NewWhitening(), distances, Range, threads: 2);
        int[] sites = [7, 8, 9, 10, 11];
        foreach (int[] layout in new int[][] { [0, 1, 2, 3, 4, 5], [0, 1, 6, 5], [] })
        {
            double[] expected = [.. sites.Select(site => WholeFormula(NewWhitening().Add([.. layout, site]), distances))];

            cost.Given(layout, CancellationToken.None)(sites).Should().Equal(expected, (a, b) => Math.Abs(a - b) < 1e-3 * b);
        }

        SequentialWhitening NewWhitening() => new(covariance, period.BaselineShare, sensors.Length);
    }

    private static double WholeFormula(Matrix signatures, Matrix distances)
    {
        var products = signatures.Transposed().TimesOwnTranspose();
        int[] places = [.. Enumerable.Range(0, distances.Rows)];
        return places.Average(leak => Enumerable.Range(0, 3).Average(size =>
        {
            double flow = Range.At((size + LowDiscrepancySequence.Offset(leak)) / 3);
            double[] weights = Array.ConvertAll(places, other =>
            {
                double product = flow * products[leak, other], square = products[other, other];
                double fitted = Math.Clamp(product * Dense.InverseOrZero(square), Range.Min, Range.Max);
                return Math.Pow(1 + (((flow * flow * products[leak, leak]) - (fitted * ((2 * product) - (fitted * square)))) / 16), -8);
            });
            return places.Sum(other => weights[other] * distances[leak, other]) / weights.Sum();
        }));
    }
}
