using LeakLoc.Input;
using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

/// <summary>What must hold for any file, however it was damaged.</summary>
internal static class Mutants
{
    /// <summary>Reads a file as sensors and as readings, expecting sound results or an input error. True if it gave readings.</summary>
    public static bool ReadsOrIsRefused(string path, ReadingOptions? options = null)
    {
        Tolerate(() => SensorsCsv.Read(path, Town).Should().NotBeEmpty());
        return Tolerate(() => ReadingScreen.ScreenWithoutModel(ReadingsCsv.Read(path, Town, options), Town)
            .Cases.SelectMany(one => one.Series).Should().OnlyContain(series => IsSound(series)));
    }

    private static bool IsSound(TimeSeries series) =>
        series.Values.ToArray().All(double.IsFinite) && series.Seconds.ToArray().Prepend(0).Order().SequenceEqual([0, .. series.Seconds]);

    private static bool Tolerate(Action read)
    {
        try
        {
            read();
            return true;
        }
        catch (InputException refusal)
        {
            refusal.Errors.Should().OnlyContain(error => error.Problem.Length > 0 && error.Fix.Length > 0);
            return false;
        }
    }
}
