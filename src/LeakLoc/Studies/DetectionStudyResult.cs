using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Studies.Storage;
using LeakLoc.Studies.Trials;

namespace LeakLoc.Studies;

/// <summary>How some leaks fared with one detector and window.</summary>
/// <param name="Trials">The number of them.</param>
/// <param name="Detected">The share that raised an alarm within the window.</param>
/// <param name="Delay">The mean time from a detected leak's start to its alarm, in seconds.</param>
public readonly record struct DetectionRate(long Trials, Figure Detected, Figure Delay);

/// <summary>All that a study found out about one detector with one window.</summary>
/// <param name="Method">The detector's name.</param>
/// <param name="Window">The number of readings within which an alarm counted.</param>
/// <param name="FalseAlarms">The share of leak-free windows that raised an alarm.</param>
/// <param name="Overall">Over all leaks.</param>
/// <param name="BySize">For each listed flow, or each fifth of a single range of flows.</param>
public sealed record DetectorResult(
    string Method, int Window, Figure FalseAlarms, DetectionRate Overall, ImmutableArray<(FlowRange Flows, DetectionRate Rate)> BySize);

/// <summary>What a detection study, or one shard of it, found. Immutable.</summary>
public sealed class DetectionStudyResult
{
    internal const string Kind = "detect";

    /// <param name="legend">What the rows refer to.</param>
    /// <param name="source">Hands over the blocks, in order.</param>
    /// <param name="warnings">Those of the model and the methods.</param>
    internal DetectionStudyResult(DetectionLegend legend, Action<Action<Block>> source, IEnumerable<Warning> warnings)
    {
        Legend = legend;
        var (variants, bands) = (legend.Variants, legend.Common.Bands);
        Tally[][] tallies = [.. variants.Select(_ => new Tally[bands.Length + 1])];
        long[] falseAlarms = new long[variants.Length];
        var pairs = new PairedTally(variants.Length);
        long trials = 0, unsolved = 0;
        source(block =>
        {
            foreach (var row in DetectionRow.Read(block, variants.Length))
            {
                trials++;
                unsolved += row.Outcomes.Length == 0 ? 1 : 0;
                pairs.Add(Array.ConvertAll(row.Outcomes, each => (each.Delay is null ? 0.0 : 1) - (each.IsFalse ? 1 : 0)));
                foreach (var (variant, (delay, isFalse)) in row.Outcomes.Index())
                {
                    tallies[variant][row.Band].Add(delay);
                    tallies[variant][^1].Add(delay);
                    falseAlarms[variant] += isFalse ? 1 : 0;
                }
            }
        });

        Trials = trials;
        Methods =
        [
            .. variants.Select((variant, i) => new DetectorResult(
                variant.Method, variant.Window, Figure.Share(falseAlarms[i], trials - unsolved), tallies[i][^1].Rate,
                [.. bands.Select((flows, band) => (flows, tallies[i][band].Rate))])),
        ];
        Lead = pairs.Lead(Methods.Index().OrderByDescending(each => each.Item.Overall.Detected.Value - each.Item.FalseAlarms.Value)
            .Select(each => (each.Index, each.Item.Method)).DistinctBy(each => each.Method));
        Warnings = unsolved == 0 ? [.. warnings] : [.. warnings, new Warning(
            $"Left out {Wording.Count(unsolved, "trial")} in which the network could not be solved.")];
    }

    /// <summary>The results of each method with each window, in the study's order.</summary>
    public ImmutableArray<DetectorResult> Methods { get; }

    /// <summary>
    /// By how much the best method beats the next, each with its best window, in the share detected less the share of false alarms.
    /// Null for one method.
    /// </summary>
    public MethodLead? Lead { get; }

    /// <summary>The number of trials here, unsolved ones included.</summary>
    public long Trials { get; }

    /// <summary>The time between readings.</summary>
    public TimeSpan Step => Legend.Step;

    /// <summary>The length of the leak-free record that the methods had before each leak.</summary>
    public TimeSpan Baseline => Legend.Baseline;

    /// <summary>The part of the study that these trials are.</summary>
    public Shard Shard => Stored?.File.Shard ?? Shard.Whole;

    /// <summary>The units that the study asked to be reported in. The figures here are in SI.</summary>
    public UnitSystem Units => Legend.Common.Units;

    /// <summary>Trials that failed, and whatever else went wrong.</summary>
    public ImmutableArray<Warning> Warnings { get; }

    internal DetectionLegend Legend { get; }

    internal StoredStudy? Stored { get; set; }

    /// <summary>Whether a stored study is one of detection, and not of locating.</summary>
    /// <exception cref="InputException">The folder holds no study.</exception>
    public static bool IsStoredIn(string folder) => StudyFile.Read(folder).Kind == Kind;

    /// <inheritdoc cref="StudyResult.Merge"/>
    public static DetectionStudyResult Merge(
        IEnumerable<string> folders, StudyStorage? into = null, IProgress<double>? progress = null,
            CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(folders);
        var stored = StoredStudy.Gather(folders);
        string folder = stored.Parts[0].Folder;
        var result = stored.File.Kind == Kind
            ? StudyFile.Understand(folder, () => new DetectionStudyResult(
                DetectionLegend.From(stored.File.Legend), take => stored.Replay(take, progress, cancellation), []))
            : throw new InputException(folder, 0, "This is not a study of detection.", "Name the folders of one.");
        result.Stored = into is null ? stored : stored.CopyTo(into, cancellation);
        return result;
    }

    private struct Tally
    {
        private long _trials;
        private long _detected;
        private double _sum;
        private double _squares;

        public readonly DetectionRate Rate => new(_trials, Figure.Share(_detected, _trials), Figure.Mean(_sum, _squares, _detected));

        public void Add(int? delay)
        {
            _trials++;
            if (delay is { } seconds)
            {
                (_detected, _sum, _squares) = (_detected + 1, _sum + seconds, _squares + ((double)seconds * seconds));
            }
        }
    }
}
