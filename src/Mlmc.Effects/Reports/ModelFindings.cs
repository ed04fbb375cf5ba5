using System.Text.Json.Nodes;

namespace Mlmc.Reports;

/// <summary>Built-in models, with their parameters and their exact answers for some targets.</summary>
internal sealed record ModelFindings(ImmutableArray<BuiltInModel> Models, ImmutableArray<Target> Targets) : IFindings
{
    public JsonObject Json() => new()
    {
        ["format"] = JsonText.Format,
        ["models"] = JsonText.List(Models, one => new JsonObject
        {
            ["name"] = one.Model.Name,
            ["description"] = one.Description,
            ["parameters"] = JsonText.Numbers(one.Model.Parameters),
            ["exact"] = JsonText.List(Targets, target => new JsonObject
            {
                ["target"] = target.Name,
                ["at"] = target.At,
                ["value"] = one.Exact(target),
            }),
        }),
    };

    public Page Page() => new("Built-in models. Change a parameter with --set NAME=VALUE.", [.. Models.Select(SectionOf)], []);

    private Section SectionOf(BuiltInModel one) => new(
        one.Model.Name,
        $"{one.Model.Name}: {one.Description}",
        ["Parameter", "Value"],
        [.. one.Model.Parameters.Select(parameter => new[] { parameter.Key, TableCell.Given(parameter.Value) })])
    {
        Notes =
        [
            .. Targets.Select(target =>
                $"Exact {target}: {(one.Exact(target) is { } value ? TableCell.Within(value, null) : "unknown")}"),
        ],
    };
}
