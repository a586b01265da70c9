using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using LeakLoc.Cli;
using LeakLoc.Cli.Output;

HugePages.For(args);
using var profile = RuntimeFeature.IsDynamicCodeCompiled
    ? StartupProfile.For(args, Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData))
    : null;
using var interrupt = new CancellationTokenSource();

// The first signal asks the work to stop and tidy up. A second one ends the process as usual.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = !interrupt.IsCancellationRequested;
    interrupt.Cancel();
}

using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
var terminal = new Terminal(Console.Out, Console.Error)
{
    OutputIsScreen = !Console.IsOutputRedirected,
    ErrorIsScreen = !Console.IsErrorRedirected,
};
try
{
    return (int)Tool.Run(args, terminal, interrupt.Token);
}
catch (Exception error) when (Environment.GetEnvironmentVariable(Tool.TraceVariable) is null or "" or "0")
{
    return (int)Tool.Crash(terminal, error);
}
