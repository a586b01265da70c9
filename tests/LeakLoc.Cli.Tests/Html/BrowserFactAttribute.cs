namespace LeakLoc.Cli.Tests.Html;

/// <summary>A test that needs Chromium, and is skipped where there is none.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() =>
        Skip = Browser.Executable is null
            ? $"No Chromium was found. Put chromium on PATH, or set {Browser.Setting} to a Chromium or Chrome."
            : null;
}
