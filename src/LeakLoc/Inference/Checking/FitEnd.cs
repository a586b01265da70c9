namespace LeakLoc.Inference;

/// <summary>Why a fit stopped.</summary>
internal enum FitEnd
{
    /// <summary>Linearizing again would change next to nothing.</summary>
    Converged,

    /// <summary>It still moved, but only between answers that fit about as well.</summary>
    StepTooSmall,

    /// <summary>Its trust region closed with a long step still to go, so its errors are taken to be larger.</summary>
    Stalled,

    /// <summary>It had not settled, and its answer is that of its last pass.</summary>
    TooManyPasses,
}
