using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>
/// Every hypothesis's effect on the observations per unit of its size: linear at first, and simulated where that is asked for.
/// </summary>
internal sealed class SignatureTable
{
    // A simulated leak is near enough to its size once it loses this share of it.
    private const double CloseShare = 0.9;
    private const int MostAttempts = 4;
    private const int FilledAtOnce = 128;
    private const double PositionStep = 0.1;
    private readonly Linearization _linearization;
    private readonly List<double[]> _simulated = [];
    private readonly Dictionary<Hypothesis, (int Start, int End)?> _replaced = [];
    private readonly Dictionary<EventKind, Matrix> _byKind;
    private readonly Dictionary<Hypothesis, double> _rootsWithLeak = [];
    private readonly Dictionary<Hypothesis, Slot> _slots = [];
    private readonly double[] _atPoint;

    public SignatureTable(Linearization linearization, int threads)
    {
        _linearization = linearization;
        var groups = linearization.Groups;
        Catalog = HypothesisCatalog.Of(linearization.Context, withOnset: linearization.Point.Onset > 0);
        _byKind = Catalog.Kinds.Where(kind => !kind.IsLate).ToDictionary(kind => kind, kind => kind.Columns(linearization.Responses));
        Linear = new Matrix(Catalog.Columns.Length, linearization.Responses.Rows);
        bool[] isEarly =
            [.. Enumerable.Range(0, Linear.Columns).Select(row => !groups.IsAfterOnset[groups.Members[row % groups.Count][0]])];
        ParallelLoop.ForParts(Linear.Rows, FilledAtOnce, threads, (first, count) => FillLinear(first, count, isEarly));

        // An event with no size has no tangent, so its signature is the whole of what it does at the point.
        var events = linearization.Events;
        Event[] whole = [.. events.Where(each => each.Hypothesis.Kind.IsWhole)];
        foreach (var (each, (difference, _)) in whole.Zip(
            linearization.Simulate([.. whole.Select(each => events.Remove(each))], threads: 1)))
        {
            Replace(each.Hypothesis, difference is null ? new double[Linear.Columns] : groups.Mean(difference.Scale(-1)));
        }

        _atPoint = Effect(events);
    }

    public HypothesisCatalog Catalog { get; }

    /// <summary>By column of the catalog and observation, the linear signatures.</summary>
    public Matrix Linear { get; }

    /// <summary>The further columns that simulations have made. They are numbered on from the linear ones.</summary>
    public IReadOnlyList<double[]> SimulatedColumns => _simulated;

    /// <summary>The hypotheses whose simulation did not converge, or left a sensor without water.</summary>
    public IEnumerable<Hypothesis> Failed => _replaced.Where(pair => pair.Value is null).Select(pair => pair.Key);

    public int SimulatedCount => _replaced.Count - _slots.Count;

    /// <summary>Whether the events with no size have been put into slots.</summary>
    public bool HasSlots => _slots.Count > 0;

    /// <summary>The sizes of an event that has been simulated whole.</summary>
    public SizePrior WholeSizes => _linearization.Context.Calibrated is null ? SizePrior.Simulated : SizePrior.Written;

    public bool WasSimulated(Hypothesis hypothesis) => _replaced.ContainsKey(hypothesis);

    /// <summary>Whether a hypothesis may be part of an explanation.</summary>
    public bool IsUsable(Hypothesis hypothesis) =>
        !hypothesis.Kind.IsWhole || _replaced.GetValueOrDefault(hypothesis) is not null;

    /// <summary>A hypothesis's columns at its two ends.</summary>
    public (int Start, int End) EndsOf(Hypothesis hypothesis) =>
        _replaced.GetValueOrDefault(hypothesis) ?? Catalog.Ends[Catalog.IndexOf(hypothesis)];

    public SizePrior SizesOf(Hypothesis hypothesis) =>
        !hypothesis.Kind.IsWhole || !IsUsable(hypothesis) ? hypothesis.Sizes : WholeSizes;

    public Slot SlotOf(Hypothesis hypothesis) => _slots.GetValueOrDefault(hypothesis);

    /// <summary>Gives an event with no size the effect that it has in a slot.</summary>
    public void Place(Hypothesis hypothesis, double[] effect, Slot slot)
    {
        Replace(hypothesis, effect);
        _slots[hypothesis] = slot;
    }

