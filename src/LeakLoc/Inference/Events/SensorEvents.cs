using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A sensor that reads too high by its size. Its index is its own among all sensors.</summary>
/// <remarks>The columns are those of the compared sensors, and then those of the ones that rule, which mislead the model instead.</remarks>
internal sealed class SensorEvents : EventKind
{
    // From a drifting zero to a wrong elevation, in m.
    private static readonly SizePrior Heads = new(0.1, 50, EitherSign: true);

    public override Cause Cause => Cause.Sensor;

    public override Linearity Linearity => Linearity.Exact;

    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context)
    {
        var layout = context.Layout;
        var flows = new SizePrior(context.LeakFlow.Min, context.LeakFlow.Max, EitherSign: true);
        return
            from each in layout.Compared.Concat(layout.Boundaries.Select(boundary => boundary.Sensor)).Index()
            let sensor = layout.All[each.Item]
            where !sensor.IsInferred
            let scale = each.Index < layout.Count ? 1 : layout.Inputs[each.Index - layout.Count].Scale
            let sizes = sensor.Kind switch
            {
                SensorKind.Flow => flows,

                // A customer's meter is off by no more than the customer draws.
                SensorKind.Demand => new SizePrior(scale, 10 * scale, EitherSign: true),
                SensorKind.Speed or SensorKind.Setting => Heads with { Least = Heads.Least * scale, Most = Heads.Most * scale / 2 },
                _ => Heads,
            }
            let most = Math.Min(Math.Max(context.LargestOffsets.GetValueOrDefault(sensor.Name, sizes.Most), 2 * sizes.Least), sizes.Most)
            select new Hypothesis(this, each.Item, sensor.Name, (each.Index, each.Index), sizes with { Most = most })
            {
                Subject = Subject.Sensor,
                SizeKind = sensor.Kind is SensorKind.Speed or SensorKind.Setting
                    ? SettingEvents.KindOfSetting(context.Network.Links[layout.Elements[each.Item]])
                    : sensor.Kind,
            };
    }

    public override Matrix Columns(ResponseSet responses)
    {
        int compared = responses.Sensors.Length;
        int ruling = responses.Context.Layout.Boundaries.Length;
        var columns = new Matrix(responses.Rows, compared + ruling);
        for (int row = 0; row < columns.Rows; row++)
        {
            columns[row, responses.SensorOf(row)] = responses.Present[row];
            Dense.AddScaled(columns[row][compared..], -1, responses.Input[row]);
        }

        return columns;
    }

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, Course course)
    {
        int column = happened.Hypothesis.Columns.Start;
        var change = column < context.Layout.Count
            ? new Change(ChangeKind.Sensor, column, happened.Size)
            : new Change(ChangeKind.Input, column - context.Layout.Count, -happened.Size);
        return scenario.With(change, course);
    }

    public override string Describe(SearchContext context, Event happened, string size) =>
        $"sensor '{happened.Hypothesis.Id}' reading {size} too {(happened.Size > 0 ? "high" : "low")}";

    public override string CheckFor(Event happened) => $"Checking sensor '{happened.Hypothesis.Id}' against a gauge";
}
