using System.Diagnostics;
using Spectre.Console;

namespace Mlmc.Commands;

/// <summary>Shows progress on standard error: a bar for a person, and a plain line now and then for a log.</summary>
internal static class ProgressDisplay
{
    private static readonly TimeSpan LineInterval = TimeSpan.FromSeconds(10);

    public static T Around<T>(Terminal terminal, RunOptions options, Func<RunOptions, T> work) =>
        terminal.Animates && options.Logger is null
            ? WithBar(terminal, options, work)
            : work(Showing(options, terminal.Tell, Lines(terminal)));

    public static void ShowCursor(Terminal terminal) => ConsoleOf(terminal).Cursor.Show();

    private static IAnsiConsole ConsoleOf(Terminal terminal) =>
        AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(terminal.Error) });

    private static RunOptions Showing(RunOptions options, Action<string> tell, Action<RunProgress> show)
    {
        var notice = new PlanNotice(tell, LineInterval);
        return options with
        {
            Planned = notice.Planned,
            Notice = tell,
            Progress = new Listener(progress =>
            {
                notice.StateIfLong();
                show(progress);
            }),
        };
    }

    private static T WithBar<T>(Terminal terminal, RunOptions options, Func<RunOptions, T> work)
    {
        var console = ConsoleOf(terminal);
        return console.Progress().AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
            .Start(context =>
            {
                var bar = context.AddTask(nameof(RunStage.Pilot)).IsIndeterminate();
                return work(Showing(options, console.WriteLine, progress =>
                {
                    if (progress.Total is not { } total) return;
                    (bar.Description, bar.IsIndeterminate) = (progress.Stage.ToString(), false);
                    (bar.MaxValue, bar.Value) = (total, progress.Done);
                }));
            });
    }

    private static Action<RunProgress> Lines(Terminal terminal)
    {
        var (clock, shown) = (Stopwatch.StartNew(), TimeSpan.Zero);
        (RunProgress Progress, TimeSpan Time)? first = null;
        return progress =>
        {
            if (first?.Progress.Stage != progress.Stage) first = (progress, clock.Elapsed);
            if (clock.Elapsed - shown < LineInterval || progress.Done == first.Value.Progress.Done) return;
            shown = clock.Elapsed;
            var spent = (shown - first.Value.Time).TotalSeconds;
            var left = spent * (progress.Total - progress.Done) / (progress.Done - first.Value.Progress.Done);
            terminal.Tell(FormattableString.Invariant($"{progress.Stage}: {progress.Done:N0}") + (progress.Total is null
                ? " paths so far"
                : FormattableString.Invariant($" of {progress.Total:N0}, about {left:N0} s left")));
        };
    }

    /// <summary>Unlike <see cref="Progress{T}"/>, it is called at once, and in order.</summary>
    private sealed class Listener(Action<RunProgress> report) : IProgress<RunProgress>
    {
        public void Report(RunProgress value) => report(value);
    }
}
