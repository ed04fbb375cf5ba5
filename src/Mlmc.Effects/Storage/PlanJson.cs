using System.Text.Json;
using System.Text.Json.Nodes;
using Mlmc.Methods;
using Mlmc.Proposals;
using Mlmc.Steps;
using Mlmc.Tallies;
using static Mlmc.Storage.JsonFields;

namespace Mlmc.Storage;

/// <summary>A frozen run, as plan.json holds it. A field that is added later must be read as optional.</summary>
internal static class PlanJson
{
    public static JsonObject Of(FrozenRun run) => new()
    {
        ["plan"] = Of(run.Decision.Plan),
        ["rmse"] = Exact(run.Decision.Goal?.Error),
        ["relativeRmse"] = Exact(run.Decision.Goal?.RelativeError),
        ["budget"] = Exact(run.Decision.Goal?.Cost),
        ["reason"] = run.Decision.Reason,
        ["noiseless"] = run.Decision.Findings.Noiseless,
        ["pilotSamples"] = run.Decision.PilotSamples,
        ["pilotCost"] = Exact(run.Decision.PilotCost),
        ["costOfGoal"] = Exact(run.Decision.CostOfGoal),
        ["subject"] = run.Decision.Findings.Subject,
        ["pathsForJumps"] = Exact(run.Decision.Findings.PathsForJumps),
        ["pathsForMode"] = Exact(run.Decision.Findings.PathsForMode),
        ["searchedPaths"] = run.Decision.Findings.SearchedPaths,
        ["skew"] = Exact(run.Decision.Findings.Skew),
        ["biasPerDifference"] = Exact(run.Decision.Findings.BiasPerDifference),
        ["atom"] = run.Decision.Findings.Atom is not { } atom ? null : new JsonObject
        {
            ["loss"] = Exact(atom.Loss),
            ["error"] = Exact(atom.Error),
            ["mass"] = Exact(atom.Mass),
        },
        ["outerDimension"] = run.OuterDimension,
        ["outputs"] = ArrayOf(run.Labels.Outputs, name => name),
        ["factors"] = ArrayOf(run.Labels.Factors, name => name),
        ["stretches"] = ArrayOf(run.Chunking.Ranges, one => new JsonObject
        {
            ["level"] = one.Level,
            ["first"] = one.First,
            ["end"] = one.End,
            ["rows"] = one.Rows,
        }),
    };

    public static FrozenRun ReadRun(JsonElement json, string model, long seed, ImmutableArray<Target> targets)
    {
        var decision = new PilotDecision(
            ReadPlan(json.GetProperty("plan")),
            ReadGoal(json),
            json.Text("reason"),
            json.Whole("pilotSamples"),
            json.Number("pilotCost"))
        {
            CostOfGoal = json.Optional("costOfGoal")?.Number(),
            Findings = new()
            {
                Subject = json.Optional("subject")?.GetString() ?? "",
                PathsForJumps = json.Optional("pathsForJumps")?.Number() ?? 0,
                PathsForMode = json.Optional("pathsForMode")?.Number() ?? 0,
                SearchedPaths = json.Optional("searchedPaths")?.GetInt64() ?? 0,
                Noiseless = json.Flag("noiseless"),
                Skew = json.Optional("skew")?.Number() ?? 0,
                BiasPerDifference = json.Optional("biasPerDifference")?.Number(),
                Atom = json.Optional("atom") is { } atom
                    ? new(atom.Number("loss"), atom.Number("error"), atom.Number("mass"))
                    : null,
            },
        };
        var stretches = json.List("stretches", one =>
            new ChunkRange((int)one.Whole("level"), one.Whole("first"), one.Whole("end"), (int)one.Whole("rows")));
        ImmutableArray<string> Names(string field) =>
            json.Optional(field) is null ? [] : json.List(field, name => name.GetString()!);
        return new(model, seed, decision, new Chunking(new(decision.Plan, targets), stretches))
        {
            OuterDimension = json.Optional("outerDimension")?.GetInt32() ?? decision.Plan.Proposal?.Dimension ?? 0,
            Labels = new(Names("outputs"), Names("factors")),
        };
    }

