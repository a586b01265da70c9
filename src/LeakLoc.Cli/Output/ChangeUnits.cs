using LeakLoc.Calibration;
using LeakLoc.Model;

namespace LeakLoc.Cli.Output;

/// <summary>The unit of a calibrated value, which is that of the model's or the sensors' file.</summary>
internal static class ChangeUnits
{
    /// <summary>Its symbol or, for a pure number, what the number is.</summary>
    public static string UnitOf(this CalibrationResult result, ModelChange change)
    {
        var (network, units) = (result.Network, result.Network.Units);
        bool isMetric = units.Length.Symbol == "m";
        return change.Property switch
        {
            ChangedProperty.Roughness => network.HeadLoss switch
            {
                HeadLossFormula.HazenWilliams => "C factor",
                HeadLossFormula.DarcyWeisbach => isMetric ? "mm" : "0.001 ft",
                _ => "Manning's n",
            },
            ChangedProperty.Diameter => isMetric ? "mm" : "in",
            ChangedProperty.Setting => (network.FindLink(change.Id) as Valve)?.Kind switch
            {
                null => units.Length.Symbol,
                ValveKind.FlowControl => units.Flow.Symbol,
                ValveKind.ThrottleControl => "loss coefficient",
                ValveKind.PositionalControl => "% open",
                _ => units.Pressure.Symbol,
            },
            ChangedProperty.Loss => "loss coefficient",
            ChangedProperty.Demand => units.Flow.Symbol,
            ChangedProperty.Emitter => $"{units.Flow} at 1 {(isMetric ? "m" : "psi")}",
            ChangedProperty.Offset when result.Sensors.First(sensor => sensor.Name == change.Id) is var sensor =>
                (sensor.Unit is { Dimension: not Dimension.Volume } own ? own : sensor.UnitIn(units)).Symbol,
            _ => "factor",
        };
    }
}
