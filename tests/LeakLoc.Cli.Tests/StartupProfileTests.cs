namespace LeakLoc.Cli.Tests;

public sealed class StartupProfileTests
{
    [Fact]
    public void A_run_leaves_no_file_but_its_commands_list_even_after_a_damaged_one()
    {
        using var folder = new TempFolder();
        string lists = Directory.CreateDirectory(Path.Combine(folder.Root, "LeakLoc")).FullName;
        File.WriteAllText(Path.Combine(lists, "locate.jit"), "not a list");

        StartupProfile.For(["locate", "town.inp"], folder.Root)!.Dispose();

        Directory.GetFiles(lists).Select(Path.GetFileName).Should().Equal("locate.jit");
    }

    [Fact]
    public void A_run_does_without_one_where_it_has_no_folder_or_no_spare_core()
    {
        using var folder = new TempFolder();
        string file = Path.Combine(folder.Root, "file");
        File.WriteAllText(file, "");

        StartupProfile.For(["locate"], "").Should().BeNull();
        StartupProfile.For(["locate"], file).Should().BeNull();
        StartupProfile.For(["locate", "--threads", "1"], folder.Root).Should().BeNull();
    }
}
