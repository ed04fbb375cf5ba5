namespace Mlmc.Estimation;

/// <summary>The rows and the inner paths of one round on a table.</summary>
internal readonly record struct RoundSize(int Rows, long Paths);

/// <summary>A row that the last round measured.</summary>
/// <param name="Proxy">What the fitted proxy said before.</param>
/// <param name="OwnProxy">What the user's own proxy says, if there is one.</param>
/// <param name="Mean">The mean loss of its fresh paths.</param>
/// <param name="Error">The standard error of that mean.</param>
internal readonly record struct MeasuredRow(double Proxy, double? OwnProxy, double Mean, double Error);

/// <summary>What a report says about a run on a scenario table.</summary>
/// <param name="Table">The scenarios.</param>
/// <param name="Rounds">The rounds so far.</param>
internal sealed record TableFacts(ScenarioTable Table, ImmutableArray<RoundSize> Rounds);
