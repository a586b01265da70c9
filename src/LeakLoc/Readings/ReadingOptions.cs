using System.Text;
using LeakLoc.Geography;
using LeakLoc.Model;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Readings;

/// <summary>What files of readings or sensors do not say for themselves. The defaults suit most files.</summary>
public sealed record ReadingOptions
{
    /// <summary>Sensors that columns may name. Columns that name an element of the network need none.</summary>
    public IReadOnlyList<Sensor>? Sensors { get; init; }

    /// <summary>The system of the model's coordinates, for a sensor file that gives latitudes and longitudes.</summary>
    public CoordinateSystem? CoordinateSystem { get; init; }

    /// <summary>How the files are laid out; null to tell it from their content.</summary>
    public FileLayout? Layout { get; init; }

    /// <summary>The header of the column of values, in files with a row for each value; null to tell it from their content.</summary>
    public string? ValueColumn { get; init; }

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
    /// the patterns. They also settle dates that fit with either the day or the month first.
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

    /// <summary>
    /// The same by its IANA or Windows ID, such as <c>Europe/Rome</c> or <c>W. Europe Standard Time</c>. Either works on any system,
    /// whatever zones that has. It wins over <see cref="TimeZone"/>.
    /// </summary>
    /// <exception cref="ArgumentException">No zone has the ID.</exception>
    public string? TimeZoneId
    {
        get;
        init => field = value is null || TimeZones.Find(value) is not null
            ? value
            : throw new ArgumentException($"'{value}' is not the ID of a time zone.", nameof(value));
    }

    /// <summary>The air's pressure in m of head, which is taken off absolute pressures such as <c>psia</c>; null to refuse those.</summary>
    public double? Atmosphere { get; init; }

    /// <summary>The encoding of files that are neither UTF-8 nor UTF-16, as their content shows; null for Windows-1252.</summary>
    public Encoding? Encoding { get; init; }

    /// <summary>Whether all but the <see cref="Sensors"/> belong to other networks, and are passed over without a word.</summary>
    internal bool IsListedOnly { get; init; }
}
