using LeakLoc.Inp;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Tests.Readings;

/// <summary>A small network, and readings from text. In the text that tests give, a backquote ends a line.</summary>
internal static class ReadingFixture
{
    public static Network Town { get; } = With("");

    /// <summary>The network with more sections. "10" is both a node and a link.</summary>
    public static Network With(string more) => InpReader.Parse($"""
        [JUNCTIONS]
        J1 60 1 day
        J2 55 1
        10 50 1
        35 50 1
        -5 50 1
        [RESERVOIRS]
        R1 80
        [TANKS]
        T1 90 3 0.5 6 10 0
        [PIPES]
        P1 J1 J2 100 200 120
        P2 J2 10 100 200 120
        10 10 35 100 200 120
        P4 35 -5 100 200 120
        P5 -5 T1 100 200 120
        [PUMPS]
        PU R1 J1 POWER 5
        [PATTERNS]
        day 1
        [OPTIONS]
        UNITS LPS
        {more.Replace('`', '\n')}
        """);

    public static ReadingSet Read(string text, ReadingOptions? options = null, Network? network = null) =>
        ReadAll([text], options, network);

    public static ReadingSet ReadAll(string[] texts, ReadingOptions? options = null, Network? network = null)
    {
        using var folder = new TempFolder();
        string[] paths = [.. texts.Select((text, index) => folder.Write($"log{index}.csv", text.Replace('`', '\n')))];
        return ReadingsCsv.Read(paths, network ?? Town, options);
    }

    public static SensorList ReadSensors(string text, Network? network = null)
    {
        using var folder = new TempFolder();
        return SensorsCsv.Read(folder.Write("sensors.csv", text.Replace('`', '\n')), network ?? Town);
    }

    public static InputError Refusal(string text, ReadingOptions? options = null, Network? network = null) =>
        FluentActions.Invoking(() => Read(text, options, network)).Should().Throw<InputException>().Which.Errors[0];

    public static ReadingTime At(string text) => ReadingTime.TryParse(text, null, out var time) ? time : throw new FormatException(text);

    public static double[] Values(this ReadingSet set, int sensor = 0, int caseIndex = 0) =>
        set.Cases[caseIndex].Series[sensor].Values.ToArray();

    public static double[] Hours(this ReadingSet set, int sensor = 0, int caseIndex = 0) =>
        [.. set.Cases[caseIndex].Series[sensor].Seconds.ToArray().Select(seconds => seconds / 3600.0)];

    public static string[] Names(this ReadingSet set) => [.. set.Sensors.Select(sensor => sensor.Name)];

    public static string Said(this ReadingSet set) => string.Join('\n', set.Warnings.Select(warning => warning.Message));
}