    /// <summary>What each of some events with no size adds to the same others, in a simulation; null where that failed.</summary>
    public double[]?[] WholeEffects(ImmutableArray<Event> others, Hypothesis[] hypotheses, int threads)
    {
        double[] offset = [.. _atPoint];
        Dense.AddScaled(offset, -1, Effect(others));
        return Array.ConvertAll(_linearization.Simulate([.. hypotheses.Select(each => others.Add(new Event(each, 1)))], threads), run =>
        {
            double[]? effect = run.Difference is null ? null : _linearization.Groups.Mean(run.Difference);
            Dense.AddScaled(effect, 1, offset);
            return effect;
        });
    }

    /// <summary>What an event adds to the observations.</summary>
    public double[] Effect(Event happened) => Blend(EndsOf(happened.Hypothesis), happened);

    /// <summary>What some events add together.</summary>
    public double[] Effect(IEnumerable<Event> events)
    {
        double[] sum = new double[Linear.Columns];
        foreach (var each in events)
        {
            Dense.AddScaled(sum, 1, Effect(each));
        }

        return sum;
    }

    /// <summary>The linear effects of the baseline's events that have a size, a column for each; null if there are none.</summary>
    public Matrix? StandingEffects(ImmutableArray<Event> standing)
    {
        Event[] sized = [.. standing.Where(each => !each.Hypothesis.Kind.IsWhole)];
        var effects = new Matrix(sized.Length, Linear.Columns);
        foreach (var (i, (hypothesis, size, position)) in sized.Index())
        {
            var columns = _byKind[hypothesis.Kind.Throughout];
            Dense.AddScaled(effects[i], size * (1 - position), columns.Column(hypothesis.Columns.Start));
            Dense.AddScaled(effects[i], size * position, columns.Column(hypothesis.Columns.End));
        }

        return sized.Length == 0 ? null : effects.Transposed();
    }

    /// <summary>
    /// An event as the solver needs it. One that has no size happens whole, and a hole learns the pressure that drives it.
    /// </summary>
    public Event ForSolver(Event happened)
    {
        if (happened.Cause != Cause.Leak)
        {
            return happened.Hypothesis.Kind.IsWhole ? happened with { Size = 1 } : happened;
        }

        if (_rootsWithLeak.TryGetValue(happened.Hypothesis, out double root))
        {
            return happened with { RootPressure = root };
        }

        // A tank or reservoir has no pressure to go by, so a pipe to one has that of its other end.
        var columns = _linearization.Context.Columns;
        var (start, end) = happened.Hypothesis.Columns;
        double[] roots = _linearization.MeanRoots;
        return happened with
        {
            RootPressure = double.Lerp(
                roots[columns.Junction(start) < 0 ? end : start], roots[columns.Junction(end) < 0 ? start : end], happened.Position),
        };
    }

