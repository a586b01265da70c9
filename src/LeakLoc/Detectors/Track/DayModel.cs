using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors.Track;

/// <summary>The signatures and random errors of an ordinary day, from the model linearized over a few recent ones. Immutable.</summary>
/// <remarks>
/// A day is the means of <see cref="TrackedStep.Values"/> over each of its parts, one part after another. Those values have each zone's
/// demand following its inflow, so a response v of the sensors becomes (v − J·x, x): x is its net inflow into each zone, and J the
/// response to a unit of flow in that zone's demand.
/// </remarks>
internal sealed class DayModel
{
    // The season may move a zone's demand by this share, and an hour's may be this far from that of the days before.
    private const double SeasonalShare = 0.3;
    private const double HourlyShare = 0.03;

    // A followed zone's meters add up exactly. This share of their noise is put back, so that the covariance has an inverse.
    private const double MeterNugget = 0.02;

    /// <param name="context">The network and sensors.</param>
    /// <param name="points">What may happen.</param>
    /// <param name="groups">The recent days, grouped by the part of the day.</param>
    /// <param name="point">The calibrated model, with the leaks that are known.</param>
    /// <param name="usualRoots">The root of the pressure at which a leak's size is its flow; null for that of these days.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="cancellation">Stops the work.</param>
    public DayModel(SearchContext context, EventPoints points, InstantGroups groups, FitPoint point, double[]? usualRoots,
        int threads, CancellationToken cancellation)
    {
        using var linearization = new Linearization(context, groups, point, threads, cancellation);
        var table = new SignatureTable(linearization, threads: 1);
        var model = new LinearModel(linearization, table, new Belief(point), threads);
        (Parts, Width) = (groups.Count, groups.Sensors + context.Zones.Count);
        SignatureError = Overdispersion.OfSignatures(point.Sizes, effect: 1);
        Roots = linearization.MeanRoots;
        UsualRoots = usualRoots ?? Roots;

        var zones = DemandShape.Zones.Loadings(linearization.Responses);
        var following = Following(context, groups, zones, linearization.Responses.Present);
        var columns = (following * table.Linear.Throughout).Transposed();
        Signatures = new Matrix(points.Count, Size);
        for (int i = 0; i < points.Count; i++)
        {
            var (start, end) = table.Catalog.EndsOf(points.Hypotheses[i]);
            double scale = points.CauseOf(i) == Cause.Leak ? points.Blend(i, FlowPerSize, context.Columns) : 1;
            Dense.AddScaled(Signatures[i], scale * (1 - points.Positions[i]), columns[start]);
            Dense.AddScaled(Signatures[i], scale * points.Positions[i], columns[end]);
        }

        Outflows = (following * linearization.Responses.Leak).Transposed();
        for (int junction = 0; junction < context.Prepared.JunctionCount; junction++)
        {
            Dense.Scale(Outflows[junction], FlowPerSize(junction));
        }

        ZoneResponses = zones;
        var seasons = following * zones;
        var random = model.Observations.Covariance(point.Sizes, term => ErrorSources.All[term.Source].Persistence <= Persistence.Day);
        Covariance = Followed(context, following, random, Parts).AddProduct(SeasonalShare * SeasonalShare, seasons, seasons.Transposed());

        int[] hours = [.. groups.Clock.Times.Select(time => (int)((time - 1) % TimeOptions.Day / TimeOptions.Hour))];
        Matrix[] ofSteps = [.. hours.Select((_, instant) =>
        {
            int part = groups.GroupOf[instant];
            var own = following.Block(part * Width, 0, Width, following.Columns).Transposed()
                .RowsAt([.. Enumerable.Range(0, groups.Sensors).Select(sensor => groups.Row(sensor, instant))]).Transposed();
            var season = seasons.Block(part * Width, 0, Width, seasons.Columns);
            var covariance = linearization.RandomErrorsAt(instant).Covariance(point.Sizes);
            for (int sensor = 0; sensor < groups.Sensors; sensor++)
            {
                covariance[sensor, sensor] = groups.Weight(sensor, instant) > 0 ? covariance[sensor, sensor] : 0;
            }

            return Followed(context, own, covariance, 1)
                .AddProduct(HourlyShare * HourlyShare, season, season.Transposed());
        })];
        StepCovariances = [.. Enumerable.Range(0, 24).Select(hour =>
        {
            int reach = Math.Max(hours.Min(other => HoursApart(other, hour)), 1);
            var near = ofSteps.Where((_, instant) => HoursApart(hours[instant], hour) <= reach).ToList();
            return near.Aggregate(new Matrix(Width, Width), (sum, each) => sum.AddScaled(1.0 / near.Count, each));
        })];
    }

