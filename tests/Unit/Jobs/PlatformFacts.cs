namespace Unit.Jobs;

/// <summary>A test that needs signals or a POSIX shell.</summary>
public sealed class UnixFactAttribute : FactAttribute
{
    public UnixFactAttribute() => Skip = OperatingSystem.IsWindows() ? "It needs Unix." : null;
}

/// <summary>A test that needs the GNU form of a tool, such as env or script.</summary>
public sealed class LinuxFactAttribute : FactAttribute
{
    public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "It needs Linux.";
}

/// <summary>A test that needs cmd.exe.</summary>
public sealed class WindowsFactAttribute : FactAttribute
{
    public WindowsFactAttribute() => Skip = OperatingSystem.IsWindows() ? null : "It needs Windows.";
}
