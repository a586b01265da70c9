namespace LeakLoc.Detectors;

/// <summary>A detector's alarms and repairs so far. It works out which leak a repair has ended.</summary>
internal sealed class EventLog
{
    // A leak's flow moves with the pressure and both sizes are estimates, so a repair need only be near the leak's size.
    private const double LargestRatio = 1.5;

    private readonly List<TimeSpan> _repairs = [];

    public List<Alarm> Alarms { get; } = [];

    /// <summary>The place of the size that is nearest to a repair's; -1 if none is near. An unknown size fits any.</summary>
    public static int Nearest(IEnumerable<(int Index, double? Flow)> leaks, double? repair)
    {
        var (mismatch, index) = leaks.Select(leak => (Math.Abs(Math.Log(leak.Flow / repair ?? 1)), leak.Index))
            .Where(each => !double.IsNaN(each.Item1)).DefaultIfEmpty((double.MaxValue, -1)).Min();
        return mismatch < Math.Log(LargestRatio) ? index : -1;
    }

    /// <summary>Notes a fall in the loss, and ends the running leak that is nearest to it in size, but not before its alarm.</summary>
    public void Repair(TimeSpan time, double? flow)
    {
        _repairs.Add(time);
        var running = Alarms.Index().Where(each => each.Item.End is null && each.Item.Onset < time);
        if (Nearest(running.Select(each => (each.Index, each.Item.LeakFlow)), flow) is >= 0 and int index)
        {
            Alarms[index] = Alarms[index] with { End = time > Alarms[index].Time ? time : Alarms[index].Time };
        }
    }

    public Detection ToDetection(params IEnumerable<WatchedSeries> series) =>
        new([.. Alarms.OrderBy(alarm => alarm.Time)]) { Repairs = [.. _repairs], Series = [.. series] };
}