    /// <summary>
    /// A <c>Sample</c> job stores the hash of this text. Write a new field only for plans that need it, or old jobs are
    /// refused.
    /// </summary>
    public static JsonObject Of(Plan plan) => new()
    {
        ["method"] = plan.Method.Word(),
        ["planner"] = plan.Planner?.Word(),
        ["constants"] = plan.Constants is not { } constants ? null : new JsonObject
        {
            ["c1"] = Exact(constants.C1),
            ["v1"] = Exact(constants.V1),
            ["sigma2"] = Exact(constants.Sigma2),
            ["growth"] = Exact(constants.Growth),
            ["alpha"] = Exact(constants.Alpha),
            ["beta"] = Exact(constants.Beta),
        },
        ["differences"] = plan.Differences.Word(),
        ["inner"] = plan.Inner.Word(),
        ["tau"] = Exact(plan.Tau),
        ["epsilon"] = Exact(plan.Epsilon),
        ["J"] = Exact(plan.J),
        ["q"] = Exact(plan.Q),
        ["weights"] = Exact(plan.Weights),
        ["levels"] = ArrayOf(plan.Levels, level => new JsonObject { ["outer"] = level.Outer, ["inner"] = level.Inner }),
        ["alpha"] = Exact(plan.Alpha),
        ["richardson"] = plan.Richardson,
        ["proposal"] = plan.Proposal is null ? null : Of(plan.Proposal),
    };

    public static Plan ReadPlan(JsonElement json) => new()
    {
        Method = json.Choice<Method>("method"),
        Planner = json.Optional("planner") is null ? null : json.Choice<Planner>("planner"),
        Constants = json.Optional("constants") is not { } given ? null : new(
            given.Number("c1"), given.Number("v1"), given.Number("sigma2"),
            given.Number("growth"), given.Number("alpha"), given.Number("beta")),
        Differences = json.Choice<Differences>("differences"),
        Inner = json.Choice<InnerSampling>("inner"),
        Tau = json.Number("tau"),
        Epsilon = json.Optional("epsilon")?.Number(),
        J = json.Number("J"),
        Q = json.Numbers("q"),
        Weights = json.Numbers("weights"),
        Levels = json.List("levels", level => new Level(level.Whole("outer"), level.Whole("inner"))),
        Alpha = json.Number("alpha"),
        Richardson = json.Flag("richardson"),
        Proposal = json.Optional("proposal") is { } proposal ? ReadProposal(proposal) : null,
    };

    public static JsonObject Of(Proposal proposal) => new JsonObject
    {
        ["components"] = ArrayOf(proposal.Components, part => new JsonObject
        {
            ["share"] = Exact(part.Share),
            ["direction"] = Exact(part.Direction),
            ["shift"] = Exact(part.Shift),
            ["along"] = Exact(part.Along),
            ["across"] = Exact(part.Across),
        }.WithOptional("scales", part.Scales.IsEmpty ? null : Exact(part.Scales))),
        ["period"] = proposal.Period,
        ["tailCentre"] = Exact(proposal.TailCentre),
        ["scouted"] = proposal.UnshiftedScenarios,
    }.WithOptional("limit", proposal.Limit is { } limit ? Exact([limit.Sign, limit.Threshold, limit.Weight]) : null)
        .WithOptional("tailCentreErrors", proposal.TailCentreErrors.IsEmpty ? null : Exact(proposal.TailCentreErrors));

    private static JsonObject WithOptional(this JsonObject json, string name, JsonNode? value)
    {
        if (value is not null) json[name] = value;
        return json;
    }

    public static Goal? ReadGoal(JsonElement json)
    {
        var (error, cost) = (json.Optional("rmse")?.Number(), json.Optional("budget")?.Number());
        var goal = json.Optional("relativeRmse") is { } share ? Goal.RelativeRmse(share.Number()) : null;
        if (error is { } settled) goal = goal?.SettledAt(settled) ?? Goal.Rmse(settled);
        return cost is { } limit ? goal?.Within(limit) ?? Goal.Budget(limit) : goal;
    }

    private static Proposal ReadProposal(JsonElement json) => new(json.List("components", ReadComponent))
    {
        Period = (int)json.Whole("period"),
        TailCentre = json.Numbers("tailCentre"),
        TailCentreErrors = json.Optional("tailCentreErrors") is null ? [] : json.Numbers("tailCentreErrors"),
        UnshiftedScenarios = json.Whole("scouted"),
        Limit = json.Optional("limit") is { } limit ? new(limit[0].Number(), limit[1].Number(), limit[2].Number()) : null,
    };

    private static Component ReadComponent(JsonElement json) =>
        new(json.Number("share"), json.Numbers("direction"), json.Number("shift"), json.Number("along"), json.Number("across"))
        {
            Scales = json.Optional("scales") is null ? [] : json.Numbers("scales"),
        };
}
