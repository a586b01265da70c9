using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>Averages one case's residuals over steps.</summary>
/// <remarks>
/// Residuals are averaged, not readings: each reading meets the model at its own time first, so demands that change within a step and
/// gaps cost nothing. A step in which a pump switches is split by pump state. One instant of each step then stands for it.
/// </remarks>
internal sealed class Averaging
{
    private readonly SearchContext _context;
    private readonly ReadingGrid _grid;
    private readonly NominalRun _raw;
    private readonly long _step;
    private readonly int[] _groupOf;

    public Averaging(SearchContext context, ReadingGrid grid, NominalRun raw, long step)
    {
        (_context, _grid, _raw, _step) = (context, grid, raw, step);
        var timeline = raw.Timeline;
        var groups = new List<List<int>>();
        for (int instant = 0, firstOfStep = 0; instant < timeline.Count; instant++)
        {
            firstOfStep = instant > 0 && timeline.Times[instant] / step != timeline.Times[instant - 1] / step ? groups.Count : firstOfStep;
            if (grid.Unsure[instant])
            {
                continue;
            }

            int group = groups.FindIndex(firstOfStep, members => timeline.States(members[0]).SequenceEqual(timeline.States(instant)));
            if (group < 0)
            {
                groups.Add([]);
            }

            groups[group < 0 ? ^1 : group].Add(instant);
        }

        var ordered = groups.Select(members => (Members: members, Instant: MostTypical(members))).OrderBy(group => group.Instant).ToList();
        Instants = [.. ordered.Select(group => group.Instant)];
        _groupOf = new int[timeline.Count];
        Array.Fill(_groupOf, -1);
        for (int group = 0; group < ordered.Count; group++)
        {
            ordered[group].Members.ForEach(member => _groupOf[member] = group);
        }
    }

    /// <summary>The instants of the grid that stand for the steps.</summary>
    public int[] Instants { get; }

    /// <summary>How many readings found the model without an answer, by compared sensor. <see cref="Average"/> counts them.</summary>
    public Dictionary<int, int> Unmet { get; } = [];

    /// <param name="readings">The case.</param>
    /// <param name="areResiduals">Whether the model has been subtracted already.</param>
    /// <param name="model">The model at <see cref="Instants"/>.</param>
    public Record Average(ReadingCase readings, bool areResiduals, NominalRun model)
    {
        var layout = _context.Layout;
        Matrix sums = new(Instants.Length, layout.Count), counts = new(Instants.Length, layout.Count);
        for (int sensor = 0; sensor < layout.Count; sensor++)
        {
            var series = readings.Series[layout.Compared[sensor]];
            int meter = Array.IndexOf(layout.Meters, layout.Compared[sensor]);
            int[] instants = _grid.InstantsOf(series);
            var values = series.Values;
            for (int i = 0; i < instants.Length; i++)
            {
                int instant = instants[i], group = _groupOf[instant];
                double predicted = _raw.Predicted[instant, sensor];
                if (group < 0 || double.IsNaN(predicted) || double.IsNaN(model.Predicted[group, sensor]))
                {
                    Unmet[sensor] = Unmet.GetValueOrDefault(sensor) + 1;
                }
                else if (meter < 0 || _raw.Timeline.States(instant)[meter] != Override.Closed)
                {
                    sums[group, sensor] += areResiduals ? values[i] : values[i] - predicted;
                    counts[group, sensor]++;
                }
            }

            for (int group = 0; group < Instants.Length; group++)
            {
                sums[group, sensor] /= counts[group, sensor];
            }
        }

        return new Record(readings.Name, model, sums, counts) { Step = _step };
    }

    // The member whose demand is nearest the mean, and among equals the middle one.
    private int MostTypical(List<int> members)
    {
        double mean = members.Average(member => _raw.Demand[member]), middle = members.Average();
        return members.Count == 1 ? members[0] : members.MinBy(member => (Math.Abs(_raw.Demand[member] - mean), Math.Abs(member - middle)));
    }
}
