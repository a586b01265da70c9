using System.Collections.Immutable;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>The water balance of a part of the network that flow meters and shut links cut off. Flows are in m³/s.</summary>
/// <remarks>Unless its whole boundary is metered, <see cref="Values"/> is empty and the flows are NaN.</remarks>
public sealed class ZoneBalance
{
    internal ZoneBalance()
    {
    }

    /// <summary>The IDs of its junctions.</summary>
    public ImmutableArray<string> Junctions { get; internal init; }

    /// <summary>The length of the pipes between them, in m.</summary>
    public double PipeLength { get; internal init; }

    /// <summary>The meters that count water into it.</summary>
    public ImmutableArray<Sensor> MetersIn { get; internal init; }

    /// <summary>The meters that count water out of it.</summary>
    public ImmutableArray<Sensor> MetersOut { get; internal init; }

    /// <summary>The IDs of the links by which water can enter or leave without passing a meter.</summary>
    public ImmutableArray<string> UnmeteredLinks { get; internal init; }

    /// <summary>The measured net inflow beside what the model as written draws there, whenever all its meters have a reading.</summary>
    public ImmutableArray<ComparedValue> Values { get; internal init; }

    /// <summary>The mean of the measured net inflow.</summary>
    public double MeanInflow => Values.Sum(value => value.Measured) / Values.Length;

    /// <summary>The mean of the model's demand and leakage at the same times.</summary>
    public double MeanDemand => Values.Sum(value => value.Modelled) / Values.Length;

    /// <summary>The minimum night flow: the median of each night's lowest hourly inflow from 0:00 to 6:00. NaN with no night.</summary>
    public double NightInflow { get; internal init; }

    /// <summary>The same figure for the model's demand and leakage.</summary>
    public double NightDemand { get; internal init; }
}
