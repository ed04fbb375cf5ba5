using Mlmc.Bench;

switch (args)
{
    case ["answer", .. { Length: <= 1 } mlmc]:
        AnswerSpeed.PrintTimeToAnswer(mlmc.FirstOrDefault());
        AnswerSpeed.PrintGrowth(mlmc.FirstOrDefault());
        return 0;
    case ["speed", .. { Length: <= 1 } mlmc]:
        CommandSpeed.Print(KernelSpeed.Print(), mlmc.FirstOrDefault());
        return 0;
    case ["short", .. { Length: <= 2 } mlmc]:
        ShortRunSpeed.Print(mlmc.ElementAtOrDefault(0), mlmc.ElementAtOrDefault(1));
        return 0;
    case ["kernel"]:
        KernelSpeed.Print();
        return 0;
    case ["accuracy", var table, .. { Length: <= 2 } more] when Accuracy.Tables.Contains(table):
        Accuracy.Print(table, more.Length > 0 ? int.Parse(more[0], null) : null, more.ElementAtOrDefault(1) ?? "");
        return 0;
    case ["distribution", .. { Length: <= 1 } more]:
        ManyTargets.PrintDistribution(BuiltInCase.All.Where(one => one.Inner == Mlmc.InnerSampling.Auto), Count(more, 100));
        return 0;
    case ["joint", .. { Length: <= 1 } more]:
        ManyTargets.PrintJointCost(BuiltInCase.All, Count(more, 20));
        return 0;
    case ["goals", .. { Length: <= 2 } more]:
        GoalAccuracy.PrintGoals(Count(more, 100), more.ElementAtOrDefault(1) ?? "");
        return 0;
    case ["refining", .. { Length: <= 2 } more]:
        GoalAccuracy.PrintRefining(Count(more, 100), more.ElementAtOrDefault(1) ?? "");
        return 0;
    case ["table-reading", .. { Length: <= 1 } more]:
        GoalAccuracy.PrintTableReading(Count(more, 100));
        return 0;
    case ["levels", .. { Length: <= 2 } more]:
        LevelSweep.Print([.. BuiltInCase.All], Count(more, 30), more.ElementAtOrDefault(1));
        return 0;
    case ["tables", .. { Length: <= 2 } more]:
        TableAccuracy.Print(Count(more, 100), more.ElementAtOrDefault(1) ?? "");
        return 0;
    case ["table-speed", .. { Length: <= 2 } more]:
        TableSpeed.Print(Count(more, 200_000), more.ElementAtOrDefault(1));
        return 0;
    case ["contributions", .. { Length: <= 2 } more]:
        ContributionAccuracy.Print(Count(more, 200), more.ElementAtOrDefault(1) ?? "");
        return 0;
    case ["changes", .. { Length: <= 2 } more]:
        ChangeAccuracy.PrintChanges(Count(more, 100), more.ElementAtOrDefault(1) ?? "");
        return 0;
    case ["sensitivities", .. { Length: <= 2 } more]:
        ChangeAccuracy.PrintSensitivities(Count(more, 100), more.ElementAtOrDefault(1) ?? "");
        return 0;
    case ["standalone", .. { Length: <= 1 } more]:
        ChangeAccuracy.PrintStandalone(Count(more, 100));
        return 0;
    case ["batches", .. { Length: <= 2 } more]:
        BatchAccuracy.Print(Count(more, 100), more.ElementAtOrDefault(1) ?? "");
        return 0;
    case ["decisions", .. { Length: <= 1 } more]:
        DecisionAccuracy.Print(Count(more, 200));
        return 0;
    case ["insurer", .. { Length: <= 1 } more]:
        InsurerCheck.Print(Count(more, 200));
        return 0;
    case ["insurer-speed"]:
        InsurerCheck.PrintSpeed();
        return 0;
    case ["file-weights"]:
        FileWeights.Print();
        return 0;
    case ["shared-paths", .. { Length: <= 2 } more]:
        SharedPathCoverage.Print(Count(more, 200), more.ElementAtOrDefault(1) ?? "");
        return 0;
    case ["files", .. { Length: <= 1 } mlmc]:
        FileSpeed.Print(mlmc.FirstOrDefault());
        FileCoverage.Print();
        FileWeights.Print();
        return 0;
    case ["sample-file", var path]:
        LifeFile.Write(path, LifeFile.Means(seed: 1, scenarios: 1000, blocks: 16, paths: 16), FileShape.Long, "F2");
        return 0;
    case ["life-figures", var folder]:
        LifeFigures.Write(folder);
        return 0;
    case ["workers"]:
        WorkerCost.Print();
        return 0;
    case ["worker", var model, var folder]:
        BuiltInWorker.Serve(model, folder);
        return 0;
    case ["jobs", .. { Length: <= 1 } budget]:
        JobCost.Print(budget is [var paths] ? double.Parse(paths, System.Globalization.CultureInfo.InvariantCulture) : 2e9);
        return 0;
    default:
        Console.Error.WriteLine("""
            Usage: dotnet run -c Release --project bench -- SUBCOMMAND
              answer [TOOL] The time to life's VaR by each way, and how the default method grows with the goal and the factors.
              speed [TOOL]  The kernel and the command against C++, NumPy and Numba. TOOL is the path of another build.
              short [TOOL [OTHER]]
                            The default run and models of many factors, beside the build at OTHER.
              kernel        Only the kernel, against C++.
              accuracy ml2r|tail|hard|literature|adversarial|deceptive|held-out|rare|rare-held-out|sweep|budgets|particular
                       [REPLICATIONS [PATTERN]]
                            True error, coverage and cost of whole runs. PATTERN picks the rows that match it.
              distribution [REPLICATIONS]
                            Cost, width and coverage of --distribution on the built-in models.
              joint [REPLICATIONS]
                            The cost of several targets in one run, over that of separate runs.
              goals [REPLICATIONS [PATTERN]]
                            True error, coverage and cost of runs in which each target has a goal.
              refining [REPLICATIONS [PATTERN]]
                            The same for runs that are refined to half their error, beside direct runs.
              table-reading [REPLICATIONS]
                            The coverage of targets that are read from a table's rounds afterwards.
              levels [REPLICATIONS [DIR]]
                            The error by level under one budget, charted in DIR.
              tables [REPLICATIONS [PATTERN]]
                            True error, coverage and cost of the proxy method on scenario tables.
              table-speed [ROWS [TOOL]]
                            Time and memory of each step of mlmc batch, on 200,000 rows of 40 factors.
              contributions [REPLICATIONS [PATTERN]]
                            True error and coverage of each output's contribution, by method and noise.
              decisions [REPLICATIONS]
                            The same for the value of information.
              changes|sensitivities [REPLICATIONS [PATTERN]], standalone [REPLICATIONS]
                            The same for comparisons, and for stand-alone figures.
              batches [REPLICATIONS [PATTERN]]
                            The same for batches with variants, stand-alone figures or shared paths.
              insurer [REPLICATIONS]
                            The built-in insurer's targets and contributions, against brute force.
              insurer-speed Its time with three outputs, over that with their sum alone.
              files [TOOL]  Time and memory of mlmc estimate on 1e7 rows, and the coverage of its interval.
              file-weights  Only the coverage on importance-sampled files.
              shared-paths [SETS [PATTERN]]
                            The coverage on files whose scenarios share one set of inner paths.
              sample-file PATH
                            Writes examples/results/life.csv again.
              life-figures DIR
                            Draws the exact law of life's loss, and the loss as a function of the stock.
              workers       The overhead of a worker's scenario, and the calls that the tail method makes.
              jobs [PATHS]  Saving's share of a run of so many inner paths (2e9), and the merge of 1,000 shards.
            The baselines need g++, and a Python with NumPy and Numba: the one that PYTHON names, or else python3.
            """);
        return 2;
}

static int Count(string[] words, int usual) => words.Length > 0 ? int.Parse(words[0], null) : usual;
