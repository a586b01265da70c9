namespace LeakLoc.Detectors;

/// <summary>A detector's alarms and repairs so far. It works out which leak a repair has ended.</summary>
internal sealed class EventLog
{
    // A leak's flow moves with the pressure and both sizes are estimates, so a repair need only be near the leak's size.
    private const double LargestRatio = 1.5;

    private readonly List<TimeSpan> _repairs = [];

    public List<Alarm> Alarms { get; } = [];

    /// <summary>Notes a fall in the loss, and ends the running leak that is nearest to it in size, if one is near.</summary>
    public void Repair(TimeSpan time, double? flow)
    {
        _repairs.Add(time);
        var (mismatch, index) = Alarms.Index().Where(each => each.Item.End is null && each.Item.Onset < time)
            .Select(each => (Math.Abs(Math.Log(each.Item.LeakFlow / flow ?? 1)), each.Index))
            .Where(each => !double.IsNaN(each.Item1)).DefaultIfEmpty((double.MaxValue, -1)).Min();
        if (mismatch < Math.Log(LargestRatio))
        {
            Alarms[index] = Alarms[index] with { End = time };
        }
    }

    public Detection ToDetection(params IEnumerable<WatchedSeries> series) =>
        new([.. Alarms.OrderBy(alarm => alarm.Time)]) { Repairs = [.. _repairs], Series = [.. series] };
}
