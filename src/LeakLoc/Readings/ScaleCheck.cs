using System.Globalization;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings;

/// <summary>Compares the size of each sensor's readings with the model's, to catch a wrong unit, kind or direction.</summary>
internal sealed class ScaleCheck(ReadingSet measured, Network network)
{
    private const int MostPairs = 2000;
    private const string HeadAdvice = "If it logs the head above the datum, give it that kind";

    private readonly List<(double Read, double Model)>[] _pairs = [.. measured.Sensors.Select(_ => new List<(double, double)>())];

    /// <summary>Takes a sample of one series. Zeros say nothing about a unit.</summary>
    public void Add(int sensor, ReadOnlySpan<double> values, double[] model)
    {
        int stride = 1 + (int)((long)values.Length * measured.Cases.Length / MostPairs);
        for (int i = 0; i < values.Length; i += stride)
        {
            if (values[i] != 0 && double.IsFinite(model[i]))
            {
                _pairs[sensor].Add((values[i], model[i]));
            }
        }
    }

    /// <summary>Warnings, and the sensors that cannot be used because they alone are plainly in another unit.</summary>
    /// <exception cref="InputException">All pressures, or all flows, with no stated unit are in another one.</exception>
    public (List<Warning> Warnings, List<int> Unusable) Judge()
    {
        List<Summary> all = [.. measured.Sensors.Select((sensor, index) => Summarize(index, sensor)).OfType<Summary>()];
        foreach (var kind in (SensorKind[])[SensorKind.Pressure, SensorKind.Flow])
        {
            var bare = all.FindAll(one => one.Sensor.Kind == kind && one.Assumed is not null && one.IsSubstantial);
            if (bare.Count > 0 && !bare.TrueForAll(IsHead) && BestUnit(bare) is { } unit)
            {
                throw new InputException(
                    measured.Source,
                    0,
                    $"The {kind.Word()}s have no unit and were taken as {bare[0].Assumed}, "
                    + $"but they match the model only as {unit}: {Compare(bare[0])}.",
                    $"State the unit in each header, as in '{CsvOutput.Header(bare[0].Sensor.Name, unit)}', or in the sensor file.");
            }
        }

        var (warnings, unusable) = (new List<Warning>(), new List<int>());
        var pressures = all.FindAll(one => one.Sensor.Kind == SensorKind.Pressure && one.IsSubstantial);
        if (pressures.TrueForAll(one => Math.Abs(one.Read) < 0.1 * one.Model) && pressures.Exists(one => one.Read < 0))
        {
            warnings.Add(
                new Warning(
                    "All pressures are near zero. If they are measured minus model, say so with ReadingOptions.AreResiduals.",
                    measured.Source));
        }

        var advised = new List<(Summary Sensor, string Advice)>();
        foreach (var one in all)
        {
            // One logger that is 30% low may be next to the leak, but not one that is ten times off.
            bool far = one.Sensor.Kind is SensorKind.Pressure or SensorKind.Flow && Math.Abs(Math.Log(Math.Abs(one.Read / one.Model))) > 1;
            var unit = far && one.IsSubstantial ? BestUnit([one]) : null;
            bool drop = unit is { Dimension: not Dimension.Flow } && one.Assumed is not null && !IsHead(one) && !IsSilent(one);
            string? advice = IsHead(one) ? HeadAdvice
                : IsSilent(one) ? null
                : unit is not null ? $"It would match as {unit}{(drop ? ", and was left out. State its unit" : ". Check its unit")}."
                : IsReversed(one) ? "The meter may count in the other direction than the link is drawn."
                : one.Sensor.Kind != SensorKind.Flow && Math.Abs(one.Read - one.Model) > Math.Max(15, 0.5 * Math.Abs(one.Model - one.Datum))
                    ? "Check its unit, its kind and its element."
                : null;
            advised.AddRange(advice is null ? [] : [(one, advice)]);
            unusable.AddRange(drop ? [one.Index] : []);
        }

        warnings.AddRange(advised.GroupBy(each => each.Advice, each => each.Sensor).Select(alike => FarFromModel([.. alike], alike.Key)));
        return (warnings, unusable);
    }

    private Warning FarFromModel(List<Summary> alike, string advice)
    {
        string example = advice == HeadAdvice ? $", as in 'head:{alike[0].Sensor.Element}'." : "";
        string others = alike.Count > 1 ? $" The same goes for {Wording.List([.. alike.Skip(1).Select(one => one.Sensor.Name)], 20)}." : "";
        return new Warning($"Far from the model: {Compare(alike[0])}. {advice}{example}{others}", measured.Source);
    }

