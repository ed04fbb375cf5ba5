using System.Runtime.InteropServices;
using Mlmc.Commands;

// The command runs on its own thread, so that an interrupt ends the process even while it is blocked on its input.
using var interrupt = new CancellationTokenSource();
var grace = TimeSpan.Zero;
using var onInterrupt = Stopping(PosixSignal.SIGINT, TimeSpan.FromSeconds(0.8));

// A scheduler sends SIGTERM some time before it kills, and a shared disk may be slow to take a shard's last save.
using var onTerminate = Stopping(PosixSignal.SIGTERM, TimeSpan.FromSeconds(20));

var terminal = Terminal.OfProcess(interrupt.Token);
var command = Task.Factory.StartNew(() => Cli.Run(args, terminal), TaskCreationOptions.LongRunning);
WaitHandle.WaitAny([((IAsyncResult)command).AsyncWaitHandle, interrupt.Token.WaitHandle]);
if (command.Wait(grace)) return command.Result;

// The command is stuck, perhaps on standard error itself, so this is not waited for long.
Task.Factory.StartNew(() => Cli.Abandon(terminal), TaskCreationOptions.LongRunning).Wait(TimeSpan.FromSeconds(0.1));
return Cli.Interrupted;

PosixSignalRegistration Stopping(PosixSignal signal, TimeSpan allowed) => PosixSignalRegistration.Create(signal, context =>
{
    (context.Cancel, grace) = (true, allowed);
    interrupt.Cancel();
});
