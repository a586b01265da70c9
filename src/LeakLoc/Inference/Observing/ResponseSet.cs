using System.Collections.Concurrent;
using System.Collections.Immutable;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>How some sensors respond to everything, at one instant or on average over each of some groups of instants.</summary>
/// <remarks>Sensor s has the rows from s · <see cref="Groups"/> on. A row with no reading is zero throughout.</remarks>
internal sealed class ResponseSet
{
    private readonly ConcurrentDictionary<Partition, Matrix> _sums = new(concurrencyLevel: 1, capacity: 4);
    private readonly Scratch? _storage;
    private readonly bool _isMomentary;
    private Matrix? _bySingles;

    /// <param name="context">The network.</param>
    /// <param name="sensors">The compared sensors.</param>
    /// <param name="groups">The rows that each has.</param>
    /// <param name="causes">What there is room for.</param>
    /// <param name="storage">What lends the wide matrices; null for new ones.</param>
    public ResponseSet(SearchContext context, ImmutableArray<Sensor> sensors, int groups, Causes causes, Scratch? storage = null)
    {
        (_storage, _isMomentary) = (storage, causes == Causes.Momentary);
        bool withLeaks = causes == Causes.All;
        (Context, Sensors, Groups) = (context, sensors, groups);
        Leak = WideMatrix(withLeaks ? context.Columns.Count : 0);
        Demand = WideMatrix(context.Prepared.JunctionCount);
        Link = WideMatrix(_isMomentary ? 0 : context.Prepared.LinkCount);
        Input = new Matrix(Rows, context.Layout.Inputs.Length);
        InputNoise = new Matrix(Rows, context.Layout.Boundaries.Length);
        FirstLevel = new Matrix(Rows, context.Prepared.Tanks.Length);
        Pattern = new Matrix(Rows, withLeaks ? context.Zones.Count * DailyHarmonics.Count : 0);
        Sites = new Matrix(Rows, context.Layout.Sites.Length);
        Present = new double[Rows];
        Reading = new double[Rows];
        Size = new double[Rows];
        NoiseShare = new double[Rows];
        DemandShare = new double[Rows];
        Daytime = new double[Rows];
    }

    public enum Causes
    {
        All,

        /// <summary>No leaks and no daily patterns. Choosing where loggers go needs neither.</summary>
        OtherErrors,

        /// <summary>Only what is random from instant to instant.</summary>
        Momentary,
    }

    public SearchContext Context { get; }

    public ImmutableArray<Sensor> Sensors { get; }

    public int Groups { get; }

    public int Rows => Sensors.Length * Groups;

    /// <summary>Per m³/s of mean flow lost at each leak column.</summary>
    public Matrix Leak { get; }

    /// <inheritdoc cref="Responses.Demand"/>
    public Matrix Demand { get; }

    /// <inheritdoc cref="Responses.Link"/>
    public Matrix Link { get; }

    /// <inheritdoc cref="Responses.Input"/>
    public Matrix Input { get; }

    /// <summary>To one standard deviation of each ruling reading's noise.</summary>
    public Matrix InputNoise { get; }

    /// <inheritdoc cref="Responses.FirstLevel"/>
    public Matrix FirstLevel { get; }

    /// <summary>To each zone's <see cref="DailyHarmonics"/> in turn.</summary>
    public Matrix Pattern { get; }

    /// <summary>To an error in the elevation of each site of the portable loggers.</summary>
    public Matrix Sites { get; }

    /// <summary>To one standard deviation of the flow of each draw that people made.</summary>
    public Matrix Withdrawals { get => field ??= new Matrix(Rows, 0); init; }

    /// <summary>1 for a row that has readings.</summary>
    public double[] Present { get; }

    /// <summary>For each sensor, whether any of its rows has.</summary>
    public bool[] IsRead => [.. Present.Chunk(Groups).Select(rows => rows.Sum() > 0)];

    /// <summary>What the model says that the sensor reads.</summary>
    public double[] Reading { get; }

