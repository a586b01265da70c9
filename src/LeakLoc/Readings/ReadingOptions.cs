using System.Text;
using LeakLoc.Model;

namespace LeakLoc.Readings;

/// <summary>What files of readings or sensors do not say for themselves. The defaults suit most files.</summary>
public sealed record ReadingOptions
{
    /// <summary>Sensors that columns may name. Columns that name an element of the network need none.</summary>
    public IReadOnlyList<Sensor>? Sensors { get; init; }

    /// <summary>The units of numbers for which nothing states one; null for the network's.</summary>
    public UnitSystem? Units { get; init; }

    /// <summary>Whether the values are measured minus model. An unknown column is then an error instead of a warning.</summary>
    public bool AreResiduals { get; init; }

    /// <summary>The date on which the model's run begins, at its own start clock time; null for the first day of the data.</summary>
    /// <remarks>
    /// Where readings are earlier, <see cref="ReadingSet.Start"/> lies whole cycles of the patterns before this date. They are refused
    /// if the model has timed controls, which do not repeat.
    /// </remarks>
    public DateTime? Start { get; init; }

    /// <summary>
    /// For a baseline with no <see cref="Start"/>: the readings that it goes with, so that both put the same weekday on each day of
    /// the patterns.
    /// </summary>
    public ReadingSet? InStepWith { get; init; }

    /// <summary>The first time to keep; null for no limit.</summary>
    public ReadingTime? From { get; init; }

    /// <summary>The last time to keep; null for no limit. A date with no time of day keeps the whole of that day.</summary>
    public ReadingTime? To { get; init; }

    /// <summary>
    /// The order of day, month and year, as in <c>dd/MM/yyyy</c>, <c>%m/%d/%Y</c> or <c>dmy</c>; null to tell it from the file.
    /// </summary>
    public string? DateFormat { get; init; }

    /// <summary>The network's time zone. Times that state an offset are moved into it, and it explains an hour that repeats.</summary>
    public TimeZoneInfo? TimeZone { get; init; }

    /// <summary>The air's pressure in m of head, which is taken off absolute pressures such as <c>psia</c>; null to refuse those.</summary>
    public double? Atmosphere { get; init; }

    /// <summary>The files' encoding; null to tell UTF-8, UTF-16 and Windows-1252 apart by the content.</summary>
    public Encoding? Encoding { get; init; }
}
