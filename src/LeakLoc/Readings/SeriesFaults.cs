namespace LeakLoc.Readings;

/// <summary>Why a reading that is a number was left out.</summary>
internal enum Fault : byte
{
    None,
    Impossible,
    Dead,
    Frozen,
    Spike,

    /// <summary>The sensor has no stated unit, and is plainly not in the one assumed.</summary>
    OtherUnit,

    /// <summary>A meter that counts against its link.</summary>
    Reversed,

    /// <summary>A gauge that the model and the other sensors both speak against.</summary>
    Contradicted,
}

/// <summary>How many of one sensor's readings were left out for one kind of fault.</summary>
internal sealed record LeftOut(string Sensor, Fault Fault, long Count);

/// <summary>Marks the faulty readings of one series. Every limit errs towards keeping a reading: a leak looks like a fault too.</summary>
/// <param name="sensor">Whose readings they are.</param>
/// <param name="series">The readings.</param>
/// <param name="model">The leak-free model's value for each; NaN where it cannot say; null if there is no model.</param>
internal sealed class SeriesFaults(Sensor sensor, TimeSeries series, double[]? model)
{
    private const int LongestSpike = 2;

    // Metres. A logger that is open to the air drifts with the barometer, and further below zero as it cools.
    private const double OpenToAir = 1;

    // Seconds. A valve may hold a pressure for a while at night, when the model's valve happens not to.
    private const int ShortestFreeze = 3000;

    /// <summary>A mark for each reading; null while none is faulty.</summary>
    public Fault[]? Marks { get; private set; }

    /// <summary>Marks readings outside a range.</summary>
    public void MarkOutside(double low, double high)
    {
        var values = series.Values;
        for (int i = 0; i < values.Length; i++)
        {
            if (values[i] < low || values[i] > high)
            {
                Mark(i, i + 1, Fault.Impossible);
            }
        }
    }

    /// <summary>Marks a pressure or head of zero where the model has plenty: a logger that is off, or open to the air.</summary>
    /// <param name="mayDrift">Whether a logger well below zero counts too. If all are, they are more likely residuals.</param>
    public void MarkDead(bool mayDrift = true)
    {
        var values = series.Values;
        bool silent = values.Length >= 3 && !values.ContainsAnyExcept(0.0);
        for (int from = 0, to; from < values.Length; from = Math.Max(to, from + 1))
        {
            for (to = from; to < values.Length && values[to] < OpenToAir
                && values[to] > -Math.Max(OpenToAir, mayDrift ? double.MaxNumber(Model(to) / 10, 0) : 0)
                && (Model(to) > 5 || (silent && double.IsNaN(Model(to)))); to++)
            {
            }

            // A burst may take the pressure through zero, but does not hold it there.
            if (to - from >= 3 || (to > from && !values[from..to].ContainsAnyExcept(0.0)))
            {
                Mark(from, to, Fault.Dead);
            }
        }
    }

    /// <summary>Marks a meter that writes exactly zero for a while and then goes on, where the model has plenty of flow.</summary>
    public void MarkLapses()
    {
        var values = series.Values;
        double plenty = Enumerable.Range(0, values.Length).Select(i => Math.Abs(Model(i))).Where(double.IsFinite).DefaultIfEmpty()
            .Average() / 4;
        for (int from = 1, to; from < values.Length; from = to + 1)
        {
            to = from + values[from..].IndexOfAnyExcept(0.0);
            if (to < from)
            {
                return;
            }

            if (to > from && values[from - 1] != 0
                && Enumerable.Range(from, to - from).Average(i => Math.Abs(Model(i))) > Math.Max(plenty, 1e-3))
            {
                Mark(from, to, Fault.Dead);
            }
        }
    }

    /// <summary>Marks runs of one value during which the model moves by clearly more than the logger can resolve.</summary>
    /// <param name="resolution">The smallest change that the sensor has shown; infinite if it has shown none.</param>
    /// <param name="rests">Whether it is natural for the sensor to stay at a value, as a stopped pump does at zero.</param>
    public void MarkFrozen(double resolution, Func<double, bool> rests)
    {
        var values = series.Values;
        int repeats = 0;
        for (int i = 1; i < values.Length; i++)
        {
            repeats += values[i] == values[i - 1] ? 1 : 0;
        }

        for (int from = 0, to; repeats >= 3 && from < values.Length; from = to)
        {
            double low = double.PositiveInfinity, high = double.NegativeInfinity;
            for (to = from; to < values.Length && values[to] == values[from]; to++)
            {
                (low, high) = (double.MinNumber(low, Model(to)), double.MaxNumber(high, Model(to)));
            }

            // A coarse or slowly polled logger repeats itself all the time, and then a run must be too long for chance.
            int length = to - from;
            double chance = (repeats - length + 1.5) / (values.Length - length + 1);
            double least = sensor.Kind == SensorKind.Flow ? Math.Max(1e-4, 0.1 * Math.Max(Math.Abs(low), Math.Abs(high))) : 0.2;
            bool isLong = length >= 4 && (length == values.Length
                || (series.Seconds[to - 1] - series.Seconds[from] >= ShortestFreeze
                    && values.Length * Math.Pow(chance, length - 1) < 0.01));
            if (isLong && high - low > Math.Max(least, double.IsFinite(resolution) ? 5 * resolution : 2.5 * least) && !rests(values[from]))
            {
                Mark(from == 0 || values[from] == 0 ? from : from + 1, to, Fault.Frozen);
            }
        }
    }

