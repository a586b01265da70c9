using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Studies.Storage;
using LeakLoc.Studies.Trials;

namespace LeakLoc.Studies;

/// <summary>What a locating study, or one shard of it, found. Immutable.</summary>
public sealed class StudyResult
{
    private StudyResult(Legend legend, MethodTally[] tallies, PairedTally pairs, IEnumerable<Warning> warnings)
    {
        Legend = legend;
        Methods = [.. tallies.Select(tally => tally.Result())];
        Calibration = [.. tallies.SelectMany(tally => tally.Calibration.Rows())];
        Lead = pairs.Lead(Methods.Index().Where(each => double.IsFinite(each.Item.Overall.MeanDistance.Value))
            .OrderBy(each => each.Item.Overall.MeanDistance.Value).Select(each => (each.Index, each.Item.Method)));
        Warnings = [.. warnings.Union(tallies.SelectMany(tally => tally.Warnings()))];
    }

    /// <summary>The results of each method, in the study's order.</summary>
    public ImmutableArray<MethodResult> Methods { get; }

    /// <summary>The number of trials here, unsolved ones included.</summary>
    public long Trials { get; private init; }

    /// <summary>Each method's stated chances beside how often they came true. Empty except under field conditions.</summary>
    public ImmutableArray<StatedChance> Calibration { get; }

    /// <summary>By how many metres the method with the shortest mean distance beats the next; null unless two have answered.</summary>
    public MethodLead? Lead { get; }

    /// <summary>The part of the study that these trials are.</summary>
    public Shard Shard => Stored?.File.Shard ?? Shard.Whole;

    /// <summary>Whether the leaks were at junctions or on pipes.</summary>
    public PlaceKind LeakKind => Legend.LeakKind;

    /// <summary>The hops of <see cref="Accuracy.WithinNearHops"/>.</summary>
    public int NearHops => Legend.NearHops;

    /// <summary>The distance of <see cref="Accuracy.WithinNearDistance"/>, in m.</summary>
    public double NearDistance => Legend.NearDistance;

    /// <summary>The probability with which search areas were meant to hold the leak.</summary>
    public double Confidence => Legend.Confidence;

    /// <summary>The units that the study asked to be reported in. The figures here are in SI.</summary>
    public UnitSystem Units => Legend.Units;

    /// <summary>Every link of the network, for drawing results where the model is not at hand.</summary>
    public ImmutableArray<MapLink> Map => Legend.Map;

    /// <summary>Trials that failed, and whatever else went wrong.</summary>
    public ImmutableArray<Warning> Warnings { get; }

    internal Legend Legend { get; }

    internal StoredStudy? Stored { get; private set; }

    /// <summary>Opens a stored study from its folder, or from the folders of all its shards in any order.</summary>
    /// <param name="folders">Each holds what one run stored, by this release or an earlier one.</param>
    /// <param name="into">Where to store the whole study; null for nowhere.</param>
    /// <param name="progress">Told the share of the trials that have been read.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">
    /// The shards are of different studies, or one is missing, repeated, unfinished or damaged.
    /// </exception>
    public static StudyResult Merge(
        IEnumerable<string> folders, StudyStorage? into = null, IProgress<double>? progress = null,
            CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(folders);
        var stored = StoredStudy.Gather(folders);
        string folder = stored.Parts[0].Folder;
        if (stored.File.Kind is not (Legend.OneLeakKind or Legend.FindingsKind or Legend.FieldKind))
        {
            throw new InputException(
                folder, 0, $"This is a study of the kind '{stored.File.Kind}', not of locating.", "Name the folders of a locating study.");
        }

        // All is read before anything is written, so a refusal leaves the target as it was.
        var result = StudyFile.Understand(folder, () => Of(
            Legend.From(stored.File.Legend) with { ScoresFindings = stored.File.Kind != Legend.OneLeakKind }, stored, [], progress,
            cancellation));
        result.Stored = into is null ? stored : stored.CopyTo(into, cancellation);
        return result;
    }

    /// <summary>Sums up the blocks that a source hands over, in order.</summary>
    internal static StudyResult Of(Legend legend, Action<Action<Block>> source, IEnumerable<Warning> warnings)
    {
        ArgumentOutOfRangeException.ThrowIfZero(legend.Methods.Length);
        MethodTally[] tallies = [.. legend.Methods.Select((_, method) => new MethodTally(legend, method))];
        var pairs = new PairedTally(tallies.Length);
        long trials = 0;
        source(block =>
        {
            foreach (var trial in TrialRow.Read(block, legend))
            {
                trials++;
                pairs.Add(trial.Leaks == 0 || tallies.Length == 1 ? []
                    : Array.ConvertAll(trial.Verdicts, each => each.Outcome == Outcome.Answered ? -each.Distance : double.NaN));
                foreach (var tally in tallies)
                {
                    tally.Add(trial);
                }
            }
        });
        return new StudyResult(legend, tallies, pairs, warnings) { Trials = trials };
    }

    internal static StudyResult Of(
        Legend legend, StoredStudy stored, IEnumerable<Warning> warnings, IProgress<double>? progress, CancellationToken cancellation)
    {
        var result = Of(legend, take => stored.Replay(take, progress, cancellation), warnings);
        result.Stored = stored;
        return result;
    }
}
