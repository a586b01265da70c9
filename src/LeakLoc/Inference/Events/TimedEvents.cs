using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>The events of another kind that hold only through one course, and not all through the readings.</summary>
internal sealed class TimedEvents : EventKind
{
    private readonly EventKind _kind;

    public TimedEvents(EventKind kind, Course course)
    {
        // What is lost only for some hours is no leak, and nothing is mended for some hours.
        _kind = kind.Cause == Cause.Leak && !course.IsLasting ? EventRates.Draws : kind;
        Course = course;
        Rate = kind.Cause == Cause.Repair && !course.IsLasting ? 0 : EventRates.ChanceOf(course) * _kind.Rate;
    }

    public override Course Course { get; }

    public override Cause Cause => _kind.Cause;

    public override Linearity Linearity => _kind.Linearity;

    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context) => _kind.Hypotheses(context);

    public override Matrix Columns(ResponseSet responses) => _kind.Columns(responses);

    public override double SignOf(SearchContext context, int column) => _kind.SignOf(context, column);

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, Course course) =>
        _kind.AddTo(context, scenario, happened, course);

    public override string Describe(SearchContext context, Event happened, string size) => _kind.Describe(context, happened, size);

    public override string CheckFor(Event happened) => _kind.CheckFor(happened);
}
