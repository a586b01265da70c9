using LeakLoc.Input;

namespace LeakLoc.Cli.Output;

/// <summary>Says early that work will take over a minute, and how long. It stands in for the progress bar in a log.</summary>
/// <remarks>It speaks again only if the work turns out to take twice as long as it said.</remarks>
internal sealed class TimeNotice : IProgress<double>, IDisposable
{
    private static readonly TimeSpan LongRun = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    // A pace measured over less than this is mostly the runtime's compiling.
    private static readonly TimeSpan ShortestSample = TimeSpan.FromSeconds(5);

    // Work that has reported nothing for this long gets a notice all the same.
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(30);

    private readonly Lock _lock = new();
    private readonly string _label;
    private readonly Action<string> _say;
    private readonly TimeProvider _clock;
    private readonly long _start;
    private readonly ITimer _timer;
    private Reading? _first;
    private Reading _latest;
    private TimeSpan _promised = TimeSpan.Zero;
    private bool _hasSpoken;
    private bool _isDone;

    /// <param name="label">What the work is called, such as "Locating".</param>
    /// <param name="say">Shows a sentence. It is called on a timer's thread.</param>
    /// <param name="clock">The time.</param>
    public TimeNotice(string label, Action<string> say, TimeProvider clock)
    {
        (_label, _say, _clock) = (label, say, clock);
        _start = clock.GetTimestamp();
        _timer = clock.CreateTimer(_ => Look(), state: null, Tick, Tick);
    }

    private TimeSpan Elapsed => _clock.GetElapsedTime(_start);

    public void Report(double value)
    {
        lock (_lock)
        {
            if (value > _latest.Share)
            {
                _latest = new Reading(Elapsed, Math.Min(value, 1));
                _first ??= _latest;
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _isDone = true;
        }

        _timer.Dispose();
    }

    private static string Roughly(TimeSpan time) =>
        time.TotalSeconds < 55 ? Wording.Count(10 * Math.Max(1, (long)Math.Round(time.TotalSeconds / 10)), "second")
        : time.TotalHours < 2 ? Wording.Count((long)Math.Round(time.TotalMinutes), "minute")
        : time.TotalDays < 2 ? Wording.Count((long)Math.Round(time.TotalHours), "hour")
        : Wording.Count((long)Math.Round(time.TotalDays), "day");

    private void Look()
    {
        lock (_lock)
        {
            if (_isDone)
            {
                return;
            }

            var elapsed = Elapsed;
            if (ExpectedEnd() is { } end && end > elapsed && end > LongRun && end > 2 * _promised)
            {
                (_promised, _hasSpoken) = (end, true);
                _say($"{_label} will take about {Roughly(end - elapsed)} more.");
            }
            else if (elapsed - _latest.Time >= LongestSilence && !_hasSpoken)
            {
                _hasSpoken = true;
                _say($"{_label} has taken {Roughly(elapsed)} so far, and may take minutes. An estimate follows once there is one.");
            }
        }
    }

    // The pace is taken from the first report on. What comes before it is preparation, or the stored part of a resumed study.
    private TimeSpan? ExpectedEnd()
    {
        if (_first is not { } first || _latest.Time - first.Time < ShortestSample)
        {
            return null;
        }

        double secondsPerShare = (_latest.Time - first.Time).TotalSeconds / (_latest.Share - first.Share);
        double secondsLeft = Math.Min(secondsPerShare * (1 - _latest.Share), int.MaxValue);
        return _latest.Time + TimeSpan.FromSeconds(secondsLeft);
    }

    private readonly record struct Reading(TimeSpan Time, double Share);
}
