using System.Globalization;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>Settles what the channels of a flow or a status hold, which only the cells of all files together can tell.</summary>
internal static class ChannelKinds
{
    /// <summary>Gives the channels of a status or a running total a sensor that says so.</summary>
    public static void Settle(IReadOnlyList<Track> tracks, ReadingContext context, List<Warning> warnings)
    {
        var sources = tracks.SelectMany(track => track.Channels.Select((channel, index) => (Track: track, Channel: channel, Index: index)));
        foreach (var group in sources.Where(source => source.Channel.Sensor.Kind == SensorKind.Status)
            .GroupBy(source => source.Channel.Sensor))
        {
            SettleStates(group.Key, [.. group.Select(source => (source.Channel, source.Track.Values[source.Index]))], warnings);
        }

        var spare = new List<string>();
        foreach (var group in sources.Where(source => source.Channel.Sensor.Kind.IsRate())
            .GroupBy(source => source.Channel.Sensor).ToList())
        {
            var channels = group.Select(source => source.Channel).Distinct().ToList();
            if (channels.TrueForAll(channel => channel.IsTotal))
            {
                var sampling = group.Key.IsSum == true ? group.Key.Sampling : Sampling.MeanBefore;
                channels.ForEach(channel => channel.Sensor = group.Key with { Sampling = sampling });
            }
            else if (channels.Exists(channel => channel.IsTotal))
            {
                channels.FindAll(channel => channel.IsTotal).ForEach(channel => channel.IsSpare = true);
                spare.Add(group.Key.Name);
            }
            else if (AsStatus(group.Key, channels, context) is { } status)
            {
                foreach (var (track, channel, index) in group)
                {
                    channel.BecomeStatus(status, track.Values[index]);
                }

                if (context.Options.Sensors?.Contains(group.Key) == true)
                {
                    warnings.Add(new Warning(
                        $"Sensor '{status.Name}' is only ever on or off, so it was read as the status of '{status.Element}' and not as "
                        + "its flow. Give it the kind 'status'."));
                }
            }
        }

        if (spare.Count > 0)
        {
            warnings.Add(new Warning(
                $"There is both a flow and a running total for {Wording.List(spare)}. Only the flow was used.", tracks[0].Path));
        }
    }

    // Leaves 1, 0 or a gap in each cell. Just two codes are the states, unless one is so rare beside 0 or 1 that it is a fault's.
    private static void SettleStates(Sensor sensor, (Channel Channel, BlockList<double> Values)[] columns, List<Warning> warnings)
    {
        const double RarestShare = 0.05;
        double Level(double value) => Math.Round((value * sensor.Scale) + sensor.Offset, 3);
        var cells = columns.SelectMany(column => Enumerable.Range(0, column.Values.Count)
            .Select(row => (column.Channel, column.Values, Row: row)))
            .Where(cell => !double.IsNaN(cell.Values[cell.Row]));
        var levels = cells.CountBy(cell => Level(cell.Values[cell.Row])).OrderBy(level => Math.Abs(level.Key)).ToList();
        var (off, on) = sensor is { Scale: 1, Offset: 0 } && levels is [var low, var high] && (low.Key is not (0 or 1)
            || high.Value >= Math.Max(2, RarestShare * low.Value)) ? (low.Key, high.Key) : (0, 1);
        foreach (var (channel, values, row) in cells)
        {
            double level = Level(values[row]);
            channel.Examples[(int)Gap.Code] ??= level == on || level == off ? null : values[row].ToString(CultureInfo.InvariantCulture);
            values[row] = level == on ? 1 : level == off ? 0 : Track.Mark(Gap.Code);
        }

        warnings.AddRange((off, on) == (0, 1) ? [] : [new Warning(string.Create(
            CultureInfo.InvariantCulture,
            $"Sensor '{sensor.Name}' has two codes: {off} was read as off and {on} as on. "
            + $"If it is the other way round, give it the scale {1 / (off - on):G9} and the offset {on / (on - off):G9}."))]);
    }

    private static Sensor? AsStatus(Sensor flow, List<Channel> channels, ReadingContext context)
    {
        if (flow.Kind != SensorKind.Flow || context.Options.AreResiduals || !channels.TrueForAll(channel => channel.MayBeStatus))
        {
            return null;
        }

        var status = SensorKind.Status.At(flow.Element);
        status = flow.Name == SensorKind.Flow.At(flow.Element).Name ? status : status with { Name = flow.Name };

        // Nothing but zeros is as much a stopped pump's flow, unless the readings that go with these say otherwise.
        bool isSwitched = context.Network.FindLink(flow.Element) is Pump
            && (channels.Exists(channel => channel.SawOne) || context.Options.InStepWith?.Sensors.Contains(status) == true);
        return isSwitched || channels.Exists(channel => channel.SawStatusWord) ? status : null;
    }
}
