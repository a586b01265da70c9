using System.Runtime.CompilerServices;

namespace LeakLoc.Numerics;

/// <summary>Some ways of sorting elements into groups, where each group is one unknown that moves all its members alike.</summary>
/// <param name="groupings">For each way, each element's group; -1 for none. No two ways share a group's number.</param>
internal sealed class Partition(params int[][] groupings)
{
    public int Count { get; } = groupings.SelectMany(groups => groups).DefaultIfEmpty(-1).Max() + 1;

    /// <summary>Numbers the distinct keys of some elements from a first number on. A null key is in no group.</summary>
    public static int[] Number<T>(IEnumerable<T?> keys, int first = 0)
        where T : notnull
    {
        var numbers = new Dictionary<T, int>();
        return [.. keys.Select(key => key is null ? -1 : numbers.TryAdd(key, first + numbers.Count) ? first + numbers.Count - 1
            : numbers[key])];
    }

    /// <summary>The responses to each group, from those to each element.</summary>
    public Matrix Sum(Matrix byElement)
    {
        var sums = new Matrix(byElement.Rows, Count);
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
        foreach (int[] groups in groupings)
        {
            // Neighbours in a file are mostly in one group, and a running sum stays in a register.
            for (int element = 0; element < values.Length;)
            {
                int group = groups[element];
                double sum = 0;
                for (; element < values.Length && groups[element] == group; element++)
                {
                    sum += values[element];
                }

                if (group >= 0)
                {
                    sums[group] += sum;
                }
            }
        }
    }

    /// <summary>Adds each group's value to its members.</summary>
    public void Spread(double[] values, double[] elements)
    {
        foreach (int[] groups in groupings)
        {
            for (int element = 0; element < elements.Length; element++)
            {
                elements[element] += groups[element] < 0 ? 0 : values[groups[element]];
            }
        }
    }
}
