using LeakLoc.Numerics;

namespace LeakLoc.Tests.Studies;

public sealed class RandomStreamTests
{
    // The lengths are below one vector, not a whole number of vectors, and several runs.
    [Theory]
    [InlineData(3, true)]
    [InlineData(269, true)]
    [InlineData(5000, true)]
    [InlineData(269, false)]
    public void Filling_gives_the_bits_of_one_draw_after_another(int count, bool normal)
    {
        RandomStream together = new(seed: 7, trial: 11, purpose: 2), single = together;
        double[] values = new double[count];

        together.Fill(values, normal);

        values.Should().Equal([.. values.Select(_ => single.Standard(normal))]);
        together.Uniform().Should().Be(single.Uniform());
    }
}
