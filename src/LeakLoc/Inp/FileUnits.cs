using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>The size in SI of each kind of number in a file. The flow unit decides between US and metric for all but pressure.</summary>
internal sealed class FileUnits
{
    public FileUnits(Unit flow, bool metric, Unit? pressure, double specificGravity)
    {
        var usualPressure = metric ? Unit.Metre : Unit.Psi;
        System = new UnitSystem(flow, pressure ?? usualPressure, metric ? Unit.Metre : Unit.Foot, specificGravity);
        (IsMetric, Flow, Pressure, Length) = (metric, flow.Size, System.Pressure.Size, System.Length.Size);
        EmitterPressure = usualPressure.For(specificGravity).Size;
        OldEmitterPressure = !metric ? EmitterPressure : (pressure == Unit.Kilopascal ? pressure.Size : 1) / specificGravity;
    }

    public UnitSystem System { get; }

    public bool IsMetric { get; }

    public double Flow { get; }

    public double Pressure { get; }

    public double Length { get; }

    /// <summary>Emitter coefficients refer to m or psi, whatever the file's pressure unit.</summary>
    public double EmitterPressure { get; }

    /// <summary>What they refer to in EPANET 2.2: psi, kPa, or metres of pure water.</summary>
    public double OldEmitterPressure { get; }

    /// <summary>Of pipes and valves: mm or inches.</summary>
    public double Diameter => IsMetric ? 0.001 : Epanet.Foot / 12;

    /// <summary>Darcy-Weisbach roughness: mm or thousandths of a foot.</summary>
    public double RoughnessHeight => 0.001 * Length;

    public double Volume => IsMetric ? 1 : Epanet.CubicFoot;

    /// <summary>kW or hp.</summary>
    public double Power => IsMetric ? 1000 : Epanet.Horsepower;

    public double Roughness(HeadLossFormula formula) => formula == HeadLossFormula.DarcyWeisbach ? RoughnessHeight : 1;

    public double Emitter(double exponent) => Flow / Math.Pow(EmitterPressure, exponent);

    public double Setting(ValveKind kind) => kind switch
    {
        ValveKind.PressureReducing or ValveKind.PressureSustaining or ValveKind.PressureBreaker => Pressure,
        ValveKind.FlowControl => Flow,
        _ => 1,
    };

    public double Setting(Link link) => link is Valve valve ? Setting(valve.Kind) : 1;
}
