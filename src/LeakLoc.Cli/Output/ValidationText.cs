using System.Text.Json.Nodes;
using LeakLoc.Calibration;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Output;

/// <summary>The median sensor's mean absolute misfit on some readings, with the model as it was and as it is now. In SI.</summary>
internal sealed record Gain(double Before, double After);

/// <summary>Says how well a calibrated model does, above all on readings that it was not fitted to.</summary>
internal sealed class ValidationText
{
    private const int ListedOfEachKind = 12;

    // A misfit that has grown by less than this is within the noise of a model that was right already.
    private const double WorseFactor = 1.2;

    private readonly CalibrationResult _result;
    private readonly UnitSystem _units;

    public ValidationText(CalibrationResult result, UnitSystem units)
    {
        (_result, _units) = (result, units);
        ByKind =
        [
            .. result.Validation.Where(each => double.IsFinite(each.Before))
                .GroupBy(each => MisfitText.IsLogger(each.Sensor) ? SensorKind.Pressure : each.Sensor.Kind).OrderBy(kind => kind.Key)
                .Select(kind => kind.OrderByDescending(each => each.Before).ToArray()),
        ];
        var judges = ByKind.Count > 0 ? ByKind[0] : [];
        Unit = judges is [var first, ..] && !MisfitText.IsLogger(first.Sensor) ? first.Sensor.UnitIn(units) : units.Pressure;
        Noun = judges.All(each => MisfitText.IsLogger(each.Sensor)) ? "logger" : "sensor";
        LeftOutDays = Medians(judges.Select(each => new Gain(each.LaterBefore, each.LaterAfter)));
        LeftOutSensors = Medians(judges.Select(each => new Gain(each.Before, each.LeftOut)));
        Fitted = Medians(judges.Select(each => new Gain(each.Before, each.After)));
    }

    /// <summary>The sensors that have readings: the loggers and then each other kind, those that were furthest off first.</summary>
    public IReadOnlyList<SensorValidation[]> ByKind { get; }

    /// <summary>What the medians are of: the loggers or, where there is none, the first kind of sensor.</summary>
    public string Noun { get; }

    public Unit Unit { get; }

    public Gain? LeftOutDays { get; }

    public Gain? LeftOutSensors { get; }

    public Gain? Fitted { get; }

    /// <summary>The share of the loggers' gain that their offsets alone would give; null with no logger or no gain.</summary>
    public double? OffsetShare
    {
        get
        {
            var loggers = _result.Before.Sensors.Zip(_result.Validation)
                .Where(each => MisfitText.IsLogger(each.First.Sensor) && double.IsFinite(each.Second.Before + each.Second.After)).ToList();
            double gain = loggers.Sum(each => each.Second.Before - each.Second.After);
            double byOffsets = loggers.Sum(each =>
                each.Second.Before - each.First.Values.Average(value => Math.Abs(value.Measured - value.Modelled - each.First.Mean)));
            return gain > 0 ? Math.Clamp(byOffsets / gain, 0, 1) : null;
        }
    }

    public string[] Headings =>
        ["Sensor", ">Before", ">After", ">If left out", .. LeftOutDays is null ? [] : (string[])[">Last days before", ">Last days after"]];

    public string Meaning => "Each figure is a mean absolute misfit. 'If left out' is from a fit that does not use that sensor."
        + (LeftOutDays is null ? "" : " 'Last days after' is from one that does not use those days.");

    private string? TestedFrom => _result.TestedFrom is { } time ? Format.Time(time, _result.Before.Readings.Start) : null;

    public string Amount(double misfit) => Format.Difference(Unit, misfit);

