using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>How long an error keeps its value.</summary>
internal enum Persistence
{
    /// <summary>Drawn afresh at each instant.</summary>
    Instant,

    /// <summary>Forgotten over some hours.</summary>
    Hours,

    /// <summary>Drawn afresh each day.</summary>
    Day,

    /// <summary>Drawn afresh for each record: what changed between a baseline and a case.</summary>
    Record,

    /// <summary>The same at each time of day, in all records.</summary>
    DailyCycle,

    /// <summary>The same in all records. Its fitted value becomes part of the model.</summary>
    Permanent,
}

/// <summary>One term of the covariance: size² · correlation(t, u) · F(t)·F(u)ᵀ.</summary>
/// <param name="Name">What it is, in a modeller's words.</param>
/// <param name="Shape">Gives F.</param>
/// <param name="Persistence">Gives the correlation between two instants.</param>
/// <param name="Usual">Its standard deviation in an ordinary network, before any readings are seen.</param>
internal sealed record ErrorSource(string Name, ErrorShape Shape, Persistence Persistence, double Usual)
{
    /// <summary>The option that states its size. A size that is stated is not estimated.</summary>
    public Func<ErrorModel, double?>? Option { get; init; }

    /// <summary>
    /// The option for errors of its kind. Whoever states that is taken to mean that there are no others, until readings show them.
    /// </summary>
    public Func<ErrorModel, double?>? Akin { get; init; }

    /// <summary>Another source, and the multiple of that one's fitted values that this one's size is taken to be.</summary>
    public (ErrorSource Source, double Multiple)? Follows { get; init; }

    /// <summary>The share by which a signature is wrong, per unit of this error's size.</summary>
    public double SignatureShare { get; init; }

    /// <summary>Whether its size is always <see cref="Usual"/>, because its shape has the size in it.</summary>
    public bool IsKnown { get; init; }

    /// <summary>Whether it exists only between a baseline and a case.</summary>
    public bool NeedsBaseline { get; init; }

    /// <summary>The least size that an estimate may have.</summary>
    public double Least { get; init; }

    /// <summary>The greatest size that an estimate may have. Beyond it an error is a fault, and the linear model means nothing.</summary>
    public double Most { get; init; } = double.PositiveInfinity;

    /// <summary>Whether a baseline tells of its values, and not only of its size.</summary>
    public bool IsSystematic => Persistence >= Persistence.DailyCycle;
}
