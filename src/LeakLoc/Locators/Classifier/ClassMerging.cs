using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Locators.Classifier;

/// <summary>Merges the classes that the confusion matrix cannot separate (Ferrandez-Gamot et al. 2015, eqs. 7 to 11).</summary>
/// <remarks>A merged class is trained on its members' samples together, so its likelihood is the sum of theirs.</remarks>
internal static class ClassMerging
{
    /// <summary>The confusion matrix grows with the square of the places, and beyond this many it costs more than a search may.</summary>
    public const int MostPlaces = 1500;

    // The samples of each place are as many as keep all their likelihoods within 32 MB.
    private const int MostLikelihoods = 8_000_000;
    private const int LeastSamples = 4;
    private const int MostSamples = 128;

    // A log-likelihood this far below the best is lost in a float's round-off.
    private const double Negligible = -20;

    /// <summary>Each place's zone, as the index of one of its members.</summary>
    public static int[] Zones(GaussianClasses classes, double precision, int threads, CancellationToken cancellation)
    {
        int places = classes.Places.Count, each = Math.Clamp(MostLikelihoods / places / places, LeastSamples, MostSamples);
        float[][] samples = new float[places * each][];
        ParallelLoop.ForEach(samples.Length, threads,
            i => samples[i] = Likelihoods(classes.Score(classes.ValidationSample(i / each, i % each)).Fits), cancellation);
        return Zones(samples, precision);
    }

    /// <param name="samples">
    /// Each sample's likelihood under each place, which become those under each zone. The places have equally many, in their order.
    /// </param>
    /// <param name="precision">The paper's σ: the share of its own samples that every class must get right.</param>
    public static int[] Zones(float[][] samples, double precision)
    {
        int places = samples[0].Length, each = samples.Length / places;
        int[] zones = [.. Enumerable.Range(0, places)], found = Array.ConvertAll(samples, sample => sample.AsSpan().IndexOf(sample.Max()));
        while (Groups(zones, found, each, precision) is { Count: > 0 } groups)
        {
            int[] joins = [.. Enumerable.Range(0, places)];
            groups.ForEach(group => Array.ForEach(group, member => joins[member] = group[0]));
            zones = Array.ConvertAll(zones, zone => joins[zone]);
            for (int i = 0; i < samples.Length; i++)
            {
                found[i] = Reclassify(samples[i], groups, joins[found[i]]);
            }
        }

        return zones;
    }

    // The worst class goes first, and a class joins one group in a round. Otherwise a chain of neighbours would become one zone at once.
    private static List<int[]> Groups(int[] zones, int[] found, int each, double precision)
    {
        int[] right = new int[zones.Length], all = new int[zones.Length];
        var rivals = new List<int>?[zones.Length];
        for (int i = 0; i < found.Length; i++)
        {
            int truth = zones[i / each];
            all[truth]++;
            if (found[i] == truth)
            {
                right[truth]++;
            }
            else
            {
                (rivals[truth] ??= []).Add(found[i]);
            }
        }

        var groups = new List<int[]>();
        var taken = new HashSet<int>();
        foreach (int zone in Enumerable.Range(0, all.Length).Where(zone => right[zone] < precision * all[zone])
            .OrderBy(zone => (double)right[zone] / all[zone]))
        {
            var group = new List<int> { zone };
            int reached = right[zone];
            foreach (var (rival, count) in (rivals[zone] ?? []).CountBy(rival => rival).OrderByDescending(cell => cell.Value)
                .TakeWhile(_ => reached < precision * all[zone]))
            {
                reached += count;
                group.Add(rival);
            }

            if (!taken.Overlaps(group))
            {
                taken.UnionWith(group);
                groups.Add([.. group]);
            }
        }

        return groups;
    }

    // Merging only raises likelihoods, so the best zone is the one it was or a new one.
    [MethodImpl(Kernel.Hot)]
    private static int Reclassify(float[] likelihoods, List<int[]> groups, int best)
    {
        foreach (int[] group in groups)
        {
            for (int member = 1; member < group.Length; member++)
            {
                likelihoods[group[0]] += likelihoods[group[member]];
            }
        }

        foreach (int[] group in groups)
        {
            best = likelihoods[group[0]] > likelihoods[best] ? group[0] : best;
        }

        return best;
    }

    [MethodImpl(Kernel.Hot)]
    private static float[] Likelihoods(double[] fits)
    {
        double best = fits.Max();
        float[] likelihoods = new float[fits.Length];
        for (int place = 0; place < fits.Length; place++)
        {
            likelihoods[place] = fits[place] - best > Negligible ? MathF.Exp((float)(fits[place] - best)) : 0;
        }

        return likelihoods;
    }
}
