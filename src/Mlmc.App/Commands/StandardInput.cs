using System.Runtime.InteropServices;

namespace Mlmc.Commands;

/// <summary>The process's standard input.</summary>
internal static class StandardInput
{
    private const int GetDescriptorFlags = 1, CloseOnExec = 1;

    /// <exception cref="UsageException">The process was started with it closed.</exception>
    public static Stream Open() => WasClosed()
        ? throw new UsageException("standard input is closed. Pipe the results in, or give a FILE.")
        : Console.OpenStandardInput();

    /// <summary>
    /// A program that starts the command may ask it to stop when its input ends or has a byte. Then it can't outlive that
    /// program, and it can be stopped on Windows too.
    /// </summary>
    public static void WatchIfAsked(Action stop)
    {
        const string Variable = "MLMC_STOP_WITH_INPUT";
        if (Environment.GetEnvironmentVariable(Variable) is not "1") return;
        Environment.SetEnvironmentVariable(Variable, null);
        new Thread(() =>
        {
            Console.OpenStandardInput().ReadByte();
            stop();
        })
        { IsBackground = true }.Start();
    }

    /// <summary>
    /// The runtime gives a free descriptor 0 to a pipe of its own, which a reader would wait on for ever. It marks that pipe to
    /// be closed on exec, as no inherited descriptor can be.
    /// </summary>
    private static bool WasClosed() => !OperatingSystem.IsWindows() && (Fcntl(0, GetDescriptorFlags) & CloseOnExec) != 0;

    [DllImport("libc", EntryPoint = "fcntl")]
    private static extern int Fcntl(int descriptor, int command);
}
