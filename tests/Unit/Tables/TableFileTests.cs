using Mlmc;
using Unit.Jobs;

namespace Unit.Tables;

public class TableFileTests : Scratch
{
    // In a line, # stands for the row's number.
    [Theory]
    [InlineData("scenario,a,b", "S#,#.5,-2", "S60")]
    [InlineData("a,b", "#.5,-2", "60")]
    [InlineData(",a,b", "10#,#.5,-2", "1060")]
    [InlineData(",Scenario ID,a,b", "#,S#,#.5,-2", "S60")]
    [InlineData("Vendor ESG, year end\n\nTrial;a;b\n-;[x];[%]", "#;#,5;-2", "60")]
    [InlineData("\"a\" \"b\"", "\"r#\" #.5 -2", "r60")]
    [InlineData("id,a,b\nname,index level,per year", "#,#.5,-2", "60")]
    [InlineData("a,scenario,b", "#.5,S#,-2", "S60")]
    [InlineData("run_id,a,b,empty", "#00,#.5,-2,", "6000")]
    [InlineData("date,ref,a,b", "2026-12-31,#,#.5,-2", "60")]
    [InlineData("# scenario a b", "#.0e+00 #.5 -2", "60")]
    [InlineData("a,b,Trial", "#.5,-2,#00", "6000")]
    [InlineData("scenario,a,b,remark", "#,#.5,-2,run #", "60")]
    public void A_table_is_read_as_tools_write_it(string header, string line, string lastName)
    {
        var table = Read(header, line);
        Assert.Equal(["a", "b"], table.Factors.ToArray());
        Assert.Equal((60, lastName, 1.5, 60.5, -2), (table.Rows, table.NameOf(
            59), table.Columns[0][0], table.Columns[0][59], table.Columns[1][0]));
    }

    [Fact]
    public void A_matrix_needs_no_header_and_a_flag_is_0_or_1()
    {
        Assert.Equal((60, 2), (Read("", "#.5 7").Rows, Read("", "#.5 7").Factors.Length));
        Assert.Equal([1.5, 1, 0], Read("scenario,a,b,c", "S#,#.5,TRUE,False").Columns[..3].Select(column => column[0]));
    }

    [Theory]
    [InlineData("Trial,0.25,0.5", "#,#.5,0.#1", "0.25 0.5")]
    [InlineData("1,5,10", "0.#3,0.#1,7", "1 5 10")]
    [InlineData("2,3,4", "#.5,#.25,#.75", "column1 column2 column3")]
    [InlineData("id,simulation,state,a", "A#,historical,none,#.5\nB#,random,crash,#.25", "a")]
    [InlineData("rate,equity,fx\nannual,index,ratio", "#.5,#.25,1", "rate equity fx")]
    [InlineData("scenario,limit,a", "#,999999,#.5", "limit a")]
    [InlineData("scenario,stress,a", "A#,None,#.5\nB#,None,#.5\nC#,Pandemic,1.5", "a")]
    public void Terms_may_head_factors_and_a_label_or_a_constant_is_no_failure(string header, string line, string factors) =>
        Assert.Equal(factors, string.Join(' ', Read(header, line).Factors));

    [Fact]
    public void The_proxy_column_is_no_factor()
    {
        var table = Read("a,old proxy,b", "1,#,2", "old proxy");
        Assert.Equal(["a", "b"], table.Factors.ToArray());
        Assert.Equal(60, table.Proxy[59]);
    }

    [Theory]
    [InlineData("scenario,a,weight", "#,1,0.#", "--weight-column")]
    [InlineData("scenario,a,probability_weight", "#,1,0.#", "--weight-column")]
    [InlineData("scenario,a\nS0,NA", "S#,1", "isn't a number")]
    [InlineData("scenario,a,b\nS0,1,", "S#,1,2", "row 2, scenario 'S0'")]
    [InlineData("scenario,a\nS0,-9999", "S#,1.#", "looks like a code")]
    [InlineData("scenario,a\n,5", "S#,1", "has no scenario's name")]
    [InlineData("scenario,a", "2.0261#E+15,1", "seems to have rounded")]
    [InlineData("scenario,a,b", "S#,1,NaN", "isn't a number")]
    [InlineData("scenario,a,b", "S,1,#", "two scenarios named 'S'")]
    [InlineData("scenario,a,a", "#,1,2", "two factors named 'a'")]
    [InlineData("scenario", "#", "no column of factors")]
    public void What_can_not_be_a_table_is_refused(string header, string line, string reason) =>
        Assert.Contains(reason, Assert.Throws<InvalidInputException>(() => Read(header, line)).Message, StringComparison.Ordinal);

