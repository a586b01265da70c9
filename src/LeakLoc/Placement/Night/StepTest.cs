using LeakLoc.Numerics;

namespace LeakLoc.Placement;

/// <summary>A section, and the quarter hours of the night in which it is shut off.</summary>
internal sealed record Step(Section Section, int Quarters);

/// <summary>Chooses the sections of a step test, and their order.</summary>
/// <remarks>
/// Shutting a section drops the inflow by its night use, and by the leak's flow q if it holds the leak. That sets two places on
/// either side of its valves d = q / σ standard deviations apart, and they then still look alike by the factor exp(−d²/4). With K the
/// product of those factors, the entropy that is left is about Σᵢ pᵢ ln Σⱼ pⱼ Kᵢⱼ. Each further step is the one that lowers this most
/// for each valve that it needs. A valve is shut only once, so only steps that follow each other share one.
/// </remarks>
internal sealed class StepTest
{
    /// <summary>Valves are worked on the quarter hour.</summary>
    public const long Quarter = 900;

    // A step must be expected to take about this share off the search, or it is not worth a night without water.
    private const double LeastGain = 0.02;

    // Sections are grown from this many of the leak's places.
    private const int Seeds = 48;

    private readonly double[] _chances;
    private readonly Matrix _alike;
    private readonly List<(Section Section, bool[] Holds, double Likeness)> _candidates;
    private readonly List<Step> _steps = [];
    private readonly int _mostValves;
    private readonly int _longestOutage;
    private readonly int _quarters;

    /// <param name="map">The valves.</param>
    /// <param name="leaks">Where the leak may be: the junction that would feed it, and its probability.</param>
    /// <param name="deviationsOf">By how many standard deviations a leak in a section would show in one reading of the inflow.</param>
    /// <param name="request">The limits.</param>
    public StepTest(ValveMap map, (int Junction, double Chance)[] leaks, Func<Section, double> deviationsOf, NightRequest request)
    {
        (_mostValves, _longestOutage) = (request.Closures, (int)Math.Min(request.LongestOutage.TotalSeconds / Quarter, int.MaxValue));
        _quarters = (int)((long)request.To.TotalSeconds / Quarter - FirstQuarter(request));
        _chances = Array.ConvertAll(leaks, leak => leak.Chance);
        _alike = new Matrix(leaks.Length, leaks.Length).Fill(1);
        _candidates =
        [
            .. LowDiscrepancySequence.Sample(leaks.Length, Seeds).SelectMany(seed => map.Around(leaks[seed].Junction, _mostValves))
                .DistinctBy(valves => string.Join(' ', valves)).Select(map.SectionOf).OfType<Section>()
                .Select(section => (
                    section, Array.ConvertAll(leaks, leak => section.Dry[leak.Junction]),
                    Math.Exp(-Math.Pow(deviationsOf(section), 2) / 4))),
        ];
    }

    /// <summary>The first quarter hour of the day in which a valve may be shut.</summary>
    public static long FirstQuarter(NightRequest request) => (long)Math.Ceiling(request.From.TotalSeconds / Quarter);

    /// <summary>The steps in their order.</summary>
    /// <param name="isSafe">Whether the rest of the network keeps its water while a section is shut off.</param>
    public List<Step> Choose(Predicate<Section> isSafe)
    {
        while (Best() is var (index, at))
        {
            var (section, holds, likeness) = _candidates[index];
            _candidates.RemoveAt(index);
            if (isSafe(section))
            {
                _steps.Insert(at, new Step(section, 1));
                for (int i = 0; i < holds.Length; i++)
                {
                    for (int j = 0; j < holds.Length; j++)
                    {
                        _alike[i, j] *= holds[i] == holds[j] ? 1 : likeness;
                    }
                }
            }
        }

        // A second reading of each step is worth having where the limits leave room for it.
        for (int i = 0; i < _steps.Count; i++)
        {
            _steps[i] = Fits(_steps[i].Section) ? _steps[i] with { Quarters = 2 } : _steps[i];
        }

        return _steps;
    }

    // A step that needs no further valve counts as needing half of one.
    private (int Index, int At)? Best() => (
        from candidate in _candidates.Index()
        from place in Placements(candidate.Item.Section)
        let gain = Gain(candidate.Item)
        where gain > LeastGain
        orderby gain / Math.Max(place.Valves, 0.5) descending
        select ((int, int)?)(candidate.Index, place.At)).FirstOrDefault();

    // Where in the order a section may go, and how many more valves it then needs.
    private IEnumerable<(int At, int Valves)> Placements(Section section)
    {
        var used = _steps.SelectMany(step => step.Section.Valves).ToHashSet();
        int more = section.Valves.Count(valve => !used.Contains(valve));
        for (int at = _steps.Count; at >= 0 && used.Count + more <= _mostValves; at--)
        {
            int[] before = at > 0 ? _steps[at - 1].Section.Valves : [], after = at < _steps.Count ? _steps[at].Section.Valves : [];
            if (section.Valves.Where(used.Contains).All(valve => before.Contains(valve) || after.Contains(valve))
                && before.Intersect(after).All(section.Valves.Contains))
            {
                return Fits(section) ? [(at, more)] : [];
            }
        }

        return [];
    }

    // Whether it can be shut off for one more quarter hour.
    private bool Fits(Section section) => _steps.Sum(step => step.Quarters) < _quarters
        && !section.Dry.Where((dry, node) => dry && _steps.Sum(step => step.Section.Dry[node] ? step.Quarters : 0) >= _longestOutage).Any();

    private double Gain((Section Section, bool[] Holds, double Likeness) candidate)
    {
        double[] inside = _alike.Times([.. _chances.Select((chance, i) => candidate.Holds[i] ? chance : 0)]), all = _alike.Times(_chances);
        double gain = 0;
        for (int i = 0; i < all.Length; i++)
        {
            double beyond = candidate.Holds[i] ? all[i] - inside[i] : inside[i];
            gain -= _chances[i] * Math.Log(1 - ((1 - candidate.Likeness) * Math.Clamp(beyond / all[i], 0, 1 - 1e-9)));
        }

        return gain;
    }
}
