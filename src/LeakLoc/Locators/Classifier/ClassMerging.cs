using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics.Lanes;

namespace LeakLoc.Locators.Classifier;

/// <summary>Merges the classes that the confusion matrix cannot separate (Ferrandez-Gamot et al. 2015, eqs. 7 to 11).</summary>
/// <remarks>A merged class is trained on its members' samples together, so its likelihood is the sum of theirs.</remarks>
internal static class ClassMerging
{
    /// <summary>The confusion matrix grows with the square of the places, and beyond this many it costs more than a search may.</summary>
    public const int MostPlaces = 1500;

    private const int MostLikelihoods = 8_000_000;

    /// <summary>Each place's zone, as the index of one of its members.</summary>
    public static int[] Zones(GaussianClasses classes, double precision, CancellationToken cancellation)
    {
        int places = classes.Places.Count, each = Math.Clamp(MostLikelihoods / places / places, 1, 128);
        float[][] samples = new float[places * each][];
        for (int i = 0; i < samples.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] fits = classes.Score(classes.ValidationSample(i / each, i % each)).Fits;
            double best = fits.Max();
            samples[i] = Array.ConvertAll(fits, fit => MathF.Exp((float)(fit - best)));
        }

        return Zones(samples, precision);
    }

    /// <param name="samples">Each sample's likelihood under each place. The places have equally many, in their order.</param>
    /// <param name="precision">The paper's σ: the share of its own samples that every class must get right.</param>
    public static int[] Zones(float[][] samples, double precision)
    {
        int places = samples[0].Length, each = samples.Length / places;
        int[] zones = [.. Enumerable.Range(0, places)];
        for (bool merged = true; merged;)
        {
            double[] sums = new double[places];
            var rows = samples.Select((sample, i) => (Truth: zones[i / each], Found: Classify(sample, zones, sums))).ToLookup(pair => pair.Truth, pair => pair.Found);
            var untouched = rows.Select(row => row.Key).ToHashSet();
            merged = false;

            // The worst class goes first, and a class joins one group in a round. Otherwise a chain of neighbours would become one zone at once.
            foreach (var row in rows.OrderBy(row => (double)row.Count(found => found == row.Key) / row.Count()))
            {
                int right = row.Count(found => found == row.Key);
                var group = new List<int> { row.Key };
                foreach (var (rival, count) in row.Where(found => found != row.Key).CountBy(found => found).OrderByDescending(cell => cell.Value))
                {
                    if (right < precision * row.Count())
                    {
                        right += count;
                        group.Add(rival);
                    }
                }

                if (group.Count > 1 && group.TrueForAll(untouched.Contains))
                {
                    untouched.ExceptWith(group);
                    zones = Array.ConvertAll(zones, zone => group.Contains(zone) ? row.Key : zone);
                    merged = true;
                }
            }
        }

        return zones;
    }

    [MethodImpl(Kernel.Hot)]
    private static int Classify(float[] likelihoods, int[] zones, double[] sums)
    {
        Array.Clear(sums);
        int best = zones[0];
        for (int place = 0; place < zones.Length; place++)
        {
            best = (sums[zones[place]] += likelihoods[place]) > sums[best] ? zones[place] : best;
        }

        return best;
    }
}
