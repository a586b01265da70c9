namespace LeakLoc.Inference;

/// <summary>Where a hypothesis's signature lies: over a part of the way from one column to another, or against them.</summary>
/// <param name="Start">The one column.</param>
/// <param name="End">The other, which may be the same.</param>
/// <param name="From">The share of the way at which the place starts.</param>
/// <param name="To">The share at which it ends.</param>
/// <param name="Sign">-1 if its effect runs against the columns.</param>
internal readonly record struct ColumnSpan(int Start, int End, double From = 0, double To = 1, double Sign = 1)
{
    /// <summary>Whether its signature is the same all along the place.</summary>
    public bool IsPoint => Start == End || From == To;

    /// <summary>The signature at a share of the way along the place.</summary>
    public Blend At(double position) => Start == End ? new Blend(Start, End, Sign, 0)
        : new Blend(Start, End, Sign * (1 - double.Lerp(From, To, position)), Sign * double.Lerp(From, To, position));
}

/// <summary>A signature, as the sum of two columns with their weights.</summary>
internal readonly record struct Blend(int Start, int End, double OfStart, double OfEnd)
{
    /// <summary>Anything that is linear in the signature, given its values at the two columns.</summary>
    public double Of(double atStart, double atEnd) => (OfStart * atStart) + (OfEnd * atEnd);
}
