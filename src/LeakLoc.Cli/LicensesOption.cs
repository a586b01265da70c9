using System.CommandLine;
using System.CommandLine.Invocation;

namespace LeakLoc.Cli;

/// <summary>Prints the licence notices. They are inside the tool, so that a single file that is passed on still has them.</summary>
internal sealed class LicensesOption : Option<bool>
{
    private const string Resource = "THIRD-PARTY-NOTICES.txt";

    public LicensesOption()
        : base("--licenses")
    {
        Description = "Show the licences of LeakLoc and of what it bundles.";
        Arity = ArgumentArity.Zero;
        Action = new Print();
    }

    private sealed class Print : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            using var notices = new StreamReader(typeof(Print).Assembly.GetManifestResourceStream(Resource)
                ?? throw new InvalidOperationException($"The build did not embed {Resource}."));
            parseResult.InvocationConfiguration.Output.Write(notices.ReadToEnd());
            return 0;
        }
    }
}
