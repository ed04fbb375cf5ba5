using System.CommandLine;
using System.Text;
using Mlmc.Reports;
using Mlmc.Storage;

namespace Mlmc.Commands;

/// <summary>mlmc merge.</summary>
internal static class MergeCommand
{
    public const string ResultFile = "result.json";

    private static readonly Option<bool> Save = Flag.Switch("--save", $"Also leave the JSON in the job, as {ResultFile}.");

    public static Verb Verb => new(
        "merge", "Read a job's result from its finished shards.", [JobFlags.Directory, Save, .. Output.All], Run);

    public static Origin OriginOf(Job job, Output output)
    {
        var made = job.Home.Manifest;
        var command = made.Command.IsEmpty ? null : RunFlags.Repeating(made.Command, made.Seed, made.Tau);
        return new(made.Model, made.Parameters, made.Seed, command, output.Seconds);
    }

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var job = JobFlags.Open(arguments);
        var output = Output.Open(arguments, terminal);
        var (result, subject) = (job.Merge(terminal.Cancellation), JobFlags.SubjectOf(job));
        var findings = new ResultFindings(result, OriginOf(job, output))
        {
            Exact = [.. result.Estimates.Select(one => subject?.Exact(one.Target))],
        };
        output.Show(findings);
        if (!arguments.IsOn(Save)) return;
        AtomicFile.Write(job.Home.Folder.PathOf(ResultFile), Encoding.UTF8.GetBytes(JsonText.Of(findings) + "\n"));
    }
}
