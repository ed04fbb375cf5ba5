using System.Runtime.InteropServices;
using Mlmc.Commands;

WarmUp.StartFor(args);

// The command runs on its own thread, so that an interrupt ends the process even while it is blocked on its input.
using var interrupt = new CancellationTokenSource();
var (grace, timeToSave) = (TimeSpan.Zero, TimeSpan.FromSeconds(20));
var ended = new ManualResetEventSlim();
using var onInterrupt = Stopping(PosixSignal.SIGINT, TimeSpan.FromSeconds(0.8));

// A scheduler sends SIGTERM some time before it kills, and a shared disk may be slow to take a shard's last save.
using var onTerminate = Stopping(PosixSignal.SIGTERM, timeToSave);

// A terminal that closes sends SIGHUP, and so does a console on Windows. Under nohup it stays ignored.
using var onHangUp = Stopping(PosixSignal.SIGHUP, timeToSave);

StandardInput.WatchIfAsked(() =>
{
    grace = timeToSave;
    interrupt.Cancel();
});

var terminal = Terminal.OfProcess(interrupt.Token);
var command = Task.Factory.StartNew(() => Cli.Run(args, terminal), TaskCreationOptions.LongRunning);
WaitHandle.WaitAny([((IAsyncResult)command).AsyncWaitHandle, interrupt.Token.WaitHandle]);
var hasStopped = command.Wait(grace);
ended.Set();
if (hasStopped) return command.Result;

// The command is stuck, perhaps on standard error itself, so this is not waited for long.
Task.Factory.StartNew(() => Cli.Abandon(terminal), TaskCreationOptions.LongRunning).Wait(TimeSpan.FromSeconds(0.1));
return Cli.Interrupted;

PosixSignalRegistration Stopping(PosixSignal signal, TimeSpan allowed) => PosixSignalRegistration.Create(signal, context =>
{
    (context.Cancel, grace) = (true, allowed);
    interrupt.Cancel();

    // Except after Ctrl-C, Windows ends the process as soon as this handler returns.
    if (OperatingSystem.IsWindows() && signal != PosixSignal.SIGINT) ended.Wait(allowed);
});
