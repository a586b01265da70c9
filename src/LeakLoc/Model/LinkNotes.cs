using System.Collections;
using System.Collections.Immutable;

namespace LeakLoc.Model;

/// <summary>What a file says of a link that has no bearing on hydraulics.</summary>
/// <remarks>
/// A stored study's hash of its network takes in every field, and of a sequence only the items. This is therefore the sequence of
/// its vertices: they have always counted, and tags and comments must not.
/// </remarks>
internal readonly record struct LinkNotes(ImmutableArray<MapPoint> Vertices, string? Tag, string? Description) : IEnumerable
{
    public IEnumerator GetEnumerator() => ((IEnumerable)Vertices).GetEnumerator();
}
