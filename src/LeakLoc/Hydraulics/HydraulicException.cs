using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>The network's equations have no solution that the solver can find at some instant.</summary>
public sealed class HydraulicException : Exception
{
    internal HydraulicException(Network network, Unbalanced step, string remedy)
        : base($"{Warning.Prefix(network.Source, 0)}{Describe(network, step)} {remedy}")
    {
        (Time, Link) = (TimeSpan.FromSeconds(step.Time), network.Links[step.Link].Id);
    }

    /// <summary>The instant that did not converge.</summary>
    public TimeSpan Time { get; }

    /// <summary>The ID of the link that was furthest from settling.</summary>
    public string Link { get; }

    internal static string Describe(Network network, Unbalanced step) =>
        $"The hydraulics do not converge at {Wording.Time(step.Time)}; link '{network.Links[step.Link].Id}' is furthest from settling.";
}