    public int Parts { get; }

    /// <summary>The number of values in a step.</summary>
    public int Width { get; }

    public int Size => Parts * Width;

    /// <summary>The mean root of the pressure at each leak column on these days.</summary>
    public double[] Roots { get; }

    public double[] UsualRoots { get; }

    /// <summary>The <see cref="Overdispersion.OfSignatures"/> of an effect whose χ² is 1.</summary>
    public double SignatureError { get; }

    /// <summary>By point, the effect on a day per unit of size.</summary>
    public Matrix Signatures { get; }

    /// <summary>By junction, the effect of a unit of <see cref="JunctionOutflow.Flow"/>.</summary>
    public Matrix Outflows { get; }

    /// <summary>By sensor and part in turn, the response to the logarithm of each zone's demand.</summary>
    public Matrix ZoneResponses { get; }

    /// <summary>Of a day's random errors.</summary>
    public Matrix Covariance { get; }

    /// <summary>For each hour of the day, of one step's random errors.</summary>
    public Matrix[] StepCovariances { get; }

    /// <summary>The hours between two on the clock's face.</summary>
    public static int HoursApart(int one, int other) => Math.Min(Math.Abs(one - other), 24 - Math.Abs(one - other));

    /// <summary>The mean flow on these days of a leak of unit size at a junction.</summary>
    public double FlowPerSize(int junction) => Roots[junction] / UsualRoots[junction];

    /// <summary>What some leaks in the model take off a day.</summary>
    public double[] EffectOf(JunctionOutflow[] leaks)
    {
        double[] effect = new double[Size];
        foreach (var (junction, flow) in leaks)
        {
            Dense.AddScaled(effect, flow, Outflows[junction]);
        }

        return effect;
    }

    // The matrix that turns observations into a day.
    private Matrix Following(SearchContext context, InstantGroups groups, Matrix zones, double[] present)
    {
        var following = new Matrix(Size, groups.Weights.Rows);
        for (int part = 0; part < Parts; part++)
        {
            int[] rows = [.. Enumerable.Range(0, groups.Sensors).Select(sensor => (sensor * Parts) + part)];
            foreach (var (sensor, row) in rows.Index().Where(each => present[each.Item] > 0))
            {
                following[(part * Width) + sensor, row] = 1;
            }

            foreach (int zone in Enumerable.Range(0, context.Zones.Count).Where(zone => context.Zones.IsClosed[zone]))
            {
                var inflow = following[(part * Width) + groups.Sensors + zone];
                foreach (var (meter, sign) in context.Zones.Meters[zone])
                {
                    if (Array.IndexOf(context.Layout.Compared, meter) is >= 0 and int sensor && present[rows[sensor]] > 0)
                    {
                        inflow[rows[sensor]] = sign;
                    }
                }

                double demand = Dense.Dot(inflow, zones.Column(zone));
                for (int sensor = 0; sensor < rows.Length && demand > 0; sensor++)
                {
                    Dense.AddScaled(following[(part * Width) + sensor], -zones[rows[sensor], zone] / demand, inflow);
                }
            }
        }

        return following;
    }

    private Matrix Followed(SearchContext context, Matrix following, Matrix covariance, int parts)
    {
        var followed = following * covariance * following.Transposed();
        for (int row = 0; row < followed.Rows; row++)
        {
            var (part, sensor) = Math.DivRem(row, Width);
            bool isMeter = sensor < context.Layout.Count && context.Layout.Sensors[sensor].Kind == SensorKind.Flow;
            followed[row, row] += isMeter ? MeterNugget * covariance[(sensor * parts) + part, (sensor * parts) + part] : 0;

            // A value that no sensor gives counts for nothing.
            followed[row, row] = followed[row, row] > 0 ? followed[row, row] * (1 + 1e-9) : 1;
        }

        return followed;
    }
}