    /// <summary>The size of reading of which a meter's noise is a share.</summary>
    public double[] Size { get; }

    /// <summary>The share of one reading's noise that is left in an instant's mean.</summary>
    public double[] NoiseShare { get; }

    /// <summary>The network's demand over its mean.</summary>
    public double[] DemandShare { get; }

    /// <summary>The demand above the night flow, as a share of the model's demand.</summary>
    public double[] Daytime { get; }

    /// <summary>To the exponent of the pressure in each assumed leak's flow, where the options leave that open.</summary>
    public Matrix LeakExponents { get => field ??= new Matrix(Rows, 0); init; }

    /// <summary>What each of the baseline's events does to the reading; null for none.</summary>
    public Matrix? StandingEffects { get; set; }

    /// <summary>At each leak column, the mean root of the pressure, at which <see cref="Leak"/> has its unit.</summary>
    public double[] MeanRoots { get; init; } = [];

    public ImmutableArray<LatentFactor> Factors { get; init; } = [];

    /// <summary>The unknowns of each permanent error at which these responses are taken, where they are not zero.</summary>
    public ImmutableDictionary<ErrorShape, double[]> Fitted { get; init; } = [];

    public int SensorOf(int row) => row / Groups;

    /// <summary>Zeros, with a row for each of these, which last as long as these do.</summary>
    public Matrix WideMatrix(int columns) => _storage?.Matrix(Rows, columns) ?? new Matrix(Rows, columns);

    /// <summary>The responses to the demands of some groups of junctions, once all have been added.</summary>
    /// <param name="partition">The groups.</param>
    /// <param name="scales">A factor for each, which is the same whenever they are asked for; null for none.</param>
    /// <remarks>Only those to single junctions are lent. Callers keep the others after these responses are gone.</remarks>
    public Matrix Summed(Partition partition, double[]? scales) => _sums.GetOrAdd(partition, each =>
    {
        var sums = each.Sum(Demand, each.IsOfSingles ? _bySingles = _bySingles?.Clear() ?? WideMatrix(each.Count) : null);
        for (int row = 0; row < sums.Rows && scales is not null; row++)
        {
            Dense.Multiply(sums[row], scales);
        }

        return sums;
    });

    /// <summary>Adds a share of one sensor's responses at a sweep's instant to a row.</summary>
    /// <param name="row">The row.</param>
    /// <param name="weight">The share.</param>
    /// <param name="at">The instant.</param>
    /// <param name="sensor">The sensor, among the sweep's.</param>
    public void Add(int row, double weight, SweptInstant at, int sensor)
    {
        var responses = at.Sweep.Persistent;
        Dense.AddScaled(Demand[row], weight, (_isMomentary ? at.Sweep.MomentaryDemand : responses.Demand)[sensor]);
        Dense.AddProduct(InputNoise[row], weight, at.InputNoise, responses.Input[sensor]);
        Present[row] += weight;
        Reading[row] += weight * at.Sweep.Predicted[sensor];
        Size[row] += weight * at.Sizes[sensor];
        NoiseShare[row] += weight / Math.Sqrt(at.Counts[sensor]);
        DemandShare[row] += weight * at.DemandShare;
        Daytime[row] += weight * at.Daytime;
        if (_isMomentary)
        {
            return;
        }

        if (at.Sweep.SiteOf(sensor) is >= 0 and int site)
        {
            Sites[row, site] += weight;
        }

        Dense.AddScaled(Link[row], weight, responses.Link[sensor]);
        Dense.AddScaled(Input[row], weight, responses.Input[sensor]);
        Dense.AddScaled(FirstLevel[row], weight, responses.FirstLevel[sensor]);
    }

    /// <summary>Makes the momentary responses zero again, for the next instant.</summary>
    public void ClearMomentary()
    {
        Demand.Clear();
        InputNoise.Clear();
        Array.ForEach([Present, Reading, Size, NoiseShare, DemandShare, Daytime], Array.Clear);
        _sums.Clear();
    }
}
