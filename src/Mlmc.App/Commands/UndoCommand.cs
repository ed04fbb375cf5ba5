namespace Mlmc.Commands;

/// <summary>mlmc undo.</summary>
internal static class UndoCommand
{
    public static Verb Verb => new("undo", "Take back the last goal that was added to a job.", [JobFlags.Directory], Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var directory = arguments.Texts(JobFlags.Directory)[0];
        Job.Undo(directory);
        terminal.Tell($"The last refinement of the job in '{directory}' is taken back.");
    }
}
