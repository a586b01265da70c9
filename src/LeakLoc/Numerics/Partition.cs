using System.Runtime.CompilerServices;

namespace LeakLoc.Numerics;

/// <summary>Some ways of sorting elements into groups, where each group is one unknown that moves all its members alike.</summary>
internal sealed class Partition
{
    // The members of each group in turn, and where each group ends.
    private readonly int[] _members;
    private readonly int[] _ends;
    private readonly int _elements;

    /// <param name="groupings">For each way, each element's group; -1 for none. No two ways share a group's number.</param>
    public Partition(params int[][] groupings)
    {
        var byGroup = groupings.SelectMany(groups => groups.Index()).ToLookup(each => each.Item, each => each.Index);
        _ends = new int[byGroup.Select(group => group.Key).DefaultIfEmpty(-1).Max() + 1];
        _members = [.. Enumerable.Range(0, Count).SelectMany(group => byGroup[group])];
        _elements = _members.DefaultIfEmpty(-1).Max() + 1;
        for (int group = 0, end = 0; group < Count; group++)
        {
            _ends[group] = end += byGroup[group].Count();
        }
    }

    public int Count => _ends.Length;

    public bool IsOfSingles => Scales is not null;

    /// <summary>For a partition in which each element is alone, how far a unit of its unknown moves it; null for any other.</summary>
    private double[]? Scales { get; init; }

    /// <summary>An unknown for each element whose scale is above zero, a unit of which moves it by that scale.</summary>
    public static Partition OfSingles(double[] scales) =>
        new(Number(scales.Select((scale, element) => scale > 0 ? (object)element : null)))
        {
            Scales = Array.FindAll(scales, scale => scale > 0),
        };

    /// <summary>Numbers the distinct keys of some elements from a first number on. A null key is in no group.</summary>
    public static int[] Number<T>(IEnumerable<T?> keys, int first = 0)
        where T : notnull
    {
        var numbers = new Dictionary<T, int>();
        return [.. keys.Select(key => key is null ? -1 : numbers.TryAdd(key, first + numbers.Count) ? first + numbers.Count - 1
            : numbers[key])];
    }

    /// <summary>How far a unit of a group's unknown moves its members.</summary>
    public double ScaleOf(int group) => Scales?[group] ?? 1;

    /// <summary>The responses to each group, from those to each element.</summary>
    /// <param name="byElement">Those to each element.</param>
    /// <param name="sums">Zeros to put them in; null for a new matrix.</param>
    public Matrix Sum(Matrix byElement, Matrix? sums = null)
    {
        sums ??= new Matrix(byElement.Rows, Count);
        for (int row = 0; row < sums.Rows; row++)
        {
            AddSums(byElement[row], sums[row]);
        }

        return sums;
    }

    /// <summary>The sum of each group's values.</summary>
    public double[] Sum(ReadOnlySpan<double> values)
    {
        double[] sums = new double[Count];
        AddSums(values, sums);
        return sums;
    }

    /// <summary>Adds each group's sum to what it has.</summary>
    [MethodImpl(Kernel.Hot)]
    public void AddSums(ReadOnlySpan<double> values, Span<double> sums)
    {
        var byElement = new Unchecked<double>(values, _elements);
        var members = new Unchecked<int>(_members, _members.Length);
        if (Scales is { } scales)
        {
            for (int single = 0; single < scales.Length; single++)
            {
                sums[single] += scales[single] * byElement[members[single]];
            }

            return;
        }

        nint next = 0;
        int group = 0;
        foreach (nint end in _ends)
        {
            // One running sum would wait on its own last step.
            double a = 0, b = 0, c = 0, d = 0;
            for (; next + 4 <= end; next += 4)
            {
                a += byElement[members[next]];
                b += byElement[members[next + 1]];
                c += byElement[members[next + 2]];
                d += byElement[members[next + 3]];
            }

            for (; next < end; next++)
            {
                a += byElement[members[next]];
            }

            sums[group++] += a + b + (c + d);
        }
    }

    /// <summary>Adds each group's value to its members.</summary>
    public void Spread(double[] values, double[] elements)
    {
        for (int group = 0, next = 0; group < Count; group++)
        {
            for (; next < _ends[group]; next++)
            {
                elements[_members[next]] += ScaleOf(group) * values[group];
            }
        }
    }
}
