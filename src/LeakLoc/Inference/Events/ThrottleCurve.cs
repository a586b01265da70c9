using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>How far one link must be throttled to have a share of a closure's effect, from a simulation at each of some losses.</summary>
/// <remarks>
/// A valve that is partly shut moves the sensors in nearly the direction of a closure, so it needs no hypothesis of its own.
/// </remarks>
internal sealed class ThrottleCurve
{
    // Loss coefficients from a gate valve that is half open to one that is all but shut.
    private static readonly double[] Coefficients = [2, 8, 30, 120, 500, 2000, 8000, 50_000];

    private readonly double[] _logLosses;
    private readonly double[] _shares;

    /// <param name="linearization">Where the simulations start from.</param>
    /// <param name="closure">The link's closure.</param>
    /// <param name="effect">What that does to the observations.</param>
    public ThrottleCurve(Linearization linearization, Hypothesis closure, double[] effect)
    {
        var link = linearization.Context.Network.Links[closure.Index];
        double diameter = link is Pipe pipe ? pipe.Diameter : ((Valve)link).Diameter;
        double[] losses = Array.ConvertAll(Coefficients, coefficient => PipeFriction.MinorLoss(coefficient, diameter));
        var others = linearization.Point.Events.RemoveAll(each => each.Cause == Cause.ShutLink);
        var runs = linearization.Simulate([others, .. losses.Select(loss => others.Add(new Event(closure, 1) { Throttle = loss }))]);
        _logLosses = Array.ConvertAll(losses, Math.Log);
        _shares = [.. runs.Skip(1).Select(run => (Along(run.Difference) - Along(runs[0].Difference)) / Dense.Dot(effect, effect))];

        double Along(Matrix? difference) => difference is null ? double.NaN : Dense.Dot(linearization.Groups.Mean(difference), effect);
    }

    /// <summary>The m of the further loss m·q².</summary>
    public double At(double share)
    {
        int above = Array.FindIndex(_shares, each => each >= share);
        return Math.Exp(above <= 0 || double.IsNaN(_shares[above - 1]) ? _logLosses[above < 0 ? ^1 : above]
            : double.Lerp(_logLosses[above - 1], _logLosses[above], (share - _shares[above - 1]) / (_shares[above] - _shares[above - 1])));
    }
}
