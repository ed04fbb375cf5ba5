namespace Mlmc.Slurm;

/// <summary>The user's flags for sbatch, and what 'submit' must know of them.</summary>
/// <param name="Words">What to pass on. --quiet is left out, since it would hide the job's id, and so is --wait.</param>
/// <param name="Cluster">The cluster that the flags or the environment name, if any.</param>
/// <param name="Dependency">The value of the user's own --dependency, if any.</param>
internal sealed record SbatchFlags(ImmutableArray<string> Words, string? Cluster, string? Dependency)
{
    /// <summary>The short flags that take no value, and so may have another joined on, as in -HQ.</summary>
    private const string Switches = "hHOQsvVW";

    /// <summary>The long flags that never take the next word as their value, from sbatch's manual.</summary>
    private static readonly string[] LongSwitches =
    [
        "--contiguous", "--exclusive", "--get-user-env", "--help", "--hold", "--ignore-pbs", "--nice", "--no-kill",
        "--no-requeue", "--overcommit", "--oversubscribe", "--parsable", "--propagate", "--quiet", "--reboot", "--requeue",
        "--spread-job", "--usage", "--use-min-nodes", "--verbose", "--version", "--wait",
    ];

    /// <summary>The flags that matter here. sbatch takes any start of a name that no other flag shares.</summary>
    private static readonly (string Shortest, string Name, char? Letter)[] Known =
    [
        ("--ar", "--array", 'a'), ("--wr", "--wrap", null), ("--te", "--test-only", null), ("--qu", "--quiet", null),
        ("--cluster", "--clusters", 'M'), ("--dep", "--dependency", 'd'), ("--wait", "--wait", null),
        ("--com", "--comment", null), ("--job", "--job-name", null), ("--ou", "--output", null), ("--er", "--error", null),
    ];

    /// <summary>Whether to wait. Only the merge is waited for, or a failed task would keep it from being sent.</summary>
    public bool Waits { get; private init; }

    /// <param name="words">The flags, as they were typed after --.</param>
    /// <param name="variable">Reads the environment.</param>
    /// <exception cref="InvalidInputException">They can't go to sbatch.</exception>
    public static SbatchFlags Read(IReadOnlyList<string> words, Func<string, string?> variable)
    {
        var cluster = variable("SLURM_CLUSTERS") ?? variable("SBATCH_CLUSTERS");
        var flags = new SbatchFlags([], cluster, null) { Waits = IsOn(variable("SBATCH_WAIT")) };
        for (var at = 0; at < words.Count; at++)
        {
            // sbatch would take a stray word for the script, and send it.
            var word = words[at];
            if (word is not ['-', _, ..] or "--") throw new InvalidInputException($"'{word}' is not a flag of sbatch.");
            var (name, value, kept, takesNext) = word[1] == '-' ? ReadLong(word) : ReadShort(word);
            if (kept is not null) flags = flags with { Words = flags.Words.Add(kept) };

            // A long flag that isn't known may be a switch of a later Slurm, so a flag after it is not taken for its value.
            var isKnown = word[1] != '-' || name is not null;
            if (takesNext && words.ElementAtOrDefault(at + 1) is { } next && (isKnown || next is not ['-', _, ..]))
                (flags, value, at) = (flags with { Words = flags.Words.Add(next) }, next, at + 1);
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
            if (name == "--wait" || (word[1] != '-' && word[1..].TakeWhile(Switches.Contains).Contains('W')))
                flags = flags with { Waits = true };
        }

        return flags.Cluster is { } several && (several == "all" || several.Contains(','))
            ? throw new InvalidInputException(
                $"'{several}' names several clusters, and the merge can wait only on its own: give one, as -M NAME after the --.")
            : flags with { Cluster = flags.Cluster is "" ? null : flags.Cluster };
    }

    /// <summary>How sbatch reads a switch from the environment.</summary>
    private static bool IsOn(string? value) =>
        value is "" || "yes".Equals(value, StringComparison.OrdinalIgnoreCase)
            || (long.TryParse(value, out var number) && number != 0);

    private static (string? Name, string? Value, string? Kept, bool TakesNext) ReadLong(string word)
    {
        var parts = word.Split('=', 2);
        var name = Known.FirstOrDefault(flag => parts[0].StartsWith(flag.Shortest, StringComparison.Ordinal)
            && flag.Name.StartsWith(parts[0], StringComparison.Ordinal)).Name;
        var takesNext = parts.Length == 1 && !LongSwitches.Any(known => known.StartsWith(word, StringComparison.Ordinal));
        return (name, parts.ElementAtOrDefault(1), name is "--quiet" or "--wait" ? null : word, takesNext);
    }

    private static (string? Name, string? Value, string? Kept, bool TakesNext) ReadShort(string word)
    {
        var switches = word[1..].TakeWhile(Switches.Contains).ToArray();
        var rest = word[(1 + switches.Length)..];
        var kept = $"-{string.Concat(switches.Where(letter => letter is not ('Q' or 'W')))}{rest}";
        var name = rest is "" ? null : Known.FirstOrDefault(flag => flag.Letter == rest[0]).Name;
        return (name, rest.Length > 1 ? rest[1..] : null, kept == "-" ? null : kept, rest is [not 'k']);
    }
}
