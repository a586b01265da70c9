using LeakLoc.Input;

namespace LeakLoc.Readings;

/// <summary>Notices a baseline that may hold the leak, which would then be learnt as an error of the model.</summary>
internal static class BaselineDates
{
    /// <summary>Only dates can tell: records in elapsed time all begin at zero.</summary>
    public static Warning[] Check(ReadingSet readings, ReadingSet? baseline)
    {
        var (leaking, clean) = (Periods(readings), baseline is null ? [] : Periods(baseline));
        if (leaking.Length == 0 || clean.Length == 0)
        {
            return [];
        }

        if (leaking.Any(one => clean.Any(other => one.First < other.Last && other.First < one.Last)))
        {
            return [new Warning(
                "The baseline overlaps the readings. A leak that is in both is taken for an error of the model, and missed. "
                + "End the baseline before the readings begin, or leave the overlap out of them with ReadingOptions.From.")];
        }

        return clean.Min(period => period.First) > leaking.Max(period => period.Last)
            ? [new Warning("The baseline is later than the readings. Unless the leak was mended in between, the two files may be swapped.")]
            : [];
    }

    private static (DateTime First, DateTime Last)[] Periods(ReadingSet set) => set.Start is not { } zero ? [] :
    [
        .. set.Cases.Select(each => each.Series.Where(series => series.Count > 0).ToList()).Where(all => all.Count > 0)
            .Select(all => (zero.AddSeconds(all.Min(series => series.Seconds[0])), zero.AddSeconds(all.Max(series => series.Seconds[^1])))),
    ];
}
