using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>Settles what the channels of a flow hold, which only the cells of all files together can tell.</summary>
internal static class ChannelKinds
{
    /// <summary>Gives the channels of a status or a running total a sensor that says so.</summary>
    public static void Settle(IReadOnlyList<Track> tracks, ReadingContext context, List<Warning> warnings)
    {
        var sources = tracks.SelectMany(track => track.Channels.Select((channel, index) => (Track: track, Channel: channel, Index: index)));
        var spare = new List<string>();
        foreach (var group in sources.Where(source => source.Channel.Sensor.Kind.IsRate())
            .GroupBy(source => source.Channel.Sensor).ToList())
        {
            var channels = group.Select(source => source.Channel).Distinct().ToList();
            if (channels.TrueForAll(channel => channel.IsTotal))
            {
                channels.ForEach(channel => channel.Sensor = group.Key with { Sampling = Sampling.MeanBefore });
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
