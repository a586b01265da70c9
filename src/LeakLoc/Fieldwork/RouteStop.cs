using System.Collections.Immutable;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Fieldwork;

/// <summary>One thing for a crew to look at: a link, or else a node.</summary>
public sealed class RouteStop
{
    internal RouteStop(ElementKind kind, string id, Link? link, string from, double? probability) =>
        (Kind, Id, Link, From, Probability) = (kind, id, link, from, probability);

    /// <summary>What it is.</summary>
    public ElementKind Kind { get; }

    /// <summary>Its ID, or a sensor's name.</summary>
    public string Id { get; }

    /// <summary>The link that it is or, for a sensor, that it is on; null at a node.</summary>
    public Link? Link { get; }

    /// <summary>The ID of the node, or of the link's end at which the walk enters it.</summary>
    public string From { get; }

    /// <summary>The ID of the link's other end; null at a node.</summary>
    public string? To => Link?.From == From ? Link.To : Link?.From;

    /// <summary>That the finding is here; null for a method that gives none.</summary>
    public double? Probability { get; }

    /// <summary>The pipe to search, in m.</summary>
    public double Length => (Link as Pipe)?.Length ?? 0;

    /// <summary>In a walk, the way to it along the network from the stop before, in m; NaN if nothing joins the two.</summary>
    public double Approach => Way?.OfType<Pipe>().Sum(pipe => pipe.Length) ?? double.NaN;

    /// <summary>The links of the approach, in the order in which they are passed; null if there is none.</summary>
    internal ImmutableArray<Link>? Way { get; init; } = [];
}
