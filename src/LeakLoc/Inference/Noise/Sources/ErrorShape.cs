using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>How one kind of error reaches the sensors: the matrix F in residuals = F·θ, for independent unknowns θ of unit size.</summary>
/// <remarks>Sources that differ only in how long they last share one shape, and so one product F·Fᵀ. Keep no state.</remarks>
internal abstract class ErrorShape
{
    /// <summary>No demand or roughness is further than e to this power from the model's.</summary>
    public const double LargestLogFactor = 2.5;

    /// <summary>The range of a fitted unknown. Most are logarithms of factors.</summary>
    public virtual (double Least, double Most) Limits => (-LargestLogFactor, LargestLogFactor);

    /// <summary>
    /// Whether each sensor has an unknown of its own. F is then given as one column, each row's response to its sensor's.
    /// </summary>
    public virtual bool IsPerSensor => false;

    /// <summary>The part of the model that a permanent error of this shape is in.</summary>
    public virtual ModelParts Part => ModelParts.None;

    /// <summary>F, with a row for each row of the responses. The caller does not change it.</summary>
    /// <remarks>It may be one of their wide matrices, and then lasts only as long as they do.</remarks>
    public abstract Matrix Loadings(ResponseSet responses);

    /// <summary>Adds fitted unknowns to a scenario. Only the shape of a permanent source needs this.</summary>
    public virtual void Apply(SearchContext context, double[] values, Scenario scenario) =>
        throw new NotSupportedException($"{GetType().Name} is not an error of the model.");
}
