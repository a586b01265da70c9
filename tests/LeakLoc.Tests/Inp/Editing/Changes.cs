using System.Text;
using LeakLoc.Inp;
using LeakLoc.Inp.Editing;
using LeakLoc.Model;

namespace LeakLoc.Tests.Inp.Editing;

internal static class Changes
{
    /// <summary>The text of <see cref="SmallInp"/> with some lines added, after the changes.</summary>
    public static string Edit(string added, InpChanges changes, string units = "LPS") =>
        Encoding.UTF8.GetString(InpEditor.Apply(new InpFile(Encoding.UTF8.GetBytes(SmallInp.Text(added, units)), Encoding.UTF8), changes));

    public static Network Read(string added, InpChanges changes, string units = "LPS") => InpReader.Parse(Edit(added, changes, units));

    /// <summary>Every number that can be changed, times a factor.</summary>
    public static InpChanges Scaling(Network network, double factor)
    {
        var changes = new InpChanges();
        foreach (var pipe in network.Links.OfType<Pipe>())
        {
            changes.Roughness[pipe.Id] = factor * pipe.Roughness;
            changes.Diameters[pipe.Id] = factor * pipe.Diameter;
        }

        foreach (var valve in network.Links.OfType<Valve>().Where(valve => valve.Setting >= 0))
        {
            changes.Settings[valve.Id] = factor * valve.Setting!.Value;
        }

        foreach (var pump in network.Links.OfType<Pump>())
        {
            changes.Speeds[pump.Id] = factor * (pump.Speed > 0 ? pump.Speed : 1);
        }

        foreach (var reservoir in network.Nodes.OfType<Reservoir>())
        {
            changes.Heads[reservoir.Id] = factor * reservoir.Head;
        }

        foreach (var junction in network.Nodes.OfType<Junction>())
        {
            changes.DemandFactors[junction.Id] = factor;
            changes.Emitters[junction.Id] = factor * junction.EmitterCoefficient;
            foreach (var pattern in junction.Demands.Select(demand => demand.Pattern).OfType<Pattern>())
            {
                changes.Patterns[pattern.Id] = [.. pattern.Factors.Select(each => factor * each)];
            }
        }

        return changes;
    }
}
