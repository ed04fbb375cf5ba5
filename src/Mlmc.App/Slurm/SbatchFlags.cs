namespace Mlmc.Slurm;

/// <summary>The user's flags for sbatch, and what 'submit' must know of them.</summary>
/// <param name="Words">What to pass on. --quiet is left out, since it would hide the job's id.</param>
/// <param name="Cluster">The cluster that they or the environment name, if any.</param>
/// <param name="Dependency">The value of the user's own --dependency, if any.</param>
internal sealed record SbatchFlags(ImmutableArray<string> Words, string? Cluster, string? Dependency)
{
    /// <summary>The short flags that take no value, and so may have another joined on, as in -HQ.</summary>
    private const string Switches = "hHOQsvVW";

    /// <summary>The flags that matter here. sbatch takes any start of a name that no other flag shares.</summary>
    private static readonly (string Shortest, string Name, char? Letter)[] Known =
    [
        ("--ar", "--array", 'a'), ("--wr", "--wrap", null), ("--te", "--test-only", null), ("--qu", "--quiet", null),
        ("--cluster", "--clusters", 'M'), ("--dep", "--dependency", 'd'),
    ];

    /// <param name="words">As they were typed after --.</param>
    /// <param name="variable">Reads the environment.</param>
    /// <exception cref="InvalidInputException">They can't go to sbatch.</exception>
    public static SbatchFlags Read(IReadOnlyList<string> words, Func<string, string?> variable)
    {
        if (words is [var first, ..] && !first.StartsWith('-'))
            throw new InvalidInputException($"'{first}' is not a flag of sbatch.");

        var flags = new SbatchFlags([], variable("SLURM_CLUSTERS") ?? variable("SBATCH_CLUSTERS"), null);
        foreach (var (at, word) in words.Index())
        {
            var (name, value, kept) = word is ['-', not '-', ..] ? ReadShort(word) : ReadLong(word);
            value ??= words.ElementAtOrDefault(at + 1);
            flags = name switch
            {
                "--array" or "--wrap" => throw new InvalidInputException(
                    $"'{word}' can't be passed to sbatch: 'submit' sets the array and the script itself. " +
                    "To limit the array, give --max-running or --max-jobs before the --."),
                "--test-only" => throw new InvalidInputException($"'{word}' can't be passed to sbatch: it would send nothing."),
                "--clusters" => flags with { Cluster = value },
                "--dependency" => flags with { Dependency = value },
                _ => flags,
            };
            if (kept is not null) flags = flags with { Words = flags.Words.Add(kept) };
        }

        return flags.Cluster is { } several && (several == "all" || several.Contains(','))
            ? throw new InvalidInputException(
                $"'{several}' names several clusters, and the merge can wait only on its own: give one, as -M NAME after the --.")
            : flags with { Cluster = flags.Cluster is "" ? null : flags.Cluster };
    }

    private static (string? Name, string? Value, string? Kept) ReadLong(string word)
    {
        var parts = word.Split('=', 2);
        var name = Known.FirstOrDefault(flag => parts[0].StartsWith(flag.Shortest, StringComparison.Ordinal)
            && flag.Name.StartsWith(parts[0], StringComparison.Ordinal)).Name;
        return (name, parts.ElementAtOrDefault(1), name == "--quiet" ? null : word);
    }

    private static (string? Name, string? Value, string? Kept) ReadShort(string word)
    {
        var switches = word[1..].TakeWhile(Switches.Contains).ToArray();
        var rest = word[(1 + switches.Length)..];
        var kept = $"-{string.Concat(switches.Where(letter => letter != 'Q'))}{rest}";
        var name = rest is "" ? null : Known.FirstOrDefault(flag => flag.Letter == rest[0]).Name;
        return (name, rest.Length > 1 ? rest[1..] : null, kept == "-" ? null : kept);
    }
}
