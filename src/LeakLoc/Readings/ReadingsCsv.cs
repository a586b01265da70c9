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
    /// <summary>Reads one text file, workbook or folder, wide (a column for each sensor) or long (a row for each value).</summary>
    /// <exception cref="InputException">The file cannot be used, or could be read in more than one way.</exception>
    public static ReadingSet Read(string path, Network network, ReadingOptions? options = null) =>
        Read([path], network, options, null, default);

    /// <summary>Reads files that each hold some of the sensors or some of the period, and joins them on time.</summary>
    /// <param name="paths">At least one text file, workbook, or folder of them.</param>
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
        var files = new ReadingFiles(paths, context, progress);
        var warnings = files.Warnings().ToList();
        var tracks = files.Tracks;
        ChannelKinds.Settle(tracks, context, warnings);
        var clock = new WallClock(tracks, context.Zone);
        warnings.AddRange(clock.Warnings());
        var timeline = new Timeline(tracks, network, options, warnings);
        var joined = new SeriesJoin(context, timeline, clock.Zone).Join(tracks, warnings);
        var channels = tracks.SelectMany(track => track.Channels).Distinct().ToList();
        var read = channels.Select(channel => channel.Sensor.Name);
        if (options.Sensors?.Select(sensor => sensor.Name).Except(read).ToList() is [_, ..] unread)
        {
            warnings.Add(new Warning($"These listed sensors have no readings: {Wording.List(unread, 20)}.", paths[0]));
        }

        progress?.Report(1);
        return Logbook.WithinStays(joined with
        {
            AreResiduals = options.AreResiduals,
            Start = timeline.Start,
            Warnings = [.. warnings],
            Notes = clock.Note is { } note ? [note] : [],
            Layout = files.Layout,
            DateOrder = files.Order,
            Source = paths[0],
            Unread = [.. options.Sensors?.ExceptBy(joined.Sensors.Select(sensor => sensor.Name), sensor => sensor.Name) ?? []],
            AssumedUnits = channels.Where(channel => channel.AssumedUnit is not null).DistinctBy(channel => channel.Sensor.Name)
                .ToImmutableDictionary(channel => channel.Sensor.Name, channel => channel.AssumedUnit!),
        });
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
            const long End = long.MaxValue;
            int[] next = new int[series.Length];
            long Due(int i) => next[i] < series[i].Count ? series[i].Seconds[next[i]] : End;
            for (long time; (time = Enumerable.Range(0, next.Length).Select(Due).DefaultIfEmpty(End).Min()) < End; csv.EndRow())
            {
                (named ? csv.Text(name) : csv).Time(time, readings.Start);
                for (int i = 0; i < next.Length; i++)
                {
                    csv.Fixed(Due(i) == time ? AsLogged(i, series[i].Values[next[i]++]) : null, decimals[i]);
                }
            }
        }

        double AsLogged(int index, double value)
        {
            var sensor = readings.Sensors[index];
            return columns[index].FromSi(readings.AreResiduals ? value : (value - sensor.Offset) / sensor.Scale);
        }
    }
}
