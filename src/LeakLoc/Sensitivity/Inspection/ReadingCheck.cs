using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>Whether a model follows its loggers: each sensor's misfit, and the water balance of each metered zone.</summary>
/// <remarks>
/// Nothing is calibrated. The readings are screened, and rule the model, as in a search. Where meters enclose a zone its demand follows
/// their net inflow, so a wrong demand shows in the zone's balance and not in the sensors' misfits.
/// </remarks>
public sealed class ReadingCheck
{
    // In m. An offset that a zone's loggers share is named from this size on, which is beyond the usual errors of their elevations.
    // The screening has named those that are far off.
    private const double NoticedOffset = 3;

    private ReadingCheck(Comparison comparison, ReadingsSummary readings) => (Comparison, Readings) = (comparison, readings);

    /// <summary>What was made of the readings.</summary>
    public ReadingsSummary Readings { get; }

    /// <summary>The sensors that are compared with the model, and do not only rule it, in the order of the readings.</summary>
    public ImmutableArray<SensorMisfit> Sensors { get; private init; }

    /// <summary>The zones that have a flow meter on their boundary, the one with most junctions first.</summary>
    public ImmutableArray<ZoneBalance> Zones { get; private init; }

    /// <summary>What the user should know of the readings and of the model's run, the weightiest first.</summary>
    public ImmutableArray<Warning> Warnings { get; private init; }

    internal Comparison Comparison { get; }

    /// <summary>Runs a model at the time of each reading, and compares the two.</summary>
    /// <param name="network">The model.</param>
    /// <param name="readings">Measurements, not residuals.</param>
    /// <param name="threads">The most threads to use; 0 for one on each core.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The readings do not fit the network, or none is left to compare.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public static ReadingCheck Run(Network network, ReadingSet readings, int threads = 0, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(network);
        ArgumentNullException.ThrowIfNull(readings);
        if (readings.AreResiduals)
        {
            throw new ArgumentException("Residuals have been compared with the model already. Give measurements.", nameof(readings));
        }

        // Each reading is compared by itself. The averages are not used, and a long step keeps them cheap for a record of any length.
        SearchContext.CheckHasPlaces(network, "compare");
        var options = new SearchOptions { Step = TimeSpan.FromDays(7), Threads = threads };
        var prepared = Schedule.Prepare(new PreparedNetwork(network), readings.Operations);
        var context = new SearchContext(prepared, Unlogged.With(readings, prepared), ruling: true, options);
        var comparison = new Comparison(context, readings, cancellation, isBaseline: true);
        (string Name, SimulatedCase Case)[] cases = [.. readings.Cases.Select(each => each.Name).Zip(comparison.Cases)];
        ImmutableArray<SensorMisfit> sensors =
        [
            .. context.Layout.Sensors.Select((sensor, column) => new SensorMisfit(
                sensor, [.. cases.SelectMany(each => Compare(each.Name, each.Case, context.Layout.Compared[column], column))])),
        ];
        long clock = (long?)readings.Start?.TimeOfDay.TotalSeconds ?? network.Times.StartClock;
        var offsets = SharedOffset.Find(network, readings.Sensors, sensors.Select(each => (each.Sensor, each.Mean)), NoticedOffset)
            .Where(offset => Math.Abs(offset.Offset) < ScaleCheck.FarOff);
        return new ReadingCheck(
            comparison, comparison.Summary with { Step = TimeSpan.FromSeconds(cases.Max(each => each.Case.Grid.Interval)) })
        {
            Sensors = sensors,
            Zones = ZoneBalances.Of(context, cases, clock, cancellation),
            Warnings = Warning.InOrder(
                RepeatedWarnings.Join(comparison.Warnings, offsets.Select(offset => offset.Warning(readings.Source)))),
        };
    }

    internal static IEnumerable<ComparedValue> Compare(string name, SimulatedCase simulated, int sensor, int column)
    {
        var (grid, conditions, model) = simulated;
        return grid.InstantsOf(sensor).Chunk(grid.Parts[sensor])
            .Select((parts, reading) => new ComparedValue(
                name,
                TimeSpan.FromSeconds(parts.Average(instant => grid.Times[instant])),
                grid.Series[sensor].Values[reading * grid.Parts[sensor]],
                parts.Average(instant => conditions.Unsure[instant] ? double.NaN : model.Predicted[instant, column])))
            .Where(value => double.IsFinite(value.Modelled));
    }
}
