using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>
/// The sensitivity matrix of each instant: how much each sensor's reading changes per m³/s lost at each place. Immutable.
/// </summary>
/// <remarks>A pipe's leak is at its middle. A leak runs from the first instant on, so its effect on unmeasured tanks builds up.</remarks>
public sealed class Signatures
{
    /// <summary>The most values that one set may hold, which is about 3 GB.</summary>
    internal const long MaxValues = 400_000_000;

    private readonly Matrix[] _instants;

    internal Signatures(Places places, ImmutableArray<Sensor> sensors, IEnumerable<long> times, Matrix[] instants) =>
        (Places, Sensors, Times, _instants) = (places, sensors, [.. times.Select(time => TimeSpan.FromSeconds(time))], instants);

    /// <summary>The leak places.</summary>
    public Places Places { get; }

    /// <summary>The sensors.</summary>
    public ImmutableArray<Sensor> Sensors { get; }

    /// <summary>The instants, since the model's start.</summary>
    public ImmutableArray<TimeSpan> Times { get; }

    /// <summary>What went wrong in the leak-free run, such as zones without water.</summary>
    public ImmutableArray<Warning> Warnings { get; private set; } = [];

    /// <summary>Computes the signatures at each of a network's report times.</summary>
    /// <exception cref="InputException">A sensor does not fit the network, or the matrices would be too large.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public static Signatures Compute(
        Network network, IEnumerable<Sensor> sensors, SearchOptions? options = null, IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(network);
        var context = new SearchContext(new PreparedNetwork(network), sensors, ruling: false, options ?? new SearchOptions());
        var timeline = Timeline.Free(context, [.. HydraulicSolver.ReportTimes(network)]);
        CheckSize(context, timeline.Count);
        var nominal = new NominalRun(context, timeline, cancellation);
        var signatures = Of(context, timeline, context.PlacesOf(context.Options.Candidates), context.Threads, progress, cancellation);
        signatures.Warnings = [.. nominal.Warnings, .. signatures.Warnings];
        return signatures;
    }

    /// <summary>
    /// One sensor's response at one instant to a leak at each of the places, in SI: s/m² for a pressure, and a pure number for a
    /// flow.
    /// </summary>
    public ReadOnlySpan<double> Of(int instant, int sensor) => _instants[instant][sensor];

    /// <summary>Adds a weighted sum of the responses of some sensors, from a first one on.</summary>
    internal void AddTo(Span<double> sum, int instant, int first, ReadOnlySpan<double> weights) =>
        _instants[instant].AddRowsTo(sum, weights, first, 0);

    internal static void CheckSize(SearchContext context, int instants)
    {
        long values = (long)instants * context.Layout.Count * Math.Max(context.Columns.Count, context.Prepared.LinkCount);
        if (values > MaxValues)
        {
            throw new InputException(
                context.Network.Source, 0,
                $"{Wording.Count(instants, "instant")} of {Wording.Count(context.Layout.Count, "sensor")} on this network need "
                + $"{Wording.Count(values, "signature value")}, and the limit is {Wording.Count(MaxValues, "value")}.",
                "Choose a longer SearchOptions.Step or a shorter period.");
        }
    }

    /// <summary>The signatures by the method that the options name.</summary>
    internal static Signatures Of(
        SearchContext context, Timeline timeline, Places places, int threads, IProgress<double>? progress,
            CancellationToken cancellation) =>
        context.Options.Signatures == SignatureMethod.Analytic
            ? Analytic(context, timeline, places, progress, cancellation)
            : Simulated(context, timeline, places, Scenario.AsWritten, context.NominalFlow, threads, progress, cancellation);

    /// <summary>
    /// The change that a leak of some flow makes, per unit of its mean flow. Zero, with a warning, where a run did not converge.
    /// </summary>
    internal static Signatures Simulated(
        SearchContext context, Timeline timeline, Places places, Scenario scenario, double flow, int threads, IProgress<double>? progress,
        CancellationToken cancellation)
    {
        Matrix[] instants = [.. timeline.Times.Select(_ => new Matrix(context.Layout.Count, places.Count))];
        var without = ScenarioRun.All(context, timeline, [scenario], 1, cancellation)[0].Readings;
        var type = context.Options.LeakType ?? LeakType.Fixed;
        Scenario[] leaks = [.. places.Indices.Select(index => scenario.With(new LeakSpec(places.Kind, index, flow, 0.5, type)))];
        bool[] failed = new bool[places.Count];
        int done = 0;
        ScenarioRun.ForEach(context, timeline, leaks, threads, (place, run) =>
        {
            failed[place] = run.Failure is not null;
            for (int instant = 0; instant < instants.Length; instant++)
            {
                for (int sensor = 0; sensor < without.Columns; sensor++)
                {
                    double change = (run.Readings[instant, sensor] - without[instant, sensor]) / run.LeakFlows[0];
                    instants[instant][sensor, place] = double.IsFinite(change) ? change : 0;
                }
            }

            progress?.Report((double)Interlocked.Increment(ref done) / leaks.Length);
        }, cancellation);
        return new Signatures(places, context.Layout.Sensors, timeline.Times, instants)
        {
            Warnings = UnsolvedWarning(places, Enumerable.Range(0, places.Count).Where(place => failed[place])),
        };
    }

    /// <summary>A warning, if there are any places at which a simulated leak did not converge.</summary>
    internal static ImmutableArray<Warning> UnsolvedWarning(Places places, IEnumerable<int> unsolved) =>
        unsolved.Distinct().Select(place => places.Ids[place]).ToArray() is [_, ..] ids
            ? [new Warning(
                $"With a leak at {Wording.List(ids)} the model does not converge at some instants, so its signature there is left at zero. "
                + "Try a smaller SearchOptions.LeakFlow.", places.Network.Source)]
            : [];

    private static Signatures Analytic(
        SearchContext context, Timeline timeline, Places places, IProgress<double>? progress, CancellationToken cancellation)
    {
        var ends = new (int Start, int End)[places.Count];
        for (int place = 0; place < ends.Length; place++)
        {
            ends[place] = context.Columns.Of(places, place);
        }

        var columns = new Matrix[timeline.Count];
        long? saturated = null;
        var shape = context.Options.LeakType == LeakType.Orifice ? new OrificeShape(context, timeline.Count) : null;
        ResponseSweep.Run(context, timeline, Scenario.AsWritten, withErrors: false, sweep =>
        {
            columns[sweep.Instant] = shape is null ? Blend(sweep.Persistent.Leak, ends) : sweep.Persistent.Leak.Copy();
            shape?.Note(sweep);
            saturated ??= sweep.HasSaturated ? timeline.Times[sweep.Instant] : null;
            progress?.Report((sweep.Instant + 1.0) / timeline.Count);
        }, cancellation);
        shape?.Apply(columns);
        return new Signatures(
            places, context.Layout.Sensors, timeline.Times, shape is null ? columns : [.. columns.Select(each => Blend(each, ends))])
        {
            Warnings = saturated is not { } time ? [] : [new Warning(
                $"From {Wording.Time(time)} on, even a small leak would move an unmeasured tank through all its range. The derivatives are "
                + "capped there and mean little: use a shorter period, or SignatureMethod.Perturbation.", context.Network.Source)],
        };
    }

    [MethodImpl(Kernel.Hot)]
    private static Matrix Blend(Matrix columns, (int Start, int End)[] ends)
    {
        var blended = new Matrix(columns.Rows, ends.Length);
        for (int sensor = 0; sensor < columns.Rows; sensor++)
        {
            Span<double> from = columns[sensor], to = blended[sensor];
            for (int place = 0; place < ends.Length; place++)
            {
                to[place] = 0.5 * (from[ends[place].Start] + from[ends[place].End]);
            }
        }

        return blended;
    }
}