    private static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted[sorted.Length / 2];
    }

    // A logger that is open to the air has its own warning.
    private static bool IsSilent(Summary one) => one.Sensor.Kind == SensorKind.Pressure && Math.Abs(one.Read) < 0.3 && one.Model > 5;

    private static bool IsReversed(Summary one) =>
        one.Sensor.Kind == SensorKind.Flow && one.IsSubstantial && one.Read / one.Model is > -1.4 and < -0.7
            && one.Spread is > 0.7 and < 1.4;

    private bool IsHead(Summary one) =>
        one.Sensor.Kind == SensorKind.Pressure
            && (one.Sensor.Elevation ?? network.FindNode(one.Sensor.Element)?.Elevation) is > 8 and var height
        && Math.Abs(one.Read - one.Model - height) < Math.Min(0.2 * height, 0.1 * Math.Abs(one.Model) + 1);

    private Summary? Summarize(int index, Sensor sensor)
    {
        var pairs = _pairs[index];
        if (pairs.Count == 0)
        {
            return null;
        }

        double read = Median(pairs.Select(pair => pair.Read)), model = Median(pairs.Select(pair => pair.Model));
        double readSpread = pairs.Average(pair => Math.Abs(pair.Read - read));
        double modelSpread = pairs.Average(pair => Math.Abs(pair.Model - model));
        double spread = pairs.Count >= 6 && modelSpread > 0.03 * Math.Abs(model) ? readSpread / modelSpread : double.NaN;
        double datum = sensor.Kind == SensorKind.Head ? network.FindNode(sensor.Element)?.Elevation ?? 0 : 0;
        return new Summary(index, sensor, measured.AssumedUnits.GetValueOrDefault(sensor.Name), read, model, spread, datum);
    }

    private Unit UnitOf(Summary one) => one.Assumed
        ?? (one.Sensor.Unit is { Dimension: not Dimension.Volume, IsAbsolute: false } own ? own : one.Sensor.UnitIn(network.Units));

    // The unit in which the typical sensor is close to the model, and nearly every sensor closer than it is now.
    private Unit? BestUnit(List<Summary> sensors)
    {
        bool flows = sensors[0].Sensor.Kind == SensorKind.Flow;
        Unit[] units = flows
            ? [Unit.Lps, Unit.Cmh, Unit.Gpm, Unit.Lpm, Unit.Cmd, Unit.Cms, Unit.Mld, Unit.Mgd, Unit.Cfs]
            : [Unit.Metre, Unit.Foot, Unit.Psi, Unit.Bar, Unit.Kilopascal, Unit.Millibar, Unit.Megapascal, Unit.Pascal];
        double Factor(Summary one, Unit unit) => unit.For(network.Units.SpecificGravity).Size / UnitOf(one).Size;
        double Miss(double ratio) => ratio > 0 ? Math.Abs(Math.Log(ratio)) : double.PositiveInfinity;
        double TypicalMiss(Unit unit) => Median(sensors.Select(one => Miss(Factor(one, unit) * one.Read / one.Model)));

        // A leak can multiply a pipe's flow, but it adds to it: only a unit scales the daily swing as well.
        bool Fits(Summary one, Unit unit) => Miss(Factor(one, unit) * one.Read / one.Model) < Miss(one.Read / one.Model) / 2
            && (!flows || Miss(Factor(one, unit)) > 5 || (Miss(Factor(one, unit)) > 1 && Miss(Factor(one, unit) * one.Spread) < 0.4));

        var best = units.MinBy(TypicalMiss)!;
        return TypicalMiss(best) < Math.Min(0.3, Miss(Factor(sensors[0], best)) / 4)
            && sensors.Count(one => Fits(one, best)) >= 0.8 * sensors.Count ? best : null;
    }

    private string Compare(Summary one) => string.Create(
        CultureInfo.InvariantCulture,
        $"sensor '{one.Sensor.Name}' reads about {Rounded(UnitOf(one).FromSi(one.Read))} {UnitOf(one)} "
        + $"where the model has {Rounded(UnitOf(one).FromSi(one.Model))}");

    private static double Rounded(double value) => Math.Round(value, Math.Abs(value) < 1 ? 4 : Math.Abs(value) < 100 ? 2 : 0);

    /// <summary>
    /// The medians of a sensor's readings and of the model's, and how many times further the readings swing (NaN if the model hardly
    /// does).
    /// </summary>
    private sealed record Summary(int Index, Sensor Sensor, Unit? Assumed, double Read, double Model, double Spread, double Datum)
    {
        public bool IsSubstantial => Sensor.Kind == SensorKind.Flow ? Math.Abs(Model) > 5e-4 : Model > 2;
    }
}
