using LeakLoc.Cli.Output;
using Microsoft.Extensions.Time.Testing;

namespace LeakLoc.Cli.Tests.Output;

public sealed class TimeNoticeTests
{
    [Theory]
    [InlineData(80, "1 minute")]
    [InlineData(600, "10 minutes")]
    [InlineData(18_000, "5 hours")]
    public void Work_of_over_a_minute_says_how_long_within_ten_seconds(int length, string said) =>
        Log(10, second => (double)second / length).Should().Equal($"note: Locating will take about {said} more.");

    [Fact]
    public void Steady_work_says_so_once() => Log(600, second => second / 600.0).Should().ContainSingle();

    [Fact]
    public void Shorter_work_says_nothing_even_after_a_slow_start() =>
        Log(50, second => Math.Max(0, second - 20) / 30.0).Should().BeEmpty();

    [Fact]
    public void The_stored_part_of_a_resumed_study_does_not_count_towards_the_pace() =>
        Log(10, second => 0.9 + (second / 3000.0)).Should().Equal("note: Locating will take about 5 minutes more.");

    [Fact]
    public void Work_that_slows_down_gets_an_estimate_late() =>
        Log(100, second => second < 10 ? second / 20.0 : 0.5 + (second / 10_000.0)).Should().NotBeEmpty();

    [Fact]
    public void Work_that_reports_nothing_still_gets_a_notice() =>
        Log(100, _ => 0).Should().ContainSingle().Which.Should().StartWith("note: Locating has taken 30 seconds so far");

    [Fact]
    public void Quiet_hides_it() => Log(100, second => second / 600.0, quiet: true).Should().BeEmpty();

    private static string[] Log(int seconds, Func<int, double> shareAt, bool quiet = false)
    {
        using var error = new StringWriter();
        var clock = new FakeTimeProvider();
        var terminal = new Terminal(TextWriter.Null, error) { Clock = clock, Quiet = quiet };
        terminal.WithProgress("Locating", progress =>
        {
            for (int second = 1; second <= seconds; second++)
            {
                clock.Advance(TimeSpan.FromSeconds(1));
                progress?.Report(shareAt(second));
            }

            return true;
        });
        clock.Advance(TimeSpan.FromHours(1));
        return error.ToString().Split(error.NewLine, StringSplitOptions.RemoveEmptyEntries);
    }
}
