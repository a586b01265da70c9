using System.Collections.Immutable;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>An event that earlier readings have shown, and that is kept in the model.</summary>
/// <param name="Event">The event, ready for the solver.</param>
/// <param name="Course">When it holds.</param>
internal sealed record KnownEvent(Event Event, Course Course)
{
    /// <summary>The standard deviation of its size.</summary>
    public double Deviation { get; init; }

    /// <summary>The part of its size that the belief has not seen, whose signature may therefore be wrong.</summary>
    public double Unseen { get; init; }

    /// <summary>Some equally likely other places of that part, each with the size that it would have there.</summary>
    public ImmutableArray<Event> Rivals { get; init; } = [];

    /// <summary>The columns of F, where F·Fᵀ is what the doubt of its size and place adds to the observations' covariance.</summary>
    public IEnumerable<double[]> Errors(SignatureTable signatures) => Deviation == 0 ? [] : Rivals.Select(rival =>
    {
        double[] moved = signatures.LinearEffect(rival);
        Dense.AddScaled(moved, -1, signatures.LinearEffect(Event with { Size = Unseen }));
        Dense.Scale(moved, 1 / Math.Sqrt(Rivals.Length));
        return moved;
    }).Prepend(signatures.LinearEffect(Event with { Size = Deviation }));
}
