using CsCheck;
using LeakLoc.Model;
using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public class ReadingWriteTests
{
    internal static string Written(ReadingSet set, UnitSystem? units = null)
    {
        using var text = new StringWriter();
        ReadingsCsv.Write(text, set, units ?? UnitSystem.Si);
        return text.ToString();
    }

    [Fact]
    public void Readings_are_written_wide_with_units_and_gaps() => Written(Read("time,J1,10 [L/s]`0:00,41.25,`25:00:30,40,-1.5"))
        .Should().Be("time,pressure:J1 [m],flow:10 [L/s]\n0:00,41.25,\n25:00:30,40,-1.5\n");

    [Theory]
    [InlineData("MGD")]
    [InlineData("CMH")]
    public void A_hundredth_of_a_millimetre_survives_in_any_units(string units)
    {
        var set = Read("case,time,head:J1,-5,P1`'=a,2024-03-14 06:00,1234.56789,-0.00001,0.00123`\"#b, c\",2024-03-15 06:00,1,2,3");

        var again = Read(Written(set, With($"UNITS {units}").Units));

        again.Sensors.Should().Equal(set.Sensors);
        again.Start.Should().Be(set.Start);
        again.Cases.Select(readingCase => readingCase.Name).Should().Equal("=a", "#b, c");
        again.Values(0)[0].Should().BeApproximately(1234.56789, 1e-6);
        again.Values(1)[0].Should().BeApproximately(-0.00001, 1e-6);
        again.Values(2)[0].Should().BeApproximately(1.23e-6, 1e-9);
    }

    [Fact]
    public void Mutated_text_gives_readings_or_an_input_error_and_nothing_else()
    {
        string[] originals =
        [
            .. ReadingFormTests.SameReadings,
            .. VendorExportTests.Exports,
            "Time zone: Europe/London`time,P1 [m3],PU,T1 [%]`2024-10-27 01:00 BST,990,1,50`2024-10-27 01:00,5,OFF,`2024-10-27 02:00,20,,52",
            "name,element,unit,noise,elevation,scale,offset,sets,sampling,x,y`A,J1,bar,0.1,61,1,0,P1,spot,1,2`B,P2,m3,1 L/s,,-1,,,,,",
            "case;Date;Time;J1 [bar];T1`a;14.03.2024;1:00 PM;4,1;3`a;15.03.2024;2:00 PM;4,2;3,1",
            "time,J1`2024-10-27T02:00+02:00,41`2024-10-27T02:00+01:00,40`14 Mar 2024 10:00:00.5,3",
            "name,kind,element,unit,noise`A,pressure,J1,psi,0.1`B,flow,10,,",
        ];
        string[] pieces = [.. "`,;\t\"#:.-+/ 09e[]()'\0é".Select(letter => $"{letter}"), "", "", "1e308",
            "99999999999999", "time", "case", "J1", "m", "PM", "Z"];
        var edits = Gen.Select(Gen.Double.Unit, Gen.Int[0, 6], Gen.OneOf(pieces)).Array[1, 4];
        using var folder = new TempFolder();

        var mutants = Gen.Select(Gen.OneOf(originals), edits).Select(Mutate).Draw(2000);

        int read = mutants.Index().Count(mutant => Mutants.ReadsOrIsRefused(
            folder.Write("mutated.csv", mutant.Item.Replace('`', '\n')),
            new ReadingOptions { TimeZoneId = mutant.Index % 2 == 0 ? null : "Europe/Rome" }));

        read.Should().BeInRange(200, 1800, "the mutants should reach both outcomes");

        static string Mutate(string text, (double Where, int Cut, string Piece)[] edits) => edits.Aggregate(text, (now, edit) =>
            (int)(edit.Where * now.Length) is var at
                ? now[..at] + edit.Piece + now[Math.Min(now.Length, at + (edit.Cut / 2 * edit.Cut))..]
                : now);
    }
}
