using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies.Field;

namespace LeakLoc.Studies.Trials;

// Under field conditions each trial has a network of its own, which runs through the baseline and straight on.
internal sealed partial class LocatingTrials
{
    private readonly FieldTrials? _field;

    // The instants of the baseline. The period that follows begins at the model's own time of day.
    private int LeadInstants => (int)Math.Ceiling(
        Math.Ceiling(_study.Baseline?.TotalDays ?? 0) * TimeOptions.Day / _study.Network.Times.ReportStep);

    private FieldTrials FieldTrialsOf(FieldConditions conditions)
    {
        long step = _study.Network.Times.ReportStep;
        long[] times = [.. Enumerable.Range(0, LeadInstants + (int)(Model.Timeline.Times[^1] / step) + 1).Select(i => i * step)];
        HydraulicSolver.CheckLength(_study.Network, times[^1]);
        return new FieldTrials(conditions, World, times, _study.Seed, _cancellation);
    }

    private TrialRow RunInField(FieldTrials field, Truth truth, int threads, List<InputError>? refusals)
    {
        var (spec, place, _, band) = truth.Largest;
        long lead = field.Times[LeadInstants];
        var (opened, seen) = Instants(spec.Start);
        int first = InstantAt(seen.Start.Value), end = InstantAt(seen.End.Value - 1) + 1;
        LeakSpec[] leaks = [.. truth.WithLeaks.Leaks.Select(leak => leak with { Start = lead + leak.Start })];
        var world = field.WorldOf(truth.Trial, leaks, (lead, field.Times[end - 1]), truth.LeakFree.Changes);
        world.BackgroundLeakage = Math.Max(world.BackgroundLeakage, _study.BackgroundLeakage);
        leaks = field.IsLeakFree(truth.Trial) ? [] : leaks;
        var real = world.Run(leaks, run: 0, _cancellation);

        double flow = leaks.Length == 0 ? spec.Flow : Dense.MeanOfNumbers(real.LeakFlows[0][InstantAt(opened)..end]);
        var (problem, failure) = Pose(truth.Largest, flow, real.Failure, threads, builder => (
            Screened(builder, first, end, isBaseline: false),
            _study.Baseline is { } length
                ? Screened(builder, Array.FindIndex(field.Times, time => time >= lead - length.TotalSeconds), LeadInstants, isBaseline: true)
                : null));
        truth = truth with
        {
            WithLeaks = new Scenario { Leaks = [.. leaks] },
            Happenings = [.. world.Happenings.Where(each => each.IsNew || lead == 0)],
        };
        Verdict[] verdicts = [.. _study.Locators.Select(locator => problem is null ? failure : Ask(locator, problem, truth, refusals))];
        return new TrialRow(truth.Trial, place, band, spec.Position, leaks.Length == 0 ? 0 : flow, spec.Start, verdicts)
        {
            Leaks = leaks.Length,
            Surprise = field.SurpriseOf(truth.Trial),
        };

        int InstantAt(int reported) => LeadInstants + (int)(Model.Timeline.Times[reported] / _study.Network.Times.ReportStep);

        ResidualSeries? Screened(ResidualBuilder builder, int from, int to, bool isBaseline)
        {
            var values = real.Readings.Block(from, 0, to - from, real.Readings.Columns);
            var readings = new ReadingSet(_study.Sensors, [RealNetworks.ToCase(field.Times[from..to], values)]);
            return from == to ? null : new Comparison(builder.Context, readings, _cancellation, isBaseline).Records[0];
        }
    }
}
