using System.Globalization;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Inp.Editing;

/// <summary>Finds what EPANET 2.2 and 2.3 read differently in an edited file, and what cannot be written to suit both.</summary>
internal static class VersionCheck
{
    // A share of an emitter's flow that no calibration resolves.
    private const double Negligible = 0.01;

    public static IEnumerable<Warning> Warnings(InpDocument document, InpChanges changes)
    {
        var (network, units) = (document.Network, document.Units);
        bool hasEmitters = network.Nodes.OfType<Junction>()
            .Any(junction => changes.Emitters.GetValueOrDefault(junction.Id, junction.EmitterCoefficient) > 0);
        double factor = Math.Pow(units.EmitterPressure / units.OldEmitterPressure, network.Options.EmitterExponent);
        if (hasEmitters && Math.Abs(factor - 1) > Negligible)
        {
            yield return Warn(string.Create(
                CultureInfo.InvariantCulture,
                $"The emitters are written for EPANET 2.3, which refers them to metres of head. EPANET 2.2 refers them to the model's "
                + $"pressure unit, and would lose {factor:0.###} times as much water. For 2.2, divide those in [EMITTERS] by that."));
        }

        string[] powered = [.. network.Links.OfType<Pump>().Where(pump => pump.Curve is PumpCurve.ConstantPower).Select(pump => pump.Id)];
        if (units.IsMetric && powered.Length > 0)
        {
            yield return Warn(
                $"{Wording.Named("Pump", powered)}: a power in kW is taken as EPANET 2.2 takes it. "
                + "EPANET 2.3.5 delivers 1.341 times as much. A head curve means the same in both.");
        }

        Warning Warn(string message) => new(message, network.Source) { Weight = WarningWeight.Model };
    }
}
