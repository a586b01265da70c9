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

    [Fact]
    public void Loops_within_loops_run_each_item_once()
    {
        int[] runs = new int[40 * 50];

        ParallelLoop.ForEach(40, threads: 8, outer =>
            ParallelLoop.ForEach(50, threads: 8, inner => Interlocked.Increment(ref runs[(outer * 50) + inner]), default), default);

        runs.Should().OnlyContain(count => count == 1);
    }

    [Fact]
    public void A_cancelled_loop_throws_and_begins_no_further_item()
    {
        using var stop = new CancellationTokenSource();
        int begun = 0;

        var run = () => ParallelLoop.ForEach(1000, threads: 3, _ =>
        {
            Interlocked.Increment(ref begun);
            stop.Cancel();
        }, stop.Token);

        run.Should().Throw<OperationCanceledException>();
        begun.Should().BeInRange(1, 3);
    }
}
