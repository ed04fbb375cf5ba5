using System.Runtime.Versioning;
using System.Security.AccessControl;
using System.Security.Principal;

namespace Mlmc.Storage;

/// <summary>A file that only its owner can read.</summary>
internal static class PrivateFile
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    /// <summary>Creates a file that is private from the start, as a reader that had opened it would keep its access.</summary>
    public static FileStream Create(string path) => OperatingSystem.IsWindows()
        ? new FileInfo(path).Create(
            FileMode.CreateNew, FileSystemRights.Write, FileShare.ReadWrite, bufferSize: 1, FileOptions.None, OwnersAccess())
        : new(path, new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.Write,
            Share = FileShare.ReadWrite,
            BufferSize = 0,
            UnixCreateMode = OwnerOnly,
        });

    /// <summary>Makes an existing file private. Returns false if that is refused.</summary>
    public static bool TryRestrict(string path)
    {
        try
        {
            if (OperatingSystem.IsWindows()) new FileInfo(path).SetAccessControl(OwnersAccess());
            else if (File.GetUnixFileMode(path) is var mode && (mode & ~OwnerOnly) != 0)
                File.SetUnixFileMode(path, mode & OwnerOnly);
            return true;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            return !File.Exists(path);
        }
    }

    [SupportedOSPlatform("windows")]
    private static FileSecurity OwnersAccess()
    {
        using var owner = WindowsIdentity.GetCurrent();
        var security = new FileSecurity();
        security.SetAccessRuleProtection(isProtected: true, preserveInheritance: false);
        security.AddAccessRule(new(owner.User!, FileSystemRights.FullControl, AccessControlType.Allow));
        return security;
    }
}
