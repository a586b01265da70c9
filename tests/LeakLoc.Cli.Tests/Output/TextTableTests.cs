using LeakLoc.Cli.Output;
using Spectre.Console;

namespace LeakLoc.Cli.Tests.Output;

public sealed class TextTableTests
{
    private static readonly TextTable Study = new(
        ["Method", ">Exact", ">Within 2 hops", ">Within 300 m", ">Mean [m]", ">Largest [m]", ">Median size error"],
        [
            ["bayes", "71.0% ±8.8", "100.0% ±1.8", "71.0% ±8.8", "298 ±110", "2,650", "12%"],
            ["classifier", "9.0% ±5.7", "88.0% ±6.4", "9.0% ±5.7", "1,020 ±210", "4,100", "-"],
        ]);

    [Fact]
    public void A_table_that_fits_has_its_headings_on_one_line()
    {
        OnScreen(Study, width: 120).Should().Equal(
            "  Method           Exact  Within 2 hops  Within 300 m    Mean [m]  Largest [m]  Median size error",
            "  bayes       71.0% ±8.8    100.0% ±1.8    71.0% ±8.8    298 ±110        2,650                12%",
            "  classifier   9.0% ±5.7     88.0% ±6.4     9.0% ±5.7  1,020 ±210        4,100                  -");
    }

    [Fact]
    public void At_80_columns_the_headings_are_stacked_and_each_row_keeps_one_line()
    {
        OnScreen(Study, width: 80).Should().Equal(
            "                                                                        Median",
            "                               Within      Within              Largest    size",
            "  Method           Exact       2 hops       300 m    Mean [m]      [m]   error",
            "  bayes       71.0% ±8.8  100.0% ±1.8  71.0% ±8.8    298 ±110    2,650     12%",
            "  classifier   9.0% ±5.7   88.0% ±6.4   9.0% ±5.7  1,020 ±210    4,100       -");
    }

    [Fact]
    public void Columns_that_do_not_fit_go_to_a_second_table_with_the_same_first_column()
    {
        OnScreen(Study, width: 50).Should().Equal(
            "                               Within      Within",
            "  Method           Exact       2 hops       300 m",
            "  bayes       71.0% ±8.8  100.0% ±1.8  71.0% ±8.8",
            "  classifier   9.0% ±5.7   88.0% ±6.4   9.0% ±5.7",
            "                                   Median",
            "                          Largest    size",
            "  Method        Mean [m]      [m]   error",
            "  bayes         298 ±110    2,650     12%",
            "  classifier  1,020 ±210    4,100       -");
    }

    [Fact]
    public void A_Chinese_character_counts_as_two_columns_of_a_screen()
    {
        var table = new TextTable(["Pipe", ">Chance"], [["主管道", "90%"], ["P1", "10%"]]);

        OnScreen(table, width: 80).Should().Equal("  Pipe    Chance", "  主管道     90%", "  P1         10%");
    }

    [Fact]
    public void A_screen_narrower_than_a_cell_loses_no_character()
    {
        var table = new TextTable(["Pipe"], [["P1234"]]);

        string.Concat(OnScreen(table, width: 1)).Replace(" ", "", StringComparison.Ordinal).Should().Be("PipeP1234");
    }

    [Fact]
    public void Text_for_a_file_has_one_line_for_the_headings_and_one_for_each_row()
    {
        using var text = new StringWriter();

        Study.WritePlain(text);

        Lines(text).Should().Equal(OnScreen(Study, width: 120));
    }

    private static string[] OnScreen(TextTable table, int width)
    {
        using var text = new StringWriter();
        var screen = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(text),
            Ansi = AnsiSupport.No,
            ColorSystem = ColorSystemSupport.NoColors,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        screen.Profile.Width = width;
        table.WriteToFit(screen);
        return [.. Lines(text).Where(line => !line.Contains('─', StringComparison.Ordinal))];
    }

    private static string[] Lines(StringWriter text) => text.ToString().Split(text.NewLine, StringSplitOptions.RemoveEmptyEntries);
}
