using LanguageExt;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc;

/// <summary>
/// A method, or a part of one: a value that says what to draw next, and how to go on from the answer. It draws nothing itself.
/// Procedures join in query expressions, where each <c>from</c> waits for the samples of the one before, and a decline skips the
/// rest. A query keeps its earlier variables alive, so loop with <see cref="Then"/>.
/// </summary>
/// <typeparam name="T">The type of the value that the procedure ends with.</typeparam>
public sealed class Procedure<T>
{
    private readonly Func<MethodState, Step<T>> start;

    internal Procedure(Func<MethodState, Step<T>> start) => this.start = start;

    /// <summary>Converts a value to a procedure that draws nothing and ends with that value.</summary>
    public static implicit operator Procedure<T>(T value) => Procedure.Return(value);

    /// <summary>Converts a reason to a procedure that draws nothing and declines for that reason.</summary>
    public static implicit operator Procedure<T>(DeclineReason reason) => new(state => new Step<T>.Declined(reason, state));

    internal Step<T> Start(MethodState state) => start(state);

    /// <summary>
    /// The same procedure with some findings and nothing spent, on random streams that no earlier round has had.
    /// </summary>
    internal Procedure<T> From(Findings findings) =>
        new(state => start(new(state.Tau) { Rounds = state.Rounds, Findings = findings }));

    /// <summary>Goes on with a procedure that depends on this one's value.</summary>
    public Procedure<TNext> Then<TNext>(Func<T, Procedure<TNext>> next) => Continue(next, reason => reason);

    /// <summary>
    /// Goes on with another procedure if this one declines. The fallback starts from what this one has found and spent.
    /// </summary>
    public Procedure<T> OrElse(Func<DeclineReason, Procedure<T>> fallback) => Continue(Procedure.Return, fallback);

    /// <summary>Applies a function to the value that this procedure ends with.</summary>
    public Procedure<TNext> Select<TNext>(Func<T, TNext> map) => Then(value => Procedure.Return(map(value)));

    /// <summary>
    /// Goes on with a second procedure, and joins the two values. C# calls this for each further <c>from</c> in a query.
    /// </summary>
    public Procedure<TBoth> SelectMany<TNext, TBoth>(Func<T, Procedure<TNext>> next, Func<T, TNext, TBoth> join) =>
        Then(value => next(value).Select(other => join(value, other)));

    private Procedure<TNext> Continue<TNext>(Func<T, Procedure<TNext>> whenDone, Func<DeclineReason, Procedure<TNext>> otherwise)
    {
        return new(state => After(start(state)));

        Step<TNext> After(Step<T> step) => step switch
        {
            Step<T>.Need need => new Step<TNext>.Need(need.Requests, answers => After(need.Resume(answers))),
            Step<T>.Done done => whenDone(done.Value).Start(done.State),
            Step<T>.Declined declined => otherwise(declined.Reason).Start(declined.State),
            _ => throw new System.Diagnostics.UnreachableException(),
        };
    }
}

/// <summary>The procedures that all others are built from.</summary>
public static class Procedure
{
    /// <summary>Reads what has been found and spent so far.</summary>
    internal static Procedure<MethodState> State { get; } = new(state => new Step<MethodState>.Done(state, state));

    /// <summary>Reads what has been found so far.</summary>
    internal static Procedure<Findings> Found { get; } = State.Select(state => state.Findings);

    /// <summary>Makes a procedure that draws nothing and ends with a value.</summary>
    public static Procedure<T> Return<T>(T value) => new(state => new Step<T>.Done(value, state));

    /// <summary>
    /// Makes a procedure that draws nothing and refuses a setting.
    /// A <see cref="Refusal"/> also converts to such a procedure implicitly.
    /// </summary>
    public static Procedure<T> Refuse<T>(Fault fault) => new Refusal(fault);

    /// <summary>
    /// Makes a procedure that draws a request on all the threads, with random numbers that no other request of the run has had.
    /// </summary>
    public static Procedure<ImmutableArray<ScenarioSample>> Draw(ScenarioRequest request)
    {
        ArgumentNullException.ThrowIfNull(request);
        return new(state =>
        {
            var asked = request.From(state.OwnScenarios);
            var paid = state.After(asked) with { OwnScenarios = state.OwnScenarios + asked.Count };
            return new Step<ImmutableArray<ScenarioSample>>.Need(
                [asked], answers => new Step<ImmutableArray<ScenarioSample>>.Done(request.Read(answers[0], null), paid));
        });
    }

    /// <summary>Returns a planner's plan, or declines with its refusal.</summary>
    internal static Procedure<T> From<T>(Fin<T> outcome) => outcome.Match(
        Return, error => (Procedure<T>)new Refusal(((InvalidInputException)error.ToException()).Faults[0]));

    /// <summary>Adds to the findings, and returns them.</summary>
    internal static Procedure<Findings> Record(Func<Findings, Findings> update) => new(state =>
    {
        var findings = update(state.Findings);
        return new Step<Findings>.Done(findings, state with { Findings = findings });
    });

    /// <summary>Draws one request as a new round, on random streams of its own.</summary>
    internal static Procedure<BlockMeans> Draw(SampleRequest request) => DrawTogether([request]).Select(answers => answers[0]);

    /// <summary>Draws a request on which the model may fail, as a new round. It gives null if the model fails.</summary>
    internal static Procedure<BlockMeans?> TryDraw(SampleRequest request) =>
        DrawTogether([request with { IsTentative = true }]).Select(answers => answers.SingleOrDefault());

    /// <summary>
    /// Draws several requests as one new round.
    /// They share its streams, so requests with the same <c>FirstScenario</c> get common random numbers.
    /// </summary>
    internal static Procedure<ImmutableArray<BlockMeans>> DrawTogether(ImmutableArray<SampleRequest> requests) =>
        new(state => Ask(requests, state with { Rounds = state.Rounds + 1 }));

    /// <summary>Draws further scenarios of the last round, so that a large one needn't be held in memory at once.</summary>
    internal static Procedure<BlockMeans> DrawMore(SampleRequest request) =>
        new Procedure<ImmutableArray<BlockMeans>>(state => Ask([request], state)).Select(answers => answers[0]);

    private static Step<ImmutableArray<BlockMeans>>.Need Ask(ImmutableArray<SampleRequest> requests, MethodState state)
    {
        // Stage 0 is the main sample's, which no pilot may see.
        ArgumentOutOfRangeException.ThrowIfZero(state.Rounds);
        var paid = requests.Aggregate(state, (sum, request) => sum.After(request));
        return new(
            [.. requests.Select(request => request with { Stage = state.Rounds, Mixture = state.Findings.Payoffs.Mixture })],
            answers => new Step<ImmutableArray<BlockMeans>>.Done(answers, paid));
    }
}
