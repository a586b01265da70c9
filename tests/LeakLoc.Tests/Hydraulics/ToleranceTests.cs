using LeakLoc.Hydraulics;
using LeakLoc.Inp;

namespace LeakLoc.Tests.Hydraulics;

public sealed class ToleranceTests
{
    [Theory]
    [InlineData("town")]
    [InlineData("hanoi")]
    [InlineData("district")]
    public void The_loosest_leaves_every_head_within_a_tenth_of_a_millimetre_of_the_finest(string name)
    {
        var prepared = new PreparedNetwork(InpReader.Read(Repository.PathOf($"networks/{name}.inp")));

        HeadsOf(Tolerance.UnderNoise(1)).Should().Equal(HeadsOf(Tolerance.Fine), (loose, fine) => Math.Abs(loose - fine) < 1e-4);

        List<double> HeadsOf(Tolerance tolerance)
        {
            var (simulator, heads) = (new Simulator(prepared), new List<double>());
            simulator.State.Tolerance = tolerance;
            simulator.Solved = () => heads.AddRange(new Snapshot(simulator, 0, simulator.State.Time[0]).Heads);
            simulator.MoveTo(12 * 3600);
            return heads;
        }
    }
}
