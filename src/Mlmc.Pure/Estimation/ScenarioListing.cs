namespace Mlmc.Estimation;

/// <summary>One line of a <see cref="ScenarioListing"/>.</summary>
/// <param name="Name">A table's name for the scenario, or else its place in the listing.</param>
/// <param name="Paths">The number of paths behind the scenario's loss.</param>
/// <param name="Weight">The probability that it stands for.</param>
/// <param name="Loss">The mean of its paths, or on a table the best estimate of its loss.</param>
/// <param name="Values">Its outputs and its factors.</param>
internal readonly record struct ListedScenario(string Name, double Paths, double Weight, double Loss, double[] Values);

/// <summary>The scenarios that a result has kept.</summary>
/// <param name="Columns">The names of the scenarios' values.</param>
/// <param name="Rows">The scenarios, which are made as they are read.</param>
/// <param name="AreDraws">Whether the factors are the outer normals, as the model names none.</param>
internal sealed record ScenarioListing(ImmutableArray<string> Columns, IEnumerable<ListedScenario> Rows, bool AreDraws);
