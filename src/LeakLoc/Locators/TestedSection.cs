using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>One step of a step test: what the inflow did while a section was shut off. Flows are in m³/s.</summary>
public sealed record TestedSection
{
    // The undisturbed readings within this many seconds of a step show how far that night's inflow is from the usual.
    private const long Around = 2 * TimeOptions.Hour;

    // A closure that takes less than this from the model's inflow has shut nothing off.
    private const double LeastUse = 1e-6;

    private TestedSection(Interval during, ImmutableArray<string> valves, double drop, double nightUse) =>
        (From, To, Valves, Drop, NightUse) = (TimeSpan.FromSeconds(during.From), TimeSpan.FromSeconds(during.To), valves, drop, nightUse);

    /// <summary>When it began, since the model's time zero.</summary>
    public TimeSpan From { get; }

    /// <summary>When it ended.</summary>
    public TimeSpan To { get; }

    /// <summary>The links that were shut for it.</summary>
    public ImmutableArray<string> Valves { get; }

    /// <summary>By how much the inflow fell.</summary>
    public double Drop { get; }

    /// <summary>The section's share of the inflow by the model's demands. What the drop has beyond this was lost there.</summary>
    public double NightUse { get; }

    /// <summary>The steps in some readings, which need a zone whose inflow is metered.</summary>
    internal static ImmutableArray<TestedSection> In(
        SearchContext context, ResidualSeries record, ReadingSet readings, CancellationToken cancellation)
    {
        var tests = record.Timeline.Schedule?.Tests ?? [];
        var closures = readings.Operations.Where(each => each.Kind == OperationKind.Shut && tests.Contains(each.During(readings.Start)))
            .ToList();
        if (closures.Count == 0 || readings.AreResiduals
            || (record = record.In(context, cancellation)).Inflows(context) is not { } measured)
        {
            return [];
        }

        var open = new NominalRun(
            context, record.Timeline.With(new Schedule(context.Layout, readings.Operations.Except(closures), readings.Start)),
            cancellation);
        double[] read = Totals(measured), shut = Totals(Modelled(record.Model)), unshut = Totals(Modelled(open));
        long[] times = record.Timeline.Times, edges = [.. tests.SelectMany(test => new[] { test.From, test.To }).Distinct().Order()];
        return
        [
            .. from during in edges.Zip(edges.Skip(1), (begins, ends) => new Interval(begins, ends))
               let valves = closures.Where(each => each.During(readings.Start).Overlaps(during)).Select(each => each.Id).ToImmutableArray()
               let within = Instants(during.Holds)
               let beside = Instants(time => time >= during.From - Around && time < during.To + Around && IsCalm(time))
               where valves.Length > 0 && within.Length > 0 && beside.Length > 0 && within.Average(i => unshut[i] - shut[i]) > LeastUse
               let usual = within.Average(Usual) * beside.Sum(i => read[i]) / beside.Sum(Usual)
               select new TestedSection(
                   during, valves, usual - within.Average(i => read[i]), usual * within.Average(i => 1 - (shut[i] / unshut[i]))),
        ];

        bool IsCalm(long time) => !tests.Any(test => test.Holds(time));

        // The inflow at the same time on other days, or else the model's. A model's night line is seldom true to the litre.
        double Usual(int instant) =>
            Instants(time => time != times[instant] && (time - times[instant]) % TimeOptions.Day == 0 && IsCalm(time)) is [_, ..] others
                ? others.Average(i => read[i])
                : unshut[instant];

        int[] Instants(Func<long, bool> holds) =>
            [.. Enumerable.Range(0, times.Length).Where(i => holds(times[i]) && double.IsFinite(read[i] + shut[i] + unshut[i]))];

        Matrix Modelled(NominalRun run) =>
            (record with { Model = run, Residuals = new Matrix(record.Residuals.Rows, record.Residuals.Columns) }).Inflows(context)!;

        double[] Totals(Matrix inflows) =>
            [.. Enumerable.Range(0, inflows.Rows).Select(i => inflows[i].ToArray().Where((_, zone) => context.Zones.IsClosed[zone]).Sum())];
    }
}
