namespace LeakLoc.Numerics;

/// <summary>Passes on the progress of one stage as progress of the whole.</summary>
internal sealed class ProgressPart(IProgress<double> whole, double from, double to) : IProgress<double>
{
    public static ProgressPart? Of(IProgress<double>? whole, double from, double to) => whole is null ? null : new(whole, from, to);

    public void Report(double value) => whole.Report(double.Lerp(from, to, value));
}
