using LeakLoc.Hydraulics;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>
/// Compares the ratios of the sensors' changes in pressure with those of a burst at each place (Misiunas et al. 2006, eq. 6).
/// </summary>
/// <remarks>
/// The changes are averaged over the instants, and the score is the sum of the squared differences of the ratios. Where meters see the
/// whole inflow, its rise is the burst's size, the baseline's inflow scales the demands, and that burst is simulated at each place.
/// </remarks>
public sealed class RatioLocator : ILeakLocator, IOpeningLocator
{
    // A change below this share of the largest is too near zero to divide by.
    private const double LeastShare = 1e-3;

    // Meters give the inflow if they see a leak's whole flow, to within a tolerance, at all but a few places such as the inlet main.
    private const double InflowTolerance = 0.05;
    private const double MeteredShare = 0.9;

    // A meter that reads nothing must not leave the model without demand.
    private const double LeastDemandScale = 0.01;

    /// <inheritdoc/>
    public string Name => "ratio";

    /// <inheritdoc/>
    public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        int[] sensors = FlowFit.PressureSensors(problem, Name, least: 2);
        var signatures = problem.GetSignatures(cancellation: cancellation);
        var inflow = InflowMeters(problem, signatures);
        double burst =
            Mean(problem, instant => InflowChange(problem.Context.Layout, problem.Record, instant, problem.Residuals(instant), inflow));
        if (burst > 0)
        {
            var scenario = new Scenario { DemandLevel = DemandScale(problem, inflow) };
            signatures = Signatures.Simulated(
                problem.Context, problem.Record.Timeline, signatures.Places, scenario, burst, problem.Threads, null, cancellation);
        }

        var simulated = new Matrix(sensors.Length, signatures.Places.Count);
        for (int i = 0; i < sensors.Length; i++)
        {
            int[] instants =
                [.. Enumerable.Range(0, problem.InstantCount).Where(instant => !double.IsNaN(problem.Residuals(instant)[sensors[i]]))];
            Array.ForEach(instants, instant => Dense.AddScaled(simulated[i], 1.0 / instants.Length, signatures.Of(instant, sensors[i])));
        }

        double[] measured = [.. sensors.Select(sensor => Mean(problem, instant => problem.Residuals(instant)[sensor]))];
        var byPlace = simulated.Transposed();
        double[] squares = [.. Enumerable.Range(0, byPlace.Rows).Select(place => Dense.Dot(byPlace[place], byPlace[place]))];
        double negligible = FlowFit.NegligibleSquare(squares);
        double[] scores = [.. squares.Select((size, place) => size > negligible ? Misfit(measured, byPlace[place]) : double.NaN)];
        double[] flows = [.. scores.Select(_ => burst)];
        return burst > 0
            ? new LeakRanking(signatures.Places, scores, flows, ScoreOrder.LowestFirst) { Warnings = signatures.Warnings }
            : FlowFit.OfPressures(problem, signatures, sensors).Rank(signatures, scores, ScoreOrder.LowestFirst);
    }

    private static double Misfit(double[] measured, ReadOnlySpan<double> simulated)
    {
        double largestMeasured = 0, largestSimulated = 0, sum = 0;
        for (int i = 0; i < measured.Length; i++)
        {
            largestMeasured = Math.Max(largestMeasured, Math.Abs(measured[i]));
            largestSimulated = Math.Max(largestSimulated, Math.Abs(simulated[i]));
        }

        for (int below = 1; below < measured.Length; below++)
        {
            double measuredDivisor = Divisor(measured[below], largestMeasured),
                simulatedDivisor = Divisor(simulated[below], largestSimulated);
            for (int above = 0; above < measured.Length - 1; above++)
            {
                double gap = above == below ? 0 : (measured[above] / measuredDivisor) - (simulated[above] / simulatedDivisor);
                sum += gap * gap;
            }
        }

        return sum;
    }

    private static double Divisor(double change, double largest) =>
        Math.Abs(change) < LeastShare * largest ? -LeastShare * largest : change;

    private static double Mean(LeakProblem problem, Func<int, double> atInstant) =>
        Enumerable.Range(0, problem.InstantCount).Select(atInstant).Where(double.IsFinite).DefaultIfEmpty(0).Average();

    // A stopped pump has no residual and adds nothing. Any other meter without one leaves the inflow unknown.
    private static double InflowChange(
        SensorLayout layout, ResidualSeries record, int instant, ReadOnlySpan<double> residuals, (int Sensor, int Sign)[] inflow)
    {
        double sum = 0;
        foreach (var (sensor, sign) in inflow)
        {
            sum += record.Timeline.StateOf(instant, layout.Probes[sensor].Index) == Override.Closed ? 0 : sign * residuals[sensor];
        }

        return sum;
    }

    // Either one meter, or the meters at the tanks and reservoirs together, must see all of a leak nearly everywhere.
    private static (int Sensor, int Sign)[] InflowMeters(LeakProblem problem, Signatures signatures)
    {
        var network = problem.Network;
        var meters = problem.Context.Layout.Probes.Index().Where(probe => probe.Item.Kind == ProbeKind.Flow).ToList();
        (int, int)[] atSources =
        [
            .. meters.Select(
                meter => (meter.Index, Sign: IsSource(network.From[meter.Item.Index]) - IsSource(network.To[meter.Item.Index])))
                .Where(meter => meter.Sign != 0),
        ];
        return meters.SelectMany(meter => new (int, int)[][] { [(meter.Index, 1)], [(meter.Index, -1)] }).Prepend(atSources)
            .FirstOrDefault(SeesAll, []);

        int IsSource(int node) => node >= network.JunctionCount ? 1 : 0;

        bool SeesAll((int Sensor, int Sign)[] set) =>
            Enumerable.Range(0, signatures.Places.Count)
                .Count(place => Math.Abs(set.Sum(meter => meter.Sign * signatures.Of(0, meter.Sensor)[place]) - 1) < InflowTolerance)
            >= MeteredShare * signatures.Places.Count;
    }

    private static double DemandScale(LeakProblem problem, (int Sensor, int Sign)[] inflow)
    {
        double extra = 0, demand = 0;
        foreach (var record in problem.Baseline?.Records ?? [])
        {
            for (int instant = 0; instant < record.Timeline.Count; instant++)
            {
                double residual = InflowChange(problem.Context.Layout, record, instant, record.Residuals[instant], inflow);
                if (!double.IsNaN(residual))
                {
                    extra += residual;
                    demand += record.Model.Demand[instant];
                }
            }
        }

        return demand > 0 ? Math.Max(1 + (extra / demand), LeastDemandScale) : 1;
    }
}
