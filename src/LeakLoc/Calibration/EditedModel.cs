using System.Collections.Immutable;
using LeakLoc.Inp;
using LeakLoc.Inp.Editing;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Calibration;

/// <summary>A user's file and sensors with a fit put in. Immutable.</summary>
internal sealed class EditedModel
{
    private readonly ImmutableArray<Sensor> _given;
    private readonly List<Warning> _warnings = [];

    public EditedModel(InpFile file, FittedModel fitted)
    {
        var list = new ChangeList(fitted, InpReader.ParseWithDraft(file.Encoding.GetString(file.Bytes), file.Name).Draft);
        LinkChanges.AddTo(list);
        DemandChanges.AddTo(list);
        _given = fitted.Context.Layout.All;
        Sensors = [.. _given.Select((_, index) => Corrected(list, index))];
        Changes = list.Changes;
        Inp = InpEditor.Apply(file, list.Inp, _warnings);
        Network = InpReader.Parse(file.Encoding.GetString(Inp), file.Name);
    }

    public byte[] Inp { get; }

    /// <summary>The model as it reads back from those bytes.</summary>
    public Network Network { get; }

    public ImmutableArray<Sensor> Sensors { get; }

    public ImmutableArray<ModelChange> Changes { get; }

    /// <summary>What else moved in the file, and what not every version of EPANET will read alike.</summary>
    public IReadOnlyList<Warning> Warnings => _warnings;

    /// <summary>Some readings as they would be read with the corrected sensors.</summary>
    public ReadingSet Correct(ReadingSet readings) => readings.WithCases(readings.Cases.Select(each => each with
    {
        Series = [.. each.Series.Select((series, i) => new TimeSeries(
            series.Seconds.ToArray(),
            Array.ConvertAll(series.Values.ToArray(), value =>
                ((value - _given[i].Offset) / _given[i].Scale * Sensors[i].Scale) + Sensors[i].Offset)))],
    }));

    // A compared sensor reads (1 + gain) × the truth + its error. The model is given a ruling one's reading less its error.
    private static Sensor Corrected(ChangeList list, int index)
    {
        var (fitted, layout) = (list.Fitted, list.Fitted.Context.Layout);
        var sensor = layout.All[index];
        int column = Array.IndexOf(layout.Compared, index);
        int input = Array.FindIndex(layout.Boundaries, boundary => boundary.Sensor == index);
        var fault = Array.Find(fitted.Faults, each => each.Event.Cause == Cause.Sensor && each.Event.Hypothesis.Index == index);
        double Error(Scenario errors) => column >= 0 ? errors.SensorOffset[column] : input >= 0 ? -errors.InputShift[input] : 0;
        double Gain(Scenario errors) => column >= 0 ? errors.SensorGain[column] : 0;

        var scale = new ModelChange(
            ChangedProperty.Scale, sensor.Name, sensor.Scale, sensor.Scale / (1 + Gain(fitted.Errors)),
            Math.Abs(sensor.Scale) * fitted.Uncertainty(Gain));
        double factor = list.Add(scale, 1) ? scale.After / scale.Before : 1;
        var offset = new ModelChange(
            ChangedProperty.Offset,
            sensor.Name,
            sensor.Offset,
            factor * (sensor.Offset - Error(fitted.Errors) - (fault?.Event.Size ?? 0)),
            fault?.Uncertainty ?? fitted.Uncertainty(Error));
        var unit = sensor.Unit is { Dimension: not Dimension.Volume } own ? own : sensor.UnitIn(fitted.Context.Network.Units);
        return sensor with { Scale = factor * sensor.Scale, Offset = list.Add(offset, unit.Size, fault) ? offset.After : sensor.Offset };
    }
}
