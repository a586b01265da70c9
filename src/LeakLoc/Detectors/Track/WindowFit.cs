using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Track;

/// <summary>Fits the sizes of some events to a window of days, and says what any further one would add. Threads may share it.</summary>
/// <remarks>
/// Day d is y(d) = Σ size(d)·signature + error(d). The whitened errors are taken to be independent between sensors, and to have one
/// covariance T between days: each day's own error; a level that holds throughout and wanders; a part in proportion to the demand; and,
/// for each event, an error of its signature in proportion to its size. So a term with signature s and course φ has the slope
/// sᵀ·Yᵀ·T⁻¹·φ, and two terms have the product (sᵀs′)·(φᵀT⁻¹φ′).
/// </remarks>
internal sealed class WindowFit
{
    // Variances, with a day's own error as the unit: of the level, of its wandering in a day, and per squared share of the demand.
    private const double LevelVariance = 1e4;
    private const double WanderPerDay = 0.02;
    private const double DemandVariance = 100;

    // The variance of a signature's error in any one direction, as a share of its squared length. A link's is only a tangent.
    private const double SignatureError = 2e-4;
    private const double TangentError = 2e-3;

    // The same on one day, for what the model did not hold on that day and only its mean linear signature accounts for.
    private const double UnmodelledError = 8e-3;

    // A day whose χ² is this many times both its neighbours' holds something that passed, and counts for less.
    private const double Wild = 2.5;

    private readonly DayWindow _window;
    private readonly int[] _days;
    private readonly Cholesky _between;
    private readonly Matrix _whitened;
    private readonly double _square;
    private readonly ConcurrentDictionary<int, (double[] WithPoints, double[] WithDays)> _products = [];

    public WindowFit(DayWindow window, EventPoints points, IReadOnlyList<TrackedEvent> events)
    {
        _window = window;
        _days = [.. window.Days.Select(day => day.Number)];
        var values = Matrix.OfRows(window.Whitened, window.Model.Size);

        var between = new Matrix(_days.Length, _days.Length);
        double[] own = OwnVariances(values, events);
        for (int i = 0; i < _days.Length; i++)
        {
            for (int j = 0; j < _days.Length; j++)
            {
                between[i, j] = (i == j ? own[i] + (UnmodelledError * Unmodelled(i, points, events)) : 0) + LevelVariance
                    + (WanderPerDay * (Math.Min(_days[i], _days[j]) - _days[0]));
            }
        }

        double demand = window.Days.Average(day => day.Demand);
        between.AddOuterProduct(DemandVariance, [.. window.Days.Select(day => demand > 0 ? (day.Demand / demand) - 1 : 0)]);
        foreach (var each in events)
        {
            bool isTangent = points.Hypotheses[each.Point].Kind.NeedsSimulation;
            between.AddOuterProduct((isTangent ? TangentError : SignatureError) * window.Squares[each.Point], Along(each.SizeOn));
        }

        _between = new Cholesky(between);
        _whitened = _between.Whiten(values);
        _square = _whitened.Dot(_whitened);
    }

    /// <summary>A function of the day at each day of the window.</summary>
    public double[] Along(Func<int, double> course) => Array.ConvertAll(_days, course.Invoke);

    /// <summary>The fit of some events. Terms that began too near the window's start keep their values.</summary>
    public Solution Solve(IReadOnlyList<TrackedEvent> events, int freeFrom) => new(this, events, freeFrom);

    /// <summary>What the days say of an event's course at every point, with the other events refitted.</summary>
    /// <returns>The scan, and the size that is its unit; null if the event is much the same all through the window.</returns>
    public (PointScan Scan, double Largest)? ScanBeside(TrackedEvent happened, IEnumerable<TrackedEvent> events, int freeFrom)
    {
        double[] course = Along(happened.SizeOn);
        double largest = course.MaxBy(Math.Abs);
        if (largest == 0 || course.Max() - course.Min() < Math.Abs(largest) / 4)
        {
            return null;
        }

        Dense.Scale(course, 1 / largest);
        return (Solve([.. events.Where(other => other != happened)], freeFrom).Scan(course), largest);
    }

    // The squared length of the leaks' effect on a day, less that of the leaks which the model had then.
    private double Unmodelled(int index, EventPoints points, IReadOnlyList<TrackedEvent> events)
    {
        double[] effect = [.. _window.Modelled[index]];
        foreach (var each in events.Where(each => points.CauseOf(each.Point) == Cause.Leak))
        {
            Dense.AddScaled(effect, -each.SizeOn(_days[index]), _window.Signatures[each.Point]);
        }

        return Dense.Dot(effect, effect);
    }

    private double[] OwnVariances(Matrix values, IReadOnlyList<TrackedEvent> events)
    {
        var left = values.Copy();
        for (int i = 0; i < _days.Length; i++)
        {
            foreach (var each in events)
            {
                Dense.AddScaled(left[i], -each.SizeOn(_days[i]), _window.Signatures[each.Point]);
            }
        }

        return [.. _days.Select((_, i) => i == 0 || i == _days.Length - 1 ? 1
            : Math.Min(Apart(i, i - 1), Apart(i, i + 1)) / Apart(i - 1, i + 1) is > Wild and var ratio ? ratio * ratio : 1)];

        double Apart(int one, int other) =>
            Dense.Dot(left[one], left[one]) + Dense.Dot(left[other], left[other]) - (2 * Dense.Dot(left[one], left[other])) + 1;
    }

