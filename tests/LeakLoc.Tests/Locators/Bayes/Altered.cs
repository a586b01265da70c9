using LeakLoc.Model;

namespace LeakLoc.Tests.Locators.Bayes;

/// <summary>Real networks that differ from their models.</summary>
internal static class Altered
{
    public static Network With(this Network model, Func<Link, Link> change) =>
        new([.. model.Nodes], [.. model.Links.Select(change)], null, null)
        {
            Units = model.Units,
            Options = model.Options,
            Times = model.Times,
            Controls = model.Controls,
            Rules = model.Rules,
        };

    public static Network With(this Network model, Link changed) => model.With(link => link.Id == changed.Id ? changed : link);

    public static Pipe Shut(this Pipe pipe) => new(pipe.Id, pipe.From, pipe.To, pipe.Length, diameter: 0.002, pipe.Roughness);

    public static Link Aged(Link link) =>
        link is Pipe { StartsClosed: false } pipe ? new Pipe(pipe.Id, pipe.From, pipe.To, pipe.Length, pipe.Diameter, 0.8 * pipe.Roughness)
            : link;
}
