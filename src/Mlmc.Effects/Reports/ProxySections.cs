using System.Text.Json.Nodes;
using static Mlmc.Reports.JsonText;

namespace Mlmc.Reports;

/// <summary>A fitted proxy's formula, and its residuals.</summary>
internal static class ProxySections
{
    public static JsonObject Json(FittedProxy proxy)
    {
        static JsonObject Of(ProxyResiduals some) => Present(
            ("rows", some.Rows), ("mean", Number(some.Mean)), ("standardError", Number(some.StandardError)),
            ("misfit", Number(some.Misfit)), ("misfitHigh", Number(some.MisfitHigh)));
        return Present(
            ("terms", List(
                proxy.Terms, one => Present(("part", one.Part), ("coefficient", one.Coefficient), ("formula", one.Formula)))),
            ("inTail", Of(proxy.InTail)),
            ("overall", Of(proxy.Overall)));
    }

    public static Section Residuals(FittedProxy proxy, Presentation presentation)
    {
        static TableCell[] Row(string name, ProxyResiduals some) =>
        [
            name, TableCell.Count(some.Rows), .. TableCell.WithInterval(some.Mean, some.StandardError),
            TableCell.Of(some.Misfit, 2), TableCell.Of(some.MisfitHigh, 2),
        ];
        return new(
            "proxy-residuals",
            presentation.InUnit("The proxy's residuals, on rows that it was not fitted to"),
            ["Part", "Rows", "Mean", "95% low", "95% high", "Misfit", "At most"],
            [Row("The tail", proxy.InTail), Row("All rows", proxy.Overall)])
        {
            Notes =
            [
                "A residual is the proxy less the measured loss, from five fits that each left out a fifth of the rows.",
                "The misfit is their root mean square, less the noise of the paths. The last column is its 95% upper bound.",
            ],
        };
    }

    /// <summary>Every term has the same form, so one formula in a spreadsheet serves them all.</summary>
    public static Section Terms(FittedProxy proxy)
    {
        static TableCell[] Row(ProxyTerm term)
        {
            TableCell[] Piece(int at) => at < term.Pieces.Length
                ? [term.Pieces[at].Factor, TableCell.Given(term.Pieces[at].Knot)]
                : [TableCell.Blank, TableCell.Unknown];
            var side = term.Pieces is [var first, ..] ? TableCell.Count(first.Side) : TableCell.Unknown;
            return [term.Part, TableCell.Of(term.Coefficient, 7), term.Formula, .. Piece(0), side, .. Piece(1)];
        }

        string[] notes =
        [
            "The loss is the sum of each coefficient times its term. The file proxy-terms.csv has all their digits.",
            "Side 0 means factor - knot. Sides 1 and -1 mean MAX(0, side * (factor - knot)). A second factor multiplies that " +
            "by its distance from the second knot. A factor such as (rating = \"AA\") is 1 in those rows, and 0 in the others.",
            .. proxy.Terms[0].Part is not "loss" and var index
                ? [$"Add up the terms of the part '{index}' first. That sum is one more factor for the terms of the loss."]
                : Array.Empty<string>(),
        ];
        return new(
            "proxy-terms",
            "The proxy's terms",
            ["Part", "Coefficient", "Term", "Factor", "Knot", "Side", "Second factor", "Second knot"],
            [.. proxy.Terms.Select(Row)])
        {
            Notes = [.. notes],
            ReportOnly = true,
        };
    }
}
