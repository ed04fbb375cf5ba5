using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Mlmc.Commands;
using Mlmc.Workers;

namespace Unit.Docs;

/// <summary>The manual's programs compile and run, its commands work, and its links lead somewhere.</summary>
public sealed class ManualTests : IDisposable
{
    private const string Usings = "global using System; global using System.Collections.Generic; global using System.Linq;";
    private const string LibraryName = @"^(System\.|netstandard|Mlmc\.|MathNet\.|LanguageExt\.|Serilog\.dll)";

    private static readonly string Root = FindRoot(AppContext.BaseDirectory);

    private static readonly Lazy<MetadataReference[]> Libraries = new(() =>
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Where(path => Regex.IsMatch(Path.GetFileName(path), LibraryName))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ]);

    private readonly string folder = Directory.CreateTempSubdirectory("mlmc-manual-").FullName;

    public ManualTests()
    {
        foreach (var kind in new[] { "results", "workers", "batch" })
        {
            var copy = Directory.CreateDirectory(Path.Combine(folder, "examples", kind));
            foreach (var file in new DirectoryInfo(Path.Combine(Root, "examples", kind)).GetFiles())
                file.CopyTo(Path.Combine(copy.FullName, file.Name));
        }
    }

    public static TheoryData<string> Pages =>
    [
        "README.md", "CHANGELOG.md",
        .. Directory.GetFiles(Path.Combine(Root, "docs"), "*.md", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Root, path)),
    ];

    public void Dispose() => Directory.Delete(folder, true);

    [Theory]
    [MemberData(nameof(Pages))]
    public void A_page_works_as_written(string page)
    {
        var printed = "";
        foreach (var (language, text) in Blocks(page))
        {
            // Only the SDK is required of a machine, so a page stops where it needs a Python that isn't there.
            if (language == "sh" && text.Contains("python3") && !HasPython()) return;
            if (language == "csharp") printed = RunProgram(text);
            if (language == "sh") printed = Commands(text).Select(Run).ToArray().LastOrDefault();
            if (language == "text") Assert.All(Commands(text).Where(words => words[0] == "mlmc"), AssertAccepted);

            // Another platform's Math may lead to another plan.
            if (language == "console" && RuntimeInformation.RuntimeIdentifier == "linux-x64")
                Assert.Equal(Lines(text), Lines(printed).Intersect(Lines(text)));
        }
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void A_pages_links_lead_to_files_and_headings(string page)
    {
        static string AnchorOf(Match heading) => Regex.Replace(heading.Groups[1].Value, @"[^\w -]", "").Replace(' ', '-');
        Assert.All(Regex.Matches(Read(page), @"\]\((?!https?:)([^)#]*)#?([^)]*)\)"), link =>
        {
            var (file, anchor) = (link.Groups[1].Value, link.Groups[2].Value);
            var path = file == "" ? page : Path.Combine(Path.GetDirectoryName(page), file);
            Assert.True(Path.Exists(Path.Combine(Root, path)), link.Value);
            if (anchor != "")
                Assert.Contains(
                    anchor, Regex.Matches(Read(path), "(?m)^#+ (.*)").Select(AnchorOf), StringComparer.OrdinalIgnoreCase);
        });
    }

    [Fact]
    public void The_engines_guide_shows_the_worker_that_it_runs() => Assert.EndsWith(
        Blocks("docs/guides/engine.md").Single(block => block.Language == "python").Text,
        Read("examples/workers/annuity_worker.py"));

    [Fact]
    public void Every_warning_code_and_every_flag_is_explained()
    {
        var sources = Directory.GetFiles(Path.Combine(Root, "src/Mlmc.Pure/Estimation"), "Warning*.cs");
        var codes = Regex.Matches(
            string.Concat(sources.Select(File.ReadAllText)), "(?m)(?:^ +|(?:Unresolved|Missed) = )\"([a-z-]+)\"[,;]");
        var explained = Regex.Matches(Read("docs/reference/warnings.md"), @"(?m)^\| `([a-z-]+)` ");
        Assert.NotEmpty(codes);
        Assert.Equal(
            codes.Select(code => code.Groups[1].Value).ToHashSet(), explained.Select(row => row.Groups[1].Value).ToHashSet());

        var reference = string.Concat(Directory.GetFiles(Path.Combine(Root, "docs", "reference")).Select(File.ReadAllText));
        var flags = "run compare plan pilot study estimate check prepare shard merge submit models".Split(' ')
            .Concat(["batch start", "batch next", "batch status", "batch refine", "batch undo", "batch predict"])
            .SelectMany(FlagsOf).Distinct();
        Assert.Contains("--rmse", flags);
        Assert.All(flags, flag => Assert.Matches($"{flag}[^a-z0-9-]", reference));
    }

    private static IEnumerable<string> FlagsOf(string verb) =>
        Regex.Matches(Outcome.Of($"{verb} --help", []).Out, "--[a-z][a-z0-9-]*").Select(flag => flag.Value);

    /// <summary>The distinct lines of some output, without its times or the dots that stand for what was cut.</summary>
    private static string[] Lines(string text) =>
        [.. Regex.Replace(text, @", in [0-9.]+ s\.", ".").Split('\n').Except(["...", ""])];

    private static string FindRoot(string from) =>
        File.Exists(Path.Combine(from, "Mlmc.sln")) ? from : FindRoot(Path.GetDirectoryName(from));

    private static string Read(string path) => File.ReadAllText(Path.Combine(Root, path));

    private static string Beside(string name) => Path.Combine(AppContext.BaseDirectory, name);

    private static bool HasPython() => Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator)
        .Any(path => File.Exists(Path.Combine(path, "python3")));

    private static IEnumerable<(string Language, string Text)> Blocks(string page) =>
        Regex.Matches(Read(page), "^```(\\w+)\n(.*?)^```", RegexOptions.Singleline | RegexOptions.Multiline)
            .Select(block => (block.Groups[1].Value, block.Groups[2].Value));

    /// <summary>The release check runs the commands that build the project.</summary>
    private static IEnumerable<string[]> Commands(string block) =>
        from line in block.Replace("\\\n", "").Split('\n')
        where Regex.IsMatch(line, "^(mlmc|python3) ")
        select CommandWords.Split(line, false).ToArray();

    /// <summary>For a command that takes too long, or needs the user's own files. A run is stopped as it starts.</summary>
    private void AssertAccepted(string[] words)
    {
        var verb = string.Join(' ', words[1..(words[1] == "batch" ? 3 : 2)]);
        var flags = words.TakeWhile(word => word != "--").Where(word => word.StartsWith("--", StringComparison.Ordinal));
        Assert.Empty(flags.Except(FlagsOf(verb)));
        if (verb is not ("run" or "pilot" or "study")) return;
        var error = new StringWriter();
        var moved = words[1..].Zip(words, (word, flag) => flag is "--out" or "--job" ? $"{folder}/{word}" : word);
        var code = Cli.Run([.. moved], new(TextWriter.Null, error, () => Stream.Null, false, new(true)));
        Assert.True(code == Cli.Interrupted, error.ToString());
    }

    /// <summary>A program is compiled as a stranger's program, and placed beside the libraries that it needs.</summary>
    private string RunProgram(string source)
    {
        var path = Beside($"{Path.GetFileName(folder)}.dll");
        var compilation = CSharpCompilation.Create(
            "Snippet", [CSharpSyntaxTree.ParseText(Usings), CSharpSyntaxTree.ParseText(source)], Libraries.Value);
        try
        {
            Assert.Empty(compilation.Emit(path).Diagnostics.Where(one => one.Severity == DiagnosticSeverity.Error));
            var printed = Run(["dotnet", "exec", "--runtimeconfig", Beside("mlmc.runtimeconfig.json"), path]);
            Assert.NotEmpty(printed);
            return printed;
        }
        finally
        {
            File.Delete(path);
        }
    }

    private string Run(string[] words)
    {
        words = words[0] == "mlmc" ? ["dotnet", Beside("mlmc.dll"), .. words[1..]] : words;
        var start = new ProcessStartInfo(words[0], words[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,

            // Measuring coverage would take most of each short process's time.
            Environment = { ["CORECLR_ENABLE_PROFILING"] = "0" },
        };
        using var process = Process.Start(start);
        var error = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{string.Join(' ', words)}: {error.GetAwaiter().GetResult()}");
        return output;
    }
}
