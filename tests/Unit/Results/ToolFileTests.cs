using Mlmc;
using Mlmc.Reading;

namespace Unit.Results;

/// <summary>Files as pandas, NumPy, R, Fortran and actuarial tools wrote them. Most hold the numbers of reference.csv.</summary>
public class ToolFileTests
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "Fixtures", "Results");

    /// <summary>A name starts with its layout: long, wide, or bare for one mean a scenario.</summary>
    public static TheoryData<string> MoreForms => [.. Directory.GetFiles(Path.Combine(Folder, "Tools")).Select(Path.GetFileName)];

    [Theory]
    [InlineData("numpy_matrix.csv --wide")]
    [InlineData("numpy_matrix.csv --wide --scenario-column none")]
    [InlineData("r_matrix_no_row_names.csv --wide")]
    [InlineData("numpy.npy --wide")]
    [InlineData("r_write_table.txt")]
    [InlineData("fortran_fixed.txt")]
    [InlineData("pandas.csv.gz")]
    [InlineData("pandas_multiindex.xlsx")]
    [InlineData("pandas_unstack.csv --wide")]
    [InlineData("pandas_margins.csv --wide")]
    [InlineData("prophet_style.rpt")]
    [InlineData("Tools/long_pandas.parquet")]
    public void It_gives_the_result_of_the_reference(string line)
    {
        var (found, expected) = (Estimate(line), Estimate("reference.csv"));
        Assert.Equal(expected.Json["estimates"].ToJsonString(), found.Json["estimates"].ToJsonString());
        Assert.Equal(expected.Warnings, found.Warnings);
    }

    [Theory]
    [MemberData(nameof(MoreForms))]
    public void Other_forms_hold_the_numbers_of_the_reference(string name)
    {
        var expected = Read("reference.csv", Reading.Long);
        var found = Read($"Tools/{name}", name switch
        {
            "long_fortran_list.txt" => Reading.Long with { SkipFooter = 2 },
            "long_other_columns.csv" => Reading.Long with { IgnoreColumns = ["secs", "eq", "dflt", "antithetic"] },
            "long_melt.csv" => Reading.Long with { PathColumn = "variable" },
            _ => Reading.Long with { Wide = name.StartsWith("wide", StringComparison.Ordinal) },
        });
        var (first, second) = (expected.First, expected.Second);
        if (name.StartsWith("bare", StringComparison.Ordinal))
            first = second = [.. first.Zip(second, (one, other) => (one + other) / 2)];

        // Single precision keeps values below 512 to 2e-5.
        Assert.Equal([.. first, .. second], [.. found.First, .. found.Second], (double a, double b) => Math.Abs(a - b) < 2e-5);
        Assert.Null(found.SharedPaths);
    }

    [Theory]
    [InlineData("one_column.txt")]
    [InlineData("r_last_id_1e5.csv")]
    public void One_value_a_scenario_is_left_uncorrected(string name)
    {
        var outcome = Estimate(name);
        Assert.Equal(136.3875, outcome.Number("value"), 1e-9);
        Assert.Contains("bias-unchecked", outcome.Warnings);
    }

    [Fact]
    public void A_cut_Parquet_file_is_refused() => Assert.Contains(
        "Parquet data are cut short",
        Reading.Refusal(File.ReadAllBytes(Path.Combine(Folder, "Tools", "long_pandas.parquet"))[..^9]));

    [Fact]
    public void An_exponent_of_three_digits_needs_no_letter() =>
        Assert.Equal([2.5, 3.1e-104, 4, 1], Read("fortran_exponent.csv", Reading.Long).First);

    [Fact]
    public void Weights_under_another_name_stop_the_run_until_they_are_named()
    {
        Estimate("period_weight.csv").AssertFails(2, "--weight-column PeriodWeight");

        var weighted = Estimate("period_weight.csv --weight-column PeriodWeight");
        Assert.Equal(1.31, weighted.Number("plain"), 0.005);
        Assert.Empty(weighted.Warnings);
    }

    [Theory]
    [InlineData("breakdown_rows.csv", "", "--where risk=All", 203.55)]
    [InlineData("index_sim_loss.csv", "", "--scenario-column sim --value-column loss", 1_358_096)]
    public void Columns_that_are_no_paths_are_refused_with_the_way_out(string name, string flags, string advice, double value)
    {
        Estimate($"{name} {flags}").AssertFails(2, advice);
        Assert.Equal(1, Estimate($"{name} {advice}").Number("value") / value, 1e-6);
        Assert.DoesNotContain("--wide", Estimate(name).Error);
    }

    [Theory]
    [InlineData("scenarios_in_columns.csv --wide", "transposed")]
    [InlineData("scenarios_in_columns.csv", "transposed")]
    [InlineData("hidden_sheet.xlsx", "hidden sheet 'Q3'")]
    [InlineData("manual_calculation.xlsx", "row 802: the cell in 'value' is a formula that no spreadsheet has calculated")]
    [InlineData("half.parquet", "Save the numbers as float64")]
    [InlineData("lists.parquet", "the column 'value' holds lists")]
    [InlineData("null.parquet", "row 3, scenario '2': the cell in 'value' is empty")]
    [InlineData("uncalculated.xlsx", "Open the workbook in one, recalculate it and save it")]
    public void The_cause_is_named(string line, string cause) => Estimate(line).AssertFails(2, cause);

    [Fact]
    public void The_visible_sheet_and_the_hidden_one_can_each_be_read()
    {
        var visible = Estimate("hidden_sheet.xlsx --scenario-column Szenario --value-column Wert --path-column Pfad");
        Assert.Equal(visible.Number("value") + 100, Estimate("hidden_sheet.xlsx --sheet Q3").Number("value"), 1e-9);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--scenario-column EventId --value-column Loss")]
    [InlineData("--scenario-column EventId --value-column Loss --path-column SampleId")]
    [InlineData("--scenario-column EventId --value-column Loss --path-column none")]
    public void Statistics_among_the_paths_are_never_counted(string flags)
    {
        var outcome = Estimate($"oasis_style.csv {flags}");
        outcome.AssertFails(2, "negative path numbers", "paths with no loss");
        Assert.DoesNotContain("--path-column", outcome.Error);
    }

    private static ScenarioHalves Read(string name, ResultsFormat format) =>
        Reading.Read(File.ReadAllBytes(Path.Combine(Folder, name)), format);

    private static Outcome Estimate(string line) => line.Split(' ', 2) is [var name, .. var flags]
        ? Outcome.Of($"estimate --values losses --var 0.9 --json {string.Concat(flags)}", [Path.Combine(Folder, name)])
        : null;
}
