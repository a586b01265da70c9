using CsCheck;
using LeakLoc.Input;
using LeakLoc.Readings;
using LeakLoc.Readings.Parsing;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public sealed class WorkbookTests : IDisposable
{
    private static readonly DateTime Day = new(2024, 3, 4);

    private static readonly (string, object?[][])[] Export =
    [
        ("About", [["Exported by the control room"], ["Pages", 2]]),
        ("J1", [["Units: cm"], [], ["Time", "Value"], [Day, 4125], [Day.AddMinutes(20), 4012.5]]),
        ("Tank", [["Date", "Time", "T1"], [Day, TimeSpan.Zero, 0.5m], [Day, TimeSpan.FromMinutes(20), 0.75m]]),
        ("Text", [["time", "J2"], ["2024-03-04 00:00", 1.234], ["2024-03-04 00:20", 123]]),
    ];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Sheets_are_joined_whatever_their_titles_and_cells()
    {
        var set = ReadingsCsv.Read(_folder.Write("export.xlsx", Workbooks.Xlsx(Export)), Town);

        set.Start.Should().Be(Day);
        set.Names().Should().Equal("pressure:J1", "level:T1", "pressure:J2");
        set.Cases[0].Series.Select(series => series.Seconds.ToArray()).Should().AllBeEquivalentTo(new[] { 0, 1200 });
        set.Values(0).Should().Equal(41.25, 40.125);
        set.Values(1).Should().Equal(3, 4.5);
        set.Values(2).Should().Equal(1.234, 123);
        set.Said().Should().Contain("export.xlsx[About]");
    }

    [Fact]
    public void Elapsed_times_beyond_a_day_are_no_dates()
    {
        byte[] book = Workbooks.Xlsx(("Run", [["time", "J1"], [TimeSpan.FromHours(23), 40], [TimeSpan.FromHours(25.5), 41]]));

        ReadingsCsv.Read(_folder.Write("run.xlsx", book), Town).Hours().Should().Equal(23, 25.5);
    }

    [Fact]
    public void A_unit_in_a_cells_format_counts() =>
        ReadBook(("Log", [["time", "J1"], [Day, 4125f], [Day.AddHours(1), 4000f]])).Values().Should().Equal(41.25, 40);

    [Fact]
    public void A_number_cell_keeps_its_decimals_beside_text_with_a_decimal_comma() =>
        ReadBook(("Log", [["time", "J1", "P1"], [Day, 41.125, "1.200,5"]])).Values().Should().Equal(41.125);

    [Fact]
    public void A_cover_sheet_speaks_for_the_sheets_that_state_nothing()
    {
        var set = ReadBook(
            ("About", [["Units", "cm"]]), ("A", [["time", "J1"], [Day, 4125]]), ("B", [["Units: m"], ["time", "J2"], [Day, 38]]));

        set.Values(0).Should().Equal(41.25);
        set.Values(1).Should().Equal(38);
    }

    [Fact]
    public void Dates_that_a_spreadsheet_swapped_are_refused()
    {
        object?[][] rows =
        [
            ["time", "J1"], [new DateTime(2024, 11, 3), 41], [new DateTime(2024, 12, 3), 41], ["13/03/2024", 40], ["14/03/2024", 40],
        ];

        FluentActions.Invoking(() => ReadBook(("Log", rows))).Should().Throw<InputException>().WithMessage("*[Log]:4:*swapped*");
    }

    [Fact]
    public void An_old_workbook_is_known_by_its_content() =>
        ReadingsCsv.Read(_folder.Write("log.dat", Workbooks.Xls(["time", "J1"], ["0:00", 41.25], ["1:00", 40.0])), Town)
            .Values().Should().Equal(41.25, 40);

    [Fact]
    public void An_error_names_the_sheet_and_its_row()
    {
        byte[] book = Workbooks.Xlsx(Export[0], ("Log", [["time", "J1"], [], ["0:00", 41], [], ["1:99", 40]]));

        var error = FluentActions.Invoking(() => ReadingsCsv.Read(_folder.Write("b.xlsx", book), Town)).Should().Throw<InputException>();

        error.WithMessage("*b.xlsx[Log]:5:*");
    }

    [Fact]
    public void Sensors_are_read_from_the_sheets_that_list_them()
    {
        byte[] book = Workbooks.Xlsx(
            Export[0], ("Loggers", [["name", "element"], ["A", 35]]), ("Meters", [["name", "kind", "element"], ["B", "flow", 10]]));

        var sensors = SensorsCsv.Read(_folder.Write("sensors.xlsx", book), Town);

        sensors.Should().Equal(new Sensor("A", SensorKind.Pressure, "35"), new Sensor("B", SensorKind.Flow, "10"));
        sensors.Warnings.Should().ContainSingle().Which.Message.Should().Contain("'About'");
    }

    [Fact]
    public void A_workbook_is_measured_unpacked()
    {
        var parts = Workbooks.Parts(Export);
        parts["xl/media/padding"] = new string(' ', 2 << 20);
        string path = _folder.Write("big.xlsx", Workbooks.Zip(parts));

        FluentActions.Invoking(() => TableSource.InFile(path, 1 << 20, default))
            .Should().Throw<InputException>().WithMessage("*limit of 1 m*");
    }

    [Fact]
    public void A_folder_stands_for_the_readings_in_it()
    {
        var options = new ReadingOptions { Sensors = ReadSensors("name,element`T1 outlet,P5`PT.01,J1") };
        _folder.Write("T1 outlet_2024.csv", "Time,Value\n0:00,3\n");
        _folder.Write("PT.01.csv", "Time,Value\n0:00,41\n");
        _folder.Write("sensors.csv", "name,element,noise\nPT.01,J1,0.1\n");
        _folder.Write("read me.txt", "Downloaded on Monday.\n");
        _folder.Write("~$open.xlsx", [1, 0, 2]);
        Directory.CreateDirectory(_folder.PathOf("old"));

        var set = ReadingsCsv.Read(_folder.Root, Town, options);

        set.Names().Should().Equal("PT.01", "T1 outlet");
        set.Values().Should().Equal(41);
        set.Warnings.Should().HaveCount(2);
        set.Said().Should().ContainAll("sensors.csv", "read me.txt", "old'").And.NotContain("open.xlsx");
    }

    [Fact]
    public void A_faulty_file_in_a_folder_is_not_passed_over()
    {
        _folder.Write("a.csv", "time,J1\n0:00,41\n");
        _folder.Write("b.csv", "time,J2\n0:00,41\n1:99,40\n");

        FluentActions.Invoking(() => ReadingsCsv.Read(_folder.Root, Town)).Should().Throw<InputException>().WithMessage("*b.csv:3:*");
    }

    [Fact]
    [Trait("Length", "Long")]
    public void Mutated_workbooks_give_readings_or_an_input_error_and_nothing_else()
    {
        byte[][] files = [Workbooks.Xlsx(Export), Workbooks.Xls(["time", "J1"], ["0:00", 41.25], ["1:00", 40.0])];
        string[] pieces = ["", "0", "9", "-1", "1e308", "NaN", "99999", "<", "\"", "Z", "J1", "time", "element"];
        var damaged = Gen.Select(Gen.OneOf(files), Gen.Select(Gen.Double.Unit, Gen.Byte).Array[1, 3]).Select(Damage);
        var edited = Gen.Select(Gen.Int[0, Export.Length + 2], Gen.Double.Unit, Gen.OneOf(pieces)).Array[1, 3].Select(Edit);

        int read = damaged.Draw(300).Concat(edited.Draw(500)).Count(bytes => Mutants.ReadsOrIsRefused(_folder.Write("mutant.xlsx", bytes)));

        read.Should().BeInRange(100, 700, "the mutants should reach both outcomes");

        static byte[] Damage(byte[] file, (double Where, byte Value)[] edits)
        {
            byte[] copy = [.. file];
            Array.ForEach(edits, edit => copy[(int)(edit.Where * (copy.Length - 1))] = edit.Value);
            return copy;
        }

        // A digit or a capital is a value, a cell's place or its style, so that most edits leave the XML whole.
        static byte[] Edit((int Part, double Where, string Piece)[] edits)
        {
            var parts = Workbooks.Parts(Export);
            foreach (var (part, where, piece) in edits)
            {
                var (name, text) = parts.ElementAt(part);
                int[] places = [.. Enumerable.Range(0, text.Length).Where(at => char.IsAsciiDigit(text[at]) || char.IsUpper(text[at]))];
                int place = places[(int)(where * (places.Length - 1))];
                parts[name] = text[..place] + piece + text[(place + 1)..];
            }

            return Workbooks.Zip(parts);
        }
    }

    // Each is ECMA-376's, as some program writes it. The dates of 1904 lie 1,462 days after those of 1900.
    [Theory]
    [InlineData("xl/workbook.xml", "<sheets>", "<workbookPr date1904=\"true\" /><sheets>", 1462, 41)]
    [InlineData("xl/styles.xml", "numFmtId=\"22\"", "numFmtId=\"31\"", 0, 41)]
    [InlineData("xl/styles.xml", "0.0 &quot;cm&quot;", @"0.00\ \f\t", 0, 4100 * 0.3048)]
    [InlineData("xl/styles.xml", "0.0 &quot;cm&quot;", @"#,##0\ &quot;mm&quot;_);\(0\)", 0, 4.1)]
    [InlineData("xl/worksheets/sheet1.xml", "<sheetData>", "<cols><col min=\"1\" max=\"1\" /></cols><sheetData>", 0, 41)]
    public void The_forms_that_other_programs_write_are_heeded(string part, string usual, string other, int days, double value)
    {
        var parts = Workbooks.Parts(("Log", [["time", "J1"], [Day.AddHours(6), 4100f]]));
        parts[part].Should().Contain(usual);
        parts[part] = parts[part].Replace(usual, other, StringComparison.Ordinal);

        var set = ReadingsCsv.Read(_folder.Write("book.xlsx", Workbooks.Zip(parts)), Town);

        set.Start!.Value.AddHours(set.Hours()[0]).Should().Be(Day.AddDays(days).AddHours(6));
        set.Values()[0].Should().BeApproximately(value, 1e-9);
    }

    // Day 43,893 is 3 March 2020 when counted from 1900.
    [Fact]
    public void Bare_day_numbers_count_from_the_workbooks_own_day_zero()
    {
        const string Book = "xl/workbook.xml";
        var parts = Workbooks.Parts(("Log", [["time", "J1"], [43_893, 41], [43_893.25, 42]]));
        parts[Book] = parts[Book].Replace("<sheets>", "<workbookPr date1904=\"1\" /><sheets>", StringComparison.Ordinal);

        ReadingsCsv.Read(_folder.Write("book.xlsx", Workbooks.Zip(parts)), Town).Start.Should().Be(Day);
    }

    [Fact]
    public void A_merged_cell_covers_its_rows()
    {
        const string Sheet = "xl/worksheets/sheet1.xml", Merged = "<mergeCells><mergeCell ref=\"A2:A3\" /></mergeCells>";
        var parts = Workbooks.Parts(("Log", [["case", "time", "J1"], ["dry", 0, 41], [null, 1, 42], ["wet", 0, 43]]));
        parts[Sheet] = parts[Sheet].Replace("</sheetData>", "</sheetData>" + Merged, StringComparison.Ordinal);

        var set = ReadingsCsv.Read(_folder.Write("book.xlsx", Workbooks.Zip(parts)), Town);

        set.Cases.Select(each => (each.Name, each.Series[0].Count)).Should().Equal(("dry", 2), ("wet", 1));
    }

    private ReadingSet ReadBook(params (string Name, object?[][] Rows)[] sheets) =>
        ReadingsCsv.Read(_folder.Write("book.xlsx", Workbooks.Xlsx(sheets)), Town);
}