    [Fact]
    public void Too_many_factors_are_refused()
    {
        var line = string.Join(',', Enumerable.Repeat("#.5", 1001));
        Assert.Contains(
            "1,000 factors", Assert.Throws<InvalidInputException>(() => Read("", line)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("scenario,a,weight", "#,#.5,0.#", "--factor-columns weight", 60, "a weight")]
    [InlineData("scenario,a,weight", "#,#.5,0.#", "--ignore-columns weight", 60, "a")]
    [InlineData("scenario,a\n63,0.5", "#,#.5", "--scenarios 61", 61, "a")]
    [InlineData("Trial,Timestep,a", "#,0,0.25\n#,1,#.5\n#,2,#.75", "--where Timestep=1", 60, "a")]
    [InlineData("a,b,c,d,Trial,Timestep", "0.1,#,0.3,#.4,#,0\n#.5,#.6,#.7,0.8,#,1", "--where Timestep=1", 60, "a b c d")]
    [InlineData("Trial,a", "#,0.25\n#,#.5", "--scenario-column none", 120, "Trial a")]
    [InlineData("scenario,rating,a", "A#,1,#.5\nB#,2,#.5\nC#,NR,#.5", "--label-columns rating", 180, "a")]
    [InlineData("year,scenario,a", "2026,S#,0.25\n2027,S#,#.5", "--where year=2027", 60, "a")]
    [InlineData("equity,rate,a", "#,0,0.25\n#,1,#.5", "--scenario-column none", 120, "equity rate a")]
    public void The_advice_of_a_refusal_gives_the_table(string header, string line, string advice, int rows, string factors)
    {
        string[] words = ["--table", Write(header, line), "--job", Dir];
        Mlmc("batch start --var 0.9 --json", words).AssertFails(2, advice);
        Succeed($"batch start --var 0.9 {advice}", words);
        var table = Batch.Open(Dir).Problem.Table;
        Assert.Equal((rows, factors, 60.5), (table.Rows, string.Join(' ', table.Factors), table.Columns[table.PlaceOf("a")][^1]));
    }

    [Fact]
    public void Cells_reach_the_order_as_the_text_that_they_were()
    {
        const string Cells = "0.1020,3553260803050964941,1E-05,TRUE,2026-12-31,\"a, \"\"b\"\"\",007";
        var table = Write("name,rate,esg_seed,tiny,flag,date,label,seed,formula", $"\"Storm \"\"#\"\"\",{Cells},=1+1");
        var started = Succeed("batch start --var 0.9 --json --job", Dir, "--table", table);
        var order = File.ReadAllLines((string)started.Json["order"]);
        Assert.Equal("scenario,paths,seed,rate,esg_seed,tiny,flag,date,label,table_seed,formula", order[0]);
        Assert.Matches($"^\"Storm \"\"1\"\"\",2,[0-9]+,{Cells},'=1\\+1$", order[1]);
        Assert.Matches(
            "60 rows, which are taken as equally likely.*scenario: 'name'; factor: 'rate', .*label: 'date'", started.Error);

        File.Delete((string)started.Json["order"]);
        Assert.Equal(order, File.ReadAllLines(Batch.Open(Dir).Order));
    }

    [Fact]
    public void Numbers_in_a_local_spelling_reach_the_order_plainly()
    {
        var order = Batch.Start(Dir, Read("scenario;a;b;c", "#;0,10;1.234,5;3,5%"), [Target.ValueAtRisk(0.9)]).Order;
        Assert.EndsWith(",0.10,1234.5,0.035", File.ReadAllLines(order)[1], StringComparison.Ordinal);
    }

    [Fact]
    public void A_label_with_few_values_is_a_factor_for_the_proxy()
    {
        var table = Read("scenario,a,regime,note", "A#,#.5,calm,n#\nB#,#.5,crisis,m#");
        Assert.Equal([ColumnRole.Category, ColumnRole.Label], table.Roles[2..].Select(column => column.Role));
        Assert.Equal(3, global::Mlmc.Methods.Proxy.Variable.Of(table).Length);
    }

    [Fact]
    public void A_Parquet_table_runs_for_three_nights_on_orders_in_CSV()
    {
        var table = Path.Combine(AppContext.BaseDirectory, "Fixtures", "Results", "table.parquet");
        var state = Succeed("batch start --var 0.9 --rmse 0.02 --rounds 3 --seed 1 --json --job", Dir, "--table", table);
        var first = File.ReadAllLines((string)state.Json["order"]);
        Assert.Matches("^S1,2,[0-9]+,0.3456,.*,3553260803050964941,True,calm,2026-12-31,2026-12-31T10:30:00,1.25,x$", first[1]);
        while ((string)state.Json["order"] is { } order)
            state = Succeed("batch next --values losses --json", Dir, Save("back.csv", ToyTable.Long(ToyTable.Run(order))));

        var losses = first.Skip(1).Select(line => line.Split(','))
            .Select(cells => ToyTable.Loss(Number(cells[3]), Number(cells[4])));
        state.AssertNear(losses.Order().ElementAt(53), 3.5 * 0.02);
        Assert.Equal(3, state.Json["accepted"].AsArray().Count);
    }

    private static double Number(string text) => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture);

    private ScenarioTable Read(string header, string line, string proxy = null) => ScenarioFile.Read(Write(header, line), proxy);

    private string Write(string header, string line) => Save("table.csv", string.Concat(Enumerable.Range(1, 60)
        .Select(row => line.Replace("#", $"{row}", StringComparison.Ordinal) + "\n").Prepend(header + "\n")));
}
