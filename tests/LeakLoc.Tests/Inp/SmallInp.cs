using System.Globalization;
using System.Text.Json;
using LeakLoc.Inp;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Tests.Inp;

/// <summary>A small valid network, to which a test adds the lines that it is about. A bar in those stands for a line break.</summary>
internal static class SmallInp
{
    /// <summary>The line on which the added text begins.</summary>
    public const int FirstAddedLine = 13;

    /// <summary>Something of every section that bears on hydraulics.</summary>
    public const string Everything =
        "[TITLE]|All of it|[JUNCTIONS]|C 3.5 1.25 day|D 2|E 1|[TANKS]|T 40 2 1 5 10 0 volume YES|[PIPES]|Q B T 50.5 150 110 0.5 CV"
        + "|[PUMPS]|U R C HEAD lift SPEED 0.9 PATTERN day|W R C POWER 7.5"
        + "|[VALVES]|V C D 100 PRV 20.5|G D E 100 GPV loss|X B E 100 PCV 40 2 loss|[DEMANDS]|D 0.5 day|D 0.25|[EMITTERS]|E 0.3"
        + "|[LEAKAGE]|P 1.5 0.1|[STATUS]|W closed|[PATTERNS]|day 0.5 1.5|[CURVES]|lift 10 30|loss 0 0|loss 50 2.5|volume 0 0|volume 6 400"
        + "|[CONTROLS]|link W open if node T below 1.5|link V 25.5 at clocktime 6:30 pm"
        + "|[RULES]|rule 1|if tank T filltime < 1.5|or system time >= 2.5|and link U status is open|then pump W setting is 0.8"
        + "|else link G status is closed|priority 2|[TIMES]|duration 1.5 days|hydraulic timestep 30 min"
        + "|[OPTIONS]|specific gravity 1.02|viscosity 1.1|demand model pda|minimum pressure 2.5|required pressure 15|emitter exponent 0.6"
        + "|[COORDINATES]|A 1.5 -2.5|[VERTICES]|P 0.5 0.25|[END]";

    public static string Text(string added = "", string units = "LPS") =>
        $"""
        [JUNCTIONS]
        A 10 2
        B 20
        [RESERVOIRS]
        R 100
        [PIPES]
        P R A 1000 300 120
        S A B 500 200 100
        [OPTIONS]
        Units {units}

        ; Added lines follow.
        {added.Replace('|', '\n')}
        """;

    public static Network Parse(string added = "", string units = "LPS") => InpReader.Parse(Text(added, units), "small.inp");

    public static T Node<T>(this Network network, string id) => network.FindNode(id).Should().BeOfType<T>().Subject;

    public static T Link<T>(this Network network, string id) => network.FindLink(id).Should().BeOfType<T>().Subject;

    public static IReadOnlyList<InputError> Errors(string text) =>
        FluentActions.Invoking(() => InpReader.Parse(text, "small.inp")).Should().Throw<InputException>().Which.Errors;

    /// <summary>The network's numbers, internal ones included, as text that is the same in every culture.</summary>
    public static string Fingerprint(this Network network)
    {
        List<object?> parts = [network.Options, network.Times, network.Controls, network.Rules, network.Units];
        foreach (var node in network.Nodes)
        {
            parts.AddRange([node, (node as Junction)?.Demands, (node as Junction)?.EmitterCoefficient, (node as Tank)?.VolumeCurve]);
        }

        foreach (var link in network.Links)
        {
            parts.AddRange([link with { Description = null }, link.StartsClosed]);
            parts.AddRange([(link as Pipe)?.MinorLoss, (link as Pipe)?.FixedAreaLeakage, (link as Pump)?.Speed]);
            parts.AddRange([(link as Pump)?.Curve.DesignFlow, (link as Valve)?.Setting, (link as Valve)?.Curve]);
        }

        return JsonSerializer.Serialize(parts);
    }

    public static T InCulture<T>(string name, Func<T> work)
    {
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo(name);
        try
        {
            return work();
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }
}
