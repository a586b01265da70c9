using LeakLoc.Hydraulics;
using LeakLoc.Model;

namespace LeakLoc.Locators;

/// <summary>A place where the leak may be, as one locator ranks it.</summary>
public sealed record Candidate
{
    internal Candidate(PlaceKind kind, string id, int place) => (Kind, Id, Place) = (kind, id, place);

    /// <summary>Whether it is a junction or a pipe.</summary>
    public PlaceKind Kind { get; }

    /// <summary>The junction's or pipe's ID.</summary>
    public string Id { get; }

    /// <summary>From 1. Candidates that the sensors cannot tell apart share a rank, and the next rank skips as many.</summary>
    public int Rank { get; internal init; }

    /// <summary>How many other candidates share its rank.</summary>
    public int Ties { get; internal init; }

    /// <summary>The locator's own measure of fit, in SI; NaN where that is undefined.</summary>
    public double Score { get; internal init; }

    /// <summary>The flow that the leak has if it is here, in m³/s.</summary>
    public double LeakFlow { get; internal init; }

    /// <summary>The range that holds that flow with the search's confidence; null for a method that gives none.</summary>
    public FlowRange? LeakFlowInterval { get; internal init; }

    /// <summary>
    /// The expected place along a pipe, from 0 at its start node to 1 at its end node; null for a method that gives none.
    /// </summary>
    public double? Position { get; internal init; }

    /// <summary>The probability that the leak is here, given that there is one; null for a method that gives none.</summary>
    public double? Probability { get; internal init; }

    /// <summary>Whether it belongs to the search area; null for a method that gives none.</summary>
    public bool? InSearchArea { get; internal init; }

    /// <summary>Its index among the places that were ranked.</summary>
    internal int Place { get; }
}
