namespace LeakLoc.Detectors.Profile;

/// <summary>A rise or dip that passed within hours, such as a hydrant, a filled tank or a meter's lapse.</summary>
/// <param name="Onset">The index of its first hour.</param>
/// <param name="End">The index of the first hour after it.</param>
/// <param name="Flow">Its rough size in m³/s. It is negative for a dip.</param>
internal readonly record struct Transient(int Onset, int End, double Flow);

/// <summary>The transients of a record so far. They say how long a departure must last in this district to be taken for a step.</summary>
/// <remarks>So a district with steady demand, or a burst far larger than any transient, alarms without waiting.</remarks>
internal sealed class Transients(List<HourlyFlow> hours)
{
    // A year of readings holds every season's habits.
    private const int RememberedHours = 52 * InflowFilter.Week;

    // A transient speaks for departures up to this many times its size.
    private const double SizeRatio = 1.8;

    // Draws keep to their time of day, so a transient speaks for departures that begin within this many hours of its own time.
    private const double NearHours = 4;

    // The next transient may well be longer than any so far.
    private const double DurationMargin = 2;

    // Hours. Most draws end with the working day, and a burst must still alarm on the day that it begins.
    private const double LongestWait = 13;

    private readonly List<Transient> _transients = [];

    public void Add(Transient transient)
    {
        _transients.RemoveAll(each => transient.End - each.End > RememberedHours);
        _transients.Add(transient);
    }

    /// <summary>The size in m³/s of the transient that an hour belongs to; 0 if there is none.</summary>
    public double FlowAt(int index) => _transients.FindLast(each => each.Onset <= index && index < each.End).Flow;

    /// <summary>Whether a departure has outlasted the earlier transients of about its time of day and its size, or larger.</summary>
    public bool IsOutlastedBy(FlowStep step)
    {
        int longest = _transients
            .Where(each => step.Found - each.End <= RememberedHours && SizeRatio * Math.Abs(each.Flow) >= Math.Abs(step.Flow))
            .Where(each => HoursApartOnClock(each.Onset, step.Onset) <= NearHours)
            .Select(each => each.End - each.Onset).DefaultIfEmpty(0).Max();
        return step.Found + 1 - step.Onset > Math.Min(DurationMargin * longest, LongestWait);
    }

    private long HoursApartOnClock(int first, int second)
    {
        long apart = Math.Abs(hours[first].Hour - hours[second].Hour) % 24;
        return Math.Min(apart, 24 - apart);
    }
}
