using System.Diagnostics.CodeAnalysis;
using LeakLoc.Inference;
using LeakLoc.Numerics;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Detectors.Track;

/// <summary>One whole day of a record.</summary>
/// <param name="Number">The day.</param>
/// <param name="Values">As <see cref="DayModel"/> lays them out.</param>
/// <param name="Leaks">The leaks that the model had.</param>
/// <param name="Demand">The customers' mean demand.</param>
internal sealed record TrackedDay(int Number, double[] Values, JunctionOutflow[] Leaks, double Demand);

/// <summary>
/// The last days of a record and every signature, whitened so that a day's random errors are independent and of unit size.
/// </summary>
/// <remarks>
/// The covariance is the model's, scaled to the changes that were seen from one day to the next. Directions in which those are larger
/// than chance allows get the variance that was seen.
/// </remarks>
internal sealed class DayWindow
{
    /// <summary>The most days that are kept.</summary>
    public const int Length = 84;

    private const int LeastDaysToLearn = 8;

    // Of a restless sensor's variance from step to step, this share is taken to last for a part of the day, and as much for all of it.
    private const double LastingShare = 0.5;

    // A direction's variance must exceed what chance gives the largest by this factor.
    private const double Margin = 1.2;

    // Beyond this the changes from day to day are believed no smaller than the model says.
    private const double LeastScale = 0.7;

    // Signatures whose cosine is above this may be of one leak, placed a little differently.
    private const double Alike = 0.85;

    private readonly List<TrackedDay> _days = [];
    private readonly List<double[]> _whitened = [];
    private readonly List<double[]> _modelled = [];
    private Cholesky _covariance;

    public DayWindow(DayModel model) => Use(model, [], new Matrix(model.Width, model.Width));

    public DayModel Model { get; private set; }

    public IReadOnlyList<TrackedDay> Days => _days;

    /// <summary>Each day's whitened values, with no leak in the model.</summary>
    public IReadOnlyList<double[]> Whitened => _whitened;

    /// <summary>For each day, the whitened effect of the leaks that the model had.</summary>
    public IReadOnlyList<double[]> Modelled => _modelled;

    /// <summary>By point.</summary>
    public Matrix Signatures { get; private set; }

    /// <summary>The squared length of each.</summary>
    public double[] Squares { get; private set; }

    /// <summary>Of the angle between two points' signatures.</summary>
    public double Cosine(int one, int other) =>
        Math.Abs(Dense.Dot(Signatures[one], Signatures[other])) / Math.Sqrt(Squares[one] * Squares[other]);

    public bool AreAlike(int one, int other) => Cosine(one, other) > Alike;

    public void Add(TrackedDay day)
    {
        _days.Add(day);
        Whiten(day);
        Remove(old => old.Number <= day.Number - Length);
    }

    public void Remove(Predicate<TrackedDay> match)
    {
        for (int index; (index = _days.FindIndex(match)) >= 0;)
        {
            _days.RemoveAt(index);
            _whitened.RemoveAt(index);
            _modelled.RemoveAt(index);
        }
    }

    /// <summary>Takes a fresh model, and learns the errors from what some events leave of the days.</summary>
    /// <param name="model">The model.</param>
    /// <param name="events">The events.</param>
    /// <param name="restless">As <see cref="StepErrors.Excess"/>.</param>
    [MemberNotNull(nameof(Model), nameof(Signatures), nameof(Squares), nameof(_covariance))]
    public void Use(DayModel model, IReadOnlyList<TrackedEvent> events, Matrix restless)
    {
        Model = model;
        var expected = model.Covariance.Copy();
        for (int part = 0; part < model.Parts; part++)
        {
            for (int other = 0; other < model.Parts; other++)
            {
                expected.Block(part * model.Width, other * model.Width, model.Width, model.Width)
                    .AddScaled(part == other ? 2 * LastingShare : LastingShare, restless);
            }
        }

        _covariance = new Cholesky(Learnt(expected, Changes(events)));
        Signatures = _covariance.WhitenRows(model.Signatures);
        var signatures = Signatures;
        Squares = [.. Enumerable.Range(0, signatures.Rows).Select(point => Dense.Dot(signatures[point], signatures[point]))];
        _whitened.Clear();
        _modelled.Clear();
        _days.ForEach(Whiten);
    }

    /// <summary>What some events leave of a day, in its own units.</summary>
    public double[] Unexplained(TrackedDay day, IEnumerable<TrackedEvent> events)
    {
        double[] values = WithoutKnownLeaks(day);
        foreach (var each in events)
        {
            Dense.AddScaled(values, -each.SizeOn(day.Number), Model.Signatures[each.Point]);
        }

        return values;
    }

    private static Matrix Learnt(Matrix expected, List<double[]> changes)
    {
        if (changes.Count < LeastDaysToLearn)
        {
            return expected;
        }

        // A wild day counts for no more than a bad one, so that it does not hide the next of its kind.
        var whitener = new Cholesky(expected);
        var whitened = changes.ConvertAll(change => whitener.Whiten(change));
        double usual = whitened.Select(change => Dense.Dot(change, change)).Median();
        Matrix seen = new(changes.Count, expected.Rows), raw = new(changes.Count, expected.Rows);
        for (int i = 0; i < changes.Count; i++)
        {
            double weight = Math.Sqrt(Math.Min(1, 2 * usual / Dense.Dot(whitened[i], whitened[i])) / (2 * changes.Count));
            Dense.AddScaled(seen[i], weight, whitened[i]);
            Dense.AddScaled(raw[i], weight, changes[i]);
        }

        double scale = Math.Max(usual / 2 / expected.Rows, LeastScale);
        double edge = Margin * scale * Math.Pow(1 + Math.Sqrt((double)expected.Rows / changes.Count), 2);
        var learnt = expected.Copy().Scale(scale);
        foreach (var (value, vector) in seen.TimesOwnTranspose().Eigenvectors().TakeWhile(each => each.Value > edge))
        {
            learnt.AddOuterProduct(1, raw.TransposedTimes(vector));
        }

        return learnt;
    }

    // Between days on end, unless an event began or ended there.
    private List<double[]> Changes(IReadOnlyList<TrackedEvent> events)
    {
        var left = _days.ConvertAll(day => Unexplained(day, events));
        var changes = new List<double[]>();
        for (int i = 1; i < _days.Count; i++)
        {
            int day = _days[i].Number;
            if (_days[i - 1].Number == day - 1 && !events.Any(each => Math.Abs(each.Onset - day) <= 1 || Math.Abs(each.End - day) <= 1))
            {
                changes.Add([.. left[i].Zip(left[i - 1], (after, before) => after - before)]);
            }
        }

        return changes;
    }

    private void Whiten(TrackedDay day)
    {
        _whitened.Add(_covariance.Whiten(WithoutKnownLeaks(day)));
        _modelled.Add(_covariance.Whiten(Model.EffectOf(day.Leaks)));
    }

    private double[] WithoutKnownLeaks(TrackedDay day)
    {
        double[] values = Model.EffectOf(day.Leaks);
        Dense.AddScaled(values, 1, day.Values);
        return values;
    }
}
