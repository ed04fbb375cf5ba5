// A worker for the tests: dotnet FakeWorker.dll [MODE] [OPTION VALUE]...
// The default mode, gaussian, is correct. The other modes are the cases below, in Habits.cs and in Lines.cs. The options:
//   --outer-dimension N, --max-paths N   what the greeting says
//   --inner-sd S                         the deviation of a path around its scenario's loss
//   --data FILE                          holds a loss and a shift, which is added where the scenario's loss is above that
//   --lifetime N                         dies at the request after its Nth
//   --paths-a-second N                   takes as long as an engine of that speed
//   --log FILE                           appends each request to FILE
//   --pids DIR                           leaves a file named for the process in DIR, and writes "done" there at a clean end
//   --company N                          replies only once DIR shows that N workers have started
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Mlmc.Fakes;

var mode = args is [var first, ..] && !first.StartsWith('-') ? first : "gaussian";
var pids = Option("--pids");
var pidFile = pids is null ? null : Path.Combine(pids, $"{Environment.ProcessId}");
if (pidFile is not null)
    File.WriteAllText(pidFile, "");

using var output = new StreamWriter(Console.OpenStandardOutput(), bufferSize: 1 << 16) { AutoFlush = true };
switch (mode)
{
    case "mute":
        return Hang();
    case "stillborn":
        return 4;
    case "slow-start":
        Thread.Sleep(TimeSpan.FromSeconds(1));
        break;
    case "banner":
        output.WriteLine("Loading tables...");
        break;
    case "untidy":
        output.NewLine = "\r\n\r\n";
        output.Write('\uFEFF');
        break;
    case "wrapper" or "dying-wrapper":
        Process.Start(Environment.ProcessPath!, [typeof(Gaussian).Assembly.Location, "mute", "--pids", pids!]);
        AwaitCompany(2);
        break;
}

var name = mode is "fickle" ? $"fake-{Environment.ProcessId}" : "fake";
var cap = Option("--max-paths") is { } maxPaths ? $", \"maxPaths\": {maxPaths}" : "";
var hasLines = mode.StartsWith("lines", StringComparison.Ordinal);
var more = cap + (hasLines ? Lines.Greeting : "");
output.WriteLine(mode is "boxed"
    ? """{"protocol": [1], "name": ["fake"], "outerDimension": [1]}"""
    : $$"""{"protocol": 1, "name": "{{name}}", "outerDimension": {{Number("--outer-dimension", 1)}}{{more}}}""");
if (mode is "deaf")
    return Hang();

using var input = new StreamReader(Console.OpenStandardInput(), bufferSize: 1 << 16);
var requestsLeft = Number("--lifetime", double.PositiveInfinity);
while (input.ReadLine() is { } line)
{
    if (requestsLeft-- == 0)
        return 9;
    Log(line);
    AwaitCompany((int)Number("--company", 0));
    using var request = JsonDocument.Parse(line);
    var id = request.RootElement.GetProperty("id").GetInt32();
    if (Option("--paths-a-second") is not null)
        Thread.Sleep(TimeSpan.FromSeconds(PathsOf(request.RootElement) / Number("--paths-a-second", 1)));
    if (mode is "narrow-seed" && !request.RootElement.GetProperty("seed").TryGetInt32(out _))
        return 1;
    var means = mode is "entropy" && Option("--data") is { } beside
        ? Habits.NeverRepeated(request.RootElement, Number("--inner-sd", 1), beside)
        : Habits.Means(mode, request.RootElement, Number("--inner-sd", 1));
    if (Option("--data") is { } data)
        Habits.Shift(means, request.RootElement, File.ReadAllText(data));
    switch (mode)
    {
        case "dies" or "dying-wrapper":
        case "dies-far-out" when request.RootElement.GetProperty("outer").EnumerateArray().Any(row => row[0].GetDouble() < -5.6):
        case "answers-once" when File.ReadAllLines(Option("--log")!).Length > 1:
            return 3;
        case "silent":
            return Hang();
        case "unfinished":
            output.Write("{\"id\"");
            return 5;
        case "endless":
            while (true)
                output.Write(new string('x', 1 << 16));
        case "chatty":
            Console.Error.Write(new string('\r', 1 << 17));
            break;
        case "nan":
            means[^1][0] = double.NaN;
            break;
    }

    output.WriteLine(mode switch
    {
        _ when hasLines => Lines.Reply(mode, request.RootElement, Number("--inner-sd", 1)),
        "garbage" => "Segmentation fault",
        "error" => $$"""{"id": {{id}}, "error": "no licence"}""",
        "wrong-id" => Reply($"{id ^ 1}", means),
        "wrong-shape" => Reply($"{id}", means[1..]),
        "sapply" or "lapply" or "boxed" => Habits.ReplyOfR(mode, id, means),
        "untidy" => Reply($"{id}.0, \"took\": {{\"ms\": [3]}}", means),
        _ => Reply($"{id}", means),
    });
}

if (mode is "lingers")
    return Hang();
if (pidFile is not null)
    File.WriteAllText(pidFile, "done");
return 0;

static string Reply(string id, double[][] means) =>
    $$"""{"id": {{id}}, "means": [{{string.Join(", ", means.Select(row => $"[{string.Join(", ", row)}]"))}}]}""";

static double PathsOf(JsonElement request) =>
    request.GetProperty("paths").GetDouble() * request.GetProperty("outer").GetArrayLength();

// Not for ever, so that a failing test leaves nothing behind.
static int Hang()
{
    Thread.Sleep(TimeSpan.FromMinutes(2));
    return 1;
}

string? Option(string flag) => args.SkipWhile(word => word != flag).ElementAtOrDefault(1);

double Number(string flag, double otherwise) =>
    Option(flag) is { } text ? double.Parse(text, CultureInfo.InvariantCulture) : otherwise;

void AwaitCompany(int workers) => SpinWait.SpinUntil(() => workers == 0 || Directory.GetFiles(pids!).Length >= workers);

// Several workers share the log, so each takes its turn.
void Log(string request) => SpinWait.SpinUntil(() =>
{
    if (Option("--log") is not { } path)
        return true;
    try
    {
        using var log = new StreamWriter(new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None));
        log.BaseStream.Seek(0, SeekOrigin.End);
        log.WriteLine(request);
        return true;
    }
    catch (IOException error) when (error is not DirectoryNotFoundException)
    {
        return false;
    }
});
