using System.Collections.Immutable;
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
    private const double PositionStep = 0.1;
    private readonly Linearization _linearization;
    private readonly List<double[]> _simulated = [];
    private readonly ColumnSpan[] _spans;
    private readonly bool[] _wasSimulated;
    private readonly Dictionary<Hypothesis, (double Size, double Root)> _rootsWithLeak = [];
    private readonly Dictionary<Hypothesis, Slot> _slots = [];
    private readonly Dictionary<Hypothesis, ThrottleCurve> _throttles = [];
    private readonly double[] _atPoint;

    public SignatureTable(Linearization linearization)
    {
        _linearization = linearization;
        var groups = linearization.Groups;
        Catalog = HypothesisCatalog.Of(linearization.Context, linearization.Point.HasBaseline).With(linearization.Context, groups.Course);
        Linear = new LinearSignatures(Catalog, linearization, linearization.Threads);
        (_spans, _wasSimulated) = ([.. Catalog.Spans], new bool[Catalog.All.Length]);

        // An event with no size has no tangent, so its signature is all that it adds to those before it. Two closures in one main
        // would otherwise both seem to do nothing, since either does all without the other.
        var events = linearization.Events;
        Event[] whole = [.. events.Where(each => each.Hypothesis.Kind.NeedsSimulation)];
        double[][] without =
        [
            .. linearization.Simulate([.. whole.Select((_, i) => events.RemoveRange(whole[i..]))])
                .Select(run => run.Difference is null ? new double[Linear.Observations] : groups.Mean(run.Difference)),
            new double[Linear.Observations],
        ];
        foreach (var (i, each) in whole.Index())
        {
            Replace(each.Hypothesis, [.. without[i + 1].Zip(without[i], (with, lacking) => (with - lacking) / each.Size)]);
        }

        _atPoint = Effect(events);
    }

    public HypothesisCatalog Catalog { get; }

    public LinearSignatures Linear { get; }

    /// <summary>The further columns that simulations have made. They are numbered on from the linear ones.</summary>
    public IReadOnlyList<double[]> SimulatedColumns => _simulated;

    /// <summary>The hypotheses whose simulation did not converge, or left a sensor without water.</summary>
    public IEnumerable<Hypothesis> Failed => Catalog.All.Where(hypothesis => WasSimulated(hypothesis) && !IsReplaced(hypothesis));

    /// <summary>How many have been run by <see cref="Simulate"/>.</summary>
    public int SimulatedCount { get; private set; }

    /// <summary>Whether the events with no size have been put into slots.</summary>
    public bool HasSlots => _slots.Count > 0;

    /// <summary>The sizes of an event that has been simulated whole.</summary>
    public SizePrior WholeSizes => _linearization.Context.Calibrated is null ? SizePrior.Simulated : SizePrior.Written;

    public bool WasSimulated(Hypothesis hypothesis) => _wasSimulated[Catalog.IndexOf(hypothesis)];

    public bool IsSought(Hypothesis hypothesis) => _linearization.Point.Sought?.Contains(hypothesis) != false;

    /// <summary>Whether a hypothesis may be part of an explanation.</summary>
    public bool IsUsable(Hypothesis hypothesis) => IsSought(hypothesis) && (!hypothesis.Kind.NeedsSimulation || IsReplaced(hypothesis));

    /// <summary>A hypothesis's columns, simulated or else linear.</summary>
    public ColumnSpan SpanOf(Hypothesis hypothesis) => _spans[Catalog.IndexOf(hypothesis)];

    public SizePrior SizesOf(Hypothesis hypothesis) =>
        !hypothesis.Kind.NeedsSimulation || !IsUsable(hypothesis) ? hypothesis.Sizes
        : MayThrottle(hypothesis) ? SizePrior.Throttled : WholeSizes;

    public Slot SlotOf(Hypothesis hypothesis) => HasSlots ? _slots.GetValueOrDefault(hypothesis) : default;

    /// <summary>Gives an event with no size the effect that it has in a slot.</summary>
    public void Place(Hypothesis hypothesis, double[] effect, Slot slot)
    {
        Replace(hypothesis, effect);
        _slots[hypothesis] = slot;
    }

    /// <summary>What each of some events with no size adds to the same others, in a simulation; null where that failed.</summary>
    public double[]?[] SimulatedEffects(ImmutableArray<Event> others, Hypothesis[] hypotheses)
    {
        double[] offset = [.. _atPoint];
        Dense.AddScaled(offset, -1, Effect(others));
        return Array.ConvertAll(_linearization.Simulate([.. hypotheses.Select(each => others.Add(new Event(each, 1)))]), run =>
        {
            double[]? effect = run.Difference is null ? null : _linearization.Groups.Mean(run.Difference);
            Dense.AddScaled(effect, 1, offset);
            return effect;
        });
    }

    /// <summary>What an event adds to the observations.</summary>
    public double[] Effect(Event happened) => Effect(SpanOf(happened.Hypothesis).At(happened.Position), happened.Size);

    /// <summary>The same by its linear signature, whatever has been simulated.</summary>
    public double[] LinearEffect(Event happened) => Effect(Catalog.SpanOf(happened.Hypothesis).At(happened.Position), happened.Size);

    /// <summary>A multiple of a signature.</summary>
    public double[] Effect(Blend signature, double size)
    {
        double[] effect = new double[Linear.Observations];
        Add(size * signature.OfStart, signature.Start);
        if (signature.OfEnd != 0)
        {
            Add(size * signature.OfEnd, signature.End);
        }
        return effect;

        void Add(double factor, int column)
        {
            if (column < Linear.Count)
            {
                Linear.AddTo(effect, factor, column);
            }
            else
            {
                Dense.AddScaled(effect, factor, _simulated[column - Linear.Count]);
            }
        }
    }

    /// <summary>What some events add together.</summary>
    public double[] Effect(IEnumerable<Event> events)
    {
        double[] sum = new double[Linear.Observations];
        foreach (var each in events)
        {
            Dense.AddScaled(sum, 1, Effect(each));
        }

        return sum;
    }

    /// <summary>The linear effects of the baseline's events that have a size, a column for each; null if there are none.</summary>
    public Matrix? StandingEffects(ImmutableArray<Event> standing)
    {
        Event[] sized = [.. standing.Where(each => !each.Hypothesis.Kind.NeedsSimulation)];
        var effects = new Matrix(sized.Length, Linear.Observations);
        foreach (var (i, (hypothesis, size, position)) in sized.Index())
        {
            var (kind, (start, end), share) = (hypothesis.Kind, hypothesis.Columns, hypothesis.ShareAt(position));
            var columns = kind.Columns(_linearization.Responses);
            Dense.AddScaled(effects[i], kind.SignOf(_linearization.Context, start) * size * (1 - share), columns.Column(start));
            Dense.AddScaled(effects[i], kind.SignOf(_linearization.Context, end) * size * share, columns.Column(end));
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
            return happened.Hypothesis.Kind.NeedsSimulation && happened.Throttle == 0 ? happened with { Size = 1 } : happened;
        }

        // A tank or reservoir has no pressure to go by, so a pipe to one has that of its other end.
        var columns = _linearization.Context.Columns;
        var (start, end) = happened.Hypothesis.Columns;
        double[] roots = _linearization.MeanRoots;
        double root = double.Lerp(
            roots[columns.Junction(start) < 0 ? end : start], roots[columns.Junction(end) < 0 ? start : end],
            happened.Hypothesis.ShareAt(happened.Position));
        if (_rootsWithLeak.TryGetValue(happened.Hypothesis, out var simulated))
        {
            // A smaller leak than the simulated one costs less pressure, by about the square of its flow.
            double share = Math.Min(happened.Size / simulated.Size, 1);
            root = Math.Sqrt(double.Lerp(root * root, simulated.Root * simulated.Root, share * share));
        }

        return happened with { RootPressure = root };
    }

    /// <summary>The same as <see cref="ForSolver"/>, but a closure that is plainly partial gets the throttle that has its effect.</summary>
    public Event Realized(Event happened)
    {
        var hypothesis = happened.Hypothesis;
        if (!MayThrottle(hypothesis) || !IsUsable(hypothesis) || happened.Size >= SizePrior.Simulated.Least)
        {
            return ForSolver(happened);
        }

        if (!_throttles.TryGetValue(hypothesis, out var curve))
        {
            curve = _throttles[hypothesis] = new ThrottleCurve(_linearization, hypothesis, Effect(new Event(hypothesis, 1)));
        }

        return happened with { Throttle = curve.At(happened.Size) };
    }

    /// <summary>
    /// Simulates each of some events beside the same others, and makes its signature the one that gives that run's result.
    /// </summary>
    /// <param name="others">Those others.</param>
    /// <param name="candidates">Groups of look-alikes. The first of each is simulated, and the rest get its correction.</param>
    /// <returns>What each simulated one's linear effect missed.</returns>
    public List<double[]> Simulate(IEnumerable<Event> others, IReadOnlyList<Event[]> candidates)
    {
        ImmutableArray<Event> background = [.. others.Select(Realized)];
        Event[] tried = [.. candidates.Select(alike => ForSolver(alike[0]))];
        SimulatedCount += tried.Length;
        double[] offset = [.. _atPoint];
        Dense.AddScaled(offset, -1, Effect(background));
        var missed = new List<double[]>();
        // A large leak's effect is not linear along its pipe, so the first is simulated a little further along as well.
        Event[] moved = tried is [var first, ..] && !Catalog.SpanOf(first.Hypothesis).IsPoint
            ? [first with { Position = first.Position + (first.Position < 0.5 ? PositionStep : -PositionStep) }]
            : [];
        var runs = SimulateAtSize(background, [.. tried, .. moved]);
        foreach (var (i, candidate) in tried.Index())
        {
            if (Missed(candidate, runs[i]) is not var (effect, size))
            {
                Note(candidate.Hypothesis, Catalog.SpanOf(candidate.Hypothesis));
                continue;
            }

            missed.Add(effect);
            if (candidate.Hypothesis.Kind.NeedsSimulation)
            {
                Replace(candidate.Hypothesis, effect);
                continue;
            }

            // A pipe that is too thin to feed its leak says nothing of its neighbours.
            foreach (var alike in _rootsWithLeak.ContainsKey(candidate.Hypothesis) ? [] : candidates[i][1..])
            {
                double[][] corrected = LinearColumns(alike.Hypothesis);
                Array.ForEach(corrected, column => Dense.AddScaled(column, 1 / size, effect));
                Replace(alike.Hypothesis, corrected);
            }

            double[][] columns = LinearColumns(candidate.Hypothesis);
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
            Dense.AddScaled(effect, candidate.Hypothesis.Kind.NeedsSimulation ? 0 : -1, LinearEffect(happened));
            return (effect, happened.Size);
        }
    }

    // A large hole lowers the pressure that drives it, and loses less than was meant. It is then widened and tried again.
    private (Matrix? Difference, double Flow)[] SimulateAtSize(ImmutableArray<Event> background, Event[] tried)
    {
        var results = new (Matrix? Difference, double Flow)[tried.Length];
        int[] pending = [.. Enumerable.Range(0, tried.Length)];
        for (int attempt = 0; attempt < MostAttempts && pending.Length > 0; attempt++)
        {
            foreach (var (i, result) in pending.Zip(
                _linearization.Simulate([.. pending.Select(i => background.Add(ForSolver(tried[i])))])))
            {
                results[i] = result;
            }

            pending = Array.FindAll(pending, i => tried[i].Cause == Cause.Leak && results[i].Flow / tried[i].Size is > 0 and < CloseShare);
            Array.ForEach(pending, i =>
                _rootsWithLeak[tried[i].Hypothesis] = (tried[i].Size, ForSolver(tried[i]).RootPressure * results[i].Flow / tried[i].Size));
        }

        return results;
    }

    // At the two ends of its own place.
    private double[][] LinearColumns(Hypothesis hypothesis) => Catalog.SpanOf(hypothesis) is var span && span.IsPoint
        ? [Effect(span.At(0), 1)]
        : [Effect(span.At(0), 1), Effect(span.At(1), 1)];

    private bool MayThrottle(Hypothesis hypothesis) => hypothesis.Cause == Cause.ShutLink && _linearization.Context.Calibrated is null
        && _linearization.Context.Prepared.CanBlock(hypothesis.Index);

    private bool IsReplaced(Hypothesis hypothesis) => SpanOf(hypothesis).Start >= Linear.Count;

    private void Replace(Hypothesis hypothesis, params double[][] ends)
    {
        int first = Linear.Count + _simulated.Count;
        _simulated.AddRange(ends);
        Note(hypothesis, new ColumnSpan(first, first + ends.Length - 1));
    }

    private void Note(Hypothesis simulated, ColumnSpan span)
    {
        int index = Catalog.IndexOf(simulated);
        (_spans[index], _wasSimulated[index]) = (span, true);
    }
}
