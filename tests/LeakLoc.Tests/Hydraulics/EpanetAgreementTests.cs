using System.Globalization;
using LeakLoc.Inp;

namespace LeakLoc.Tests.Hydraulics;

public class EpanetAgreementTests
{
    private static readonly ILookup<string, string[]> Expected = File
        .ReadLines(Repository.PathOf("tests/LeakLoc.Tests/Hydraulics/epanet-results.txt"))
        .Where(line => !line.StartsWith('#'))
        .Select(line => line.Split(" | "))
        .ToLookup(cells => cells[0]);

    public static TheoryData<string> Cases => ["hanoi.inp", "district.inp", "town.inp", .. Features.Names];

    // The tolerances leave room for EPANET's own error, and for a tank event that rounds to the neighbouring second.
    [Theory]
    [MemberData(nameof(Cases))]
    public void Heads_and_flows_are_those_of_EPANET(string name)
    {
        var network = name.EndsWith(".inp", StringComparison.Ordinal) ? InpReader.Read(Repository.PathOf($"networks/{name}"))
            : Features.Named(name);

        var snapshots = network.Run().Snapshots;

        Expected[name].Should().HaveCountGreaterThan(2);
        foreach (string[] cells in Expected[name])
        {
            var snapshot = snapshots.Single(snapshot => snapshot.Time.TotalHours == Number(cells[1]));
            foreach (var (node, head) in Values(cells[2]))
            {
                snapshot.Head(node).Should().BeApproximately(head, 0.001, $"that is the head at {node} at hour {cells[1]}");
            }

            foreach (var (link, flow) in Values(cells[3]))
            {
                (1000 * snapshot.Flow(link)).Should().BeApproximately(flow, 0.003, $"that is the flow in {link} at hour {cells[1]}");
            }
        }
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static IEnumerable<(string Id, double Value)> Values(string cell) =>
        cell.Split(' ').Select(pair => pair.Split('=')).Select(pair => (pair[0], Number(pair[1])));
}
