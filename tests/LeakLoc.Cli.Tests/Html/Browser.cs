using System.Diagnostics;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;

namespace LeakLoc.Cli.Tests.Html;

/// <summary>One headless Chromium with one tab, driven over the DevTools protocol on loopback. It starts with the first page.</summary>
public sealed class Browser : IDisposable
{
    public const string Setting = "LEAKLOC_CHROMIUM";

    private const string Listening = "DevTools listening on ";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);
    private static readonly string[] Flags =
    [
        "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
        "--disable-sync", "--disable-dev-shm-usage", "--remote-debugging-port=0", "--window-size=1280,1000",
    ];

    private readonly TempFolder _profile = new();
    private readonly ClientWebSocket _socket = new() { Options = { Proxy = null } };
    private readonly List<JsonNode> _events = [];
    private Process? _process;
    private string? _session;
    private int _lastId;

    public static string? Executable { get; } = Environment.GetEnvironmentVariable(Setting) is { Length: > 0 } given ? given : (
        from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
        from name in (string[])["chromium", "chromium-browser", "google-chrome", "chrome.exe"]
        select Path.Combine(folder, name)).FirstOrDefault(File.Exists);

    /// <summary>
    /// The uncaught errors, and all that went to the console, since the page was opened. A blocked request is among them.
    /// </summary>
    public IEnumerable<string> Complaints =>
        Events("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded").Select(each => each.ToJsonString());

    /// <summary>The addresses that were asked for since then, the page's own included.</summary>
    public IEnumerable<string> Requests =>
        Events("Network.requestWillBeSent").Select(each => (string)each["request"]!["url"]!)
            .Where(url => !url.StartsWith("data:", StringComparison.Ordinal));

    public async Task Open(string path)
    {
        if (_process is null)
        {
            await Start();
        }

        _events.Clear();
        await Call("Page.navigate", new() { ["url"] = new Uri(path).AbsoluteUri });
        while (!Events("Page.loadEventFired").Any())
        {
            _events.Add(await Receive());
        }
    }

    /// <summary>The value of an expression, once whatever was pending has been drawn.</summary>
    public async Task<T> Evaluate<T>(string expression)
    {
        const string Frame = "await new Promise(requestAnimationFrame);";
        var reply = await Call("Runtime.evaluate", new()
        {
            ["expression"] = $"(async () => {{ {Frame} {Frame} {Frame} return {expression}; }})()",
            ["awaitPromise"] = true,
            ["returnByValue"] = true,
        });
        return reply["result"]!["value"] is { } value
            ? value.GetValue<T>()
            : throw new InvalidOperationException($"{expression} gave {reply}");
    }

    public Task<string> TextOf(string selector) => Evaluate<string>($"document.querySelector('{selector}').textContent");

    /// <summary>Moves the mouse to the middle of an element, and clicks.</summary>
    public async Task Click(string selector)
    {
        const string BoxInView = "node => (node.scrollIntoView({ block: 'center' }), JSON.stringify(node.getBoundingClientRect()))";
        string middle = await Evaluate<string>($"({BoxInView})(document.querySelector('{selector}'))");
        var box = JsonNode.Parse(middle)!;
        double x = (double)box["x"]! + ((double)box["width"]! / 2), y = (double)box["y"]! + ((double)box["height"]! / 2);
        foreach (string type in (string[])["mouseMoved", "mousePressed", "mouseReleased"])
        {
            string button = type == "mouseMoved" ? "none" : "left";
            await Call("Input.dispatchMouseEvent",
                new() { ["type"] = type, ["x"] = x, ["y"] = y, ["button"] = button, ["clickCount"] = 1 });
        }
    }

    public void Dispose()
    {
        _socket.Dispose();
        _process?.Kill(entireProcessTree: true);
        _process?.WaitForExit(Patience);
        _process?.Dispose();
        try
        {
            _profile.Dispose();
        }
        catch (IOException)
        {
            // A child of the browser may write a last file as it dies, and the system clears its temporary folder in any case.
        }
    }

    private IEnumerable<JsonNode> Events(params string[] methods) =>
        _events.Where(each => methods.Contains((string?)each["method"])).Select(each => each["params"]!);

    private async Task Start()
    {
        // Chromium refuses to start as root with its sandbox on. Everyone else keeps the sandbox.
        string[] sandbox = Environment.IsPrivilegedProcess && !OperatingSystem.IsWindows() ? ["--no-sandbox"] : [];
        string[] arguments = [.. Flags, .. sandbox, $"--user-data-dir={_profile.Root}", "about:blank"];
        _process = Process.Start(new ProcessStartInfo(Executable!, arguments) { RedirectStandardError = true })!;
        string line = "", said = "";
        while (!line.StartsWith(Listening, StringComparison.Ordinal))
        {
            line = await _process.StandardError.ReadLineAsync().WaitAsync(Patience)
                ?? throw new InvalidOperationException($"Chromium did not start:{said}");
            said += $"\n{line}";
        }

        // A full pipe would stall the browser.
        _ = _process.StandardError.ReadToEndAsync();
        await _socket.ConnectAsync(new Uri(line[Listening.Length..]), CancellationToken.None);
        var tab = await Call("Target.createTarget", new() { ["url"] = "about:blank" });
        var attached = await Call("Target.attachToTarget", new() { ["targetId"] = (string?)tab["targetId"], ["flatten"] = true });
        _session = (string?)attached["sessionId"];
        foreach (string domain in (string[])["Page", "Runtime", "Log", "Network"])
        {
            await Call($"{domain}.enable", []);
        }
    }

    private async Task<JsonNode> Call(string method, JsonObject parameters)
    {
        var request = new JsonObject { ["id"] = ++_lastId, ["method"] = method, ["params"] = parameters };
        if (_session is not null)
        {
            request["sessionId"] = _session;
        }

        await _socket.SendAsync(
            Encoding.UTF8.GetBytes(request.ToJsonString()), WebSocketMessageType.Text, endOfMessage: true, CancellationToken.None);
        while (true)
        {
            var message = await Receive();
            if ((int?)message["id"] == _lastId)
            {
                return message["result"] ?? throw new InvalidOperationException($"{method} failed: {message}");
            }

            _events.Add(message);
        }
    }

    private async Task<JsonNode> Receive()
    {
        using var timeout = new CancellationTokenSource(Patience);
        using var message = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        for (bool isWhole = false; !isWhole;)
        {
            var part = await _socket.ReceiveAsync(buffer, timeout.Token);
            message.Write(buffer, 0, part.Count);
            isWhole = part.EndOfMessage;
        }

        return JsonNode.Parse(message.ToArray())!;
    }
}
