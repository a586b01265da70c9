using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>A point where a leak may be: a place by its index, and for a pipe the share of the way along it.</summary>
internal readonly record struct LeakPoint(int Place, double Position = 0.5);

/// <summary>
/// How some sensors' mean readings over groups of instants respond to leaks and to errors. Sensor s has the rows from s · Groups on.
/// </summary>
/// <remarks>Each error has a column, scaled to one standard deviation, so that a covariance is the product of two rows.</remarks>
internal sealed class Observations
{
    // An unmeasured tank's level at the first reading is uncertain by this share of its range.
    private const double FirstLevelShare = 0.1;

    // A sweep holds each of its sensors' responses to the whole network, which this bounds.
    private const int MostSensorsPerSweep = 512;

    private readonly Watch _watch;
    private readonly LeakPoint[] _points;
    private readonly int[][] _groups;
    private readonly int[] _groupOf;
    private readonly int[] _dayOf;
    private readonly bool _withErrors;

    /// <param name="watch">The network and its period.</param>
    /// <param name="sensors">Sensors that give residuals.</param>
    /// <param name="points">The leaks.</param>
    /// <param name="mostGroups">How finely the period is resolved.</param>
    /// <param name="withErrors">Whether the responses to errors are wanted too.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Observations(Watch watch, Sensor[] sensors, LeakPoint[] points, int mostGroups, bool withErrors, CancellationToken cancellation)
    {
        (_watch, Sensors, _points, _groups, _withErrors) = (watch, sensors, points, watch.Groups(mostGroups), withErrors);
        _groupOf = [.. watch.Times.Select((_, instant) => Array.FindIndex(_groups, group => group.Contains(instant)))];
        long[] days = [.. watch.Times.Select(time => (time + Network.Times.StartClock) / TimeOptions.Day)];
        _dayOf = [.. days.Select(day => days.Distinct().Count(other => other < day))];

        int rows = sensors.Length * Groups, errorRows = withErrors ? rows : 0, imposed = watch.Context.Layout.Imposed.Length;
        Leak = new Matrix(rows, points.Length);
        Lasting = new Matrix(errorRows, Network.JunctionCount + Network.Links.Length + imposed);
        PerRecord = new Matrix(errorRows, watch.Context.Prepared.Tanks.Length + _dayOf[^1] + 1);
        Passing = new Matrix(errorRows, Network.JunctionCount + imposed + 1);
        OwnVariance = new double[errorRows];

        bool simulated = watch.Context.Options.Signatures == SignatureMethod.Perturbation;
        int threads = watch.Context.Threads,
            size = Math.Clamp((sensors.Length + threads - 1) / threads, Math.Min(64, sensors.Length + 1), MostSensorsPerSweep);
        var parts = withErrors || !simulated ? sensors.Chunk(size).ToList() : [];
        SearchContext.ForEach(parts.Count, threads, part =>
            Sweep(parts[part], part * size, withLeaks: !simulated, cancellation), cancellation);
        if (simulated && sensors.Length > 0)
        {
            Simulate(cancellation);
        }
    }

    public Sensor[] Sensors { get; }

    public int Groups => _groups.Length;

    /// <summary>The response per m³/s of mean flow lost at each point.</summary>
    public Matrix Leak { get; }

    /// <summary>The response to the errors that a baseline shares: demand bias, roughness, and the offsets of imposed heads.</summary>
    public Matrix Lasting { get; }

    /// <summary>The response to the errors that all groups of one record share: tanks' first levels, and each day's drift.</summary>
    public Matrix PerRecord { get; }

    /// <summary>The response to the errors of the row's own group: demand noise, noise of imposed heads, and pattern noise.</summary>
    public Matrix Passing { get; }

    /// <summary>The variance of the sensor's own noise in each row.</summary>
    public double[] OwnVariance { get; }

    /// <summary>The size of a sensor's own lasting error.</summary>
    public double OffsetOf(Sensor sensor) => ErrorModel.IsLogger(sensor) ? Errors.SensorOffset ?? 0 : 0;

    private Network Network => _watch.Context.Network;

    private ErrorModel Errors => _watch.Context.Options.Errors;

    private LeakType LeakType => _watch.Context.Options.LeakType ?? LeakType.Orifice;

    private static double Sum(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return sum;
    }

    private int Row(int sensor, int instant) => (sensor * Groups) + _groupOf[instant];

    private double Share(int instant) => 1.0 / _groups[_groupOf[instant]].Length;