    // A point's signature times every point's, and times each whitened day.
    private (double[] WithPoints, double[] WithDays) ProductsOf(int point) =>
        _products.GetOrAdd(point, own => (_window.Signatures.Times(_window.Signatures[own]), _whitened.Times(_window.Signatures[own])));

    /// <summary>The posterior of the free terms of some events, and the residuals that they leave.</summary>
    /// <remarks>Those are Y − Σ size·signatureᵀ, and are never formed.</remarks>
    internal sealed class Solution
    {
        private readonly WindowFit _fit;
        private readonly double[][] _products;
        private readonly List<(int Event, CourseTerm Term, double[] Course)> _free = [];
        private readonly Matrix _covariance;
        private readonly int[] _points;
        private readonly double[][] _sizes;
        private readonly double[] _values;

        public Solution(WindowFit fit, IReadOnlyList<TrackedEvent> events, int freeFrom)
        {
            _fit = fit;
            _points = [.. events.Select(each => each.Point)];
            _products = Array.ConvertAll(_points, point => fit.ProductsOf(point).WithPoints);
            _sizes = new double[events.Count][];
            foreach (var (index, each) in events.Index())
            {
                // A step that no day follows yet keeps the size that its first hours gave.
                var terms = each.Terms.ToLookup(term =>
                    term.Course.From >= freeFrom && term.Spread > 0 && term.Course.From < fit._days[^1] + 1);
                _free.AddRange(terms[true].Select(term => (index, term, Whiten(day => each.RunningOn(day) * term.Course.On(day)))));
                CourseTerm[] held = [.. terms[false]];
                _sizes[index] = Whiten(day => each.RunningOn(day) * held.Sum(term => term.Value * term.Course.On(day)));
            }

            var precision = new Matrix(_free.Count, _free.Count);
            double[] slopes = new double[_free.Count];
            foreach (var (i, (index, term, course)) in _free.Index())
            {
                slopes[i] = Dense.Dot(course, LeftAlong(index));
                for (int j = 0; j <= i; j++)
                {
                    precision[i, j] = precision[j, i] = _products[_free[j].Event][events[index].Point] * Dense.Dot(course, _free[j].Course);
                }

                precision[i, i] = (precision[i, i] * (1 + 1e-9)) + (1 / (term.Spread * term.Spread));
            }

            _covariance = new Cholesky(precision).Inverse();
            _values = _covariance.Times(slopes);
            foreach (var (i, term) in _free.Index())
            {
                Dense.AddScaled(_sizes[term.Event], _values[i], term.Course);
            }

            double[] Whiten(Func<int, double> course) => fit._between.Whiten(fit.Along(course));
        }

        /// <summary>The χ² of the residuals and of the free terms.</summary>
        public double Misfit => _fit._square
            - _sizes.Select((size, i) => Dense.Dot(size, _fit.ProductsOf(_points[i]).WithDays) + Dense.Dot(size, LeftAlong(i))).Sum()
            + _free.Select((each, i) => Math.Pow(_values[i] / each.Term.Spread, 2)).Sum();

        /// <summary>Gives the terms their fitted values.</summary>
        public void Adopt()
        {
            foreach (var (i, each) in _free.Index())
            {
                each.Term.Value = _values[i];
            }
        }

        /// <summary>
        /// For an event with some course, at every point, the slope and precision of its size with these events refitted.
        /// </summary>
        [MethodImpl(Kernel.Hot)]
        public PointScan Scan(double[] course)
        {
            double[] whitened = _fit._between.Whiten(course);
            double[] along = _fit._whitened.TransposedTimes(whitened);
            foreach (var (point, size) in _points.Zip(_sizes))
            {
                Dense.AddScaled(along, -Dense.Dot(size, whitened), _fit._window.Signatures[point]);
            }

            double[] slopes = _fit._window.Signatures.Times(along);
            double[] precisions = new double[slopes.Length];
            Dense.AddScaled(precisions, Dense.Dot(whitened, whitened), _fit._window.Squares);

            // The Schur complement, with the terms of each event gathered first.
            double[] overlaps = [.. _free.Select(term => Dense.Dot(whitened, term.Course))];
            var taken = new Matrix(_products.Length, _products.Length);
            for (int i = 0; i < overlaps.Length; i++)
            {
                for (int j = 0; j < overlaps.Length; j++)
                {
                    taken[_free[i].Event, _free[j].Event] += overlaps[i] * _covariance[i, j] * overlaps[j];
                }
            }

            for (int one = 0; one < _products.Length; one++)
            {
                for (int other = 0; other <= one; other++)
                {
                    Dense.AddProduct(precisions, (one == other ? -1 : -2) * taken[one, other], _products[one], _products[other]);
                }
            }

            return new PointScan(slopes, precisions, _fit._window.Model.SignatureError)
            {
                Misfit = (Dense.Dot(along, along) / Dense.Dot(whitened, whitened)) - along.Length,
                Others = _products.Length,
            };
        }

        // Each day's residuals times one event's signature.
        private double[] LeftAlong(int index)
        {
            double[] left = [.. _fit.ProductsOf(_points[index]).WithDays];
            for (int other = 0; other < _sizes.Length; other++)
            {
                Dense.AddScaled(left, -_products[other][_points[index]], _sizes[other]);
            }

            return left;
        }
    }
}
