namespace LeakLoc.Cli.Html;

/// <summary>Shortens a series for a chart.</summary>
internal static class SeriesMeans
{
    /// <summary>The mean of each run of so many values, in a unit of this size in SI. NaN is passed over.</summary>
    public static float[] Of(ReadOnlySpan<double> values, int stride, double unit)
    {
        float[] means = new float[(values.Length + stride - 1) / stride];
        for (int bin = 0; bin < means.Length; bin++)
        {
            double sum = 0, count = 0;
            foreach (double value in values[(bin * stride)..Math.Min(values.Length, (bin + 1) * stride)])
            {
                (sum, count) = double.IsNaN(value) ? (sum, count) : (sum + value, count + 1);
            }

            means[bin] = (float)(sum / count / unit);
        }

        return means;
    }
}
