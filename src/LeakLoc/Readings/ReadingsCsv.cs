using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Readings;

/// <summary>Reads logger and SCADA exports as they come, and writes readings that read back.</summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads differ in their first parameter, so no call can be ambiguous.")]
public static class ReadingsCsv
{
    /// <summary>Reads one file, wide (a column for each sensor) or long (a row for each value).</summary>
    /// <exception cref="InputException">The file cannot be used, or could be read in more than one way.</exception>
    public static ReadingSet Read(string path, Network network, ReadingOptions? options = null) =>
        Read([path], network, options, null, default);

    /// <summary>Reads files that each hold some of the sensors or some of the period, and joins them on time.</summary>
    /// <param name="paths">At least one file, each of at most 4 GB unpacked.</param>
    /// <param name="network">The model whose elements the columns name.</param>
    /// <param name="options">What the files do not say for themselves; null for the defaults.</param>
    /// <param name="progress">Told the share that is done, from 0 to 1.</param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <returns>The sensors that have a usable reading, in the order in which the files first name them.</returns>
    /// <exception cref="InputException">A file cannot be used, or could be read in more than one way.</exception>
    public static ReadingSet Read(
        IReadOnlyList<string> paths,
        Network network,
        ReadingOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(network);
        ArgumentOutOfRangeException.ThrowIfZero(paths.Count, nameof(paths));
        options ??= new ReadingOptions();
        var context = new ReadingContext(network, options, cancellation);

        // A file that is read twice must not take the bar back.
        double done = 0;
        List<ReadingFile> files =
            [.. paths.Select((path, index) =>
                new ReadingFile(path, context, share => progress?.Report(done = Math.Max(done, 0.9 * (index + share) / paths.Count))))];
        files.ForEach(file => file.Read());
        SettleDates(files);

        var warnings = files.SelectMany(file => file.Warnings).ToList();
        var tracks = files.SelectMany(file => file.Tracks).ToList();
        ChannelKinds.Settle(tracks, context, warnings);
        WallClock.Align(tracks, options.TimeZone, warnings);
        var timeline = new Timeline(tracks, network, options, warnings);
        var joined = new SeriesJoin(context, timeline).Join(tracks, warnings);
        var channels = tracks.SelectMany(track => track.Channels).Distinct().ToList();
        if (options.Sensors?.Select(sensor => sensor.Name).Except(channels.Select(channel => channel.Sensor.Name)).ToList() is [_, ..] unread)
        {
            warnings.Add(new Warning($"These listed sensors have no readings: {Wording.List(unread, 20)}.", paths[0]));
        }

        progress?.Report(1);
        return joined with
        {
            AreResiduals = options.AreResiduals,
            Start = timeline.Start,
            Warnings = [.. warnings],
            Source = paths[0],
            AssumedUnits = channels.Where(channel => channel.AssumedUnit is not null).DistinctBy(channel => channel.Sensor.Name)
                .ToImmutableDictionary(channel => channel.Sensor.Name, channel => channel.AssumedUnit!),
        };
    }

    /// <summary>
    /// Writes a row for each time and a column for each sensor, to a thousandth of a millimetre or of a millilitre a second.
    /// </summary>
    /// <remarks>Measurements are written as their sensors would log them, before scale and offset, so that they read back.</remarks>
    /// <param name="writer">Left open.</param>
    /// <param name="readings">Written with a <c>case</c> column if its cases have names, and with dates if it has a start.</param>
    /// <param name="units">The units to write in; each header names its own.</param>
    public static void Write(TextWriter writer, ReadingSet readings, UnitSystem units)
    {
        using var csv = new CsvOutput(writer);
        bool named = readings.Cases.Any(readingCase => readingCase.Name.Length > 0);
        Unit[] columns = [.. readings.Sensors.Select(sensor => sensor.UnitIn(units))];
        int[] decimals =
            [.. columns.Select(unit => (int)Math.Ceiling(Math.Log10(unit.Size) - 1e-9) + (unit.Dimension == Dimension.Flow ? 9 : 6))];
        var headers = readings.Sensors.Select((sensor, index) => CsvOutput.Header(sensor.Name, columns[index])).Prepend("time");
        csv.Row(named ? headers.Prepend("case") : headers);
        foreach (var (name, series) in readings.Cases)
        {
            int[] next = new int[series.Length];
            for (long time; (time = Earliest(series, next)) < long.MaxValue; csv.EndRow())
            {
                (named ? csv.Text(name) : csv).Time(time, readings.Start);
                for (int i = 0; i < next.Length; i++)
                {
                    bool due = next[i] < series[i].Count && series[i].Seconds[next[i]] == time;
                    csv.Fixed(due ? columns[i].FromSi(AsLogged(readings.Sensors[i], series[i].Values[next[i]++])) : null, decimals[i]);
                }
            }
        }

        double AsLogged(Sensor sensor, double value) => readings.AreResiduals ? value : (value - sensor.Offset) / sensor.Scale;
    }

    private static long Earliest(ImmutableArray<TimeSeries> series, int[] next)
    {
        long earliest = long.MaxValue;
        for (int i = 0; i < next.Length; i++)
        {
            earliest = next[i] < series[i].Count ? Math.Min(earliest, series[i].Seconds[next[i]]) : earliest;
        }

        return earliest;
    }

    // Of daily exports, those from the 13th on show the order for the others.
    private static void SettleDates(List<ReadingFile> files)
    {
        var showing = files.Where(file => file.Order != DateOrder.Unknown).DistinctBy(file => file.Order).ToList();
        foreach (var file in files)
        {
            if (file.DoubtfulDate is not var (line, text))
            {
                continue;
            }

            if (showing is not [var model])
            {
                throw new InputException(
                    file.Path, line, $"Dates such as '{text}' fit with either the day or the month first.", DateFormats.Remedy);
            }

            if (model.Order == DateOrder.MonthFirst)
            {
                file.Read(model.Order);
            }

            file.Warnings.Add(new Warning(
                $"Dates such as '{text}' were read with the {(model.Order == DateOrder.DayFirst ? "day" : "month")} first, as in {model.Path}. "
                + "If that is wrong, give ReadingOptions.DateFormat.",
                file.Path,
                line));
        }
    }
}