    /// <summary>
    /// Simulates each of some events beside the same others, and makes its signature the one that gives that run's result.
    /// </summary>
    /// <returns>What each one's linear effect missed.</returns>
    public List<double[]> Simulate(IEnumerable<Event> others, IEnumerable<Event> candidates, int threads)
    {
        ImmutableArray<Event> background = [.. others.Select(ForSolver)];
        Event[] tried = [.. candidates.Select(ForSolver)];
        double[] offset = [.. _atPoint];
        Dense.AddScaled(offset, -1, Effect(background));
        var missed = new List<double[]>();
        // A large leak's effect is not linear along its pipe, so the first is simulated a little further along as well.
        Event[] moved = tried is [{ Hypothesis.Columns: var (start, end) } first, ..] && start != end
            ? [first with { Position = first.Position + (first.Position < 0.5 ? PositionStep : -PositionStep) }]
            : [];
        var runs = SimulateAtSize(background, [.. tried, .. moved], threads);
        foreach (var (i, candidate) in tried.Index())
        {
            if (Missed(candidate, runs[i]) is not var (effect, size))
            {
                _replaced[candidate.Hypothesis] = null;
                continue;
            }

            missed.Add(effect);
            if (candidate.Hypothesis.Kind.IsWhole)
            {
                Replace(candidate.Hypothesis, effect);
                continue;
            }

            var ends = Catalog.Ends[Catalog.IndexOf(candidate.Hypothesis)];
            double[][] columns = [.. new[] { ends.Start, ends.End }.Distinct().Select(Column)];
            var further = i == 0 && moved.Length > 0 ? Missed(moved[0], runs[^1]) : null;
            foreach (var (position, column) in columns.Index())
            {
                double share = further is null ? 0 : (position - candidate.Position) / (moved[0].Position - candidate.Position);
                Dense.AddScaled(column, (1 - share) / size, effect);
                Dense.AddScaled(column, share / (further?.Size ?? 1), further?.Effect ?? effect);
            }

            Replace(candidate.Hypothesis, columns);
        }

        return missed;

        (double[] Effect, double Size)? Missed(Event candidate, (Matrix? Difference, double Flow) run)
        {
            var happened = candidate.Cause == Cause.Leak ? candidate with { Size = run.Flow } : candidate;
            if (run.Difference is null || happened.Size == 0)
            {
                return null;
            }

            double[] effect = _linearization.Groups.Mean(run.Difference);
            Dense.AddScaled(effect, 1, offset);
            bool isWhole = candidate.Hypothesis.Kind.IsWhole;
            Dense.AddScaled(effect, isWhole ? 0 : -1, Blend(Catalog.Ends[Catalog.IndexOf(candidate.Hypothesis)], happened));
            return (effect, happened.Size);
        }
    }

    // A large hole lowers the pressure that drives it, and loses less than was meant. It is then widened and tried again.
    private (Matrix? Difference, double Flow)[] SimulateAtSize(ImmutableArray<Event> background, Event[] tried, int threads)
    {
        var results = new (Matrix? Difference, double Flow)[tried.Length];
        int[] pending = [.. Enumerable.Range(0, tried.Length)];
        for (int attempt = 0; attempt < MostAttempts && pending.Length > 0; attempt++)
        {
            foreach (var (i, result) in pending.Zip(
                _linearization.Simulate([.. pending.Select(i => background.Add(ForSolver(tried[i])))], threads)))
            {
                results[i] = result;
            }

            pending = Array.FindAll(pending, i => tried[i].Cause == Cause.Leak && results[i].Flow / tried[i].Size is > 0 and < CloseShare);
            Array.ForEach(pending, i =>
                _rootsWithLeak[tried[i].Hypothesis] = ForSolver(tried[i]).RootPressure * results[i].Flow / tried[i].Size);
        }

        return results;
    }

    // A strip of observations at a time, so that each cache line of the table is filled at one visit.
    [MethodImpl(Kernel.Hot)]
    private void FillLinear(int firstColumn, int count, bool[] isEarly)
    {
        var columns = Catalog.Columns;
        Matrix[] sources = [.. columns.Skip(firstColumn).Take(count).Select(column => _byKind[column.Kind.Throughout])];
        for (int first = 0; first < Linear.Columns; first += Kernel.MaxWidth)
        {
            for (int column = firstColumn; column < firstColumn + count; column++)
            {
                var strip = Linear[column].Slice(first, Math.Min(Kernel.MaxWidth, Linear.Columns - first));
                var (source, own) = (sources[column - firstColumn], columns[column].Column);

                // The late columns are the second half.
                bool isLate = 2 * column >= columns.Length;
                for (int i = 0; i < strip.Length; i++)
                {
                    strip[i] = isLate && isEarly[first + i] ? 0 : source[first + i, own];
                }
            }
        }
    }

    private double[] Column(int column) => column < Linear.Rows ? [.. Linear[column]] : _simulated[column - Linear.Rows];

    private double[] Blend((int Start, int End) ends, Event happened)
    {
        double[] effect = new double[Linear.Columns];
        Dense.AddScaled(effect, happened.Size * (1 - happened.Position), Column(ends.Start));
        Dense.AddScaled(effect, happened.Size * happened.Position, Column(ends.End));
        return effect;
    }

    private void Replace(Hypothesis hypothesis, params double[][] ends)
    {
        int first = Linear.Rows + _simulated.Count;
        _simulated.AddRange(ends);
        _replaced[hypothesis] = (first, first + ends.Length - 1);
    }
}
