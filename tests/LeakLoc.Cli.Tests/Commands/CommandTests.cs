using LeakLoc.Cli.Output;

namespace LeakLoc.Cli.Tests.Commands;

/// <summary>What the tests of a command share: a folder of their own, and a model small enough to check by hand.</summary>
public abstract class CommandTests : IDisposable
{
    /// <summary>
    /// A main from R through A to B, with a branch from A to C. The demands are 10, 20 and 5, and double in the second hour.
    /// </summary>
    protected const string Tree = """
        [TITLE]
        A small tree
        [JUNCTIONS]
        A 10 10
        B 20 20
        C 15 5
        [RESERVOIRS]
        R 200
        [PIPES]
        P1 R A 1000 300 120
        P2 A B 500 200 100
        P3 A C 400 150 100
        [PATTERNS]
        1 1 2
        [TIMES]
        Duration 2:00
        [COORDINATES]
        R 0 0
        A 1000 0
        B 1500 0
        C 1000 400
        [OPTIONS]
        Units LPS

        """;

    protected static string Hanoi => Repository.PathOf("networks/hanoi.inp");

    protected static string HanoiResiduals => Repository.PathOf("samples/hanoi/residuals.csv");

    /// <summary>The tree in gallons a minute, feet and inches.</summary>
    protected static string UsTree => Tree.Replace("LPS", "GPM", StringComparison.Ordinal).Replace(" 300 ", " 3 ", StringComparison.Ordinal)
        .Replace(" 200 100", " 2 100", StringComparison.Ordinal).Replace(" 150 ", " 1.5 ", StringComparison.Ordinal);

    private protected TempFolder Folder { get; } = new();

    protected string Out => Folder.PathOf("out");

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected string Model(string text = Tree) => Folder.Write("model.inp", text);

    /// <summary>Writes a file in which a bar stands for a line break.</summary>
    protected string Csv(string name, string text) => Folder.Write(name, text.Replace('|', '\n') + "\n");

    protected string[] Files() =>
        !Directory.Exists(Out) ? []
        : [.. Directory.GetFileSystemEntries(Out).Select(path => Path.GetFileName(path)).Except([EarlierResults.RecordName])];

    private protected CsvTable Written(string name) => CsvTable.Read(Path.Combine(Out, name));
}
