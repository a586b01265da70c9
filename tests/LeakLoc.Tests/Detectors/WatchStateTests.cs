using System.IO.Compression;
using LeakLoc.Detectors;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Locators.Bayes;
using static LeakLoc.Tests.Detectors.Records;

namespace LeakLoc.Tests.Detectors;

// The truth is what was simulated on Hanoi, and what one run over the whole record gives.
public sealed class WatchStateTests : IDisposable
{
    private static readonly Sensor[] Sensors = [.. HanoiLoggers, Meter("1")];
    private static readonly Leak Burst = Leak.OnPipe("11", 0.12) with { Start = TimeSpan.FromDays(4.4), End = TimeSpan.FromDays(7.25) };
    private static readonly ErrorModel Errors = ErrorModel.Default with { DemandNoise = 0.03 };
    private static readonly ReadingSet Record = Simulate(Hanoi.WithPeriod(TimeSpan.FromHours((9 * 24) - 1)), Sensors, Errors, 3, Burst) with
    {
        Start = new DateTime(2025, 6, 2),
    };

    private static readonly LeakWatch Watch = LeakWatch.For(Hanoi);

    private readonly TempFolder _folder = new();

    private string Path => _folder.PathOf("state");

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(24, 0)]
    [InlineData(31, 40)]
    public void Exports_of_any_length_and_overlap_give_the_files_of_one_run(int hours, int overlap)
    {
        WatchResult? result = null;
        for (int from = 0; from < 9 * 24; from += hours)
        {
            result = Morning(Export(Math.Max(from - overlap, 0), from + hours));
        }

        var whole = Watch.Detect(Record);
        whole.Alarms.Should().ContainSingle().Which.End.Should().BeCloseTo(Burst.End!.Value, TimeSpan.FromHours(1));
        Files(result!).Should().Be(Files(whole));
        Files(Morning(Export(200, 216))).Should().Be(Files(whole), "a repeated run changes nothing");
    }

    [Fact]
    public void A_gap_of_weeks_and_a_new_sensor_raise_no_alarm()
    {
        var calm = Simulate(Hanoi.WithPeriod(TimeSpan.FromDays(34)), Sensors, Errors, 3)
            .Changed((sensor, _, value) => sensor == 0 ? value + 3 : value);
        var first = calm.Within(new Interval(0, 5 * Day));
        Morning(first.WithSensors([.. Sensors[1..]], each => each.Series[1..]));

        var result = Morning(calm.Within(new Interval(28 * Day, 34 * Day)));

        result.Alarms.Should().BeEmpty();
        result.State!.Content.Ledger!.Reference!.Value.From.Should()
            .Be(28 * Day, "the new logger counts once the model is calibrated to it");
    }

    [Theory]
    [InlineData(OperationKind.Ignore, "Alarm 1")]
    [InlineData(OperationKind.Mended, "11")]
    public void People_can_close_an_alarm_and_the_state_remembers_it(OperationKind kind, string id)
    {
        var time = kind == OperationKind.Mended ? Burst.End!.Value : TimeSpan.FromDays(6);
        Morning(Export(0, 8 * 24).With([new Operation(kind, id) { From = new ReadingTime(Record.Start!.Value + time) }]));

        var alarm = Morning(Export(8 * 24, 9 * 24)).Alarms.Should().ContainSingle().Which;

        (alarm.End, alarm.Losses[^1].Time < time).Should().Be((time, true));
    }

    [Fact]
    public void A_flush_that_is_logged_raises_no_alarm_whether_or_not_its_flow_is_given()
    {
        var flush = Leak.AtNode("13", 0.15) with { Start = TimeSpan.FromHours(98), End = TimeSpan.FromHours(106) };
        var readings = Simulate(Hanoi.WithPeriod(TimeSpan.FromDays(6)), Sensors, Errors, 3, flush);
        var logged = new Operation(OperationKind.Draw, "13") { From = new(flush.Start), To = new(flush.End.Value) };

        Watch.Detect(readings).Alarms.Should().ContainSingle();
        Watch.Detect(readings.With([logged])).Alarms.Should().BeEmpty();
        Watch.Detect(readings.With([logged with { Flow = flush.Flow }])).Alarms.Should().BeEmpty();
    }

    [Fact]
    public void Another_model_or_method_is_refused()
    {
        var state = Morning(Export(0, 24)).State;
        var changed = LeakWatch.For(Hanoi.With((Pipe)Hanoi.FindLink("15")! with { StartsClosed = true }));

        changed.Invoking(watch => watch.Update(state, Export(24, 48))).Should().Throw<InputException>().WithMessage("*another model*");
        Watch.Invoking(watch => watch.Update(state, Export(24, 48), detector: new CusumDetector())).Should().Throw<InputException>()
            .WithMessage("*by the method 'track'*");
    }

    [Fact]
    public void A_file_that_is_cut_short_altered_foreign_or_newer_is_refused()
    {
        Morning(Export(0, 24));
        byte[] whole = File.ReadAllBytes(Path), altered = [.. whole];
        altered[whole.Length / 2] ^= 1;
        using var newer = new MemoryStream();
        using (var packed = new GZipStream(newer, CompressionLevel.Fastest))
        {
            packed.Write("{\"product\":\"LeakLoc watch state\",\"format\":99}\n{}"u8);
        }

        foreach (var (bytes, message) in new[]
        {
            (whole[..(whole.Length / 2)], "*damaged*"), (altered, "*damaged*"), ([], "*damaged*"), ("time,PT"u8.ToArray(), "*damaged*"),
            (newer.ToArray(), "*format 99*"),
        })
        {
            File.WriteAllBytes(Path, bytes);
            FluentActions.Invoking(() => WatchState.Load(Path)).Should().Throw<InputException>().WithMessage(message);
        }
    }

    // The file holds the first seven days of the record, while the burst runs. Never write it anew.
    [Fact]
    public void A_state_of_format_1_goes_on()
    {
        var state = WatchState.Load(Repository.PathOf("tests/LeakLoc.Tests/Detectors/hanoi-format-1.state"));

        var alarm = Watch.Update(state, Export(7 * 24, 9 * 24)).Alarms.Should().ContainSingle().Which;

        alarm.Onset.Should().BeCloseTo(Burst.Start, TimeSpan.FromHours(1));
        alarm.End.Should().BeCloseTo(Burst.End!.Value, TimeSpan.FromHours(1));
        alarm.Ranking!.SearchArea.Should().Contain(place => place.Id == Burst.Id);
    }

    // As a file would give it: time zero is the midnight before its first reading.
    private static ReadingSet Export(int fromHour, int toHour)
    {
        var part = Record.Within(new Interval(fromHour * Hour, toHour * Hour));
        int zero = fromHour / 24 * Day;
        return part.WithSensors(part.Sensors, each =>
            [.. each.Series.Select(
                series => new TimeSeries(Array.ConvertAll(series.Seconds.ToArray(), time => time - zero), series.Values.ToArray()))])
            with
        { Start = Record.Start!.Value.AddSeconds(zero) };
    }

    private static string Files(WatchResult result)
    {
        using var text = new StringWriter();
        AlarmsCsv.Write(text, result, UnitSystem.Si);
        LossesCsv.Write(text, result, UnitSystem.Si);
        return text.ToString();
    }

    private WatchResult Morning(ReadingSet export)
    {
        var result = Watch.Update(File.Exists(Path) ? WatchState.Load(Path) : null, export);
        result.State!.Save(Path);
        return result;
    }
}
