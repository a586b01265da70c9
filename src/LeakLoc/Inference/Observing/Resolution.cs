namespace LeakLoc.Inference;

/// <summary>How finely the instants of some records are told apart.</summary>
/// <param name="Observations">About how many observations there may be. The cost of a covariance grows with their cube.</param>
/// <param name="Tolerance">The share by which the flows at an instant may differ from those at the one that stands for it.</param>
/// <param name="SettledStep">A fit has settled once no demand or roughness would change by more than this share.</param>
internal sealed record Resolution(int Observations, double Tolerance, double SettledStep = 0.1)
{
    /// <summary>The same for a fit that is slow to settle. It then stays where it was last linearized.</summary>
    public double LateStep { get; init; } = SettledStep;

    /// <summary>For the readings in which events are placed, whose signatures must be true.</summary>
    public static Resolution Case { get; } = new(300, 0.04);

    /// <summary>For a baseline, whose responses only steer the fit of the model. Its residuals are exact at every instant.</summary>
    public static Resolution Baseline { get; } = new(300, 0.12) { LateStep = 0.2 };

    /// <summary>For one day of a watch, which has few instants and comes often.</summary>
    public static Resolution Day { get; } = Case with { Observations = 160 };

    /// <summary>For the days that those are set against.</summary>
    public static Resolution Reference { get; } = Baseline with { Observations = 200 };

    /// <summary>For a calibration, which is fitted once and must tell each hour of the day from the next.</summary>
    /// <remarks>The model that is written must itself be near the best fit.</remarks>
    public static Resolution Calibration { get; } = new(600, 0.04) { SettledStep = 0.03 };
}
