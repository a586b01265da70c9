using System.Globalization;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public class SignalTests
{
    private static readonly Network Valved = With("[VALVES]`PRV J1 10 100 PRV 30`FCV J2 35 100 FCV 5`TCV J1 35 100 TCV 2");

    [Theory]
    [InlineData("PU Status", "ON", SensorKind.Status, 1)]
    [InlineData("status:P1", "Closed", SensorKind.Status, 0)]
    [InlineData("PRV.State", "true", SensorKind.Status, 1)]
    [InlineData("PU", "1", SensorKind.Status, 1)]
    [InlineData("PRV", "open", SensorKind.Status, 1)]
    [InlineData("PU [L/s]", "1", SensorKind.Flow, 0.001)]
    [InlineData("P1", "1", SensorKind.Flow, 0.001)]
    [InlineData("PU speed [%]", "96", SensorKind.Speed, 0.96)]
    [InlineData("speed:PU", "0.9", SensorKind.Speed, 0.9)]
    [InlineData("speed:PU", "90%", SensorKind.Speed, 0.9)]
    [InlineData("PRV setting [ft]", "100", SensorKind.Setting, 30.48)]
    [InlineData("setting:FCV", "4", SensorKind.Setting, 0.004)]
    [InlineData("setting:TCV", "12", SensorKind.Setting, 12)]
    [InlineData("demand:J2 [L/min]", "60", SensorKind.Demand, 0.001)]
    [InlineData("T1 (%)", "75", SensorKind.Level, 4.5)]
    public void Each_kind_is_read_into_si_and_reads_back(string header, string cell, SensorKind kind, double expected)
    {
        var set = Read($"time,{header}`0:00,{cell}", network: Valved);
        var again = Read(ReadingWriteTests.Written(set, With("UNITS GPM").Units), network: Valved);

        foreach (var one in (ReadingSet[])[set, again])
        {
            one.Sensors.Single().Kind.Should().Be(kind);
            one.Values().Single().Should().BeApproximately(expected, 1e-6);
            one.Warnings.Should().BeEmpty();
        }
    }

    [Theory]
    [InlineData("5,0`1:00,6,0`2:00,7,1", "flow:P1", 2)]
    [InlineData("5,Good`1:00,6,Good`2:00,7,Bad", "flow:P1", 2)]
    [InlineData("5,1`1:00,6,1`2:00,0,0", "flow:P1 status:P1", 3)]
    public void A_status_beside_a_flow_is_its_quality_unless_it_agrees_with_the_flow(string rows, string names, int flows)
    {
        var set = Read("time,P1,P1 Status`0:00," + rows);

        string.Join(' ', set.Names()).Should().Be(names);
        set.Values().Should().HaveCount(flows);
    }

    // 36 m³ in an hour is 10 L/s.
    [Theory]
    [InlineData("100 136 172 208", "10 10 10", 0)]
    [InlineData("99927 99963 99999 35 71", "10 10 10 10", 0)]
    [InlineData("65464 65500 0 36", "10 10 10", 0)]
    [InlineData("5000 5036 12 48 84", "10 10 10", 1)]
    [InlineData("5000 5036 0 0 5144 5180", "10 10", 3)]
    [InlineData("5000 5036 5018 5054", "10 -5 10", 0)]
    [InlineData("100 136 172 _ 244 280", "10 10 10", 1)]
    [InlineData("100 136 172 208 244 90000 90036", "10 10 10 10 10", 1)]
    public void A_running_total_gives_the_mean_flow_of_each_step(string totals, string litresPerSecond, int dropped)
    {
        var set = Read(Hourly("P1 [m3]", totals));

        set.Sensors.Single().Sampling.Should().Be(Sampling.MeanBefore);
        set.Hours()[0].Should().Be(1);
        string.Join(' ', set.Values().Select(flow => Math.Round(1000 * flow, 6))).Should().Be(litresPerSecond);
        set.Dropped.Should().Be(dropped);
    }

    [Fact]
    public void A_total_runs_on_from_one_file_to_the_next() =>
        ReadAll(["time,P1 [L]`0:00,0`1:00,3600", "time,P1 [L]`2:00,10800"]).Values().Should().Equal([0.001, 0.002], Close);

    [Fact]
    public void A_flow_is_preferred_to_the_same_meters_total() =>
        Read("time,P1 [m3],P1 [L/s]`0:00,10,3`1:00,20,4").Values().Should().Equal([0.003, 0.004], Close);

    [Theory]
    [InlineData("P1", 0, 24)]
    [InlineData("P1 [L/s]", 48_000, 8)]
    public void A_counter_that_passes_for_a_flow_is_named_and_left_out(string header, int first, int count)
    {
        var set = Read(
            $"time,J1,{header}`" + string.Join('`', Enumerable.Range(0, count).Select(hour => $"{hour},40,{first + (3 * hour)}")));

        set.Names().Should().Equal("pressure:J1");
        set.Warnings.Should().ContainSingle().Which.Message.Should().Contain("'flow:P1'").And.Contain("running total");
    }

    [Theory]
    [InlineData("PU [L/s]", "0 _ _ 60 _ 55 _ _", "0 0 0 0.06 0.06 0.055 0.055 0.055", 0)]
    [InlineData("PU status", "on _ off _ _ _ _ on", "1 1 0 0 0 0 0 1", 0)]
    [InlineData("PU status", "_ on _ Bad _ off _ _", "1 1 0 0 0", 3)]
    [InlineData("PU status", "on on on on _ _ _ on", "1 1 1 1 1 1", 2)]
    [InlineData("J2", "31 _ _ 30.5 _ 30.4 _ _", "31 30.5 30.4", 0)]
    public void Only_what_is_logged_on_change_is_held(string header, string cells, string expected, int dropped)
    {
        var rows = cells.Split(' ').Select((cell, hour) => $"{hour},40,{cell.Trim('_')}");

        var set = Read($"time,J1,{header}`{string.Join('`', rows)}");

        string.Join(' ', set.Values(1).Select(value => value.ToString("G6", CultureInfo.InvariantCulture))).Should().Be(expected);
        set.Dropped.Should().Be(dropped);
    }

    [Fact]
    public void A_status_from_before_the_period_holds_into_it() =>
        Read("tag,time,value`status:PU,0:00,off`J1,5:00,40`J1,6:00,41", new ReadingOptions { From = At("5:00") })
            .Values().Should().Equal(0, 0);

    [Fact]
    public void An_absolute_pressure_needs_the_atmospheres()
    {
        const string Text = "time,J1 [bara],J2 (psia)`0:00,4,58.015";

        var set = Read(Text, new ReadingOptions { Atmosphere = 10.2 });

        // 4 bar is 58.015 psi, and 40.8 m of water.
        set.Values(0)[0].Should().BeApproximately(30.6, 0.02);
        set.Values(1)[0].Should().BeApproximately(30.6, 0.02);
        Refusal(Text).Problem.Should().Contain("absolute");
    }

    [Fact]
    public void Scale_and_offset_are_applied_once_however_often_the_readings_are_written()
    {
        var options = new ReadingOptions { Sensors = ReadSensors("name,element,unit,scale,offset`F,P1,L/s,-1,`P,J1,cm,2,-50") };

        var set = Read("time,F,P`0:00,3,2000", options);
        var again = Read(ReadingWriteTests.Written(set), options);

        foreach (var one in (ReadingSet[])[set, again])
        {
            one.Values(0).Should().Equal([-0.003], Close);
            one.Values(1).Should().Equal([39.5], Close);
        }
    }

    [Fact]
    public void A_pressure_at_a_reservoir_needs_an_elevation()
    {
        const string Text = "time,J1,pressure:R1`0:00,20,30";

        var without = Read(Text);
        var with = Read(Text, new ReadingOptions { Sensors = ReadSensors("kind,element,elevation`pressure,R1,50") });

        without.Names().Should().Equal("pressure:J1");
        without.Warnings.Should().ContainSingle().Which.Message.Should().Contain("'pressure:R1'").And.Contain("elevation");
        with.Values(1).Should().Equal(30);
        with.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void A_logger_far_below_its_tank_is_not_out_of_range()
    {
        var options = new ReadingOptions { Sensors = ReadSensors("name,kind,element,elevation`P,pressure,T1,60") };

        ReadingScreen.ScreenWithoutModel(Read("time,P`0:00,33`1:00,3", options), Town).Values().Should().Equal(33);
    }

    [Theory]
    [InlineData("status:PU", "1 1 1 1 1 0 1 1 1 1 1 1")]
    [InlineData("demand:J1", "0 0 0 0 0 90 0 0 0 0 0 0")]
    [InlineData("setting:PRV", "30 30 30 30 30 70 30 30 30 30 30 30")]
    public void What_operators_and_customers_do_is_neither_frozen_nor_a_spike(string header, string cells)
    {
        var set = ReadingScreen.ScreenWithoutModel(Read(Hourly(header, cells), network: Valved), Valved);

        set = ReadingScreen.Screen(set, (_, _) => [.. Enumerable.Range(0, 12).Select(hour => 20.0 + hour)], Valved);

        set.Values().Should().HaveCount(12);
        set.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void Every_column_of_a_sensor_file_reads_back()
    {
        var sensors = ReadSensors("""
            name,kind,element,unit,noise,elevation [ft],scale,offset,sets,sampling,comment
            A,pressure,10,m,0.5,100,1.5,-2,PRV,mean-after,by the school
            B,flow,P1,m3,2 L/s,,-1,,P1,,
            C,level,T1,%,1,,,,,,
            D,status,PU,,,,,,,,
            """, Valved);
        using var text = new StringWriter();
        SensorsCsv.Write(text, sensors, UnitSystem.Si);

        sensors.Warnings.Should().BeEmpty();
        sensors[0].Should()
            .BeEquivalentTo(new { Elevation = 30.48, Scale = 1.5, Offset = -2.0, Sets = "PRV", Sampling = Sampling.MeanAfter });
        sensors[1].Should().BeEquivalentTo(new { Noise = 0.002, Sampling = Sampling.MeanBefore });
        sensors[2].Noise.Should().BeApproximately(0.06, 1e-12);
        text.ToString().Should().StartWith("name,kind,element,unit,noise,elevation [m],scale,offset,sets,sampling\n");
        ReadSensors(text.ToString(), Valved).Should().Equal(sensors);
    }

    [Theory]
    [InlineData("element,sets`J1,P9", "no link")]
    [InlineData("element,sets`J1,P2", "joins 'J2' and '10'")]
    [InlineData("element,sets`T1,P5", "is a level")]
    [InlineData("element,sets`J2,P1`P1,P1", "set by both")]
    [InlineData("element,scale`J1,0", "scale")]
    [InlineData("element,sampling`J1,mean", "sampling")]
    [InlineData("element,elevation`J1,high", "elevation")]
    [InlineData("kind,element`speed,P1", "no pump")]
    [InlineData("name,x,y`A,1,2", "coordinates")]
    public void A_faulty_cell_of_a_sensor_file_is_refused(string text, string problem) =>
        FluentActions.Invoking(() => ReadSensors(text)).Should().Throw<InputException>().Which.Errors[0].Problem.Should().Contain(problem);

    [Fact]
    public void Coordinates_place_a_sensor_on_the_nearest_junction_or_pipe()
    {
        var drawn = With("[COORDINATES]`J1 0 0`J2 100 0`10 100 100`[VERTICES]`P1 50 40");

        var sensors = ReadSensors("id,kind,x,y`A,pressure,97,4`B,flow,50,42", drawn);

        sensors.Select(sensor => (sensor.Name, sensor.Element)).Should().Equal(("A", "J2"), ("B", "P1"));
        sensors.Notes.Should().Equal(
            "Sensor A is put on J2, 5 map units from its x and y", "Sensor B is put on P1, 2 map units from its x and y");
        FluentActions.Invoking(() => ReadSensors("x,y`358000,172000", drawn)).Should().Throw<InputException>().WithMessage("*map*");
    }

    [Fact]
    public void Columns_that_are_not_read_share_one_warning() =>
        ReadSensors("name,kind,element,unit,noise,depth,owner,description`A,,J1,,,1,us,x").Warnings.Should().ContainSingle()
            .Which.Message.Should().Be("The columns 'depth', 'owner' were not used.");

    [Fact]
    public void A_row_of_units_under_a_sensor_files_header_applies() =>
        ReadSensors("name,element,noise,elevation`-,-,[cm],ft`A,J1,2,100").Single().Should()
            .BeEquivalentTo(new { Noise = 0.02, Elevation = 30.48 });

    // 9 m³ in a quarter of an hour are 10 L/s. The row of 1:00 is missing, so the step that borders on it has no known length.
    [Theory]
    [InlineData("sum-before", Sampling.MeanBefore, new[] { 0.01, 0.02, 0.01, 0.03, 0.02 })]
    [InlineData("sum-after", Sampling.MeanAfter, new[] { 0.01, 0.02, 0.01, 0.04, 0.02 })]
    public void The_volume_of_each_step_is_a_mean_flow(string word, Sampling sampling, double[] flows)
    {
        var sensors = ReadSensors($"name,element,unit,sampling`M,P1,m3,{word}");
        using var written = new StringWriter();
        SensorsCsv.Write(written, sensors, Town.Units);

        var set = Read("time,M`0:00,9`0:15,18`0:30,9`0:45,27`1:15,36`1:30,18", new() { Sensors = sensors });

        set.Values().Should().Equal(flows, (got, expected) => Math.Abs(got - expected) < 1e-12);
        set.Sensors[0].Sampling.Should().Be(sampling);
        ReadSensors(written.ToString()).Should().Equal(sensors);
    }

    [Fact]
    public void Volumes_that_fall_as_often_as_they_rise_are_no_running_total_unless_that_is_stated()
    {
        string text = "time,P1 [m3]" + string.Concat(Enumerable.Range(0, 12).Select(hour => $"`{hour}:00,{(hour % 2 == 0 ? 36 : 54)}"));

        var set = Read(text);

        set.Values()[..2].Should().Equal([0.01, 0.015], (got, expected) => Math.Abs(got - expected) < 1e-12);
        set.Said().Should().Contain("not a running total");
        Read(text, new() { Sensors = ReadSensors("element,sampling`P1,total") }).Values()[..2].Should().Equal(0.005, -0.005);
        Refusal("time,P1`0:00,5", new() { Sensors = ReadSensors("element,sampling`P1,sum-after") }).Problem.Should().Contain("no unit");
    }

    [Theory]
    [InlineData("10 90 90 10", ",", "0 1 1 0", "10 was read as off and 90 as on*scale -0.0125 and the offset 1.125")]
    [InlineData("10 90 90 10", "-0.0125,1.125", "1 0 0 1", "")]
    [InlineData("0 -1 -1 0", ",", "0 1 1 0", "-1 as on")]
    [InlineData("1 2 2 1", ",", "0 1 1 0", "2 as on")]
    [InlineData("1 1 1 255", ",", "1 1 1", "neither 0 nor 1, such as '255'")]
    [InlineData("0 1 3 3", ",", "0 1", "scale and offset")]
    public void A_state_may_be_logged_as_any_two_codes(string codes, string scaleAndOffset, string states, string said)
    {
        var set = Read(
            "time,Run" + string.Concat(codes.Split(' ').Select((code, hour) => $"`{hour}:00,{code}")),
            new() { Sensors = ReadSensors($"name,kind,element,scale,offset`Run,status,PU,{scaleAndOffset}") });

        string.Join(' ', set.Values()).Should().Be(states);
        set.Warnings.Should().HaveCount(said.Length > 0 ? 1 : 0);
        set.Said().Should().Match($"*{said}*");
    }

    private static bool Close(double one, double other) => Math.Abs(one - other) < 1e-9;

    // An underscore is an empty cell.
    private static string Hourly(string header, string cells) =>
        $"time,{header}`{string.Join('`', cells.Split(' ').Select((cell, hour) => $"{hour}:00,{cell.Trim('_')}"))}";
}
