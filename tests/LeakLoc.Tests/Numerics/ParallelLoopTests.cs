using LeakLoc.Numerics;

namespace LeakLoc.Tests.Numerics;

public class ParallelLoopTests
{
    [Fact]
    public void The_error_is_that_of_the_first_item_even_if_a_later_one_fails_sooner()
    {
        using var secondHasFailed = new ManualResetEventSlim();

        var run = () => ParallelLoop.ForEach(2, threads: 2, item =>
        {
            if (item == 0)
            {
                secondHasFailed.Wait(TimeSpan.FromSeconds(1));
            }

            secondHasFailed.Set();
            throw new InvalidOperationException($"item {item}");
        }, CancellationToken.None);

        run.Should().Throw<InvalidOperationException>().WithMessage("item 0");
    }
}
