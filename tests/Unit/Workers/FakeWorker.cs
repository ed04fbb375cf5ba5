namespace Unit;

/// <summary>Starts the program in tests/FakeWorker, whose Program.cs lists its modes and options.</summary>
internal static class FakeWorker
{
    /// <summary>The command for a mode, which options may follow: <c>gaussian --max-paths 1000</c>.</summary>
    public static string Command(string mode = "gaussian") =>
        $"dotnet \"{Path.Combine(AppContext.BaseDirectory, "FakeWorker.dll")}\" {mode}";
}