    /// <summary>The places where one or two readings leave both neighbours and come back, although the model does not.</summary>
    public List<Excursion> FindExcursions()
    {
        var found = new List<Excursion>();
        var values = series.Values;
        int[] usable = Usable();
        if (usable.Length < 6)
        {
            return found;
        }

        var (jitter, size) = Scales(usable);
        (double floor, double gross) = sensor.Kind switch
        {
            SensorKind.Flow => (Math.Max(1e-3, size / 2), Math.Max(0.05, 10 * size)),
            SensorKind.Level => (0.5, 10.0),
            _ => (2.0, 25.0),
        };
        double notable = Math.Max(3 * jitter, floor / 20), spike = Math.Max(8 * jitter, floor);
        for (int at = 0; at < usable.Length; at++)
        {
            if (at > 0 && Math.Abs(values[usable[at]] - values[usable[at - 1]]) <= notable)
            {
                continue;
            }

            for (int length = 1; length <= LongestSpike && at + length <= usable.Length; length++)
            {
                // A step at either end of the record may be a leak's.
                bool atEnd = at == 0 || at + length == usable.Length;
                double height = Height(usable, at, length);
                bool isGross = (sensor.Kind == SensorKind.Pressure ? height : Math.Abs(height)) > Math.Max(gross, spike);
                if (isGross || (!atEnd && Math.Abs(height) > (length == 1 ? notable : spike)))
                {
                    var (from, to) = (usable[at], usable[at + length - 1]);
                    found.Add(new Excursion(from, to, series.Seconds[from], series.Seconds[to], Math.Abs(height) > spike, isGross));
                }
            }
        }

        return found;
    }

    public void Mark(int from, int to, Fault fault)
    {
        Marks ??= new Fault[series.Count];
        for (int i = from; i < to; i++)
        {
            Marks[i] = Marks[i] == Fault.None ? fault : Marks[i];
        }
    }

    /// <summary>The series without its faulty readings.</summary>
    public TimeSeries Cleaned()
    {
        int[] kept = Marks is null ? [] : Usable();
        return Marks is null
            ? series
            : new TimeSeries(Array.ConvertAll(kept, i => series.Seconds[i]), Array.ConvertAll(kept, i => series.Values[i]));
    }

    private int[] Usable() =>
        Marks is null
            ? Enumerable.Range(0, series.Count).ToArray()
            : [.. Enumerable.Range(0, series.Count).Where(i => Marks[i] == Fault.None)];

    private double Model(int index) => model is null ? double.NaN : model[index];

    // The change from one reading to another that neither the model's own change nor its timing explains; 0 if one of them does.
    private double Unexplained(int from, int to)
    {
        double change = series.Values[to] - series.Values[from], modelled = Model(to) - Model(from);
        return double.IsNaN(modelled) ? change : Agreed(change, change - modelled);
    }

    private static double Agreed(double one, double other) => one * other > 0 ? double.MinMagnitude(one, other) : 0;

    // The least by which some readings stand out from their neighbours, with its sign; 0 unless all do so to one side.
    private double Height(int[] usable, int at, int length)
    {
        int before = usable[at > 0 ? at - 1 : at + length], after = usable[at + length < usable.Length ? at + length : at - 1];
        double height = Unexplained(before, usable[at]);
        for (int i = at; i < at + length && height != 0; i++)
        {
            height = Agreed(Agreed(height, Unexplained(before, usable[i])), Unexplained(after, usable[i]));
        }

        return height;
    }

    // The upper quartiles of the residual's change from one reading to the next, and of the size of the readings or the model's values.
    private (double Jitter, double Size) Scales(int[] usable)
    {
        int count = Math.Min(usable.Length - 1, 1000);
        double[] changes = new double[count], sizes = new double[count];
        for (int i = 0; i < count; i++)
        {
            int at = (int)((long)i * (usable.Length - 1) / count), from = usable[at], to = usable[at + 1];
            double modelled = Model(to) - Model(from);
            changes[i] = Math.Abs(series.Values[to] - series.Values[from] - (double.IsNaN(modelled) ? 0 : modelled));
            sizes[i] = double.MaxNumber(Math.Abs(series.Values[from]), Math.Abs(Model(from)));
        }

        Array.Sort(changes);
        Array.Sort(sizes);

        // In a short record two spikes make up a quarter of the changes; the median then bounds what is ordinary.
        double jitter = changes[count * 3 / 4], median = changes[count / 2];
        return (count < 20 ? Math.Min(jitter, 3 * median) : jitter, sizes[count * 3 / 4]);
    }

    /// <summary>Readings that stand out.</summary>
    /// <param name="First">The first one's place in the series.</param>
    /// <param name="Last">The last one's.</param>
    /// <param name="From">The first one's time.</param>
    /// <param name="To">The last one's.</param>
    /// <param name="IsSpike">Whether they stand out far enough to be a fault, unless another sensor saw something too.</param>
    /// <param name="IsGross">Whether they stand out further than any event in a network could make them.</param>
    internal readonly record struct Excursion(int First, int Last, int From, int To, bool IsSpike, bool IsGross);
}
