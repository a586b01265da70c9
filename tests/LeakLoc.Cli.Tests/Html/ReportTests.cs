using LeakLoc.Cli.Tests.Commands;

namespace LeakLoc.Cli.Tests.Html;

/// <summary>What the tests of the reports share: a model whose names would be markup or script if they were not kept as text.</summary>
public abstract class ReportTests : CommandTests
{
    protected const string OddPipe = "</script><img/src=x>";
    protected const string OddJunction = "<!--<b>&amp'\\水";
    protected const string OddTitle = "</title><script>throw 1</script> & ${x}";
    protected const string OddCase = "</template><i>one";
    protected const string OddSensor = "<u>`east`</u>";

    /// <summary>The tree, with the branch to C as the odd pipe and C as the odd junction.</summary>
    protected static string OddTree => Tree.Replace("P3", OddPipe, StringComparison.Ordinal)
        .Replace("C ", $"{OddJunction} ", StringComparison.Ordinal).Replace("A small tree", OddTitle, StringComparison.Ordinal);

    /// <summary>The same without B's coordinates.</summary>
    protected static string PartlyMapped => OddTree.Replace("B 1500 0\n", "", StringComparison.Ordinal);

    /// <summary>The same in Oxford, on the British National Grid.</summary>
    protected static string OnGrid => OddTree.Split("[COORDINATES]")[0]
        + $"[OPTIONS]\nUnits LPS\n[COORDINATES]\nR 451300 206200\nA 452300 206200\nB 452800 206200\n{OddJunction} 452300 206600\n";

    protected string Report => Path.Combine(Out, "report.html");

    protected string Sensors => Csv("sensors.csv", $"name,element,noise|top,A,0.001|far,B,0.001|{OddSensor},{OddJunction},0.001");

    /// <summary>Locates two cases. The pressure falls most beyond the branch in the first, and beyond P2 in the second.</summary>
    private protected ToolRun Locate(string model, params string[] options) => ToolRun.Done(
    [
        "locate", Model(model), "--sensors", Sensors, "--out", Out, "--sensor-offset", "0", "--demand-noise", "0", "--demand-bias", "0",
        "--demand-drift", "0", "--roughness-bias", "0", .. options, "--residuals",
        Csv("cases.csv",
            $"case,time,top,far,{OddSensor}|{OddCase},0:00,-0.2,-0.2,-0.9|{OddCase},1:00,-0.35,-0.35,-1.4|two,0:00,-0.2,-0.8,-0.2"),
    ]);
}
