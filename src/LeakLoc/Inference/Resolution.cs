namespace LeakLoc.Inference;

/// <summary>How finely the instants of some records are told apart.</summary>
/// <param name="Observations">About how many observations there may be. The cost of a covariance grows with their cube.</param>
/// <param name="Tolerance">The share by which the flows at an instant may differ from those at the one that stands for it.</param>
internal sealed record Resolution(int Observations, double Tolerance)
{
    /// <summary>For the readings in which events are placed, whose signatures must be true.</summary>
    public static Resolution Case { get; } = new Resolution(300, 0.04)
    ;

    /// <summary>For a baseline, whose responses only steer the fit of the model. Its residuals are exact at every instant.</summary>
    public static Resolution Baseline { get; } = new Resolution(300, 0.12)
    ;

    /// <summary>For a calibration or a long record, whose fit is made once and must tell each hour of a daily pattern from the next.</summary>
    public static Resolution Calibration { get; } = new Resolution(600, 0.08);
}
