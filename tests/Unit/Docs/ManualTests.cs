using System.Diagnostics;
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
        ["README.md", .. new DirectoryInfo(Path.Combine(Root, "docs")).GetFiles("*.md").Select(file => $"docs/{file.Name}")];

    public void Dispose() => Directory.Delete(folder, true);

    [Theory]
    [MemberData(nameof(Pages))]
    public void A_page_works_as_written(string page)
    {
        var links = Regex.Matches(Read(page), @"\]\((?!https?:|#)([^)#]+)").Select(link => link.Groups[1].Value);
        Assert.All(links, link => Assert.True(Path.Exists(Path.Combine(Root, Path.GetDirectoryName(page), link)), link));

        foreach (var program in Blocks(page, "csharp")) RunProgram(program);

        // Only the SDK is required of a machine, so the Python worker runs where there is a Python.
        foreach (var words in Commands(page, "sh").Where(words => HasPython() || !words.Any(word => word.Contains("python3"))))
            Run([Beside("mlmc.dll"), .. words]);

        // Commands that take too long are stopped as they start, once their flags have been accepted.
        foreach (var words in Commands(page, "text").Where(words => words is ["run" or "pilot" or "study", not "--worker", ..]))
        {
            var error = new StringWriter();
            var moved = words.Zip(words.Prepend(""), (word, flag) => flag is "--out" or "--job" ? $"{folder}/{word}" : word);
            var code = Cli.Run([.. moved], new(TextWriter.Null, error, () => Stream.Null, false, new(true)));
            Assert.True(code == Cli.Interrupted, error.ToString());
        }
    }

    [Fact]
    public void Every_warning_code_and_every_flag_is_explained()
    {
        var sources = Directory.GetFiles(Path.Combine(Root, "src/Mlmc.Pure/Estimation"), "Warning*.cs");
        var codes = Regex.Matches(
            string.Concat(sources.Select(File.ReadAllText)), "(?m)(?:^ +|(?:Unresolved|Missed) = )\"([a-z-]+)\"[,;]");
        var explained = Regex.Matches(Read("docs/methods.md").Split("\n## Warnings")[1].Split("\n#")[0], @"(?m)^\| `([a-z-]+)` ");
        Assert.NotEmpty(codes);
        Assert.Equal(
            codes.Select(code => code.Groups[1].Value).ToHashSet(), explained.Select(row => row.Groups[1].Value).ToHashSet());

        var manual = string.Concat(((IEnumerable<string>)Pages).Select(Read));
        var flags = "run compare plan pilot study estimate check prepare shard merge submit models".Split(' ')
            .Concat(["batch start", "batch next", "batch status", "batch refine", "batch undo", "batch predict"])
            .SelectMany(verb => Regex.Matches(Outcome.Of($"{verb} --help", []).Out, "--[a-z][a-z0-9-]*"))
            .Select(flag => flag.Value).Distinct();
        Assert.Contains("--rmse", flags);
        Assert.All(flags, flag => Assert.Matches($"{flag}[^a-z0-9-]", manual));
    }

    private static string FindRoot(string from) =>
        File.Exists(Path.Combine(from, "Mlmc.sln")) ? from : FindRoot(Path.GetDirectoryName(from));

    private static string Read(string path) => File.ReadAllText(Path.Combine(Root, path));

    private static string Beside(string name) => Path.Combine(AppContext.BaseDirectory, name);

    private static bool HasPython() => Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator)
        .Any(path => File.Exists(Path.Combine(path, "python3")));

    private static IEnumerable<string> Blocks(string page, string language) =>
        Regex.Matches(Read(page), $"^```{language}\n(.*?)^```", RegexOptions.Singleline | RegexOptions.Multiline)
            .Select(block => block.Groups[1].Value);

    private static IEnumerable<string[]> Commands(string page, string language) =>
        from block in Blocks(page, language)
        from line in block.Replace("\\\n", "").Split('\n')
        where line.StartsWith("mlmc ", StringComparison.Ordinal)
        select CommandWords.Split(line, false).Skip(1).ToArray();

    /// <summary>It is compiled as a stranger's program, and placed beside the libraries that it needs.</summary>
    private void RunProgram(string source)
    {
        var path = Beside($"{Path.GetFileName(folder)}.dll");
        var compilation = CSharpCompilation.Create(
            "Snippet", [CSharpSyntaxTree.ParseText(Usings), CSharpSyntaxTree.ParseText(source)], Libraries.Value);
        try
        {
            Assert.Empty(compilation.Emit(path).Diagnostics.Where(one => one.Severity == DiagnosticSeverity.Error));
            Assert.NotEmpty(Run(["exec", "--runtimeconfig", Beside("mlmc.runtimeconfig.json"), path]));
        }
        finally
        {
            File.Delete(path);
        }
    }

    private string Run(string[] words)
    {
        var start = new ProcessStartInfo("dotnet", words)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(start);
        var error = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{string.Join(' ', words)}: {error.GetAwaiter().GetResult()}");
        return output;
    }
}
