using System.Numerics.Tensors;
using LeakLoc.Inference;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Placement;

/// <summary>What the planned day's readings would say of the leak's place, as sensors are added one by one.</summary>
/// <remarks>
/// A sensor has a row for each time of the rehearsal. The rows' signatures and their covariance come from running the
/// <see cref="PossibleNetworks"/>. Taking a sensor whitens its rows, and conditions all the others on them.
/// </remarks>
internal sealed class NightForecast
{
    private readonly AreaForecast _area;
    private readonly PosteriorSample _places;
    private readonly FitPass _pass;
    private readonly int _times;
    private readonly Matrix _covariance;
    private readonly Matrix _signatures;
    private Matrix _taken;

    /// <param name="pass">The search so far.</param>
    /// <param name="networks">The networks that fit it.</param>
    /// <param name="places">Where the leak may be.</param>
    /// <param name="rehearsal">The day.</param>
    /// <param name="counts">For each of its times, how many independent readings it stands for.</param>
    /// <param name="sites">The junctions at which loggers may stand.</param>
    public NightForecast(FitPass pass, PossibleNetworks networks, PosteriorSample places, Rehearsal rehearsal, double[] counts, int[] sites)
    {
        (_pass, _places, _times) = (pass, places, counts.Length);
        var context = rehearsal.Context;
        int[] staying = [.. Enumerable.Range(0, context.Layout.Count)
            .Where(sensor => !SensorLayout.IsPortable(context.Network, context.Layout.Sensors[sensor]))];
        Staying = staying.Length;
        var both = rehearsal.Readings([networks.Likeliest, networks.WithoutLeak], staying, sites);
        _signatures = Departures(networks.WithLeaks, [.. both[1]]);
        for (int row = 0; row < _signatures.Rows; row++)
        {
            TensorPrimitives.Divide(_signatures[row], places.Flows, _signatures[row]);
        }

        _covariance = Departures(networks.WithErrors, [.. both[0]]).TimesOwnTranspose().Scale(1.0 / networks.WithErrors.Length);
        var noise = Departures(networks.WithNoise, [.. both[0]]).TimesOwnTranspose().Scale(1.0 / networks.WithNoise.Length);
        var errors = pass.Sizes.ToErrorModel(context.Errors);
        double offset = double.Hypot(pass.Sizes[ErrorSources.SensorOffset], pass.Sizes[ErrorSources.SiteElevation]);
        for (int row = 0; row < _covariance.Rows; row++)
        {
            var (sensor, time) = Math.DivRem(row, _times);
            for (int other = time; other < _covariance.Rows; other += _times)
            {
                _covariance[row, other] += noise[row, other] / counts[time];
            }

            for (int other = row - time; other < row - time + _times && sensor >= Staying; other++)
            {
                _covariance[row, other] += offset * offset;
            }

            var instrument = sensor < Staying ? context.Layout.Sensors[staying[sensor]] : SensorKind.Pressure.At("");
            _covariance[row, row] += errors.VarianceOf(instrument, double.IsNaN(both[0, row]) ? 0 : Math.Abs(both[0, row])) / counts[time];
        }

        _taken = new Matrix(0, places.Count);
        _area = AreaForecast.OfFlows(places, context.Options.Confidence, _covariance.Rows);

        // By row and scenario. A sensor that has no water says nothing.
        Matrix Departures(Scenario[] scenarios, double[] from)
        {
            var values = rehearsal.Readings(scenarios, staying, sites);
            return Matrix.OfRows(
                [.. from.Select((origin, row) =>
                    Array.ConvertAll(values.Column(row), value => double.IsNaN(value - origin) ? 0 : value - origin))], scenarios.Length);
        }
    }

    /// <summary>How many sensors stay where they are. They come first, and the sites follow.</summary>
    public int Staying { get; }

    /// <summary>
    /// The share of the search area that is expected to be left with the sensors so far, and with one more if it is named.
    /// </summary>
    public double ShareLeft(int? sensor = null)
    {
        var rows = sensor is { } added ? With(Factor(added).Whiten(_signatures.Block(added * _times, 0, _times, _places.Count))) : _taken;
        double effect = _places.Flows.Select((flow, place) => flow * flow * rows.Column(place).Sum(value => value * value)).Median();
        var both = new Matrix(rows.Rows, 2 * rows.Columns);
        rows.CopyInto(both, 0);
        rows.CopyInto(both, 0, rows.Columns);
        return _area.ShareLeft(both.Scale(1 / Math.Sqrt(_pass.Prior.Overdispersion * Overdispersion.OfSignatures(_pass.Sizes, effect))));
    }

    public void Take(int sensor)
    {
        var factor = Factor(sensor);
        var rows = factor.Whiten(_signatures.Block(sensor * _times, 0, _times, _places.Count));
        var overlaps = factor.Whiten(_covariance.Block(sensor * _times, 0, _times, _covariance.Columns));
        _signatures.AddTransposedProduct(-1, overlaps, rows);
        _covariance.AddTransposedProduct(-1, overlaps, overlaps);
        _taken = With(rows);
    }

    private Cholesky Factor(int sensor) => new(_covariance.Block(sensor * _times, sensor * _times, _times, _times).Copy());

    private Matrix With(Matrix rows)
    {
        var all = new Matrix(_taken.Rows + rows.Rows, rows.Columns);
        _taken.CopyInto(all, 0);
        rows.CopyInto(all, _taken.Rows);
        return all;
    }
}
