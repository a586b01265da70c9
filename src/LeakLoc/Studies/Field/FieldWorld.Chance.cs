using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Field;

// What a hardship chooses from, and how it draws lots.
internal sealed partial class FieldWorld
{
    public IEnumerable<int> Pipes => _trials.Model.PlacesOf(PlaceKind.Pipe).Indices;

    public int[] Loggers => [.. SensorsOf(SensorKind.Pressure), .. SensorsOf(SensorKind.Head)];

    public int[] Meters => SensorsOf(SensorKind.Flow);

    /// <summary>The inputs that are reservoirs' heads.</summary>
    public IEnumerable<int> Sources => InputsWhere(input => input.Kind == InputKind.Head);

    public int[] SensorsOf(SensorKind kind) =>
        [.. _trials.Model.Layout.All.Index().Where(each => each.Item.Kind == kind).Select(each => each.Index)];

    /// <summary>The inputs that are the settings or speeds of some links.</summary>
    public IEnumerable<int> Inputs(Func<Link, bool> includes) =>
        InputsWhere(input => input.Kind == InputKind.Setting && includes(Network.Links[input.Index]));

    /// <summary>What a sensor reads on average, by the model.</summary>
    public double Usual(int sensor) => _trials.UsualReadings[sensor];

    /// <summary>A time in seconds since the midnight before the model's start.</summary>
    public long Clock(long time) => time + Network.Times.StartClock;

    /// <summary>The time of day, in hours.</summary>
    public double Hour(long time) => (double)(Clock(time) % TimeOptions.Day) / TimeOptions.Hour;

    public double Uniform(double least, double most) => double.Lerp(least, most, _random.Uniform());

    public double Normal() => _random.Normal();

    /// <summary>A size between two others, with either sign.</summary>
    public double Signed(double least, double most) => Math.CopySign(Uniform(least, most), Uniform(-1, 1));

    public int Count(int least, int most) => least + _random.Below(most - least + 1);

    public int Junction() => _random.Below(Network.JunctionCount);

    /// <summary>Some different ones of some items, or all if they are too few.</summary>
    public int[] Pick(IEnumerable<int> items, int count) => [.. items.OrderBy(_ => _random.Uniform()).Take(count)];

    /// <summary>Some whole hours within the period that is judged, or all of that if it is shorter.</summary>
    public (long From, long To) Spell(int leastHours, int mostHours)
    {
        long length = (long)Count(leastHours, mostHours) * TimeOptions.Hour;
        long from = Onset + ((long)Count(0, (int)(Math.Max(_end - Onset - length, 0) / TimeOptions.Hour)) * TimeOptions.Hour);
        return (from, from + length);
    }

    /// <summary>For each node, 1 at the heart of some part of town, and fading to 0 over about a quarter of the network.</summary>
    public double[] Patch()
    {
        double[] distances = _trials.Distances.FromNode(Junction());
        double reach = distances.Order().ElementAt(distances.Length / 4) + double.Epsilon;
        return Array.ConvertAll(distances, distance => double.MaxNumber(Math.Exp(-Math.Pow(distance / reach, 2)), 0));
    }

    /// <summary>Pipes that can be shut, beside those that are, without cutting anybody off.</summary>
    public int[] LoopedPipes(int count) => ShutInTurn(count, looped => looped);

    /// <summary>The same among the tenth of such pipes that carry the most water.</summary>
    public int[] Mains(int count) =>
        ShutInTurn(count, looped => looped.OrderByDescending(pipe => _trials.UsualFlows[pipe]).Take((looped.Length + 9) / 10));

    /// <summary>Puts a logger that no method sees at one of the junctions nearest to another, for <see cref="Reading"/>.</summary>
    public int LoggerNear(int logger)
    {
        const int Neighbourhood = 20;
        double[] distances = _trials.Distances.FromNode(_trials.Model.Layout.Elements[logger]);
        int[] nearest = [.. Enumerable.Range(0, Network.JunctionCount).OrderBy(junction => distances[junction]).Take(Neighbourhood)];
        int junction = nearest[Count(Math.Min(1, nearest.Length - 1), nearest.Length - 1)];
        _sensors.Add(_sensors[logger] with { Element = Network.Nodes[junction].Id, Elevation = null, Sets = null });
        return _sensors.Count - 1;
    }

    private IEnumerable<int> InputsWhere(Func<ModelInput, bool> includes) =>
        _trials.Model.Layout.Inputs.Index().Where(each => includes(each.Item)).Select(each => each.Index);

    private int[] ShutInTurn(int count, Func<int[], IEnumerable<int>> narrow)
    {
        List<int> shut = [.. _changes.Where(change => change.Kind == ChangeKind.ShutLink).Select(change => change.Index)];
        int before = shut.Count;
        for (int i = 0; i < count; i++)
        {
            shut.AddRange(Pick(narrow([.. _trials.Closures.Looped(shut).Except(Spared)]), 1));
        }

        return [.. shut.Skip(before)];
    }
}
