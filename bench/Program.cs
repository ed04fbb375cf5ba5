using Mlmc.Bench;

switch (args)
{
    case ["speed", .. { Length: <= 1 } mlmc]:
        CommandSpeed.Print(KernelSpeed.Print(), mlmc.FirstOrDefault());
        return 0;
    case ["kernel"]:
        KernelSpeed.Print();
        return 0;
    default:
        Console.Error.WriteLine("""
            Usage: dotnet run -c Release --project bench -- SUBCOMMAND
              speed [MLMC]  The kernel and the command against C++, NumPy and Numba. MLMC is the path of another build.
              kernel        Only the kernel, against C++.
            The baselines need g++, and a Python with NumPy and Numba: the one that PYTHON names, or else python3.
            """);
        return 2;
}
