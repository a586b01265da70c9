using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A meter that reads too much by a share, which is its size. Its index is its own among all sensors.</summary>
internal sealed class MeterGainEvents : EventKind
{
    // From a fouled probe to a wrong bore.
    private static readonly SizePrior Shares = new(0.02, 0.5, EitherSign: true);

    public override Cause Cause => Cause.Sensor;

    public override Linearity Linearity => Linearity.Approximate;

    public override bool NeedsBaseline => true;

    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context) =>
        from sensor in context.Layout.Sensors.Index()
        where sensor.Item is { Kind: SensorKind.Flow, IsInferred: false }
        select new Hypothesis(this, context.Layout.Compared[sensor.Index], sensor.Item.Name, (sensor.Index, sensor.Index), Shares)
        {
            Subject = Subject.Sensor,
        };

    public override Matrix Columns(ResponseSet responses) => new Loadings(SensorShape.MeterGain, responses).AsMatrix();

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, Course course) =>
        scenario.With(new Change(ChangeKind.Gain, happened.Hypothesis.Columns.Start, happened.Size), course);

    public override string Describe(SearchContext context, Event happened, string size) =>
        $"meter '{happened.Hypothesis.Id}' reading {Math.Round(100 * Math.Abs(happened.Size))}% too "
        + $"{(happened.Size > 0 ? "much" : "little")}";

    public override string CheckFor(Event happened) => $"Checking meter '{happened.Hypothesis.Id}' against a clamp-on meter";
}
