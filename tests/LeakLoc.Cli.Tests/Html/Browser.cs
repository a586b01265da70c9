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
    private bool _runsScripts;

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

    /// <summary>Loads a file afresh.</summary>
    /// <param name="path">The file.</param>
    /// <param name="fragment">The end of its address, from the '#' on.</param>
    /// <param name="onPhone">Whether the screen is 320 px wide and takes touches.</param>
    /// <param name="runsScripts">Whether the page's own scripts run.</param>
    public async Task Open(string path, string fragment = "", bool onPhone = false, bool runsScripts = true)
    {
        if (_process is null)
        {
            await Start();
        }

        await Loaded(() => Call("Page.navigate", new() { ["url"] = "about:blank" }));
        _runsScripts = runsScripts;
        await Call("Emulation.setScriptExecutionDisabled", new() { ["value"] = !runsScripts });
        await Call("Emulation.setTouchEmulationEnabled", new() { ["enabled"] = onPhone, ["maxTouchPoints"] = 5 });
        await Call("Emulation.setDeviceMetricsOverride", new()
        {
            ["width"] = onPhone ? 320 : 1280,
            ["height"] = onPhone ? 640 : 900,
            ["deviceScaleFactor"] = 1,
            ["mobile"] = onPhone,
        });
        await Loaded(() => Call("Page.navigate", new() { ["url"] = new Uri(path).AbsoluteUri + fragment }));
    }

    /// <summary>Clicks a link, and waits for its page.</summary>
    public Task Follow(string selector) => Loaded(() => Click(selector));

    public async Task Back()
    {
        var history = await Call("Page.getNavigationHistory", []);
        int entry = (int)history["entries"]![(int)history["currentIndex"]! - 1]!["id"]!;
        await Loaded(() => Call("Page.navigateToHistoryEntry", new() { ["entryId"] = entry }), "Page.navigatedWithinDocument");
    }

    /// <summary>Waits until an expression is true, and says whether it came to be.</summary>
    public async Task<bool> Until(string condition)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < Patience / 4;)
        {
            if (await Evaluate<bool>(condition))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The value of an expression, once whatever was pending has been drawn.</summary>
    public async Task<T> Evaluate<T>(string expression)
    {
        string frame = _runsScripts ? "await new Promise(requestAnimationFrame);" : "";
        var reply = await Call("Runtime.evaluate", new()
        {
            ["expression"] = $"(async () => {{ {frame} {frame} {frame} return {expression}; }})()",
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
        var (x, y) = await MiddleOf(selector);
        foreach (string type in (string[])["mouseMoved", "mousePressed", "mouseReleased"])
        {
            string button = type == "mouseMoved" ? "none" : "left";
            await Call("Input.dispatchMouseEvent",
                new() { ["type"] = type, ["x"] = x, ["y"] = y, ["button"] = button, ["clickCount"] = 1 });
        }
    }

    /// <summary>Turns the wheel towards the page's end, over the middle of an element.</summary>
    public async Task Wheel(string selector, bool withCtrl)
    {
        var (x, y) = await MiddleOf(selector);
        await Call("Input.dispatchMouseEvent",
            new() { ["type"] = "mouseWheel", ["x"] = x, ["y"] = y, ["deltaX"] = 0, ["deltaY"] = 120, ["modifiers"] = withCtrl ? 2 : 0 });
    }

    /// <summary>Draws some fingers 100 px up from the middle of an element, and lets them rest before they lift.</summary>
    public async Task Swipe(string selector, int fingers)
    {
        var (x, y) = await MiddleOf(selector);
        for (int step = 0; step <= 8; step++)
        {
            var points = Enumerable.Range(0, fingers)
                .Select(id => new JsonObject { ["id"] = id, ["x"] = x + (40 * id), ["y"] = y - (20 * Math.Min(step, 5)) });
            await Call("Input.dispatchTouchEvent",
                new() { ["type"] = step == 0 ? "touchStart" : "touchMove", ["touchPoints"] = new JsonArray([.. points]) });
            await Evaluate<bool>("true");
        }

        await Call("Input.dispatchTouchEvent", new() { ["type"] = "touchEnd", ["touchPoints"] = new JsonArray() });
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

    private async Task Loaded(Func<Task> navigate, params string[] otherEnds)
    {
        _events.Clear();
        await navigate();
        while (!Events(["Page.loadEventFired", .. otherEnds]).Any())
        {
            _events.Add(await Receive());
        }
    }

    // It is first brought to the middle of the screen.
    private async Task<(double X, double Y)> MiddleOf(string selector)
    {
        string node = $"document.querySelector('{selector}')";
        await Evaluate<bool>($"({node}.scrollIntoView({{ block: 'center' }}), true)");
        var box = JsonNode.Parse(await Evaluate<string>($"JSON.stringify({node}.getBoundingClientRect())"))!;
        return ((double)box["x"]! + ((double)box["width"]! / 2), (double)box["y"]! + ((double)box["height"]! / 2));
    }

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