    private void Sweep(Sensor[] sensors, int first, bool withLeaks, CancellationToken cancellation)
    {
        var (context, timeline) = _watch.With(sensors);
        var nominal = _withErrors ? NominalRun.Of(context, timeline, cancellation) : null;
        (int Start, int End)[] ends = withLeaks ? [.. _points.Select(point => context.Columns.Of(_watch.Places, point.Place))] : [];
        double[] drive = new double[ends.Length], meanDrive = new double[ends.Length];
        ResponseSweep.Run(context, timeline, Tuning.None, leak: null, _withErrors, sweep =>
        {
            for (int point = 0; point < ends.Length; point++)
            {
                drive[point] = double.Lerp(
                    Drive(context, sweep, ends[point].Start), Drive(context, sweep, ends[point].End), _points[point].Position);
            }

            Dense.AddScaled(meanDrive, 1.0 / timeline.Count, drive);
            Dense.Scale(drive, Share(sweep.Instant));
            for (int sensor = 0; sensor < sensors.Length; sensor++)
            {
                int row = Row(first + sensor, sweep.Instant);
                Span<double> from = sweep.Lasting.Leak[sensor], to = Leak[row];
                for (int point = 0; point < ends.Length; point++)
                {
                    to[point] += drive[point] * double.Lerp(from[ends[point].Start], from[ends[point].End], _points[point].Position);
                }

                if (nominal is not null)
                {
                    AddErrors(sweep, sensor, row);
                    OwnVariance[row] += Math.Pow(Share(sweep.Instant), 2) / _watch.ReadingsPerInstant
                        * Errors.VarianceOf(sensors[sensor], nominal.SizeOf(sweep.Instant, sensor));
                }
            }
        }, cancellation);

        double[] inverse = [.. meanDrive.Select(mean => 1 / mean)];
        for (int row = first * Groups; row < (first + sensors.Length) * Groups && withLeaks; row++)
        {
            Dense.Multiply(Leak[row], inverse);
        }
    }

    // What the leak's flow is in proportion to: for a hole, the root of the pressure.
    private double Drive(SearchContext context, ResponseSweep sweep, int column)
    {
        int junction = LeakType == LeakType.Orifice ? context.Columns.Junction(column) : -1;
        double pressure = junction < 0 ? double.NaN : sweep.Simulator.Head(junction, 0) - context.Prepared.Elevation[junction];
        return Math.Sqrt(pressure > OrificeShape.LeastPressure ? pressure : OrificeShape.LeastPressure);
    }

    // Instants of a group respond alike, so their passing errors average like repeated draws of one.
    private void AddErrors(ResponseSweep sweep, int sensor, int row)
    {
        var (layout, tanks, junctions, links) =
            (_watch.Context.Layout, _watch.Context.Prepared.Tanks, Network.JunctionCount, Network.Links.Length);
        double share = Share(sweep.Instant), perStep = share * Math.Sqrt(share / _watch.StepsPerInstant);
        Dense.AddScaled(Lasting[row][..junctions], share * Errors.DemandBias ?? 0, sweep.Lasting.Demand[sensor]);
        Dense.AddScaled(Lasting[row].Slice(junctions, links), share * Errors.RoughnessBias ?? 0, sweep.Lasting.Roughness[sensor]);
        Dense.AddScaled(Passing[row][..junctions], perStep * Errors.DemandNoise ?? 0, sweep.PassingDemand[sensor]);
        Passing[row][^1] += perStep * Errors.PatternNoise * Sum(sweep.PassingDemand[sensor]) ?? 0;
        PerRecord[row, tanks.Length + _dayOf[sweep.Instant]] += share * Errors.DemandDrift * Sum(sweep.Lasting.Demand[sensor]) ?? 0;
        for (int i = 0; i < tanks.Length; i++)
        {
            var tank = (Tank)Network.Nodes[tanks[i]];
            PerRecord[row, i] += share * FirstLevelShare * (tank.MaxLevel - tank.MinLevel) * sweep.Lasting.FirstLevel[sensor, i];
        }

        for (int i = 0; i < layout.Imposed.Length; i++)
        {
            var imposed = layout.All[layout.Imposed[i]];
            Lasting[row, junctions + links + i] += share * OffsetOf(imposed) * sweep.ImposedHead[sensor, i];
            Passing[row, junctions + i] += share * Math.Sqrt(
                share * Errors.VarianceOf(imposed, 0) / _watch.ReadingsPerInstant) * sweep.ImposedHead[sensor, i];
        }
    }

    private void Simulate(CancellationToken cancellation)
    {
        var (context, timeline) = _watch.With(Sensors);
        var without = LeakRuns.WithoutLeak(context, timeline, Tuning.None, cancellation);
        var places = _watch.Places;
        LeakSpec[] leaks = [.. _points.Select(point =>
            new LeakSpec(places.Kind, places.Indices[point.Place], context.NominalFlow, point.Position, LeakType))];
        LeakRuns.ForEach(context, timeline, Tuning.None, leaks, context.Threads, (point, run) =>
        {
            for (int instant = 0; instant < timeline.Count; instant++)
            {
                for (int sensor = 0; sensor < Sensors.Length; sensor++)
                {
                    double change = (run.Readings[instant, sensor] - without[instant, sensor]) / run.MeanFlow;
                    Leak[Row(sensor, instant), point] += double.IsFinite(change) ? Share(instant) * change : 0;
                }
            }
        }, cancellation);
    }
}
