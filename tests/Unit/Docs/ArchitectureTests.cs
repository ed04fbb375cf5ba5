using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Unit.Docs;

/// <summary>
/// Holds the source to the order of folders that docs/architecture.md states. Public types share one namespace, so the test
/// follows each name to the file that declares it.
/// </summary>
public class ArchitectureTests
{
    private const string Usings = """
        global using System; global using System.Collections.Generic; global using System.Collections.Immutable;
        global using System.IO; global using System.Linq; global using System.Threading; global using System.Threading.Tasks;
        """;

    private static readonly string Root = FindRoot(AppContext.BaseDirectory);

    [Theory]
    [InlineData("Mlmc.Pure")]
    [InlineData("Mlmc.Effects")]
    public void Each_folder_uses_only_those_before_it(string library) => Assert.Empty(Breaches(library, Sources(library)));

    [Theory]
    [InlineData("Mlmc.Effects", "Kernels/Bad.cs", "Mlmc.WorkerModel", "Kernels uses Workers")]
    [InlineData("Mlmc.Pure", "Numerics/Bad.cs", "Mlmc.Plan", "Numerics uses Planning")]
    [InlineData("Mlmc.Pure", "Methods/Tail/Bad.cs", "Mlmc.PilotResult", "Methods/Tail uses Methods/Multilevel")]
    [InlineData("Mlmc.Pure", "Unlisted/Bad.cs", "Mlmc.Plan", "Unlisted is not in the order")]
    public void A_breach_is_found(string library, string file, string type, string expected)
    {
        var bad = CSharpSyntaxTree.ParseText(
            $"class Bad {{ {type} Field; }}", path: Path.Combine(Root, "src", library, file));
        Assert.StartsWith(expected, Assert.Single(Breaches(library, [.. Sources(library), bad], bad)));
    }

    [Fact]
    public void No_name_is_used_for_two_types()
    {
        var types = new[] { typeof(Mlmc.Plan), typeof(Mlmc.Runs), typeof(Mlmc.Commands.Cli) }
            .SelectMany(type => type.Assembly.GetTypes())
            .Where(type => type.Namespace?.StartsWith("Mlmc", StringComparison.Ordinal) == true && !type.FullName.Contains('<'));
        Assert.Empty(types.CountBy(type => type.Name).Where(name => name.Value > 1).Select(name => name.Key));
    }

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "Mlmc.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder));

    private static SyntaxTree[] Sources(string library) =>
    [
        .. from file in Directory.EnumerateFiles(Path.Combine(Root, "src", library), "*.cs", SearchOption.AllDirectories)
           where FolderOf(library, file).Split('/')[0] is not ("bin" or "obj")
           select CSharpSyntaxTree.ParseText(File.ReadAllText(file), path: file),
    ];

    private static string FolderOf(string library, string file) =>
        Path.GetRelativePath(Path.Combine(Root, "src", library), Path.GetDirectoryName(file)).Replace('\\', '/');

    /// <summary>Each folder's place, from the lines that follow the library's name in the page.</summary>
    private static Dictionary<string, int> Ranks(string library) => string.Concat(
        File.ReadLines(Path.Combine(Root, "docs", "architecture.md"))
            .SkipWhile(line => line != $"{library}:").Skip(1).TakeWhile(line => line.StartsWith(' ')))
        .Split('<').SelectMany((group, rank) => group.Split(',').Select(folder => (folder.Trim(), rank))).ToDictionary();

    private static IEnumerable<string> Breaches(string library, SyntaxTree[] sources, SyntaxTree only = null)
    {
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Where(path =>
                Path.GetFileNameWithoutExtension(path) is var name && name != library
                    && name is not ("mlmc" or "Unit" or "Mlmc.Effects"))
            .Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create(
            library, [.. sources, CSharpSyntaxTree.ParseText(Usings)], references, new(
                OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));
        var ranks = Ranks(library);
        return (only is null ? sources : [only]).SelectMany(tree =>
        {
            var (own, model) = (FolderOf(library, tree.FilePath), compilation.GetSemanticModel(tree));

            // A name that doesn't bind would hide a breach. Only what a source generator completes may fail.
            Assert.DoesNotContain(model.GetDiagnostics(), found =>
                found is { Severity: DiagnosticSeverity.Error, Id: not "CS8795" }
                && !Regex.IsMatch(found.GetMessage(CultureInfo.InvariantCulture), "StoredJson|JsonSerializerContext"));
            return !ranks.TryGetValue(own, out var rank) ? [$"{own} is not in the order"] :
                from name in tree.GetRoot().DescendantNodes()
                    .Where(node => node is SimpleNameSyntax or BaseObjectCreationExpressionSyntax)
                let symbol = model.GetSymbolInfo(name).Symbol
                where symbol is not (null or INamespaceSymbol)
                from place in symbol.Locations.Where(place => place.IsInSource)
                let used = FolderOf(library, place.SourceTree.FilePath)
                where used != own && ranks.GetValueOrDefault(used) >= rank
                select $"{own} uses {used}: {symbol.Name} in {Path.GetFileName(tree.FilePath)}";
        }).Distinct();
    }
}
