using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Model;

namespace LeakLoc.Sensitivity;

/// <summary>
/// One case's readings set against the model. Each matrix has a row for each instant and a column for each compared sensor.
/// </summary>
/// <param name="Name">The case's name.</param>
/// <param name="Model">The leak-free model at the instants.</param>
/// <param name="Residuals">Measured minus model, averaged over each instant's readings; NaN where there were none.</param>
/// <param name="Counts">How many readings each residual averages.</param>
internal sealed record Record(string Name, NominalRun Model, Matrix Residuals, Matrix Counts)
{
    /// <summary>The time over which readings were averaged, in seconds.</summary>
    public long Step { get; init; } = TimeOptions.Hour;

    /// <summary>The date and time of the model's time zero, for dated readings.</summary>
    public DateTime? Start { get; init; }

    public Timeline Timeline => Model.Timeline;

    /// <summary>What the sensor would have read at the instant itself.</summary>
    public double Measured(int instant, int sensor) => Model.Predicted[instant, sensor] + Residuals[instant, sensor];
}
