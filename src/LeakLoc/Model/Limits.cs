namespace LeakLoc.Model;

/// <summary>Sizes well above any real model's, beyond which input is refused before it can use up memory or time.</summary>
internal static class Limits
{
    public const int MaxNodes = 2_000_000;

    public const int MaxLinks = 2_000_000;

    /// <summary>Of an INP file once unpacked.</summary>
    public const int MaxFileBytes = 512 << 20;

    /// <summary>In characters. It leaves room for a year's pattern of 5-minute factors on one line.</summary>
    public const int MaxLineLength = 2_000_000;

    /// <summary>In characters.</summary>
    public const int MaxIdLength = 255;

    /// <summary>Hydraulic steps in one simulation: nearly four years of 1-minute steps.</summary>
    public const long MaxTimeSteps = 2_000_000;

    /// <summary>Of any time in a model: about 3,000 years.</summary>
    public const double MaxSeconds = 1e11;

    /// <summary>Of any number in a model, so that no change of units overflows. Its inverse is the least positive number.</summary>
    public const double MaxMagnitude = 1e30;
}
