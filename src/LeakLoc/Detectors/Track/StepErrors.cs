using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Track;

/// <summary>The covariance of a step at each hour of the day: the model's, blended with what the last fortnight has shown.</summary>
/// <remarks>
/// An event that the model does not hold quite rightly makes the sensors near it restless, in a way that the errors before it do not
/// foretell. So the directions in which the last days' steps stray further than chance allows are added, and fade over some weeks.
/// </remarks>
internal sealed class StepErrors(int width)
{
    // The model's covariance counts for as many steps as this beside those that were seen.
    private const int PriorSteps = 60;

    // A direction's variance must exceed what chance gives the largest by this factor.
    private const double Margin = 1.6;
    private const int LeastSteps = 12;
    private const double KeptPerDay = 0.97;

    private Matrix[] _usual = [];

    /// <summary>The covariance that has been added for restless sensors.</summary>
    public Matrix Excess { get; } = new(width, width);

    /// <summary>By hour.</summary>
    public Cholesky[] Covariances { get; private set; } = [];

    /// <summary>Takes a model's covariances, and the departures that were seen at each hour.</summary>
    public void Learn(DayModel model, IReadOnlyList<StepDeparture> seen)
    {
        _usual = [.. model.StepCovariances.Select((expected, hour) =>
        {
            var near = Matrix.OfRows([.. seen.Where(step => DayModel.HoursApart(step.Hour, hour) <= 1).Select(step => step.Values)], width);
            return expected.Copy().Scale(PriorSteps).AddTransposedProduct(1, near, near).Scale(1.0 / (PriorSteps + near.Rows));
        })];
        Factor();
    }

    /// <summary>Takes in the departures of the last days, and says whether they have added a direction.</summary>
    public bool Notice(IReadOnlyList<StepDeparture> latest)
    {
        Excess.Scale(KeptPerDay);
        if (latest.Count < LeastSteps)
        {
            return false;
        }

        var whitened = Matrix.OfRows([.. latest.Select(step => Covariances[step.Hour].Whiten(step.Values))], width);
        var raw = Matrix.OfRows([.. latest.Select(step => step.Values)], width);
        double edge = Margin * Math.Pow(Math.Sqrt(latest.Count) + Math.Sqrt(width), 2);
        bool hasAdded = false;
        foreach (var (_, vector) in whitened.Transposed().TimesOwnTranspose().Eigenvectors().TakeWhile(each => each.Value > edge))
        {
            double[] scores = whitened.Times(vector);
            Excess.AddOuterProduct(1 / (Dense.Dot(scores, scores) * latest.Count), raw.TransposedTimes(scores));
            hasAdded = true;
        }

        if (hasAdded)
        {
            Factor();
        }

        return hasAdded;
    }

    private void Factor() => Covariances = Array.ConvertAll(_usual, usual => new Cholesky(usual.Copy().AddScaled(1, Excess)));
}
