using LeakLoc.Hydraulics;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Sensitivity;

/// <summary>Averages one case's residuals over steps.</summary>
/// <remarks>
/// Residuals are averaged, not readings: each reading meets the model at its own time first, so demands that change within a step and
/// gaps cost nothing. A step in which a pump switches or people do something is split there. One instant of each step then stands for it.
/// </remarks>
internal sealed class Averaging
{
    // A logger that has come off its tapping reads less than the first of these pressures, in m, where the model has more than the second.
    private const double VentedPressure = 0.3;
    private const double ServicePressure = 5;

    // A sensor on a clock of its own always has a few readings between a pump's last state and its next. They are no fault to report.
    private const double UsualUnsureShare = 0.2;

    private readonly InstrumentedNetwork _context;
    private readonly ReadingGrid _grid;
    private readonly NominalRun _model;
    private readonly int[] _stepOf;

    /// <param name="context">The network and sensors.</param>
    /// <param name="simulated">The case. Live readings have steps that end on the hour.</param>
    /// <param name="step">In seconds.</param>
    /// <param name="splitByStatus">Whether a step in which a link switches is split.</param>
    public Averaging(InstrumentedNetwork context, SimulatedCase simulated, long step, bool splitByStatus = true)
    {
        (_context, _grid, _model) = (context, simulated.Grid, simulated.Model);
        var timeline = _model.Timeline;
        var steps = new List<List<int>>();
        for (int instant = 0, firstOfStep = 0; instant < timeline.Count; instant++)
        {
            firstOfStep = instant > 0 && StepOf(instant) != StepOf(instant - 1) ? steps.Count : firstOfStep;
            if (simulated.Conditions.Unsure[instant])
            {
                continue;
            }

            string phase = timeline.PhaseOf(instant);
            int same = steps.FindIndex(firstOfStep, members =>
                !splitByStatus
                    || (timeline.States(members[0]).SequenceEqual(timeline.States(instant)) && timeline.PhaseOf(members[0]) == phase));
            if (same < 0)
            {
                steps.Add([]);
            }

            steps[same < 0 ? ^1 : same].Add(instant);
        }

        Members = [.. steps.OrderBy(MostTypical).Select(members => members.ToArray())];
        Instants = [.. Members.Select(MostTypical)];
        _stepOf = new int[timeline.Count];
        Array.Fill(_stepOf, -1);
        foreach (var (index, members) in Members.Index())
        {
            Array.ForEach(members, member => _stepOf[member] = index);
        }

        long StepOf(int instant) => (timeline.Times[instant] + (_grid.IsLive ? step - 1 : 0)) / step;

        // The member whose demand is nearest the mean, and among equals the middle one.
        int MostTypical(IReadOnlyList<int> members)
        {
            double mean = members.Average(member => simulated.AsWritten.Demand[member]);
            double middle = members.Average();
            return members.MinBy(member => (Math.Abs(simulated.AsWritten.Demand[member] - mean), Math.Abs(member - middle)));
        }
    }

    /// <summary>The instants of the grid in each step.</summary>
    public int[][] Members { get; }

    /// <summary>The instants of the grid that stand for the steps.</summary>
    public int[] Instants { get; }

    /// <summary>For each compared sensor, how many live readings <see cref="Average"/> has left out as those of the open air.</summary>
    public int[] Vented => field ??= new int[_context.Layout.Count];

    /// <summary>By step and compared sensor, the mean residual and the readings in it; and how many found no model to meet.</summary>
    /// <param name="areResiduals">Whether the model has been subtracted already.</param>
    /// <param name="byMedian">Whether medians stand for the means, for readings that have not been screened for spikes.</param>
    public (Matrix Residuals, Matrix Counts, int[] Unmet) Average(bool areResiduals, bool byMedian = false)
    {
        var layout = _context.Layout;
        Matrix means = new Matrix(Instants.Length, layout.Count).Fill(double.NaN), counts = new(Instants.Length, layout.Count);
        int[] unmet = new int[layout.Count];
        List<double>[] gathered = [.. Instants.Select(_ => new List<double>())];
        foreach (var (column, sensor) in layout.Compared.Index())
        {
            int[] instants = _grid.InstantsOf(sensor);
            var values = _grid.Series[sensor].Values;
            bool isMeter = layout.StatusSensors.Contains(sensor);
            bool mayBeVented = _grid.IsLive && !areResiduals && layout.All[sensor].Kind == SensorKind.Pressure;
            int unsure = 0;
            for (int i = 0; i < instants.Length; i++)
            {
                double predicted = _model.Predicted[instants[i], column];
                if (_stepOf[instants[i]] < 0)
                {
                    unsure++;
                }
                else if (double.IsNaN(predicted))
                {
                    unmet[column]++;
                }
                else if (mayBeVented && Math.Abs(values[i]) < VentedPressure && predicted > ServicePressure)
                {
                    Vented[column] += i % _grid.Parts[sensor] == 0 ? 1 : 0;
                }
                else if (!isMeter || _model.Timeline.StateOf(instants[i], layout.Elements[sensor]) != Override.Closed)
                {
                    gathered[_stepOf[instants[i]]].Add(areResiduals ? values[i] : values[i] - predicted);
                }
            }

            unmet[column] = (unmet[column] + (unsure > UsualUnsureShare * instants.Length ? unsure : 0)) / _grid.Parts[sensor];
            foreach (var (step, residuals) in gathered.Index().Where(each => each.Item.Count > 0))
            {
                // The parts of a mean only meet it together.
                means[step, column] = byMedian && _grid.Parts[sensor] == 1 ? residuals.Median() : residuals.Average();
                counts[step, column] = (double)residuals.Count / _grid.Parts[sensor];
                residuals.Clear();
            }
        }

        return (means, counts, unmet);
    }
}