    public IEnumerable<string> Sentences()
    {
        if (LeftOutDays is { } days)
        {
            yield return $"On days left out of the fit (from {TestedFrom}), the median {Noun} {Told(days)}.";
        }

        if (LeftOutSensors is { } sensors)
        {
            yield return $"When it is itself left out of the fit, the median {Noun} {Told(sensors)}.";
        }

        if (Fitted is { } fitted)
        {
            yield return $"On the readings that were fitted, which is a weaker test, it is off by {Amount(fitted.After)}.";
        }

        if (ByKind.Count > 0 && ByKind[0].Where(each => double.IsFinite(each.After)).MaxBy(each => each.After) is { } worst
            && ByKind[0].Length > 1)
        {
            yield return $"The worst {Noun} after the fit, {worst.Sensor.Name}, is off by {Amount(worst.After)}.";
        }

        if (OffsetShare is { } share)
        {
            yield return $"Taking a steady offset off each logger, with the model left as it was, would give {Math.Round(100 * share)}% of "
                + "that gain.";
        }

        if (Fitted is { } all && all.After > WorseFactor * all.Before)
        {
            yield return "The fit has made the model worse, so keep your original. "
                + "Leave out any sensor that is far off, or mend the model around it, and calibrate again.";
        }
        else if (LeftOutDays is { } later && later.After > WorseFactor * later.Before)
        {
            yield return "The fit does not carry over to other days: check whether the network changed during the record.";
        }
        else if (LeftOutSensors is { } unseen && unseen.After >= unseen.Before)
        {
            yield return $"So the model may be no better away from the {Noun}s: their own offsets may be most of what was wrong.";
        }
    }

    public string[] Row(SensorValidation each) =>
    [
        each.Sensor.Name,
        .. new[] { each.Before, each.After, each.LeftOut, each.LaterBefore, each.LaterAfter }.Take(Headings.Length - 1)
            .Select(misfit => double.IsFinite(misfit) ? Format.Difference(each.Sensor.UnitIn(_units), misfit) : "-"),
    ];

    public Summary AddTo(Summary summary)
    {
        foreach (string sentence in Sentences())
        {
            summary.Line(sentence);
        }

        int more = ByKind.Sum(kind => Math.Max(kind.Length - ListedOfEachKind, 0));
        summary.Line().Table(Headings, ByKind.SelectMany(kind => kind.Take(ListedOfEachKind)).Select(Row))
            .Line("  Each figure is a mean absolute misfit.");
        return more == 0 ? summary : summary.Line($"  Not shown: {Wording.Count(more, "sensor")}. fit.csv under --out lists all.");
    }

    public JsonObject Json() => new()
    {
        ["left_out_days"] = Json(LeftOutDays),
        ["left_out_sensors"] = Json(LeftOutSensors),
        ["fitted_readings"] = Json(Fitted),
        ["left_out_from"] = TestedFrom,
        ["gain_by_offsets"] = Summary.Number(OffsetShare),
        ["readings"] = ReadingsText.Json(_result.Before.Readings, _units),
        ["sensors"] = Summary.List(_result.Validation, each => Json(each, each.Sensor.UnitIn(_units))),
    };

    private static JsonObject Json(SensorValidation each, Unit unit) => new()
    {
        ["sensor"] = each.Sensor.Name,
        ["kind"] = Format.Word(each.Sensor.Kind),
        ["element"] = each.Sensor.Element,
        ["before"] = Summary.Number(unit.FromSi(each.Before)),
        ["after"] = Summary.Number(unit.FromSi(each.After)),
        ["left_out"] = Summary.Number(unit.FromSi(each.LeftOut)),
        ["later_days_before"] = Summary.Number(unit.FromSi(each.LaterBefore)),
        ["later_days_after"] = Summary.Number(unit.FromSi(each.LaterAfter)),
        ["unit"] = unit.Symbol,
    };

    private static Gain? Medians(IEnumerable<Gain> gains)
    {
        Gain[] known = [.. gains.Where(gain => double.IsFinite(gain.Before + gain.After))];
        return known.Length == 0 ? null : new Gain(Median(gain => gain.Before), Median(gain => gain.After));

        double Median(Func<Gain, double> value) =>
            known.Select(value).Order().Skip((known.Length - 1) / 2).Take(2 - (known.Length % 2)).Average();
    }

    private JsonObject? Json(Gain? gain) => gain is null ? null : new()
    {
        ["before"] = Summary.Number(Unit.FromSi(gain.Before)),
        ["after"] = Summary.Number(Unit.FromSi(gain.After)),
        ["unit"] = Unit.Symbol,
    };

    private string Told(Gain gain) => $"is off by {Amount(gain.After)}, against {Amount(gain.Before)} before";
}
